//! Finds the client that makes events faster than they can be read, which would pile up without end.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use x11rb::protocol::Event;
use x11rb::protocol::xproto::ConnectionExt as _;

use super::link::{Link, Outcome};
use crate::xwayland::messages::XWindow;

const MAX_EVENTS: u32 = 20_000;
const PERIOD: Duration = Duration::from_secs(2);

pub(super) struct FloodGauge {
    since: Instant,
    by_client: HashMap<u32, u32>,
}

fn window_of(event: &Event) -> Option<XWindow> {
    Some(match event {
        Event::PropertyNotify(it) => it.window,
        Event::ClientMessage(it) => it.window,
        Event::ConfigureRequest(it) => it.window,
        Event::ConfigureNotify(it) => it.window,
        Event::CreateNotify(it) => it.window,
        Event::MapRequest(it) => it.window,
        Event::MapNotify(it) => it.window,
        Event::FocusIn(it) => it.event,
        Event::SelectionRequest(it) => it.requestor,
        Event::XfixesSelectionNotify(it) => it.owner,
        _ => return None,
    })
}

impl FloodGauge {
    pub fn new() -> Self {
        Self { since: Instant::now(), by_client: HashMap::new() }
    }

    /// False if the event is part of a flood, whose client has been disconnected.
    pub fn admits(&mut self, link: &Link, event: &Event) -> Outcome<bool> {
        let is_clients = |window: &XWindow| link.client_of(*window) != 0 && !link.is_ours(*window);
        let Some(window) = window_of(event).filter(is_clients) else { return Ok(true) };
        if self.since.elapsed() > PERIOD {
            *self = Self::new();
        }
        let count = self.by_client.entry(link.client_of(window)).or_default();
        *count += 1;
        if *count < MAX_EVENTS {
            return Ok(true);
        }
        *count = 0;
        if link.x.kill_client(window)?.check().is_ok() {
            tracing::warn!("disconnected an X client: over a limit: {MAX_EVENTS} events in {PERIOD:?}");
        }
        Ok(false)
    }
}
