//! Today's JSON has every key, type and named value that the release's had.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{released, released_lines};
use crate::policy::support::*;

/// The keys whose strings are names that a script may compare, rather than free text.
const NAMED: [&str; 8] = ["type", "kind", "mode", "draw_state", "result", "event", "flags[]", "permissions[]"];

/// A line for each place in some JSON and each kind of value there, such as `[].frame.x: integer`.
#[derive(Default)]
struct Shape(BTreeSet<String>);

impl Shape {
    fn add(&mut self, path: &str, value: &Value) {
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(name) => {
                if NAMED.iter().any(|key| path.ends_with(&format!(".{key}"))) {
                    self.0.insert(format!("{path} = {name}"));
                }
                "string"
            }
            Value::Array(items) => {
                items.iter().for_each(|item| self.add(&format!("{path}[]"), item));
                "array"
            }
            Value::Object(fields) => {
                fields.iter().for_each(|(key, field)| self.add(&format!("{path}.{key}"), field));
                "object"
            }
        };
        self.0.insert(format!("{path}: {kind}"));
    }

    #[track_caller]
    fn assert_covers(&self, file: &str) {
        let released: BTreeSet<_> = released_lines(&format!("json/{file}.txt")).into_iter().collect();
        let lost: Vec<_> = released.difference(&self.0).collect();
        assert!(lost.is_empty(), "`{file}` has lost {lost:#?}");
        let paths: BTreeSet<_> = released.iter().filter_map(|line| Some(line.split_once(": ")?.0)).collect();
        let is_at_old_path = |line: &&String| line.split_once(": ").is_some_and(|(path, _)| paths.contains(path));
        let changed: Vec<_> = self.0.difference(&released).filter(is_at_old_path).collect();
        assert!(changed.is_empty(), "`{file}` has new types under old keys: {changed:#?}");
    }
}

/// Goes through states that give each key a value, and null where it can be, and calls `look` in each.
fn tour(lamina: &Lamina, mut look: impl FnMut()) {
    look();
    let mut client = lamina.client();
    client.show_with_token("wallpaper", WindowType::WALLPAPER, BLUE);
    client.home(WHITE);
    client.app("below", GREEN);
    let app = client.app_with("app", RED, Flags::SHOW_WALLPAPER);
    client
        .show("panel", WindowType::APPLICATION_PANEL, GREEN, |window| window.set_parent(Some(app.main.handle.clone())));
    let token = client.try_token(WindowType::INPUT_METHOD, None).ok();
    client.show("keyboard", WindowType::INPUT_METHOD, YELLOW, |window| {
        window.set_token(token);
        window.set_gravity(Gravity::BOTTOM.0);
        window.set_size(-1, 100);
    });
    client
        .try_native(WindowType::SYSTEM_OVERLAY, |window| set_flags(window, Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE))
        .unwrap();
    for flags in [DisplayFlags::Private, DisplayFlags::Presentation] {
        client.try_virtual_display(flags, None).unwrap();
    }
    client.roundtrip();
    look();

    // A refusal that no grant would lift, and a touch under another app's overlays.
    client.result_of(WindowType::WALLPAPER, |_| {}).unwrap_err();
    let overlays = [(); 2].map(|()| lamina.window("--type application-overlay --flags not-touchable,not-focusable"));
    client.command(lamina, "input tap 100 100");
    look();
    drop(overlays);
    lamina.wait_for("the overlays to go", || lamina.dump().sessions.len() == 1);

    for command in ["mode split-primary", "mode freeform", "mode pinned", "home", "recents"] {
        client.command(lamina, command);
        look();
    }
    let mut sandboxed = lamina.sandboxed_client("org.example.Sandboxed");
    sandboxed.result_of(WindowType::APPLICATION_OVERLAY, |_| {}).unwrap_err();
    look();

    let lock = client.lock(BLUE);
    look();
    lock.lock.unlock_and_destroy();
    client.command(lamina, &format!("unplug {FIRST}"));
    look();
    drop((app, client));
    lamina.wait_for("the windows to go", || lamina.windows().is_empty());
}

#[test]
fn windows_dump_and_events_keep_their_shape() {
    let lamina = Lamina::start();
    let stream = lamina.events();
    let [mut windows, mut dump, mut events] = <[Shape; 3]>::default();
    let ask = |command| serde_json::from_str(&lamina.msg(command)).unwrap();
    tour(&lamina, || {
        windows.add("windows", &ask("windows --json"));
        dump.add("dump", &ask("dump --json"));
    });
    // Something to know the end of the stream by.
    let last = lamina.msg("plug 123x45");
    let lines = lamina.wait_for("the last event", || {
        let is_last = |line: &Value| line["name"] == last && line["frame"]["width"] == 123;
        Some(stream.so_far()).filter(|lines| lines.iter().any(is_last))
    });
    lines.iter().for_each(|line| events.add(line["event"].as_str().unwrap(), line));

    windows.assert_covers("windows");
    dump.assert_covers("dump");
    events.assert_covers("events");
}

/// A renamed value could keep its old name as an alias, and still break the scripts that read it.
#[test]
fn every_type_flag_and_mode_is_printed_by_its_released_name() {
    let config = lamina::config::load(Some(&released("config/every-name.toml"))).unwrap();
    let mut names = 0;
    for rule in &config.rules {
        let flag = json!(rule.flags)[0].clone();
        for printed in [json!(rule.window_type), flag, json!(rule.mode)].iter().filter(|it| !it.is_null()) {
            assert_eq!(*printed, json!(rule.app_id));
            names += 1;
        }
    }
    assert_eq!(names, 49 + 20 + 5);
}
