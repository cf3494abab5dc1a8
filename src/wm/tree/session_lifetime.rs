//! A session, from its client's connection to its end.

use std::collections::BTreeSet;

use super::manager::WindowManager;
use super::nodes::Session;
use crate::wm::values::{AddError, Identity, Membership, Permissions, Refusal, SessionId};

impl WindowManager {
    /// Opens a session. A service gets `private_permissions` on top of what policy gives its identity.
    pub fn open_session(&mut self, identity: Identity, private_permissions: Permissions) -> SessionId {
        self.insert_session(identity, private_permissions, None)
    }

    /// Opens a session for a client in a sandbox that `sandboxer` set up.
    pub fn open_sandboxed_session(&mut self, identity: Identity, sandboxer: (Identity, Permissions)) -> SessionId {
        self.insert_session(identity, Permissions::empty(), Some(sandboxer))
    }

    fn insert_session(
        &mut self,
        identity: Identity,
        private_permissions: Permissions,
        sandboxer: Option<(Identity, Permissions)>,
    ) -> SessionId {
        let id = self.sessions.next_id();
        let mut session = Session {
            permissions: Permissions::empty(),
            sandboxer,
            identity,
            responding: true,
            private_permissions,
            windows: BTreeSet::new(),
            tokens: BTreeSet::new(),
            destination: None,
            started_on: None,
            membership: None,
            connected_at: self.now,
            hung_at: self.now,
            rang_at: None,
            has_added_window: false,
            has_drawn: false,
            has_entered: false,
            types_keys: false,
        };
        session.permissions = session.entitlement(&self.settings.permissions);
        self.sessions.insert(id, session);
        id
    }

    /// Ends a session, with its windows, tokens and displays. A lock that it held stays.
    pub fn close_session(&mut self, id: SessionId) {
        if id == self.system || !self.sessions.contains_key(&id) {
            return;
        }
        self.on_session_closing(id);
        while let Some(window) = self.sessions[id].windows.last().copied() {
            self.drop_window(window, "its client is gone");
        }
        while let Some(token) = self.sessions[id].tokens.last().copied() {
            self.drop_token(token, "its token's owner is gone");
        }
        for display in self.virtual_displays_of(id) {
            self.remove_display(display);
        }
        self.toasts.forget_drawer(id);
        self.pings.forget(id);
        self.sessions.remove(&id);
    }

    /// The session with this id.
    pub fn session(&self, id: SessionId) -> Option<&Session> {
        self.sessions.get(&id)
    }

    /// Whether this process has a session.
    pub fn has_session_of(&self, pid: i32) -> bool {
        self.sessions.values().any(|session| session.identity.pid == pid)
    }

    /// Whether the session holds all of `permissions`.
    pub fn holds(&self, id: SessionId, permissions: Permissions) -> bool {
        self.session(id).is_some_and(|session| session.permissions.contains(permissions))
    }

    /// Notes that the session made a virtual keyboard or an input method.
    pub fn note_types_keys(&mut self, id: SessionId) {
        if let Some(session) = self.sessions.get_mut(&id) {
            session.types_keys = true;
        }
    }

    /// Notes that the session's process is part of something that the compositor has started.
    pub fn note_membership(&mut self, id: SessionId, membership: Membership) {
        if let Some(session) = self.sessions.get_mut(&id) {
            session.membership = Some(membership);
            self.needs_placement |= !session.windows.is_empty();
        }
    }

    pub(in crate::wm) fn live_session(&self, id: SessionId) -> Result<&Session, Refusal> {
        self.session(id).ok_or_else(|| Refusal::new(AddError::AppExiting, "the client is gone"))
    }

    pub(in crate::wm) fn same_app(&self, a: SessionId, b: SessionId) -> bool {
        a == b || self.sessions[a].identity.same_app(&self.sessions[b].identity)
    }
}
