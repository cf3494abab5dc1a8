//! Taking a window out of the tree, with what existed only for it.

use super::manager::WindowManager;
use crate::wm::values::{Event, WindowId, WindowType};

impl WindowManager {
    /// Removes a window and its sub-windows at its client's request.
    pub fn remove_window(&mut self, id: WindowId) {
        let Some(window) = self.window(id) else { return };
        let (session, kind) = (window.session, window.window_type());
        self.drop_window(id, "its client removed it");
        self.on_window_withdrawn(session, kind);
    }

    /// Removes a window, and its token too if that existed only for it.
    pub(in crate::wm) fn drop_window(&mut self, id: WindowId, reason: &'static str) {
        let Some(token) = self.window(id).map(|window| window.token) else { return };
        self.unlink_window(id, reason);
        let token = &self.tokens[token];
        let is_starting = |id: &WindowId| self.windows[*id].window_type() == WindowType::APPLICATION_STARTING;
        if token.is_implicit() && token.windows.values().all(is_starting) && !self.launches.is_unclaimed(token.id) {
            self.drop_token(token.id, reason);
        }
    }

    pub(super) fn unlink_window(&mut self, id: WindowId, reason: &'static str) {
        while let Some(child) = self.windows[id].children.values().next_back().copied() {
            self.unlink_window(child, "its parent was removed");
        }
        let Some(window) = self.windows.remove(&id) else { return };
        match window.parent {
            Some(parent) => self.windows[parent].children.remove(&window.rank),
            None => self.tokens[window.token].windows.remove(&window.rank),
        };
        if window.parent.is_none() {
            self.bequeath_secrecy(window.token, window.rank);
        }
        self.window_handles.remove(&window.handle);
        self.sessions[window.session].windows.remove(&id);
        let token = &self.tokens[window.token];
        if let Some(display) = self.displays.get_mut(&token.display) {
            display.providers.remove(&id);
            display.singletons.retain(|_, singleton| *singleton != id);
        }
        self.events.extend(token.task().map(Event::TaskChanged));
        self.dirty.remove(&id);
        // It may be the one that the rest of its activity was waiting for.
        if token.activity().is_some_and(|activity| !activity.all_drawn) {
            self.dirty.extend(token.windows.values().next());
        }
        self.focus.forget_menu(id);
        self.toasts.forget_window(id);
        self.needs_placement = true;
        self.events.push(Event::WindowRemoved(id, reason));
    }
}
