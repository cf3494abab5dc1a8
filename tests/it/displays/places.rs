//! Each display has its own focus, home, recents and back, and keeps the apps that were started on it.

use WindowType as T;
use rustix::fs::{CWD, Mode, mkfifoat};

use super::*;

/// Where the shell's Back, Home and Recents are on the second display.
const BUTTONS: [&str; 3] = ["224 456", "320 456", "416 456"];

fn with_shell() -> Lamina {
    let lamina = Lamina::with_two_displays("[shell]\n");
    for (display, title) in [FIRST, SECOND].into_iter().flat_map(|it| [(it, "Home"), (it, "Navigation bar")]) {
        lamina.wait_for_window(|window| window.title == title && window.display == display);
    }
    lamina
}

#[test]
fn a_bars_button_acts_on_its_own_display_though_another_is_touched_meanwhile() {
    let lamina = with_shell();
    let (mut passenger, _) = lamina.app_on(SECOND, "passenger");
    let (mut driver, _) = lamina.app_on(FIRST, "driver");
    let press = |button: &str| {
        lamina.msg(&format!("input --display {SECOND} down 1 {button}"));
        lamina.tap_on(FIRST);
        lamina.msg("input up 1");
    };
    press(BUTTONS[0]);
    lamina.wait_for("back", || passenger.keys().contains(&"+Alt+Left".into()));
    press(BUTTONS[1]);
    lamina.wait_for("home", || lamina.titles_on(SECOND).contains(&"Home".into()));
    assert!(lamina.titles_on(FIRST).contains(&"driver".into()));
    assert!(!driver.keys().contains(&"+Alt+Left".into()));

    driver.toplevel("blue", BLUE);
    press(BUTTONS[2]);
    let recents = lamina.wait_for_window(|window| window.title == "Recent apps");
    assert_eq!(recents.display, SECOND);
    lamina.wait_for("the passenger's thumbnail", || lamina.screenshot_of(SECOND).count(RED) > 0);
    lamina.wait_until_idle(recents.pid);
    assert_eq!(lamina.screenshot_of(SECOND).count(BLUE), 0, "the driver's app is in the passenger's recents");
}

#[test]
fn a_swipe_back_on_an_empty_display_does_not_reach_the_other() {
    let lamina = Lamina::with_two_displays("");
    let (mut app, _) = Probe::with_app(&lamina, "app");
    lamina.msg(&format!("input --display {SECOND} swipe 0 200 300 200"));
    assert_eq!(app.keys(), NOTHING);
    lamina.msg("input key XF86Back");
    assert!(app.keys().contains(&"+Alt+Left".into()), "a key goes where the keys are");
}

#[test]
fn keys_stay_on_the_display_that_was_touched_last() {
    let rule = "[[rule]]\napp-id = 'ruled'\ndisplay = 'HEADLESS-2'\nmode = 'freeform'";
    let lamina = Lamina::with_two_displays(rule);
    let (mut passenger, _) = lamina.app_on(SECOND, "passenger");
    let _driver = lamina.app_on(FIRST, "driver");
    let _ruled = Probe::with_app(&lamina, "ruled");
    passenger.toplevel("second window", GREEN);
    let native = passenger.app("native", BLUE);
    native.activity.enter_picture_in_picture();
    passenger.command(&lamina, &format!("launch --display {SECOND} -- {}", foot("launched", YELLOW)));
    for title in ["ruled", "second window", "native", "launched"] {
        assert_eq!(lamina.titled(title).display, SECOND, "{title}");
    }
    assert_eq!(lamina.focused_title(), "driver");
    assert_eq!(lamina.monitors()[1].focus, Some(lamina.titled("launched").id));
    lamina.tap_on(SECOND);
    assert_eq!(lamina.focused_title(), "launched");
}

#[test]
fn a_slow_program_opens_where_it_was_started() {
    let lamina = Lamina::with_two_displays("");
    mkfifoat(CWD, lamina.path("gate"), Mode::RWXU).unwrap();
    lamina.tap_on(SECOND);
    lamina.msg(&format!("spawn -- sh -c 'cat gate; {}'", foot("slow", GREEN)));
    let _driver = lamina.app_on(FIRST, "driver");
    std::fs::write(lamina.path("gate"), "").unwrap();
    assert_eq!((lamina.titled("slow").display, lamina.focused_title()), (SECOND.into(), "driver".into()));
}

#[test]
fn a_running_program_answers_a_start_on_the_display_of_that_start() {
    let lamina = Lamina::with_two_displays("");
    let (mut server, _) = lamina.app_on(FIRST, "first");
    lamina.tap_on(SECOND);
    // It stands for a `footclient`, which has the program that runs already open the window.
    server.command(&lamina, "spawn true");
    server.toplevel("second", GREEN);
    assert_eq!(lamina.titled("second").display, SECOND);
}

