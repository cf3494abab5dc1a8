//! `lamina msg displays`.

use super::describe::{geometry, printable, quoted, words};
use crate::control::{DisplayList, MonitorReport};

const LONGEST_NAME: usize = 128;

/// A few lines for each monitor, with its make, model and serial as the config takes them.
pub fn display_list(list: &DisplayList) -> String {
    let none = list.displays.is_empty().then(|| "no display is connected".to_owned());
    let notes = list.unmatched.iter().map(|note| format!("note: {}", printable(note)));
    list.displays.iter().flat_map(lines).chain(none).chain(notes).collect::<Vec<_>>().join("\n")
}

fn lines(monitor: &MonitorReport) -> Vec<String> {
    let MonitorReport { name, role, enabled, on, .. } = monitor;
    let states = words([
        (monitor.default, "default"),
        (monitor.focused, "focused"),
        (!enabled, "disabled"),
        (*enabled && !on, "off"),
        (monitor.fixed_rotation, "fixed rotation"),
        (monitor.flip, "flipped"),
    ]);
    let mirror = monitor.mirror.as_ref().map(|source| format!("mirrors {}", printable(source)));
    let states: Vec<_> = [role.clone()].into_iter().chain(states.map(String::from)).chain(mirror).collect();
    let alias = monitor.alias.as_ref().map(|alias| format!(" ({})", printable(alias))).unwrap_or_default();
    let [make, model, serial] = [&monitor.make, &monitor.model, &monitor.serial].map(|it| quoted(it, LONGEST_NAME));
    let mut lines = vec![
        format!("{}{alias}: {}", printable(name), states.join(", ")),
        format!("  make = {make}, model = {model}, serial = {serial}"),
    ];
    if let (Some(frame), Some(scale), Some(rotation)) = (monitor.frame, monitor.scale, monitor.rotation) {
        lines.push(format!("  frame {}, scale {scale}, rotation {rotation}", geometry(frame)));
    }
    let mark = |mode: &String| if *enabled && monitor.mode.as_ref() == Some(mode) { " (in use)" } else { "" };
    let modes: Vec<_> = monitor.modes.iter().map(|mode| format!("{mode}{}", mark(mode))).collect();
    lines.push(format!("  modes: {}", modes.join(", ")));
    let touchscreens: Vec<_> = monitor.touchscreens.iter().map(|name| quoted(name, LONGEST_NAME)).collect();
    lines.push(format!(
        "  touchscreens: {}",
        if touchscreens.is_empty() { "none".into() } else { touchscreens.join(", ") }
    ));
    lines
}
