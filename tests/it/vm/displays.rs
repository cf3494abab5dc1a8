//! Monitors and cards coming and going, modes and power.

use super::*;

fn lit_crtcs(session: &mut Session) -> usize {
    session.kernel_state().matches("\tactive=1").count()
}

#[test]
fn a_hot_plugged_monitor_lights_up_and_gives_its_app_back() {
    let mut session = Session::with_probe("");
    session.machine().plug_second_monitor(800, 600);
    session.wait_for_displays(&["Virtual-1", "Virtual-2"]);
    session.user("lamina msg move-to-display Virtual-2");
    assert_eq!(session.wait_for_probe(Monitor::Second).size(), (800, 600));
    session.wait_for_screen(Monitor::First, "the app to leave", |screen| screen.count(BLUE) == 0);

    // A virtual monitor's preferred mode follows its window.
    session.machine().plug_second_monitor(720, 540);
    session.wait_for_screen(Monitor::Second, "the new size", |screen| screen.size() == (720, 540) && screen.is_probe());

    session.machine().plug_second_monitor(0, 0);
    session.wait_for_displays(&["Virtual-1"]);
    session.wait_for_probe(Monitor::First);
    session.wait_for("the second CRTC to go off", |session| lit_crtcs(session) == 1);
}

#[test]
fn windows_and_the_lock_outlast_having_no_monitor() {
    let mut session = Session::prepare();
    session.machine().force_connector("Virtual-1", "off");
    session.start(&format!("-- {PROBE}"));
    session.wait_for("the probe's window", |session| session.windows().iter().any(|window| window.display == "none"));
    session.machine().force_connector("Virtual-1", "detect");
    session.wait_for_probe(Monitor::First);

    let replug = |session: &mut Session| {
        session.machine().force_connector("Virtual-1", "off");
        session.wait_for_displays(&["none"]);
        session.wait_for("the CRTC to go off", |session| lit_crtcs(session) == 0);
        session.machine().force_connector("Virtual-1", "detect");
        session.wait_for("the CRTC to come on", |session| lit_crtcs(session) == 1);
    };
    replug(&mut session);
    session.wait_for_probe(Monitor::First);

    session.spawn("locker", LOCKER);
    session.wait_for_screen(Monitor::First, "the lock screen", is_locked);
    replug(&mut session);
    session.wait_for_screen(Monitor::First, "the lock screen again", |screen| {
        assert_eq!(screen.count(BLUE), 0, "the app showed");
        is_locked(screen)
    });
    assert!(session.dump().locked);
}

#[test]
fn a_monitor_plugged_in_while_away_is_found_on_return() {
    let mut session = with_small_second_monitor();
    session.root("chvt 2");
    session.wait_for_log("lamina", "in the background", 1);
    session.machine().force_connector("Virtual-2", "on");
    session.root("chvt 1");
    session.wait_for_displays(&["Virtual-1", "Virtual-2"]);
    session.user("lamina msg move-to-display Virtual-2");
    session.wait_for_probe(Monitor::Second);
}

#[test]
fn bochs_display_works_as_the_only_card() {
    let mut session = Session::prepare();
    let name = session.plug_bochs();
    session.start_with("LAMINA_DRM_DEVICES=/dev/dri/by-path/pci-0000:00:10.0-card", &format!("-- {PROBE}"));
    session.wait_for_displays(&[&name]);
    session.wait_for_probe(Monitor::Bochs);
    show_window_over_probe(&mut session, Monitor::Bochs, &name);
}

#[test]
fn a_monitor_is_found_by_its_make_and_model() {
    let mut session = Session::prepare();
    session.plug_bochs();
    session.configure(&format!("{PLAIN}[[display]]\nmake = \"RHT\"\nmodel = \"qemu monitor\"\nscale = 2\n"));
    session.start_with("LAMINA_DRM_DEVICES=/dev/dri/by-path/pci-0000:00:10.0-card", "");
    assert_eq!(session.dump().displays[0].scale, 2.0);
    assert!(session.user("wlr-randr").contains("QEMU Monitor"));
}

#[test]
fn a_second_card_comes_and_is_lost() {
    let mut session = Session::with_probe("");
    let name = session.plug_bochs();
    session.wait_for_displays(&["Virtual-1", &name]);
    session.user(&format!("lamina msg move-to-display {name}"));
    session.wait_for_probe(Monitor::Bochs);
    session.unplug_bochs();
    session.wait_for_displays(&["Virtual-1"]);
    session.wait_for_probe(Monitor::First);
}

#[test]
fn modes_come_from_the_config_and_from_wlr_randr() {
    let mut session = Session::prepare();
    session.configure(&format!("{PLAIN}[[display]]\nname = \"Virtual-1\"\nmode = \"800x600\"\n"));
    session.start(&format!("-- {PROBE}"));
    assert_eq!(session.wait_for_probe(Monitor::First).size(), (800, 600));
    let listing = session.user("wlr-randr");
    assert!(listing.contains("640x480"), "{listing}");

    session.user("wlr-randr --output Virtual-1 --mode 640x480");
    session.wait_for_screen(Monitor::First, "the new mode", |screen| screen.size() == (640, 480) && screen.is_probe());
    assert!(session.try_user("wlr-randr --output Virtual-1 --custom-mode 123x77").is_err());

    session.user("wlr-randr --output Virtual-1 --off");
    session.wait_for("the CRTC to go off", |session| lit_crtcs(session) == 0);
    session.user("wlr-randr --output Virtual-1 --on");
    session.wait_for("the CRTC to come on", |session| lit_crtcs(session) == 1);
    session.wait_for_probe(Monitor::First);
}

#[test]
fn the_screen_turns_off_and_a_key_wakes_it() {
    let mut session = Session::with_probe("");
    session.wait_for_keyboard(1);
    session.user("lamina msg screen off");
    session.wait_for("the CRTC to go off", |session| lit_crtcs(session) == 0);
    session.machine().chord(&["a"]);
    session.wait_for("the CRTC to come on", |session| lit_crtcs(session) == 1);
    session.wait_for_probe(Monitor::First);
}

#[test]
fn frames_that_fail_are_tried_again() {
    let mut session = Session::prepare();
    session.start(&format!("-- {PROBE} --blink"));
    session.wait_for_probe(Monitor::First);
    let pid = session.pid();
    session.root(&format!("python3 -S /share/master.py {pid} drop"));
    // The second warning comes when it has run out of kinds of buffer to try.
    session.wait_for_log("lamina", "cannot show a frame", 2);
    session.user("lamina msg windows");
    session.root(&format!("python3 -S /share/master.py {pid} set"));
    session.wait_for_animation();
}
