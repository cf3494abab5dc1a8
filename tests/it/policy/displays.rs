//! Rotation, scale, several displays, none, virtual ones, and idleness.

use std::os::unix::fs::FileExt;

use WindowType as T;
use lamina::protocol::client::lamina_virtual_display_v1::{Event, LaminaVirtualDisplayV1};
use lamina::wm::Orientation;
use wayland_client::protocol::wl_shm::Format;

use super::support::*;

/// The colour in the middle of a virtual display.
#[track_caller]
fn capture(client: &mut Client, display: &LaminaVirtualDisplayV1) -> u32 {
    let (buffer, file) = client.buffer_of(20, 10, Format::Xrgb8888, &[0x55; 800]);
    client.take_events(display);
    display.capture(&buffer);
    client.wait_event(display, |event| matches!(event, Event::Captured { success: 1 }));
    let mut pixel = [0; 4];
    file.read_exact_at(&mut pixel, (5 * 20 + 10) * 4).unwrap();
    u32::from_le_bytes(pixel) & 0xff_ffff
}

#[test]
fn rotation_comes_from_the_config_a_command_or_the_app_in_front() {
    let lamina = Lamina::with_config("[[display]]\nname = \"*\"\nrotation = 180");
    let mut client = lamina.client();
    let rotation = || lamina.display_report(FIRST).rotation;
    client.bars();
    client.app("any", RED);
    assert_eq!(rotation(), 180);
    lamina.msg("rotate 90");
    assert_eq!((rotation(), lamina.titled("any").frame), (90, Rect::new(0, 30, 600, 720)));

    let game = client.app("game", GREEN);
    for (orientation, expected) in [
        (Orientation::Landscape, 180),
        (Orientation::ReverseLandscape, 0),
        (Orientation::Portrait, 270),
        (Orientation::UserPortrait, 90),
        (Orientation::Landscape, 180),
    ] {
        game.activity.set_orientation(orientation as i32);
        client.roundtrip();
        assert_eq!(rotation(), expected, "{orientation}");
    }
    for (command, expected) in
        [("rotate 270", 180), ("next-task", 270), ("next-task", 180), ("mode split-primary", 270)]
    {
        lamina.msg(command);
        assert_eq!(rotation(), expected, "{command}");
    }
}

#[test]
fn a_bar_at_a_fractional_scale_leaves_no_gap_and_takes_taps_on_the_edge() {
    let lamina = Lamina::with_config("[[display]]\nname = \"*\"\nscale = 1.5");
    let mut client = lamina.client();
    let touch = client.touchscreen();
    client.show("bar", T::NAVIGATION_BAR, YELLOW, |window| {
        window.set_gravity(Gravity::RIGHT.0);
        window.set_size(41, -1);
    });
    client.app("app", RED);
    assert_eq!(lamina.titled("bar").frame, Rect::new(493, 0, 41, 400));
    let screenshot = lamina.screenshot();
    assert_eq!(screenshot.count(RED) + screenshot.count(YELLOW), 800 * 600);
    assert_eq!(client.tap_at(&lamina, &touch, 533, 399), [(40, 399)]);
}

#[test]
fn a_task_moves_between_displays_and_falls_back_to_the_default_one() {
    let lamina = Lamina::with_two_displays("");
    let _terminals = [("stays", RED), ("moves", GREEN)].map(|(name, color)| lamina.start_foot(name, color));
    lamina.msg("input key Super+o");
    assert_eq!((lamina.titled("moves").frame, lamina.focused_title()), (Rect::new(0, 0, 640, 480), "moves".into()));
    lamina.screenshot_of(FIRST).assert_pixel(400, 300, RED);
    lamina.wait_for("the terminal on the second display", || lamina.screenshot_of(SECOND).pixel(400, 300) == GREEN);
    lamina.msg(&format!("input --display {FIRST} tap 400 300"));
    assert_eq!(lamina.focused_title(), "stays");

    let mut presentation = lamina.window(&format!("--type presentation --size 9x9 --display {SECOND}"));
    lamina.msg(&format!("unplug {SECOND}"));
    assert!(presentation.process.wait().status.success());
    lamina.wait_for_pixel(790, 590, GREEN);
    assert_eq!(lamina.shown_titles(), ["moves"]);
}

#[test]
fn a_rule_keeps_an_app_on_its_display_whenever_that_is_connected() {
    let lamina = Lamina::with_config(&format!("[[rule]]\napp-id = \"cluster\"\ndisplay = {SECOND:?}"));
    let mut client = lamina.client();
    client.toplevel("cluster", RED);
    for (command, display) in [("plug 320x200", SECOND), ("unplug HEADLESS-2", FIRST), ("plug 320x200", SECOND)] {
        lamina.msg(command);
        assert_eq!(lamina.titled("cluster").display, display);
    }
}

