//! The placement pass, and the geometry that it works with: what shows, the rotation, the insets, the windowing
//! modes and each window's frame. Start at `placement`.

mod animation;
mod floating;
mod frames;
pub(super) mod gravity;
mod insets;
mod placement;
mod split;
mod visibility;

pub use animation::Effect;
pub use floating::TITLE_BAR_HEIGHT;
pub(super) use floating::{MIN_TASK_SIDE, reachable};
pub(super) use insets::InsetSource;
pub(super) use split::Split;
pub(super) use visibility::Survey;
