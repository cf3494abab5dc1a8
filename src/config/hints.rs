//! Advice for a mistake in the file. It is right or it is absent.

use toml::de::DeTable;

use crate::wm::names::{nearest, normalize};

/// Keys and sections of sway, Weston and cage, and Lamina's own in the wrong table, each with where its job is done.
const ELSEWHERE: [(&str, &str); 22] = [
    ("output outputs monitor monitors screen", "displays are set up under [[display]]"),
    ("rotation rotate transform resolution res position pos", "that is set for each display, under [[display]]"),
    ("refresh refresh-rate rate", "a refresh rate is part of a [[display]]'s mode, as in \"1920x1080@60\""),
    (
        "exec exec-always exec-once autostart autolaunch startup services command",
        "a program to keep running is the command of a [[service]], or of [kiosk]",
    ),
    (
        "bindsym bindcode bind keybindings keys shortcuts",
        "keys are bound under [bindings], as in \"Super+b\" = \"launch firefox\"",
    ),
    ("for-window assign window-rule app-ids", "windows are placed by a [[rule]]"),
    (
        "keyboard libinput touchpad touchscreen seat",
        "input devices are set up under [input], or one by one as [[input.device]]",
    ),
    (
        "xkb-layout keymap-layout xkb-variant xkb-options",
        "the keyboard's layout is set under [input], with xkb-layout and its kin",
    ),
    ("numlock numlock-on xkb-numlock num-lock", "that is num-lock under [input]"),
    ("hide-cursor hide-cursor-after", "that is hide-cursor-after under [input]"),
    ("vt-switching on-screen-keyboard", "that belongs under [input]"),
    ("map-to-output", "a touchscreen is tied to a display by display under [[input.device]]"),
    ("idle-time dpms screen-off-after", "that is screen-off-after under [idle]"),
    ("background background-image bg wallpaper-image", "that is wallpaper-image under [shell]"),
    ("bar panel panel-position", "the bars are status-bar and navigation-bar under [shell]"),
    ("input-method", "an on-screen keyboard is a [[service]] with the permissions input-method and inject-input"),
    ("core backend renderer use-pixman", "the back end and the renderer are chosen by --backend and --renderer"),
    ("kiosk-shell cage reset-after", "a kiosk is set up under [kiosk]"),
    (
        "animation animations startup-animation close-animation",
        "animations are set by scale under [animation], where 0 turns them off",
    ),
    ("url homepage", "a page is an argument in the browser's command"),
    ("restart watch respawn", "services and a kiosk's app are always started again"),
    (
        "workspace workspaces gaps default-border floating-modifier",
        "Lamina does not tile; [windowing] mode is \"fullscreen\" or \"freeform\"",
    ),
];

const UNITS: [&str; 6] = ["s", "sec", "ms", "min", "px", "deg"];

fn advice_for(word: &str) -> Option<&'static str> {
    let word = normalize(word);
    ELSEWHERE.iter().find(|(words, _)| words.split(' ').any(|known| known == word)).map(|(_, advice)| *advice)
}

/// `known` are the keys of the table that it is in.
pub(super) fn unknown_key(key: &str, known: &[&'static str]) -> String {
    match (nearest(key, known.iter().copied()), advice_for(key)) {
        (Some(meant), _) => format!("unknown key {key:?}; did you mean {meant:?}?"),
        (None, Some(advice)) => format!("unknown key {key:?}; {advice}"),
        (None, None) => format!("unknown key {key:?}"),
    }
}

/// The parser's `complaint` about a line, or something better where that would puzzle or mislead.
pub(super) fn bad_syntax(line: &str, complaint: &str) -> String {
    // Text pasted from a web page or a word processor looks right.
    let looks_plain = |character: &char| {
        matches!(character, '‘'..='‟' | '\u{200b}' | '\u{feff}') || (character.is_whitespace() && !character.is_ascii())
    };
    if let Some(code) = line.chars().find(looks_plain).map(u32::from) {
        return format!("{complaint}; the line has U+{code:04X}, so retype it with plain quotes and spaces");
    }
    let line = line.split('#').next().unwrap_or_default().trim();
    if complaint.starts_with("duplicate key") {
        return format!("{complaint}: the file has {} already", line.split('=').next().unwrap_or(line).trim());
    }
    let is_bare = |text: &str| !text.is_empty() && !text.contains(['"', '\'', '[', ']', '{', '}']);
    match line.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
        Some((key, value)) if key.contains('+') && is_bare(key) => format!("a chord must be quoted: {key:?} = {value}"),
        Some((key, value)) if is_bare(value) && DeTable::parse(&format!("a = {value}")).is_err() => {
            match normalize(value).as_str() {
                "true" | "yes" | "on" | "enabled" => format!("write {key} = true"),
                "false" | "no" | "off" | "disabled" => format!("write {key} = false"),
                word if word.starts_with(|c: char| c.is_ascii_digit())
                    && UNITS.contains(&word.trim_start_matches(|c: char| !c.is_alphabetic())) =>
                {
                    format!("{key} is a plain number, with no unit")
                }
                _ => format!("text must be quoted: {key} = {value:?}"),
            }
        }
        Some(_) => complaint.to_owned(),
        None => match line.split_once(' ').and_then(|(word, _)| advice_for(word)) {
            Some(advice) => format!("this is no `key = value` line, and the file is TOML; {advice}"),
            None => complaint.to_owned(),
        },
    }
}
