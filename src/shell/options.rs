//! The arguments of `lamina shell`.

use std::path::PathBuf;

/// Which parts of the shell to run.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Options {
    /// Show no wallpaper
    #[arg(long)]
    pub no_wallpaper: bool,
    /// Show no status bar
    #[arg(long)]
    pub no_status_bar: bool,
    /// Show no navigation bar
    #[arg(long)]
    pub no_navigation_bar: bool,
    /// Show no launcher
    #[arg(long)]
    pub no_launcher: bool,
    /// Show no recent apps
    #[arg(long)]
    pub no_recents: bool,
    /// Leave toasts to the compositor
    #[arg(long)]
    pub no_toasts: bool,
    /// Show no dialog for an app that stops responding
    #[arg(long)]
    pub no_not_responding: bool,
    /// Be the lock screen, which needs control-keyguard
    #[arg(long)]
    pub lock_screen: bool,
    /// The same, but prepare nothing until the screen is first locked
    #[arg(long)]
    pub spare_lock_screen: bool,
    /// Show notifications
    #[arg(long)]
    pub notifications: bool,
    /// Show quick settings in the shade
    #[arg(long)]
    pub quick_settings: bool,
    /// Show the volume and the brightness when a key changes them
    #[arg(long)]
    pub volume_overlay: bool,
    /// Offer to suspend, restart and power off
    #[arg(long)]
    pub power_menu: bool,
    /// Play a sound when an app rings the bell
    #[arg(long)]
    pub bell_sound: bool,
    /// The PAM rules that the lock screen goes by
    #[arg(long, value_name = "FILE")]
    pub pam_file: Option<PathBuf>,
    /// A PNG or SVG image to use as the wallpaper
    #[arg(long, value_name = "FILE")]
    pub wallpaper_image: Option<PathBuf>,
}
