//! The pings that wait for an answer.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::wm::values::SessionId;

/// How long a client may leave a ping unanswered.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);

/// When each answer is due.
#[derive(Default)]
pub(in crate::wm) struct Pings(BTreeMap<SessionId, Duration>);

impl Pings {
    pub fn sessions(&self) -> impl Iterator<Item = SessionId> {
        self.0.keys().copied()
    }

    /// False if the session has one to answer already.
    pub fn start(&mut self, session: SessionId, now: Duration) -> bool {
        let is_new = !self.0.contains_key(&session);
        self.0.entry(session).or_insert(now + ANSWER_TIMEOUT);
        is_new
    }

    pub fn forget(&mut self, session: SessionId) {
        self.0.remove(&session);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.values().copied().min()
    }

    pub fn take_late(&mut self, now: Duration) -> Vec<SessionId> {
        let late = self.0.iter().filter(|(_, due)| **due <= now).map(|(id, _)| *id).collect();
        self.0.retain(|_, due| *due > now);
        late
    }
}
