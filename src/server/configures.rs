//! The configure and acknowledge exchange that xdg-shell, layer-shell and session-lock share.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};

/// Not the seat's count: any client can have a configure sent at any time, and would learn from it of every key.
static NEXT_SERIAL: AtomicU32 = AtomicU32::new(1);

/// A client that falls further behind than this has its oldest configures merged.
const MAX_UNACKNOWLEDGED: usize = 64;

/// The configures that a client has yet to acknowledge, each with what it offered.
pub(super) struct Configures<T> {
    sent: VecDeque<(u32, T)>,
    /// Stands in for the configures that were dropped from the front.
    dropped: Option<T>,
    pub any_acknowledged: bool,
}

impl<T> Default for Configures<T> {
    fn default() -> Self {
        Self { sent: VecDeque::new(), dropped: None, any_acknowledged: false }
    }
}

impl<T: Copy> Configures<T> {
    /// Records a configure, and gives its serial.
    pub fn push(&mut self, offered: T) -> u32 {
        if self.sent.len() == MAX_UNACKNOWLEDGED {
            self.dropped = self.sent.pop_front().map(|(_, offered)| offered);
        }
        let serial = NEXT_SERIAL.fetch_add(1, Ordering::Relaxed);
        self.sent.push_back((serial, offered));
        serial
    }

    /// What the configure with this serial offered, or `None` if none awaits it.
    pub fn acknowledge(&mut self, serial: u32) -> Option<T> {
        let offered = match self.sent.iter().position(|(sent, _)| *sent == serial) {
            Some(place) => {
                self.dropped = None;
                self.sent.drain(..=place).next_back()?.1
            }
            None => self.dropped?,
        };
        self.any_acknowledged = true;
        Some(offered)
    }

    /// Takes any serial that is not known as one that offered this.
    pub fn excuse_unknown(&mut self, offered: T) {
        self.dropped = Some(offered);
    }
}
