//! Fingers: splitting, cancelling and edge swipes.

use lamina::protocol::client::lamina_window_v1;
use lamina::wm::{Flags, Rect, WindowType};
use wayland_protocols::xdg::shell::client::xdg_popup;
use wayland_protocols_wlr::layer_shell::v1::client::{zwlr_layer_shell_v1::Layer, zwlr_layer_surface_v1::Anchor};

use super::probe::*;
use crate::fixture::*;

const PANEL: Rect = Rect::new(100, 100, 200, 200);

fn send(lamina: &Lamina, injections: &[&str]) {
    for injection in injections {
        lamina.msg(&format!("input {injection}"));
    }
}

#[test]
fn each_finger_stays_with_the_window_that_it_landed_on() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let (mut panel, _panel) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, PANEL, Flags::NOT_FOCUSABLE);
    send(&lamina, &["down 7 500 500", "down 9 150 150", "slide 7 160 160", "slide 9 600 400", "up 7", "up 9"]);
    assert_eq!(app.touches(), ["down 0 500,500", "slide 0 160,160", "up 0"]);
    assert_eq!(panel.touches(), ["down 1 50,50", "slide 1 500,300", "up 1"]);
}

#[test]
fn senseless_injections_are_refused_with_a_reason() {
    let lamina = Lamina::start();
    lamina.msg("input down 1 5 5");
    for (injection, reason) in [
        ("tap 900 5", "outside the display"),
        ("down 1 5 5", "already down"),
        ("up 2", "not down"),
        ("scroll 1e300", "cannot scroll"),
    ] {
        assert!(lamina.try_msg(&format!("input {injection}")).unwrap_err().contains(reason), "{injection}");
    }
}

#[test]
fn a_slippery_window_hands_a_lone_finger_over() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let flags = Flags::NOT_FOCUSABLE | Flags::SLIPPERY;
    let (mut panel, _panel) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, PANEL, flags);
    send(&lamina, &["down 1 150 150", "slide 1 200 150", "slide 1 400 150", "slide 1 160 150", "up 1"]);
    assert_eq!(panel.touches(), ["down 0 50,50", "slide 0 100,50", "cancel"]);
    assert_eq!(app.touches(), ["down 0 400,150", "slide 0 160,150", "up 0"]);
}

#[test]
fn a_swipe_from_the_side_cancels_the_touch_and_goes_back() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.msg("input swipe 2 300 402 300");
    assert_eq!(app.touches(), ["down 0 2,300", "cancel"]);
    assert_eq!(app.keys(), ["+Alt_L", "+Alt+Left", "-Alt+Left", "-Alt+Alt_L"]);

    // Along the edge it is a scroll, and so is any swipe once gestures are off.
    lamina.msg("input swipe 2 100 2 500");
    assert_eq!(app.touches().last().unwrap(), "up 0");
    lamina.reconfigure("[windowing]\nedge-gestures = false");
    lamina.msg("input swipe 2 300 402 300");
    assert_eq!(app.touches().last().unwrap(), "up 0");
    assert_eq!(app.keys(), NOTHING);
}

#[test]
fn a_swipe_from_the_bottom_goes_home() {
    let lamina = Lamina::with_config("[[rule]]\napp-id = \"home\"\nhome = true");
    let _home = Probe::with_app(&lamina, "home");
    let _app = Probe::with_app(&lamina, "app");
    assert_eq!(focused(&lamina), "app");
    lamina.msg("input swipe 400 599 400 300");
    assert_eq!(focused(&lamina), "home");
}

#[test]
fn a_swipe_from_the_top_shows_hidden_bars() {
    let lamina = Lamina::start();
    let mut bar = lamina.client();
    let _bar = bar.layer(Layer::Top, "bar", BLUE, |layer| {
        layer.set_anchor(Anchor::Top | Anchor::Left | Anchor::Right);
        layer.set_size(0, 30);
        layer.set_exclusive_zone(30);
    });
    let (mut app, window) = Probe::with_app(&lamina, "app");
    window.toplevel.set_fullscreen(None);
    app.roundtrip();
    app.draw_toplevel(&window, RED);
    lamina.wait_for_pixel(400, 10, RED);
    lamina.msg("input swipe 400 0 400 400");
    lamina.wait_for_pixel(400, 10, BLUE);
    assert_eq!(app.touches().last().unwrap(), "cancel");
}

