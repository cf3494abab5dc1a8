//! The ways in which a task is placed on its display.

use super::names::named_enum;

named_enum! {
    /// How a task is placed on its display.
    #[derive(Default)]
    pub enum WindowingMode("windowing mode", "windowing-mode-") {
        #[default]
        Fullscreen = 1, "fullscreen";
        /// Picture-in-picture.
        Pinned = 2, "pinned";
        /// The top or left half of a split screen.
        SplitPrimary = 3, "split-primary";
        /// The bottom or right half of a split screen.
        SplitSecondary = 4, "split-secondary";
        Freeform = 5, "freeform";
    }
}

/// The height of a server-side title bar, and the side of each of its buttons.
pub const TITLE_BAR_HEIGHT: i32 = 32;
