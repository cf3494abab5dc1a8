//! What is pressed is what is seen: not on a dark display, not under a camera, and where a remote viewer shows it.

use WindowType as T;
use wayland_client::protocol::wl_shm::Format;

use super::*;

#[test]
fn a_dark_display_takes_no_touch_click_key_or_new_window() {
    let lamina = Lamina::with_two_displays("");
    let (mut lit, _) = lamina.app_on(SECOND, "lit");
    let (mut dark, _) = lamina.app_on(FIRST, "dark");
    lamina.msg("input down 1 50 50");
    lamina.msg(&format!("screen off --display {FIRST}"));
    assert_eq!(dark.touches(), ["down 0 50,50", "cancel"]);
    lit.keys();
    for event in ["up 1", "tap 9 9", "click 9 9", "swipe 0 200 300 200", "key a"] {
        lamina.msg(&format!("input --display {FIRST} {event}"));
    }
    assert_eq!([dark.touches(), dark.pointing(), dark.keys(), lit.keys()].concat(), ["leave", "+a", "-a"]);
    let _new = Probe::with_app(&lamina, "new");
    assert_eq!(lamina.titled("new").display, SECOND);

    lamina.msg(&format!("screen off --display {SECOND}"));
    assert_eq!(lamina.focused_title(), "");
    lamina.msg("screen toggle");
    assert!(lamina.monitors().iter().all(|monitor| monitor.on));
    assert_eq!(lamina.focused_title(), "dark");
}

#[test]
fn an_opaque_system_overlay_takes_touches_and_a_see_through_one_does_not() {
    let lamina = Lamina::start();
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let mut camera = Probe::new(lamina.client());
    let window = camera.show("camera", T::SECURE_SYSTEM_OVERLAY, GREEN, |_| {});
    let mut who_gets_it = |camera: &mut Probe| {
        camera.command(&lamina, "input tap 400 300");
        [!camera.touches().is_empty(), !app.touches().is_empty()]
    };
    assert_eq!(who_gets_it(&mut camera), [true, false]);
    for (color, expected) in [(0xff00ff00, [true, false]), (0x80008000, [false, true])] {
        camera.paint(&window.surface, 800, 600, color);
        assert_eq!(who_gets_it(&mut camera), expected, "{color:x}");
    }

    // A watermark: clear, but for one line through the very spot.
    let pixels = (0..800 * 600).flat_map(|n| if n / 800 == 300 { [255; 4] } else { [0; 4] });
    window.surface.attach(Some(&camera.buffer_of(800, 600, Format::Argb8888, &pixels.collect::<Vec<_>>()).0), 0, 0);
    window.surface.commit();
    assert_eq!(who_gets_it(&mut camera), [false, true]);

    camera.paint(&window.surface, 800, 600, GREEN);
    set_flags(&window.window, Flags::NOT_TOUCHABLE);
    window.window.update();
    assert_eq!(who_gets_it(&mut camera), [false, true], "it has asked to be untouchable");
}

#[test]
fn a_camera_that_takes_no_input_and_does_not_fill_the_display_still_shields_all_of_it() {
    let rule = "[[rule]]\napp-id = 'camera'\ntype = 'secure-system-overlay'\nflags = 'fullscreen'";
    let lamina = Lamina::with_config(rule);
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let mut camera = lamina.client();
    let window = camera.toplevel("camera", GREEN);
    let nothing = camera.bind::<wayland_client::protocol::wl_compositor::WlCompositor>().create_region(&camera.qh, ());
    window.surface.set_input_region(Some(&nothing));
    camera.paint(&window.surface, 640, 480, GREEN);
    assert_eq!(lamina.screenshot().count(RED), 0);
    for event in ["tap 400 300", "tap 30 30", "click 400 300", "swipe 0 300 300 300"] {
        lamina.msg(&format!("input {event}"));
        assert_eq!([app.touches(), app.pointing(), app.keys()].concat(), NOTHING, "{event}");
    }
}

#[test]
fn a_viewers_click_lands_on_what_the_viewer_shows() {
    for (transform, scale) in [("90", "1"), ("180", "2"), ("270", "1.5"), ("flipped", "1"), ("flipped-90", "2")] {
        let lamina = Lamina::builder().output("360x240").start();
        lamina.randr(&format!("--output {FIRST} --transform {transform} --scale {scale}"));
        let (mut button, window) =
            Probe::with_window(&lamina, T::SYSTEM_ALERT, Rect::new(10, 30, 20, 20), Flags::NOT_FOCUSABLE);
        let mut viewer =
            lamina.vnc_viewer(if transform.ends_with("90") || transform == "270" { (240, 360) } else { (360, 240) });
        let found = lamina.wait_for("the button", || {
            button.draw_native(&window, GREEN);
            Some(viewer.find(GREEN)).filter(|found| !found.is_empty())
        });
        let (first, last) = (found.iter().min().unwrap(), found.iter().max().unwrap());
        viewer.click(((first.0 + last.0).div_ceil(2), (first.1 + last.1).div_ceil(2)));
        let mut events = Vec::new();
        lamina.wait_for("the click", || {
            events.extend(button.pointing());
            events.contains(&"release".into())
        });
        assert_eq!(events, ["enter 10,10", "press", "release"], "{transform} at {scale}");
    }
}
