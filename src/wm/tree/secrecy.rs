//! Which windows are secure: those that ask, and all that belongs to them.

use super::manager::WindowManager;
use super::nodes::Window;
use super::table::Rank;
use crate::wm::values::{Flags, TokenId, WindowId};

impl WindowManager {
    /// Whether a window must be black in captures. So must its menus and dialogs, what is dragged out of it, and
    /// the keyboard that types into it.
    pub fn is_secure(&self, window: &Window) -> bool {
        let is_typed_secretly =
            || self.focus.window().and_then(|id| self.window(id)).is_some_and(|it| self.holds_secret(it));
        self.holds_secret(window) || (self.is_input_method(window) && is_typed_secretly())
    }

    fn holds_secret(&self, window: &Window) -> bool {
        let (root, token) = (self.root_of(window), &self.tokens[window.token]);
        let is_over_one = token.activity().is_some() && token.secure.first().is_some_and(|lowest| *lowest < root.rank);
        window.has(Flags::SECURE) || token.secure.contains(&root.rank) || is_over_one
    }

    /// Makes a top-level window secure for the rest of its life.
    pub(in crate::wm) fn inherit_secrecy(&mut self, id: WindowId) {
        if !std::mem::replace(&mut self.windows[id].inherits_secure, true) {
            self.file_secrecy(id);
            self.mark_dirty(id);
        }
    }

    /// To be called when a window's flags have changed.
    pub(in crate::wm) fn file_secrecy(&mut self, id: WindowId) {
        let window = &self.windows[id];
        let secure = &mut self.tokens[window.token].secure;
        match window.parent {
            Some(_) => {}
            None if window.inherits_secure || window.has(Flags::SECURE) => _ = secure.insert(window.rank),
            None => _ = secure.remove(&window.rank),
        }
    }

    /// The top-level window of this rank is gone. If it was secure, its dialogs stay so.
    pub(super) fn bequeath_secrecy(&mut self, token: TokenId, rank: Rank) {
        let token = &mut self.tokens[token];
        if token.secure.remove(&rank) && token.activity().is_some() {
            let heirs: Vec<_> = token.windows.range(rank..).map(|(_, id)| *id).collect();
            heirs.into_iter().for_each(|heir| self.inherit_secrecy(heir));
        }
    }
}
