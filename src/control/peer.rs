//! One connection to the control socket. Nothing here blocks.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::rc::Rc;

use super::Command;
use super::wire::MAX_REQUEST;
use crate::wm::Identity;

pub(super) enum Phase {
    /// Holds the request so far.
    Asking(Vec<u8>),
    /// Closes once its answer is out.
    Answered,
    Subscribed,
}

pub(super) struct Peer {
    /// Shared with the event source, which lets go when the peer is gone.
    stream: Rc<UnixStream>,
    pub identity: Identity,
    pub phase: Phase,
    unsent: VecDeque<u8>,
}

impl Peer {
    pub fn new(stream: Rc<UnixStream>, identity: Identity) -> Self {
        Self { stream, identity, phase: Phase::Asking(Vec::new()), unsent: VecDeque::new() }
    }

    pub fn is_subscriber(&self) -> bool {
        matches!(self.phase, Phase::Subscribed)
    }

    pub fn backlog(&self) -> usize {
        self.unsent.len()
    }

    /// Reads what has arrived. Gives the request, or what is wrong with it, once it is complete.
    pub fn read_request(&mut self) -> Option<Result<Command, String>> {
        let Phase::Asking(request) = &mut self.phase else { return None };
        let seen = request.len();
        let ended = (&*self.stream).take((MAX_REQUEST - seen) as u64).read_to_end(request);
        match request[seen..].iter().position(|byte| *byte == b'\n') {
            Some(end) => request.truncate(seen + end),
            None if request.len() == MAX_REQUEST => {
                return Some(Err(format!("the request is longer than {} KiB", MAX_REQUEST >> 10)));
            }
            None if ended.is_err_and(|error| error.kind() == ErrorKind::WouldBlock) => return None,
            None => {}
        }
        Some(serde_json::from_slice(request).map_err(|error| format!("bad request: {error}")))
    }

    pub fn queue(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
    }

    /// Sends what the socket will take, and tells whether the connection is still of use.
    pub fn flush(&mut self) -> bool {
        match self.send() {
            Ok(()) => !matches!(self.phase, Phase::Answered),
            Err(error) => error.kind() == ErrorKind::WouldBlock,
        }
    }

    fn send(&mut self) -> io::Result<()> {
        if self.unsent.is_empty() {
            // Writing nothing still fails if the other end has gone.
            return (&*self.stream).write(&[]).map(drop);
        }
        while !self.unsent.is_empty() {
            let sent = (&*self.stream).write(self.unsent.as_slices().0)?;
            self.unsent.drain(..sent);
        }
        self.unsent.shrink_to(4096);
        Ok(())
    }
}

impl Drop for Peer {
    /// Also wakes the event source, which then removes itself.
    fn drop(&mut self) {
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}
