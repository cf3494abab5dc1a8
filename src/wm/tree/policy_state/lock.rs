//! Whether the screen is locked, and by whom.

use crate::wm::values::SessionId;

#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::wm) enum Lock {
    #[default]
    Open,
    /// Until this session unlocks.
    Requested(SessionId),
    /// This session added a keyguard window, and the lock ends when it removes its last one.
    ByWindow(SessionId),
    /// The holder is gone. The screen stays locked, and another client may take over.
    Abandoned,
}

impl Lock {
    pub fn is_locked(self) -> bool {
        self != Self::Open
    }

    pub fn holder(self) -> Option<SessionId> {
        match self {
            Self::Requested(holder) | Self::ByWindow(holder) => Some(holder),
            Self::Open | Self::Abandoned => None,
        }
    }
}
