//! What the shell changes of the device, each through the service that owns it and off the UI's thread.

mod backlight;
mod level;
mod mixer;
pub mod power;
pub mod wifi;

pub use level::{Level, Turn};

use crate::system::{Bus, Remote};

/// A level, as it was last read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    pub percent: u8,
    pub is_muted: bool,
}

/// The system bus, connected when it is first needed.
#[derive(Default)]
pub struct SystemBus(Option<Bus>);

impl SystemBus {
    /// The bus, if this service runs on it.
    fn with(&mut self, service: Remote<'_>) -> Option<&Bus> {
        self.0 = self.0.take().or_else(|| Bus::system().ok());
        self.0.as_ref().filter(|bus| bus.owner_of(service).is_some())
    }
}
