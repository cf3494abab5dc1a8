//! The placement pass, and the geometry that it works with: what shows, the rotation, the insets, the windowing
//! modes and each window's frame. Start at `placement`.

mod animation;
mod confines;
mod drawing;
mod fitting;
mod floating;
mod frames;
pub(super) mod gravity;
mod insets;
mod modes;
mod placement;
mod rotation;
mod sight;
mod split;
mod visibility;

pub(super) use floating::{MIN_TASK_SIDE, reachable};
pub(super) use visibility::Survey;
