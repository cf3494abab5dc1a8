//! Reading the config file.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use lamina::config::{self, Config};
use lamina::control::Command;
use lamina::wm::{Extent, Flags, Gravity, PermissionMode, Permissions, Rotation, Size};

use super::{mutate, source};
use crate::fixture::*;

const CLEAN: &str = r#"
[shell]
status-bar = false
[windowing]
mode = "freeform"
back-key = "Escape"
[permissions]
mode = "strict"
[[grant]]
uid = 7
permissions = ["capture-screen", "dump"]
[[service]]
command = ["Bar", "--title", "Café au lait"]
[[rule]]
app-id = "My_Bar"
type = "status-bar"
flags = ["not-focusable"]
size = "matchx32"
gravity = "top,left"
[[rule]]
title = "*"
alpha = 0.5
[[display]]
name = "DSI-1"
mode = "720x1440@60"
rotation = 90
cutout = { top = 24 }
[input]
tap = true
accel-profile = "flat"
[[input.device]]
name = "Panel"
display = "DSI-1"
[bindings]
"Super+x" = "toast 'a; $HOME'"
"Alt+Tab" = "none"
[idle]
screen-off-after = 1.5
"#;

const SLOPPY: &str = r#"
[SHELL]
Status_Bar = false
[Windowing]
MODE = "WINDOWING_MODE_FREEFORM"
backKey = "esc"
[permissions]
mode = " Strict "
[grant]
uid = 0x7
permissions = "DUMP, Capture_Screen"
[[Service]]
command = "Bar --title 'Café au lait'"
[[Rule]]
APP_ID = "My_Bar"
type = "TYPE_STATUS_BAR"
flags = "FLAG_NOT_FOCUSABLE"
size = ["MATCH_PARENT", 32]
gravity = ["LEFT", "Top"]
[[rule]]
title = "*"
alpha = 5e-1
[[display]]
name = "DSI-1"
mode = "720 X 1440 @ 60 Hz"
rotation = "ROTATION_90"
cutout.TOP = 24
[input]
TAP = true
accel_profile = "Flat"
[[input.Device]]
name = "Panel"
display = "DSI-1"
[bindings]
"MOD4 + X" = ["Toast", "a; $HOME"]
"alt+tab" = "None"
[idle]
screen_off_after = 1.5
"#;

fn parse(bytes: impl AsRef<[u8]>) -> Result<Config, config::Error> {
    config::parse(Path::new("test.toml"), bytes.as_ref())
}

#[test]
fn every_section_is_read() {
    let config = parse(CLEAN).unwrap();
    assert!(config.shell.launcher && !config.shell.status_bar);
    assert_eq!(config.services[0].command, ["Bar", "--title", "Café au lait"]);

    let settings = config.settings(1000);
    assert_eq!(settings.permissions.mode, PermissionMode::Strict);
    assert_eq!(settings.permissions.grants[0].permissions, Permissions::CAPTURE_SCREEN | Permissions::DUMP);
    assert_eq!(settings.screen_off_after.unwrap().as_millis(), 1500);
    let rule = &settings.rules[0];
    assert_eq!((rule.flags, rule.gravity), (Flags::NOT_FOCUSABLE, Some(Gravity::TOP | Gravity::LEFT)));
    assert_eq!(rule.size, Some((Extent::Match, Extent::Fixed(32))));

    let display = config.display("DSI-1");
    assert_eq!((display.mode.unwrap().size, display.rotation), (Size::new(720, 1440), Some(Rotation::Deg90)));
    assert_eq!((display.cutout.top, config.display("DP-1").cutout.top), (24, 0));

    let panel = config.input.options_for("Panel");
    assert_eq!((panel.tap, panel.display.as_deref()), (Some(true), Some("DSI-1")));
    assert_eq!(config.input.options_for("Mouse").display, None);

    let bound = |chord: &str| config.bindings.get(chord.parse().unwrap()).cloned();
    assert_eq!(bound("Super+x"), Some(Command::Toast { long: false, text: "a; $HOME".into() }));
    assert_eq!(bound("Alt+Tab"), None);
    assert_eq!(bound("Alt+Shift+Tab"), Some(Command::PreviousTask));
}

#[test]
fn spelling_and_encoding_do_not_matter() {
    let clean = parse(CLEAN);
    assert_eq!(parse(SLOPPY), clean);
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", CLEAN.replace('\n', line_end));
            assert_eq!(parse(&text), clean);
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(parse(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), clean);
            }
        }
    }
}

