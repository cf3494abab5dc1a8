//! The `lamina msg` socket.

mod command;

pub use command::*;
