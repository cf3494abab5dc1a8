//! Commits that change only pixels, which take a short way, and what `lamina msg frames` says of them.

use lamina::control::FrameReport;
use wayland_client::protocol::wl_buffer::{self, WlBuffer};
use wayland_protocols::wp::viewporter::client::wp_viewporter::WpViewporter;

use super::*;

fn frames(lamina: &Lamina) -> Vec<FrameReport> {
    serde_json::from_str(&lamina.msg("frames --json")).unwrap()
}

fn show(client: &mut Client, surface: &WlSurface, buffer: &WlBuffer) {
    surface.attach(Some(buffer), 0, 0);
    surface.damage_buffer(0, 0, i32::MAX, i32::MAX);
    client.wait_frame(surface);
}

#[test]
fn two_buffers_take_turns_and_each_is_released_once() {
    for renderer in RENDERERS {
        let lamina = small(renderer, "");
        let mut client = lamina.client();
        let app = client.toplevel("app", RED);
        let buffers = [GREEN, BLUE].map(|color| (client.buffer(200, 100, color), color));
        show(&mut client, &app.surface, &buffers[1].0);
        for turn in 0..6 {
            let [(shown, color), (spare, _)] = [turn, turn + 1].map(|index| &buffers[index % 2]);
            show(&mut client, &app.surface, shown);
            client.wait_event(spare, |event| matches!(event, wl_buffer::Event::Release));
            lamina.screenshot().assert_pixel(100, 50, *color);
            client.roundtrip();
            assert_eq!([spare, shown].map(|buffer| client.take_events(buffer).len()), [1, 0]);
        }
    }
}

#[test]
fn a_client_that_asks_for_no_callback_gets_its_buffer_back() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let buffers = [GREEN, BLUE].map(|color| client.buffer(200, 100, color));
    show(&mut client, &app.surface, &buffers[0]);
    app.surface.attach(Some(&buffers[1]), 0, 0);
    app.surface.commit();
    client.wait_event(&buffers[0], |event| matches!(event, wl_buffer::Event::Release));
}

#[test]
fn only_the_damage_is_drawn_in_either_space() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    app.surface.set_buffer_scale(2);
    let buffer = client.buffer(400, 200, GREEN);
    show(&mut client, &app.surface, &buffer);
    for damage in [WlSurface::damage, |it: &WlSurface, x, y, w, h| it.damage_buffer(2 * x, 2 * y, 2 * w, 2 * h)] {
        let before = frames(&lamina).len();
        app.surface.attach(Some(&buffer), 0, 0);
        damage(&app.surface, 20, 20, 10, 10);
        client.wait_frame(&app.surface);
        let drawn = lamina.wait_for("the frame", || frames(&lamina).get(before).cloned());
        assert!((100..=200).contains(&drawn.damaged_pixels), "{drawn:?}");
        assert!(!drawn.animating && drawn.draw_calls == 0 && drawn.uploaded_bytes == 0, "{drawn:?}");
    }
}

#[test]
fn whatever_else_waits_for_the_commit_takes_effect_with_it() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let (child, role) = subsurface(&mut client, &app.surface, 0, 0);
    role.set_desync();
    let viewport = client.bind::<WpViewporter>().get_viewport(&child, &client.qh, ());
    let [red, green, blue, large] = [(200, 100, RED), (10, 10, GREEN), (10, 10, BLUE), (30, 30, BLUE)]
        .map(|(width, height, color)| client.buffer(width, height, color));
    let patch = |color| lamina.screenshot().patch_of(color).map(|it| (it.x, it.width));
    show(&mut client, &app.surface, &red);
    (0..2).for_each(|_| show(&mut client, &child, &green));

    show(&mut client, &child, &large);
    assert_eq!(patch(BLUE), Some((0, 30)), "a buffer of another size");
    viewport.set_destination(20, 20);
    show(&mut client, &child, &large);
    assert_eq!(patch(BLUE), Some((0, 20)), "a viewport");
    show(&mut client, &app.surface, &red);
    role.set_position(50, 0);
    show(&mut client, &app.surface, &red);
    assert_eq!(patch(BLUE), Some((50, 20)), "a subsurface's position");

    show(&mut client, &child, &blue);
    role.set_sync();
    for _ in 0..3 {
        child.attach(Some(&green), 0, 0);
        child.damage_buffer(0, 0, 10, 10);
        child.commit();
        client.roundtrip();
    }
    assert_eq!(patch(GREEN), None, "a synchronised subsurface waits for its parent");
    show(&mut client, &app.surface, &red);
    assert_eq!(patch(GREEN), Some((50, 20)));

    role.set_desync();
    show(&mut client, &child, &green);
    child.attach(None, 0, 0);
    child.commit();
    client.roundtrip();
    assert_eq!(patch(GREEN), None, "no buffer");
}

#[test]
fn gles_counts_its_calls_and_uploads_only_the_damage() {
    let lamina = small("gles", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let buffer = client.buffer(200, 100, GREEN);
    show(&mut client, &app.surface, &buffer);
    app.surface.attach(Some(&buffer), 0, 0);
    app.surface.damage_buffer(20, 20, 10, 10);
    client.wait_frame(&app.surface);
    let last = frames(&lamina).pop().unwrap();
    assert_eq!((last.draw_calls, last.uploaded_bytes), (1, 400));
    assert!(lamina.msg("frames").starts_with("SECOND"));
}

#[test]
fn the_frames_of_a_secure_window_are_not_listed() {
    let lamina = small("software", "[[rule]]\napp-id = 'bank'\nflags = ['secure']");
    let mut client = lamina.client();
    let bank = client.toplevel("bank", RED);
    client.wait_frame(&bank.surface);
    let (before, buffer) = (frames(&lamina), client.buffer(200, 100, GREEN));
    (0..3).for_each(|_| show(&mut client, &bank.surface, &buffer));
    assert_eq!(frames(&lamina), before);
}
