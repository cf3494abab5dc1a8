//! Flipped displays, and displays that show another.

use wayland_client::protocol::wl_output::WlOutput;

use super::copy::ScreenCopy;
use super::*;

/// A display's pixels as they lie on its panel.
fn panel(client: &mut Client, index: usize, with_cursor: bool) -> Screenshot {
    let output = client.bind_all::<WlOutput>(4).remove(index);
    ScreenCopy::of(client, &output, with_cursor).take(client)
}

#[test]
fn a_flipped_panel_is_mirrored_and_its_captures_are_not() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "[[display]]\nname = '*'\nflip = true");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        for (transform, size, on_panel) in [
            ("", (200, 100), [GREEN, RED, YELLOW, BLUE]),
            ("flipped-90", (100, 200), [RED, BLUE, GREEN, YELLOW]),
            ("flipped-180", (200, 100), [BLUE, YELLOW, RED, GREEN]),
            ("flipped-270", (100, 200), [YELLOW, GREEN, BLUE, RED]),
            ("normal", (200, 100), QUARTERS),
        ] {
            if !transform.is_empty() {
                assert!(lamina.run(&format!("wlr-randr --output HEADLESS-1 --transform {transform}")).status.success());
                assert!(lamina.run("wlr-randr").stdout.contains(&format!("Transform: {transform}\n")));
                client.draw_toplevel(&app, WHITE);
            }
            attach_quarters(&mut client, &app.surface, size);
            client.wait_frame(&app.surface);
            assert_eq!(quarters_at(&panel(&mut client, 0, false), (0, 0), (200, 100)), on_panel, "{transform}");
            assert_eq!(quarters_at(&lamina.screenshot(), (0, 0), size), QUARTERS, "{transform}");
            assert!(lamina.run("grim shot.png").status.success());
            assert_eq!(quarters_at(&Screenshot::load(lamina.path("shot.png")), (0, 0), size), QUARTERS, "{transform}");
        }
    }
}

#[test]
fn a_mirror_fits_its_source_and_follows_its_frames_and_cursor() {
    for renderer in RENDERERS {
        let config = "[[display]]\nname = 'HEADLESS-2'\nmirror = 'HEADLESS-1'\nflip = true";
        let lamina = Lamina::builder().output("200x100").output("100x100").renderer(renderer).config(config).start();
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        attach_quarters(&mut client, &app.surface, (200, 100));
        client.wait_frame(&app.surface);
        let shot = panel(&mut client, 1, true);
        assert_eq!(quarters_at(&shot, (0, 25), (100, 50)), [GREEN, RED, YELLOW, BLUE]);
        assert_eq!([shot.pixel(50, 20), shot.pixel(50, 80)], [BLACK; 2]);

        client.paint(&app.surface, 200, 100, GREEN);
        lamina.wait_for("the next frame", || panel(&mut client, 1, true).count(GREEN) == 100 * 50);
        lamina.msg("input move 100 50");
        lamina.wait_for("the cursor", || panel(&mut client, 1, true).count(GREEN) < 100 * 50);
    }
}
