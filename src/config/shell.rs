//! `[shell]`

use std::path::PathBuf;

use super::reader::{Parsed, Table, Value};

/// The bundled system UI and each of its parts.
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
    /// `None` if the file does not say.
    pub lock_screen: Option<bool>,
    pub notifications: bool,
    pub quick_settings: bool,
    pub volume_overlay: bool,
    pub power_menu: bool,
    pub bell_sound: bool,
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
            lock_screen: None,
            notifications: false,
            quick_settings: false,
            volume_overlay: false,
            power_menu: false,
            bell_sound: false,
            wallpaper_image: None,
        }
    }
}

impl Shell {
    pub(super) fn read(table: &mut Table<'_>, defaults: Self) -> Parsed<Self> {
        Ok(Self {
            enabled: table.flag("enabled", defaults.enabled)?,
            wallpaper: table.flag("wallpaper", true)?,
            status_bar: table.flag("status-bar", true)?,
            navigation_bar: table.flag("navigation-bar", true)?,
            launcher: table.flag("launcher", true)?,
            recents: table.flag("recents", true)?,
            toasts: table.flag("toasts", true)?,
            not_responding: table.flag("not-responding", true)?,
            lock_screen: table.get("lock-screen", Value::boolean)?,
            notifications: table.flag("notifications", false)?,
            quick_settings: table.flag("quick-settings", false)?,
            volume_overlay: table.flag("volume-overlay", false)?,
            power_menu: table.flag("power-menu", false)?,
            bell_sound: table.flag("bell-sound", false)?,
            wallpaper_image: table.get("wallpaper-image", |value| value.path())?,
        })
    }
}
