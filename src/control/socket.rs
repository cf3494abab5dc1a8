//! The compositor's end of the control socket.

use std::collections::{BTreeMap, VecDeque};
use std::ffi::OsStr;
use std::io;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::Context;
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};

use super::command::Command;
use super::event_stream::EventStream;
use super::peer::{Peer, Phase};
use super::reply::Reply;
use super::wire;
use crate::system::{Sources, identify};
use crate::wm::Identity;

const MAX_PEERS: usize = 256;
const MAX_SUBSCRIBERS: usize = 64;
/// Unread events for one subscriber, in bytes.
const MAX_EVENT_BACKLOG: usize = 8 << 20;
/// Unread answers for all peers together, in bytes. The newest answer is always kept.
const MAX_BACKLOG: usize = 128 << 20;

/// The control socket and its connections.
pub struct Control {
    sources: Sources<Self>,
    path: Option<PathBuf>,
    /// Oldest first.
    peers: BTreeMap<u64, Peer>,
    next_id: u64,
    requests: VecDeque<(Request, Command)>,
}

/// A peer that awaits its answer. Out of the map, it is safe from whatever its own command does to the others.
pub struct Request {
    id: u64,
    peer: Peer,
    subscribes: bool,
}

impl Request {
    pub fn asker(&self) -> &Identity {
        &self.peer.identity
    }
}

impl Control {
    pub fn new(sources: Sources<Self>) -> Self {
        Self { sources, path: None, peers: BTreeMap::new(), next_id: 0, requests: VecDeque::new() }
    }

    /// Listens beside the Wayland socket of this name.
    pub fn listen(&mut self, wayland_socket: &OsStr) -> anyhow::Result<()> {
        let path = wire::socket_beside(&wire::wayland_socket(Path::new(wayland_socket))?);
        // We hold the Wayland socket's lock, so anything here was left by a compositor that died.
        let _ = std::fs::remove_file(&path);
        let listener = UnixListener::bind(&path).with_context(|| format!("cannot listen at {}", path.display()))?;
        self.path = Some(path);
        self.sources.accept_from(listener, Self::add_peer)?;
        Ok(())
    }

    /// The oldest command that has come in and is ready to be carried out. [`Self::answer`] must follow.
    pub fn next_request(
        &mut self,
        mut is_ready: impl FnMut(&Identity, &Command) -> bool,
    ) -> Option<(Request, Command)> {
        let place = self.requests.iter().position(|(request, command)| is_ready(request.asker(), command))?;
        self.requests.remove(place)
    }

    pub fn answer(&mut self, Request { id, mut peer, subscribes }: Request, mut result: Result<Reply, String>) {
        if subscribes && self.subscribers() >= MAX_SUBSCRIBERS {
            result = Err(format!("{MAX_SUBSCRIBERS} programs are listening to events already"));
        }
        peer.phase = if subscribes && result.is_ok() { Phase::Subscribed } else { Phase::Answered };
        let answer = wire::encode(result);
        self.make_room_for_answer(answer.len());
        peer.queue(&answer);
        if peer.flush() {
            self.peers.insert(id, peer);
        }
    }

    /// Sends the stream's lines to every subscriber, and drops those that have fallen too far behind.
    pub fn broadcast(&mut self, stream: &mut EventStream) {
        let lines = std::mem::take(&mut stream.unsent);
        self.peers.retain(|_, peer| {
            lines.is_empty() || !peer.is_subscriber() || {
                peer.queue(&lines);
                peer.flush() && peer.backlog() <= MAX_EVENT_BACKLOG
            }
        });
        stream.is_heard = self.subscribers() > 0;
    }

    /// Drops the subscribers that may no longer listen.
    pub fn retain_subscribers(&mut self, mut keep: impl FnMut(&Identity) -> bool) {
        self.peers.retain(|_, peer| !peer.is_subscriber() || keep(&peer.identity));
    }

    fn subscribers(&self) -> usize {
        self.peers.values().filter(|peer| peer.is_subscriber()).count()
    }

    fn add_peer(&mut self, stream: UnixStream) -> io::Result<()> {
        stream.set_nonblocking(true)?;
        let identity = identify(&stream);
        let stream = Rc::new(stream);
        let id = self.next_id;
        self.next_id += 1;
        let source = Generic::new(stream.clone(), Interest::BOTH, Mode::Edge);
        self.sources.insert(source, move |_, _, control| Ok(control.serve_peer(id)))?;
        self.make_room_for_peer();
        self.peers.insert(id, Peer::new(stream, identity));
        Ok(())
    }

    fn serve_peer(&mut self, id: u64) -> PostAction {
        let Some(mut peer) = self.peers.remove(&id) else { return PostAction::Remove };
        match peer.read_request() {
            Some(Ok(command)) => {
                self.requests.push_back((Request { id, peer, subscribes: command == Command::Events }, command));
            }
            Some(Err(cause)) => self.answer(Request { id, peer, subscribes: false }, Err(cause)),
            None if peer.flush() => drop(self.peers.insert(id, peer)),
            None => return PostAction::Remove,
        }
        PostAction::Continue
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
