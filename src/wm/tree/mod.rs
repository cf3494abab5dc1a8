//! What exists: displays, tasks, activities, tokens, windows and sessions, with their order and their lifetime.
//!
//! [`WindowManager`] is the root. Code here links, finds and removes nodes. It does not ask whether a client may.

mod activity;
mod display;
mod hotplug;
mod manager;
mod order;
mod policy_state;
mod session;
mod table;
mod task;
mod token;
mod window;

pub use display::{Display, DisplayKind, DisplayRef, DisplaySpec};
pub(super) use display::{InsetSource, Split};
pub use manager::WindowManager;
pub(super) use policy_state::{Cycle, Drag, Dragged, Lock, Toast};
pub use session::Session;
pub use table::IdMap;
pub(super) use table::{Rank, Stack};
pub use task::Task;
pub(super) use task::{HOME_BAND, NORMAL_BAND, PINNED_BAND};
pub(super) use token::APPLICATION_LAYER;
pub use token::{Activity, Token, TokenKind};
pub use window::{Anchoring, Artwork, DrawState, Layout, Origin, Positioning, Window};
