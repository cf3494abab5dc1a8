//! Connections: each is a session in the model.

mod keepsakes;
mod lane;
mod ledger;
mod redraws;
mod relay;
mod socket;
mod turns;

use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::mpsc;

use rustix::process::{Resource, getrlimit};
use smithay::reexports::wayland_server::backend::DisconnectReason;
use smithay::reexports::wayland_server::{Client, Display, DisplayHandle};

use self::ledger::Offence;
use self::relay::{Exchange, Relay};
use super::Server;
use super::peer::{Peer, identity_of};
use crate::system::{PeerProcess, Poller, Sources};
use crate::wm::{IdMap, Identity, Permissions, SessionId, WindowManager};

const MAX_CLIENTS: usize = 2048;
const MAX_CLIENTS_PER_PROCESS: usize = 1024;
/// Each shm pool is a descriptor and a mapping, and the kernel allows a process about 65,000 mappings.
/// With those gone, the next large allocation would abort the compositor.
const MAX_DESCRIPTORS: usize = 48_000;

/// The events of this many windows fit in the Wayland library's buffer. See [`Clients::collect_events`].
pub(super) const WINDOWS_AT_ONCE: usize = 64;

pub struct Clients {
    display: DisplayHandle,
    relays: IdMap<SessionId, Relay>,
    exchange: Exchange,
    turns: turns::Turns,
    deaths: (mpsc::Sender<SessionId>, mpsc::Receiver<SessionId>),
    /// Those whose sessions are closed, and whose objects and sockets are not yet.
    dead: Vec<SessionId>,
    descriptor_limit: usize,
}

impl Clients {
    pub(super) fn new(library: Display<Server>, sources: &Sources<Server>, poller: Poller) -> anyhow::Result<Self> {
        Ok(Self {
            relays: IdMap::default(),
            display: library.handle(),
            exchange: Exchange::new(library, sources, poller)?,
            turns: Default::default(),
            deaths: mpsc::channel(),
            dead: Vec::new(),
            descriptor_limit: getrlimit(Resource::Nofile)
                .current
                .map_or(MAX_DESCRIPTORS, |limit| MAX_DESCRIPTORS.min(limit as usize)),
        })
    }

    fn fair_share(&self) -> usize {
        self.descriptor_limit / 16
    }

    fn has_dead(&mut self) -> bool {
        // Passed on, so that `close_dead_sessions` still sees it.
        let unseen = self.deaths.1.try_recv().is_ok_and(|session| self.deaths.0.send(session).is_ok());
        unseen || !self.dead.is_empty()
    }

    /// Whether fewer than `eighths` eighths of the reserve are left, going by the newest descriptor:
    /// the kernel always gives out the lowest free one.
    fn is_short_of_descriptors(&self, newest: RawFd, eighths: usize) -> bool {
        let reserve = (self.descriptor_limit / 4).min(512);
        newest as usize >= self.descriptor_limit - reserve * eighths / 8
    }

    /// Connects a client to a new session, which is closed again if that fails.
    pub fn add(&mut self, wm: &mut WindowManager, stream: UnixStream, id: SessionId) -> io::Result<Client> {
        let connected = self.admit(wm, &stream, id).and_then(|peer| self.open_relay(stream, peer));
        let relay = connected.inspect_err(|_| wm.close_session(id))?;
        let client = relay.client.clone();
        self.relays.insert(id, relay);
        Ok(client)
    }

    fn admit(&mut self, wm: &WindowManager, stream: &UnixStream, id: SessionId) -> io::Result<Peer> {
        // The reserve is for those who are connected already.
        if self.is_short_of_descriptors(stream.as_raw_fd(), 8) && !self.expel_hoarder(self.fair_share()) {
            return Err(io::Error::other("we are short of file descriptors"));
        }
        let session = wm.session(id).ok_or(io::ErrorKind::NotFound)?;
        let identities = self.relays.values().filter_map(|relay| identity_of(&relay.client));
        let siblings = identities.filter(|other| other.pid == session.identity.pid).count();
        if self.relays.len() >= MAX_CLIENTS || siblings >= MAX_CLIENTS_PER_PROCESS {
            let limit = format!("there may be {MAX_CLIENTS} connections, {MAX_CLIENTS_PER_PROCESS} from one process");
            return Err(io::Error::other(limit));
        }
        Ok(Peer::new(id, session, self.deaths.0.clone()))
    }

