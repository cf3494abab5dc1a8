//! Displays as clients see them.

use lamina::protocol::client::lamina_virtual_display_v1::Event as DisplayEvent;
use lamina::protocol::client::lamina_wm_v1::{DisplayFlags, LaminaWmV1};
use wayland_client::WEnum;
use wayland_client::protocol::wl_output::{self, Transform, WlOutput};
use wayland_client::protocol::wl_surface;
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_manager_v1::ZxdgOutputManagerV1;
use wayland_protocols::xdg::xdg_output::zv1::client::zxdg_output_v1::Event as XdgEvent;

use super::copy::{Film, ScreenCopy};
use super::*;

fn output_count(client: &mut Client) -> usize {
    client.roundtrip();
    client.globals().iter().filter(|global| global.interface == "wl_output").count()
}

#[test]
fn the_config_sets_mode_scale_rotation_and_position() {
    let config =
        "[[display]]\nname = 'HEADLESS-2'\nmode = '400x300@30'\nscale = 1.5\nrotation = 90\nposition = [0, 700]";
    let lamina = Lamina::builder().output("200x100").output("100x100").config(config).start();
    let mut client = lamina.client();
    let output = client.bind_all::<WlOutput>(4).remove(1);
    let xdg = client.bind::<ZxdgOutputManagerV1>().get_xdg_output(&output, &client.qh, ());
    client.wait_event(&output, |event| {
        matches!(event, wl_output::Event::Mode { width: 400, height: 300, refresh: 30_000, .. })
    });
    client.wait_event(&output, |event| {
        matches!(event, wl_output::Event::Geometry { transform: WEnum::Value(Transform::_270), .. })
    });
    client.wait_event(&output, |event| matches!(event, wl_output::Event::Scale { factor: 2 }));
    client.wait_event(&xdg, |event| matches!(event, XdgEvent::LogicalSize { width: 200, height: 267 }));
    client.wait_event(&xdg, |event| matches!(event, XdgEvent::LogicalPosition { x: 0, y: 700 }));

    lamina.reconfigure("");
    client.wait_event(&xdg, |event| matches!(event, XdgEvent::LogicalSize { width: 100, height: 100 }));
    lamina.reconfigure("[[display]]\nname = 'HEADLESS-2'\nenabled = false");
    assert_eq!(output_count(&mut client), 1);
    lamina.reconfigure("");
    assert_eq!(output_count(&mut client), 2);
}

#[test]
fn a_surface_is_told_which_output_it_is_on() {
    let lamina = Lamina::builder().output("200x100").output("200x100").start();
    let mut client = lamina.client();
    let outputs = client.bind_all::<WlOutput>(4);
    let app = client.toplevel("app", RED);
    client.wait_event(
        &app.surface,
        |event| matches!(event, wl_surface::Event::Enter { output } if *output == outputs[0]),
    );
    lamina.msg("move-to-display HEADLESS-2");
    client.wait_event(
        &app.surface,
        |event| matches!(event, wl_surface::Event::Leave { output } if *output == outputs[0]),
    );
    client.wait_event(
        &app.surface,
        |event| matches!(event, wl_surface::Event::Enter { output } if *output == outputs[1]),
    );
    lamina.screenshot_of("HEADLESS-2").assert_pixel(100, 50, RED);
    lamina.screenshot_of("HEADLESS-1").assert_pixel(100, 50, BLACK);
}

#[test]
fn windows_and_a_late_bind_outlive_their_output() {
    let lamina = Lamina::builder().output("200x100").output("200x100").start();
    let (mut client, mut late) = (lamina.client(), lamina.client());
    let app = client.toplevel("app", RED);
    lamina.msg("unplug HEADLESS-1");
    let gone = late.bind::<WlOutput>();
    late.bind::<ZxdgOutputManagerV1>().get_xdg_output(&gone, &late.qh, ());
    assert_eq!(output_count(&mut late), 1);
    // The last one leaves its wl_output behind, until another monitor brings its own.
    lamina.msg("unplug HEADLESS-2");
    assert_eq!((output_count(&mut late), lamina.screenshot().pixel(100, 50)), (1, RED));
    client.wait_frame(&app.surface);

    assert_eq!(lamina.msg("plug 200x100"), "HEADLESS-1");
    lamina.wait_for_pixel(100, 50, RED);
    assert!(lamina.run("wayland-info").stdout.contains("HEADLESS-1") && output_count(&mut late) == 1);
    assert!(lamina.try_msg("plug 99999x1").is_err() && lamina.try_msg("unplug DP-1").is_err());
}

#[test]
fn a_private_display_is_hidden_from_other_programs() {
    let lamina = small("software", "");
    let mut owner = lamina.client();
    let wm = owner.bind::<LaminaWmV1>();
    wm.create_virtual_display(64, 64, DisplayFlags::Private, None, &owner.qh, ());
    assert_eq!(output_count(&mut owner), 2);
    let seen = || lamina.run("wayland-info").stdout.matches("interface: 'wl_output'").count();
    assert_eq!(seen(), 1);
    let public = wm.create_virtual_display(64, 64, DisplayFlags::Presentation, None, &owner.qh, ());
    assert_eq!((output_count(&mut owner), seen()), (3, 2));
    public.destroy();
    assert_eq!((output_count(&mut owner), seen()), (2, 1));
}

#[test]
fn a_mirror_shows_its_display_scaled_to_fit() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        attach_quarters(&mut client, &app.surface, (200, 100));
        client.wait_frame(&app.surface);
        let wm = client.bind::<LaminaWmV1>();
        let mirror =
            wm.create_virtual_display(100, 100, DisplayFlags::Private, Some("HEADLESS-1".into()), &client.qh, ());
        client.roundtrip();
        lamina.update_scenes();
        let output = client.bind_all::<WlOutput>(4).remove(1);
        let [first, second] = [(); 2].map(|()| ScreenCopy::of(&mut client, &output, false));
        first.frame.copy_with_damage(&first.film.buffer);
        let shot = first.wait(&mut client);
        assert_eq!((quarters_at(&shot, (0, 25), (100, 50)), shot.count(BLACK)), (QUARTERS, 100 * 50));

        second.frame.copy_with_damage(&second.film.buffer);
        client.paint(&app.surface, 200, 100, GREEN);
        assert_eq!(second.wait(&mut client).count(GREEN), 100 * 50);

        let film = Film::new(&mut client, (40, 20), Format::Argb8888);
        mirror.capture(&film.buffer);
        client.wait_event(&mirror, |event| matches!(event, DisplayEvent::Captured { success: 1 }));
        film.develop().assert_pixel(20, 10, GREEN);
    }
}

#[test]
fn a_back_end_that_cannot_start_says_why_and_what_to_do() {
    let home = Home::default();
    for (display, arguments, cause) in [
        ("", "--backend winit", "no desktop"),
        ("missing", "--backend winit", "cannot open a window"),
        ("", "--backend headless --output 0x5", "from 1 to 8192"),
    ] {
        let mut command = home.command(BINARY);
        command.env("WAYLAND_DISPLAY", display).args(arguments.split(' '));
        let finished = Guest::spawn(&mut command).wait();
        assert!(!finished.status.success() && finished.stderr.contains(cause), "{finished:?}");
        assert!(finished.stderr.trim().lines().count() <= 3, "{finished:?}");
    }
}
