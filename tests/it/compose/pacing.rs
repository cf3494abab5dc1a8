//! Frame callbacks, presentation feedback and rest.

use std::time::{Duration, Instant};

use wayland_client::protocol::wl_callback;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols::wp::commit_timing::v1::client::wp_commit_timing_manager_v1::WpCommitTimingManagerV1;
use wayland_protocols::wp::fifo::v1::client::wp_fifo_manager_v1::WpFifoManagerV1;
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;
use wayland_protocols::wp::presentation_time::client::wp_presentation_feedback::{Event, WpPresentationFeedback};

use super::*;

/// Commits, and gives the time in the frame callback, in milliseconds.
fn frame_time(client: &mut Client, surface: &WlSurface) -> u32 {
    let callback = surface.frame(&client.qh, ());
    surface.commit();
    client.wait_event(&callback, |event| match event {
        wl_callback::Event::Done { callback_data } => Some(*callback_data),
        _ => None,
    })
}

#[test]
fn empty_commits_cannot_outrun_the_display() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let times: Vec<_> = (0..22).map(|_| frame_time(&mut client, &app.surface)).collect();
    assert!(times[21].wrapping_sub(times[0]) >= 20 * 16, "{times:?}");
}

#[test]
fn a_hidden_window_is_answered_once_a_second() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let hidden = client.toplevel("hidden", RED);
    let front = client.toplevel("front", GREEN);
    client.wait_frame(&front.surface);
    let first = frame_time(&mut client, &hidden.surface);
    assert!(frame_time(&mut client, &hidden.surface).wrapping_sub(first) >= 990);

    lamina.msg("screen off");
    let first = frame_time(&mut client, &front.surface);
    assert!(frame_time(&mut client, &front.surface).wrapping_sub(first) >= 990);
}

#[test]
fn a_parent_under_its_own_subsurface_keeps_the_pace() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let (cover, _) = subsurface(&mut client, &app.surface, 0, 0);
    client.paint(&cover, 200, 100, GREEN);
    client.wait_frame(&app.surface);
    let (of_cover, of_parent) = (cover.frame(&client.qh, ()), app.surface.frame(&client.qh, ()));
    cover.commit();
    app.surface.commit();
    let [of_cover, of_parent] =
        [of_cover, of_parent].map(|callback| client.wait_event(&callback, |event| Some(format!("{event:?}"))));
    assert_eq!(of_cover, of_parent);
}

#[test]
fn presentation_times_lie_on_the_refresh_grid() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    client.bind::<WlOutput>();
    let app = client.toplevel("app", RED);
    let presentation = client.bind::<WpPresentation>();
    let mut present = |color| {
        let feedback = presentation.feedback(&app.surface, &client.qh, ());
        client.paint(&app.surface, 200, 100, color);
        client.wait_event(&feedback, |event| matches!(event, Event::SyncOutput { .. }));
        client.wait_event(&feedback, |event| match *event {
            Event::Presented { tv_sec_lo, tv_nsec, refresh, .. } => {
                Some((Duration::new(tv_sec_lo.into(), tv_nsec), refresh))
            }
            _ => None,
        })
    };
    let ((first, refresh), (second, _)) = (present(GREEN), present(BLUE));
    assert_eq!(refresh, 16_666_666);
    assert!(first < second && second <= lamina::compose::now());
    assert_eq!((second - first).as_nanos() % u128::from(refresh), 0);

    let replaced = presentation.feedback(&app.surface, &client.qh, ());
    let buffers = [RED, GREEN].map(|color| client.buffer(200, 100, color));
    for buffer in &buffers {
        app.surface.attach(Some(buffer), 0, 0);
        app.surface.damage_buffer(0, 0, 200, 100);
        presentation.feedback(&app.surface, &client.qh, ());
        app.surface.commit();
    }
    client.wait_event(&replaced, |event| matches!(event, Event::Discarded));
}

