//! What a person sees when Lamina cannot start, and what packages are built from.

use std::fs;

use rustix::process::Signal;

use crate::fixture::*;

const HEADLESS: &str = "lamina --backend headless --renderer software";

#[track_caller]
fn assert_fails(home: &Home, line: &str, expected: &str) {
    let run = home.run(line);
    let complaint: Vec<_> = run.stderr.lines().skip_while(|line| !line.starts_with("lamina: ")).collect();
    assert!(run.status.code() == Some(1) && (1..=2).contains(&complaint.len()), "{line}: {run:?}");
    assert!(complaint.concat().contains(expected), "{line}: {run:?}");
}

#[test]
fn failures_give_the_cause_and_no_backtrace() {
    let home = Home::default();
    fs::write(home.path("broken.toml"), "[permissions]\nmode = 'stirct'").unwrap();
    assert_fails(&home, &format!("{HEADLESS} --config broken.toml"), "broken.toml:2: unknown permission mode");
    assert_fails(&home, &format!("{HEADLESS} --config missing.toml"), "missing.toml: cannot read");
    assert_fails(&home, &format!("{HEADLESS} -- no-such-program"), "no such program");
    assert_fails(&home, &format!("env -u XDG_RUNTIME_DIR {HEADLESS}"), "XDG_RUNTIME_DIR");
    assert_fails(&home, &format!("env XDG_RUNTIME_DIR=/nonexistent {HEADLESS}"), "XDG_RUNTIME_DIR");
    assert_fails(&home, "lamina msg windows", "Lamina is not running");
    assert_fails(&home, "env -u WAYLAND_DISPLAY lamina msg windows", "WAYLAND_DISPLAY is not set");
    let left: Vec<_> = fs::read_dir(home.dir()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, ["broken.toml"]);
}

#[test]
fn a_socket_in_use_is_left_alone_and_a_stale_one_is_taken_over() {
    let mut lamina = Lamina::start();
    let again = format!("{HEADLESS} --config config.toml --socket {SOCKET}");
    assert_fails(&lamina, &again, SOCKET);
    lamina.msg("windows");

    lamina.signal(Signal::KILL);
    lamina.wait_for_exit();
    let _successor = lamina.spawn(&again);
    wait_for("the successor", || lamina.try_msg("windows").is_ok());
}

#[test]
fn msg_takes_a_full_path_as_the_display() {
    let lamina = Lamina::start();
    let run =
        Home::default().run(&format!("env WAYLAND_DISPLAY={} lamina msg windows --json", lamina.socket().display()));
    assert_eq!(run.stdout, "[]\n");
}

#[test]
fn an_unknown_layout_is_reported_and_survived() {
    let lamina = Lamina::with_config("[input]\nxkb-layout = 'klingon'");
    assert!(lamina.log().contains("klingon"));
}

#[test]
fn manual_pages_and_completions_cover_the_commands() {
    let home = Home::default();
    assert!(home.run("lamina man .").status.success());
    assert!(fs::read_to_string(home.path("lamina.1")).unwrap().contains("backend"));
    assert!(home.path("lamina-msg-add-token.1").exists());
    for shell in ["bash", "zsh", "fish"] {
        assert!(home.run(&format!("lamina completions {shell}")).stdout.contains("add-token"));
    }
}

#[test]
fn the_manual_names_every_msg_command() {
    let manual = fs::read_to_string(super::source("docs/command-line.md")).unwrap();
    let msg = <lamina::control::Command as clap::Subcommand>::augment_subcommands(clap::Command::new("msg"));
    for command in msg.get_subcommands().map(clap::Command::get_name) {
        assert!([" ", "`"].iter().any(|end| manual.contains(&format!("`{command}{end}"))), "{command} is missing");
    }
}
