//! Sessions: who owns what, what they may do, and whether they still answer.

use std::collections::BTreeSet;
use std::time::Duration;

use super::manager::WindowManager;
use super::token::Token;
use crate::wm::values::{
    AddError, Event, Identity, PermissionPolicy, Permissions, Refusal, SessionId, TokenId, WindowId,
};

/// How long a client may leave a ping unanswered.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);

/// One client connection.
#[derive(Debug)]
pub struct Session {
    /// Who it is.
    pub identity: Identity,
    /// What it holds now.
    pub permissions: Permissions,
    /// False once it has left a ping unanswered for 5 s.
    pub responding: bool,
    /// What a service holds through its private connection, whatever the grants say.
    pub(in crate::wm) private_permissions: Permissions,
    /// Whoever set up its sandbox, with its private permissions. It could claim any app id for the
    /// sandbox, so the sandbox gets nothing that it lacks itself.
    sandboxer: Option<(Identity, Permissions)>,
    pub(in crate::wm) windows: BTreeSet<WindowId>,
    /// The activities and explicit tokens that end with it.
    pub(in crate::wm) tokens: BTreeSet<TokenId>,
    pub(in crate::wm) has_added_window: bool,
    /// It made a virtual keyboard or an input method, so its panel is an on-screen keyboard.
    pub(in crate::wm) types_keys: bool,
}

impl Session {
    /// Its windows, oldest first.
    pub fn windows(&self) -> impl ExactSizeIterator<Item = WindowId> {
        self.windows.iter().copied()
    }

    /// The most that grants and rules can give it.
    pub(in crate::wm) fn ceiling(&self, policy: &PermissionPolicy) -> Permissions {
        self.sandboxer
            .as_ref()
            .map_or(Permissions::all(), |(identity, private)| policy.permissions_of(identity) | *private)
    }

    fn entitlement(&self, policy: &PermissionPolicy) -> Permissions {
        (policy.permissions_of(&self.identity) & self.ceiling(policy)) | self.private_permissions
    }

    /// What a sandbox that this session sets up is limited by.
    pub fn as_sandboxer(&self) -> (Identity, Permissions) {
        (self.identity.clone(), self.private_permissions)
    }
}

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
            has_added_window: false,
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
        self.note_withheld_globals(id);
        self.abandon_lock(id);
        while let Some(window) = self.sessions[id].windows.last().copied() {
            self.drop_window(window, "its client is gone");
        }
        while let Some(token) = self.sessions[id].tokens.last().copied() {
            self.drop_token(token, "its token's owner is gone");
        }
        for display in self.virtual_displays_of(id) {
            self.remove_display(display);
        }
        self.toasts.drawers.retain(|drawer| *drawer != id);
        self.pings.remove(&id);
        self.sessions.remove(&id);
    }

    /// The session with this id.
    pub fn session(&self, id: SessionId) -> Option<&Session> {
        self.sessions.get(&id)
    }

    /// Whether the session holds all of `permissions`.
    pub fn holds(&self, id: SessionId, permissions: Permissions) -> bool {
        self.session(id).is_some_and(|session| session.permissions.contains(permissions))
    }

    /// Checks that the session holds `needed` for `what`, and records the refusal if not.
    pub fn require(&mut self, id: SessionId, needed: Permissions, what: &str) -> Result<(), Refusal> {
        let missing = needed - self.live_session(id)?.permissions;
        if missing.is_empty() { Ok(()) } else { Err(self.refuse(id, what, Refusal::needs(what, missing))) }
    }

    /// As [`Self::require`], for a peer of the control socket, which has no session.
    pub fn require_of(&mut self, peer: &Identity, needed: Permissions, what: &str) -> Result<(), Refusal> {
        let missing = needed - self.settings.permissions.permissions_of(peer);
        if missing.is_empty() { Ok(()) } else { Err(self.refusals.record(peer, what, Refusal::needs(what, missing))) }
    }

    /// Notes that the session made a virtual keyboard or an input method.
    pub fn note_types_keys(&mut self, id: SessionId) {
        if let Some(session) = self.sessions.get_mut(&id) {
            session.types_keys = true;
        }
    }

    /// Notes that a key or a press was delivered to this window, whose client should now answer.
    pub fn note_input(&mut self, window: WindowId) {
        let Some(session) = self.window(window).map(|window| window.session) else { return };
        self.last_input = Some(session);
        self.expect_answer(session);
    }

    /// The session answered a ping.
    pub fn pong(&mut self, id: SessionId) {
        self.pings.remove(&id);
        self.set_responding(id, true);
    }

    pub(in crate::wm) fn live_session(&self, id: SessionId) -> Result<&Session, Refusal> {
        self.session(id).ok_or_else(|| Refusal::new(AddError::AppExiting, "the client is gone"))
    }

    pub(in crate::wm) fn same_app(&self, a: SessionId, b: SessionId) -> bool {
        a == b || self.sessions[a].identity.same_app(&self.sessions[b].identity)
    }

    pub(in crate::wm) fn expect_answer(&mut self, id: SessionId) {
        if id != self.system && self.sessions[id].responding && !self.pings.contains_key(&id) {
            self.pings.insert(id, self.now + ANSWER_TIMEOUT);
            self.events.push(Event::Ping(id));
        }
    }

    pub(super) fn expire_pings(&mut self) {
        let late: Vec<_> = self.pings.iter().filter(|(_, due)| **due <= self.now).map(|(id, _)| *id).collect();
        for id in late {
            self.pings.remove(&id);
            self.set_responding(id, false);
        }
    }

    fn set_responding(&mut self, id: SessionId, responding: bool) {
        let Some(session) = self.sessions.get_mut(&id).filter(|session| session.responding != responding) else {
            return;
        };
        session.responding = responding;
        self.events.extend(session.windows.iter().map(|window| Event::WindowChanged(*window)));
    }

    /// Applies new grants and rules to what exists: whatever has lost its right goes.
    pub(super) fn review_permissions(&mut self) {
        const REVOKED: &str = "its permission was taken away";
        let mut sessions: Vec<_> = self.sessions.keys().copied().filter(|id| *id != self.system).collect();
        sessions.sort();
        for id in sessions {
            let session = &mut self.sessions[id];
            let held = session.entitlement(&self.settings.permissions);
            if std::mem::replace(&mut session.permissions, held) != held {
                self.events.push(Event::PermissionsChanged(id));
            }
            if !held.contains(Permissions::MANAGE_TASKS) {
                self.toasts.drawers.retain(|drawer| *drawer != id);
            }
            for window in self.sessions[id].windows.clone() {
                if self.windows.contains_key(&window) && !self.reapply_rules(window) {
                    self.drop_window(window, REVOKED);
                }
            }
            // A keyguard that a rule still vouches for has survived the loop above.
            if !held.contains(Permissions::CONTROL_KEYGUARD) && self.keyguards().is_empty() {
                self.abandon_lock(id);
            }
            for display in self.virtual_displays_of(id) {
                if !held.contains(self.displays[display].needs()) {
                    self.remove_display(display);
                }
            }
        }
        let mut revoked: Vec<_> = self.tokens.values().filter(|token| self.is_revoked(token)).map(|t| t.id).collect();
        revoked.sort();
        revoked.into_iter().for_each(|token| self.drop_token(token, REVOKED));
    }

    fn is_revoked(&self, token: &Token) -> bool {
        let held = match &token.added_for {
            Some(peer) => self.settings.permissions.permissions_of(peer),
            None => token.owner.map_or(Permissions::all(), |owner| self.sessions[owner].permissions),
        };
        !held.contains(token.needs)
    }
}
