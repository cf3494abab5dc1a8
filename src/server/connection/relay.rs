//! Carries each client's traffic between its socket and a socket pair to the Wayland library.
//!
//! Left to itself, the library reads one client until its socket is empty, which a flood never lets
//! happen, and disconnects one that falls a few kilobytes behind. In between, we can take turns,
//! screen requests and hold events.

use std::cell::RefCell;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::sync::Arc;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustix::event::{Timespec, epoll};
use rustix::io::Errno;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::backend::protocol::Interface;
use smithay::reexports::wayland_server::{Client, Display};

use super::Clients;
use super::lane::Lanes;
use super::ledger::{Ledger, Offence, Screened, word};
use super::socket::{self, FDS_PER_WRITE, Outbox};
use crate::compose::Composer;
use crate::server::Server;
use crate::server::handoff::is_handed_off;
use crate::server::object::{destroy, fail_client};
use crate::server::peer::Peer;
use crate::system::{Poller, Sources, Wake};
use crate::wm::SessionId;

/// The work that goes to the library at once, in the units of [`weight`].
const BATCH: usize = 64;
const READ_SIZE: usize = 32 << 10;
/// The library gives up on a client if the pair fills between two collections. This is the most that
/// Linux allows by default.
const PAIR_BUFFER: usize = 208 << 10;
const MAX_UNSENT_BYTES: usize = 8 << 20;
const MAX_UNSENT_FDS: usize = 256;
/// Descriptors may come ahead of their requests, but not without end.
const MAX_UNCLAIMED_FDS: usize = 256;

/// Roughly what a request costs, so that a batch of the dear ones cannot outlast a turn by much.
fn weight(interface: &str, request: &str) -> usize {
    match request {
        _ if is_handed_off(interface, request) => BATCH,
        "capture" | "copy" | "create_virtual_display" => BATCH,
        "bind" | "get_registry" | "start_activity" | "get_subsurface" => 8,
        "commit" => 4,
        _ => 1,
    }
}

/// What all relays share.
pub struct Exchange {
    pub library: Rc<RefCell<Display<Server>>>,
    /// Watches the pairs for events from the library.
    with_events: OwnedFd,
    /// Watches the sockets of clients that have fallen behind.
    with_room: Rc<OwnedFd>,
    /// The clients that events were collected for.
    pub addressed: Vec<SessionId>,
    /// The clients with events that can wait for their next.
    pub owed: Vec<SessionId>,
    poller: Poller,
    /// The interfaces met so far among objects that the ledgers do not know.
    interfaces: Vec<&'static Interface>,
    buffer: Vec<u8>,
}

/// One client's traffic.
pub struct Relay {
    pub client: Client,
    pub socket: Rc<UnixStream>,
    pair: UnixStream,
    pub lanes: Lanes,
    pub ledger: Ledger,
    pub requests: Vec<u8>,
    fds: Vec<OwnedFd>,
    pub outbox: Outbox,
    pub awaits_room: bool,
    is_marked_behind: bool,
}

fn for_each_ready(set: &OwnedFd, mut visit: impl FnMut(SessionId)) -> bool {
    let mut events = [MaybeUninit::<epoll::Event>::uninit(); 64];
    let Ok((ready, rest)) = epoll::wait(set, &mut events, Some(&Timespec::default())) else { return false };
    ready.iter().for_each(|event| visit(SessionId(event.data.u64())));
    rest.is_empty()
}

impl Exchange {
    pub fn new(library: Display<Server>, sources: &Sources<Server>, poller: Poller) -> anyhow::Result<Self> {
        let with_room = Rc::new(epoll::create(epoll::CreateFlags::CLOEXEC)?);
        let source = Generic::new(with_room.clone(), Interest::READ, Mode::Level);
        sources.insert(source, |_, set, server| {
            for_each_ready(set, |session| server.clients.exchange.addressed.push(session));
            Ok(PostAction::Continue)
        })?;
        let with_events = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        poller.watch(&with_events, Wake::Events)?;
        Ok(Self {
            library: Rc::new(RefCell::new(library)),
            with_events,
            with_room,
            addressed: Vec::new(),
            owed: Vec::new(),
            poller,
            interfaces: Vec::new(),
            buffer: vec![0; READ_SIZE],
        })
    }
}

