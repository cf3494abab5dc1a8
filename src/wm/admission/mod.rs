//! What a client may create or change, and what it is told if not: windows, activities, tokens and virtual displays,
//! the types that standard surfaces are taken for, rules and launches.
//!
//! A check belongs here if it depends on who asks: a permission, a token, a user, a quota. One that depends on what
//! the device is doing, such as a kiosk's, belongs in `policy`.

mod add_window;
mod launch;
mod ordinary;
mod refusals;
mod rules;
mod update;

pub use add_window::{AddRequest, TokenRef};
pub(super) use launch::Launch;
pub use ordinary::{Hints, Interactivity, LayerSpec, Role, ShellLayer};
pub(super) use refusals::RefusalLog;
pub(super) use rules::Ruling;
pub(super) use update::{GUARDED_FLAGS, MAX_OBSCURING_ALPHA};