#[test]
fn windows_wait_out_a_time_with_no_output() {
    let lamina = Lamina::start();
    let _old = lamina.start_foot("old", RED);
    let mut client = lamina.client();
    client.bars();
    client.command(&lamina, &format!("unplug {FIRST}"));
    assert_eq!(lamina.dump().displays[0].kind, "placeholder");
    let new = client.app("new", GREEN);
    lamina.msg("plug 1024x768");
    assert_eq!(client.draw_native(&new.main, GREEN), Rect::new(0, 30, 1024, 688));
    lamina.screenshot().assert_pixel(1000, 700, GREEN);
    lamina.msg("next-task");
    lamina.wait_for_pixel(1000, 700, RED);
}

#[test]
fn a_private_display_is_its_owners_alone() {
    let lamina = Lamina::with_config(STRICT);
    let mut owner = lamina.client();
    owner.app("front", RED);
    let (display, name) = owner.try_virtual_display(DisplayFlags::Private, None).unwrap();
    let refused = lamina.try_window(&format!("--type private-presentation --display {name}"));
    assert_eq!(refused.err().unwrap(), "invalid-display");
    assert!(!lamina.run("wayland-info").stdout.contains(&name));
    let on_it =
        |window: &lamina::protocol::client::lamina_window_v1::LaminaWindowV1| window.set_display(Some(name.clone()));
    assert_eq!(owner.result_of(T::PRESENTATION, on_it), Err(AddError::InvalidDisplay));

    let activity = owner.try_activity(None, Some(&name), ActivityFlags::empty()).unwrap();
    let hidden = owner.app_in(activity, "hidden", BLUE, |_| {});
    assert_eq!(capture(&mut owner, &display), BLUE);
    owner.show("slide", T::PRIVATE_PRESENTATION, GREEN, on_it);
    assert_eq!((capture(&mut owner, &display), lamina.focused_title()), (GREEN, "front".into()));
    display.destroy();
    owner.wait_removed(&hidden.main);
    assert_eq!(lamina.shown_titles(), ["front"]);
}

#[test]
fn a_public_virtual_display_mirrors_until_it_has_a_presentation() {
    let lamina = Lamina::with_config(STRICT);
    let mut owner = lamina.client();
    owner.app("app", RED);
    for (flags, mirror) in [(DisplayFlags::Presentation, None), (DisplayFlags::Private, Some(FIRST))] {
        assert_eq!(owner.try_virtual_display(flags, mirror).err(), Some(AddError::PermissionDenied));
    }
    lamina.reconfigure(&(STRICT.to_owned() + &grant_to_tests("manage-displays capture-screen")));
    let (display, name) = owner.try_virtual_display(DisplayFlags::Presentation, Some(FIRST)).unwrap();
    assert_eq!(capture(&mut owner, &display), RED);
    let slide = lamina.window(&format!("--type presentation --color '#00ff00' --display {name}"));
    assert_eq!(capture(&mut owner, &display), GREEN);
    drop(slide);
    lamina.wait_for("the mirror to come back", || capture(&mut owner, &display) == RED);
}

#[test]
fn the_screen_goes_off_when_idle_and_the_waking_touch_is_swallowed() {
    let lamina = Lamina::with_config("[idle]\nscreen-off-after = 1");
    let mut client = lamina.client();
    let touch = client.touchscreen();
    client.app("app", RED);
    lamina.wait_for("the screen to go off", || !lamina.display_report(FIRST).on);
    lamina.reconfigure("");
    assert_eq!(client.tap_at(&lamina, &touch, 400, 300), []);
    assert!(lamina.display_report(FIRST).on);
    assert_eq!(client.tap_at(&lamina, &touch, 400, 300), [(400, 300)]);
}

#[test]
fn keep_screen_on_holds_while_its_window_shows() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.app_with("video", RED, Flags::KEEP_SCREEN_ON);
    lamina.reconfigure("[idle]\nscreen-off-after = 1");
    // A toast of twice the time-out serves as the clock.
    let clock = client.try_native(T::TOAST, |window| window.set_hide_timeout(2000)).unwrap();
    client.wait_removed(&clock);
    assert!(lamina.display_report(FIRST).on);
    client.app("cover", GREEN);
    lamina.wait_for("the screen to go off", || !lamina.display_report(FIRST).on);
}

#[test]
fn a_dream_covers_the_tasks_when_idle_and_goes_on_input() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let touch = client.touchscreen();
    client.bars();
    client.app("app", RED);
    client.show_with_token("dream", T::DREAM, BLUE);
    assert_eq!(lamina.screenshot().count(BLUE), 0);
    lamina.reconfigure("[idle]\ndream-after = 1");
    assert_eq!(lamina.wait_for_pixel(400, 300, BLUE).count(BLUE), 800 * 600);
    lamina.reconfigure("");
    assert_eq!(client.tap_at(&lamina, &touch, 400, 300), []);
    assert_eq!(lamina.shown_titles(), ["navigation", "status", "app"]);
}