/// Fails if the frame was discarded.
fn time_shown(client: &mut Client, feedback: &WpPresentationFeedback) -> Duration {
    client.wait_event(feedback, |event| match *event {
        Event::Presented { tv_sec_lo, tv_nsec, .. } => Some(Duration::new(tv_sec_lo.into(), tv_nsec)),
        Event::Discarded => panic!("a frame was never shown"),
        _ => None,
    })
}

#[test]
fn a_fifo_shows_every_frame_in_turn_and_drains_while_hidden() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let presentation = client.bind::<WpPresentation>();
    let fifo = client.bind::<WpFifoManagerV1>().get_fifo(&app.surface, &client.qh, ());
    let queue = |client: &mut Client, color| {
        let buffer = client.buffer(200, 100, color);
        app.surface.attach(Some(&buffer), 0, 0);
        app.surface.damage_buffer(0, 0, 200, 100);
        fifo.wait_barrier();
        fifo.set_barrier();
        let feedback = presentation.feedback(&app.surface, &client.qh, ());
        app.surface.commit();
        feedback
    };
    let frames = [GREEN, BLUE, GREEN, BLUE, GREEN, YELLOW].map(|color| queue(&mut client, color));
    let times = frames.map(|feedback| time_shown(&mut client, &feedback));
    assert!(times.is_sorted_by(|earlier, later| earlier < later), "{times:?}");
    lamina.screenshot().assert_pixel(100, 50, YELLOW);

    let _cover = client.toplevel("cover", RED);
    let [_, last] = [GREEN, BLUE].map(|color| queue(&mut client, color));
    client.wait_event(&last, |event| matches!(event, Event::Discarded));
}

#[test]
fn a_timed_commit_shows_no_sooner_than_its_time_and_keeps_its_place_in_line() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let presentation = client.bind::<WpPresentation>();
    let timer = client.bind::<WpCommitTimingManagerV1>().get_timer(&app.surface, &client.qh, ());
    let due = lamina::compose::now() + Duration::from_millis(300);
    timer.set_timestamp(0, due.as_secs() as u32, due.subsec_nanos());
    client.paint(&app.surface, 200, 100, GREEN);
    let untimed = presentation.feedback(&app.surface, &client.qh, ());
    client.paint(&app.surface, 200, 100, BLUE);
    assert!(time_shown(&mut client, &untimed) >= due);
    lamina.screenshot().assert_pixel(100, 50, BLUE);

    timer.set_timestamp(u32::MAX, u32::MAX, 999_999_999);
    (0..=256).for_each(|_| app.surface.commit());
    assert!(client.try_roundtrip().is_err());
    lamina.wait_for("the reason", || lamina.log().contains("256 commits waiting"));
    lamina.client().toplevel("bystander", GREEN);
}

#[test]
fn nothing_wakes_an_idle_compositor() {
    let lamina = small("software", "[animation]\nscale = 1");
    let mut client = lamina.client();
    let hidden = client.toplevel("hidden", RED);
    let front = client.toplevel("front", GREEN);
    client.wait_frame(&front.surface);
    client.wait_frame(&hidden.surface);
    let copy = {
        let output = client.bind::<WlOutput>();
        copy::ScreenCopy::of(&mut client, &output, false)
    };
    copy.frame.copy_with_damage(&copy.film.buffer);
    client.roundtrip();

    let mut quiet_since = (None, Instant::now());
    lamina.wait_for("longer than a hidden window's period without a wake-up", || {
        let now = times_slept(lamina.pid());
        if now.is_none() || now != quiet_since.0 {
            quiet_since = (now, Instant::now());
        }
        quiet_since.1.elapsed() > Duration::from_millis(1500)
    });
    let maps = std::fs::read_to_string(format!("/proc/{}/maps", lamina.pid())).unwrap();
    assert!(!maps.contains("libEGL"), "the software renderer loaded EGL");
}
