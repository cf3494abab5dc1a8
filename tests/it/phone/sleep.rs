//! What wakes a device, and what it does in the dark.

use std::time::Duration;

use lamina::protocol::client::lamina_activity_v1::State;
use wayland_protocols::xdg::shell::client::xdg_toplevel;

use super::*;

const POCKET: &str = r#"
[idle]
wake-keys = ["XF86PowerOff"]
[bindings]
XF86PowerOff = "screen toggle"
XF86AudioRaiseVolume = "spawn touch louder"
[bindings.long-press]
XF86PowerOff = "spawn touch held"
"#;

#[test]
fn in_a_pocket_only_the_wake_key_lights_the_screen() {
    let lamina = Lamina::with_config(POCKET);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.msg("input down 0 50 50");
    lamina.msg("screen off");
    assert_eq!(app.touches().last().unwrap(), "cancel");
    for input in
        ["slide 0 90 90", "up 0", "tap 50 50", "swipe 2 300 300 300", "click 50 50", "scroll 1", "key a", "key Super+q"]
    {
        lamina.msg(&format!("input {input}"));
        assert!(!lamina.is_lit(), "{input} has lit the screen");
    }
    assert_eq!([app.touches(), app.keys()].concat(), NOTHING);
    assert!(!app.pointing().iter().any(|line| line.starts_with(['+', '-'])));

    lamina.msg("input key XF86AudioPlay");
    assert_eq!(app.keys(), ["+XF86AudioPlay", "-XF86AudioPlay"]);
    assert!(!lamina.is_lit());
    lamina.msg("input hold XF86PowerOff");
    assert!(lamina.is_lit() && !lamina.path("held").exists());
}

#[test]
fn a_bound_volume_key_works_in_the_dark_with_any_config() {
    for config in [POCKET, "[bindings]\nXF86AudioRaiseVolume = 'spawn touch louder'"] {
        let lamina = Lamina::with_config(config);
        lamina.msg("screen off");
        lamina.msg("input key XF86AudioRaiseVolume");
        lamina.wait_for("the binding to run", || lamina.path("louder").exists());
        assert!(!lamina.is_lit());
    }
}

#[test]
fn a_long_press_runs_its_own_command_while_the_key_is_still_down() {
    const KEY_POWER: u32 = 116;
    let lamina = Lamina::with_config(POCKET);
    let mut typist = Probe::new(lamina.client());
    let keyboard = typist.virtual_keyboard("us");
    keyboard.key(0, KEY_POWER, 1);
    typist.roundtrip();
    lamina.wait_for("the long press", || lamina.path("held").exists());
    keyboard.key(0, KEY_POWER, 0);
    typist.roundtrip();
    assert!(lamina.is_lit());

    keyboard.key(0, KEY_POWER, 1);
    keyboard.destroy();
    typist.roundtrip();
    assert!(lamina.is_lit(), "a keyboard that went away has pressed the key");
}

#[test]
fn the_screen_dims_first_and_a_touch_then_reaches_the_app() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.reconfigure("[idle]\nscreen-off-after = 8\ndim-for = 4");
    lamina.msg("screen on");
    lamina.wait_for_pixel(50, 50, 0x660000);
    // It stays dim, and the rest of the test has all the time that it needs.
    lamina.reconfigure("[idle]\nscreen-off-after = 600\ndim-for = 3");
    lamina.tap((50, 50));
    assert_eq!(app.touches().len(), 2);
    lamina.screenshot().assert_pixel(50, 50, RED);
}

#[test]
fn apps_rest_on_a_display_that_is_off_and_on_no_other() {
    let lamina = Lamina::with_two_displays("");
    let (mut native, mut client) = (lamina.client(), lamina.sandboxed_client("ordinary"));
    let app = native.app("native", RED);
    lamina.msg(&format!("focus-display {SECOND}"));
    let window = client.toplevel("ordinary", BLUE);
    let is_suspended = |client: &mut Client| {
        client.wait_event(&window.toplevel, |event| match event {
            xdg_toplevel::Event::Configure { states, .. } => {
                Some(states.contains(&(xdg_toplevel::State::Suspended as u8)))
            }
            _ => None,
        })
    };
    for (command, expected) in [
        ("screen off", (State::Stopped, true)),
        ("screen on", (State::Resumed, false)),
        ("screen off --display HEADLESS-1", (State::Stopped, false)),
    ] {
        client.command(&lamina, command);
        assert_eq!((native.activity_state(&app), is_suspended(&mut client)), expected, "{command}");
    }
}

#[test]
fn only_a_window_with_the_permission_lights_the_screen_and_only_once() {
    let rule = "[[rule]]\nsandbox-app-id = 'clock'\nflags = ['turn-screen-on', 'show-when-locked']\n";
    let lamina = Lamina::with_config(&format!(
        "{STRICT}{}{rule}{POCKET}",
        grant_to_tests("control-keyguard turn-screen-on show-when-locked")
    ));
    let (mut clock, mut other) = (lamina.sandboxed_client("clock"), lamina.sandboxed_client("other"));
    let mut locker = lamina.client();
    let _lock = locker.lock(BLUE);
    lamina.msg("screen off");
    other.app_with("pretender", RED, Flags::TURN_SCREEN_ON | Flags::SHOW_WHEN_LOCKED);
    assert!(!lamina.is_lit());

    let alarm = clock.toplevel("alarm", GREEN);
    assert!(lamina.is_lit());
    lamina.wait_for_pixel(50, 50, GREEN);
    lamina.msg("input key XF86PowerOff");
    clock.draw_toplevel(&alarm, YELLOW);
    lamina.outlast(Duration::from_millis(100));
    assert!(!lamina.is_lit());

    lamina.msg("input key XF86PowerOff");
    lamina.msg("home");
    lamina.wait_for_pixel(50, 50, BLUE);
    lamina.msg("input key XF86PowerOff");
    assert!(!lamina.is_lit());
    lamina.msg("input key XF86PowerOff");
    lamina.wait_for_pixel(50, 50, YELLOW);
    alarm.toplevel.destroy();
    clock.roundtrip();
    lamina.wait_for_pixel(50, 50, BLUE);
}

#[test]
fn an_activity_of_the_library_rings_under_the_lock() {
    use lamina::client::{ActivityContext, Color, View, WindowManager};
    let lamina = Lamina::start();
    let mut locker = lamina.client();
    let _lock = locker.lock(BLUE);
    lamina.msg("screen off");
    let wm = WindowManager::connect(std::os::unix::net::UnixStream::connect(lamina.socket()).unwrap()).unwrap();
    let ring = |activity: &ActivityContext| {
        activity.set_content_view(&View::column().background(Color::hex(GREEN)));
        activity.edit_params(|params| params.flags |= Flags::SHOW_WHEN_LOCKED | Flags::TURN_SCREEN_ON).unwrap();
    };
    wm.start_activity("alarm", ring).unwrap();
    lamina.wait_for("the alarm to light the screen", || {
        wm.dispatch(Some(Duration::ZERO)).unwrap();
        lamina.is_lit()
    });
    lamina.wait_for_pixel(50, 50, GREEN);
}
