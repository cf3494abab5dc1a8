//! What ends up on the panel, under both renderers.

use lamina::wm::Rect;
use wayland_client::protocol::wl_output::Transform;
use wayland_client::protocol::{wl_buffer, wl_surface};
use wayland_protocols::wp::alpha_modifier::v1::client::wp_alpha_modifier_v1::WpAlphaModifierV1;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1;
use wayland_protocols::wp::single_pixel_buffer::v1::client::wp_single_pixel_buffer_manager_v1::WpSinglePixelBufferManagerV1;
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::Anchor;

use super::copy::grab;
use super::*;

#[test]
fn layers_stack_and_blend_in_order() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        assert_eq!(lamina.screenshot().count(BLACK), 200 * 100);
        let app = client.toplevel("app", RED);
        let (green, _) = subsurface(&mut client, &app.surface, 10, 10);
        let (blue, blue_role) = subsurface(&mut client, &app.surface, 30, 10);
        client.paint(&green, 40, 40, GREEN);
        client.paint(&blue, 40, 40, BLUE);
        client.wait_frame(&app.surface);
        client.popup(&app.xdg, Rect::new(60, 30, 40, 40), 0x8080_8080);
        client.wait_frame(&app.surface);
        let shot = lamina.screenshot();
        for (x, y, color) in [(5, 5, RED), (15, 15, GREEN), (35, 15, BLUE), (65, 35, 0x8080ff), (90, 60, 0xff8080)] {
            shot.assert_pixel(x, y, color);
        }

        blue_role.place_below(&green);
        client.wait_frame(&app.surface);
        lamina.screenshot().assert_pixel(35, 15, GREEN);
        blue_role.destroy();
        client.roundtrip();
        lamina.wait_for_pixel(55, 15, RED);
    }
}

#[test]
fn a_buffer_of_the_same_size_may_change_its_format() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", RED);
        let (patch, _) = subsurface(&mut client, &app.surface, 0, 0);
        for (color, shown) in [(BLUE, BLUE), (0x8000_0080, 0x7f0080), (GREEN, GREEN)] {
            client.paint(&patch, 20, 20, color);
            client.wait_frame(&app.surface);
            lamina.screenshot().assert_pixel(5, 5, shown);
        }
    }
}

/// The software screenshot is read from the framebuffer, so a mistake in damage tracking shows here.
#[test]
fn frames_drawn_from_damage_equal_a_full_redraw() {
    for rotation in [0, 90] {
        let lamina = small("software", &format!("[[display]]\nname = '*'\nrotation = {rotation}\nscale = 1.25"));
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        let parts: Vec<_> = (0..4).map(|n| subsurface(&mut client, &app.surface, n * 10, n * 10)).collect();
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..12 {
            for _ in 0..4 {
                let (surface, role) = &parts[random.usize(..4)];
                match random.u8(..5) {
                    0 => role.set_position(random.i32(0..50), random.i32(0..50)),
                    1 => role.place_above(&app.surface),
                    2 => surface.attach(None, 0, 0),
                    _ => client.paint(surface, 24, 20, [RED, GREEN, 0x8000_0080][random.usize(..3)]),
                }
                surface.commit();
                client.wait_frame(&app.surface);
            }
            let incremental = grab(&lamina, &mut client);
            // A display that is off keeps no frame, and is drawn afresh for a capture.
            lamina.msg("screen off");
            assert!(incremental == grab(&lamina, &mut client), "stale pixels at rotation {rotation}");
            lamina.msg("screen on");
        }
    }
}

#[test]
fn only_damaged_pixels_are_drawn_and_the_old_buffer_is_released() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let first = client.buffer(200, 100, GREEN);
    app.surface.attach(Some(&first), 0, 0);
    app.surface.damage_buffer(0, 0, 200, 100);
    client.wait_frame(&app.surface);
    app.surface.attach(Some(&client.buffer(200, 100, BLUE)), 0, 0);
    app.surface.damage_buffer(20, 30, 10, 10);
    client.wait_frame(&app.surface);
    let shot = lamina.screenshot();
    assert_eq!((shot.pixel(25, 35), shot.count(BLUE)), (BLUE, 100));
    client.wait_event(&first, |event| matches!(event, wl_buffer::Event::Release));
}

