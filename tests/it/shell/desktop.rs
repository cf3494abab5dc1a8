//! The taskbar, the switcher, the search and the keys of a desktop.

use wayland_protocols::xdg::system_bell::v1::client::xdg_system_bell_v1::XdgSystemBellV1;
use wayland_protocols::xdg::toplevel_icon::v1::client::xdg_toplevel_icon_manager_v1::XdgToplevelIconManagerV1;

use super::*;
use crate::policy::support::foot;

const DESKTOP: &str = "[shell]\n[windowing]\nmode = 'freeform'";

#[test]
fn a_taskbar_button_raises_its_app_or_minimises_it() {
    let lamina = start_in(Home::default(), DESKTOP);
    let mut client = lamina.client();
    let _apps = [client.toplevel("red", RED), client.toplevel("blue", BLUE)];
    in_front(&lamina, "blue");
    wait_for_shell(&lamina);
    let first = Point::new(40, middle(shown(&lamina, WindowType::NAVIGATION_BAR).frame).y);
    tap(&lamina, first);
    in_front(&lamina, "red");
    wait_for_shell(&lamina);
    tap(&lamina, first);
    in_front(&lamina, "blue");
    lamina.wait_for("red to be minimised", || lamina.screenshot().count(RED) == 0);
}

#[test]
fn the_taskbar_names_no_app_while_the_screen_is_locked() {
    let home = Home::default();
    install(&home, "app", "Exec=true\nNoDisplay=true");
    let lamina = start_in(home, DESKTOP);
    let mut client = lamina.client();
    let _app = client.toplevel("app", RED);
    lamina.wait_for_pixel(26, middle(shown(&lamina, WindowType::NAVIGATION_BAR).frame).y, ICON);
    let _lock = client.lock(BLUE);
    lamina.wait_for("the button to go", || lamina.screenshot().count(ICON) == 0);
}

#[test]
fn a_windows_own_icon_replaces_its_apps_from_the_next_commit_on() {
    let home = Home::default();
    install(&home, "app", "Exec=true\nNoDisplay=true");
    let lamina = start_in(home, DESKTOP);
    let mut client = lamina.client();
    let app = client.toplevel("app", RED);
    let bar = shown(&lamina, WindowType::NAVIGATION_BAR).frame;
    let wait_for_icon = |color| drop(lamina.wait_for_pixel(26, middle(bar).y, color));
    wait_for_icon(ICON);

    let manager = client.bind::<XdgToplevelIconManagerV1>();
    let icon = manager.create_icon(&client.qh, ());
    icon.set_name("/not/in/the/theme".into());
    for (side, color) in [(16, BLUE), (128, GREEN), (512, YELLOW)] {
        icon.add_buffer(&client.buffer(side, side, color), 1);
    }
    manager.set_icon(&app.toplevel, Some(&icon));
    icon.destroy();
    client.roundtrip();
    wait_for_shell(&lamina);
    wait_for_icon(ICON);
    client.wait_frame(&app.surface);
    wait_for_icon(GREEN);
    manager.set_icon(&app.toplevel, None);
    client.wait_frame(&app.surface);
    wait_for_icon(ICON);

    manager.create_icon(&client.qh, ()).add_buffer(&client.buffer(20, 10, BLUE), 1);
    assert_eq!(client.expect_error().object_interface, "xdg_toplevel_icon_v1");
}

#[test]
fn the_bell_sounds_and_marks_an_apps_button_until_that_is_raised() {
    let home = Home::default();
    crate::phone::write_script(&home, "canberra-gtk-play", "echo $@ >>played");
    let path = format!("{}:/usr/bin:/bin", home.dir().display());
    let config = DESKTOP.replace("[shell]", "[shell]\nbell-sound = true");
    let lamina = Lamina::builder().home(home).env("PATH", path).config(&config).start();
    let (events, mut client) = (lamina.events(), lamina.client());
    let apps = [client.toplevel("red", RED), client.toplevel("blue", BLUE)];
    let ringer = lamina.wait_for_window(|window| window.app_id == "red");
    let button = Point::new(170, middle(shown(&lamina, WindowType::NAVIGATION_BAR).frame).y);
    wait_for_shell(&lamina);
    let color = || lamina.screenshot().pixel(button.x, button.y);
    let (plain, bell) = (color(), client.bind::<XdgSystemBellV1>());

    (0..500).for_each(|_| bell.ring(Some(&apps[0].surface)));
    client.roundtrip();
    lamina.wait_for("the mark", || color() != plain);
    lamina.wait_for("the sound", || lamina.path("played").exists());
    let rings = || events.so_far().into_iter().filter(|it| it["event"] == "bell" && it["id"] == ringer.id.0).count();
    assert!((1..50).contains(&lamina.wait_for("the event", || Some(rings()).filter(|count| *count > 0))));
    for app_id in ["red", "blue"] {
        lamina.msg("next-task");
        in_front(&lamina, app_id);
    }
    lamina.wait_for("the mark to go", || color() == plain);
}

