//! Subcommands, options, exit statuses and the manual's examples.

use super::released_lines;
use crate::fixture::*;

#[test]
fn every_command_line_ends_with_the_same_status() {
    let home = Home::default();
    for entry in released_lines("command-lines.txt") {
        let (status, line) = entry.split_once(' ').unwrap();
        let run = home.run(line);
        assert_eq!(run.status.code(), status.parse().ok(), "{line}: {}", run.stderr);
    }
}

#[test]
fn the_manuals_commands_give_the_same_results() {
    let lamina = Lamina::start();
    let mut windows = Vec::new();
    for entry in released_lines("manual-commands.txt") {
        let (result, line) = entry.split_once(' ').unwrap();
        let mut shell = Guest::spawn(lamina.command("sh").args(["-ec", line]));
        if result == "ok" {
            lamina.wait_for(line, || !shell.is_running() || shell.stdout().contains('\n'));
            let output = shell.stdout();
            let handle = output.lines().next().and_then(|first| first.strip_prefix("ok "));
            assert!(handle.is_some_and(|handle| !handle.is_empty() && !handle.contains(' ')), "{line}: {output}");
            windows.push(shell);
        } else if result == "-" {
            assert!(shell.wait().status.success(), "{line}");
        } else {
            let refused = shell.wait();
            assert_eq!((refused.status.code(), refused.stdout.trim_end()), (Some(1), result), "{line}");
        }
    }
}

#[test]
fn the_manuals_headless_session_runs() {
    let home = Home::default();
    let mut compositor =
        home.spawn("env -u WAYLAND_DISPLAY lamina --backend headless --output 480x800 --socket demo -- foot");
    let msg = |line: &str| home.run(&format!("env WAYLAND_DISPLAY=demo lamina msg {line}"));
    wait_for("foot", || {
        let windows: Vec<serde_json::Value> = serde_json::from_str(&msg("windows --json").stdout).unwrap_or_default();
        windows.iter().any(|window| window["app_id"] == "foot" && window["visible"] == true)
    });
    for line in ["input text 'echo hello'", "screenshot demo.png", "quit"] {
        assert!(msg(line).status.success(), "{line}");
    }
    assert!(compositor.wait().status.success());
    assert_eq!(Screenshot::load(home.path("demo.png")).size(), (480, 800));
}

#[test]
fn the_options_of_window_do_the_same() {
    let lamina = Lamina::builder().output("400x300").output("200x100").start();
    let _bar = lamina.window("--type status-bar --size matchx20 --gravity top --color '#fff'");
    let _app = lamina.window("--type base-application --new-activity --color '#ffffff' --title app");
    let _overlay = lamina.window(
        "--type 2038 --title overlay --size 40x30 --gravity top,right --offset 10,5 --fit-insets none \
         --color '#ff0000' --alpha 0.5 --dim 0.5 --flags not-focusable --flags keep-screen-on",
    );
    let overlay = lamina.titled("overlay");
    assert_eq!((overlay.frame, overlay.alpha), (lamina::wm::Rect::new(350, 5, 40, 30), 0.5));
    assert_eq!(overlay.flags.to_string(), "dim-behind,not-focusable,keep-screen-on");
    assert_eq!(lamina.titled("app").frame.y, 20);
    assert!(lamina.screenshot().pixel(100, 100) < 0xd00000, "nothing is dimmed");

    let _turned = lamina.window("--type base-application --new-activity --display HEADLESS-2 --orientation portrait");
    assert_eq!(lamina.display_report("HEADLESS-2").frame.size(), lamina::wm::Size::new(100, 200));

    drop(lamina.window("--type keyguard --stay-locked"));
    lamina.wait_for("the keyguard to go", || lamina.windows().iter().all(|it| it.window_type.0 != 2004));
    assert!(lamina.dump().locked);
}

#[test]
fn the_options_of_shell_do_the_same() {
    let lamina = Lamina::start();
    let shell = lamina.spawn("lamina shell --no-wallpaper --no-navigation-bar --no-launcher");
    lamina.wait_for_window(|window| window.pid == shell.pid());
    lamina.wait_until_idle(shell.pid());
    let types: Vec<_> = lamina.windows().iter().map(|window| window.window_type.to_string()).collect();
    assert_eq!(types, ["status-bar"]);
}
