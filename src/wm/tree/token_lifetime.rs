//! Making tokens, and dropping them with their windows.

use super::manager::WindowManager;
use super::nodes::{Token, TokenKind};
use super::table::Stack;
use crate::wm::values::{DisplayId, Event, Permissions, SessionId, TokenId, WindowType};

impl WindowManager {
    /// The token with this id.
    pub fn token(&self, id: TokenId) -> Option<&Token> {
        self.tokens.get(&id)
    }

    pub(in crate::wm) fn set_token_owner(&mut self, id: TokenId, owner: SessionId) {
        self.tokens[id].owner = Some(owner);
        self.sessions[owner].tokens.insert(id);
    }

    pub(in crate::wm) fn new_window_token(
        &mut self,
        kind: TokenKind,
        of: WindowType,
        layer: i32,
        on: DisplayId,
    ) -> TokenId {
        let id = self.new_token(kind, of, layer, on);
        // It shares its layer with the notification shade, and stays below that whichever came first.
        if of == WindowType::KEYGUARD {
            self.tokens[id].rank.1 *= -1;
        }
        self.displays[on].tokens.insert(self.tokens[id].rank, id);
        id
    }

    /// Makes a token that the caller then links into a display or a task.
    pub(super) fn new_token(&mut self, kind: TokenKind, of: WindowType, band: i32, display: DisplayId) -> TokenId {
        let (id, handle) = (self.tokens.next_id(), self.new_handle());
        let token = Token {
            id,
            handle,
            window_type: of,
            kind,
            display,
            owner: None,
            added_for: None,
            needs: Permissions::empty(),
            destination: None,
            rank: (band, self.next_sequence()),
            windows: Stack::new(),
            secure: Default::default(),
        };
        self.tokens.insert(id, token);
        self.token_handles.insert(handle, id);
        self.needs_placement = true;
        id
    }

    /// Moves a window token whose windows are neither bars nor singletons to another display.
    pub(in crate::wm) fn transfer_token(&mut self, id: TokenId, to: DisplayId) {
        let token = &mut self.tokens[id];
        let from = std::mem::replace(&mut token.display, to);
        self.displays[from].tokens.remove(&token.rank);
        self.displays[to].tokens.insert(token.rank, id);
        for window in self.windows_of(id).collect::<Vec<_>>() {
            if self.displays[from].providers.remove(&window) {
                self.displays[to].providers.insert(window);
            }
            self.events.push(Event::WindowChanged(window));
            self.mark_dirty(window);
        }
    }

    /// Removes a token of any kind, with its windows.
    pub(in crate::wm) fn drop_token(&mut self, id: TokenId, reason: &'static str) {
        if !self.tokens.contains_key(&id) {
            return;
        }
        self.empty_token(id, reason);
        self.detach_activity(id);
        let Some(token) = self.tokens.remove(&id) else { return };
        self.token_handles.remove(&token.handle);
        if let Some(owner) = token.owner {
            self.sessions[owner].tokens.remove(&id);
        }
        if token.activity().is_none() {
            self.displays[token.display].tokens.remove(&token.rank);
        }
        self.toasts.forget(id);
        self.needs_placement = true;
    }

    pub(super) fn empty_token(&mut self, id: TokenId, reason: &'static str) {
        while let Some(window) = self.tokens[id].windows.values().next_back().copied() {
            self.unlink_window(window, reason);
        }
    }
}
