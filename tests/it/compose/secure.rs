//! A secure window is red here, and nothing that leaves the compositor may have any red in it.

use lamina::protocol::client::lamina_virtual_display_v1::Event as DisplayEvent;
use lamina::protocol::client::lamina_wm_v1::{DisplayFlags, LaminaWmV1};
use lamina::wm::Rect;
use wayland_client::protocol::wl_output::WlOutput;

use super::copy::*;
use super::*;

const RULE: &str = "[[rule]]\napp-id = 'bank'\nflags = ['secure']";

#[track_caller]
fn assert_no_red(shot: &Screenshot) {
    assert!(shot.pixels().all(|pixel| pixel >> 16 == 0), "a secure window shows");
}

#[test]
fn it_is_black_on_every_capture_path() {
    for renderer in RENDERERS {
        let lamina = small(renderer, RULE);
        let mut client = lamina.client();
        let bank = client.toplevel("bank", RED);
        client.popup(&bank.xdg, Rect::new(10, 10, 30, 30), RED);
        client.wait_frame(&bank.surface);
        assert_no_red(&lamina.screenshot());
        assert_no_red(&grab(&lamina, &mut client));
        for source in [output_source(&mut client), toplevel_source(&mut client, "bank")] {
            assert_no_red(&Stream::of(&mut client, &source, ext_manager::Options::empty()).next(&mut client).develop());
        }

        let wm = client.bind::<LaminaWmV1>();
        let mirror =
            wm.create_virtual_display(100, 50, DisplayFlags::Private, Some("HEADLESS-1".into()), &client.qh, ());
        let film = Film::new(&mut client, (100, 50), Format::Xrgb8888);
        client.roundtrip();
        mirror.capture(&film.buffer);
        client.wait_event(&mirror, |event| matches!(event, DisplayEvent::Captured { success: 1 }));
        assert_no_red(&film.develop());

        lamina.reconfigure("");
        lamina.wait_for_pixel(100, 50, RED);
    }
}

#[test]
fn it_stays_black_while_it_enters_rotates_and_leaves() {
    let lamina = small("software", RULE);
    let (mut observer, mut client) = (lamina.client(), lamina.client());
    observer.toplevel("below", BLUE);
    lamina.wait_for_pixel(0, 0, BLUE);
    lamina.msg("animation-scale 20");
    let mut watch_until = |what, done: fn(&Screenshot) -> bool| {
        grab_until(&mut observer, what, |shot| {
            assert_no_red(shot);
            done(shot)
        });
    };
    let is_zooming = |shot: &Screenshot| shot.pixel(100, 50) == BLACK && shot.pixel(0, 0) == BLUE;
    let bank = client.toplevel("bank", RED);
    watch_until("the entrance", is_zooming);
    lamina.msg("rotate 180");
    client.wait_frame(&bank.surface);
    watch_until("the rotation", |shot| shot.count(BLACK) == 200 * 100);
    drop((bank, client));
    lamina.wait_for("the window to go", || lamina.windows().len() == 1);
    lamina.update_scenes();
    watch_until("the exit", |shot| shot.pixel(0, 0) & 0xff > 0);
}

#[test]
fn its_damage_is_not_reported() {
    let lamina = small("software", RULE);
    let mut client = lamina.client();
    let bank = client.toplevel("bank", RED);
    client.wait_frame(&bank.surface);
    let output = client.bind::<WlOutput>();
    let [first, second] = [(); 2].map(|()| ScreenCopy::of(&mut client, &output, false));
    first.frame.copy_with_damage(&first.film.buffer);
    first.wait(&mut client);
    second.frame.copy_with_damage(&second.film.buffer);
    bank.surface.attach(Some(&client.buffer(200, 100, RED)), 0, 0);
    bank.surface.damage_buffer(50, 50, 10, 10);
    client.wait_frame(&bank.surface);
    client.roundtrip();
    assert!(!client.events(&second.frame).iter().any(|event| matches!(event, wlr_frame::Event::Ready { .. })));
}

#[test]
fn a_lock_hides_windows_from_their_own_captures() {
    let lamina = small("software", "");
    let mut client = lamina.client();
    client.toplevel("app", RED);
    let source = toplevel_source(&mut client, "app");
    let stream = Stream::of(&mut client, &source, ext_manager::Options::empty());
    stream.next(&mut client).develop().assert_pixel(100, 50, RED);
    client.lock(BLUE);
    assert_no_red(&stream.next(&mut client).develop());
    assert_no_red(&grab(&lamina, &mut client));
}