#[test]
fn with_no_config_super_l_locks_but_another_lockers_lock_is_not_taken_over() {
    let home = Home::default();
    let config = format!("{SHELL}[lock]\n{}", crate::phone::pam_file(&home));
    let lamina = start_in(home, &config);
    let mut client = lamina.client();
    let _app = client.toplevel("app", RED);
    lamina.msg("input key Super+l");
    lamina.wait_for_window(|window| window.window_type == WindowType::KEYGUARD && window.focused);
    assert_eq!(lamina.screenshot().count(RED), 0);
    lamina.msg(&format!("input text '{}\n'", crate::phone::PIN));
    in_front(&lamina, "app");

    lamina.client().lock(BLUE);
    lamina.wait_for_window(|window| window.title.starts_with("Locked, but"));
    lamina.wait_until_idle(shown(&lamina, WindowType::NAVIGATION_BAR).pid);
    assert!(lamina.windows().iter().all(|window| window.window_type != WindowType::KEYGUARD));
}

#[test]
fn the_switcher_shows_for_as_long_as_alt_is_held() {
    let lamina = start_in(Home::default(), DESKTOP);
    let mut client = lamina.client();
    let _apps = [client.toplevel("red", RED), client.toplevel("blue", BLUE)];
    in_front(&lamina, "blue");
    wait_for_shell(&lamina);
    let keys = lamina.spawn("wtype -M alt -k Tab -s 600000");
    lamina.wait_for_window(|window| window.title == "Switcher");
    in_front(&lamina, "red");
    drop(keys);
    gone(&lamina, WindowType::VOLUME_OVERLAY);
}

#[test]
fn a_tap_on_super_opens_the_search_and_a_chord_does_not() {
    let home = Home::default();
    for (name, color) in [("first", GREEN), ("second", YELLOW)] {
        install(&home, &format!("zz{name}"), &format!("Exec={}", foot(name, color)));
    }
    let lamina = start_in(home, DESKTOP);
    let mut client = lamina.client();
    let _app = client.toplevel("red", RED);
    lamina.msg("input key Super+x");
    wait_for_shell(&lamina);
    in_front(&lamina, "red");
    let open = || {
        lamina.msg("input key Super_L");
        lamina.wait_for_window(|window| window.title == "Search" && window.focused);
    };
    for leave in ["key Escape", "key Super_L", "click 5 300"] {
        open();
        lamina.msg(&format!("input {leave}"));
        in_front(&lamina, "red");
    }
    open();
    ["text zz", "key Down", "key Return"].iter().for_each(|step| drop(lamina.msg(&format!("input {step}"))));
    in_front(&lamina, "second");
    assert!(lamina.windows().iter().any(|window| window.app_id == "red" && window.visible));
}

#[test]
fn print_saves_a_picture_and_the_volume_keys_work_with_no_binding() {
    let home = Home::default();
    std::fs::create_dir(home.path("Pictures")).unwrap();
    crate::phone::write_script(&home, "wpctl", "echo $@ >>mixer; echo Volume: 0.50");
    let path = format!("{}:/usr/bin:/bin", home.dir().display());
    let lamina = Lamina::builder().home(home).env("PATH", path).config(SHELL).start();
    wait_for_home(&lamina);
    lamina.msg("input key Print");
    let saved = || std::fs::read_dir(lamina.path("Pictures")).ok()?.next()?.ok().map(|entry| entry.path());
    let picture = lamina.wait_for("the file", || tiny_skia::Pixmap::load_png(saved()?).ok());
    assert_eq!((picture.width(), picture.height()), (800, 600));
    lamina.msg("input key XF86AudioRaiseVolume");
    lamina.wait_for("the mixer", || std::fs::read_to_string(lamina.path("mixer")).is_ok_and(|it| it.contains("55%")));
}
