//! An app draws and takes touches only inside its task.

use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::wl_surface::WlSurface;

use super::*;

/// Covers all that it can in red, by a popup and by a dialog's subsurface.
fn sprawl(app: &mut Probe, window: &Toplevel) {
    app.popup(&window.xdg, Rect::new(-800, -600, 2400, 1800), RED);
    let dialog = app.new_toplevel("dialog");
    dialog.toplevel.set_parent(Some(&window.toplevel));
    app.draw_toplevel(&dialog, RED);
    dialog.xdg.set_window_geometry(0, 0, 100, 100);
    spread_shadow(app, &dialog.surface);
}

fn spread_shadow(app: &mut Probe, parent: &WlSurface) {
    let shadow = app.surface();
    app.bind::<WlSubcompositor>().get_subsurface(&shadow, parent, &app.qh, ()).set_position(-800, -600);
    app.paint(&shadow, 2400, 1800, RED);
    parent.commit();
    app.roundtrip();
}

#[track_caller]
fn assert_untouched(lamina: &Lamina, other: &mut Probe, intruder: &mut Probe, (x, y): (i32, i32)) {
    let picture = lamina.screenshot();
    assert!(picture.count(RED) > 0, "the app has drawn nothing");
    picture.assert_pixel(x, y, GREEN);
    lamina.msg(&format!("input tap {x} {y}"));
    assert_eq!((other.touches().len(), intruder.touches()), (2, vec![]));
}

#[test]
fn in_split_screen_and_picture_in_picture_the_rest_is_the_other_apps() {
    for (mode, spot) in [("split-primary", (600, 300)), ("pinned", (100, 100))] {
        let lamina = Lamina::start();
        let (mut other, its_window) = in_use(&lamina, "other", GREEN);
        let (mut app, window) = in_use(&lamina, "app", BLUE);
        lamina.msg(&format!("mode {mode}"));
        if mode != "pinned" {
            other.draw_toplevel(&its_window, GREEN);
        }
        app.draw_toplevel(&window, BLUE);
        sprawl(&mut app, &window);
        assert_untouched(&lamina, &mut other, &mut app, spot);
    }
}

#[test]
fn layout_no_limits_ends_at_the_task() {
    let lamina = Lamina::start();
    let (mut other, its_window) = in_use(&lamina, "other", GREEN);
    let mut app = sandboxed(&lamina, "app");
    let native = app.app("app", BLUE);
    lamina.msg("mode split-primary");
    other.draw_toplevel(&its_window, GREEN);
    app.show("wide", WindowType::APPLICATION, RED, |window| {
        window.set_token(Some(native.token.clone()));
        set_flags(window, Flags::LAYOUT_NO_LIMITS | Flags::NOT_TOUCH_MODAL);
        set_rect(window, Rect::new(300, 0, 400, 600));
    });
    assert_untouched(&lamina, &mut other, &mut app, (600, 300));
}

#[test]
fn a_freeform_app_that_is_not_in_front_keeps_to_its_window_and_a_shadow() {
    let lamina = Lamina::with_config("[windowing]\nmode = 'freeform'");
    let mut desktop = Probe::new(lamina.client());
    desktop.home(GREEN);
    let (mut app, window) = in_use(&lamina, "app", BLUE);
    let _front = in_use(&lamina, "front", YELLOW);
    window.xdg.set_window_geometry(0, 0, OWN_SIZE.0, OWN_SIZE.1);
    spread_shadow(&mut app, &window.surface);
    assert_untouched(&lamina, &mut desktop, &mut app, (50, 550));
}

pub(super) fn drag_icon(lamina: &Lamina, app: &mut Probe, window: &Toplevel, side: i32) {
    lamina.msg("input down 1 400 300");
    app.touches();
    let icon = app.surface();
    let device = app.bind::<WlDataDeviceManager>().get_data_device(&app.seat, &app.qh, ());
    device.start_drag(None, &window.surface, Some(&icon), app.serial);
    icon.offset(-side / 2, -side / 2);
    app.paint(&icon, side, side, RED);
    lamina.wait_for_window(|window| window.window_type == WindowType::DRAG);
}

#[test]
fn a_drag_icon_stays_near_the_finger() {
    let lamina = Lamina::start();
    let (mut app, window) = in_use(&lamina, "app", BLUE);
    drag_icon(&lamina, &mut app, &window, 1600);
    assert_eq!(lamina.wait_for_pixel(400, 300, RED).count(RED), 300 * 300);
}
