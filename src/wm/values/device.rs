//! What kind of device this is: the settings that [`Settings`](super::settings::Settings), being frozen, cannot hold.

use std::time::Duration;

use super::permission::{Identity, IdentityMatch};
use super::power::PowerSettings;

/// More of what is configurable.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct DeviceSettings {
    /// Set if the device is a kiosk.
    pub kiosk: Option<KioskSettings>,
    /// Whether the on-screen keyboard shows only while a text field is active.
    pub keyboard_follows_text_field: bool,
    /// How it sleeps and locks.
    pub power: PowerSettings,
    /// What back does in an ordinary app.
    pub back: BackAction,
    /// What each of [`Settings::rules`](super::settings::Settings::rules) says of that, in their order.
    pub back_by_rule: Vec<Option<BackAction>>,
}

/// What back does in an ordinary app, which has no way to say whether it has anywhere to go back to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackAction {
    /// Sends it a key.
    #[default]
    Key,
    /// Sends it the key, and goes home if nothing comes of that.
    KeyOrHome,
    /// Goes home, and leaves it running.
    Home,
    /// Asks it to close.
    Close,
}

/// A device for one app, as in Android's lock task mode.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct KioskSettings {
    /// What the screen calls the app while it starts.
    pub name: String,
    /// Who may show something, besides the app and the services.
    pub allow: Vec<Allowed>,
    /// How long after the last input an app that was used starts afresh.
    pub reset_after: Option<Duration>,
    /// Whether the app hears of the modifiers that are held during a tap or a click.
    pub has_modified_presses: bool,
}

/// Clients that a kiosk lets in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Allowed {
    /// Those that a grant like this would reach.
    Client(IdentityMatch),
    /// A sandbox with this app id, or a program of the compositor's own user whose executable has this name.
    Named(String),
}

impl Allowed {
    pub(in crate::wm) fn matches(&self, client: &Identity, own_uid: u32) -> bool {
        match (self, &client.sandbox_app_id) {
            (Self::Client(matcher), _) => matcher.matches(client),
            (Self::Named(name), Some(app_id)) => name == app_id,
            (Self::Named(name), None) => {
                client.uid == own_uid && client.exe.as_ref().is_some_and(|it| it.ends_with(name))
            }
        }
    }
}

/// What the compositor started, of which a client's process is a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Membership {
    /// The kiosk's app.
    KioskApp,
    /// A service, or the shell.
    Service,
}

/// Why the kiosk's app is to start again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KioskRestart {
    /// It has stopped answering.
    #[error("it has stopped answering")]
    Hung,
    /// It runs on without a window.
    #[error("it shows no window")]
    Empty,
    /// Its user has left.
    #[error("its user has left")]
    Deserted,
}
