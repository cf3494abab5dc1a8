//! Wayland requests become operations on the model, and changes in the model become events.
//! Nothing here decides anything: that is for [`crate::wm`].

mod activation;
mod artwork;
pub mod capture;
pub mod client;
mod commands;
mod compositor;
mod event_stream;
mod foreign_toplevel;
mod launch;
mod layer_shell;
mod listener;
mod native;
pub mod object;
mod output_control;
pub mod outputs;
mod refresh;
mod scene;
pub mod seat;
mod security_context;
mod session_lock;
mod shell;
mod shm;
mod startup;
mod state;
mod subsurfaces;
mod windows;
mod xdg;

pub use startup::{Options, Server, run};
pub use state::State;
