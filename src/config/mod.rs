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
mod power;
mod reader;
mod shell;
mod source;
mod watch;
mod xwayland;

pub use bindings::{Binding, Bindings};
pub use chord::{Chord, Modifiers};
pub use display::{Display, Mode, Monitor};
pub use file::{Error, check, load, locate, parse};
pub use input::{AccelProfile, ClickMethod, Device, DeviceOptions, Input, ScrollMethod, Xkb};
pub use kiosk::Kiosk;
use policy::resolved;
pub use policy::{Back, Service};
pub use power::{Idle, Lock};
use reader::{Parsed, Table, Value};
pub use shell::Shell;
pub use source::Source;
pub use watch::watch;
pub use xwayland::Xwayland;

use crate::wm::{
    BackAction, DeviceSettings, Grant, PermissionMode, PermissionPolicy, Permissions, PowerSettings, Rule, Settings,
    WindowingMode,
};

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
    /// What each rule says of back.
    pub back_by_rule: Vec<Back>,
    pub displays: Vec<Display>,
    pub input: Input,
    pub bindings: Bindings,
    pub idle: Idle,
    pub lock: Lock,
    pub kiosk: Option<Kiosk>,
    pub xwayland: Xwayland,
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
    pub back: BackAction,
    /// What back sends to an ordinary app; `None` for nothing.
    pub back_key: Option<Chord>,
}

impl Default for Windowing {
    fn default() -> Self {
        Self {
            mode: WindowingMode::Fullscreen,
            edge_gestures: true,
            back: BackAction::Key,
            back_key: Some(Chord::ALT_LEFT),
        }
    }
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
            power: PowerSettings {
                lock_on: self.lock.on,
                has_locker: self.has_own_lock_screen() || self.lock.command.is_some() || !self.lock.on.is_empty(),
                is_standby_spare: self.has_spare_lock_screen(),
                has_wake_keys: self.idle.wake_keys.is_some(),
                dim_for: self.idle.dim_for,
                lock_screen_off_after: self.lock.screen_off_after,
            },
            back: self.windowing.back,
            back_by_rule: self.back_by_rule.iter().map(|back| back.action).collect(),
        }
    }

    /// X clients can spy on each other, which strict mode must not allow unasked.
    pub fn runs_x11(&self) -> bool {
        self.xwayland.enabled.unwrap_or(self.permission_mode != Some(PermissionMode::Strict))
    }

    /// Whether the shell is to show the lock screen.
    pub fn has_own_lock_screen(&self) -> bool {
        self.shell.enabled && self.shell.lock_screen == Some(true) && self.lock.command.is_none()
    }

    /// Whether the shell is to show one only for `lock`. Whoever is at a device in strict mode may know no password.
    pub fn has_spare_lock_screen(&self) -> bool {
        let is_unsaid = self.shell.lock_screen.is_none() && self.lock.command.is_none() && self.lock.on.is_empty();
        self.shell.enabled && is_unsaid && self.permission_mode != Some(PermissionMode::Strict)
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
        let (shell, services) =
            (root.section_over("shell", defaults.shell, Shell::read)?, root.sections("service", Service::read)?);
        let has_lock_screen = (shell.enabled && shell.lock_screen == Some(true))
            || services.iter().any(|service| service.permissions.contains(Permissions::CONTROL_KEYGUARD));
        let (rules, back_by_rule) = root.sections("rule", policy::read_rule)?.into_iter().unzip();
        Ok(Self {
            kiosk: kiosk.or(defaults.kiosk),
            shell,
            animation: root.section("animation", Animation::read)?,
            windowing: root.section_over("windowing", defaults.windowing, Windowing::read)?,
            permission_mode: mode.or(defaults.permission_mode),
            grants: root.sections("grant", policy::read_grant)?,
            services,
            rules,
            back_by_rule,
            displays: display::read_all(root)?,
            input: root.section_over("input", defaults.input, Input::read)?,
            bindings: root.section_over("bindings", defaults.bindings, |table, base| base.read(table, !is_kiosk))?,
            idle: root.section("idle", Idle::read)?,
            lock: root.section("lock", |table| Lock::read(table, has_lock_screen))?,
            xwayland: root.section("xwayland", Xwayland::read)?,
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
        let back = Back::read(table)?;
        Ok(Self {
            mode: table.get("mode", mode)?.unwrap_or(defaults.mode),
            edge_gestures: table.flag("edge-gestures", defaults.edge_gestures)?,
            back: back.action.unwrap_or(defaults.back),
            back_key: back.key.unwrap_or(defaults.back_key),
        })
    }
}
