//! The lock screen.

use std::fs;
use std::os::unix::net::UnixStream;

use WindowType as T;
use lamina::wm::report::Dump;
use wayland_client::protocol::wl_keyboard;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_manager_v1::ExtSessionLockManagerV1;
use wayland_protocols::ext::session_lock::v1::client::ext_session_lock_v1;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{Anchor, KeyboardInteractivity};

use super::support::*;

#[track_caller]
fn assert_hides_red(lamina: &Lamina) {
    assert!(lamina.dump().locked);
    assert_eq!(lamina.screenshot().count(RED), 0);
}

fn unlock(locker: &mut Client, lock: Lock) {
    lock.lock.unlock_and_destroy();
    locker.roundtrip();
}

#[test]
fn nothing_below_it_is_drawn_captured_or_given_input() {
    let lamina = Lamina::with_two_displays("");
    let (mut client, mut locker) = (lamina.client(), lamina.client());
    let (touch, keys) = (client.touchscreen(), client.bind::<WlSeat>().get_keyboard(&client.qh, ()));
    client.show_with_token("wallpaper", T::WALLPAPER, RED);
    client.toplevel("app", RED);
    client.show("presentation", T::PRESENTATION, RED, |window| window.set_display(Some(SECOND.into())));
    // Nearly transparent, so that whatever was still drawn would show through.
    let lock = locker.lock(0x0100_0000);
    client.toplevel("late", RED);
    client.layer(Layer::Overlay, "grabber", RED, |layer| {
        layer.set_anchor(Anchor::all());
        layer.set_exclusive_zone(-1);
        layer.set_keyboard_interactivity(KeyboardInteractivity::Exclusive);
    });
    lamina.msg("toast secret");

    assert!(lamina.windows().iter().all(|window| window.visible == (window.window_type == T::KEYGUARD)));
    assert!(lamina.run("grim shot.png").status.success());
    assert!(Screenshot::load(lamina.path("shot.png")).pixels().all(|pixel| pixel == BLACK));
    assert_eq!(client.tap_at(&lamina, &touch, 400, 300), []);
    client.command(&lamina, "input text a");
    assert!(!client.events(&keys).iter().any(|event| matches!(event, wl_keyboard::Event::Key { .. })));

    unlock(&mut locker, lock);
    lamina.screenshot_of(SECOND).assert_pixel(5, 5, RED);
    assert_eq!(client.tap_at(&lamina, &touch, 400, 300), [(400, 300)]);
}

#[test]
fn only_the_holder_unlocks() {
    let lamina = Lamina::start();
    let (mut locker, mut second) = (lamina.client(), lamina.client());
    locker.toplevel("app", RED);
    locker.lock(BLUE);
    assert_eq!(second.result_of(T::KEYGUARD, |_| {}), Err(AddError::MultipleSingleton));
    let refused = second.bind::<ExtSessionLockManagerV1>().lock(&second.qh, ());
    second.wait_event(&refused, |event| matches!(event, ext_session_lock_v1::Event::Finished));
    refused.unlock_and_destroy();
    assert!(second.try_roundtrip().is_err());
    lamina.msg("close");
    assert_hides_red(&lamina);
    lamina.screenshot().assert_pixel(5, 5, BLUE);
}

#[test]
fn it_stays_locked_when_the_locker_dies_and_another_takes_over() {
    let rule = "[[rule]]\napp-id = \"locker\"\ntype = \"keyguard\"";
    let lamina = Lamina::with_config(rule);
    let mut client = lamina.client();
    client.toplevel("app", RED);
    for locker in ["swaylock --color 0000ff", "lamina window --type keyguard --stay-locked", &foot("locker", BLUE)] {
        let mut locker = lamina.spawn(locker);
        lamina.wait_for_window(|window| window.window_type == T::KEYGUARD);
        assert_hides_red(&lamina);
        locker.kill();
        lamina.wait_for_window(|window| window.title.starts_with("Locked, but"));
        assert_hides_red(&lamina);
    }
    let lock = client.lock(BLUE);
    unlock(&mut client, lock);
    assert_eq!(lamina.shown_titles(), ["app"]);
}

#[test]
fn it_stays_locked_when_the_locker_loses_its_permission() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.toplevel("app", RED);
    let lock = client.lock(BLUE);
    lamina.reconfigure(STRICT);
    client.wait_event(&lock.lock, |event| matches!(event, ext_session_lock_v1::Event::Finished));
    lock.lock.unlock_and_destroy();
    let _ = client.try_roundtrip();
    assert_hides_red(&lamina);
}

