//! The `lamina msg` socket.

mod client;
mod command;
mod peer;
mod socket;
mod wire;

pub use client::Requester;
pub use command::*;
pub use socket::Control;
pub use wire::{MAX_REQUEST, socket_beside};
