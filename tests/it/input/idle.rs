//! Idle notifications, inhibitors and waking.

use wayland_protocols::ext::idle_notify::v1::client::{
    ext_idle_notification_v1::Event, ext_idle_notifier_v1::ExtIdleNotifierV1,
};
use wayland_protocols::wp::content_type::v1::client::{
    wp_content_type_manager_v1::WpContentTypeManagerV1, wp_content_type_v1::Type,
};
use wayland_protocols::wp::idle_inhibit::zv1::client::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1;

use super::probe::*;
use crate::fixture::*;

#[test]
fn swayidle_sees_idleness_and_activity() {
    let lamina = Lamina::start();
    let _swayidle = lamina.spawn("swayidle timeout 1 'touch idled' resume 'touch resumed'");
    lamina.wait_for("the time-out", || lamina.path("idled").exists());
    assert!(!lamina.path("resumed").exists());
    lamina.msg("input tap 10 10");
    lamina.wait_for("the resumption", || lamina.path("resumed").exists());
}

#[test]
fn an_inhibitor_counts_only_while_its_window_is_visible() {
    let lamina = Lamina::start();
    let (mut player, window) = Probe::with_app(&lamina, "player");
    player.bind::<ZwpIdleInhibitManagerV1>().create_inhibitor(&window.surface, &player.qh, ());
    player.roundtrip();
    let notifier = player.bind::<ExtIdleNotifierV1>();
    let heeding = notifier.get_idle_notification(10, &player.seat, &player.qh, ());
    let heedless = notifier.get_input_idle_notification(100, &player.seat, &player.qh, ());
    player.wait_event(&heedless, |event| matches!(event, Event::Idled));
    assert!(player.events(&heeding).is_empty());
    let _cover = Probe::with_app(&lamina, "cover");
    player.wait_event(&heeding, |event| matches!(event, Event::Idled));
}

#[test]
fn a_video_keeps_the_screen_on_until_it_pauses_and_a_photo_does_not() {
    for (kind, keeps_on) in [(Type::Video, true), (Type::Photo, false)] {
        let lamina = Lamina::start();
        let (mut player, window) = Probe::with_app(&lamina, "player");
        let content = player.bind::<WpContentTypeManagerV1>().get_surface_content_type(&window.surface, &player.qh, ());
        content.set_content_type(kind);
        player.wait_frame(&window.surface);
        let notifier = player.bind::<ExtIdleNotifierV1>();
        let heeding = notifier.get_idle_notification(10, &player.seat, &player.qh, ());
        let heedless = notifier.get_input_idle_notification(200, &player.seat, &player.qh, ());
        while player.events(&heedless).is_empty() {
            player.wait_frame(&window.surface);
        }
        assert_eq!(player.events(&heeding).is_empty(), keeps_on);
        player.wait_event(&heeding, |event| matches!(event, Event::Idled));
    }
}

#[test]
fn what_wakes_the_screen_does_not_reach_the_app() {
    let lamina = Lamina::start();
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    for waking in
        [&["down 1 400 300", "down 2 500 300", "slide 1 300 300", "up 1", "up 2"][..], &["key a"], &["click 9 9"]]
    {
        lamina.msg("screen off");
        assert!(!lamina.dump().displays[0].on);
        for injection in waking {
            lamina.msg(&format!("input {injection}"));
        }
        assert!(lamina.dump().displays[0].on);
    }
    assert_eq!([app.touches(), app.keys()].concat(), NOTHING);
    assert_eq!(app.pointing(), ["enter 9,9"]);
    lamina.msg("input tap 400 300");
    assert_eq!(app.touches().len(), 2);
}
