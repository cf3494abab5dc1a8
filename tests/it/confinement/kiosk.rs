//! `lamina --kiosk` and `[kiosk]`

use lamina::paint::chrome::{CLOSE_BUTTON, SPLASH_BACKGROUND};
use wayland_client::protocol::wl_keyboard;
use wayland_protocols::xdg::shell::client::xdg_toplevel;

use super::*;
use crate::input::probe::KEY_A;

const KEY_N: u32 = 49;
const CTRL: u32 = 1 << 2;

fn kiosk(command: &str, more: &str) -> Lamina {
    Lamina::with_config(&format!("[kiosk]\ncommand = {command:?}\n{more}"))
}

/// The test's own clients stand in for the app.
fn kiosk_of_probes(more: &str) -> Lamina {
    kiosk("sleep 600", &format!("allow = [{:?}]\n{more}", std::env::current_exe().unwrap()))
}

#[test]
fn one_line_needs_no_config_and_reads_none() {
    let home = Home::default();
    fs::create_dir_all(home.path(".config/lamina")).unwrap();
    fs::write(home.path(".config/lamina/config.toml"), "not even TOML").unwrap();
    let app = "sh -c 'lamina msg windows 2>>said; echo $$ >>runs'";
    let mut lamina = home.spawn(&format!("lamina --backend headless --socket {SOCKET} --kiosk -- {app}"));
    wait_for("three runs", || fs::read_to_string(home.path("runs")).is_ok_and(|runs| runs.lines().count() >= 3));
    assert!(fs::read_to_string(home.path("said")).unwrap().contains("needs dump"));
    lamina.signal(Signal::TERM);
    assert!(lamina.wait().status.success());

    fs::write(home.path("more.toml"), "[input]\nnum-lock = true").unwrap();
    assert!(home.run("lamina --backend headless --kiosk --config more.toml").stderr.contains("a kiosk needs an app"));
    assert!(home.run("lamina check --kiosk more.toml").stdout.contains("valid, with strict permissions"));
    assert!(home.run("lamina --kiosk foot").stderr.contains("lamina --kiosk -- COMMAND"));
    fs::write(home.path("shell.toml"), "[kiosk]\ncommand = 'A=1 foot'\nallow = ['fot']").unwrap();
    let notes = home.run("lamina check shell.toml").stdout;
    assert!(notes.contains("no shell runs") && notes.contains("\"fot\""), "{notes}");
    assert!(home.run("lamina check more.toml").stdout.contains("valid, with open permissions"));
}

#[test]
fn the_command_line_names_the_app_before_the_file() {
    let lamina = Lamina::builder().config("[kiosk]\ncommand = 'false'").command(&foot("given", GREEN)).start();
    let first = lamina.titled("given");
    send_signal(first.pid, Signal::KILL);
    lamina.wait_for_window(|window| window.title == "given" && window.pid != first.pid && window.focused);
}

