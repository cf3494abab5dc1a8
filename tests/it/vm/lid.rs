//! A built-in panel beside a monitor: the lid, and whose the touchscreen is.

use super::session::HOME;
use super::*;

fn move_lid(session: &mut Session, how: &str) {
    session.root(&format!("echo {how} >{HOME}/lid"));
}

#[test]
fn a_closed_lid_moves_the_panel_s_app_to_the_monitor_until_it_opens() {
    let mut session = Session::prepare();
    session.plug_board("");
    session.start(&format!("-- {PROBE}"));
    session.wait_for_probe(Monitor::First);
    session.user("lamina msg move-to-display DSI-1");
    session.wait_for_probe(Monitor::Board);
    session.plug_lid();

    move_lid(&mut session, "close");
    session.wait_for_probe(Monitor::First);
    session.wait_for_screen(Monitor::Board, "the panel to go off", |screen| screen.size() == (1, 1));
    move_lid(&mut session, "open");
    session.wait_for_probe(Monitor::Board);
    session.wait_for_screen(Monitor::First, "the app to leave", |screen| screen.count(BLUE) == 0);

    // With no other monitor the panel stays, closed or not.
    move_lid(&mut session, "close");
    session.wait_for_displays(&["Virtual-1"]);
    session.machine().force_connector("Virtual-1", "off");
    session.wait_for_displays(&["DSI-1"]);
    session.wait_for_probe(Monitor::Board);
}

#[test]
fn a_touchscreen_follows_udev_rather_than_the_built_in_panel() {
    let mut session = Session::prepare();
    session.plug_board("");
    let rule = r#"ATTRS{name}=="Test Touchscreen", ENV{WL_OUTPUT}="Virtual-1""#;
    session.root(&format!(
        "mkdir -p /run/udev/rules.d; echo '{rule}' >/run/udev/rules.d/90-touch.rules; udevadm control -R"
    ));
    session.start("");
    session.spawn("probe", PROBE);
    session.wait_for_probe(Monitor::First);

    session.plug_touchscreen();
    session.root("rm /run/udev/rules.d/90-touch.rules; udevadm control -R");
    session.tap(MARKER);
    session.wait_for_log("probe", "down 100 60", 1);
}
