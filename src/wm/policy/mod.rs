//! How the device behaves: what a press, a key or the passing of time does, and what an app may not do just now.
//!
//! A file for each subject, such as focus, the keyguard or power. A new promise of a device, as that a window may not
//! leave a kiosk or that a display has a role, is a new file here. What it remembers goes in `tree::policy_state`,
//! it hears from the lower rooms in `hooks`, and `report::invariants` checks that it holds.

mod app_requests;
mod drag;
mod edge_swipe;
mod focus;
pub mod gesture;
mod keyboard;
mod keyguard;
mod navigation;
mod power;
mod toasts;
mod touch;

pub(super) use drag::Drag;
pub(super) use focus::Focus;
pub(super) use keyboard::Keyboard;
pub(super) use keyguard::Lock;
pub(super) use navigation::Cycle;
pub(super) use power::Idle;
pub(super) use toasts::Toasts;
pub use touch::{Grip, Hit, Press};