#[test]
fn mistakes_name_the_line_and_the_cure() {
    for (text, line, expected) in [
        ("\n[permisions]\nmode = 'strict'", 2, "did you mean \"permissions\""),
        ("[permissions]\nmod = 'strict'", 2, "did you mean \"mode\""),
        ("[permissions]\r\n\r\nmode = 'stirct'", 3, "did you mean \"strict\""),
        ("[permissions]\nmode = 'strict'\nMode = 'open'", 3, "repeats the key"),
        ("[permissions]\nmode = 'strict'\n[Permissions]\nmode = 'open'", 3, "repeats the key"),
        ("[permissions]\nmode = 'on'", 2, "The modes are \"strict\""),
        ("[permissions]\nmode = “strict”", 2, "U+201C"),
        ("[permissions]\nmode =\u{a0}'strict'", 2, "U+00A0"),
        ("[animation]\nscale = '2'", 2, "without quotes"),
        ("[permissions]\nmode = strict", 2, "quoted"),
        ("[[grant]]\nuid = 1\npermissions = [\n'dump',\n'capture-scren']", 5, "did you mean \"capture-screen\""),
        ("\n[[grant]]\npermissions = ['dump']", 2, "needs exe, uid or sandbox-app-id"),
        ("[[grant]]\nexe = 'grim'\npermissions = []", 2, "full path"),
        ("[[grant]]\nuid = -1", 2, "from 0 to 4294967295"),
        ("[[service]]\ncomand = ['a']", 2, "did you mean \"command\""),
        ("[[service]]\ncommand = []", 2, "empty"),
        ("[[service]]\ncommand = \"a 'b\"", 2, "never closed"),
        ("[[rule]]\ntitle = 'a'\ntype = 'statsu-bar'", 3, "did you mean \"status-bar\""),
        ("[[rule]]\ntitle = 'a'\ntype = 12345", 3, "no window type"),
        ("[[rule]]\ntitle = 'a'\nalpha = nan", 3, "from 0 to 1"),
        ("[[rule]]\nflags = ['secure']", 1, "needs app-id"),
        ("[[display]]\nname = 'a'\nmode = '0x0'", 3, "1920x1080"),
        ("[[display]]\nname = 'a'\n[[display]]\nname = 'A'", 3, "already"),
        ("[[display]]\nmake = 'a'\n[[display]]\nname = '*'\nmake = 'A'", 3, "already"),
        ("[kiosk]\nallow = [1]", 2, "a list of program names"),
        ("[kiosk]\nallow = ['bin/a']", 2, "full path"),
        ("[input]\non-screen-keyboard = 'yes'", 2, "the choices are \"always\", \"auto\""),
        ("[windowing]\nmode = 'pinned'", 2, "or \"freeform"),
        ("[shell]\nenabled = 'false'", 2, "without quotes"),
        ("[input]\nxkb-layout = \"u\\u0000s\"", 2, "NUL"),
        ("[bindings]\n'Supr+q' = 'quit'", 2, "did you mean \"super\""),
        ("[bindings]\ndefault = false", 2, "did you mean \"defaults\""),
        ("[bindings]\nF1 = 'qiut'", 2, "did you mean \"quit\""),
        ("[bindings]\nF1 = 'rotate'", 2, "<DEGREES>"),
        ("[bindings]\nF1 = 'mode freefrom'", 2, "did you mean \"freeform\""),
        ("[bindings]\nF1 = 'input key F1'", 2, "cannot press keys"),
        ("[bindings]\nF1 = 'home'\nf1 = 'back'", 3, "bound twice"),
        ("\"\\u001b[2J\" = 1", 1, "\\u{1b}"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("test.toml:{line}: ")) && error.contains(expected), "{text:?}: {error}");
    }
    assert_eq!(parse(b"\n# caf\xe9").unwrap_err().line, Some(2));
}

