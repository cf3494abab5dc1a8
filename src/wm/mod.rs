//! The window model and all policy. Plain data with typed ids: no Wayland, no I/O and no clock.
//!
//! The tree is root, display, task or window token, activity, window, sub-window. [`WindowManager`] owns
//! it, and each file here adds the operations of one subject to it.

mod activity;
mod admission;
mod display;
mod displays;
mod drag;
mod dump;
mod edges;
mod effect;
mod event;
mod focus;
mod frames;
mod geometry;
pub mod gesture;
mod gravity;
mod idle;
mod ids;
mod insets;
mod invariants;
mod keyboard;
mod keyguard;
mod launch;
mod lifetime;
pub mod limits;
mod manager;
mod modes;
pub mod names;
mod navigation;
mod order;
mod ordinary;
mod params;
mod permission;
mod placement;
mod refusal;
mod refusal_log;
pub mod report;
mod requests;
mod rules;
mod session;
mod settings;
mod split;
mod table;
mod task;
#[cfg(test)]
mod tests;
mod toasts;
mod token;
mod touch;
mod visibility;
mod window;
mod window_type;

pub use activity::ActivityRequest;
pub use admission::{AddRequest, TokenRef};
pub use display::{Display, DisplayKind, DisplayRef, DisplaySpec};
pub use effect::Effect;
pub use event::{ActivityState, Event};
pub use geometry::*;
pub use ids::*;
pub use manager::WindowManager;
pub use modes::TITLE_BAR_HEIGHT;
pub use names::UnknownName;
pub use ordinary::{Hints, Interactivity, LayerSpec, Role, ShellLayer};
pub use params::*;
pub use permission::*;
pub use refusal::*;
pub use session::Session;
pub use settings::*;
pub use table::IdMap;
pub use task::Task;
pub use token::{Activity, Token, TokenKind};
pub use touch::{Grip, Hit, Press};
pub use window::*;
pub use window_type::*;
