//! When each client's requests are read, and for how long.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Clients;
use crate::wm::SessionId;

/// How long one client's requests may take before the others, and the screen, get their turn.
const SHORTEST_TURN: Duration = Duration::from_millis(4);
const LONGEST_TURN: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Turns {
    length: Duration,
    /// The clients whose sockets have woken the loop.
    readable: VecDeque<SessionId>,
    /// The clients that have yet to have their turn.
    waiting: VecDeque<SessionId>,
    /// Whose turn it is, and since when.
    current: Option<(SessionId, Instant)>,
    /// The clients with requests that have been read and not dispatched.
    pub unfinished: Vec<SessionId>,
}

impl Turns {
    /// No more is read of a client until what it has said is done.
    pub fn next_readable(&mut self) -> Option<SessionId> {
        std::iter::from_fn(|| self.readable.pop_front()).find(|session| !self.unfinished.contains(session))
    }

    pub fn any_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }
}

impl Clients {
    pub fn note_readable(&mut self, session: SessionId) {
        self.turns.readable.push_back(session);
    }

    /// Lines up the clients that have something to say. `between_turns` is what the work after a turn
    /// last took: shorter turns than that would spend most of the time on it.
    pub fn begin_turns(&mut self, between_turns: Duration) {
        self.turns.length = between_turns.clamp(SHORTEST_TURN, LONGEST_TURN);
        self.turns.waiting.extend(self.turns.unfinished.drain(..));
    }

    pub(super) fn whose_turn(&mut self) -> Option<SessionId> {
        if self.turns.current.is_none() {
            self.turns.current = Some((self.turns.waiting.pop_front()?, Instant::now()));
        }
        self.turns.current.map(|(session, _)| session)
    }

    /// Ends the turn unless the client has `more` requests, and time for them.
    pub(super) fn after_batch(&mut self, session: SessionId, more: bool) {
        if !more {
            return self.turns.current = None;
        }
        self.collect_events();
        if self.turns.current.take_if(|(_, began)| began.elapsed() > self.turns.length).is_some() {
            self.turns.unfinished.push(session);
        }
    }
}
