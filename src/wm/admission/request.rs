//! A request to add a window.

use crate::wm::tree::{DisplayRef, Origin, Positioning};
use crate::wm::values::{Handle, LayoutParams, Ruling, SessionId, TokenId, WindowId, WindowType};

/// The token that a window asks to be under.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum TokenRef {
    /// None was given.
    #[default]
    None,
    /// A client gave this handle.
    Handle(Handle),
    /// The compositor chose this one.
    Id(TokenId),
    /// The compositor issues whatever token the type needs.
    Issue,
}

/// A request to add a window.
#[derive(Debug, Clone)]
pub struct AddRequest {
    /// Who asks.
    pub session: SessionId,
    /// The window's parameters.
    pub params: LayoutParams,
    /// Its token.
    pub token: TokenRef,
    /// A sub-window's parent.
    pub parent: Option<Handle>,
    /// Its display, unless its token or parent has one.
    pub display: DisplayRef,
    /// The user that it acts for, if not its own.
    pub user: Option<u32>,
    /// The type of the window context that it is added through.
    pub context: Option<WindowType>,
    /// The window that the same client object was added as before.
    pub existing: Option<WindowId>,
    pub(in crate::wm) origin: Origin,
    pub(in crate::wm) positioning: Positioning,
    pub(in crate::wm) app_id: Option<String>,
    pub(in crate::wm) ruling: Option<Box<Ruling>>,
}

impl AddRequest {
    /// A native window with no token, parent or context, on the focused display.
    pub fn new(session: SessionId, params: LayoutParams) -> Self {
        Self {
            session,
            params,
            token: TokenRef::None,
            parent: None,
            display: DisplayRef::Focused,
            user: None,
            context: None,
            existing: None,
            origin: Origin::Native,
            positioning: Positioning::Gravity,
            app_id: None,
            ruling: None,
        }
    }
}
