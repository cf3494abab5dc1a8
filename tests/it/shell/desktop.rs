//! The taskbar, the switcher, the search and the keys of a desktop.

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
