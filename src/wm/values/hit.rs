//! What is under a finger or the pointer, and what comes of pressing it.

use super::ids::WindowId;
use super::params::Sides;

/// What is at a position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hit {
    /// No window.
    Nothing,
    /// A window's content.
    Window(WindowId),
    /// Outside any surface of a window that takes the touch all the same, as a touch-modal one does.
    Modal(WindowId),
    /// Something of a window's that the compositor handles.
    Grip(WindowId, Grip),
}

impl Hit {
    /// The window that was hit, in whichever way.
    pub fn window(self) -> Option<WindowId> {
        match self {
            Self::Nothing => None,
            Self::Window(id) | Self::Modal(id) | Self::Grip(id, _) => Some(id),
        }
    }
}

/// A part of the screen that the compositor handles itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grip {
    /// A title bar.
    Move,
    /// These edges of a freeform window.
    Resize(Sides),
    /// A title bar's first button.
    Minimize,
    /// A title bar's second button.
    Maximize,
    /// A title bar's third button.
    Close,
    /// A picture-in-picture window: drag to move it, tap to restore it.
    Pinned,
    /// The split-screen divider.
    Divider,
}

/// What to do with a finger or a button that went down, until it is released.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Press {
    /// Send it to this window, and a copy to the wallpaper if one is named.
    Deliver {
        /// The window. The position may lie outside it, if it is touch-modal.
        window: WindowId,
        /// The wallpaper behind the wallpaper target.
        wallpaper: Option<WindowId>,
    },
    /// Feed it to `WindowManager::drag_to` and `WindowManager::end_drag`.
    Drag,
    /// Send it nowhere.
    Swallow,
}