#[test]
fn switching_tasks_stays_on_a_display_that_has_another() {
    let lamina = Lamina::with_two_displays("");
    let _apps = [(FIRST, "old"), (SECOND, "passenger"), (FIRST, "new")].map(|(on, title)| lamina.app_on(on, title));
    lamina.msg("next-task");
    assert_eq!(lamina.focused_title(), "old");
    lamina.tap_on(SECOND);
    lamina.msg("next-task");
    assert_eq!(lamina.focused_title(), "old");
}

#[test]
fn the_keyboard_goes_to_the_display_that_is_typed_into_and_outlives_it() {
    let lamina = Lamina::with_two_displays("");
    let (_driver, _) = lamina.app_on(FIRST, "driver");
    let (mut passenger, _) = lamina.app_on(SECOND, "passenger");
    lamina.tap_on(FIRST);
    let _keyboard = lamina.spawn("wvkbd-mobintl");
    let keyboard_on = |display: &str, width| {
        lamina
            .wait_for_window(|it| it.window_type == T::INPUT_METHOD && it.display == display && it.frame.width == width)
    };
    let keyboard = keyboard_on(FIRST, 800);
    lamina.tap_on(SECOND);
    let (x, y) = middle(keyboard_on(SECOND, 640).frame);
    assert_eq!([FIRST, SECOND].map(|it| lamina.display_report(it).ime_height > 0), [false, true]);
    passenger.keys();
    lamina.wait_until_idle(keyboard.pid);
    lamina.msg(&format!("input --display {SECOND} tap {x} {}", y - 10));
    lamina.wait_for("a key", || passenger.keys().iter().any(|event| event.starts_with('+')));
    lamina.msg(&format!("unplug {SECOND}"));
    assert_eq!(keyboard_on(FIRST, 800).id, keyboard.id);
}

#[test]
fn a_presentation_without_a_grant_is_only_as_far_in_front_as_its_app() {
    let lamina = Lamina::with_two_displays("");
    let (mut bank, _) = lamina.app_on(SECOND, "bank");
    let mut slides = lamina.sandboxed_client("org.example.Slides");
    slides.show("slide", T::PRESENTATION, GREEN, |window| {
        window.set_display(Some(SECOND.into()));
        window.set_size(20, 20);
    });
    assert_eq!(lamina.titles_on(SECOND), ["bank"]);
    lamina.tap_on(FIRST);
    slides.app("notes", BLUE);
    assert_eq!(lamina.titles_on(SECOND), ["slide", "bank"]);
    bank.touches();
    lamina.tap_on(SECOND);
    assert_eq!((bank.touches().len(), lamina.focused_title()), (2, "bank".into()));
    assert_eq!(lamina.titles_on(SECOND), ["bank"]);
}

#[test]
fn a_toast_shows_where_its_app_does() {
    let lamina = Lamina::with_two_displays("");
    lamina.tap_on(SECOND);
    let mut radio = lamina.sandboxed_client("org.example.Radio");
    radio.app("radio", GREEN);
    lamina.tap_on(FIRST);
    let events = lamina.events();
    radio.bind::<LaminaWmV1>().show_toast("tuned".into(), 1);
    radio.roundtrip();
    assert_eq!(events.wait_for_window(|window| window.window_type == T::TOAST).display, SECOND);
}

#[test]
fn a_home_by_rule_is_not_covered_by_the_launcher_of_a_display_that_comes_late() {
    let lamina = Lamina::with_config("[shell]\n[[rule]]\napp-id = 'board'\nhome = true\ndisplay = 'HEADLESS-2'");
    let _board = Probe::with_app(&lamina, "board");
    lamina.msg("plug 640x480");
    lamina.wait_for("a launcher on each display", || lamina.task_reports().iter().filter(|it| it.home).count() == 3);
    assert!(lamina.titles_on(SECOND).contains(&"board".into()));
}

#[test]
fn a_key_can_be_tied_to_one_display() {
    let lamina = Lamina::with_two_displays(&format!("[bindings]\nF2 = 'focus-display {FIRST} home'"));
    let _apps = [lamina.app_on(FIRST, "driver"), lamina.app_on(SECOND, "passenger")];
    lamina.tap_on(SECOND);
    lamina.msg("input key F2");
    assert_eq!(lamina.shown_titles(), ["passenger"]);
}

#[test]
fn a_running_copy_with_no_window_yet_opens_one_where_the_user_has_launched() {
    let lamina = Lamina::with_two_displays("");
    let mut server = lamina.client();
    server.roundtrip();
    lamina.tap_on(SECOND);
    lamina.msg(&format!("launch --display {FIRST} -- sleep 600"));
    server.toplevel("served", RED);
    assert_eq!(lamina.titled("served").display, FIRST);
}