#[test]
fn a_hint_knows_the_words_of_other_compositors() {
    for (text, expected) in [
        ("[[output]]\nname = 'a'", "mean \"display\""),
        ("[[display]]\nname = 'a'\nresolution = '800x600'", "mean \"mode\""),
        ("[[display]]\nname = 'a'\ntransform = 90", "mean \"rotation\""),
        ("[[display]]\nname = 'a'\nrotation = -90", "mean \"270\""),
        ("[windowing]\nmode = 'floating'", "mean \"freeform\""),
        ("[windowing]\nmode = 'tiling'", "the choices are \"fullscreen\", \"freeform\""),
        ("[[grant]]\nuid = 1\npermissions = ['screenshot']", "mean \"capture-screen\""),
        ("[bindings]\nF1 = 'exec firefox'", "mean \"launch\""),
        ("[bindings]\nF1 = 'kill'", "mean \"close\""),
        ("[bindings]\nF1 = 'firefox'", "\"launch\" starts a program"),
        ("[input]\nkeymap_layout = 'de'", "mean \"xkb-layout\""),
        ("[autolaunch]\npath = '/usr/bin/foot'", "[[service]]"),
        ("rotation = 90", "under [[display]]"),
        ("bindsym Mod4+b exec firefox", "under [bindings]"),
        ("[bindings]\nSuper+b = 'home'", "\"Super+b\" = 'home'"),
        ("[windowing]\nmode = freeform", "mode = \"freeform\""),
        ("[shell]\nenabled = False", "write enabled = false"),
        ("[idle]\nscreen-off-after = 30s", "no unit"),
    ] {
        let error = parse(text).unwrap_err().cause;
        assert!(error.contains(expected), "{text:?}: {error}");
    }
}

#[test]
fn no_hint_is_given_for_a_word_that_is_no_slip() {
    for text in [
        "[windowing]\nmode = 'tabbed'",
        "[[display]]\nname = 'a'\nrotation = 45",
        "[[display]]\nname = 'a'\nrotation = 80",
        "[[display]]\nname = 'a'\ndisabled = true",
        "[input]\ntop = true",
        "[permissions]\nmode = 'off'",
        "[bindings]\nF1 = 'suspend'",
        "[bindings]\n'Hyper+a' = 'home'",
        "[[grant]]\nuid = 1\npermissions = ['all']",
        "[[rule]]\ntitle = 'a'\ntype = 'dialog'",
        "workspaces = 4",
    ] {
        let error = parse(text).unwrap_err().cause;
        assert!(error.contains("unknown") && !error.contains("did you mean"), "{text:?}: {error}");
    }
}

#[test]
fn only_the_systems_file_may_not_be_empty() {
    assert!(config::parse(Path::new("/etc/lamina/config.toml"), b"").unwrap_err().cause.contains("empty"));
    assert_eq!(parse(""), Ok(Config::default()));
}

#[test]
fn a_grant_follows_symbolic_links() {
    let home = Home::default();
    symlink(BINARY, home.path("link")).unwrap();
    let config = parse(format!("[[grant]]\nexe = {:?}\npermissions = ['dump']", home.path("link"))).unwrap();
    assert_eq!(config.settings(0).permissions.grants[0].to.exe, Some(fs::canonicalize(BINARY).unwrap()));
}

#[test]
fn check_reports_what_cannot_be_used() {
    let home = Home::default();
    fs::write(home.path("good"), CLEAN).unwrap();
    fs::write(home.path("layout"), "[input]\nxkb-model = 'pc105'\nXKB_Layout = 'klingon'").unwrap();
    fs::write(home.path("variant"), "[input]\nxkb-variant = 'nope'\nxkb-layout = 'de'").unwrap();
    fs::write(home.path("zeroes"), [0; 64]).unwrap();
    fs::File::create(home.path("huge")).unwrap().set_len(1 << 32).unwrap();
    assert!(home.run("mkfifo fifo").status.success());

    let good = home.run("lamina check --config good");
    assert!(good.status.success() && good.stdout.ends_with("good: valid, with strict permissions\n"), "{good:?}");
    for (file, expected) in [
        ("layout", "layout:3: unknown xkb layout \"klingon\""),
        ("variant", "variant:2: unknown xkb variant \"nope\""),
        ("zeroes", "zeroes:1: "),
        ("huge", "larger than 1 MiB"),
        ("fifo", "not a regular file"),
        ("/dev/zero", "not a regular file"),
        (".", "not a regular file"),
        ("missing", "No such file"),
    ] {
        let check = home.run(&format!("lamina check --config {file}"));
        assert!(check.status.code() == Some(1) && check.stderr.contains(expected), "{file}: {check:?}");
        assert_eq!(check.stderr.lines().count(), 1, "{check:?}");
    }
}

