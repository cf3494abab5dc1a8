//! The shell as a service: its parts, its displays, its toasts and its dialog.

use rustix::process::{Pid, Signal, kill_process};

use super::*;

#[test]
fn a_restart_does_not_disturb_the_app_in_front() {
    let lamina = start_in(Home::default(), "[shell]\n[permissions]\nmode = \"strict\"");
    let mut client = lamina.client();
    client.toplevel("red", RED);
    let before = in_front(&lamina, "red");

    let old = shown(&lamina, WindowType::STATUS_BAR).pid;
    kill_process(Pid::from_raw(old).unwrap(), Signal::KILL).unwrap();
    for bar in [WindowType::STATUS_BAR, WindowType::NAVIGATION_BAR] {
        lamina.wait_for_window(|window| window.window_type == bar && window.pid != old);
    }
    let after = in_front(&lamina, "red");
    assert_eq!((after.id, after.frame), (before.id, before.frame));
    open_recents(&lamina);
    lamina.wait_for("a thumbnail", || find(&lamina, RED).width < 700);
    press(&lamina, Button::Home);
    wait_for_home(&lamina);
    assert_eq!(lamina.dump().refusals, []);
}

#[test]
fn each_window_can_be_turned_off() {
    let parts = [
        ("wallpaper", WindowType::WALLPAPER),
        ("status-bar", WindowType::STATUS_BAR),
        ("navigation-bar", WindowType::NAVIGATION_BAR),
        ("launcher", WindowType::BASE_APPLICATION),
    ];
    for (key, missing) in parts {
        let lamina = Lamina::with_config(&format!("[shell]\n{key} = false"));
        let others = parts.iter().filter(|(_, other)| *other != missing);
        let pids: Vec<_> = others.map(|(_, other)| shown(&lamina, *other).pid).collect();
        lamina.wait_until_idle(pids[0]);
        assert!(lamina.windows().iter().all(|window| window.window_type != missing), "{key}");
    }
}

#[test]
fn recents_and_toasts_can_be_turned_off() {
    let lamina = start_in(Home::default(), "[shell]\nrecents = false\ntoasts = false");
    let events = lamina.events();
    lamina.msg("recents");
    lamina.msg("toast hello");
    assert_eq!(toast_in(&events).pid, lamina.pid());
    wait_for_shell(&lamina);
    assert!(lamina.windows().iter().all(|window| window.window_type != WindowType::SYSTEM_DIALOG));
}

#[test]
fn the_not_responding_dialog_can_be_turned_off() {
    let lamina = start_in(Home::default(), "[shell]\nnot-responding = false");
    let mut client = lamina.client();
    client.toplevel("stuck", RED);
    in_front(&lamina, "stuck");
    lamina.msg("input key a");
    lamina.wait_for_window(|window| !window.responding);
    wait_for_shell(&lamina);
    assert!(lamina.windows().iter().all(|window| window.window_type != WindowType::SYSTEM_ALERT));
}

#[test]
fn a_display_that_is_plugged_in_gets_bars_and_takes_over_home() {
    let lamina = start();
    let first = lamina.dump().displays.remove(0).name;
    lamina.msg("plug 480x800");
    lamina.wait_for_window(|window| window.window_type == WindowType::STATUS_BAR && window.display != first);
    lamina.msg(&format!("unplug {first}"));
    lamina.wait_for("one set of windows, at the new size", || {
        let windows = lamina.windows();
        windows.len() == 4 && windows.iter().all(|window| window.frame.width == 480 && window.visible)
    });
    wait_for_home(&lamina);
}

#[test]
fn every_display_gets_bars_and_the_wallpaper_image() {
    let home = Home::default();
    let mut picture = tiny_skia::Pixmap::new(4, 4).unwrap();
    picture.fill(tiny_skia::Color::from_rgba8(0, 255, 0, 255));
    picture.save_png(home.path("green.png")).unwrap();
    let config = format!("[shell]\nlauncher = false\nwallpaper-image = {:?}", home.path("green.png"));
    let lamina = Lamina::builder().home(home).config(&config).output("800x600").output("480x800").start();
    let second = lamina.dump().displays.into_iter().find(|display| !display.default).unwrap().name;
    for part in [WindowType::STATUS_BAR, WindowType::NAVIGATION_BAR, WindowType::WALLPAPER] {
        lamina.wait_for_window(|window| window.window_type == part && window.display == second);
    }
    lamina.wait_for("the image", || lamina.screenshot_of(&second).count(GREEN) == 480 * (800 - 32 - 48));
}

#[test]
fn an_unreadable_wallpaper_is_reported_and_replaced() {
    let lamina = start_in(Home::default(), "[shell]\nwallpaper-image = \"/no/such/picture.png\"");
    shown(&lamina, WindowType::WALLPAPER);
    lamina.wait_for("a warning", || lamina.log().contains("cannot show the wallpaper \"/no/such/picture.png\""));
}

#[test]
fn a_toast_shows_above_the_navigation_bar_and_goes() {
    let lamina = start();
    let bar = shown(&lamina, WindowType::NAVIGATION_BAR);
    let events = lamina.events();
    lamina.msg(&format!("toast --long '{}'", "A long message that has to wrap. ".repeat(40)));
    let toast = toast_in(&events);
    assert_eq!(toast.pid, bar.pid);
    assert!(Rect::new(0, 300, 800, bar.frame.y - 300).covers(toast.frame) && !toast.focused, "{toast:?}");
    gone(&lamina, WindowType::TOAST);
}

#[test]
fn a_stuck_app_can_be_closed_from_the_dialog() {
    let lamina = start();
    let mut client = lamina.client();
    client.toplevel("stuck", RED);
    in_front(&lamina, "stuck");
    lamina.msg("input key a");

    // The client reads nothing while the test waits, so it misses its ping.
    shown(&lamina, WindowType::SYSTEM_ALERT);
    client.roundtrip();
    client.roundtrip();
    gone(&lamina, WindowType::SYSTEM_ALERT);

    lamina.msg("input key a");
    let dialog = shown(&lamina, WindowType::SYSTEM_ALERT).frame;
    tap(&lamina, Point::new(dialog.right() - 80, dialog.bottom() - 50));
    gone(&lamina, WindowType::SYSTEM_ALERT);
    wait_for_home(&lamina);
    assert!(client.try_roundtrip().is_err());
}

#[test]
fn the_shell_and_starting_windows_work_with_no_font_installed() {
    let home = Home::default();
    let fonts = home.path("fonts.conf");
    std::fs::write(&fonts, "<fontconfig><dir>/no/such/folder</dir></fontconfig>").unwrap();
    let lamina = Lamina::builder().home(home).env("FONTCONFIG_FILE", fonts).config(SHELL).start();
    wait_for_home(&lamina);
    let events = lamina.events();
    lamina.msg("launch -- sleep 5");
    events.wait_for_window(|window| window.window_type == WindowType::APPLICATION_STARTING);
    lamina.update_scenes();
    assert!(lamina.log().contains("no font is installed"));
}
