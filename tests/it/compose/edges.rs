//! What lies partly or wholly off the panel.

use lamina::compose::{self, Composer, Content, Item, ItemKey, Outcome, Role, Scene, ScreenConfig, plain_output};
use lamina::wm::{DisplayId, Effect, Rect, Rotation, Size, WindowId};
use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_pointer;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::copy::{ScreenCopy, ZwlrScreencopyManagerV1, grab};
use super::*;

/// Rotations and scales.
const DISPLAYS: [(i32, i32); 4] = [(0, 1), (90, 2), (180, 2), (270, 1)];
/// The side of a picture, in logical pixels.
const SIDE: i32 = 20;

/// Calls `check` with each renderer on each display, and with the display's scale and logical size.
fn on_every_display(check: impl Fn(&Lamina, &mut Client, &WlSurface, i32, (i32, i32))) {
    for renderer in RENDERERS {
        for (rotation, scale) in DISPLAYS {
            println!("{renderer}, turned by {rotation}, at scale {scale}");
            let lamina = small(renderer, &format!("[[display]]\nname = '*'\nrotation = {rotation}\nscale = {scale}"));
            let mut client = lamina.client();
            let app = client.toplevel("app", WHITE);
            let size = client.configured_size(&app);
            // Otherwise the window would shrink to take in its subsurfaces.
            app.xdg.set_window_geometry(0, 0, size.0, size.1);
            check(&lamina, &mut client, &app.surface, scale, size);
        }
    }
}

/// Every pair of a place across and a place down.
fn grid<const N: usize>(places: impl Fn(i32) -> [i32; N], (width, height): (i32, i32)) -> Vec<(i32, i32)> {
    places(width).into_iter().flat_map(|x| places(height).map(|y| (x, y))).collect()
}

/// Checks how much shows of each quarter of a picture whose top left is at `x`, `y`.
#[track_caller]
fn assert_cut(shot: &Screenshot, (x, y): (i32, i32), scale: i32, (width, height): (i32, i32)) {
    let expected = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(across, down)| {
        let quarter = Rect::new(x + across * SIDE / 2, y + down * SIDE / 2, SIDE / 2, SIDE / 2);
        let shown = quarter.intersection(Rect::new(0, 0, width, height));
        (shown.width * shown.height * scale * scale) as usize
    });
    assert_eq!(QUARTERS.map(|color| shot.count(color)), expected, "at {x},{y}");
    assert_eq!(shot.count(WHITE), 200 * 100 - expected.iter().sum::<usize>(), "at {x},{y}");
}

#[test]
fn a_cursor_is_cut_by_every_edge_and_corner() {
    on_every_display(|lamina, client, app, scale, size| {
        let pointer = client.bind::<WlSeat>().get_pointer(&client.qh, ());
        client.roundtrip();
        lamina.msg("input move 25 25");
        let serial = client.wait_event(&pointer, |event| match event {
            wl_pointer::Event::Enter { serial, .. } => Some(*serial),
            _ => None,
        });
        let cursor = client.surface();
        pointer.set_cursor(serial, Some(&cursor), SIDE / 2, SIDE / 2);
        cursor.set_buffer_scale(scale);
        attach_quarters(client, &cursor, (SIDE * scale, SIDE * scale));
        client.wait_frame(&cursor);
        let output = client.bind::<WlOutput>();
        for (x, y) in grid(|length| [3, 25, length - 4], size) {
            lamina.msg(&format!("input move {x} {y}"));
            client.wait_frame(app);
            assert_cut(&ScreenCopy::of(client, &output, true).take(client), (x - SIDE / 2, y - SIDE / 2), scale, size);
        }

        // The edges of a region cut it too. This one holds only a part of the top left quarter.
        lamina.msg("input move 25 25");
        client.wait_frame(app);
        let manager = client.bind::<ZwlrScreencopyManagerV1>();
        let frame = manager.capture_output_region(1, &output, 17, 17, 6, 6, &client.qh, ());
        assert_eq!(ScreenCopy::with_frame(client, frame).take(client).count(RED), (36 * scale * scale) as usize);
    });
}

#[test]
fn a_surface_is_cut_by_every_edge_and_corner() {
    on_every_display(|lamina, client, app, scale, size| {
        let (surface, role) = subsurface(client, app, 0, 0);
        surface.set_buffer_scale(scale);
        let straddling = grid(|length| [-7, 15, length - 13], size);
        let outside = [(-SIDE, 0), (size.0, 0), (0, -SIDE), (0, size.1), (-1 << 30, 1 << 30)];
        for (x, y) in straddling.into_iter().chain(outside) {
            role.set_position(x, y);
            attach_quarters(client, &surface, (SIDE * scale, SIDE * scale));
            surface.commit();
            client.wait_frame(app);
            assert_cut(&grab(lamina, client), (x, y), scale, size);
        }
    });
}

#[test]
fn a_surface_may_be_far_larger_than_the_panel() {
    on_every_display(|lamina, client, app, _, _| {
        let (surface, _) = subsurface(client, app, -30_000, -30_000);
        let viewport = client.bind::<WpViewporter>().get_viewport(&surface, &client.qh, ());
        for (side, color) in [(100_000, GREEN), (i32::MAX, BLUE)] {
            viewport.set_destination(side, side);
            client.paint(&surface, 8, 8, color);
            client.wait_frame(app);
            assert_eq!(grab(lamina, client).count(color), 200 * 100, "stretched to {side}");
        }
    });
}

/// The kernel refuses a frame with a damage clip that is empty or lies outside it.
#[test]
fn a_smaller_mode_leaves_no_damage_beyond_the_panel() {
    let (display, frame) = (DisplayId(1), Rect::new(150, 80, 50, 20));
    let output = plain_output("TEST-1".into(), "Test", Size::new(200, 100));
    let item = Item {
        key: ItemKey::Window(WindowId(1)),
        content: Content::Solid { size: frame.size(), color: [1.0; 4] },
        origin: (frame.x.into(), frame.y.into()),
        scale: 1.0,
        alpha: 1.0,
        frame,
        clip: None,
        secure: false,
        enter: Effect::None,
        exit: Effect::None,
        glide: false,
    };
    let mut composer = Composer::default();
    for size in [Size::new(200, 100), Size::new(100, 50)] {
        let config = ScreenConfig {
            role: Role::Panel(output.clone()),
            output: Some(output.clone()),
            flip: false,
            size,
            scale: 1.0,
            rotation: Rotation::Deg0,
            period: ScreenConfig::DEFAULT_PERIOD,
            is_lit: true,
            is_secure: true,
        };
        composer.configure(display, config);
        composer.set_scene(display, Scene { items: vec![item.clone()], ..Scene::default() });
        let frame = composer.begin_frame(&output).unwrap();
        assert_eq!(frame.damage(), [Rect::from_size(size)]);
        frame.finish(Outcome::Timed);
        composer.tick(compose::now() + std::time::Duration::from_secs(1));
    }
}
