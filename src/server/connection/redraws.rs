//! Serves the commits that take a [lane](super::lane).

use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{wl_buffer, wl_callback};

use super::Clients;
use super::lane::Frame;
use super::ledger::word;
use crate::compose::{Composer, DirectCallback, Redraw};
use crate::server::Server;
use crate::wm::SessionId;

const DISPLAY_ID: u32 = 1;
const DELETE_ID_OPCODE: u16 = 1;

impl Server {
    /// Reads the clients that have spoken, and takes their redraws. True if that was all that they had to say, and
    /// nothing has come of it but new pixels. The rest waits for [`Self::dispatch_next`].
    pub fn take_redraws(&mut self) -> bool {
        let mut is_all = !self.clients.turns.any_unfinished();
        while let Some(session) = self.clients.turns.next_readable() {
            if !self.clients.read_requests(session) {
                continue;
            }
            let mut taken = 0;
            while let Some((length, is_quiet)) = self.take_redraw(session, taken) {
                (taken, is_all) = (taken + length, is_all && is_quiet);
            }
            let Some(relay) = self.clients.relays.get_mut(&session) else { continue };
            relay.requests.drain(..taken);
            if !relay.requests.is_empty() {
                self.clients.turns.unfinished.push(session);
                is_all = false;
            }
        }
        is_all
    }

    /// Takes the one that begins `from` bytes in. Gives its length, and whether the model need not hear of it.
    fn take_redraw(&mut self, session: SessionId, from: usize) -> Option<(usize, bool)> {
        let Clients { relays, display, exchange, .. } = &mut self.clients;
        let relay = relays.get_mut(&session).filter(|relay| !relay.awaits_room)?;
        let id = word(&relay.requests, from)?;
        let open = relay.lanes.0.iter_mut().find(|open| open.id == id)?;
        let frame = Frame::read(&relay.requests[from..], id)?;
        frame.callback.is_none_or(|id| relay.ledger.has_had(id)).then_some(())?;
        if open.known.is_none() {
            let surface = relay.client.object_from_protocol_id(display, id).ok()?;
            let key = Composer::key_of(&surface);
            open.known = Some((surface, key));
        }
        let (surface, key) = open.known.as_ref()?;
        let redraw = Redraw {
            buffer: frame.buffer.map(|id| relay.client.object_from_protocol_id(display, id)).transpose().ok()?,
            scale: frame.scale,
            buffer_damage: &frame.buffer_damage,
            surface_damage: &frame.surface_damage,
            callback: frame.callback.map(|id| DirectCallback { session, id }),
        };
        let released = self.composer.redraw(*key, redraw)?;
        relay.ledger.note_redraw(id, frame.buffer, frame.callback);
        if let Some(buffer) = released.filter(Resource::is_alive) {
            relay.outbox.push_event(buffer.id().protocol_id(), wl_buffer::EVT_RELEASE_OPCODE, None);
            // Waking a client costs more than all the rest, and one that waits for a callback has no use for this before.
            let can_wait = frame.callback.is_some() && self.composer.is_paced(*key);
            let list = if can_wait { &mut exchange.owed } else { &mut exchange.addressed };
            list.extend((!list.contains(&session)).then_some(session));
        }
        // A window's being blank or not is the model's business, and changes only with what can be seen of a surface.
        let is_seen = self.composer.is_plain_to_see(*key);
        let is_settled = std::mem::replace(&mut open.was_seen, is_seen) && is_seen;
        let has_begun_to_play = self.seat.idle.note_commit(surface);
        if !is_settled && let Some(window) = self.windows.window_of(&self.wm, surface) {
            self.note_drawing(window);
        }
        Some((frame.length, is_settled && !has_begun_to_play))
    }
}

impl Clients {
    /// The client has a commit that waits, which a redraw would overtake.
    pub(in crate::server) fn close_lanes(&mut self, session: SessionId) {
        self.relays.get_mut(&session).into_iter().for_each(|relay| relay.lanes.0.clear());
    }

    pub(super) fn answer_callbacks(&mut self, composer: &mut Composer) {
        for (DirectCallback { session, id }, time) in composer.take_answered() {
            let Some(relay) = self.relays.get_mut(&session) else { continue };
            time.into_iter().for_each(|time| relay.outbox.push_event(id, wl_callback::EVT_DONE_OPCODE, Some(time)));
            relay.outbox.push_event(DISPLAY_ID, DELETE_ID_OPCODE, Some(id));
            self.exchange.addressed.push(session);
        }
    }
}