#[test]
fn every_buffer_transform_is_undone() {
    let [a, b, c, d] = QUARTERS;
    let cases = [
        (Transform::Normal, [a, b, c, d]),
        (Transform::_90, [c, a, d, b]),
        (Transform::_180, [d, c, b, a]),
        (Transform::_270, [b, d, a, c]),
        (Transform::Flipped, [b, a, d, c]),
        (Transform::Flipped90, [a, c, b, d]),
        (Transform::Flipped180, [c, d, a, b]),
        (Transform::Flipped270, [d, b, c, a]),
    ];
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        let (surface, _) = subsurface(&mut client, &app.surface, 10, 10);
        let viewport = client.bind::<WpViewporter>().get_viewport(&surface, &client.qh, ());
        surface.set_buffer_scale(2);
        for (transform, expected) in cases {
            surface.set_buffer_transform(transform);
            attach_quarters(&mut client, &surface, (80, 80));
            viewport.set_source(-1.0, -1.0, -1.0, -1.0);
            surface.commit();
            client.wait_frame(&app.surface);
            assert_eq!(
                quarters_at(&grab(&lamina, &mut client), (10, 10), (40, 40)),
                expected,
                "{renderer}, {transform:?}"
            );

            viewport.set_source(20.0, 0.0, 20.0, 20.0);
            surface.commit();
            client.wait_frame(&app.surface);
            assert_eq!(grab(&lamina, &mut client).count(expected[1]), 400, "{renderer}, {transform:?}, cropped");
        }
    }
}

#[test]
fn viewports_single_pixels_and_alpha_modifiers() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        let viewporter = client.bind::<WpViewporter>();
        let (scaled, _) = subsurface(&mut client, &app.surface, 0, 0);
        attach_quarters(&mut client, &scaled, (16, 16));
        viewporter.get_viewport(&scaled, &client.qh, ()).set_destination(80, 40);
        scaled.commit();

        let (flat, _) = subsurface(&mut client, &app.surface, 100, 50);
        let blue = client.bind::<WpSinglePixelBufferManagerV1>().create_u32_rgba_buffer(0, 0, !0, !0, &client.qh, ());
        flat.attach(Some(&blue), 0, 0);
        viewporter.get_viewport(&flat, &client.qh, ()).set_destination(30, 30);
        client.bind::<WpAlphaModifierV1>().get_surface(&flat, &client.qh, ()).set_multiplier(u32::MAX / 2);
        flat.commit();
        client.wait_frame(&app.surface);

        let shot = grab(&lamina, &mut client);
        assert_eq!(quarters_at(&shot, (0, 0), (80, 40)), QUARTERS);
        assert_eq!(shot.count(WHITE), 200 * 100 - 80 * 40 - 30 * 30);
        shot.assert_pixel(129, 79, 0x8080ff);
    }
}

#[test]
fn rotation_turns_the_picture_clockwise_on_the_panel() {
    let [a, b, c, d] = QUARTERS;
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        for (degrees, on_panel) in [(90, [c, a, d, b]), (180, [d, c, b, a]), (270, [b, d, a, c]), (0, QUARTERS)] {
            lamina.msg(&format!("rotate {degrees}"));
            client.draw_toplevel(&app, WHITE);
            let size = if degrees % 180 == 0 { (200, 100) } else { (100, 200) };
            assert_eq!(client.configured_size(&app), size);
            attach_quarters(&mut client, &app.surface, size);
            client.wait_frame(&app.surface);
            assert_eq!(
                quarters_at(&grab(&lamina, &mut client), (0, 0), (200, 100)),
                on_panel,
                "{renderer} at {degrees}"
            );
            let upright = lamina.screenshot();
            assert_eq!((upright.size(), quarters_at(&upright, (0, 0), size)), (size, QUARTERS));
        }
    }
}