#[test]
fn only_the_app_its_processes_the_services_and_the_allowed_show_anything() {
    let app = format!(
        "sh -c 'setsid --fork {}; lamina msg toast --long mine; exec {}'",
        foot("orphan", BLUE),
        foot("app", GREEN)
    );
    let service = "[[service]]\ncommand = 'lamina window --type base-application --new-activity --title service'";
    let config = |allow: &str| format!("[kiosk]\ncommand = {app:?}\nallow = [{allow}]\n{service}");
    let lamina = Lamina::with_config(&config("'org.example.Till'"));
    for title in ["mine", "orphan", "app", "service"] {
        lamina.titled(title);
    }
    let before = lamina.focused_title();

    let mut stranger = lamina.sandboxed_client("org.example.Other");
    assert_eq!(stranger.result_of(WindowType::TOAST, |_| {}), Err(AddError::PermissionDenied));
    assert_eq!(stranger.try_activity(None, None, ActivityFlags::empty()).err(), Some(AddError::PermissionDenied));
    stranger.bind::<LaminaWmV1>().show_toast("stranger".into(), 0);
    stranger.roundtrip();
    assert!(!lamina.run("lamina msg toast stranger").status.success());
    let _terminal = lamina.spawn(&foot("stranger", RED));
    lamina.wait_for("the refusal", || lamina.log().contains(r#"/usr/bin/foot\" in [kiosk] allow"#));
    assert!(lamina.windows().iter().all(|window| window.title != "stranger") && lamina.focused_title() == before);

    let mut till = lamina.sandboxed_client("org.example.Till");
    till.toplevel("till", RED);
    assert_eq!(lamina.focused_title(), "till");
    lamina.reconfigure(&config(""));
    assert_eq!(lamina.focused_title(), before);
}

#[test]
fn browser_chords_stop_and_editing_chords_pass() {
    let lamina = kiosk_of_probes("[bindings]\n'Ctrl+p' = 'none'\nF5 = 'ignore'");
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let mut arrives = |chord: &str| {
        lamina.msg(&format!("input key {chord}"));
        app.keys()
            .iter()
            .any(|key| !["Control_L", "Shift_L", "Alt_L", "Super_L"].iter().any(|held| key.ends_with(held)))
    };
    for chord in
        "Ctrl+n Ctrl+t Ctrl+w Ctrl+q Alt+F4 F12 F11 Ctrl+Shift+i Ctrl+Shift+n Ctrl+o Super+Ctrl+n Alt+Shift+p Ctrl+Alt+x Shift+Return F5".split(' ')
    {
        assert!(!arrives(chord), "{chord} has reached the app");
    }
    for chord in
        "n Shift+n Tab Ctrl+a Ctrl+c Ctrl+v Ctrl+x Ctrl+z Ctrl+Shift+z Ctrl+Left Ctrl+BackSpace Ctrl+p".split(' ')
    {
        assert!(arrives(chord), "{chord} has not reached the app");
    }
}

#[test]
fn neither_another_layout_nor_key_repeat_makes_an_ignored_chord() {
    let lamina = kiosk_of_probes(&grant_to_tests("inject-input"));
    let (mut app, _) = Probe::with_app(&lamina, "app");
    let russian = app.virtual_keyboard("ru");
    russian.modifiers(CTRL, 0, 0, 0);
    app.strike(&russian, KEY_N);
    assert_eq!(app.keys(), NOTHING);
    app.strike(&russian, KEY_A);
    assert_eq!(app.keys().len(), 2);

    let keyboard = app.virtual_keyboard("us");
    keyboard.key(0, KEY_N, 1);
    keyboard.modifiers(CTRL, 0, 0, 0);
    assert_eq!(app.keys(), ["+n", "-n"]);
}

#[test]
fn a_tap_comes_without_the_modifiers_that_the_next_key_has() {
    for (setting, expected) in [("", 0), ("modified-presses = true\n", CTRL)] {
        let lamina = kiosk_of_probes(&format!("{setting}{}", grant_to_tests("inject-input")));
        let (mut app, _) = Probe::with_app(&lamina, "app");
        let (keyboard, listener) = (app.virtual_keyboard("us"), app.keyboard.clone());
        keyboard.modifiers(CTRL, 0, 0, 0);
        app.command(&lamina, "input tap 400 300");
        let told = app.wait_event(&listener, |event| match event {
            wl_keyboard::Event::Modifiers { mods_depressed, .. } => Some(*mods_depressed),
            _ => None,
        });
        assert_eq!(told, expected);
        app.strike(&keyboard, KEY_A);
        assert_eq!(app.keys(), ["+Ctrl+a", "-Ctrl+a"]);
    }
}

#[test]
fn further_windows_and_dialogs_have_a_close_button_for_a_finger() {
    let lamina = kiosk_of_probes("");
    let (mut app, first) = Probe::with_app(&lamina, "first");
    assert_eq!(lamina.wait_for_pixel(799, 0, RED).count(RED), 800 * 600);

    for (is_dialog, is_fullscreen) in [(false, false), (false, true), (true, false)] {
        let window = app.new_toplevel("further");
        window.toplevel.set_parent(is_dialog.then_some(&first.toplevel));
        if is_fullscreen {
            window.toplevel.set_fullscreen(None);
        }
        app.draw_toplevel(&window, BLUE);
        let button = lamina.screenshot().patch_of(rgb(CLOSE_BUTTON)).unwrap();
        assert!(button.width >= 44 && button.height >= 44 && SCREEN.covers(button), "{button:?}");
        let (x, y) = middle(button);
        lamina.msg(&format!("input tap {x} {y}"));
        app.wait_event(&window.toplevel, |event| matches!(event, xdg_toplevel::Event::Close));
        assert_eq!(app.touches(), NOTHING);
        window.toplevel.destroy();
        app.roundtrip();
        assert_eq!(lamina.screenshot().count(RED), 800 * 600);
    }
}

#[test]
fn an_app_that_hangs_untouched_is_killed_and_started_again() {
    let lamina = kiosk(&format!("sh -c '{}; sleep 600'", foot("app", GREEN)), "");
    let hung = lamina.titled("app");
    send_signal(hung.pid, Signal::STOP);
    lamina.wait_for_window(|window| !window.responding);
    lamina.wait_for_window(|window| window.title == "app" && window.pid != hung.pid && window.focused);
    assert!(!is_running(hung.pid));
}

#[test]
fn the_app_starts_afresh_once_its_user_has_left() {
    let keyboard = "[[service]]\ncommand = 'wvkbd-mobintl'\npermissions = ['input-method', 'inject-input']";
    let lamina = kiosk(&foot("app", GREEN), &format!("reset-after = 0.5\n{keyboard}"));
    let is_keyboard = |window: &lamina::wm::report::WindowReport| window.window_type == WindowType::INPUT_METHOD;
    let keyboard = lamina.wait_for_window(is_keyboard);
    let used = lamina.titled("app");
    lamina.outlast(Duration::from_secs(1));
    assert!(is_running(used.pid), "nobody had used it");
    lamina.msg("input tap 400 300");
    let fresh = lamina.wait_for_window(|window| window.title == "app" && window.pid != used.pid);
    lamina.outlast(Duration::from_secs(1));
    assert!(is_running(fresh.pid));
    lamina.wait_for_window(|window| is_keyboard(window) && window.pid != keyboard.pid);
}

#[test]
fn the_screen_says_that_the_app_is_starting_or_keeps_failing() {
    let says = |lamina: &Lamina, text: &str| {
        lamina.wait_for_window(|window| window.title.contains(text));
        let background = lamina.wait_for_pixel(0, 0, rgb(SPLASH_BACKGROUND)).count(rgb(SPLASH_BACKGROUND));
        assert!((400_000..480_000 - 500).contains(&background), "there is no text to read");
    };
    let lamina = kiosk("sleep 600", "name = 'the menu'");
    says(&lamina, "Starting the menu");
    lamina.reconfigure("[kiosk]\ncommand = 'sh -c \"exit 3\"'");
    says(&lamina, "sh keeps failing\nThe last time, it ended (exit status: 3)");
    lamina.reconfigure("[kiosk]\ncommand = 'no-such-program'");
    says(&lamina, "no such program");
    lamina.reconfigure(&format!("[kiosk]\ncommand = {:?}", foot("app", GREEN)));
    lamina.wait_for_pixel(400, 300, GREEN);
    assert_eq!(lamina.shown_titles(), ["app"]);
}
