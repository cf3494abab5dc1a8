//! The compositor's end of the control socket.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use anyhow::Context;
use calloop::generic::Generic;
use calloop::timer::{TimeoutAction, Timer};
use calloop::{Interest, Mode, PostAction};
use serde::Serialize;

use super::peer::{Peer, Phase};
use super::{Command, wire};
use crate::server::State;
use crate::server::client::identify;
use crate::wm::Identity;

const MAX_PEERS: usize = 256;
const MAX_SUBSCRIBERS: usize = 64;
/// Unread events for one subscriber, in bytes.
const MAX_EVENT_BACKLOG: usize = 8 << 20;
/// Unread answers for all peers together, in bytes. The newest answer is always kept.
const MAX_BACKLOG: usize = 128 << 20;
const ACCEPT_RETRY: Duration = Duration::from_millis(200);

/// The control socket and its connections.
#[derive(Default)]
pub struct Control {
    path: Option<PathBuf>,
    /// Oldest first.
    peers: BTreeMap<u64, Peer>,
    next_id: u64,
}

impl Control {
    /// Whether anyone is running `lamina msg events`.
    pub fn has_subscribers(&self) -> bool {
        self.peers.values().any(Peer::is_subscriber)
    }

    /// Sends `event` to every subscriber, and drops those that have fallen too far behind.
    pub fn broadcast(&mut self, event: &impl Serialize) {
        if !self.has_subscribers() {
            return;
        }
        let line = wire::line(event);
        self.peers.retain(|_, peer| {
            !peer.is_subscriber() || {
                peer.queue(&line);
                peer.flush() && peer.backlog() <= MAX_EVENT_BACKLOG
            }
        });
    }

    /// Drops the subscribers that may no longer listen.
    pub fn retain_subscribers(&mut self, mut keep: impl FnMut(&Identity) -> bool) {
        self.peers.retain(|_, peer| !peer.is_subscriber() || keep(&peer.identity));
    }

    /// Turning newcomers away would let idle connections lock everyone out, so the oldest of those goes instead.
    fn make_room_for_peer(&mut self) {
        if self.peers.len() >= MAX_PEERS {
            let others = self.peers.iter().filter(|(_, peer)| !peer.is_subscriber());
            if let Some((&id, _)) = others.min_by_key(|(_, peer)| peer.backlog() > 0) {
                self.peers.remove(&id);
            }
        }
    }

    /// Drops the oldest unread answers until `bytes` more fit.
    fn make_room_for_answer(&mut self, bytes: usize) {
        let mut total = bytes + self.peers.values().map(Peer::backlog).sum::<usize>();
        self.peers.retain(|_, peer| {
            let keep = total <= MAX_BACKLOG || peer.backlog() == 0;
            total -= if keep { 0 } else { peer.backlog() };
            keep
        });
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = std::fs::remove_file(path);
        }
    }
}

impl State {
    /// Listens beside the Wayland socket of this name.
    pub fn start_control(&mut self, wayland_socket: &OsStr) -> anyhow::Result<()> {
        let path = wire::socket_beside(&wire::wayland_socket(Path::new(wayland_socket))?);
        // We hold the Wayland socket's lock, so anything here was left by a compositor that died.
        let _ = std::fs::remove_file(&path);
        let listener = UnixListener::bind(&path).with_context(|| format!("cannot listen at {}", path.display()))?;
        self.control.path = Some(path);
        listener.set_nonblocking(true)?;
        Ok(self.listen_for_peers(Rc::new(listener))?)
    }

    fn listen_for_peers(&mut self, listener: Rc<UnixListener>) -> calloop::Result<()> {
        let source = Generic::new(listener, Interest::READ, Mode::Level);
        let registered = self.event_loop.insert_source(source, |_, listener, state| {
            match listener.accept().and_then(|(stream, _)| state.add_peer(stream)) {
                Err(error) if error.kind() != ErrorKind::WouldBlock => {
                    tracing::debug!("cannot accept a control connection: {error}");
                    state.listen_again_later(Rc::clone(listener));
                    Ok(PostAction::Remove)
                }
                _ => Ok(PostAction::Continue),
            }
        });
        registered.map(drop).map_err(|error| error.error)
    }

    /// Out of descriptors, the listener stays readable and would spin the loop.
    fn listen_again_later(&mut self, listener: Rc<UnixListener>) {
        let timer = self.event_loop.insert_source(Timer::from_duration(ACCEPT_RETRY), move |_, (), state| match state
            .listen_for_peers(listener.clone())
        {
            Ok(()) => TimeoutAction::Drop,
            Err(_) => TimeoutAction::ToDuration(ACCEPT_RETRY),
        });
        if let Err(error) = timer {
            tracing::error!("the control socket is lost: {error}");
        }
    }

    fn add_peer(&mut self, stream: UnixStream) -> io::Result<()> {
        stream.set_nonblocking(true)?;
        let identity = identify(&stream);
        let stream = Rc::new(stream);
        let id = self.control.next_id;
        self.control.next_id += 1;
        let source = Generic::new(stream.clone(), Interest::BOTH, Mode::Edge);
        let serve = move |_, _: &mut _, state: &mut State| Ok(state.serve_peer(id));
        self.event_loop.insert_source(source, serve).map_err(|error| error.error)?;
        self.control.make_room_for_peer();
        self.control.peers.insert(id, Peer::new(stream, identity));
        Ok(())
    }

    fn serve_peer(&mut self, id: u64) -> PostAction {
        // Out of the map, it is safe from whatever its own command does to the others.
        let Some(mut peer) = self.control.peers.remove(&id) else { return PostAction::Remove };
        if let Some(request) = peer.read_request() {
            let subscribes = request == Ok(Command::Events);
            let subscribers = self.control.peers.values().filter(|peer| peer.is_subscriber()).count();
            let result = if subscribes && subscribers >= MAX_SUBSCRIBERS {
                Err(format!("{MAX_SUBSCRIBERS} programs are listening to events already"))
            } else {
                request.and_then(|command| self.control_request(&peer.identity, command))
            };
            peer.phase = if subscribes && result.is_ok() { Phase::Subscribed } else { Phase::Answered };
            let answer = wire::encode(result);
            self.control.make_room_for_answer(answer.len());
            peer.queue(&answer);
        }
        if !peer.flush() {
            return PostAction::Remove;
        }
        self.control.peers.insert(id, peer);
        PostAction::Continue
    }
}
