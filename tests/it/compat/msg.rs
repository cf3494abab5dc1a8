//! Every `lamina msg` command does what it did, with no more than the permission that it needed.

use std::fs;

use lamina::wm::{Size, WindowingMode};

use crate::policy::support::*;

/// Strict, with `permissions` for scripts. The test's own windows may be of any type.
fn start_with(permissions: &str) -> Lamina {
    let own = grant_to_tests("internal-system-window status-bar-service manage-app-tokens manage-tasks");
    Lamina::with_two_displays(&format!("{STRICT}{own}{}", grant(BINARY, permissions)))
}

/// Runs `lamina msg LINE` as a script would, and gives its output without the last newline.
#[track_caller]
fn script(lamina: &Lamina, line: &str) -> String {
    let run = lamina.run(&format!("lamina msg {line}"));
    assert!(run.status.success(), "{line}: {}", run.stderr);
    run.stdout.trim_end().to_owned()
}

#[test]
fn the_commands_that_look() {
    let lamina = start_with("dump");
    let mut client = lamina.client();
    client.toplevel("the-app", RED);
    for line in ["windows", "windows --json", "dump", "dump --json", "inspect -"] {
        assert!(script(&lamina, line).contains("base-application"), "{line}");
    }
    script(&lamina, "inspect stack.svg");
    assert!(fs::read_to_string(lamina.path("stack.svg")).unwrap().contains("<svg"));
    script(&lamina, &format!("inspect stack.png --display {SECOND}"));
    assert!(Screenshot::load(lamina.path("stack.png")).size().0 > 0);

    let events = lamina.spawn("lamina msg events");
    lamina.wait_for("an event", || {
        lamina.msg("recents");
        events.stdout().contains("\"recents\"")
    });
}

#[test]
fn screenshot() {
    let lamina = start_with("capture-screen");
    let mut client = lamina.client();
    client.toplevel("app", RED);
    script(&lamina, "screenshot first.png");
    assert_eq!(Screenshot::load(lamina.path("first.png")).count(RED), 800 * 600);
    assert!(lamina.run(&format!("sh -c 'lamina msg screenshot - --display {SECOND} > second.png'")).status.success());
    assert_eq!(Screenshot::load(lamina.path("second.png")).size(), (640, 480));
}

#[test]
fn the_commands_that_switch_start_and_close() {
    let lamina = start_with("manage-tasks");
    let (mut client, events) = (lamina.client(), lamina.events());
    client.home(WHITE);
    for name in ["a", "b", "c"] {
        client.toplevel(name, RED);
    }
    let [a, b] = ["a", "b"].map(|name| lamina.titled(name).id);
    for (line, front) in [
        ("next-task", "b"),
        ("previous-task", "a"),
        (&format!("focus {b}"), "b"),
        (&format!("minimize {a}"), "b"),
        ("home", "home"),
    ] {
        script(&lamina, line);
        assert_eq!(lamina.focused_title(), front, "{line}");
    }
    assert!(lamina.task_reports().iter().all(|task| task.minimized == (task.app_id == "a")));
    script(&lamina, "recents");
    lamina.wait_for("recents", || events.so_far().iter().any(|line| line["event"] == "recents"));

    let window = "lamina window --type base-application --new-activity --title";
    for (start, title, end) in [
        ("spawn --", "spawned", "back"),
        ("launch --", "launched", "close"),
        (&format!("launch --display {SECOND} --"), "elsewhere", "close --force"),
    ] {
        script(&lamina, &format!("{start} {window} {title}"));
        let shown = lamina.wait_for_window(|window| window.title == title && window.focused);
        assert_eq!(shown.display == SECOND, title == "elsewhere");
        script(&lamina, end);
        lamina.wait_for(end, || lamina.windows().iter().all(|window| window.title != title));
    }
    events.wait_for_window(|window| window.window_type == WindowType::APPLICATION_STARTING);
    script(&lamina, &format!("close --force {b}"));
    assert!(client.try_roundtrip().is_err());
}

#[test]
fn the_commands_that_arrange() {
    let lamina = start_with("manage-tasks");
    let mut client = lamina.client();
    client.app("other", GREEN);
    client.app("app", RED);
    let id = lamina.titled("app").id;
    let after = |line: &str| {
        script(&lamina, line);
        let mode = lamina.task_reports().into_iter().find(|task| task.app_id == "app").unwrap().mode;
        (mode, lamina.titled("app").frame)
    };
    assert!(matches!(after("mode split-secondary"), (WindowingMode::SplitSecondary, Rect { x: 400.., .. })));
    assert!(matches!(after("mode split-primary"), (WindowingMode::SplitPrimary, Rect { x: 0, width: 380..=400, .. })));
    assert!(matches!(after("divider 25").1, Rect { x: 0, width: 180..=200, .. }));
    assert_eq!(after(&format!("mode pinned {id}")).0, WindowingMode::Pinned);
    assert_eq!(after(&format!("mode freeform {id}")).0, WindowingMode::Freeform);
    assert_eq!(after(&format!("resize 300 200 {id}")).1.size(), Size::new(300, 200));
    let floating = Rect::new(50, 100, 300, 200);
    assert_eq!(after(&format!("move 50 100 {id}")).1, floating);
    assert_eq!(after(&format!("maximize {id}")).1.width, 800);
    assert_eq!(after(&format!("maximize {id}")).1, floating);
    assert_eq!(after(&format!("mode fullscreen {id}")), (WindowingMode::Fullscreen, SCREEN));
    for (line, display) in
        [("move-to-display next".to_owned(), SECOND), (format!("move-to-display {FIRST} {id}"), FIRST)]
    {
        script(&lamina, &line);
        assert_eq!(lamina.titled("app").display, display);
    }
}