/// Starts a compositor with these variables, locks or unlocks it, and kills it. Returns whether it started locked.
#[track_caller]
fn run_and_kill(runtime: &Home, variables: &str, ends_locked: bool) -> bool {
    fs::write(runtime.path("config.toml"), "[shell]\nenabled = false").unwrap();
    let options = format!("--backend headless --renderer software --socket {SOCKET} --config config.toml");
    let mut compositor = runtime.spawn(&format!("env {variables} lamina {options}"));
    let dump: Dump =
        wait_for("the compositor", || serde_json::from_str(&runtime.run("lamina msg dump --json").stdout).ok());
    let mut locker = Client::new(UnixStream::connect(runtime.path(SOCKET)).unwrap());
    let lock = locker.lock(BLUE);
    if !ends_locked {
        unlock(&mut locker, lock);
    }
    compositor.kill();
    dump.locked
}

#[test]
fn a_compositor_that_is_killed_while_locked_comes_back_locked_in_the_same_login() {
    let runtime = Home::default();
    assert!(!run_and_kill(&runtime, "XDG_SESSION_ID=1", true));
    assert!(run_and_kill(&runtime, "XDG_SESSION_ID=1", false));
    assert!(!run_and_kill(&runtime, "XDG_SESSION_ID=1", true));
    assert!(!run_and_kill(&runtime, "XDG_SESSION_ID=2", false));
}

#[test]
fn a_service_comes_back_locked_in_a_new_login_too() {
    let kept = Home::default();
    for (login, starts_locked, ends_locked) in [(1, false, true), (2, true, false), (3, false, false)] {
        let variables = format!("XDG_SESSION_ID={login} RUNTIME_DIRECTORY={:?}", kept.dir());
        assert_eq!(run_and_kill(&Home::default(), &variables, ends_locked), starts_locked, "login {login}");
    }
}

#[test]
fn the_lock_outlasts_every_display() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.toplevel("app", RED);
    let lock = client.lock(BLUE);
    client.command(&lamina, &format!("unplug {FIRST}"));
    client.command(&lamina, "plug 640x480");
    assert_hides_red(&lamina);
    unlock(&mut client, lock);
    assert_eq!(lamina.titled("app").frame, Rect::new(0, 0, 640, 480));

    client.command(&lamina, &format!("unplug {FIRST}"));
    client.lock(BLUE);
    lamina.msg("plug 640x480");
    assert_hides_red(&lamina);
}

#[test]
fn a_show_when_locked_app_takes_its_place_while_it_is_on_top() {
    let lamina = Lamina::start();
    let (mut client, mut locker) = (lamina.client(), lamina.client());
    let touch = client.touchscreen();
    client.bars();
    client.layer(Layer::Bottom, "desktop", RED, |layer| layer.set_anchor(Anchor::all()));
    client.app("private", RED);
    client.show("overlay", T::APPLICATION_OVERLAY, RED, |window| window.set_size(9, 9));
    locker.show("keyguard", T::KEYGUARD, BLUE, |_| {});
    assert_eq!(lamina.shown_titles(), ["navigation", "keyguard"]);

    let activity = client.try_activity(None, None, ActivityFlags::Translucent).unwrap();
    let alarm = client.app_in(activity, "alarm", GREEN, |window| {
        set_flags(window, Flags::SHOW_WHEN_LOCKED);
        window.set_size(200, 200);
    });
    assert_eq!(lamina.shown_titles(), ["navigation", "status", "alarm"]);
    assert_hides_red(&lamina);
    assert_eq!(lamina.focused_title(), "alarm");
    assert_eq!(client.tap_at(&lamina, &touch, 400, 290), [(100, 100)]);

    alarm.activity.enter_picture_in_picture();
    client.roundtrip();
    assert_eq!(lamina.shown_titles(), ["navigation", "keyguard"]);
}

#[test]
fn a_scripts_keyguard_unlocks_when_it_is_killed() {
    let lamina = Lamina::start();
    let keyguard = lamina.window("--type keyguard");
    assert!(lamina.dump().locked);
    drop(keyguard);
    lamina.wait_for("the screen to unlock", || !lamina.dump().locked);
}
