//! `[[grant]]`, `[[service]]` and `[[rule]]`

use super::chord::Chord;
use super::reader::{Parsed, Table, Value};
use crate::wm::{BackAction, Extent, Grant, IdentityMatch, PermissionMode, Permissions, Rule, WindowType};

/// A program that runs as long as the compositor does, on a private connection.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Service {
    /// The program and its arguments; never empty.
    pub command: Vec<String>,
    pub permissions: Permissions,
    /// Where its windows go, and those of the processes that it starts.
    pub display: Option<String>,
    /// Variables to add.
    pub env: Vec<(String, String)>,
}

impl Service {
    pub(super) fn read(table: &mut Table<'_>) -> Parsed<Self> {
        let command = table.get("command", Value::words)?;
        let permissions = table.get("permissions", Value::names)?.unwrap_or_default();
        let (display, env) = (table.string("display")?, table.section("env", read_env)?);
        let command = command.ok_or_else(|| table.problem("a [[service]] needs a command"))?;
        Ok(Self { command, permissions, display, env })
    }
}

pub(super) fn read_env(table: &mut Table<'_>) -> Parsed<Vec<(String, String)>> {
    let variable = |value: Value<'_>| match value.key {
        name if name.is_empty() || name.contains(['=', '\0']) => {
            Err(value.problem(format_args!("{name:?} cannot be the name of a variable")))
        }
        name => Ok((name.to_owned(), value.name()?)),
    };
    table.rest().into_iter().map(variable).collect()
}

pub(super) fn read_permission_mode(value: Value<'_>) -> Parsed<PermissionMode> {
    let both = "The modes are \"strict\", and \"open\", which trusts all of your programs";
    value.name().map_err(|problem| {
        value.problem(format_args!("{}{} {both}", problem.cause, if problem.cause.ends_with('?') { "" } else { "." }))
    })
}

/// The kernel reports a client's executable with links resolved, and people name the link.
pub(super) fn resolved(matcher: &IdentityMatch) -> IdentityMatch {
    let exe = matcher.exe.as_ref().map(|exe| exe.canonicalize().unwrap_or_else(|_| exe.clone()));
    IdentityMatch { exe, ..matcher.clone() }
}

pub(super) fn read_identity(table: &mut Table<'_>) -> Parsed<IdentityMatch> {
    Ok(IdentityMatch {
        exe: table.get("exe", Value::path)?,
        uid: table.get("uid", |uid| uid.integer(0..=u32::MAX))?,
        sandbox_app_id: table.string("sandbox-app-id")?,
    })
}

pub(super) fn read_grant(table: &mut Table<'_>) -> Parsed<Grant> {
    let to = read_identity(table)?;
    match table.get("permissions", Value::names)? {
        _ if to.is_empty() => Err(table.problem("a [[grant]] needs exe, uid or sandbox-app-id")),
        None => Err(table.problem("a [[grant]] needs permissions")),
        Some(permissions) => Ok(Grant { to, permissions }),
    }
}

/// What a table says of back in an ordinary app.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Back {
    pub action: Option<BackAction>,
    /// The inner `None` is for sending nothing.
    pub key: Option<Option<Chord>>,
}

impl Back {
    pub(super) fn read(table: &mut Table<'_>) -> Parsed<Self> {
        use BackAction::*;
        let actions = [("key", Key), ("key-or-home", KeyOrHome), ("home", Home), ("close", Close)];
        Ok(Self {
            action: table.get("back", |value| value.one_of("back action", &actions))?,
            key: table.get("back-key", |value| if value.is_none() { Ok(None) } else { value.name().map(Some) })?,
        })
    }
}

pub(super) fn read_rule(table: &mut Table<'_>) -> Parsed<(Rule, Back)> {
    let back = Back::read(table)?;
    let rule = Rule {
        app_id: table.string("app-id")?,
        title: table.string("title")?,
        client: read_identity(table)?,
        window_type: table.get("type", read_type)?,
        flags: table.get("flags", Value::names)?.unwrap_or_default(),
        display: table.string("display")?,
        size: table.get("size", read_size)?,
        gravity: table.get("gravity", Value::names)?,
        offset: table.get("offset", Value::point)?,
        alpha: table.get("alpha", |alpha| alpha.number(0.0..=1.0))?.map(|alpha| alpha as f32),
        soft_input: table.get("soft-input", Value::name)?,
        orientation: table.get("orientation", Value::name)?,
        mode: table.get("mode", Value::name)?,
        home: table.flag("home", false)?,
    };
    if rule.app_id.is_none() && rule.title.is_none() && rule.client.is_empty() {
        return Err(table.problem("a [[rule]] needs app-id, title, exe, uid or sandbox-app-id; app-id = \"*\" is any"));
    }
    Ok((rule, back))
}

fn read_type(value: Value<'_>) -> Parsed<WindowType> {
    let window_type: WindowType = value.name()?;
    match window_type.name() {
        Some(_) => Ok(window_type),
        None => Err(value.problem(format_args!("no window type has the number {window_type}"))),
    }
}

/// `"WxH"` or `[W, H]`, where either side may be `match` or `wrap`.
fn read_size(value: Value<'_>) -> Parsed<(Extent, Extent)> {
    const SHAPE: &str = "a size such as \"800x600\" or \"matchx32\"";
    if value.is_array() {
        return value.array(SHAPE, Value::name).map(Into::into);
    }
    let text = value.text().map_err(|_| value.expected(SHAPE))?;
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or_else(|| value.expected(SHAPE))?;
    let side = |side: &str| side.parse::<Extent>().map_err(|error| value.problem(error));
    Ok((side(width)?, side(height)?))
}