impl Clients {
    /// Connects `socket` to the library.
    pub(super) fn open_relay(&mut self, socket: UnixStream, peer: Peer) -> io::Result<Relay> {
        let session = peer.session;
        let (pair, theirs) = UnixStream::pair()?;
        rustix::net::sockopt::set_socket_send_buffer_size(&theirs, PAIR_BUFFER)?;
        epoll::add(&self.exchange.with_events, &pair, epoll::EventData::new_u64(session.0), epoll::EventFlags::IN)?;
        let socket = Rc::new(socket);
        let poller = &self.exchange.poller;
        poller.watch(&socket, Wake::Client(session))?;
        let client = self.display.insert_client(theirs, Arc::new(peer)).inspect_err(|_| poller.forget(&socket))?;
        let (lanes, requests, fds, outbox) = Default::default();
        Ok(Relay {
            client,
            socket,
            pair,
            lanes,
            ledger: Ledger::new(),
            requests,
            fds,
            outbox,
            awaits_room: false,
            is_marked_behind: false,
        })
    }

    /// False if there is nothing new.
    pub(super) fn read_requests(&mut self, session: SessionId) -> bool {
        self.receive(session).map_err(|offence| self.expel(session, offence)).unwrap_or(false)
    }

    fn receive(&mut self, session: SessionId) -> Result<bool, Offence> {
        let Some(relay) = self.relays.get_mut(&session) else { return Ok(false) };
        match socket::receive(&relay.socket, &mut self.exchange.buffer, &mut relay.fds) {
            Err(Errno::AGAIN) => return Ok(false),
            Err(Errno::MFILE) => return Err(Offence::OverLimit("the descriptors that we can take".into())),
            Ok(0) | Err(_) => {
                self.disconnect(session);
                return Ok(false);
            }
            Ok(length) => relay.requests.extend(&self.exchange.buffer[..length]),
        }
        if relay.fds.len() > MAX_UNCLAIMED_FDS {
            return Err(Offence::OverLimit(format!("{MAX_UNCLAIMED_FDS} descriptors that no request uses")));
        }
        // A request that waits for a descriptor holds up all those behind it.
        if relay.requests.len() > 2 * READ_SIZE {
            return Err(Offence::Malformed("a request lacks its descriptor"));
        }
        if relay.ledger.unread_files > 0 && relay.outbox.is_empty() && socket::is_all_read(&relay.socket) {
            relay.ledger.unread_files = 0;
        }
        if let Some(newest) = relay.fds.last().map(AsRawFd::as_raw_fd) {
            self.spare_descriptors(newest);
        }
        Ok(true)
    }

    /// Hands the library a client's next few requests, if it has any. Says whether more may be waiting.
    pub(super) fn feed_library(&mut self, session: SessionId) -> Option<(Client, bool)> {
        self.send_batch(session).map_err(|offence| self.expel(session, offence)).ok().flatten()
    }

