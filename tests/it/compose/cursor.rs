//! The cursor's picture.

use wayland_client::protocol::wl_output::WlOutput;
use wayland_client::protocol::wl_pointer;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::ext::image_copy_capture::v1::client::ext_image_copy_capture_cursor_session_v1::Event;

use super::copy::*;
use super::*;

fn grab_with_cursor(lamina: &Lamina, client: &mut Client) -> Screenshot {
    lamina.update_scenes();
    let output = client.bind::<WlOutput>();
    ScreenCopy::of(client, &output, true).take(client)
}

#[test]
fn without_a_theme_there_is_an_arrow_that_leaves_no_trail() {
    for renderer in RENDERERS {
        let lamina = Lamina::builder().output("200x100").renderer(renderer).env("XCURSOR_PATH", "/nonexistent").start();
        let mut client = lamina.client();
        let app = client.toplevel("app", RED);
        assert_eq!(grab_with_cursor(&lamina, &mut client).count(RED), 200 * 100);
        for x in [20, 120] {
            lamina.msg(&format!("input move {x} 20"));
            client.wait_frame(&app.surface);
            grab_with_cursor(&lamina, &mut client).assert_pixel(x + 2, 28, BLACK);
        }
        grab_with_cursor(&lamina, &mut client).assert_pixel(22, 28, RED);
        assert_eq!(grab(&lamina, &mut client).count(RED), 200 * 100);
    }
}

#[test]
fn a_client_surface_hangs_from_its_hotspot_and_can_be_streamed() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let pointer = client.bind::<WlSeat>().get_pointer(&client.qh, ());
        client.toplevel("app", WHITE);
        lamina.msg("input move 50 50");
        let serial = client.wait_event(&pointer, |event| match event {
            wl_pointer::Event::Enter { serial, .. } => Some(*serial),
            _ => None,
        });
        let cursor = client.surface();
        pointer.set_cursor(serial, Some(&cursor), 4, 6);
        client.paint(&cursor, 10, 10, 0x8000_0080);
        client.wait_frame(&cursor);
        let shot = grab_with_cursor(&lamina, &mut client);
        shot.assert_pixel(46, 44, 0x7f7fff);
        assert_eq!((shot.pixel(45, 43), shot.count(WHITE)), (WHITE, 200 * 100 - 100));

        let source = output_source(&mut client);
        let manager = client.bind::<ext_manager::ExtImageCopyCaptureManagerV1>();
        let session = manager.create_pointer_cursor_session(&source, &pointer, &client.qh, ());
        client.wait_event(&session, |event| matches!(event, Event::Position { x: 50, y: 50 }));
        client.wait_event(&session, |event| matches!(event, Event::Hotspot { x: 4, y: 6 }));
        let picture = Stream(session.get_capture_session(&client.qh, ())).next(&mut client).bytes();
        assert_eq!((picture.len(), &picture[..4]), (400, &[0x80, 0, 0, 0x80][..]));

        pointer.set_cursor(serial, None, 0, 0);
        client.wait_event(&session, |event| matches!(event, Event::Leave));
        assert_eq!(grab_with_cursor(&lamina, &mut client).count(WHITE), 200 * 100);
    }
}