    /// Makes room before descriptors run out, so that the next client to send one does not pay for it.
    fn spare_descriptors(&mut self, newest: RawFd) {
        if self.is_short_of_descriptors(newest, 2) {
            self.expel_hoarder(0);
        } else if self.is_short_of_descriptors(newest, 4) {
            self.expel_hoarder(self.fair_share());
        }
    }

    /// Disconnects the client that holds the most descriptors, if that is more than `share`.
    fn expel_hoarder(&mut self, share: usize) -> bool {
        let holders = self.relays.iter().map(|(id, relay)| (relay.held_fds(), *id));
        let hoarder = holders.max().filter(|(held, _)| *held > share);
        hoarder.map(|(_, id)| self.expel(id, Offence::OverLimit("its share of our file descriptors".into()))).is_some()
    }

    /// Ends the sessions of clients that have died. Safe at any time, even inside a request.
    pub(super) fn close_dead_sessions(&mut self, wm: &mut WindowManager) {
        while let Ok(session) = self.deaths.1.try_recv() {
            self.dead.push(session);
            wm.close_session(session);
        }
    }

    pub(super) fn process_of(&self, session: SessionId) -> Option<PeerProcess> {
        PeerProcess::behind(&self.relays.get(&session)?.socket)
    }

    pub fn disconnect(&self, session: SessionId) {
        if let Some(relay) = self.relays.get(&session) {
            self.display.backend_handle().kill_client(relay.client.id(), DisconnectReason::ConnectionClosed);
        }
    }

    /// Copies every session's permissions to where the protocols check them.
    pub(super) fn publish_permissions(&self, wm: &WindowManager) {
        for (id, relay) in &self.relays {
            if let Some((session, peer)) = wm.session(*id).zip(relay.client.get_data::<Peer>()) {
                peer.set_permissions(session.permissions);
            }
        }
    }
}

impl Server {
    /// Connects a client to its session. The loop hears of it before any request is dispatched.
    pub fn add_client(&mut self, stream: UnixStream, session: SessionId) -> io::Result<()> {
        self.clients.add(&mut self.wm, stream, session)?;
        self.handoffs.push(super::Handoff::Connected(session));
        Ok(())
    }

    /// Adds a client that holds `permissions` whatever the grants say.
    pub fn add_private_client(
        &mut self,
        stream: UnixStream,
        identity: Identity,
        permissions: Permissions,
    ) -> io::Result<Client> {
        let session = self.wm.open_session(identity, permissions);
        self.clients.add(&mut self.wm, stream, session)
    }

    /// Dispatches the next few requests of the client whose turn it is. False once all have had their turns.
    pub fn dispatch_next(&mut self) -> bool {
        let Some(session) = self.clients.whose_turn() else { return false };
        let mut goes_on = false;
        if let Some((client, more)) = self.clients.feed_library(session) {
            self.clock.advance(&mut self.wm);
            if self.dispatch(&client) {
                self.clients.retire_keepsakes(session);
                goes_on = more;
            }
        }
        self.clients.after_batch(session, goes_on);
        true
    }

    /// Destroys the objects of clients that have died. Not for use inside a request.
    pub fn bury_dead_clients(&mut self) {
        self.clients.close_dead_sessions(&mut self.wm);
        while let Some(session) = self.clients.dead.pop() {
            if let Some(relay) = self.clients.relays.remove(&session) {
                self.dispatch(&relay.client);
                self.clients.close_relay(relay);
            }
        }
    }

    /// Lets the library handle what it has been sent, and destroy the objects of clients that are
    /// gone. False if this one is.
    fn dispatch(&mut self, client: &Client) -> bool {
        let library = self.clients.exchange.library.clone();
        let dispatched = library.borrow_mut().backend().dispatch_single_client(self, client.id());
        self.examine_windows();
        dispatched.is_ok()
    }
}
