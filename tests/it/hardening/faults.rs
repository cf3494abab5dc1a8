//! Faults that other compositors have had with shell surfaces, and the traps in smithay's own.

use lamina::wm::{Rect, WindowType};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_client::protocol::{wl_keyboard, wl_pointer, wl_touch};
use wayland_protocols::xdg::shell::client::{xdg_popup, xdg_surface, xdg_toplevel};
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{self, Anchor};

use super::Bystander;
use crate::fixture::*;

#[test]
fn a_layer_of_size_zero_stretches_or_is_an_error() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let stretched = client.new_layer(Layer::Top, "stretched", None);
    stretched.layer.set_anchor(Anchor::all());
    assert_eq!(client.draw_layer(&stretched, RED), (800, 600));
    client.new_layer(Layer::Top, "loose", None).surface.commit();
    assert_eq!(client.expect_error().code, zwlr_layer_surface_v1::Error::InvalidSize as u32);
}

#[test]
fn extreme_margins_and_zones_leave_apps_their_room() {
    let lamina = Lamina::start();
    let mut bystander = Bystander::new(&lamina);
    let mut client = lamina.client();
    for (margin, zone) in [(i32::MAX, 10), (i32::MIN, 10), (0, i32::MAX), (i32::MAX, i32::MAX), (i32::MIN, i32::MIN)] {
        client.layer(Layer::Top, "extreme", RED, |layer| {
            layer.set_size(10, 10);
            layer.set_anchor(Anchor::Top | Anchor::Left | Anchor::Right);
            layer.set_margin(margin, margin, margin, margin);
            layer.set_exclusive_zone(zone);
        });
    }
    bystander.assert_served();
    assert_eq!(bystander.client.configured_size(&bystander.window), (800, 600));
}

#[test]
fn a_layer_that_hides_is_configured_again_and_one_that_is_destroyed_may_commit() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let layer = client.layer(Layer::Top, "shy", RED, |layer| layer.set_size(100, 100));
    layer.surface.attach(None, 0, 0);
    layer.surface.commit();
    client.roundtrip();
    assert_eq!(lamina.windows(), []);
    assert_eq!(client.draw_layer(&layer, GREEN), (100, 100));
    lamina.wait_for_pixel(400, 300, GREEN);
    // As gtk4-layer-shell does.
    layer.layer.destroy();
    layer.surface.attach(None, 0, 0);
    layer.surface.commit();
    client.roundtrip();
}

#[test]
fn bars_on_the_far_edges_leave_no_gap_at_a_fractional_scale() {
    let lamina = Lamina::builder().output("803x601").config("[[display]]\nname = \"HEADLESS-1\"\nscale = 1.5").start();
    let mut client = lamina.client();
    let touch = client.bind::<WlSeat>().get_touch(&client.qh, ());
    for (edge, across, size) in [
        (Anchor::Right, Anchor::Top | Anchor::Bottom, (20, 0)),
        (Anchor::Bottom, Anchor::Left | Anchor::Right, (0, 20)),
    ] {
        client.layer(Layer::Top, "bar", RED, |layer| {
            layer.set_size(size.0, size.1);
            layer.set_anchor(edge | across);
            layer.set_exclusive_zone(20);
        });
    }
    let shot = lamina.wait_for_pixel(400, 600, RED);
    [(802, 0), (802, 300), (802, 600), (0, 600)].into_iter().for_each(|(x, y)| shot.assert_pixel(x, y, RED));
    lamina.msg("input tap 535.2 200");
    client.wait_event(&touch, |event| matches!(event, wl_touch::Event::Down { x, .. } if (19.0..20.0).contains(x)));
}

#[test]
fn the_newer_popup_is_on_top_and_focus_returns_when_a_menu_is_dismissed() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let seat = client.bind::<WlSeat>();
    let keyboard = seat.get_keyboard(&client.qh, ());
    let window = client.toplevel("app", RED);
    client.popup(&window.xdg, Rect::new(10, 10, 100, 100), GREEN);
    let positioner = client.positioner(Rect::new(50, 50, 100, 100));
    let menu = client.new_popup(Some(&window.xdg), &positioner);
    menu.popup.grab(&seat, 0);
    client.draw_popup(&menu, BLUE);
    lamina.wait_for_pixel(80, 80, BLUE).assert_pixel(20, 20, GREEN);
    client.wait_event(
        &keyboard,
        |event| matches!(event, wl_keyboard::Event::Enter { surface, .. } if *surface == menu.surface),
    );
    client.clear_events();
    lamina.msg("back");
    client.wait_event(&menu.popup, |event| matches!(event, xdg_popup::Event::PopupDone));
    client.wait_event(
        &keyboard,
        |event| matches!(event, wl_keyboard::Event::Enter { surface, .. } if *surface == window.surface),
    );
    lamina.wait_for_pixel(80, 80, GREEN);
}

#[test]
fn a_panels_menu_may_grab_before_it_has_a_parent() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let seat = client.bind::<WlSeat>();
    let panel = client.layer(Layer::Top, "panel", RED, |layer| layer.set_size(100, 100));
    lamina.msg("input tap 400 300");
    let positioner = client.positioner(Rect::new(0, 100, 50, 50));
    let menu = client.new_popup(None, &positioner);
    menu.popup.grab(&seat, 0);
    panel.layer.get_popup(&menu.popup);
    client.draw_popup(&menu, GREEN);
    let menu = lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION_PANEL && window.focused);
    assert_eq!(menu.frame, Rect::new(350, 350, 50, 50));
}

