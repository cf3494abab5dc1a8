//! The permissions that a request needs.

use crate::wm::tree::{Window, WindowManager};
use crate::wm::values::{Flags, Identity, LayoutParams, Permissions, Refusal, SessionId, TokenRule, WindowType};

/// Flags that are dropped, rather than refused, without their permission.
pub(in crate::wm) const GUARDED_FLAGS: [(Flags, Permissions); 4] = [
    (Flags::SHOW_WHEN_LOCKED, Permissions::SHOW_WHEN_LOCKED),
    (Flags::TURN_SCREEN_ON, Permissions::TURN_SCREEN_ON),
    (Flags::SLIPPERY, Permissions::ALLOW_SLIPPERY_TOUCHES),
    (Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS, Permissions::HIDE_OVERLAY_WINDOWS),
];

/// The permissions that a client holds, and those that a request has turned out to depend on.
pub(super) struct Needs {
    held: Permissions,
    pub used: Permissions,
}

impl Needs {
    pub fn new(held: Permissions) -> Self {
        Self { held, used: Permissions::empty() }
    }

    pub fn all(&mut self, needed: Permissions, what: impl std::fmt::Display) -> Result<(), Refusal> {
        self.used |= needed;
        if self.held.contains(needed) { Ok(()) } else { Err(Refusal::needs(what, needed - self.held)) }
    }

    /// Any of `choices` will do; a refusal names the first.
    fn any(&mut self, choices: &[Permissions], what: WindowType) -> Result<(), Refusal> {
        let chosen = choices.iter().find(|choice| self.held.contains(**choice)).or(choices.first());
        self.all(chosen.copied().unwrap_or_default(), what)
    }

    pub fn for_rounded_corners(&mut self, params: &LayoutParams) -> Result<(), Refusal> {
        if !params.flags.contains(Flags::ROUNDED_CORNERS_OVERLAY) {
            return Ok(());
        }
        self.all(Permissions::INTERNAL_SYSTEM_WINDOW, "a rounded-corners overlay")
    }

    pub fn for_type(&mut self, kind: WindowType) -> Result<(), Refusal> {
        if kind == WindowType::APPLICATION_OVERLAY {
            return self.any(&[Permissions::SYSTEM_ALERT_WINDOW, Permissions::INTERNAL_SYSTEM_WINDOW], kind);
        }
        let needed = kind.permissions() - Permissions::STATUS_BAR_SERVICE;
        // Name all that the type lacks, so that the suggested grant is enough.
        self.all(needed, kind).map_err(|_| Refusal::needs(kind, kind.permissions() - self.held))
    }

    /// The compositor issues a required token only to a client that could have come by one itself.
    pub fn for_issued_token(&mut self, kind: WindowType) -> Result<(), Refusal> {
        let tokens = Permissions::MANAGE_APP_TOKENS;
        match kind {
            WindowType::WALLPAPER => {
                self.any(&[Permissions::SET_WALLPAPER, tokens, Permissions::INTERNAL_SYSTEM_WINDOW], kind)
            }
            WindowType::INPUT_METHOD => self.any(&[Permissions::INPUT_METHOD, tokens], kind),
            WindowType::TOAST => Ok(()),
            _ if kind.token_rule() == TokenRule::Required => self.all(tokens, kind),
            _ => Ok(()),
        }
    }

    pub fn for_params(&mut self, params: &LayoutParams) -> Result<(), Refusal> {
        let kind = params.window_type;
        self.all(kind.permissions() & Permissions::STATUS_BAR_SERVICE, kind)?;
        if params.provided_insets.is_some() && kind != WindowType::INPUT_METHOD {
            self.all(Permissions::STATUS_BAR_SERVICE, "providing insets")?;
        }
        if params.flags.contains(Flags::TRUSTED_OVERLAY) {
            self.all(Permissions::INTERNAL_SYSTEM_WINDOW, "a trusted overlay")?;
        }
        Ok(())
    }

    /// Everything that a rule needs to give an ordinary window this type.
    pub fn for_ruled_type(&mut self, kind: WindowType) -> Result<(), Refusal> {
        self.for_type(kind)?;
        self.for_issued_token(kind)?;
        self.for_params(&LayoutParams::new(kind))
    }
}

impl WindowManager {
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

    /// What the window's owner holds, and what rules lend it for this window.
    pub(in crate::wm) fn permissions_for(&self, window: &Window) -> Permissions {
        self.sessions[window.session].permissions | window.ruling.as_ref().map_or(Permissions::empty(), |r| r.lent)
    }
}
