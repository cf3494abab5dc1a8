//! GLES 2 with no instancing, as Mali-400, VideoCore IV and Vivante have it; and buffers that suit a panel.

use wayland_client::protocol::wl_output::Transform;
use wayland_client::protocol::wl_surface;

use super::copy::grab;
use super::*;

fn on_gles_2(size: &str) -> Lamina {
    let builder = Lamina::builder().output(size).renderer("gles").env("MESA_GLES_VERSION_OVERRIDE", "2.0");
    builder.env("MESA_EXTENSION_OVERRIDE", "-GL_EXT_instanced_arrays -GL_EXT_draw_instanced").start()
}

#[test]
fn a_layer_that_is_cut_into_many_rectangles_is_drawn_whole() {
    let lamina = on_gles_2("200x100");
    let mut client = lamina.client();
    let app = client.toplevel("app", BLUE);
    for step in 0..12 {
        let (surface, _) = subsurface(&mut client, &app.surface, 3 + step * 16, 2 + step * 7);
        attach(&mut client, &surface, (9, 5), |_, _| RED);
        surface.commit();
    }
    client.wait_frame(&app.surface);
    for shot in [grab(&lamina, &mut client), lamina.screenshot()] {
        assert_eq!((shot.count(RED), shot.count(BLUE)), (12 * 45, 200 * 100 - 12 * 45));
    }
}

#[test]
fn every_pixel_of_a_wide_texture_is_told_from_its_neighbour() {
    let lamina = on_gles_2("3000x8");
    let mut client = lamina.client();
    let app = client.toplevel("app", WHITE);
    attach(&mut client, &app.surface, (3000, 8), |x, _| [RED, BLUE][x as usize % 2]);
    client.wait_frame(&app.surface);
    let shot = grab(&lamina, &mut client);
    assert!(shot.pixels().enumerate().all(|(at, pixel)| is_near(pixel, [RED, BLUE][at % 2], 2)));
}

#[test]
fn a_buffer_with_the_preferred_transform_lies_as_the_panel_does() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", WHITE);
    for (degrees, wanted) in
        [(90, Transform::_270), (180, Transform::_180), (270, Transform::_90), (0, Transform::Normal)]
    {
        client.clear_events();
        lamina.msg(&format!("rotate {degrees}"));
        client.wait_event(&app.surface, |event| {
            matches!(event, wl_surface::Event::PreferredBufferTransform { transform } if *transform == wayland_client::WEnum::Value(wanted))
        });
        client.draw_toplevel(&app, WHITE);
        app.surface.set_buffer_transform(wanted);
        attach_quarters(&mut client, &app.surface, (200, 100));
        client.wait_frame(&app.surface);
        assert_eq!(quarters_at(&grab(&lamina, &mut client), (0, 0), (200, 100)), QUARTERS, "at {degrees}");
    }
}
