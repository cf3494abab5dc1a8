//! What exists: displays, tasks, activities, tokens, windows and sessions, with their order and their lifetime.
//!
//! [`WindowManager`] is the root. Code here links, finds and removes nodes. It does not ask whether a client may.

mod activity;
mod hotplug;
mod lookup;
mod manager;
mod nodes;
mod order;
mod policy_state;
mod secrecy;
mod session_lifetime;
mod table;
mod task_stack;
mod token_lifetime;
mod window_removal;

pub use manager::WindowManager;
pub(super) use nodes::{APPLICATION_LAYER, Displacement, HOME_BAND, InsetSource, NORMAL_BAND, PINNED_BAND, Split};
pub use nodes::{
    Activity, Anchoring, Artwork, Display, DisplayKind, DisplayRef, DisplaySpec, DrawState, Layout, Origin,
    Positioning, Session, Task, Token, TokenKind, Window,
};
pub(super) use policy_state::{ATTENTION_SPAN, BackStage, Cycle, Drag, Dragged, Lock, SentBack, Timeouts, Toast};
pub use table::IdMap;
pub(super) use table::{Rank, Stack};
