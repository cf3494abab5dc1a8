//! The `lamina msg` socket.

mod client;
mod command;
mod wire;

pub use client::Requester;
pub use command::*;
pub use wire::{MAX_REQUEST, socket_beside};
