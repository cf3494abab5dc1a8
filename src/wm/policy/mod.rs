//! How the device behaves: what a press, a key or the passing of time does, and what an app may not do just now.
//!
//! A file for each subject, such as focus, the keyguard or power. A new promise of a device, as that a window may not
//! leave a kiosk or that a display has a role, is a new file here. What it remembers goes in `tree::policy_state`,
//! it hears from the lower rooms in `hooks`, and `report::invariants` checks that it holds.

mod alarms;
mod app_requests;
mod arranging;
mod auto_lock;
mod back_in_apps;
mod background_starts;
mod bell;
#[cfg(feature = "compositor")]
mod bindings;
mod clock;
mod display_roles;
mod drag;
mod edge_swipe;
mod focus;
pub mod gesture;
mod hooks;
mod immersive;
mod keyboard;
mod keyguard;
mod kiosk;
mod kiosk_watch;
mod lid;
mod mirrors;
mod navigation;
mod power;
mod reload;
mod responsiveness;
mod returning;
mod succession;
mod tilt;
mod toasts;
mod touch;

pub use back_in_apps::BackTrial;
#[cfg(feature = "compositor")]
pub(crate) use bindings::BindingPurpose;
pub use returning::ParkedDisplay;
pub use succession::WindowPast;
pub use touch::Surfaces;
