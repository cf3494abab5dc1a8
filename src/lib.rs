//! Lamina is a Wayland compositor with Android's window model.
//!
//! Programs want [`client`], which builds without the compositor:
//! `lamina-wm = { default-features = false, features = ["client"] }`. [`wm`] is the model itself.

#[cfg(feature = "client")]
pub mod client;
#[cfg(feature = "client")]
mod desktop;
#[cfg(feature = "client")]
pub mod paint;
#[cfg(feature = "client")]
pub mod protocol;
pub mod wm;

// The rest is public for the binary, tests and benchmarks, and is no stable API.
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod backend;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod compose;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod compositor;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod config;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod control;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod input;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod inspect;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod process;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod server;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod shell;
#[cfg(feature = "compositor")]
#[doc(hidden)]
pub mod system;
#[cfg(feature = "compositor")]
mod xwayland;
