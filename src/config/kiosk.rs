//! `[kiosk]`

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use super::policy::{read_env, read_identity, resolved};
use super::reader::{Parsed, Table, Value};
use crate::wm::{Allowed, IdentityMatch, KioskSettings};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Kiosk {
    /// Empty if the command line is to give it.
    pub command: Vec<OsString>,
    pub env: Vec<(String, String)>,
    pub name: Option<String>,
    pub allow: Vec<Allowed>,
    pub reset_after: Option<Duration>,
    pub has_modified_presses: bool,
}

impl Kiosk {
    pub(super) fn read(table: &mut Table<'_>) -> Parsed<Self> {
        let allow = |value: Value<'_>| value.one_or_many().into_iter().map(read_allowed).collect();
        Ok(Self {
            command: table.get("command", Value::words)?.into_iter().flatten().map(Into::into).collect(),
            env: table.section("env", read_env)?,
            name: table.string("name")?,
            allow: table.get("allow", allow)?.unwrap_or_default(),
            reset_after: table.seconds("reset-after")?,
            has_modified_presses: table.flag("modified-presses", false)?,
        })
    }

    pub(super) fn settings(&self) -> KioskSettings {
        let program = self.command.first().and_then(|program| Path::new(program).file_name());
        let resolve = |allowed: &Allowed| match allowed {
            Allowed::Client(matcher) => Allowed::Client(resolved(matcher)),
            other => other.clone(),
        };
        KioskSettings {
            name: self.name.clone().unwrap_or_else(|| program.unwrap_or_default().to_string_lossy().into_owned()),
            allow: self.allow.iter().map(resolve).collect(),
            reset_after: self.reset_after,
            has_modified_presses: self.has_modified_presses,
        }
    }
}

/// A name, a path, or a table like a grant's.
fn read_allowed(value: Value<'_>) -> Parsed<Allowed> {
    const SHAPE: &str = "a list of program names, paths, sandbox app ids, or tables with exe, uid or sandbox-app-id";
    match value.text() {
        Ok("") => Err(value.expected(SHAPE)),
        Ok(text) if text.contains('/') => {
            Ok(Allowed::Client(IdentityMatch { exe: Some(value.path()?), ..Default::default() }))
        }
        Ok(name) => Ok(Allowed::Named(name.to_owned())),
        Err(_) if !value.is_table() => Err(value.expected(SHAPE)),
        Err(_) => {
            let matcher = value.table(read_identity)?;
            if matcher.is_empty() { Err(value.expected(SHAPE)) } else { Ok(Allowed::Client(matcher)) }
        }
    }
}
