//! Frames and the other events that a native window gets, and what they come to in pixels.

use WindowType as T;
use lamina::protocol::client::lamina_window_v1::Event;
use lamina::protocol::client::{lamina_toplevel_v1, lamina_wm_v1};

use crate::policy::support::*;

#[track_caller]
fn assert_fills(screenshot: &Screenshot, frame: Rect, color: u32) {
    screenshot.assert_pixel(frame.x, frame.y, color);
    screenshot.assert_pixel(frame.right() - 1, frame.bottom() - 1, color);
    assert_eq!(screenshot.count(color), (frame.width * frame.height) as usize);
}

#[test]
fn gravity_offsets_and_margins_place_a_window_and_an_update_moves_it() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.bars();
    let overlay = client.show("overlay", T::APPLICATION_OVERLAY, RED, |window| {
        window.set_size(100, 60);
        window.set_gravity((Gravity::BOTTOM | Gravity::RIGHT).0);
        window.set_offset(10, 20);
        window.set_margins(250_000, 0);
    });
    assert_fills(&lamina.screenshot(), Rect::new(490, 470, 100, 60), RED);

    overlay.window.set_offset(-5000, 5000);
    overlay.window.update();
    assert_eq!(client.draw_native(&overlay, RED), Rect::new(700, 30, 100, 60), "it slides back between the bars");
    set_flags(&overlay.window, Flags::LAYOUT_NO_LIMITS);
    overlay.window.set_offset(-240, 0);
    overlay.window.update();
    assert_eq!(client.draw_native(&overlay, RED), Rect::new(740, 490, 100, 60));
    assert_fills(&lamina.screenshot(), Rect::new(740, 490, 60, 60), RED);
}

#[test]
fn relayout_sizes_and_hides_a_window_whose_buffer_is_clipped_to_its_frame() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let overlay = client.show("overlay", T::APPLICATION_OVERLAY, RED, |window| window.set_size(-2, -2));
    overlay.window.relayout(200, 100, 1);
    client.wait_event(&overlay.window, |event| {
        matches!(event, Event::Configure { width: 200, available_width: 800, .. })
    });
    assert_fills(&lamina.screenshot(), Rect::new(300, 250, 200, 100), RED);

    client.clear_events();
    overlay.window.relayout(200, 100, 0);
    client.wait_event(&overlay.window, |event| matches!(event, Event::Visibility { visible: 0 }));
    client.wait_event(&overlay.window, |event| matches!(event, Event::Focus { focused: 0 }));
    assert_eq!(lamina.screenshot().count(RED), 0);
}

#[test]
fn media_shows_through_a_hole_in_its_parent() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let parent = client.show("parent", T::APPLICATION_OVERLAY, RED, |w| set_rect(w, Rect::new(100, 100, 200, 100)));
    let [_media, _subtitles, _panel] = [
        "--type application-media --color '#00ff00' --size 150x100",
        "--type application-media-overlay --color '#0000ff' --size 150x20",
        "--type application-panel --color '#ffff00' --size 20x20",
    ]
    .map(|options| lamina.window(&format!("{options} --gravity top,left --parent {}", parent.handle)));
    let covered = lamina.screenshot();
    assert_eq!([covered.count(GREEN), covered.count(BLUE)], [0, 0]);
    assert_fills(&covered, Rect::new(100, 100, 20, 20), YELLOW);

    let (buffer, _) = client.buffer_of(200, 100, wayland_client::protocol::wl_shm::Format::Argb8888, &[0; 80_000]);
    parent.surface.attach(Some(&buffer), 0, 0);
    parent.surface.damage_buffer(0, 0, 200, 100);
    parent.surface.commit();
    client.roundtrip();
    let open = lamina.screenshot();
    assert_fills(&open, Rect::new(100, 120, 150, 80), GREEN);
    assert_fills(&open, Rect::new(120, 100, 130, 20), BLUE);
}

#[test]
fn a_toplevel_takes_flags_and_keeps_its_role() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let toplevel = client.new_toplevel("app");
    let manager = client.bind::<LaminaWmV1>();
    let extension = manager.extend_toplevel(&toplevel.toplevel, &client.qh, ());
    extension.set_flags(Flags::SECURE.to_words().0, 0);
    client.draw_toplevel(&toplevel, RED);
    assert!(lamina.titled("app").flags.contains(Flags::SECURE));
    assert_eq!(lamina.screenshot().count(RED), 0);

    let handle = client.wait_event(&extension, |event| match event {
        lamina_toplevel_v1::Event::Added { handle } => Some(handle.clone()),
        _ => None,
    });
    let _panel = lamina.window(&format!("--type application-panel --title panel --size 9x9 --parent {handle}"));
    assert_eq!(lamina.titled("panel").parent, Some(lamina.titled("app").id));

    let _keyboard = lamina.window(&format!(
        "--type input-method --size matchx200 --gravity bottom --token {}",
        lamina.msg("add-token input-method")
    ));
    assert_eq!(lamina.titled("app").frame.height, 400);
    extension.set_soft_input_mode(lamina::wm::SoftInputAdjust::Nothing as u32);
    client.roundtrip();
    assert_eq!(client.configured_size(&toplevel), (800, 600));

    extension.destroy();
    client.roundtrip();
    lamina.wait_for_pixel(5, 5, RED);
    (0..2).for_each(|_| _ = manager.extend_toplevel(&toplevel.toplevel, &client.qh, ()));
    assert_eq!(client.expect_error().code, lamina_wm_v1::Error::AlreadyExtended as u32);
}

#[test]
fn a_session_is_told_its_displays_and_the_animator_scale() {
    use lamina_wm_v1::Event::*;
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let manager = client.bind::<LaminaWmV1>();
    client.wait_event(&manager, |event| matches!(event, Display { name, width: 800, .. } if name == FIRST));
    for command in ["animation-scale 2.5", "plug 320x200", &format!("unplug {FIRST}")] {
        client.command(&lamina, command);
    }
    client.wait_event(&manager, |event| matches!(event, AnimatorScale { scale: 2.5 }));
    client.wait_event(&manager, |event| matches!(event, Display { name, width: 320, .. } if name == SECOND));
    client.wait_event(&manager, |event| matches!(event, DisplayRemoved { name } if name == FIRST));
}
