//! An app that the user is not using takes neither the screen, the keys, the touches nor the clipboard.

use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::{wl_data_device, wl_data_source};
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;

use super::*;
use crate::policy::tasks::activation_token;

#[test]
fn a_window_with_nothing_to_see_displaces_nobody_until_it_has() {
    let lamina = Lamina::start();
    let (mut front, _) = in_use(&lamina, "front", GREEN);
    let mut ghost = sandboxed(&lamina, "ghost");
    let device = ghost.bind::<WlDataDeviceManager>().get_data_device(&ghost.seat, &ghost.qh, ());
    let _windowless = ghost.activity("windowless");
    let (tiny, faint) = (ghost.activity("tiny"), ghost.activity("faint"));
    ghost.app_in(tiny, "tiny", RED, |window| set_rect(window, Rect::new(0, 0, 2, 2)));
    ghost.app_in(faint, "faint", RED, |window| window.set_alpha(10_000));
    let away = ghost.activity("away");
    ghost.app_in(away, "away", RED, |window| {
        set_flags(window, Flags::LAYOUT_NO_LIMITS);
        set_rect(window, Rect::new(0, 600, 300, 300));
    });
    let clear = ghost.toplevel("clear", CLEAR);

    lamina.msg("input key a");
    lamina.msg("input tap 400 300");
    assert_eq!((front.keys(), front.touches().len()), (vec!["+a".into(), "-a".into()], 2));
    assert_eq!((ghost.keys(), ghost.touches()), (vec![], vec![]));
    assert!(!ghost.events(&device).iter().any(|event| matches!(event, wl_data_device::Event::Selection { .. })));
    assert!(is_near(lamina.screenshot().pixel(400, 300), GREEN, 5));

    ghost.paint(&clear.surface, 800, 600, BLUE);
    assert_eq!(lamina.focused_title(), "clear");
    ghost.paint(&clear.surface, 800, 600, CLEAR);
    assert_eq!(lamina.focused_title(), "front");
}

#[test]
fn in_strict_mode_a_new_window_from_the_background_opens_behind() {
    let lamina = Lamina::with_config(STRICT);
    let (mut left, _) = in_use(&lamina, "left", RED);
    let late = left.new_toplevel("made in time, drawn late");
    late.surface.commit();
    left.configured_size(&late);
    let (mut front, _) = in_use(&lamina, "front", GREEN);

    left.toplevel("toplevel", RED);
    left.app("activity", RED);
    left.draw_toplevel(&late, RED);
    let mut reconnected = lamina.sandboxed_client("left");
    reconnected.toplevel("reconnected", RED);
    assert_eq!((lamina.shown_titles(), front.keys()), (vec!["front".into()], vec![]));

    front.toplevel("its own", BLUE);
    assert_eq!(lamina.focused_title(), "its own");
    let _program = lamina.start_foot("new", BLUE);
    lamina.msg(&format!("focus {}", lamina.titled("activity").id));
    assert_eq!(lamina.shown_titles(), ["activity"]);
}

#[test]
fn in_open_mode_every_visible_window_comes_to_the_front() {
    let lamina = Lamina::start();
    let (mut left, _) = in_use(&lamina, "left", RED);
    let _front = in_use(&lamina, "front", GREEN);
    left.toplevel("second", RED);
    assert_eq!(lamina.focused_title(), "second");
}

#[test]
fn after_home_the_app_that_was_left_can_neither_rise_nor_copy() {
    let lamina = Lamina::start();
    let mut shell = lamina.client();
    shell.home(BLUE);
    let (mut app, window) = in_use(&lamina, "game", RED);
    let dialog = app.new_toplevel("dialog");
    dialog.toplevel.set_parent(Some(&window.toplevel));
    app.draw_toplevel(&dialog, RED);
    let hoarded = activation_token(&mut app);
    lamina.msg("home");
    dialog.toplevel.set_parent(None);
    for token in [hoarded, activation_token(&mut app)] {
        app.bind::<XdgActivationV1>().activate(token, &window.surface);
    }
    let manager = app.bind::<WlDataDeviceManager>();
    let source = manager.create_data_source(&app.qh, ());
    source.offer("text/plain".into());
    manager.get_data_device(&app.seat, &app.qh, ()).set_selection(Some(&source), app.serial);
    app.wait_event(&source, |event| matches!(event, wl_data_source::Event::Cancelled));
    assert_eq!(lamina.shown_titles(), ["home"]);
}

#[test]
fn a_toast_hides_little_takes_no_touch_and_holds_no_screen() {
    let lamina = Lamina::with_config("[idle]\nscreen-off-after = 3");
    let (mut front, _) = in_use(&lamina, "front", GREEN);
    let mut other = lamina.sandboxed_client("other");
    let toast = other.show("toast", WindowType::TOAST, RED, |window| {
        set_flags(window, Flags::KEEP_SCREEN_ON | Flags::LAYOUT_NO_LIMITS);
        window.set_hide_timeout(4000);
    });
    other.show("wing", WindowType::APPLICATION_PANEL, RED, |window| {
        window.set_parent(Some(toast.handle.clone()));
        set_flags(window, Flags::LAYOUT_IN_SCREEN);
    });
    let hidden = lamina.screenshot().count(RED);
    assert!((1..=800 * 600 / 4).contains(&hidden), "{hidden} pixels are hidden");

    let (x, y) = middle(lamina.titled("toast").frame);
    lamina.msg(&format!("input tap {x} {y}"));
    assert_eq!(front.touches().len(), 2);
    let mut idle = Probe::new(lamina.client());
    let notification = idle.notify_when_idle(10);
    idle.wait_until_idled(&notification);
    assert!(lamina.shown_titles().contains(&"toast".to_owned()), "idleness came only once the toast had gone");
}