#[test]
fn parent_cycles_are_refused() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let positioner = client.positioner(Rect::new(0, 0, 10, 10));
    let first = client.new_popup(None, &positioner);
    let second = client.new_popup(Some(&first.xdg), &positioner);
    first.popup.destroy();
    let looped = first.xdg.get_popup(Some(&second.xdg), &positioner, &client.qh, ());
    first.surface.commit();
    client.wait_event(&looped, |event| matches!(event, xdg_popup::Event::PopupDone));

    let (one, other) = (client.toplevel("one", RED), client.toplevel("other", GREEN));
    one.toplevel.set_parent(Some(&other.toplevel));
    other.toplevel.set_parent(Some(&one.toplevel));
    assert_eq!(client.expect_error().code, xdg_toplevel::Error::InvalidParent as u32);
}

#[test]
fn a_buffer_before_the_role_is_an_error() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let surface = client.surface();
    let base = client.bind::<wayland_protocols::xdg::shell::client::xdg_wm_base::XdgWmBase>();
    base.get_xdg_surface(&surface, &client.qh, ());
    surface.attach(Some(&client.buffer(10, 10, RED)), 0, 0);
    assert_eq!(client.expect_error().code, xdg_surface::Error::UnconfiguredBuffer as u32);
}

#[test]
fn a_subsurface_moves_and_restacks_with_its_parents_commit() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let window = client.toplevel("app", RED);
    let child = client.surface();
    let subsurface = client.bind::<WlSubcompositor>().get_subsurface(&child, &window.surface, &client.qh, ());
    subsurface.set_desync();
    client.paint(&child, 50, 50, GREEN);
    client.wait_frame(&window.surface);
    subsurface.set_position(100, 100);
    client.paint(&child, 50, 50, BLUE);
    lamina.wait_for_pixel(10, 10, BLUE);
    client.wait_frame(&window.surface);
    lamina.wait_for_pixel(110, 110, BLUE).assert_pixel(10, 10, RED);
    subsurface.place_below(&window.surface);
    client.paint(&child, 50, 50, GREEN);
    lamina.wait_for_pixel(110, 110, GREEN);
    client.wait_frame(&window.surface);
    lamina.wait_for_pixel(110, 110, RED);
    subsurface.place_above(&child);
    assert_eq!(client.expect_error().object_interface, "wl_subsurface");
}

#[test]
fn hostile_titles_stay_text_in_the_log_and_every_report() {
    use super::wire::{Argument, Wire};
    let lamina = Lamina::with_config("[shell]\nenabled = true");
    let mut wire = Wire::new(std::os::unix::net::UnixStream::connect(lamina.socket()).unwrap());
    let (compositor, base) = (wire.bind("wl_compositor"), wire.bind("xdg_wm_base"));
    let surface = wire.create(compositor, 0, &[]);
    let xdg = wire.create(base, 2, &[surface]);
    let toplevel = wire.create(xdg, 1, &[]);
    let hostile = [Argument::Text(Some(b"\x1b]0;x\x07\xc2\x9b</text><script>\"\xff\n".to_vec()))];
    wire.send(toplevel, 2, &hostile);
    wire.send(toplevel, 3, &hostile);
    wire.send(surface, 6, &[]);
    wire.roundtrip(|_| {}).unwrap();
    lamina.msg("inspect stack.svg");
    let svg = std::fs::read_to_string(lamina.path("stack.svg")).unwrap();
    assert!(!svg.contains("<script>"));
    let reports = ["windows", "windows --json", "dump", "dump --json"].map(|command| lamina.msg(command));
    assert!(reports.iter().all(|report| report.contains("<script>")));
    // A bad bind's error repeats what the client wrote.
    let id = wire.new_id();
    wire.send(2, 0, &[Argument::Word(1), hostile[0].clone(), Argument::Word(1), Argument::Word(id)]);
    wire.expect_error();
    for text in reports.iter().chain([&svg, &lamina.log()]) {
        assert!(!text.contains(['\x1b', '\x07', '\u{9b}']), "{text:?}");
    }
}

#[test]
fn a_lock_surface_may_commit_after_its_role_is_destroyed() {
    let lamina = Lamina::start();
    let mut locker = lamina.client();
    let lock = locker.lock(RED);
    let (surface, role) = &lock.surfaces[0];
    role.destroy();
    surface.attach(None, 0, 0);
    surface.commit();
    locker.roundtrip();
    assert!(lamina.dump().locked);
}

#[test]
fn gles_uploads_a_buffer_that_has_shrunk() {
    let lamina = Lamina::builder().renderer("gles").output("200x150").start();
    let mut client = lamina.client();
    let window = client.toplevel("app", RED);
    lamina.wait_for_pixel(100, 75, RED);
    // Both arrive before the next frame, so the first one's damage reaches beyond the second.
    for (width, height, color) in [(200, 150, BLUE), (40, 30, GREEN)] {
        window.surface.attach(Some(&client.buffer(width, height, color)), 0, 0);
        window.surface.damage_buffer(0, 0, width, height);
        window.surface.commit();
    }
    client.roundtrip();
    lamina.wait_for_pixel(100, 75, GREEN);
}

#[test]
fn a_huge_cursor_covers_nothing() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let pointer = client.bind::<WlSeat>().get_pointer(&client.qh, ());
    client.toplevel("app", RED);
    lamina.msg("input move 400 300");
    let serial = client.wait_event(&pointer, |event| match event {
        wl_pointer::Event::Enter { serial, .. } => Some(*serial),
        _ => None,
    });
    let cursor = client.surface();
    for (side, expected) in [(100, 100 * 100), (1400, 0)] {
        pointer.set_cursor(serial, Some(&cursor), side / 2, side / 2);
        client.paint(&cursor, side, side, GREEN);
        lamina.update_scenes();
        assert!(lamina.run("grim -c shot.png").status.success());
        assert_eq!(Screenshot::load(lamina.path("shot.png")).count(GREEN), expected);
    }
}
