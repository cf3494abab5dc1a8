//! Display policy on real clients: tasks, modes, insets, the keyguard, toasts and displays.

mod arranging;
mod displays;
mod insets;
mod keyguard;
mod launch;
mod layers;
mod modes;
pub mod support;
pub mod tasks;
