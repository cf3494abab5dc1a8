//! Keyboards, pointers and touchscreens, through evdev and libinput.

use super::*;

const BTN_LEFT: u32 = 0x110;

/// Waits for the probe's `count`th touch, and checks that it was on the red square's middle.
fn assert_touch_on_marker(session: &mut Session, count: usize) {
    session.wait_for_log("probe", "down", count);
    let log = session.log("probe");
    let touch = log.lines().filter_map(|line| line.strip_prefix("down ")).nth(count - 1).unwrap();
    let [x, y] = [0, 1].map(|index| touch.split(' ').nth(index).unwrap().parse::<i32>().unwrap());
    assert!((x - MARKER.0).abs() <= 2 && (y - MARKER.1).abs() <= 2, "touch {count} landed at {x}, {y}");
}

#[test]
fn a_click_lands_where_the_cursor_shows() {
    let mut session = Session::with_probe("");
    let is_bare = |screen: &Screenshot| screen.count(BLUE) + screen.count(RED) == (WIDTH * HEIGHT) as usize;
    assert!(is_bare(&session.machine().screen(Monitor::First)), "no cursor shows until a mouse moves");
    session.wait_for_log("lamina", "Tablet\" is ready", 1);
    session.machine().point(400, 300);
    session.wait_for_log("probe", "pointer 400 300", 1);
    session.wait_for_screen(Monitor::First, "the cursor", |screen| screen.pixel(402, 306) != BLUE);
    session.machine().click();
    session.wait_for_log("probe", &format!("button {BTN_LEFT} 1\nbutton {BTN_LEFT} 0"), 1);
}

#[test]
fn caps_lock_lights_its_led() {
    let mut session = Session::with_probe("");
    session.wait_for_keyboard(1);
    for brightness in ["1", "0"] {
        session.machine().chord(&["caps_lock"]);
        session.wait_for("the LED", |session| {
            session.root("cat /sys/class/leds/*::capslock/brightness").contains(brightness)
        });
    }
}

#[test]
fn touch_follows_all_four_rotations() {
    let mut session = Session::with_probe("");
    session.plug_touchscreen();
    let (x, y) = MARKER;
    let turns = [(0, (x, y)), (90, (WIDTH - y, x)), (180, (WIDTH - x, HEIGHT - y)), (270, (y, HEIGHT - x))];
    for (index, (degrees, on_panel)) in turns.into_iter().enumerate() {
        session.user(&format!("lamina msg rotate {degrees}"));
        session.wait_for_screen(Monitor::First, &format!("the picture at {degrees} degrees"), |screen| {
            screen.centre_of(RED) == Some(on_panel) && screen.count(BLUE) == (WIDTH * HEIGHT - 20 * 20) as usize
        });
        session.tap(on_panel);
        assert_touch_on_marker(&mut session, index + 1);
    }
}

#[test]
fn unplugging_a_touchscreen_mid_touch_leaves_nothing_stuck() {
    let mut session = Session::with_probe("");
    session.plug_touchscreen();
    session.touch(MARKER);
    assert_touch_on_marker(&mut session, 1);
    session.finger("unplug");
    session.wait_for_log("probe", "cancel", 1);

    session.plug_touchscreen();
    session.tap(MARKER);
    assert_touch_on_marker(&mut session, 2);
    session.wait_for_log("probe", "up", 1);
}

#[test]
fn the_seat_has_the_kinds_of_device_that_are_plugged_in_and_lends_others_to_injected_input() {
    const POINTER_AND_KEYBOARD: &str = "seat has 3";
    const ALL: &str = "seat has 7";
    let mut session = Session::with_probe("");
    session.wait_for_log("probe", POINTER_AND_KEYBOARD, 1);
    assert!(!session.log("probe").contains(ALL));
    session.plug_touchscreen();
    session.wait_for_log("probe", ALL, 1);
    session.finger("unplug");
    session.wait_for_log("probe", POINTER_AND_KEYBOARD, 2);

    session.user(&format!("lamina msg input tap {} {}", MARKER.0, MARKER.1));
    assert_touch_on_marker(&mut session, 1);
    assert_eq!(session.log("probe").matches("down").count(), 1, "the unplugged touchscreen's object has come back");
}

#[test]
fn with_no_keyboard_a_virtual_ones_first_key_is_not_lost() {
    let mut session = Session::prepare();
    let keyboards = ["QEMU Virtio Keyboard", "AT Translated Set 2 keyboard", "Power Button"];
    let disabled = keyboards.map(|name| format!("[[input.device]]\nname = \"{name}\"\nenabled = false\n"));
    session.configure(&(PLAIN.to_owned() + &disabled.concat()));
    session.start("");
    session.spawn("probe", PROBE);
    session.wait_for_probe(Monitor::First);
    session.wait_for_keyboard(1);
    session.wait_for_log("probe", "seat has 1", 1);
    assert!(!session.log("probe").contains("seat has 3"));
    session.user("wtype a");
    session.wait_for_log("probe", "key 1 1\nkey 1 0", 1);
}

#[test]
fn libinput_options_apply_to_new_devices_and_on_reload() {
    let mut session = Session::prepare();
    let mirrored = "[[input.device]]\nname = \"Test Touchscreen\"\ncalibration = [-1, 0, 1, 0, 1, 0]\n";
    session.configure(&format!("{PLAIN}{mirrored}"));
    session.start("");
    session.spawn("probe", PROBE);
    session.wait_for_probe(Monitor::First);
    session.plug_touchscreen();
    session.tap((WIDTH - MARKER.0, MARKER.1));
    assert_touch_on_marker(&mut session, 1);

    session.configure(PLAIN);
    session.user("lamina msg reload");
    session.tap(MARKER);
    assert_touch_on_marker(&mut session, 2);
}
