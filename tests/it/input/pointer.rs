//! The pointer, its cursor and its constraints.

use lamina::wm::{Flags, Rect, WindowType};
use wayland_client::protocol::wl_compositor::WlCompositor;
use wayland_client::protocol::wl_pointer::{Axis, AxisSource, ButtonState};
use wayland_client::protocol::wl_region::WlRegion;
use wayland_client::protocol::wl_subcompositor::WlSubcompositor;
use wayland_protocols::wp::cursor_shape::v1::client::{
    wp_cursor_shape_device_v1::Shape, wp_cursor_shape_manager_v1::WpCursorShapeManagerV1,
};
use wayland_protocols::wp::pointer_constraints::zv1::client::{
    zwp_confined_pointer_v1 as confined, zwp_locked_pointer_v1 as locked,
    zwp_pointer_constraints_v1::{Lifetime, ZwpPointerConstraintsV1},
};
use wayland_protocols::wp::relative_pointer::zv1::client::{
    zwp_relative_pointer_manager_v1::ZwpRelativePointerManagerV1, zwp_relative_pointer_v1 as relative,
};
use wayland_protocols_wlr::virtual_pointer::v1::client::{
    zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1, zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1,
};

use super::probe::*;
use crate::fixture::*;

fn mouse(probe: &mut Probe) -> ZwlrVirtualPointerV1 {
    probe.bind::<ZwlrVirtualPointerManagerV1>().create_virtual_pointer(None, &probe.qh, ())
}

fn region(probe: &mut Probe, rect: Rect) -> WlRegion {
    let region = probe.bind::<WlCompositor>().create_region(&probe.qh, ());
    region.add(rect.x, rect.y, rect.width, rect.height);
    region
}

/// The screen with its cursor, which `msg screenshot` leaves out.
fn with_cursor(lamina: &Lamina) -> Screenshot {
    lamina.update_scenes();
    assert!(lamina.run("grim -c -l 0 cursor.png").status.success());
    Screenshot::load(lamina.path("cursor.png"))
}

#[test]
fn there_is_no_cursor_until_a_mouse_moves_and_a_touch_hides_it() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let covered = || 800 * 600 - with_cursor(&lamina).count(RED);
    assert_eq!((covered(), app.pointing().len()), (0, 0));
    lamina.msg("input move 400 300");
    assert!(covered() > 0);
    lamina.msg("input tap 100 100");
    assert_eq!(covered(), 0);
    assert_eq!(app.pointing(), ["enter 400,300", "leave"]);
}

#[test]
fn only_the_client_under_the_pointer_chooses_the_cursor() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.msg("input move 400 300");
    let arrow = with_cursor(&lamina);
    let mut stranger = Probe::new(lamina.client());
    stranger.pointer.set_cursor(0, None, 0, 0);
    stranger.roundtrip();
    assert!(with_cursor(&lamina) == arrow);

    let cursor = app.surface();
    app.pointer.set_cursor(0, Some(&cursor), 10, 10);
    app.paint(&cursor, 20, 20, BLUE);
    let shot = with_cursor(&lamina);
    assert_eq!((shot.pixel(390, 290), shot.count(BLUE)), (BLUE, 400));
    cursor.offset(5, 0);
    cursor.commit();
    app.roundtrip();
    assert_eq!([394, 395].map(|x| with_cursor(&lamina).pixel(x, 290)), [RED, BLUE]);

    app.bind::<WpCursorShapeManagerV1>().get_pointer(&app.pointer, &app.qh, ()).set_shape(0, Shape::Text);
    app.roundtrip();
    let beam = with_cursor(&lamina);
    assert!(beam != arrow && beam.count(BLUE) == 0 && beam.count(RED) < 800 * 600);
}

