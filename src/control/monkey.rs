//! The steps of `lamina msg monkey`. Each depends only on the seed, its number, the displays and the bindings.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::command::{Command, Injection};
use crate::wm::Size;

/// What it presses besides the config's bindings: typing, moving about, and what gets out of apps.
pub const MONKEY_KEYS: &str = "a e n t 1 space Return Return Tab Escape BackSpace Delete Up Down Left Right Next \
    XF86Back XF86HomePage XF86Menu Alt+Tab Alt+Left Alt+F4 Ctrl+a Ctrl+l Ctrl+n Ctrl+t Ctrl+w Ctrl+q F5 F11 F12";
/// The bars' buttons lie within this of an edge, and of the middle of that edge.
const BAR_DEPTH: i32 = 48;
const BAR_REACH: i32 = 160;

/// One tap, swipe or key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    display: Option<String>,
    event: Injection,
}

/// SplitMix64, written out so that a seed means the same in every release.
struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    fn below(&mut self, limit: i32) -> i32 {
        (self.roll() % limit.max(1) as u64) as i32
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        choices.get(self.below(choices.len() as i32) as usize)
    }

    /// Anywhere, or else within `depth` of an edge and `reach` of its middle.
    fn point(&mut self, size: Size, edge: Option<(i32, i32)>) -> (f64, f64) {
        let (mut x, mut y) = (self.below(size.width), self.below(size.height));
        if let Some((depth, reach)) = edge {
            let (inwards, along) = (self.below(depth), self.below(2 * reach) - reach);
            (x, y) = match self.below(5) {
                0 => (inwards, size.height / 2 + along),
                1 => (size.width - 1 - inwards, size.height / 2 + along),
                2 => (size.width / 2 + along, inwards),
                _ => (size.width / 2 + along, size.height - 1 - inwards),
            };
        }
        (x.min(size.width - 1).max(0).into(), y.min(size.height - 1).max(0).into())
    }
}

impl Step {
    /// `chords` are groups of keys, each as likely as the other.
    pub fn plan(seed: u64, number: u64, displays: &[(&str, Size)], chords: [&[String]; 2]) -> Self {
        let mut dice = Dice(Dice(seed).roll() ^ Dice(!number).roll());
        let (kind, group) = (dice.below(100), dice.below(2) as usize);
        let chord = dice.pick(chords[group]).or_else(|| dice.pick(chords[0]));
        if let Some(name) = chord.filter(|_| kind < 30) {
            return Self { display: None, event: Injection::Key { name: name.clone() } };
        }
        let (name, size) = dice.pick(displays).copied().unwrap_or_default();
        let edge = match kind {
            ..45 => Some((BAR_DEPTH, BAR_REACH)),
            90.. => Some((2, BAR_REACH)),
            _ => None,
        };
        let ((x1, y1), (x2, y2)) = (dice.point(size, edge), dice.point(size, None));
        let event = match kind {
            ..75 => Injection::Tap { x: x1, y: y1 },
            _ => Injection::Swipe { x1, y1, x2, y2, milliseconds: 50 + dice.below(900) as u32 },
        };
        Self { display: Some(name.to_owned()), event }
    }

    pub fn into_command(self) -> Command {
        Command::Input { display: self.display, event: self.event }
    }
}

/// The command line that does the same.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |word| shlex::try_quote(word).map_err(|_| fmt::Error);
        write!(f, "lamina msg input ")?;
        if let Some(display) = &self.display {
            write!(f, "--display {} ", quoted(display)?)?;
        }
        match &self.event {
            Injection::Tap { x, y } => write!(f, "tap {x} {y}"),
            Injection::Swipe { x1, y1, x2, y2, milliseconds } => write!(f, "swipe {x1} {y1} {x2} {y2} {milliseconds}"),
            Injection::Key { name } => write!(f, "key {}", quoted(name)?),
            _ => Err(fmt::Error),
        }
    }
}