#[test]
fn locking_cancels_fingers_at_rest_in_every_client() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let (mut panel, _panel) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, PANEL, Flags::NOT_FOCUSABLE);
    send(&lamina, &["down 1 500 500", "down 2 600 500", "down 3 150 150"]);
    let mut locker = Probe::new(lamina.client());
    let _lock = locker.lock(BLUE);
    send(&lamina, &["slide 1 400 400", "up 1", "up 2", "up 3", "tap 150 150"]);
    assert_eq!(app.touches(), ["down 0 500,500", "down 1 600,500", "cancel"]);
    assert_eq!(panel.touches(), ["down 2 50,50", "cancel"]);
    assert_eq!(locker.touches(), ["down 0 150,150", "up 0"]);
}

#[test]
fn a_touch_ends_when_its_window_dies_or_is_hidden() {
    let lamina = Lamina::start();
    let (mut below, _window) = Probe::with_app(&lamina, "below");
    let (mut app, window) = Probe::with_app(&lamina, "app");
    lamina.msg("input down 1 400 300");
    window.toplevel.destroy();
    window.xdg.destroy();
    window.surface.destroy();
    assert_eq!(app.touches(), ["down 0 400,300", "up 0"]);
    send(&lamina, &["slide 1 300 300", "up 1", "down 1 200 200"]);
    let _above = Probe::with_app(&lamina, "above");
    assert_eq!(below.touches(), ["down 0 200,200", "cancel"]);
}

#[test]
fn a_touch_outside_a_menu_is_its_apps_or_dismisses_it_and_goes_no_further() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let frame = Rect::new(500, 50, 100, 100);
    let (mut other, _) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, frame, Flags::NOT_FOCUSABLE);
    lamina.msg("input tap 50 50");
    app.touches();
    let positioner = app.positioner(PANEL);
    let menu = app.new_popup(Some(&window.xdg), &positioner);
    menu.popup.grab(&app.seat, app.serial);
    app.draw_popup(&menu, GREEN);
    send(&lamina, &["tap 110 120", "tap 600 400"]);
    assert_eq!(app.touches(), ["down 0 10,20", "up 0", "down 0 600,400", "up 0"]);
    assert!(!app.events(&menu.popup).iter().any(|event| matches!(event, xdg_popup::Event::PopupDone)));
    lamina.msg("input tap 550 100");
    app.wait_event(&menu.popup, |event| matches!(event, xdg_popup::Event::PopupDone));
    assert_eq!(other.touches(), NOTHING);
}

#[test]
fn the_wallpaper_gets_a_copy_of_touches_on_its_target() {
    let lamina = Lamina::start();
    let mut paper = Probe::new(lamina.client());
    let token = lamina.msg("add-token wallpaper");
    let _paper = paper.native(WindowType::WALLPAPER, BLUE, |window| window.set_token(Some(token)));
    let mut app = Probe::new(lamina.client());
    let (_activity, token) = app.activity("app");
    let window = app.native(WindowType::BASE_APPLICATION, 0x8000_0000, |window| {
        window.set_token(Some(token));
        set_flags(window, Flags::SHOW_WALLPAPER);
    });
    app.wait_event(&window.window, |event| matches!(event, lamina_window_v1::Event::Focus { focused: 1 }));
    send(&lamina, &["down 1 400 300", "slide 1 410 300", "up 1"]);
    assert_eq!(app.touches(), ["down 0 400,300", "slide 0 410,300", "up 0"]);
    assert_eq!(paper.touches(), ["down 32 400,300", "slide 32 410,300", "up 32"]);
}
