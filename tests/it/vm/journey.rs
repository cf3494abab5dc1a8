//! A first session with no config, by touchscreen alone.

use lamina::paint::chrome::SPLASH_BACKGROUND;
use lamina::wm::report::WindowReport;
use lamina::wm::{Rect, WindowType};

use super::session::HOME;
use super::*;

const TERMINAL: u32 = 0x123456;
const ICON: u32 = 0xff00ff;

#[track_caller]
fn shown(session: &mut Session, window_type: WindowType) -> WindowReport {
    session.wait_for_window(|window| window.window_type == window_type)
}

#[track_caller]
fn in_front(session: &mut Session, app_id: &str) -> WindowReport {
    session.wait_for_window(|window| {
        window.window_type == WindowType::BASE_APPLICATION && window.app_id == app_id && window.focused
    })
}

/// Taps what has a colour, once it has stopped moving.
fn tap_on(session: &mut Session, color: u32) {
    let mut last = None;
    let at = session.wait_for(&format!("#{color:06x} to come to rest"), |session| {
        let at = session.machine().screen(Monitor::First).centre_of(color);
        at.filter(|_| std::mem::replace(&mut last, at) == at)
    });
    session.tap(at);
}

#[test]
fn launch_go_home_return_through_recents_and_go_back() {
    let mut session = Session::prepare();
    session.configure("");
    let square = format!(r##"<rect width="8" height="8" fill="#{ICON:06x}"/>"##);
    session
        .write("icon.svg", &format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">{square}</svg>"#));
    // foot reads its config from a pipe, which holds it back until the starting window has been seen.
    session.user("mkfifo foot.ini");
    session.write("keys", &format!("stty raw; exec cat >{HOME}/keys.log"));
    let entry = format!(
        "Type=Application\nName=Terminal\nIcon={HOME}/icon.svg\nExec=foot --config {HOME}/foot.ini sh {HOME}/keys"
    );
    session.write(".local/share/applications/foot.desktop", &format!("[Desktop Entry]\n{entry}\n"));
    session.start_with("XDG_DATA_DIRS=/nonexistent", "");
    session.plug_touchscreen();
    in_front(&mut session, "lamina-launcher");

    tap_on(&mut session, ICON);
    let splash = u32::from_be_bytes([0, SPLASH_BACKGROUND.r, SPLASH_BACKGROUND.g, SPLASH_BACKGROUND.b]);
    session.wait_for_screen(Monitor::First, "the splash", |screen| screen.is_mostly(splash) && screen.count(ICON) > 0);
    session.user(&format!(r"printf '[colors]\nbackground={TERMINAL:06x}\n' >foot.ini"));
    let status = shown(&mut session, WindowType::STATUS_BAR).frame;
    let navigation = shown(&mut session, WindowType::NAVIGATION_BAR).frame;
    let foot = in_front(&mut session, "foot");
    assert_eq!(foot.frame, Rect::from_edges(0, status.bottom(), WIDTH, navigation.y));
    session.wait_for_screen(Monitor::First, "foot", |screen| screen.is_mostly(TERMINAL));
    session.wait_for("the terminal to read keys", |session| session.try_user("test -e keys.log").is_ok());

    let [back, home, recents] = [-96, 0, 96].map(|offset| (WIDTH / 2 + offset, navigation.y + navigation.height / 2));
    session.tap(home);
    in_front(&mut session, "lamina-launcher");
    session.wait_for_screen(Monitor::First, "foot to go", |screen| screen.count(TERMINAL) == 0);

    session.tap(recents);
    shown(&mut session, WindowType::SYSTEM_DIALOG);
    tap_on(&mut session, TERMINAL);
    assert_eq!(in_front(&mut session, "foot").id, foot.id);
    session.wait_for("recents to close", |session| !session.user("lamina msg windows").contains("system-dialog"));
    session.wait_for_screen(Monitor::First, "foot again", |screen| screen.is_mostly(TERMINAL));

    // An ordinary app gets back as Alt+Left.
    session.tap(back);
    session.wait_for_log("keys", "\x1b[1;3D", 1);
}
