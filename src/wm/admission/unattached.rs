//! Windows that do not say for certain what they belong to or where they may be, as X11's do not.

use crate::wm::tree::{Window, WindowManager};
use crate::wm::values::{Permissions, SessionId, WindowId};

impl WindowManager {
    /// The top-level window that `named` is part of, if the session may put a dialog or a menu on it. To cover another
    /// app takes the permission that an overlay does.
    pub fn accepted_owner(&self, session: SessionId, named: WindowId) -> Option<WindowId> {
        let root = self.root_of(self.window(named)?);
        let is_own = self.session(session).is_some() && self.same_app(root.session, session);
        (is_own || self.holds(session, Permissions::SYSTEM_ALERT_WINDOW)).then_some(root.id)
    }

    /// The window that a session's dialog or menu most likely comes from: the last of its own that was in use.
    pub fn likely_owner(&self, session: SessionId) -> Option<WindowId> {
        let own = self.session(session)?.windows().map(|id| &self.windows[id]).filter(|window| window.parent.is_none());
        let last_used = |window: &Window| self.task_of(window).map(|task| task.last_used());
        own.max_by_key(|window| (window.active, window.visible, last_used(window), window.id)).map(|window| window.id)
    }
}
