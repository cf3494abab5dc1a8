//! `[shell]`

use std::path::PathBuf;

use super::reader::{Parsed, Table};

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
    pub lock_screen: bool,
    pub notifications: bool,
    pub quick_settings: bool,
    pub volume_overlay: bool,
    pub power_menu: bool,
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
            lock_screen: false,
            notifications: false,
            quick_settings: false,
            volume_overlay: false,
            power_menu: false,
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
            lock_screen: table.flag("lock-screen", false)?,
            notifications: table.flag("notifications", false)?,
            quick_settings: table.flag("quick-settings", false)?,
            volume_overlay: table.flag("volume-overlay", false)?,
            power_menu: table.flag("power-menu", false)?,
            wallpaper_image: table.get("wallpaper-image", |value| value.path())?,
        })
    }
}
