//! A window that has to be added anew, as a toplevel must be when its parent changes, is still the same window.

use crate::wm::tree::WindowManager;
use crate::wm::values::WindowId;

/// What a window must not shed by being added anew.
#[derive(Debug, Clone, Copy)]
pub struct WindowPast {
    was_secure: bool,
    had_drawn: bool,
}

impl WindowManager {
    /// To be taken before the window is removed.
    pub fn past_of(&self, id: WindowId) -> Option<WindowPast> {
        self.window(id).map(|window| WindowPast { was_secure: self.is_secure(window), had_drawn: window.is_drawn() })
    }

    /// Gives a top-level window the past of the one that it replaces. It is no new window, so in any mode it comes to
    /// the front only if its app may.
    pub fn succeed(&mut self, id: WindowId, past: WindowPast) {
        let Some(window) = self.window(id).filter(|window| window.parent.is_none()) else { return };
        if let Some(task) = self.tokens[window.token].task() {
            self.tasks[task].is_old |= past.had_drawn && !self.tasks[task].has_entered;
        }
        if past.was_secure {
            self.inherit_secrecy(id);
        }
    }
}