    fn send_batch(&mut self, session: SessionId) -> Result<Option<(Client, bool)>, Offence> {
        let (exchange, relays) = (&mut self.exchange, &mut self.relays);
        let Some(relay) = relays.get_mut(&session) else { return Ok(None) };
        let (mut length, mut fds, mut work, mut resolved) = (0, 0, 0, None);
        // The requests before a bad one still count, so its offence waits for the next batch.
        let more = loop {
            match relay.ledger.screen(&mut relay.requests[length..], relay.fds.len() - fds, resolved.take()) {
                Ok(Screened::Request { length: bytes, fds: used, interface, name }) => {
                    relay.lanes.note(word(&relay.requests, length).unwrap_or(0), interface, name);
                    (length, fds, work) = (length + bytes, fds + used, work + weight(interface, name));
                    if work >= BATCH || fds + 2 > FDS_PER_WRITE || length >= READ_SIZE / 2 {
                        break length < relay.requests.len();
                    }
                }
                Ok(Screened::Void { length: bytes }) => drop(relay.requests.drain(length..length + bytes)),
                Ok(Screened::Incomplete) => break false,
                _ if length > 0 => break true,
                Ok(Screened::Unresolved(id)) => {
                    let interface = exchange.find(&relay.client, id).ok_or(Offence::UnknownObject(id))?.interface();
                    relay.ledger.learn(id, interface);
                    resolved = Some(interface);
                }
                Err(offence) => return Err(offence),
            }
        };
        if length == 0 {
            return Ok(None);
        }
        // The pair is empty between batches, so it takes a whole one.
        if socket::send(&relay.pair, &relay.requests[..length], &relay.fds[..fds]) != Ok(length) {
            return Err(Offence::OverLimit("the descriptors that can be in flight".into()));
        }
        relay.requests.drain(..length);
        relay.fds.drain(..fds);
        if relay.requests.is_empty() {
            relay.requests.shrink_to(1024);
        }
        Ok(Some((relay.client.clone(), more)))
    }

    /// Files the objects that the last batch made for good, and destroys those that they displace.
    pub(super) fn retire_keepsakes(&mut self, session: SessionId) {
        let Some(Relay { client, ledger, .. }) = self.relays.get_mut(&session) else { return };
        while let Some(made) = ledger.take_unfiled() {
            let object = self.exchange.find(client, made.id);
            let Some(info) = object.and_then(|object| self.display.object_info(object).ok()) else { continue };
            if let Some(retired) = ledger.file(made, info.interface, info.version) {
                self.exchange.find(client, retired).iter().for_each(|object| destroy(&self.display, object));
            }
        }
    }

    pub(super) fn expel(&mut self, session: SessionId, offence: Offence) {
        let Some(relay) = self.relays.get(&session) else { return };
        let (code, message) = match offence {
            Offence::UnknownObject(id) => (0, format!("invalid object {id}")),
            Offence::Malformed(fault) => (1, format!("a malformed request: {fault}")),
            Offence::OverLimit(limit) => (2, format!("over a limit: {limit}")),
        };
        fail_client(&self.display, relay.client.id(), code, &message);
    }

    /// Takes the library's events into the outboxes. Whatever sends thousands in one go calls this on the way.
    pub(in crate::server) fn collect_events(&mut self) {
        let (exchange, relays) = (&mut self.exchange, &mut self.relays);
        let mut overflowed = Vec::new();
        loop {
            // A full pair is no error: we are about to empty it.
            let _ = self.display.flush_clients();
            let mut again = false;
            let crowded = for_each_ready(&exchange.with_events, |session| {
                let Some(relay) = relays.get_mut(&session) else { return };
                again |= relay.collect(&mut exchange.buffer, &exchange.with_events);
                exchange.addressed.push(session);
                // Within one turn, so that other clients cannot pile up events for it before it has had its chance.
                if relay.outbox.bytes > MAX_UNSENT_BYTES / 8 || relay.outbox.fds > MAX_UNSENT_FDS / 8 {
                    relay.mark_behind(true);
                }
                if relay.outbox.bytes > MAX_UNSENT_BYTES || relay.outbox.fds > MAX_UNSENT_FDS {
                    relay.outbox = Outbox::default();
                    // With events missing, nothing that follows would make sense to it.
                    let _ = relay.socket.shutdown(std::net::Shutdown::Both);
                    overflowed.push(session);
                }
            });
            if !again && !crowded {
                break;
            }
        }
        for session in overflowed {
            tracing::warn!(%session, "disconnected a client that has stopped reading");
            self.disconnect(session);
        }
    }

    /// Sends every client its events. True if the loop must come round again at once.
    pub fn flush(&mut self, composer: &mut Composer) -> bool {
        self.collect_events();
        self.exchange.addressed.append(&mut self.exchange.owed);
        self.send_addressed(composer)
    }

