//! What the model asks the server to pass on.

use super::geometry::Point;
use super::ids::{DisplayId, Handle, SessionId, TaskId, TokenId, WindowId};

/// Where an activity stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ActivityState {
    /// Not on the screen.
    Stopped,
    /// On the screen, but not in front.
    Paused,
    /// In front.
    Resumed,
}

/// A change, or something to tell a client. The id in an event may be stale by the time it is read.
#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    /// A window was added, or its placement or parameters changed.
    WindowChanged(WindowId),
    /// A window is gone, and why.
    WindowRemoved(WindowId, &'static str),
    /// The user wants this ordinary window closed, or this menu dismissed.
    CloseRequested(WindowId),
    /// A press went down outside the window, here relative to its frame.
    OutsideTouch(WindowId, Point),
    /// Back, for a native window to answer.
    Back(WindowId),
    /// Back, for an ordinary app: send the configured key.
    BackKey,
    /// Back, for an ordinary overlay: send Escape.
    EscapeKey,
    /// An activity's state changed.
    ActivityState(TokenId, ActivityState),
    /// An activity was finished.
    ActivityFinished(TokenId),
    /// A task was added, raised or changed.
    TaskChanged(TaskId),
    /// A task is gone.
    TaskRemoved(TaskId),
    /// A display was added, or its name, geometry or power changed.
    DisplayChanged(DisplayId),
    /// A display is gone.
    DisplayRemoved(DisplayId),
    /// The focus moved.
    FocusChanged(Option<WindowId>),
    /// The screen was locked or unlocked.
    LockChanged(bool),
    /// Policy showed or hid the on-screen keyboard.
    KeyboardChanged {
        /// Whether it may show now.
        shown: bool,
    },
    /// A session's permissions changed.
    PermissionsChanged(SessionId),
    /// The animation scale changed.
    AnimationScaleChanged,
    /// Check that the session answers, and report it with `pong`.
    Ping(SessionId),
    /// End the session's connection.
    Disconnect(SessionId),
    /// The user went home.
    HomePressed,
    /// The user asked for recents.
    RecentsPressed,
    /// This session should draw a text toast under this token.
    Toast(SessionId, Handle, String),
}