#[test]
fn a_press_keeps_its_surface_even_as_that_moves() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let frame = Rect::new(100, 100, 200, 200);
    let (mut panel, window) = Probe::with_window(&lamina, WindowType::SYSTEM_DIALOG, frame, Flags::NOT_FOCUSABLE);
    lamina.msg("input move 150 150");
    lamina.msg("input press left");
    lamina.msg("input move 500 500");
    assert_eq!(panel.pointing(), ["enter 50,50", "press", "move 400,400"]);
    window.window.set_offset(200, 100);
    window.window.update();
    assert_eq!(panel.pointing(), ["move 300,400"]);
    assert_eq!(app.pointing(), NOTHING);
    lamina.msg("input release left");
    assert_eq!(panel.pointing(), ["release", "leave"]);
    assert_eq!(app.pointing(), ["enter 500,500"]);
}

#[test]
fn a_still_pointer_follows_subsurfaces_and_input_regions() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    lamina.msg("input move 119.75 110");
    app.pointing();
    let child = app.surface();
    let role = app.bind::<WlSubcompositor>().get_subsurface(&child, &window.surface, &app.qh, ());
    role.set_position(100, 100);
    role.set_desync();
    child.set_input_region(Some(&region(&mut app, Rect::new(0, 0, 20, 20))));
    window.surface.commit();
    app.paint(&child, 50, 50, BLUE);
    assert_eq!(app.pointing(), ["leave", "enter 20,10"]);
    role.set_position(99, 100);
    window.surface.commit();
    assert_eq!(app.pointing(), ["leave", "enter 120,110"]);
}

#[test]
fn input_is_mapped_into_an_app_that_is_scaled_to_fit() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    app.paint(&window.surface, 1600, 1200, RED);
    lamina.msg("input click 100 200");
    assert_eq!(app.pointing(), ["enter 200,400", "press", "release"]);
    lamina.msg("input tap 300 50");
    assert_eq!(app.touches(), ["down 0 600,100", "up 0"]);
}

#[test]
fn a_virtual_mouse_clicks_scrolls_and_crosses_displays() {
    let lamina = Lamina::builder().output("800x600").output("400x300").start();
    let (mut far, window) = Probe::with_app(&lamina, "far");
    lamina.msg("move-to-display next");
    far.roundtrip();
    far.draw_toplevel(&window, RED);
    let mouse = mouse(&mut far);
    mouse.motion_absolute(0, 700, 500, 1200, 600);
    // Below the small display there is nothing to cross to.
    mouse.motion(0, 500.0, 0.0);
    mouse.frame();
    assert_eq!(far.pointing(), NOTHING);
    mouse.motion(0, 0.0, -400.0);
    mouse.motion(0, 50.0, 0.0);
    mouse.button(0, 0x110, ButtonState::Pressed);
    mouse.axis_source(AxisSource::Wheel);
    mouse.axis_discrete(0, Axis::VerticalScroll, 15.0, 1);
    mouse.frame();
    mouse.destroy();
    assert_eq!(far.pointing(), ["enter 50,100", "press", "wheel 120", "scroll 15", "release", "leave"]);
}

#[test]
fn a_blocked_client_outlives_a_busy_mouse() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let mut driver = Probe::new(lamina.client());
    let mouse = mouse(&mut driver);
    for _ in 0..600 {
        (0..100).for_each(|step| {
            mouse.motion_absolute(0, 100 + step, 100, 800, 600);
            mouse.frame();
        });
        driver.roundtrip();
    }
    let events = app.pointing();
    assert!(events.len() < 30_000, "{} events were queued", events.len());
    lamina.msg("input click 5 5");
    assert!(app.pointing().ends_with(&["move 5,5", "press", "release"].map(String::from)));
}

#[test]
fn a_locked_pointer_gives_relative_motion_and_ends_at_its_hint() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let mouse = mouse(&mut app);
    let relative = app.bind::<ZwpRelativePointerManagerV1>().get_relative_pointer(&app.pointer, &app.qh, ());
    lamina.msg("input move 400 300");
    let constraints = app.bind::<ZwpPointerConstraintsV1>();
    let lock = constraints.lock_pointer(&window.surface, &app.pointer, None, Lifetime::Oneshot, &app.qh, ());
    app.wait_event(&lock, |event| matches!(event, locked::Event::Locked));
    mouse.motion(0, 30.0, -5.0);
    mouse.frame();
    app.wait_event(&relative, |event| matches!(event, relative::Event::RelativeMotion { dx: 30.0, dy: -5.0, .. }));
    assert_eq!(app.pointing(), ["enter 400,300"]);
    lock.set_cursor_position_hint(10.0, 20.0);
    window.surface.commit();
    lock.destroy();
    assert_eq!(app.pointing(), ["move 10,20"]);
}

