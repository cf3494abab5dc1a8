//! Each kind of node, with what it can say of itself alone.

mod display;
mod session;
mod task;
mod token;
mod window;

pub(super) use display::PLACEHOLDER_NAME;
pub use display::{Display, DisplayKind, DisplayRef, DisplaySpec};
pub(in crate::wm) use display::{InsetSource, Split};
pub use session::Session;
pub use task::Task;
pub(in crate::wm) use task::{Displacement, HOME_BAND, NORMAL_BAND, PINNED_BAND};
pub(in crate::wm) use token::APPLICATION_LAYER;
pub use token::{Activity, Token, TokenKind};
pub use window::{Anchoring, Artwork, DrawState, Layout, Origin, Positioning, Window};