#[test]
fn the_commands_that_hide_and_show_the_bars() {
    let lamina = start_with("manage-tasks");
    let mut client = lamina.client();
    client.bars();
    client.toplevel("app", RED);
    script(&lamina, "fullscreen");
    assert_eq!(lamina.shown_titles(), ["app"]);
    let events = lamina.events();
    script(&lamina, "show-bars");
    events.wait_for_window(|window| window.title == "status");
    assert_eq!(lamina.titled("app").frame, SCREEN);
    script(&lamina, "fullscreen");
    assert_eq!(lamina.titled("app").frame, BETWEEN_BARS);
}

/// The lines of `lamina window --events` are released too.
#[test]
fn the_commands_that_send_input() {
    let lamina = start_with("inject-input");
    let window = lamina.window("--type base-application --new-activity --events");
    let mut read = 0;
    let mut expect = |wanted: &str| {
        read += lamina.wait_for(wanted, || window.process.stdout()[read..].find(&format!("\n{wanted}"))) + 1;
    };
    for opening in ["frame 0 0 800 600\n", "focus true\n", "visibility true\n"] {
        lamina.wait_for(opening, || window.process.stdout().contains(opening));
    }
    for (line, lines) in [
        ("tap 100 200", &["touch down 100 200 id=", "touch up 100 200 id="][..]),
        ("swipe 100 100 300 300 50", &["touch down 100 100", "touch move 200 200", "touch up 300 300"]),
        ("down 7 50 60", &["touch down 50 60"]),
        ("slide 7 70 80", &["touch move 70 80"]),
        ("up 7", &["touch up 70 80"]),
        (&format!("--display {FIRST} move 30 40"), &["pointer hover 30 40\n"]),
        ("click 31 41", &["pointer down 31 41\n", "pointer up 31 41\n"]),
        ("click 32 42 right", &["pointer press 32 42 button=273\n", "pointer release 32 42 button=273\n"]),
        ("press middle", &["pointer press 32 42 button=274\n"]),
        ("release middle", &["pointer release 32 42 button=274\n"]),
        ("scroll 1 -1", &["pointer scroll 32 42 by=-"]),
        ("key Ctrl+c", &["key down Control_L\n", "key down c\n", "key up c\n"]),
        ("text é", &["key down eacute\n", "key up eacute\n"]),
    ] {
        script(&lamina, &format!("input {line}"));
        lines.iter().for_each(|line| expect(line));
    }

    let token = lamina.msg("add-token input-method");
    let _keyboard =
        lamina.window(&format!("--type input-method --title keys --size matchx200 --gravity bottom --token {token}"));
    for (state, shows) in [("hide", false), ("show", true), ("toggle", false)] {
        script(&lamina, &format!("keyboard {state}"));
        assert_eq!(lamina.titled("keys").visible, shows, "{state}");
    }
    lamina.msg("scale 2");
    expect("scale 2\n");
    lamina.msg("back");
    ["back\n", "removed "].into_iter().for_each(expect);
}

#[test]
fn the_commands_for_displays() {
    let lamina = start_with("manage-displays");
    script(&lamina, "rotate 90");
    script(&lamina, &format!("rotate 180 --display {SECOND}"));
    script(&lamina, "scale 2");
    script(&lamina, &format!("scale 0.5 --display {SECOND}"));
    let [first, second] = [FIRST, SECOND].map(|name| lamina.display_report(name));
    assert_eq!((first.rotation, first.frame.size()), (90, Size::new(300, 400)));
    assert_eq!((second.rotation, second.frame.size()), (180, Size::new(1280, 960)));
    for (state, on) in [("off", false), ("on", true), ("toggle", false), ("toggle", true)] {
        script(&lamina, &format!("screen {state}"));
        assert_eq!(lamina.display_report(FIRST).on, on, "{state}");
    }
    let mut client = lamina.client();
    client.show_with_token("dream", WindowType::DREAM, BLUE);
    script(&lamina, "dream");
    assert_eq!(lamina.shown_titles(), ["dream"]);

    assert_eq!(script(&lamina, "plug 320x200"), "HEADLESS-3");
    assert_eq!(lamina.display_report("HEADLESS-3").frame.size(), Size::new(320, 200));
    script(&lamina, "unplug HEADLESS-3");
    assert_eq!(lamina.dump().displays.len(), 2);
}

#[test]
fn the_commands_for_tokens() {
    let lamina = start_with("manage-app-tokens");
    let token = script(&lamina, &format!("add-token wallpaper --display {SECOND}"));
    let mut wallpaper = lamina.window(&format!("--type wallpaper --title paper --token {token} --display {SECOND}"));
    assert_eq!(lamina.titled("paper").display, SECOND);
    script(&lamina, &format!("remove-token {token}"));
    assert!(wallpaper.process.wait().status.success());
}

#[test]
fn toast() {
    let lamina = start_with("");
    let events = lamina.events();
    for (line, text) in [("toast brief", "brief"), ("toast --long 'at length'", "at length")] {
        script(&lamina, line);
        events.wait_for_window(|window| window.window_type == WindowType::TOAST && window.title == text);
    }
}

#[test]
fn animation_scale() {
    let lamina = start_with("set-animation-scale");
    script(&lamina, "animation-scale 2.5");
    assert_eq!(lamina.dump().animation_scale, 2.5);
}

#[test]
fn reload_and_quit() {
    let mut lamina = start_with("manage-session");
    lamina.write_config(&format!("{STRICT}{}[animation]\nscale = 3", grant(BINARY, "manage-session")));
    script(&lamina, "reload");
    assert_eq!(lamina.dump().animation_scale, 3.0);
    script(&lamina, "quit");
    assert!(lamina.wait_for_exit().status.success());
}
