//! Connections: each is a session in the model.

use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, mpsc};

use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction};
use smithay::reexports::wayland_server::backend::{ClientData, ClientId, DisconnectReason};
use smithay::reexports::wayland_server::{Client, Display};
use smithay::wayland::compositor::CompositorClientState;

use super::State;
pub use super::identity::identify;
use crate::wm::{IdMap, Identity, Permissions, SessionId};

const MAX_CLIENTS: usize = 2048;

pub(super) struct Clients {
    by_session: IdMap<SessionId, Client>,
    deaths: (mpsc::Sender<SessionId>, mpsc::Receiver<SessionId>),
}

/// Global filters run under the Wayland backend's lock and cannot reach the model, so what they
/// need is copied here.
pub(super) struct Connection {
    session: SessionId,
    permissions: AtomicU32,
    identity: Identity,
    pub compositor: CompositorClientState,
    death: mpsc::Sender<SessionId>,
}

impl ClientData for Connection {
    fn disconnected(&self, _: ClientId, reason: DisconnectReason) {
        if let DisconnectReason::ProtocolError(error) = reason {
            tracing::warn!(session = %self.session, "disconnected a client: {:?}", error.to_string());
        }
        // Nobody listens any more if the compositor is shutting down.
        let _ = self.death.send(self.session);
    }
}

/// What a client holds now.
pub fn permissions_of(client: &Client) -> Permissions {
    let held = client.get_data::<Connection>().map(|connection| connection.permissions.load(Ordering::Relaxed));
    Permissions::from_bits_truncate(held.unwrap_or(0))
}

/// Whether a client holds all of `permissions` now.
pub fn holds(client: &Client, permissions: Permissions) -> bool {
    permissions_of(client).contains(permissions)
}

/// Who a client is.
pub fn identity_of(client: &Client) -> Option<&Identity> {
    client.get_data::<Connection>().map(|connection| &connection.identity)
}

/// A client's session.
pub fn session_of(client: &Client) -> Option<SessionId> {
    client.get_data::<Connection>().map(|connection| connection.session)
}

impl Clients {
    pub fn new(mut wayland: Display<State>, event_loop: &LoopHandle<'static, State>) -> anyhow::Result<Self> {
        let ready = Generic::new(wayland.as_fd().try_clone_to_owned()?, Interest::READ, Mode::Level);
        let inserted = event_loop.insert_source(ready, move |_, _, state| {
            state.advance_clock();
            if let Err(error) = wayland.dispatch_clients(state) {
                tracing::error!("cannot dispatch requests: {error}");
            }
            Ok(PostAction::Continue)
        });
        inserted.map_err(|error| error.error)?;
        Ok(Self { by_session: IdMap::default(), deaths: mpsc::channel() })
    }
}

impl State {
    /// Adds a client that holds `permissions` whatever the grants say.
    pub fn add_private_client(
        &mut self,
        stream: UnixStream,
        identity: Identity,
        permissions: Permissions,
    ) -> io::Result<Client> {
        let session = self.wm.open_session(identity, permissions);
        self.add_client(stream, session)
    }

    /// Connects a client to a new session, which is closed again if that fails.
    pub(super) fn add_client(&mut self, stream: UnixStream, id: SessionId) -> io::Result<Client> {
        let connection =
            self.wm.session(id).filter(|_| self.clients.by_session.len() < MAX_CLIENTS).map(|session| Connection {
                session: id,
                permissions: session.permissions.bits().into(),
                identity: session.identity.clone(),
                compositor: CompositorClientState::default(),
                death: self.clients.deaths.0.clone(),
            });
        let connection =
            connection.ok_or_else(|| io::Error::other(format!("there are {MAX_CLIENTS} connections already")));
        let client = connection.and_then(|connection| self.display.insert_client(stream, Arc::new(connection)));
        let client = client.inspect_err(|_| self.wm.close_session(id))?;
        self.clients.by_session.insert(id, client.clone());
        Ok(client)
    }

    pub(super) fn close_dead_sessions(&mut self) {
        while let Ok(session) = self.clients.deaths.1.try_recv() {
            self.clients.by_session.remove(&session);
            self.wm.close_session(session);
        }
    }

    pub(super) fn disconnect(&mut self, session: SessionId) {
        if let Some(client) = self.clients.by_session.get(&session) {
            self.display.backend_handle().kill_client(client.id(), DisconnectReason::ConnectionClosed);
        }
    }

    /// Copies every session's permissions to where the protocols check them.
    pub(super) fn publish_permissions(&mut self) {
        for (id, client) in &self.clients.by_session {
            if let Some((session, connection)) = self.wm.session(*id).zip(client.get_data::<Connection>()) {
                connection.permissions.store(session.permissions.bits(), Ordering::Relaxed);
            }
        }
    }

    pub(super) fn flush_clients(&mut self) {
        // A client whose socket is full keeps its events until the next flush.
        let _ = self.display.flush_clients();
    }
}