#[test]
fn check_notes_programs_that_will_not_match_or_start() {
    let home = Home::default();
    fs::write(home.path("script"), "#!/bin/sh").unwrap();
    let grant = |exe: &Path| format!("[[grant]]\nexe = {exe:?}\npermissions = []\n");
    let grants = [&home.path("script"), &home.path("missing"), Path::new(BINARY)].map(grant).concat();
    fs::write(home.path("config"), grants + "[[service]]\ncommand = 'sh'\n[[service]]\ncommand = 'nope'").unwrap();
    let check = home.run("lamina check --config config");
    let lines: Vec<_> = check.stdout.lines().collect();
    assert!(check.status.success() && lines.len() == 4, "{check:?}");
    assert!(lines[0].contains("is a script") && lines[1].contains("missing") && lines[2].contains("nope"), "{lines:?}");
}

#[test]
fn a_dangling_link_is_not_taken_for_no_config() {
    let home = Home::default();
    fs::create_dir_all(home.path(".config/lamina")).unwrap();
    symlink("/not/mounted/yet.toml", home.path(".config/lamina/config.toml")).unwrap();
    let check = home.run("lamina check");
    assert!(!check.status.success() && check.stderr.contains(".config/lamina/config.toml"), "{check:?}");
}

#[test]
fn mutated_files_give_a_config_or_one_clean_line() {
    let vocabulary: Vec<_> = r#"[ ]] = " ' , . { } # -1 1e999 nan 99999999999999999999 0 true \u0000 \u001b é İ + x @ --help"#
        .split(' ')
        .chain(["\n", "\r", "\0", " ", "\n[[rule]]\n", "\n[[display]]\n"])
        .collect();
    let mut random = fastrand::Rng::with_seed(8);
    let mut accepted = 0;
    for round in 0..3000 {
        let bytes = mutate(&mut random, [CLEAN, SLOPPY][round % 2].as_bytes(), &vocabulary);
        match parse(&bytes) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.line.is_some() && !error.cause.contains(char::is_control), "{error:?}"),
        }
    }
    assert!(accepted > 30, "only {accepted} mutations reached the end of the reader");
    for deep in ["a = ".to_owned() + &"[".repeat(100_000), "a = ".to_owned() + &"{a=".repeat(100_000)] {
        assert!(parse(deep).is_err());
    }
    assert!(parse("a.".repeat(100_000) + "a = 1").is_err());
}

#[test]
fn the_shipped_config_holds_the_defaults_and_valid_examples() {
    let text = fs::read_to_string(source("resources/config.toml")).unwrap();
    assert_eq!(parse(&text), Ok(Config { permission_mode: Some(PermissionMode::Open), ..Config::default() }));
    assert_eq!(parse(text.replace("\n# ", "\n")).unwrap().services.len(), 1);
}

#[test]
fn the_examples_in_the_docs_are_valid() {
    let pages = fs::read_dir(source("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([source("README.md")]);
    let mut examples = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        for block in fs::read_to_string(&page).unwrap().split("```toml\n").skip(1) {
            let example = block.split("```").next().unwrap();
            // The others are pieces of Cargo.toml.
            if !example.contains("lamina-wm") {
                config::parse(&page, example.as_bytes()).unwrap_or_else(|error| panic!("{error} in\n{example}"));
                examples += 1;
            }
        }
    }
    assert!(examples >= 5);
}

#[test]
fn a_monitor_gets_the_entry_that_says_most_about_it() {
    let entries =
        ["serial = 'S1'", "name = '*'", "make = 'DEL'\nmodel = 'U24'", "name = 'DP-1'", "name = 'DP-2'\nmake = 'DEL'"];
    let text: String =
        (1..).zip(entries).map(|(scale, keys)| format!("[[display]]\n{keys}\nscale = {scale}\n")).collect();
    let config = parse(&text).unwrap();
    let scale = |facts: [&str; 4]| {
        let [connector, make, model, serial] = facts.map(String::from);
        config.display_for(&config::Monitor { connector, make, model, serial }).scale.unwrap()
    };
    assert_eq!(scale(["DP-1", "DEL", "U24", "s1"]), 1.0);
    assert_eq!(scale(["DP-3", "DEL", "U27", "S2"]), 2.0);
    assert_eq!(scale(["DP-1", "del", "U24", "S2"]), 3.0);
    assert_eq!(scale(["DP-1", "DEL", "U27", ""]), 4.0);
    assert_eq!(scale(["DP-2", "DEL", "U27", ""]), 5.0);
}
