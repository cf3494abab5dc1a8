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
use std::sync::atomic::Ordering;

use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use rustix::event::{Timespec, epoll};
use rustix::io::Errno;
use smithay::reexports::wayland_server::backend::protocol::Interface;
use smithay::reexports::wayland_server::{Client, Display};

use super::Connection;
use super::screening::{Ledger, Offence, Screened};
use super::socket::{self, FDS_PER_WRITE, Outbox};
use super::turns::Rhythm;
use crate::server::State;
use crate::server::object::fail_client;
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
fn weight(request: &str) -> usize {
    match request {
        "capture" | "capture_task" | "copy" | "launch" | "keymap" | "create_virtual_display" | "apply" => BATCH,
        "bind" | "get_registry" | "start_activity" | "get_subsurface" => 8,
        "commit" => 4,
        _ => 1,
    }
}

/// What all relays share.
pub struct Exchange {
    library: Rc<RefCell<Display<State>>>,
    /// Watches the pairs for events from the library.
    with_events: OwnedFd,
    /// Watches the sockets of clients that have fallen behind.
    with_room: Rc<OwnedFd>,
    /// The clients that events were collected for.
    addressed: Vec<SessionId>,
    /// The interfaces met so far among objects that the ledgers do not know.
    interfaces: Vec<&'static Interface>,
    buffer: Vec<u8>,
}

/// One client's traffic.
pub struct Relay {
    pub client: Client,
    socket: Rc<UnixStream>,
    pair: UnixStream,
    pub source: RegistrationToken,
    pub rhythm: Rhythm,
    ledger: Ledger,
    requests: Vec<u8>,
    fds: Vec<OwnedFd>,
    outbox: Outbox,
    awaits_room: bool,
}

fn for_each_ready(set: &OwnedFd, mut visit: impl FnMut(SessionId)) -> bool {
    let mut events = [MaybeUninit::<epoll::Event>::uninit(); 64];
    let Ok((ready, rest)) = epoll::wait(set, &mut events, Some(&Timespec::default())) else { return false };
    ready.iter().for_each(|event| visit(SessionId(event.data.u64())));
    rest.is_empty()
}

impl Exchange {
    pub fn new(library: Display<State>, event_loop: &LoopHandle<'static, State>) -> anyhow::Result<Self> {
        let with_room = Rc::new(epoll::create(epoll::CreateFlags::CLOEXEC)?);
        let source = Generic::new(with_room.clone(), Interest::READ, Mode::Level);
        let inserted = event_loop.insert_source(source, |_, set, state| {
            for_each_ready(set, |session| state.clients.exchange.addressed.push(session));
            Ok(PostAction::Continue)
        });
        inserted.map_err(|error| error.error)?;
        Ok(Self {
            library: Rc::new(RefCell::new(library)),
            with_events: epoll::create(epoll::CreateFlags::CLOEXEC)?,
            with_room,
            addressed: Vec::new(),
            interfaces: Vec::new(),
            buffer: vec![0; READ_SIZE],
        })
    }
}

impl State {
    /// Connects `socket` to the library; `insert` gives the library its end.
    pub(super) fn open_relay(
        &mut self,
        socket: UnixStream,
        session: SessionId,
        insert: impl FnOnce(&mut State, UnixStream) -> io::Result<Client>,
    ) -> io::Result<Relay> {
        let (pair, theirs) = UnixStream::pair()?;
        rustix::net::sockopt::set_socket_send_buffer_size(&theirs, PAIR_BUFFER)?;
        epoll::add(
            &self.clients.exchange.with_events,
            &pair,
            epoll::EventData::new_u64(session.0),
            epoll::EventFlags::IN,
        )?;
        let socket = Rc::new(socket);
        let readable = Generic::new(socket.clone(), Interest::READ, Mode::Level);
        let inserted = self.event_loop.insert_source(readable, move |_, _, state| {
            state.read_requests(session);
            Ok(PostAction::Continue)
        });
        let source = inserted.map_err(|error| io::Error::from(error.error))?;
        let client = insert(self, theirs).inspect_err(|_| self.event_loop.remove(source))?;
        let (rhythm, requests, fds, outbox) = Default::default();
        Ok(Relay {
            client,
            socket,
            pair,
            source,
            rhythm,
            ledger: Ledger::new(),
            requests,
            fds,
            outbox,
            awaits_room: false,
        })
    }

    pub(super) fn read_requests(&mut self, session: SessionId) {
        let (exchange, relays) = (&mut self.clients.exchange, &mut self.clients.relays);
        let Some(relay) = relays.get_mut(&session).filter(|_| !self.clients.turns.is_unfinished(session)) else {
            return;
        };
        match socket::receive(&relay.socket, &mut exchange.buffer, &mut relay.fds) {
            Err(Errno::AGAIN) => return,
            Err(Errno::MFILE) => {
                return self.expel(session, Offence::OverLimit("the descriptors that we can take".into()));
            }
            Ok(0) | Err(_) => return self.disconnect(session),
            Ok(length) => relay.requests.extend(&exchange.buffer[..length]),
        }
        if relay.fds.len() > MAX_UNCLAIMED_FDS {
            return self
                .expel(session, Offence::OverLimit(format!("{MAX_UNCLAIMED_FDS} descriptors that no request uses")));
        }
        // A request that waits for a descriptor holds up all those behind it.
        if relay.requests.len() > 2 * READ_SIZE {
            return self.expel(session, Offence::Malformed("a request lacks its descriptor"));
        }
        if let Some(newest) = relay.fds.last().map(AsRawFd::as_raw_fd) {
            self.spare_descriptors(newest);
        }
        self.take_turn(session);
    }

