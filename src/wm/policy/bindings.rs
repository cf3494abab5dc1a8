//! Which key bindings work just now.

use crate::wm::tree::WindowManager;
use crate::wm::values::WindowingMode;

/// What a binding's command acts on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BindingPurpose {
    /// The screen, the volume, the on-screen keyboard or back.
    Device,
    /// It starts a program with no splash, such as a lock screen.
    Helper,
    /// Apps, windows, or the session itself.
    Session,
}

impl WindowManager {
    /// Whether a tap on Super opens the search, as on a desktop.
    pub(crate) fn opens_search_by_tap(&self) -> bool {
        self.settings.windowing_mode == WindowingMode::Freeform && self.allows_binding(BindingPurpose::Session)
    }

    /// Whoever holds a locked device must not start programs, close apps or end the session.
    pub(crate) fn allows_binding(&self, purpose: BindingPurpose) -> bool {
        match purpose {
            BindingPurpose::Device => true,
            // With the locker gone, a binding is the way to start another.
            BindingPurpose::Helper => self.lock_holder().is_none(),
            BindingPurpose::Session => !self.is_locked(),
        }
    }
}
