//! Sessions: who a client is, what it holds and what it owns.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::wm::values::{
    Destination, DisplayId, Identity, Membership, PermissionPolicy, Permissions, TokenId, WindowId,
};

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
    pub(in crate::wm::tree) sandboxer: Option<(Identity, Permissions)>,
    pub(in crate::wm) windows: BTreeSet<WindowId>,
    /// The activities and explicit tokens that end with it.
    pub(in crate::wm) tokens: BTreeSet<TokenId>,
    /// Where the config sends the windows of the service that it is part of.
    pub(in crate::wm) destination: Option<Destination>,
    /// The display that its program was started from, and until when that counts.
    pub(in crate::wm) started_on: Option<(DisplayId, Duration)>,
    pub(in crate::wm) membership: Option<Membership>,
    pub(in crate::wm) connected_at: Duration,
    /// When it was last found not to be responding.
    pub(in crate::wm) hung_at: Duration,
    /// When its bell was last heard.
    pub(in crate::wm) rang_at: Option<Duration>,
    pub(in crate::wm) has_added_window: bool,
    pub(in crate::wm) has_drawn: bool,
    /// A task of its own has been seen, so it is no longer a program that is starting.
    pub(in crate::wm) has_entered: bool,
    /// It made a virtual keyboard or an input method, so its panel is an on-screen keyboard.
    pub(in crate::wm) types_keys: bool,
}

impl Session {
    /// Its windows, oldest first.
    pub fn windows(&self) -> impl ExactSizeIterator<Item = WindowId> {
        self.windows.iter().copied()
    }

    /// Whether it has ever drawn a window.
    pub fn has_drawn(&self) -> bool {
        self.has_drawn
    }

    pub(in crate::wm) fn is_kiosk_app(&self) -> bool {
        self.membership == Some(Membership::KioskApp)
    }

    /// The most that grants and rules can give it.
    pub(in crate::wm) fn ceiling(&self, policy: &PermissionPolicy) -> Permissions {
        self.sandboxer
            .as_ref()
            .map_or(Permissions::all(), |(identity, private)| policy.permissions_of(identity) | *private)
    }

    pub(in crate::wm) fn entitlement(&self, policy: &PermissionPolicy) -> Permissions {
        (policy.permissions_of(&self.identity) & self.ceiling(policy)) | self.private_permissions
    }

    /// What a sandbox that this session sets up is limited by.
    pub fn as_sandboxer(&self) -> (Identity, Permissions) {
        (self.identity.clone(), self.private_permissions)
    }
}