    /// The same after a turn that has only drawn, and has seldom had the library say anything. If it has, the loop
    /// hears of that as [`Wake::Events`].
    pub fn flush_frames(&mut self, composer: &mut Composer) -> bool {
        let _ = self.display.flush_clients();
        self.send_addressed(composer)
    }

    fn send_addressed(&mut self, composer: &mut Composer) -> bool {
        self.answer_callbacks(composer);
        let (exchange, relays) = (&mut self.exchange, &mut self.relays);
        // A client that has caught up is owed what was kept from it, which takes another turn.
        let mut any_caught_up = false;
        for session in exchange.addressed.drain(..) {
            let Some(relay) = relays.get_mut(&session) else { continue };
            let was_behind = relay.is_marked_behind;
            relay.flush(session, &exchange.with_room);
            any_caught_up |= was_behind && relay.outbox.is_empty();
        }
        any_caught_up || self.turns.any_unfinished() || self.has_dead()
    }

    /// Sends a dead client its last events, such as why it died.
    pub(super) fn close_relay(&mut self, mut relay: Relay) {
        while relay.collect(&mut self.exchange.buffer, &self.exchange.with_events) {}
        relay.outbox.flush(&relay.socket);
        // Explicitly, as a child between fork and exec may keep the descriptors open a moment longer.
        let _ = epoll::delete(&self.exchange.with_events, &relay.pair);
        let _ = epoll::delete(&self.exchange.with_room, &relay.socket);
        self.exchange.poller.forget(&relay.socket);
    }
}

impl Exchange {
    /// Asks the library for a client's object, which it gives only to those who can name the interface.
    fn find(&mut self, client: &Client, id: u32) -> Option<ObjectId> {
        let handle = self.library.borrow().handle().backend_handle();
        let known = self.interfaces.iter().find_map(|it| handle.object_for_protocol_id(client.id(), it, id).ok());
        known.or_else(|| {
            let mut found = None;
            let search = |object: ObjectId| found = found.take().or((object.protocol_id() == id).then_some(object));
            handle.with_all_objects_for(client.id(), search).ok()?;
            self.interfaces.extend(found.as_ref().map(ObjectId::interface));
            found
        })
    }
}

impl Relay {
    /// About how many of our descriptors are open on this client's account.
    pub fn held_fds(&self) -> usize {
        self.fds.len() + self.outbox.fds + self.ledger.held_fds()
    }

    /// Moves one read of events into the outbox. True if more may follow.
    fn collect(&mut self, buffer: &mut [u8], with_events: &OwnedFd) -> bool {
        let mut fds = Vec::new();
        match socket::receive(&self.pair, buffer, &mut fds) {
            Ok(length @ 1..) => {
                // A read also stops at descriptors.
                let more = length == buffer.len() || !fds.is_empty();
                self.outbox.push(&buffer[..length], fds);
                more
            }
            Err(Errno::MFILE) => {
                self.outbox.fds = MAX_UNSENT_FDS + 1;
                false
            }
            Err(Errno::AGAIN) => false,
            Ok(0) | Err(_) => {
                // The library has closed its end, which would count as readable for ever.
                let _ = epoll::delete(with_events, &self.pair);
                false
            }
        }
    }

    fn mark_behind(&mut self, behind: bool) {
        if std::mem::replace(&mut self.is_marked_behind, behind) != behind {
            self.client.get_data::<Peer>().into_iter().for_each(|peer| peer.set_behind(behind));
        }
    }

    fn flush(&mut self, session: SessionId, with_room: &OwnedFd) {
        self.outbox.flush(&self.socket);
        let behind = !self.outbox.is_empty();
        self.mark_behind(behind);
        if std::mem::replace(&mut self.awaits_room, behind) == behind {
            return;
        }
        // Failing that, its events go out with the next ones.
        let _ = match behind {
            true => epoll::add(with_room, &self.socket, epoll::EventData::new_u64(session.0), epoll::EventFlags::OUT),
            false => epoll::delete(with_room, &self.socket),
        };
    }
}
