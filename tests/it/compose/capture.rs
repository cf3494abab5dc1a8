//! wlr-screencopy and ext-image-copy-capture.

use wayland_client::WEnum;
use wayland_client::protocol::wl_output::WlOutput;

use super::copy::*;
use super::*;

fn no_options() -> ext_manager::Options {
    ext_manager::Options::empty()
}

#[test]
fn a_region_is_given_in_logical_coordinates() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "[[display]]\nname = '*'\nrotation = 90\nscale = 2");
        let mut client = lamina.client();
        let app = client.toplevel("app", WHITE);
        app.surface.set_buffer_scale(2);
        attach_quarters(&mut client, &app.surface, (100, 200));
        client.wait_frame(&app.surface);
        let (manager, output) = (client.bind::<ZwlrScreencopyManagerV1>(), client.bind::<WlOutput>());
        let frame = manager.capture_output_region(0, &output, 25, 0, 999, 50, &client.qh, ());
        let shot = ScreenCopy::with_frame(&mut client, frame).take(&mut client);
        assert_eq!((shot.size(), shot.count(GREEN)), ((100, 50), 100 * 50));

        let outside = manager.capture_output_region(0, &output, i32::MAX, i32::MIN, i32::MAX, -1, &client.qh, ());
        client.wait_event(&outside, |event| matches!(event, wlr_frame::Event::Failed));
    }
}

#[test]
fn a_copy_with_damage_waits_for_a_change_and_says_where() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.wait_frame(&app.surface);
    let output = client.bind::<WlOutput>();
    let [first, second] = [(); 2].map(|()| ScreenCopy::of(&mut client, &output, false));
    first.frame.copy_with_damage(&first.film.buffer);
    first.wait(&mut client);
    client.take_events(&second.frame);
    second.frame.copy_with_damage(&second.film.buffer);
    client.wait_frame(&app.surface);
    assert!(client.events(&second.frame).is_empty());

    app.surface.attach(Some(&client.buffer(200, 100, GREEN)), 0, 0);
    app.surface.damage_buffer(20, 30, 10, 5);
    app.surface.commit();
    second.wait(&mut client).assert_pixel(25, 32, GREEN);
    client.wait_event(&second.frame, |event| {
        matches!(event, wlr_frame::Event::Damage { x: 20, y: 30, width: 10, height: 5 })
    });
}

#[test]
fn a_bad_buffer_ends_only_the_recorder() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let (mut wrong, mut short) = (lamina.client(), lamina.client());
        let output = wrong.bind::<WlOutput>();
        let copy = ScreenCopy::of(&mut wrong, &output, false);
        copy.frame.copy(&wrong.buffer(10, 10, RED));
        assert_eq!(wrong.expect_error().code, wlr_frame::Error::InvalidBuffer as u32);

        let mut client = lamina.client();
        client.toplevel("app", RED);
        let output = short.bind::<WlOutput>();
        let copy = ScreenCopy::of(&mut short, &output, false);
        copy.film.file.set_len(0).unwrap();
        copy.frame.copy(&copy.film.buffer);
        assert!(short.try_wait("the error", |_| false).is_err());
        grab(&lamina, &mut client).assert_pixel(0, 0, RED);
    }
}

#[test]
fn a_stream_follows_its_output_until_that_is_unplugged() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    client.wait_frame(&app.surface);
    let source = output_source(&mut client);
    let stream = Stream::of(&mut client, &source, no_options());
    assert_eq!(stream.next(&mut client).bytes()[..4], [0, 0, 255, 255]);

    let (frame, _) = stream.request(&mut client);
    client.wait_frame(&app.surface);
    assert!(client.events(&frame).is_empty());
    lamina.reconfigure("[[display]]\nname = '*'\nmode = '120x80'");
    let has_failed =
        |why| move |event: &_| matches!(event, ext_frame::Event::Failed { reason } if *reason == WEnum::Value(why));
    client.wait_event(&frame, has_failed(ext_frame::FailureReason::BufferConstraints));
    frame.destroy();
    assert_eq!(stream.next(&mut client).develop().size(), (120, 80));

    lamina.msg("plug 200x100");
    lamina.msg("unplug HEADLESS-1");
    client.wait_event(&stream.0, |event| matches!(event, ext_session::Event::Stopped));
    let (frame, _) = stream.request(&mut client);
    client.wait_event(&frame, has_failed(ext_frame::FailureReason::Stopped));
}

#[test]
fn a_hidden_toplevel_can_be_streamed() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let hidden = client.toplevel("hidden", RED);
        client.toplevel("front", BLUE);
        let source = toplevel_source(&mut client, "hidden");
        let stream = Stream::of(&mut client, &source, no_options());
        assert_eq!(stream.next(&mut client).develop().count(RED), 200 * 100);
        client.paint(&hidden.surface, 200, 100, GREEN);
        wait_for("the new picture", || stream.next(&mut client).develop().count(GREEN) == 200 * 100);
        grab(&lamina, &mut client).assert_pixel(100, 50, BLUE);
        hidden.toplevel.destroy();
        client.wait_event(&stream.0, |event| matches!(event, ext_session::Event::Stopped));
    }
}

#[test]
fn misuse_of_a_stream_is_a_protocol_error() {
    let lamina = small("software", "");
    let misuse = |act: fn(&Stream, ext_frame::ExtImageCopyCaptureFrameV1, &mut Client)| {
        let mut client = lamina.client();
        let source = output_source(&mut client);
        let stream = Stream::of(&mut client, &source, no_options());
        act(&stream, stream.0.create_frame(&client.qh, ()), &mut client);
        client.expect_error().code
    };
    assert_eq!(misuse(|_, frame, _| frame.capture()), ext_frame::Error::NoBuffer as u32);
    assert_eq!(misuse(|_, frame, _| frame.damage_buffer(0, 0, 0, 1)), ext_frame::Error::InvalidBufferDamage as u32);
    assert_eq!(misuse(|stream, _, client| drop(stream.request(client))), ext_session::Error::DuplicateFrame as u32);
}

#[test]
fn captures_end_with_the_permission() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let (source, output) = (output_source(&mut client), client.bind::<WlOutput>());
    let stream = Stream::of(&mut client, &source, no_options());
    let copy = ScreenCopy::of(&mut client, &output, false);
    lamina.reconfigure("[permissions]\nmode = 'strict'");
    copy.frame.copy(&copy.film.buffer);
    client.wait_event(&copy.frame, |event| matches!(event, wlr_frame::Event::Failed));
    client.wait_event(&stream.0, |event| matches!(event, ext_session::Event::Stopped));
    let globals = lamina.client().globals().to_vec();
    assert!(
        !globals.iter().any(|global| global.interface.contains("capture") || global.interface.contains("screencopy"))
    );
}
