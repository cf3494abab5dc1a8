//! The `lamina msg` socket.

mod client;
mod command;
mod event_stream;
mod monkey;
mod peer;
mod reply;
mod report;
mod socket;
mod wire;

pub use client::Requester;
pub use command::*;
pub use event_stream::EventStream;
pub use monkey::{MONKEY_KEYS, Step};
pub use reply::Reply;
pub use report::{DisplayList, FrameReport, FullDump, MonitorReport, PlaneContent, PlaneReport};
pub use socket::{Control, Request};
pub use wire::{MAX_REQUEST, socket_beside};