#[test]
fn only_the_app_in_use_warps_the_pointer_by_request_or_by_a_brief_lock() {
    use wayland_protocols::wp::pointer_warp::v1::client::wp_pointer_warp_v1::WpPointerWarpV1;
    let lamina = Lamina::start();
    let (mut behind, hidden) = Probe::with_app(&lamina, "behind");
    let (mut app, window) = Probe::with_app(&lamina, "app");
    lamina.msg("input move 400 300");
    app.pointing();
    let constraints = app.bind::<ZwpPointerConstraintsV1>();
    let lock = constraints.lock_pointer(&window.surface, &app.pointer, None, Lifetime::Oneshot, &app.qh, ());
    lock.set_cursor_position_hint(10.0, 20.0);
    window.surface.commit();
    lock.destroy();
    assert_eq!(app.pointing(), ["move 10,20"]);
    let warp = app.bind::<WpPointerWarpV1>();
    for (x, expected) in [(30.0, &["move 30,40"][..]), (9000.0, &[])] {
        warp.warp_pointer(&window.surface, &app.pointer, x, 40.0, app.serial);
        assert_eq!(app.pointing(), expected);
    }
    behind.bind::<WpPointerWarpV1>().warp_pointer(&hidden.surface, &behind.pointer, 1.0, 1.0, behind.serial);
    behind.roundtrip();
    assert_eq!(app.pointing(), NOTHING);
}

#[test]
fn a_press_that_opens_a_menu_slides_into_it_and_back() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    lamina.msg("input move 50 50");
    lamina.msg("input press left");
    app.pointing();
    let positioner = app.positioner(Rect::new(100, 100, 100, 100));
    let menu = app.new_popup(Some(&window.xdg), &positioner);
    menu.popup.grab(&app.seat, app.serial);
    app.draw_popup(&menu, GREEN);
    lamina.outlast(std::time::Duration::from_millis(300));
    // A key in between lets go of nothing.
    for step in ["move 110 120", "key a", "move 60 50", "move 130 140", "release left"] {
        lamina.msg(&format!("input {step}"));
    }
    assert_eq!(
        app.pointing(),
        ["leave", "enter 10,20", "leave", "enter 60,50", "leave", "enter 30,40", "press", "release"]
    );

    // A slider in a menu keeps a press that began on it.
    for step in ["press left", "move 50 50", "release left"] {
        lamina.msg(&format!("input {step}"));
    }
    assert_eq!(app.pointing()[..3], ["press", "move -50,-50", "release"]);
}

#[test]
fn a_busy_app_is_still_asked_for_a_paste_but_not_without_end() {
    use std::os::fd::AsFd;
    use wayland_client::protocol::{wl_data_device_manager::WlDataDeviceManager, wl_data_source};
    use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_device_v1::Event;
    use wayland_protocols_wlr::data_control::v1::client::zwlr_data_control_manager_v1::ZwlrDataControlManagerV1;
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let manager = app.bind::<WlDataDeviceManager>();
    let source = manager.create_data_source(&app.qh, ());
    source.offer("text/plain".into());
    manager.get_data_device(&app.seat, &app.qh, ()).set_selection(Some(&source), app.serial);
    app.roundtrip();
    let mut driver = Probe::new(lamina.client());
    let mouse = mouse(&mut driver);
    for step in 0..20_000 {
        mouse.motion_absolute(0, 100 + step % 100, 100, 800, 600);
        mouse.frame();
        (step % 100 == 0).then(|| driver.roundtrip());
    }
    let device = driver.bind::<ZwlrDataControlManagerV1>().get_data_device(&driver.seat, &driver.qh, ());
    let offer = driver.wait_event(&device, |event| if let Event::Selection { id } = event { id.clone() } else { None });
    for _ in 0..300 {
        offer.receive("text/plain".into(), memory_file(b"").as_fd());
        driver.roundtrip();
    }
    app.roundtrip();
    let asked = app.events(&source).iter().filter(|event| matches!(event, wl_data_source::Event::Send { .. })).count();
    assert!((1..100).contains(&asked), "{asked}");
}

