//! The config file: its contents, how it is found and read, and how it is watched.

mod bindings;
mod chord;
mod display;
mod display_names;
mod file;
mod input;
mod policy;
mod reader;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

pub use bindings::Bindings;
pub use chord::{Chord, Modifiers};
pub use display::{Display, Mode, Monitor};
pub use file::{Error, check, load, locate, parse};
pub use input::{AccelProfile, ClickMethod, Device, DeviceOptions, Input, ScrollMethod, Xkb};
pub use policy::Service;
use reader::{Parsed, Table, Value};
pub use watch::{reload, watch};

use crate::wm::{Grant, IdentityMatch, PermissionMode, PermissionPolicy, Rule, Settings, WindowingMode};

/// The whole file. `Default` is what an empty one gives.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Config {
    pub shell: Shell,
    pub animation: Animation,
    pub windowing: Windowing,
    /// `None` if the file does not say, which means open.
    pub permission_mode: Option<PermissionMode>,
    pub grants: Vec<Grant>,
    pub services: Vec<Service>,
    pub rules: Vec<Rule>,
    pub displays: Vec<Display>,
    pub input: Input,
    pub bindings: Bindings,
    pub idle: Idle,
}

/// `[shell]`: the bundled system UI and each of its parts.
#[derive(Debug, Clone, PartialEq)]
pub struct Shell {
    pub enabled: bool,
    pub wallpaper: bool,
    pub status_bar: bool,
    pub navigation_bar: bool,
    pub launcher: bool,
    pub recents: bool,
    pub toasts: bool,
    pub not_responding: bool,
    pub wallpaper_image: Option<PathBuf>,
}

impl Default for Shell {
    fn default() -> Self {
        Self {
            enabled: true,
            wallpaper: true,
            status_bar: true,
            navigation_bar: true,
            launcher: true,
            recents: true,
            toasts: true,
            not_responding: true,
            wallpaper_image: None,
        }
    }
}

/// `[animation]`
#[derive(Debug, Clone, PartialEq)]
pub struct Animation {
    pub scale: f32,
}

impl Default for Animation {
    fn default() -> Self {
        Self { scale: 1.0 }
    }
}

/// `[windowing]`
#[derive(Debug, Clone, PartialEq)]
pub struct Windowing {
    /// Fullscreen or freeform.
    pub mode: WindowingMode,
    pub edge_gestures: bool,
    /// What back sends to an ordinary app; `None` for nothing.
    pub back_key: Option<Chord>,
}

impl Default for Windowing {
    fn default() -> Self {
        Self { mode: WindowingMode::Fullscreen, edge_gestures: true, back_key: Some(Chord::ALT_LEFT) }
    }
}

/// `[idle]`
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Idle {
    pub dream_after: Option<Duration>,
    pub screen_off_after: Option<Duration>,
}

impl Config {
    /// The part that the model acts on.
    pub fn settings(&self, own_uid: u32) -> Settings {
        let grants = self.grants.iter().map(|grant| Grant { to: resolved(&grant.to), ..grant.clone() }).collect();
        Settings {
            permissions: PermissionPolicy { mode: self.permission_mode.unwrap_or_default(), own_uid, grants },
            rules: self.rules.iter().map(|rule| Rule { client: resolved(&rule.client), ..rule.clone() }).collect(),
            windowing_mode: self.windowing.mode,
            animation_scale: self.animation.scale,
            edge_gestures: self.windowing.edge_gestures,
            dream_after: self.idle.dream_after,
            screen_off_after: self.idle.screen_off_after,
        }
    }

    /// For a monitor of which only the connector is known.
    pub fn display(&self, connector: &str) -> Display {
        self.display_for(&Monitor { connector: connector.to_owned(), ..Monitor::default() })
    }

    /// The `[[display]]` that says most about this monitor, else the defaults.
    pub fn display_for(&self, monitor: &Monitor) -> Display {
        let fitting = self.displays.iter().filter_map(|display| Some((display.fit(monitor)?, display)));
        fitting.max_by_key(|(fit, _)| *fit).map(|(_, display)| display.clone()).unwrap_or_default()
    }

    fn read(root: &mut Table<'_>) -> Parsed<Self> {
        Ok(Self {
            shell: root.section("shell", Shell::read)?,
            animation: root.section("animation", Animation::read)?,
            windowing: root.section("windowing", Windowing::read)?,
            permission_mode: root.section("permissions", |table| table.get("mode", policy::read_permission_mode))?,
            grants: root.sections("grant", policy::read_grant)?,
            services: root.sections("service", Service::read)?,
            rules: root.sections("rule", policy::read_rule)?,
            displays: display::read_all(root)?,
            input: root.section("input", Input::read)?,
            bindings: root.section("bindings", Bindings::read)?,
            idle: root.section("idle", Idle::read)?,
        })
    }
}

/// The kernel reports a client's executable with links resolved, and people name the link.
fn resolved(matcher: &IdentityMatch) -> IdentityMatch {
    let exe = matcher.exe.as_ref().map(|exe| exe.canonicalize().unwrap_or_else(|_| exe.clone()));
    IdentityMatch { exe, ..matcher.clone() }
}

impl Shell {
    fn read(table: &mut Table<'_>) -> Parsed<Self> {
        Ok(Self {
            enabled: table.flag("enabled", true)?,
            wallpaper: table.flag("wallpaper", true)?,
            status_bar: table.flag("status-bar", true)?,
            navigation_bar: table.flag("navigation-bar", true)?,
            launcher: table.flag("launcher", true)?,
            recents: table.flag("recents", true)?,
            toasts: table.flag("toasts", true)?,
            not_responding: table.flag("not-responding", true)?,
            wallpaper_image: table.get("wallpaper-image", |value| value.path())?,
        })
    }
}

impl Animation {
    fn read(table: &mut Table<'_>) -> Parsed<Self> {
        let scale = table.get("scale", |value| value.number(0.0..=20.0))?;
        Ok(scale.map_or_else(Self::default, |scale| Self { scale: scale as f32 }))
    }
}

impl Windowing {
    fn read(table: &mut Table<'_>) -> Parsed<Self> {
        let defaults = Self::default();
        let mode = |value: Value<'_>| match value.name()? {
            mode @ (WindowingMode::Fullscreen | WindowingMode::Freeform) => Ok(mode),
            _ => Err(value.expected("\"fullscreen\" or \"freeform\"")),
        };
        let back_key = |value: Value<'_>| if value.is_none() { Ok(None) } else { value.name().map(Some) };
        Ok(Self {
            mode: table.get("mode", mode)?.unwrap_or(defaults.mode),
            edge_gestures: table.flag("edge-gestures", defaults.edge_gestures)?,
            back_key: table.get("back-key", back_key)?.unwrap_or(defaults.back_key),
        })
    }
}

impl Idle {
    fn read(table: &mut Table<'_>) -> Parsed<Self> {
        const YEAR: f64 = 365.0 * 86_400.0;
        let mut seconds = |key| {
            let seconds = table.get(key, |value| value.number(0.0..=YEAR))?;
            Ok(seconds.map(Duration::from_secs_f64).filter(|duration| !duration.is_zero()))
        };
        Ok(Self { dream_after: seconds("dream-after")?, screen_off_after: seconds("screen-off-after")? })
    }
}
