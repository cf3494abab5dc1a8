//! The config file: its contents, how it is found and read, and how it is watched.

mod bindings;
mod chord;
mod display;
mod display_names;
mod file;
mod hints;
mod input;
mod kiosk;
mod policy;
mod reader;
mod source;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

pub use bindings::{Binding, Bindings};
pub use chord::{Chord, Modifiers};
pub use display::{Display, Mode, Monitor};
pub use file::{Error, check, load, locate, parse};
pub use input::{AccelProfile, ClickMethod, Device, DeviceOptions, Input, ScrollMethod, Xkb};
pub use kiosk::Kiosk;
pub use policy::Service;
use policy::resolved;
use reader::{Parsed, Table, Value};
pub use source::Source;
pub use watch::watch;

use crate::wm::{DeviceSettings, Grant, PermissionMode, PermissionPolicy, Rule, Settings, WindowingMode};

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
    pub kiosk: Option<Kiosk>,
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
    /// What an empty file gives, or for a kiosk one with nothing but `[kiosk]`.
    fn defaults(is_kiosk: bool) -> Self {
        if !is_kiosk {
            return Self::default();
        }
        Self {
            shell: Shell { enabled: false, ..Shell::default() },
            windowing: Windowing { edge_gestures: false, back_key: None, ..Windowing::default() },
            permission_mode: Some(PermissionMode::Strict),
            input: Input { vt_switching: false, ..Input::default() },
            bindings: Bindings::for_kiosk(),
            kiosk: Some(Kiosk::default()),
            ..Self::default()
        }
    }

    pub fn device_settings(&self) -> DeviceSettings {
        DeviceSettings {
            kiosk: self.kiosk.as_ref().map(Kiosk::settings),
            keyboard_follows_text_field: self.input.keyboard_follows_text_field,
        }
    }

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

    fn read(root: &mut Table<'_>, is_kiosk: bool) -> Parsed<Self> {
        let kiosk = root.get("kiosk", |value| value.table(Kiosk::read))?;
        let is_kiosk = is_kiosk || kiosk.is_some();
        let defaults = Self::defaults(is_kiosk);
        let mode = root.section("permissions", |table| table.get("mode", policy::read_permission_mode))?;
        Ok(Self {
            kiosk: kiosk.or(defaults.kiosk),
            shell: root.section_over("shell", defaults.shell, Shell::read)?,
            animation: root.section("animation", Animation::read)?,
            windowing: root.section_over("windowing", defaults.windowing, Windowing::read)?,
            permission_mode: mode.or(defaults.permission_mode),
            grants: root.sections("grant", policy::read_grant)?,
            services: root.sections("service", Service::read)?,
            rules: root.sections("rule", policy::read_rule)?,
            displays: display::read_all(root)?,
            input: root.section_over("input", defaults.input, Input::read)?,
            bindings: root.section_over("bindings", defaults.bindings, |table, base| base.read(table, !is_kiosk))?,
            idle: root.section("idle", Idle::read)?,
        })
    }
}

impl Shell {
    fn read(table: &mut Table<'_>, defaults: Self) -> Parsed<Self> {
        Ok(Self {
            enabled: table.flag("enabled", defaults.enabled)?,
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
    fn read(table: &mut Table<'_>, defaults: Self) -> Parsed<Self> {
        let modes = [WindowingMode::Fullscreen, WindowingMode::Freeform].map(|mode| (mode.name(), mode));
        let mode = |value: Value<'_>| match value.name() {
            Ok(mode @ (WindowingMode::Fullscreen | WindowingMode::Freeform)) => Ok(mode),
            Ok(_) => Err(value.expected("\"fullscreen\" or \"freeform\"")),
            Err(_) => value.one_of("windowing mode", &modes),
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
        Ok(Self { dream_after: table.seconds("dream-after")?, screen_off_after: table.seconds("screen-off-after")? })
    }
}