#[test]
fn a_confined_pointer_slides_along_the_wall_until_the_screen_locks() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let (mouse, area) = (mouse(&mut app), region(&mut app, Rect::new(100, 100, 100, 100)));
    let constraints = app.bind::<ZwpPointerConstraintsV1>();
    let pen =
        constraints.confine_pointer(&window.surface, &app.pointer, Some(&area), Lifetime::Persistent, &app.qh, ());
    lamina.msg("input move 50 50");
    app.roundtrip();
    assert!(app.events(&pen).is_empty());
    lamina.msg("input move 150 150");
    app.pointing();
    mouse.motion(0, -500.0, 20.0);
    mouse.frame();
    assert_eq!(app.pointing(), ["move 100,170"]);

    lamina.msg("input press left");
    let mut locker = Probe::new(lamina.client());
    let _lock = locker.lock(BLUE);
    lamina.msg("input release left");
    lamina.msg("input move 700 500");
    assert_eq!(app.pointing(), ["press", "leave"]);
    assert!(matches!(app.events(&pen)[..], [confined::Event::Confined, confined::Event::Unconfined]));
    assert_eq!(locker.pointing(), ["enter 100,170", "move 700,500"]);
}

#[test]
fn a_live_press_moves_a_window_and_a_stale_one_does_not() {
    let lamina = Lamina::with_config(FREEFORM);
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let corner = || lamina.wait_for_window(|window| window.app_id == "app").frame.origin();
    let start = corner();
    for (down, slide, up) in [("move", "move", "release left"), ("down 1", "slide 1", "up 1")] {
        let from = corner();
        lamina.msg(&format!("input {down} {} {}", from.x + 10, from.y + 10));
        if down == "move" {
            lamina.msg("input press left");
        }
        app.pointing();
        app.touches();
        window.toplevel._move(&app.seat, app.serial);
        app.roundtrip();
        lamina.msg(&format!("input {slide} {} {}", from.x + 40, from.y + 30));
        lamina.msg(&format!("input {up}"));
    }
    window.toplevel._move(&app.seat, app.serial);
    app.roundtrip();
    lamina.msg("input move 5 5");
    assert_eq!((corner().x - start.x, corner().y - start.y), (60, 40));
}

#[test]
fn the_cursor_goes_with_the_last_mouse_that_moved_it() {
    let lamina = Lamina::start();
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let has_cursor = || with_cursor(&lamina).count(RED) < 800 * 600;
    let manager = app.bind::<ZwlrVirtualPointerManagerV1>();
    let [first, second, _unused] = [(); 3].map(|()| manager.create_virtual_pointer(None, &app.qh, ()));
    for mouse in [&first, &second] {
        mouse.motion(0, 5.0, 5.0);
        mouse.frame();
    }
    for (mouse, stays) in [(first, true), (second, false)] {
        mouse.destroy();
        app.roundtrip();
        assert_eq!(has_cursor(), stays);
    }
}

#[test]
fn the_cursor_can_hide_while_the_mouse_rests() {
    let lamina = Lamina::with_config("[input]\nhide-cursor-after = 1");
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let has_cursor = || with_cursor(&lamina).count(RED) < 800 * 600;
    for _ in 0..2 {
        lamina.wait_for("the cursor to show", || {
            lamina.msg("input move 400 300");
            has_cursor()
        });
        lamina.wait_for("the cursor to hide", || !has_cursor());
    }
    assert_eq!(app.pointing(), ["enter 400,300"]);
}
