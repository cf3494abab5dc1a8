//! How a device sleeps, wakes and locks.

use std::time::Duration;

use super::names::named_flags;

named_flags! {
    /// The occasions on which the device locks by itself.
    pub struct LockOccasions("occasion", ""): u8 {
        /// Before anything has shown.
        START = 1, "start";
        /// Whenever the user's screens are all off.
        SCREEN_OFF = 2, "screen-off";
        /// Before the system suspends.
        SUSPEND = 4, "suspend";
        /// When logind asks for it.
        LOCK_SESSION = 8, "lock-session";
        /// While the lid is closed and there is no other monitor.
        LID = 16, "lid";
    }
}

/// The default leaves locking to other programs, and lets any input wake the screen.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PowerSettings {
    /// When to lock.
    pub lock_on: LockOccasions,
    /// Whether some program will come to take a lock that has no holder.
    pub has_locker: bool,
    /// Whether the lock screen that stands by takes only a lock that the user has asked for, and not another's.
    pub is_standby_spare: bool,
    /// Whether only certain keys wake the screen, as on a device that goes in a pocket.
    pub has_wake_keys: bool,
    /// How long the screen is dim before it goes off.
    pub dim_for: Option<Duration>,
    /// How long without input until the lock screen goes off, if that is sooner than for apps.
    pub lock_screen_off_after: Option<Duration>,
}

/// What a key is to a sleeping device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyKind {
    /// One of the wake keys.
    Wake,
    /// A volume or media key.
    Media {
        /// Whether a binding takes it.
        is_bound: bool,
    },
    /// Any other.
    Plain,
}
