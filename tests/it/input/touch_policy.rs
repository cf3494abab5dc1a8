//! Which window a touch reaches, as flags and trust decide.

use lamina::protocol::client::lamina_window_v1::Event;
use lamina::wm::{Flags, Rect, WindowType};

use super::probe::*;
use crate::fixture::*;

const DIALOG: Rect = Rect::new(100, 100, 200, 200);

#[test]
fn flags_decide_who_gets_touches_and_keys() {
    let (inside, outside) = (["down 0 50,50", "up 0"], ["down 0 400,400", "up 0"]);
    let (through, beside) = (["down 0 150,150", "up 0"], ["down 0 500,500", "up 0"]);
    for (flags, for_dialog, for_app, dialog_has_keys) in [
        (Flags::empty(), [inside, outside].concat(), vec![], true),
        (Flags::NOT_TOUCH_MODAL, inside.to_vec(), beside.to_vec(), true),
        (Flags::NOT_FOCUSABLE, inside.to_vec(), beside.to_vec(), false),
        (Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE, vec![], [through, beside].concat(), false),
    ] {
        let lamina = Lamina::start();
        let (mut app, _window) = Probe::with_app(&lamina, "app");
        let (mut dialog, _dialog) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, DIALOG, flags);
        lamina.msg("input key a");
        assert_eq!(dialog.keys().contains(&"+a".to_owned()), dialog_has_keys, "{flags}");
        assert_eq!(app.keys().contains(&"+a".to_owned()), !dialog_has_keys, "{flags}");
        lamina.msg("input tap 150 150");
        lamina.msg("input tap 500 500");
        assert_eq!(dialog.touches(), for_dialog, "{flags}");
        assert_eq!(app.touches(), for_app, "{flags}");
    }
}

#[test]
fn a_watcher_hears_of_a_touch_outside_it() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let flags = Flags::NOT_FOCUSABLE | Flags::WATCH_OUTSIDE_TOUCH;
    let (mut watcher, window) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, DIALOG, flags);
    lamina.msg("input tap 500 400");
    watcher.wait_event(&window.window, |event| matches!(event, Event::OutsideTouch { x: 400, y: 300 }));
    assert_eq!((watcher.touches().len(), app.touches().len()), (0, 2));
}

#[test]
fn another_apps_overlays_block_touches_above_an_opacity_of_0_8() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let overlay = |count| {
        let window =
            lamina.window("--type application-overlay --alpha 0.7 --flags not-touchable,not-focusable --size 300x300");
        lamina.wait_for("the overlay", || lamina.windows().iter().filter(|window| window.visible).count() == count);
        window
    };
    let _first = overlay(2);
    lamina.msg("input tap 400 300");
    assert_eq!(app.touches().len(), 2);
    let _second = overlay(3);
    lamina.msg("input tap 400 300");
    assert_eq!(app.touches(), NOTHING);
    assert!(lamina.dump().blocked_touches[0].reason.contains("0.91"));
}

#[test]
fn an_app_that_stops_answering_is_marked_gets_no_touches_and_can_be_closed() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    app.ignore_pings(true);
    lamina.msg("input tap 400 300");
    lamina.wait_for_window(|window| window.app_id == "app" && !window.responding);
    lamina.msg("input tap 100 100");
    assert_eq!(app.touches(), ["down 0 400,300", "up 0"]);
    lamina.msg("close");
    lamina.wait_for("the app to go", || lamina.windows().iter().all(|window| window.app_id != "app"));
}
