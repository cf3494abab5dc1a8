//! Typed ids. An id is never reused, and is no secret: handles are what prove a right.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$meta:meta])* $name:ident;)*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub u64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<u64> for $name {
            fn from(id: u64) -> Self {
                Self(id)
            }
        }
    )*};
}

ids! {
    /// Names a display.
    DisplayId;
    /// Names a task.
    TaskId;
    /// Names an activity or a window token.
    TokenId;
    /// Names a window.
    WindowId;
    /// Names a session.
    SessionId;
}

/// 128 random bits that stand for a token or a window, and that a process may pass to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Handle(pub u128);

impl Handle {
    /// Reads a handle. Text that is not one gives a handle that names nothing, so that a garbled
    /// handle is refused just as a guessed one is.
    pub fn parse(text: &str) -> Self {
        Self(u128::from_str_radix(text.trim(), 16).unwrap_or(0))
    }
}

impl fmt::Display for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl fmt::Debug for Handle {
    /// Keeps the secret out of logs.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Handle(..)")
    }
}
