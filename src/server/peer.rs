//! What any protocol may ask about a client: who it is, what it holds, and whether it keeps up.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::sync::mpsc;

use smithay::reexports::wayland_server::backend::{ClientData, ClientId, DisconnectReason};
use smithay::reexports::wayland_server::{Client, Resource};
use smithay::wayland::compositor::CompositorClientState;

use crate::wm::{Identity, Permissions, Session, SessionId};

/// Global filters run under the Wayland backend's lock and cannot reach the model, so what they
/// need is copied here.
pub(super) struct Peer {
    pub session: SessionId,
    permissions: AtomicU32,
    identity: Identity,
    /// It has not taken all its events yet.
    behind: AtomicBool,
    /// The pastes that have been asked of it since it fell behind.
    waiting_fds: AtomicUsize,
    is_xwayland: AtomicBool,
    pub compositor: CompositorClientState,
    death: mpsc::Sender<SessionId>,
}

impl Peer {
    /// `death` hears when the client is disconnected.
    pub fn new(id: SessionId, session: &Session, death: mpsc::Sender<SessionId>) -> Self {
        Self {
            session: id,
            permissions: session.permissions.bits().into(),
            identity: session.identity.clone(),
            behind: AtomicBool::new(false),
            waiting_fds: AtomicUsize::new(0),
            is_xwayland: AtomicBool::new(false),
            compositor: CompositorClientState::default(),
            death,
        }
    }

    pub fn set_permissions(&self, permissions: Permissions) {
        self.permissions.store(permissions.bits(), Ordering::Relaxed);
    }

    pub fn become_xwayland(&self, scale: f64) {
        self.is_xwayland.store(true, Ordering::Relaxed);
        self.compositor.set_client_scale(scale);
    }

    pub fn set_behind(&self, behind: bool) {
        self.behind.store(behind, Ordering::Relaxed);
        if !behind {
            self.waiting_fds.store(0, Ordering::Relaxed);
        }
    }
}

impl ClientData for Peer {
    fn disconnected(&self, _: ClientId, reason: DisconnectReason) {
        if let DisconnectReason::ProtocolError(error) = reason {
            let Identity { pid, exe, .. } = &self.identity;
            let program = exe.as_deref().unwrap_or("a client".as_ref());
            tracing::warn!(pid, "disconnected {program:?}: {:?}", error.to_string());
        }
        // Nobody listens any more if the compositor is shutting down.
        let _ = self.death.send(self.session);
    }
}

/// What a client holds now.
pub fn permissions_of(client: &Client) -> Permissions {
    let held = client.get_data::<Peer>().map(|peer| peer.permissions.load(Ordering::Relaxed));
    Permissions::from_bits_truncate(held.unwrap_or(0))
}

/// Whether a client holds all of `permissions` now.
pub fn holds(client: &Client, permissions: Permissions) -> bool {
    permissions_of(client).contains(permissions)
}

/// Who a client is.
pub fn identity_of(client: &Client) -> Option<&Identity> {
    client.get_data::<Peer>().map(|peer| &peer.identity)
}

/// A client's session.
pub fn session_of(client: &Client) -> Option<SessionId> {
    client.get_data::<Peer>().map(|peer| peer.session)
}

/// X's pixels for each logical one, if the object is Xwayland's.
pub fn x11_scale_of(object: &impl Resource) -> Option<f64> {
    let client = object.client()?;
    let peer = client.get_data::<Peer>().filter(|peer| peer.is_xwayland.load(Ordering::Relaxed))?;
    Some(peer.compositor.client_scale())
}

/// Whether a client has left events unread.
pub fn is_behind(client: &Client) -> bool {
    client.get_data::<Peer>().is_some_and(|peer| peer.behind.load(Ordering::Relaxed))
}

/// Counts a descriptor that is about to be sent. False once they would pile up for a client that has stopped reading.
pub fn takes_descriptor(client: &Client) -> bool {
    const MAX_WAITING: usize = 16;
    let has_room = |peer: &Peer| peer.waiting_fds.fetch_add(1, Ordering::Relaxed) < MAX_WAITING;
    !is_behind(client) || client.get_data::<Peer>().is_some_and(has_room)
}
