//! `[bindings]`: chords that run `lamina msg` commands.

use std::collections::{HashMap, HashSet};

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use super::chord::{Chord, Modifiers};
use super::hints;
use super::reader::{Parsed, Problem, Table, Value};
use crate::control::{Command, Direction, Injection, Switch, VolumeChange};
use crate::desktop::is_installed;
use crate::wm::WindowingMode;
use crate::wm::names::{nearest, normalize};

/// The keys with which Chromium and Firefox open, close or leave a window, or bring up an interface of their own.
const BROWSER_KEYS: [(&str, &str); 5] = [
    ("", "F1 F6 F7 F10 F11 F12 Help XF86Close XF86Favorites XF86HomePage XF86New XF86Open XF86Save XF86Search"),
    ("Shift+", "Escape Return KP_Enter F2 F4 F5 F6 F7 F9 F12"),
    ("Ctrl+", "Return KP_Enter Tab Prior Next KP_Prior KP_Next F4 F6"),
    ("Ctrl+Shift+", "Return KP_Enter Tab Prior Next KP_Prior KP_Next Delete KP_Delete F4"),
    ("Alt+", "Return KP_Enter space Home KP_Home F4"),
];
/// Browsers keep adding chords, so a kiosk ignores every letter and digit under these modifiers but those named,
/// which edit, find, reload and zoom.
const HARMLESS_CHARACTERS: [(&str, &str); 6] = [
    ("Ctrl+", "acfgrvxyz0"),
    ("Ctrl+Shift+", "grvz"),
    ("Alt+", ""),
    ("Alt+Shift+", ""),
    ("Ctrl+Alt+", ""),
    ("Ctrl+Alt+Shift+", ""),
];

/// What a chord does instead of reaching the app.
#[derive(Debug, Clone, PartialEq)]
pub enum Binding {
    Run(Command),
    Ignore,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bindings {
    presses: HashMap<Chord, Binding>,
    long_presses: HashMap<Chord, Command>,
    taps_super: bool,
}

impl Default for Bindings {
    fn default() -> Self {
        use smithay::input::keyboard::Keysym as Key;
        let (none, alt, logo) = (Modifiers::empty(), Modifiers::ALT, Modifiers::SUPER);
        let terminal = Command::Launch { display: None, command: terminal() };
        let close = Command::Close { force: false, window: None };
        let mode = |mode| Command::Mode { mode, window: None };
        let bindings = [
            (alt, Key::Tab, Command::NextTask),
            (alt | Modifiers::SHIFT, Key::Tab, Command::PreviousTask),
            (logo, Key::Return, terminal.clone()),
            (alt | Modifiers::CTRL, Key::t, terminal),
            (logo, Key::q, close.clone()),
            (alt, Key::F4, close),
            (logo | Modifiers::SHIFT, Key::e, Command::Quit),
            (alt | Modifiers::CTRL, Key::BackSpace, Command::Quit),
            (logo, Key::Escape, Command::Back),
            (none, Key::XF86_Back, Command::Back),
            (logo, Key::h, Command::Home),
            (none, Key::XF86_HomePage, Command::Home),
            (logo, Key::Tab, Command::Recents),
            (logo, Key::Up, mode(WindowingMode::Fullscreen)),
            (logo, Key::Left, mode(WindowingMode::SplitPrimary)),
            (logo, Key::Right, mode(WindowingMode::SplitSecondary)),
            (logo, Key::Down, mode(WindowingMode::Freeform)),
            (logo, Key::p, mode(WindowingMode::Pinned)),
            (logo, Key::m, Command::Maximize { window: None }),
            (logo, Key::n, Command::Minimize { window: None }),
            (logo, Key::f, Command::Fullscreen { window: None }),
            (logo, Key::o, Command::MoveToDisplay { display: "next".into(), window: None }),
            (logo, Key::k, Command::Keyboard { state: Switch::Toggle }),
            (logo, Key::l, Command::Lock),
            (none, Key::XF86_ScreenSaver, Command::Lock),
            (none, Key::Print, Command::SaveScreenshot),
            (none, Key::XF86_AudioRaiseVolume, Command::Volume { change: VolumeChange::Up }),
            (none, Key::XF86_AudioLowerVolume, Command::Volume { change: VolumeChange::Down }),
            (none, Key::XF86_AudioMute, Command::Volume { change: VolumeChange::Mute }),
            (none, Key::XF86_MonBrightnessUp, Command::Brightness { change: Direction::Up }),
            (none, Key::XF86_MonBrightnessDown, Command::Brightness { change: Direction::Down }),
        ];
        let presses = bindings.map(|(modifiers, keysym, command)| (Chord { modifiers, keysym }, Binding::Run(command)));
        Self { taps_super: true, ..Self::of(presses) }
    }
}

/// `$TERMINAL`, else foot, else whichever other terminal is installed.
fn terminal() -> Vec<String> {
    const KNOWN: [&str; 7] = ["foot", "alacritty", "kitty", "kgx", "gnome-terminal", "konsole", "weston-terminal"];
    let chosen = std::env::var("TERMINAL").ok().and_then(|line| shlex::split(&line));
    let known = || KNOWN.into_iter().find(|name| is_installed(name)).unwrap_or(KNOWN[0]);
    chosen.filter(|words| !words.is_empty()).unwrap_or_else(|| vec![known().to_owned()])
}

impl Bindings {
    fn of(presses: impl IntoIterator<Item = (Chord, Binding)>) -> Self {
        Self { presses: presses.into_iter().collect(), long_presses: HashMap::new(), taps_super: false }
    }

