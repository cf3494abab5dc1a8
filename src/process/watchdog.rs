//! Feeds systemd's watchdog from the loop, so that a loop that hangs is noticed.

use std::time::Duration;

use sd_notify::NotifyState;

use crate::system::{Sources, timers};

/// With no watchdog there is no timer.
pub(super) fn feed<P: 'static>(sources: &Sources<P>) -> std::io::Result<()> {
    let Some(patience) = sd_notify::watchdog_enabled() else { return Ok(()) };
    sources.insert(timers::after(Duration::ZERO), move |_, (), _| {
        if let Err(error) = sd_notify::notify(&[NotifyState::Watchdog]) {
            tracing::warn!("cannot feed the watchdog: {error}");
        }
        // Often enough that one slow turn, such as for loading a GPU's driver, is no hang.
        timers::again_after(patience / 4)
    })?;
    Ok(())
}
