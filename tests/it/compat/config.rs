//! Config files of format 1 open whole, and mean what they meant.

use std::collections::BTreeMap;
use std::fs;

use clap::{FromArgMatches, Subcommand};
use lamina::control::Command;
use lamina::wm::{Flags, Insets, Rect, WindowType};
use wayland_client::protocol::wl_keyboard;
use wayland_client::protocol::wl_seat::WlSeat;

use super::meaning::meaning_of;
use super::{files_in, released, released_lines};
use crate::fixture::*;

fn text_of(name: &str) -> String {
    fs::read_to_string(released(&format!("config/{name}.toml"))).unwrap()
}

/// `KEY = VALUE`: the defaults, and over them what the file changes.
fn released_meaning(name: &str) -> BTreeMap<String, String> {
    let lines = ["empty", name].into_iter().flat_map(|name| released_lines(&format!("config/{name}.txt")));
    lines.map(|line| line.split_once(" = ").map(|(key, value)| (key.to_owned(), value.to_owned())).unwrap()).collect()
}

/// What a binding must hold to do as `lamina msg LINE` does.
fn command(line: &str) -> Option<Command> {
    let parser = Command::augment_subcommands(clap::Command::new("msg").no_binary_name(true));
    let parse = || Command::from_arg_matches(&parser.try_get_matches_from(shlex::split(line).unwrap()).unwrap());
    (line != "none").then(|| parse().unwrap())
}

#[test]
fn every_file_passes_the_check() {
    let home = Home::default();
    for file in files_in(&released("config"), "toml") {
        let check = home.run(&format!("lamina check --config {file:?}"));
        assert!(check.status.success(), "{}", check.stderr);
    }
}

/// It asks the parser, as much of a config shows only on hardware or after minutes.
#[test]
fn every_file_means_what_it_meant() {
    for file in files_in(&released("config"), "toml") {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let config = lamina::config::load(Some(&file)).unwrap();
        let mut today = meaning_of(&config);
        for (key, value) in released_meaning(name) {
            match key.strip_prefix("bindings.") {
                Some(chord) => {
                    assert_eq!(config.bindings.get(chord.parse().unwrap()), command(&value).as_ref(), "{name}: {key}")
                }
                None => assert_eq!(today.remove(&key), Some(value), "{name}: {key}"),
            }
        }
        assert!(today.is_empty(), "{name} has come to mean more: {today:#?}");
    }
}

#[test]
fn the_file_with_every_key_takes_effect() {
    let builder = Lamina::builder().config(&text_of("every-key"));
    let lamina = builder.output("400x300").output("100x100").output("100x100").start();
    let displays = lamina.dump().displays;
    assert_eq!(displays.len(), 2);
    let [first, second] = ["HEADLESS-1", "HEADLESS-2"].map(|name| lamina.display_report(name));
    assert_eq!((first.frame, second.frame), (Rect::new(400, 100, 400, 300), Rect::new(0, 0, 240, 320)));
    assert_eq!((second.default, second.scale, second.rotation), (true, 2.0, 90));
    assert_eq!(second.insets, Insets { left: 1, top: 2, right: 3, bottom: 4 });

    assert_eq!(lamina.wait_for_window(|window| window.title == "service").window_type, WindowType::APPLICATION_OVERLAY);
    assert_eq!(lamina.try_window("--type application-overlay").err().unwrap(), "permission-denied");

    let mut client = lamina.client();
    let keyboard = client.bind::<WlSeat>().get_keyboard(&client.qh, ());
    client.wait_event(&keyboard, |event| matches!(event, wl_keyboard::Event::RepeatInfo { rate: 40, delay: 250 }));
    client.toplevel("org.example.Tool", RED);
    let tool = lamina.titled("org.example.Tool");
    assert_eq!((tool.display.as_str(), tool.frame, tool.alpha), ("HEADLESS-1", Rect::new(20, 50, 120, 100), 0.5));
    assert!(tool.flags.contains(Flags::SECURE | Flags::KEEP_SCREEN_ON));

    assert_eq!(lamina.dump().animation_scale, 0.25);
    lamina.msg("input key Super+Ctrl+Alt+Shift+F5");
    assert_eq!(lamina.dump().animation_scale, 3.0);
    lamina.msg("input key F6");
    lamina.wait_for("the bound program to run", || lamina.path("a file").exists());
}

#[test]
fn the_kiosk_profile_shows_its_app_alone() {
    let lamina = Lamina::with_config(&text_of("kiosk"));
    let app = lamina.wait_for_window(|window| window.focused);
    assert_eq!(app.frame, Rect::new(0, 0, 800, 600));
    lamina.msg("input key Alt+F4");
    lamina.msg("input swipe 0 300 300 300");
    lamina.wait_until_idle(app.pid);
    assert_eq!(lamina.windows(), [app]);
    assert_eq!(lamina.run("lamina msg quit").status.code(), Some(1));
}

#[test]
fn the_head_unit_profile_fills_both_displays() {
    let config = text_of("head-unit").replace("HDMI-A", "HEADLESS");
    let lamina = Lamina::builder().config(&config).output("400x240").output("320x120").start();
    lamina.wait_for_window(|window| window.app_id == "lamina-launcher" && window.display == "HEADLESS-1");
    let cluster = lamina.wait_for_window(|window| window.app_id == "lamina-window" && window.display == "HEADLESS-2");
    assert_eq!(cluster.frame, Rect::new(0, 0, 320, 120));
}

#[test]
fn both_terminal_bindings_start_the_users_terminal() {
    let lamina = Lamina::builder().env("TERMINAL", "touch started").start();
    for chord in ["Super+Return", "Ctrl+Alt+t"] {
        lamina.msg(&format!("input key {chord}"));
        lamina.wait_for(chord, || fs::remove_file(lamina.path("started")).is_ok());
    }
}
