//! `[idle]` and `[lock]`

use std::path::PathBuf;
use std::time::Duration;

use smithay::input::keyboard::Keysym;

use super::chord::Chord;
use super::reader::{Parsed, Table, Value};
use crate::wm::LockOccasions;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Idle {
    pub dream_after: Option<Duration>,
    pub screen_off_after: Option<Duration>,
    pub dim_for: Option<Duration>,
    /// `None` if any input wakes the screen.
    pub wake_keys: Option<Vec<Keysym>>,
}

impl Idle {
    pub(super) fn read(table: &mut Table<'_>) -> Parsed<Self> {
        let key = |value: Value<'_>| match value.name()? {
            Chord { modifiers, keysym } if modifiers.is_empty() => Ok(keysym),
            _ => Err(value.expected("a key without modifiers")),
        };
        Ok(Self {
            dream_after: table.seconds("dream-after")?,
            screen_off_after: table.seconds("screen-off-after")?,
            dim_for: table.seconds("dim-for")?,
            wake_keys: table.get("wake-keys", |value| value.one_or_many().into_iter().map(key).collect())?,
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Lock {
    pub on: LockOccasions,
    pub screen_off_after: Option<Duration>,
    /// A locker to run in place of the shell's.
    pub command: Option<Vec<String>>,
    pub pam_file: Option<PathBuf>,
}

impl Lock {
    /// `has_lock_screen` if the shell or a service could be one.
    pub(super) fn read(table: &mut Table<'_>, has_lock_screen: bool) -> Parsed<Self> {
        let lock = Self {
            on: table.get("on", Value::names)?.unwrap_or_default(),
            screen_off_after: table.seconds("screen-off-after")?,
            command: table.get("command", Value::words)?,
            pam_file: table.get("pam-file", Value::path)?,
        };
        if !lock.on.is_empty() && !has_lock_screen && lock.command.is_none() {
            return Err(table.problem("nothing could unlock; set lock-screen = true under [shell], or a command here"));
        }
        Ok(lock)
    }
}
