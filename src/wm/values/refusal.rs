//! Why a request was refused.

use super::names::named_enum;
use super::permission::Permissions;

named_enum! {
    /// Android's result codes for a window that was not added.
    pub enum AddError("result", "add-") {
        /// The type needs a token, and none of the right kind was given.
        BadAppToken = -1, "bad-app-token";
        /// The parent is unknown, or is itself a sub-window.
        BadSubwindowToken = -2, "bad-subwindow-token";
        /// An application window was given a token that is no activity.
        NotAppToken = -3, "not-app-token";
        /// The activity is finishing, or the client is gone.
        AppExiting = -4, "app-exiting";
        /// The window, a starting window or this app's toast is there already.
        DuplicateAdd = -5, "duplicate-add";
        /// The display already has the one window of this kind that it may have.
        MultipleSingleton = -7, "multiple-singleton";
        /// The session lacks a permission, or has reached a limit.
        PermissionDenied = -8, "permission-denied";
        /// The display is missing, private or unsuitable.
        InvalidDisplay = -9, "invalid-display";
        /// The type cannot be added, or is not the window context's.
        InvalidType = -10, "invalid-type";
        /// The session may not act for that user.
        InvalidUser = -11, "invalid-user";
    }
}

/// A refusal: the result code, and the cause in words.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{code}: {reason}")]
pub struct Refusal {
    /// The result code.
    pub code: AddError,
    /// The cause.
    pub reason: String,
    /// The permissions that would have allowed the request, if any.
    pub missing: Permissions,
}

impl Refusal {
    /// A refusal that no permission would lift.
    pub fn new(code: AddError, reason: impl Into<String>) -> Self {
        Self { code, reason: reason.into(), missing: Permissions::empty() }
    }

    /// `permission-denied`, because `what` needs `missing`.
    pub fn needs(what: impl std::fmt::Display, missing: Permissions) -> Self {
        let names = missing.names().collect::<Vec<_>>().join(" and ");
        Self { code: AddError::PermissionDenied, reason: format!("{what} needs {names}"), missing }
    }
}