#[test]
fn a_fractional_scale_is_sharp_and_leaves_no_gap() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "[[display]]\nname = '*'\nscale = 1.75");
        let mut client = lamina.client();
        let app = client.new_toplevel("app");
        let fractional = client.bind::<WpFractionalScaleManagerV1>().get_fractional_scale(&app.surface, &client.qh, ());
        client.draw_toplevel(&app, WHITE);
        client.wait_event(&fractional, |event| {
            matches!(event, wp_fractional_scale_v1::Event::PreferredScale { scale: 210 })
        });
        client.wait_event(&app.surface, |event| matches!(event, wl_surface::Event::PreferredBufferScale { factor: 2 }));

        let (width, height) = client.configured_size(&app);
        let pixels = |length: i32| (f64::from(length) * 1.75).round() as i32;
        client.bind::<WpViewporter>().get_viewport(&app.surface, &client.qh, ()).set_destination(width, height);
        attach(&mut client, &app.surface, (pixels(width), pixels(height)), |x, y| [RED, BLUE][(x + y) as usize % 2]);
        client.wait_frame(&app.surface);
        let shot = grab(&lamina, &mut client);
        assert_eq!((shot.count(RED), shot.count(BLUE)), (10_000, 10_000), "{renderer}");

        let bar = client.layer(Layer::Top, "bar", GREEN, |layer| {
            layer.set_anchor(Anchor::Right | Anchor::Top | Anchor::Bottom);
            layer.set_size(11, 0);
        });
        client.wait_frame(&bar.surface);
        grab(&lamina, &mut client).assert_pixel(199, 99, GREEN);

        lamina.msg("scale 1.5");
        client.wait_event(&fractional, |event| {
            matches!(event, wp_fractional_scale_v1::Event::PreferredScale { scale: 180 })
        });
    }
}

#[test]
fn a_short_file_ends_only_its_client() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let (mut good, mut bad) = (lamina.client(), lamina.client());
        good.toplevel("good", GREEN);
        let app = bad.toplevel("bad", RED);
        let (buffer, file) = bad.buffer_of(200, 100, Format::Xrgb8888, &[0x40; 200 * 100 * 4]);
        file.set_len(100).unwrap();
        app.surface.attach(Some(&buffer), 0, 0);
        app.surface.damage_buffer(0, 0, 200, 100);
        app.surface.commit();
        assert!(bad.try_wait("the error", |_| false).is_err());
        lamina.wait_for_pixel(50, 50, GREEN);
        good.roundtrip();
    }
}

#[test]
fn absurd_numbers_do_no_harm() {
    const EXTREMES: [i32; 4] = [i32::MIN, -1, 1, i32::MAX];
    for renderer in RENDERERS {
        let lamina = small(renderer, "[[display]]\nname = '*'\nrotation = 270\nscale = 1.5");
        let mut client = lamina.client();
        let app = client.toplevel("app", RED);
        let (part, role) = subsurface(&mut client, &app.surface, 0, 0);
        let viewport = client.bind::<WpViewporter>().get_viewport(&part, &client.qh, ());
        for (a, b) in EXTREMES.into_iter().flat_map(|a| EXTREMES.map(|b| (a, b))) {
            role.set_position(a, a);
            viewport.set_destination(b.max(1), a.max(1));
            for _ in 0..2 {
                part.attach(Some(&client.buffer(8, 8, 0x8000_8000)), 0, 0);
                part.damage(a, a, b, b);
                part.damage_buffer(b, a, a, b);
                part.commit();
                client.wait_frame(&app.surface);
            }
        }
        role.destroy();
        client.draw_toplevel(&app, BLUE);
        lamina.wait_for_pixel(50, 50, BLUE);
    }
}
