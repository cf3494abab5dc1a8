//! Tokens: activities, and the window tokens of everything outside a task.

use super::manager::WindowManager;
use super::table::{Rank, Stack};
use crate::wm::values::{
    ActivityState, DisplayId, Handle, Identity, Orientation, Permissions, SessionId, TaskId, TokenId, WindowId,
    WindowType,
};

/// What a token stands for.
#[derive(Debug, Clone, PartialEq)]
pub enum TokenKind {
    /// It holds application windows, in a task.
    Activity(Activity),
    /// It was added for a type, and stays while empty.
    Explicit,
    /// It was made for a window, and goes with its last one.
    Implicit,
}

/// An activity's own state.
#[derive(Debug, Clone, PartialEq)]
pub struct Activity {
    /// `None` once it is finished.
    pub task: Option<TaskId>,
    /// Where it stands.
    pub state: ActivityState,
    /// Made for an ordinary toplevel: it goes with its last window.
    pub(in crate::wm) implicit: bool,
    pub(in crate::wm) translucent: bool,
    pub(in crate::wm) orientation: Orientation,
    /// Set once its windows have all drawn; until then only a starting window shows.
    pub(in crate::wm) all_drawn: bool,
    pub(in crate::wm) wants_starting_window: bool,
    /// It began with a starting window.
    pub(in crate::wm) launched: bool,
}

/// A token.
#[derive(Debug)]
pub struct Token {
    /// Its id.
    pub id: TokenId,
    /// The secret that lets a window be added under it.
    pub handle: Handle,
    /// The type that it is for.
    pub window_type: WindowType,
    /// What it stands for.
    pub kind: TokenKind,
    /// The display that its windows are on.
    pub display: DisplayId,
    /// The session that it ends with.
    pub(in crate::wm) owner: Option<SessionId>,
    /// The control-socket peer that it was added for, whose permission it depends on.
    pub(in crate::wm) added_for: Option<Box<Identity>>,
    pub(in crate::wm) needs: Permissions,
    pub(in crate::wm) rank: Rank,
    pub(in crate::wm) windows: Stack<WindowId>,
}

impl Token {
    /// Its state, if it is an activity.
    pub fn activity(&self) -> Option<&Activity> {
        match &self.kind {
            TokenKind::Activity(activity) => Some(activity),
            _ => None,
        }
    }

    pub(in crate::wm) fn activity_mut(&mut self) -> Option<&mut Activity> {
        match &mut self.kind {
            TokenKind::Activity(activity) => Some(activity),
            _ => None,
        }
    }

    /// Its task, if it is an activity that is not finished.
    pub fn task(&self) -> Option<TaskId> {
        self.activity()?.task
    }

    /// Whether it goes with its last window.
    pub(in crate::wm) fn is_implicit(&self) -> bool {
        self.activity().map_or(self.kind == TokenKind::Implicit, |activity| activity.implicit)
    }

    /// The layer that it sorts by.
    pub fn layer(&self) -> i32 {
        if self.activity().is_some() { APPLICATION_LAYER } else { self.rank.0 }
    }
}

/// The layer that all tasks are in.
pub(in crate::wm) const APPLICATION_LAYER: i32 = 2;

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
            rank: (band, self.next_sequence()),
            windows: Stack::new(),
        };
        self.tokens.insert(id, token);
        self.token_handles.insert(handle, id);
        self.needs_placement = true;
        id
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