    /// Hands the library the next few requests. True if more may be waiting.
    pub(super) fn dispatch_batch(&mut self, session: SessionId) -> Result<bool, Offence> {
        let (exchange, relays) = (&mut self.clients.exchange, &mut self.clients.relays);
        let Some(relay) = relays.get_mut(&session) else { return Ok(false) };
        let (mut length, mut fds, mut work, mut resolved) = (0, 0, 0, None);
        // The requests before a bad one still count, so its offence waits for the next batch.
        let more = loop {
            match relay.ledger.screen(&relay.requests[length..], relay.fds.len() - fds, resolved.take()) {
                Ok(Screened::Request { length: bytes, fds: used, name }) => {
                    (length, fds, work) = (length + bytes, fds + used, work + weight(name));
                    relay.rhythm.note(name);
                    if work >= BATCH || fds + 2 > FDS_PER_WRITE || length >= READ_SIZE / 2 {
                        break length < relay.requests.len();
                    }
                }
                Ok(Screened::Incomplete) => break false,
                _ if length > 0 => break true,
                Ok(Screened::Unresolved(id)) => {
                    let interface = exchange.interface_of(&relay.client, id).ok_or(Offence::UnknownObject(id))?;
                    relay.ledger.learn(id, interface);
                    resolved = Some(interface);
                }
                Err(offence) => return Err(offence),
            }
        };
        if length == 0 {
            return Ok(false);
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
        let client = relay.client.clone();
        Ok(self.dispatch(&client) && more)
    }

    /// Lets the library handle what it has been sent, and destroy the objects of clients that are
    /// gone. False if this one is.
    pub(super) fn dispatch(&mut self, client: &Client) -> bool {
        let library = self.clients.exchange.library.clone();
        let dispatched = library.borrow_mut().backend().dispatch_single_client(self, client.id());
        dispatched.is_ok()
    }

    pub(super) fn expel(&mut self, session: SessionId, offence: Offence) {
        let Some(relay) = self.clients.relays.get(&session) else { return };
        let (code, message) = match offence {
            Offence::UnknownObject(id) => (0, format!("invalid object {id}")),
            Offence::Malformed(fault) => (1, format!("a malformed request: {fault}")),
            Offence::OverLimit(limit) => (2, format!("over a limit: {limit}")),
        };
        fail_client(&self.display, relay.client.id(), code, &message);
    }

    /// Takes the library's events into the outboxes. Whatever sends thousands in one go calls this on the way.
    pub(in crate::server) fn collect_events(&mut self) {
        let (exchange, relays) = (&mut self.clients.exchange, &mut self.clients.relays);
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

    /// Sends every client its events.
    pub(in crate::server) fn flush_clients(&mut self) {
        self.collect_events();
        let (exchange, relays) = (&mut self.clients.exchange, &mut self.clients.relays);
        // A client that has caught up is owed what was kept from it, which takes another turn.
        let mut any_caught_up = false;
        for session in exchange.addressed.drain(..) {
            let Some(relay) = relays.get_mut(&session) else { continue };
            let was_behind = super::is_behind(&relay.client);
            relay.flush(session, &exchange.with_room);
            any_caught_up |= was_behind && relay.outbox.is_empty();
        }
        if any_caught_up || self.clients.turns.any_unfinished() || self.clients.has_dead() {
            self.stop.wakeup();
        }
    }

    /// Destroys a dead client's objects, and sends it its last events, such as why it died.
    pub(super) fn close_relay(&mut self, session: SessionId) {
        let Some(mut relay) = self.clients.relays.remove(&session) else { return };
        self.dispatch(&relay.client);
        while relay.collect(&mut self.clients.exchange.buffer, &self.clients.exchange.with_events) {}
        relay.outbox.flush(&relay.socket);
        // Explicitly, as a child between fork and exec may keep the descriptors open a moment longer.
        let _ = epoll::delete(&self.clients.exchange.with_events, &relay.pair);
        let _ = epoll::delete(&self.clients.exchange.with_room, &relay.socket);
        self.event_loop.remove(relay.source);
    }
}

impl Exchange {
    /// Asks the library for an object's interface.
    fn interface_of(&mut self, client: &Client, id: u32) -> Option<&'static Interface> {
        let handle = self.library.borrow().handle().backend_handle();
        let is_it = |interface: &&'static Interface| handle.object_for_protocol_id(client.id(), interface, id).is_ok();
        self.interfaces.iter().copied().find(is_it).or_else(|| {
            let mut found = None;
            let search = |object: smithay::reexports::wayland_server::backend::ObjectId| {
                found = found.or((object.protocol_id() == id).then(|| object.interface()));
            };
            handle.with_all_objects_for(client.id(), search).ok()?;
            self.interfaces.extend(found);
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

    fn mark_behind(&self, behind: bool) {
        self.client.get_data::<Connection>().into_iter().for_each(|data| data.behind.store(behind, Ordering::Relaxed));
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
