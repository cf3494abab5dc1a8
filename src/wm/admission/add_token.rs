//! A client adds or removes a window token.

use crate::wm::tree::{DisplayRef, TokenKind, WindowManager};
use crate::wm::values::{AddError, Handle, Identity, Permissions, Refusal, SessionId, TokenId, WindowType, limits};

impl WindowManager {
    /// Adds an explicit token that ends with `session`.
    pub fn add_token(&mut self, session: SessionId, kind: WindowType, display: DisplayRef) -> Result<TokenId, Refusal> {
        const REQUEST: &str = "adding a token";
        self.require(session, Permissions::MANAGE_APP_TOKENS, REQUEST)?;
        let added = self.add_explicit_token(session, kind, display);
        added.map_err(|refusal| self.refuse(session, REQUEST, refusal))
    }

    /// Adds an explicit token for a control-socket peer. It outlives the peer, but not its permission.
    pub fn add_token_for(
        &mut self,
        peer: &Identity,
        kind: WindowType,
        display: DisplayRef,
    ) -> Result<TokenId, Refusal> {
        let id = self.add_explicit_token(self.system, kind, display)?;
        self.tokens[id].added_for = Some(Box::new(peer.clone()));
        Ok(id)
    }

    /// Removes an explicit token and its windows. The caller checks `manage-app-tokens`.
    pub fn remove_token(&mut self, handle: Handle) -> Result<(), Refusal> {
        let token = self.token_handles.get(&handle).filter(|id| self.tokens[**id].kind == TokenKind::Explicit);
        let id = *token.ok_or_else(|| Refusal::new(AddError::BadAppToken, "no window token has that handle"))?;
        self.drop_token(id, "its token was removed");
        Ok(())
    }

    fn add_explicit_token(&mut self, owner: SessionId, kind: WindowType, on: DisplayRef) -> Result<TokenId, Refusal> {
        if kind.class().is_none() || kind.is_sub_window() {
            return Err(Refusal::new(AddError::InvalidType, format!("there are no tokens of type {kind}")));
        }
        let display = self.resolve_display(owner, &on)?;
        self.check_token_limit(owner)?;
        let id = self.new_window_token(TokenKind::Explicit, kind, kind.layer(true), display);
        self.tokens[id].needs = Permissions::MANAGE_APP_TOKENS;
        self.tokens[id].destination = self.destination_on(owner, None, display);
        self.set_token_owner(id, owner);
        Ok(id)
    }

    pub(super) fn check_token_limit(&self, owner: SessionId) -> Result<(), Refusal> {
        if self.sessions[owner].tokens.len() < limits::TOKENS_PER_SESSION {
            return Ok(());
        }
        let reason = format!("a session may have {} tokens", limits::TOKENS_PER_SESSION);
        Err(Refusal::new(AddError::PermissionDenied, reason))
    }
}
