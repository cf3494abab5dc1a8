//! The bell, which is how an app that may not come forward asks to be noticed.

use std::time::Duration;

use crate::wm::tree::WindowManager;
use crate::wm::values::{SessionId, WindowId};

/// A terminal that prints a binary file rings thousands of times.
const QUIET: Duration = Duration::from_millis(250);

impl WindowManager {
    /// A client rings for a window of its own, or else for its newest.
    pub fn ring_bell(&mut self, session: SessionId, window: Option<WindowId>) {
        let Some(ringer) = self.session(session).filter(|_| !self.is_shut_out(session)) else { return };
        if ringer.rang_at.is_none_or(|last| last.saturating_add(QUIET) <= self.now) {
            self.bells.push(window.filter(|id| ringer.windows.contains(id)).or(ringer.windows.last().copied()));
            self.sessions[session].rang_at = Some(self.now);
        }
    }

    /// The window of each ring since the last call, if it has one.
    pub fn take_bells(&mut self) -> Vec<Option<WindowId>> {
        std::mem::take(&mut self.bells)
    }
}
