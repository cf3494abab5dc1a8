//! The profiles in `resources/profiles`, started as they are but for the displays' names.

use lamina::wm::report::WindowReport;
use rustix::process::{Pid, Signal, kill_process};

use super::source;
use crate::fixture::*;

/// Starts a profile on headless displays that stand in for the `(connector, size)`s.
fn start(profile: &str, displays: &[(&str, &str)]) -> Lamina {
    let mut text = std::fs::read_to_string(source(&format!("resources/profiles/{profile}.toml"))).unwrap();
    let mut builder = Lamina::builder();
    for (index, (connector, size)) in displays.iter().enumerate() {
        text = text.replace(connector, &format!("HEADLESS-{}", index + 1));
        builder = builder.output(size);
    }
    let lamina = builder.config(&text).start();
    assert!(!lamina.run("lamina msg quit").status.success());
    assert!(!lamina.client().has_global("zwlr_screencopy_manager_v1"));
    lamina
}

fn is(window: &WindowReport, window_type: &str) -> bool {
    window.window_type.name() == Some(window_type)
}

#[test]
fn the_kiosk_cannot_be_left_and_restarts_its_app() {
    let lamina = start("kiosk", &[]);
    let app = lamina.wait_for_window(|window| window.focused);
    assert_eq!((app.frame.width, app.frame.height), (800, 600));

    for chord in ["Alt+F4", "Super+q", "Super+Return", "Super+n", "XF86Back", "XF86HomePage", "Ctrl+Alt+BackSpace"] {
        lamina.msg(&format!("input key {chord}"));
    }
    for swipe in ["0 300 300 300", "799 300 500 300", "400 599 400 200", "400 0 400 300"] {
        lamina.msg(&format!("input swipe {swipe}"));
    }
    lamina.wait_until_idle(app.pid);
    assert_eq!(lamina.windows(), std::slice::from_ref(&app));

    kill_process(Pid::from_raw(app.pid).unwrap(), Signal::KILL).unwrap();
    lamina.wait_for_window(|window| window.focused && window.pid != app.pid);
}

#[test]
fn the_phone_starts_locked_and_needs_no_bus() {
    let lamina = start("phone", &[("DSI-1", "720x1440")]);
    assert!(lamina.dump().locked);
    assert_eq!(lamina.dump().displays[0].frame.width, 360);
    lamina.wait_for_window(|window| is(window, "keyguard"));
    lamina.wait_for_drawn_window(|window| is(window, "input-method"));
    assert!(!lamina.log().contains("starting it again"));
}
