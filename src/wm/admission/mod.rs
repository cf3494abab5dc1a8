//! What a client may create or change, and what it is told if not: windows, activities, tokens and virtual displays,
//! the types that standard surfaces are taken for, rules and launches.
//!
//! A check belongs here if it depends on who asks: a permission, a token, a user, a quota. One that depends on what
//! the device is doing, such as a kiosk's, belongs in `policy`.

mod add_token;
mod add_window;
mod display_choice;
mod launch;
mod ordinary;
mod permissions;
mod refusals;
mod request;
mod rules;
mod start_activity;
mod unattached;
mod update;
mod virtual_display;

pub(super) use display_choice::kept_off;
pub use ordinary::{Hints, Interactivity, LayerSpec, Role, ShellLayer};
pub(super) use permissions::GUARDED_FLAGS;
pub use request::{AddRequest, TokenRef};
pub use start_activity::ActivityRequest;
pub(super) use update::MAX_OBSCURING_ALPHA;
