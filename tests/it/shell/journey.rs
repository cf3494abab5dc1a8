//! A first session, by touch and by mouse.

use lamina::paint::chrome::SPLASH_BACKGROUND;
use rustix::fs::{CWD, Mode, mkfifoat};

use super::*;

const TERMINAL: u32 = 0x123456;

#[test]
fn launch_go_home_return_through_recents_and_go_back() {
    // foot reads its config from a pipe, which holds it back until the starting window has been seen.
    let home = Home::default();
    let settings = home.path("foot.ini");
    mkfifoat(CWD, &settings, Mode::RWXU).unwrap();
    install(&home, "foot", &format!("Exec=foot --config {} sh -c \"stty raw; cat >keys\"", settings.display()));
    let lamina = start_in(home, SHELL);

    tap(&lamina, middle(find(&lamina, ICON)));
    let starting = shown(&lamina, WindowType::APPLICATION_STARTING);
    let splash = u32::from_be_bytes([0, SPLASH_BACKGROUND.r, SPLASH_BACKGROUND.g, SPLASH_BACKGROUND.b]);
    lamina.wait_for_pixel(10, 300, splash).assert_pixel(400, middle(starting.frame).y - 24, ICON);
    std::fs::write(settings, format!("[colors]\nbackground={TERMINAL:06x}\n")).unwrap();

    let foot = in_front(&lamina, "foot");
    gone(&lamina, WindowType::APPLICATION_STARTING);
    let (status, navigation) = (shown(&lamina, WindowType::STATUS_BAR), shown(&lamina, WindowType::NAVIGATION_BAR));
    assert_eq!(foot.frame, Rect::from_edges(0, status.frame.bottom(), 800, navigation.frame.y));
    lamina.wait_for_pixel(400, 300, TERMINAL);
    lamina.wait_for("the terminal to read keys", || lamina.path("keys").exists());
    lamina.wait_for_pixel(2, 2, BACKDROP);
    lamina.wait_for_pixel(2, 597, BACKDROP);

    press(&lamina, Button::Home);
    wait_for_home(&lamina);
    lamina.wait_for("foot to leave the screen", || lamina.screenshot().count(TERMINAL) == 0);

    open_recents(&lamina);
    let thumbnail = find(&lamina, TERMINAL);
    assert!(thumbnail.width < 700);
    tap(&lamina, middle(thumbnail));
    assert_eq!(in_front(&lamina, "foot").id, foot.id);
    gone(&lamina, WindowType::SYSTEM_DIALOG);

    // An ordinary app gets back as Alt+Left.
    press(&lamina, Button::Back);
    lamina.wait_for("the back key", || std::fs::read(lamina.path("keys")).is_ok_and(|keys| keys == b"\x1b[1;3D"));
}

#[test]
fn the_mouse_launches_and_a_slow_swipe_from_the_bottom_opens_recents() {
    let home = Home::default();
    install(&home, "foot", &format!("Exec=foot -o colors.background={TERMINAL:06x} cat"));
    let lamina = start_in(home, SHELL);
    let click = |at: Point| lamina.msg(&format!("input click {} {}", at.x, at.y));
    click(middle(find(&lamina, ICON)));
    let foot = in_front(&lamina, "foot");
    lamina.wait_for_pixel(400, 300, TERMINAL);

    lamina.msg("input swipe 100 599 100 300 800");
    shown(&lamina, WindowType::SYSTEM_DIALOG);
    wait_for_shell(&lamina);
    let thumbnail =
        lamina.wait_for("a thumbnail", || extent_of(&lamina.screenshot(), TERMINAL).filter(|found| found.width < 700));
    click(middle(thumbnail));
    gone(&lamina, WindowType::SYSTEM_DIALOG);
    assert_eq!(in_front(&lamina, "foot").id, foot.id);
}
