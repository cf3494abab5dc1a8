//! When each client's requests are read, and for how long.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Clients;
use crate::compose::Composer;
use crate::wm::SessionId;

/// How long one client's requests may take before the others, and the screen, get their turn.
const SHORTEST_TURN: Duration = Duration::from_millis(4);
const LONGEST_TURN: Duration = Duration::from_millis(100);
/// After this many frames and nothing else, a client counts as animating.
const STEADY_FRAMES: u8 = 20;

#[derive(Default)]
pub struct Turns {
    length: Duration,
    /// The clients whose sockets have woken the loop.
    pub readable: Vec<SessionId>,
    /// The clients that have yet to have their turn, each with whether its socket is to be read first.
    waiting: VecDeque<(SessionId, bool)>,
    /// Whose turn it is, and since when.
    current: Option<(SessionId, Instant)>,
    /// The clients whose turn ended with requests left over.
    unfinished: Vec<SessionId>,
    /// Animating clients. A commit cannot show before the next blank, when we wake anyway, so their
    /// sockets are read then instead of waking us a second time for each frame.
    riders: Vec<SessionId>,
}

/// Whether a client has been doing nothing but drawing.
#[derive(Default)]
pub struct Rhythm {
    frames: u8,
}

impl Rhythm {
    pub fn note(&mut self, request: &str) {
        match request {
            "frame" => self.frames = self.frames.saturating_add(1),
            "attach" | "damage" | "damage_buffer" | "commit" | "feedback" | "pong" => {}
            "set_buffer_scale" | "set_source" | "set_destination" | "set_acquire_point" | "set_release_point" => {}
            "set_barrier" | "wait_barrier" | "set_timestamp" => {}
            // It may be waiting for an answer, so it must be heard at once from now on.
            _ => self.frames = 0,
        }
    }
}

impl Turns {
    pub fn any_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }
}

impl Clients {
    /// Lines up the clients that have something to say. `between_turns` is what the work after a turn
    /// last took: shorter turns than that would spend most of the time on it.
    pub fn begin_turns(&mut self, between_turns: Duration) {
        let Turns { length, readable, waiting, unfinished, riders, .. } = &mut self.turns;
        *length = between_turns.clamp(SHORTEST_TURN, LONGEST_TURN);
        let to_read = readable.drain(..).chain(riders.iter().copied()).filter(|session| !unfinished.contains(session));
        waiting.extend(to_read.map(|session| (session, true)));
        waiting.extend(unfinished.drain(..).map(|session| (session, false)));
    }

    pub(super) fn whose_turn(&mut self) -> Option<SessionId> {
        while self.turns.current.is_none() {
            let (session, needs_reading) = self.turns.waiting.pop_front()?;
            if !needs_reading || self.read_requests(session) {
                self.turns.current = Some((session, Instant::now()));
            }
        }
        self.turns.current.map(|(session, _)| session)
    }

    /// Ends the turn unless the client has `more` requests, and time for them.
    pub(super) fn after_batch(&mut self, session: SessionId, more: bool) {
        if !more {
            self.turns.current = None;
            return self.board(session);
        }
        self.collect_events();
        if self.turns.current.take_if(|(_, began)| began.elapsed() > self.turns.length).is_some() {
            self.turns.unfinished.push(session);
        }
    }

    fn board(&mut self, session: SessionId) {
        let is_steady = self.relays.get(&session).is_some_and(|relay| relay.rhythm.frames >= STEADY_FRAMES);
        if is_steady && !self.turns.riders.contains(&session) {
            let source = self.relays[&session].source;
            self.turns.riders.extend(self.sources.set_enabled(&source, false).ok().map(|()| session));
        }
    }

    /// Has the loop wake again for the riders that have changed their ways, and for all of them
    /// unless a blank is about to wake it.
    pub fn release_riders(&mut self, composer: &Composer) {
        let blank_is_near = !self.turns.riders.is_empty() && composer.awaits_blank();
        self.turns.riders.retain(|session| {
            let Some(relay) = self.relays.get_mut(session) else { return false };
            let stays = blank_is_near && relay.rhythm.frames >= STEADY_FRAMES;
            if !stays {
                relay.rhythm.frames = 0;
                if let Err(error) = self.sources.set_enabled(&relay.source, true) {
                    tracing::error!("cannot watch a client again: {error}");
                }
            }
            stays
        });
    }
}
