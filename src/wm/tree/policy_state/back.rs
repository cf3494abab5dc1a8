//! A back key that an ordinary app may or may not act on.

use std::time::Duration;

use crate::wm::values::{SessionId, WindowId};

pub(in crate::wm) struct SentBack {
    pub window: WindowId,
    pub session: SessionId,
    /// The window's, when the key was sent.
    pub title: String,
    pub stage: BackStage,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::wm) enum BackStage {
    /// The app has yet to answer the ping that went with the key.
    Unread,
    /// It has until then to show something for it.
    Read(Duration),
    Over,
}