    pub(super) fn for_kiosk() -> Self {
        let keys = BROWSER_KEYS.iter().flat_map(|(held, keys)| keys.split(' ').map(move |key| format!("{held}{key}")));
        let characters = HARMLESS_CHARACTERS.iter().flat_map(|(held, harmless)| {
            ('a'..='z').chain('0'..='9').filter(|key| !harmless.contains(*key)).map(move |key| format!("{held}{key}"))
        });
        let chords =
            keys.chain(characters).map(|name| name.parse::<Chord>().expect("the tables have only valid chords"));
        // Firefox takes no notice of Super.
        let with_super = |chord: Chord| [chord, Chord { modifiers: chord.modifiers | Modifiers::SUPER, ..chord }];
        Self::of(chords.flat_map(with_super).map(|chord| (chord, Binding::Ignore)))
    }

    pub fn find(&self, chord: Chord) -> Option<&Binding> {
        self.presses.get(&chord)
    }

    /// Whether `chord` is Super alone, and a tap on it may open the search.
    pub fn is_search_tap(&self, chord: Chord) -> bool {
        self.taps_super && chord.is_super()
    }

    /// The command that `chord` runs when it is held.
    pub fn long_press(&self, chord: Chord) -> Option<&Command> {
        self.long_presses.get(&chord)
    }

    /// The command that `chord` runs.
    pub fn get(&self, chord: Chord) -> Option<&Command> {
        match self.find(chord)? {
            Binding::Run(command) => Some(command),
            Binding::Ignore => None,
        }
    }

    /// Every chord that runs a command, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (Chord, &Command)> {
        self.presses.keys().filter_map(|chord| Some((*chord, self.get(*chord)?)))
    }

    /// Keeps the chords that these ignore, and has the default commands only if the table or `has_defaults` says so.
    pub(super) fn read(self, table: &mut Table<'_>, has_defaults: bool) -> Parsed<Self> {
        let mut bindings = if table.flag("defaults", has_defaults)? { Self::default() } else { Self::of([]) };
        bindings.presses.extend(self.presses.into_iter().filter(|(_, binding)| *binding == Binding::Ignore));
        bindings.long_presses = table.section("long-press", |table| {
            let bound = read_chords(table)?.into_iter().filter(|(_, value)| !value.is_none());
            bound.map(|(chord, value)| Ok((chord, read_command(value)?))).collect()
        })?;
        for (chord, value) in read_chords(table)? {
            bindings.taps_super &= !chord.is_super();
            if value.is_none() {
                bindings.presses.remove(&chord);
            } else if value.is_word("ignore") {
                bindings.presses.insert(chord, Binding::Ignore);
            } else {
                bindings.presses.insert(chord, Binding::Run(read_command(value)?));
            }
        }
        Ok(bindings)
    }
}

fn read_chords<'a>(table: &mut Table<'a>) -> Parsed<Vec<(Chord, Value<'a>)>> {
    let mut seen = HashSet::new();
    let read = |value: Value<'a>| {
        let problem = |cause| Problem { at: value.key_at, cause };
        let chord = value.key.parse::<Chord>().map_err(|error| match value.boolean() {
            Ok(_) => problem(hints::unknown_key(value.key, &["defaults"])),
            Err(_) if value.is_table() => problem(hints::unknown_key(value.key, &["long-press"])),
            Err(_) => problem(error.to_string()),
        })?;
        if seen.insert(chord) { Ok((chord, value)) } else { Err(problem(format!("{chord} is bound twice"))) }
    };
    table.rest().into_iter().map(read).collect()
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_subcommand = true)]
struct Line {
    #[command(subcommand)]
    command: Command,
}

fn read_command(value: Value<'_>) -> Parsed<Command> {
    if value.boolean().is_ok() {
        return Err(value.expected("a command, \"ignore\" to swallow the chord, or \"none\" to let it through"));
    }
    let mut words = value.words()?;
    words[0] = normalize(&words[0]);
    let command = Line::try_parse_from(&words).map_err(|error| value.problem(explain(&error, &words[0])))?.command;
    match command {
        Command::Windows { .. }
        | Command::Dump { .. }
        | Command::Inspect { .. }
        | Command::Events
        | Command::Displays { .. }
        | Command::Monkey { .. }
        | Command::Screenshot { .. }
        | Command::AddToken { .. } => Err(value.problem(format_args!(
            "a binding has nowhere to put the output of {0:?}; bind \"spawn lamina msg {0} ...\" instead",
            words[0]
        ))),
        // The keys could be this very chord.
        Command::Input { event: Injection::Key { .. } | Injection::Hold { .. } | Injection::Text { .. }, .. } => {
            Err(value.problem("a binding cannot press keys"))
        }
        command => Ok(command),
    }
}

/// clap's complaint, on one line.
fn explain(error: &clap::Error, first_word: &str) -> String {
    let unknown = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    if error.kind() == ErrorKind::InvalidSubcommand && unknown.as_deref() == Some(first_word) {
        let line = <Line as clap::CommandFactory>::command();
        let names = line.get_subcommands().filter(|it| !it.is_hide_set()).map(clap::Command::get_name);
        return match nearest(first_word, names.chain(["ignore", "none"])) {
            Some(meant) => format!("unknown command {first_word:?}; did you mean {meant:?}?"),
            None => format!(
                "unknown command {first_word:?}; \"launch\" starts a program, and `lamina msg --help` lists the rest"
            ),
        };
    }
    match error.to_string().strip_prefix("error: ") {
        Some(text) => text.split("\n\n").next().unwrap_or(text).split_whitespace().collect::<Vec<_>>().join(" "),
        None => format!("{first_word:?} is incomplete; see `lamina msg --help`"),
    }
}
