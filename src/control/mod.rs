//! The `lamina msg` socket.

mod client;
mod command;
mod event_stream;
mod peer;
mod report;
mod socket;
mod wire;

pub use client::Requester;
pub use command::*;
pub use event_stream::EventStream;
pub use report::{FullDump, PlaneContent, PlaneReport};
pub use socket::{Control, Request};
pub use wire::{MAX_REQUEST, socket_beside};
