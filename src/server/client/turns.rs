//! When each client's requests are read, and for how long.

use std::time::{Duration, Instant};

use crate::server::State;
use crate::wm::SessionId;

/// How long one client's requests may take before the others, and the screen, get their turn.
const SHORTEST_TURN: Duration = Duration::from_millis(4);
const LONGEST_TURN: Duration = Duration::from_millis(100);
/// After this many frames and nothing else, a client counts as animating.
const STEADY_FRAMES: u8 = 20;

#[derive(Default)]
pub struct Turns {
    length: Duration,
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
            // It may be waiting for an answer, so it must be heard at once from now on.
            _ => self.frames = 0,
        }
    }
}

impl Turns {
    pub fn is_unfinished(&self, session: SessionId) -> bool {
        self.unfinished.contains(&session)
    }

    pub fn any_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }
}

impl State {
    /// Gives a turn to the clients that the loop does not wake for. `between_turns` is what the work
    /// after a turn last took: shorter turns than that would spend most of the time on it.
    pub(in crate::server) fn resume_clients(&mut self, between_turns: Duration) {
        self.clients.turns.length = between_turns.min(LONGEST_TURN);
        std::mem::take(&mut self.clients.turns.unfinished).into_iter().for_each(|session| self.take_turn(session));
        for rider in 0..self.clients.turns.riders.len() {
            self.read_requests(self.clients.turns.riders[rider]);
        }
    }

    pub(super) fn take_turn(&mut self, session: SessionId) {
        self.advance_clock();
        let began = Instant::now();
        loop {
            match self.dispatch_batch(session) {
                Ok(true) => self.collect_events(),
                Ok(false) => return self.board(session),
                Err(offence) => return self.expel(session, offence),
            }
            if began.elapsed() > self.clients.turns.length.max(SHORTEST_TURN) {
                return self.clients.turns.unfinished.push(session);
            }
        }
    }

    fn board(&mut self, session: SessionId) {
        let is_steady = self.clients.relays.get(&session).is_some_and(|relay| relay.rhythm.frames >= STEADY_FRAMES);
        if is_steady && !self.clients.turns.riders.contains(&session) {
            let source = self.clients.relays[&session].source;
            self.clients.turns.riders.extend(self.event_loop.disable(&source).ok().map(|()| session));
        }
    }

    /// Has the loop wake again for the riders that have changed their ways, and for all of them
    /// unless a blank is about to wake it.
    pub(in crate::server) fn release_riders(&mut self) {
        let blank_is_near = !self.clients.turns.riders.is_empty() && self.composer.awaits_blank();
        self.clients.turns.riders.retain(|session| {
            let Some(relay) = self.clients.relays.get_mut(session) else { return false };
            let stays = blank_is_near && relay.rhythm.frames >= STEADY_FRAMES;
            if !stays {
                relay.rhythm.frames = 0;
                if let Err(error) = self.event_loop.enable(&relay.source) {
                    tracing::error!("cannot watch a client again: {error}");
                }
            }
            stays
        });
    }
}
