//! What can go wrong.

use std::io;

use crate::wm::AddError;

/// The result of a call that reaches the compositor.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The compositor's policy said no. Nothing was changed, and the session is still good.
    #[error("{code}: {reason}")]
    Refused {
        /// Android's result code.
        code: AddError,
        /// The cause in words.
        reason: String,
    },
    /// No compositor answered.
    #[error("cannot reach the compositor ({0}); check WAYLAND_DISPLAY and XDG_RUNTIME_DIR")]
    Connect(String),
    /// The compositor is not Lamina, or hides this global from a client without its permission.
    #[error("the compositor does not offer {0} to this program")]
    MissingGlobal(&'static str),
    /// The compositor quit, or closed the connection.
    #[error("lost the connection to the compositor: {0}")]
    Disconnected(String),
    /// The view is in a window or in another view already.
    #[error("the view is in a window or in another view already")]
    AlreadyAdded,
    /// The view is in no window, or the window was removed.
    #[error("the view is not in a window")]
    NotAdded,
    /// A callback tried to run the event loop that called it.
    #[error("the event loop is running already")]
    LoopRunning,
    /// The system would not give memory or a file descriptor, or an event source failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    /// The result code, if this is a refusal.
    pub fn code(&self) -> Option<AddError> {
        match self {
            Self::Refused { code, .. } => Some(*code),
            _ => None,
        }
    }

    /// A code from a later version of the protocol still has to read as a refusal.
    pub(super) fn refused(code: i32, reason: &str) -> Self {
        let code = AddError::from_value(code).unwrap_or(AddError::PermissionDenied);
        Self::Refused { code, reason: reason.to_owned() }
    }

    pub(super) fn disconnected(cause: impl ToString) -> Self {
        Self::Disconnected(cause.to_string())
    }
}
