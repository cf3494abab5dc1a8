//! The lid, and which display a touchscreen and a `[[display]]` belong to.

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
fn a_touchscreen_follows_udev_and_a_display_is_found_by_its_model() {
    let mut session = Session::prepare();
    session.plug_board("");
    session.configure(&format!("{PLAIN}[[display]]\nmake = \"RHT\"\nmodel = \"qemu monitor\"\nposition = [5000, 0]\n"));
    let rule = r#"ATTRS{name}=="Test Touchscreen", ENV{WL_OUTPUT}="Virtual-1""#;
    session.root(&format!(
        "mkdir -p /run/udev/rules.d; echo '{rule}' >/run/udev/rules.d/90-touch.rules; udevadm control -R"
    ));
    session.start("");
    session.spawn("probe", PROBE);
    session.wait_for_probe(Monitor::First);
    assert_eq!(session.dump().displays.iter().filter(|display| display.frame.x == 5000).count(), 1);
    assert_eq!(session.dump().displays[0].frame.x, 5000);

    // Left to itself, it would go to the built-in panel.
    session.plug_touchscreen();
    session.root("rm /run/udev/rules.d/90-touch.rules; udevadm control -R");
    session.tap(MARKER);
    session.wait_for_log("probe", "down 100 60", 1);
}
