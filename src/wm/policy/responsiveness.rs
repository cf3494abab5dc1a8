//! Whether a client still answers.

use crate::wm::tree::WindowManager;
use crate::wm::values::{Event, SessionId, WindowId};

impl WindowManager {
    /// Notes that a key or a press was delivered to this window, whose client should now answer.
    pub fn note_input(&mut self, window: WindowId) {
        let Some(session) = self.window(window).map(|window| window.session) else { return };
        self.last_input = Some(session);
        self.attention.give(Some(session), self.now);
        self.expect_answer(session);
    }

    /// The session answered a ping.
    pub fn pong(&mut self, id: SessionId) {
        self.pings.forget(id);
        self.note_back_read(id);
        self.set_responding(id, true);
    }

    pub(super) fn expect_answer(&mut self, id: SessionId) {
        if id != self.system && self.sessions[id].responding && self.pings.start(id, self.now) {
            self.events.push(Event::Ping(id));
        }
    }

    pub(super) fn expire_pings(&mut self) {
        for id in self.pings.take_late(self.now) {
            self.set_responding(id, false);
        }
    }

    fn set_responding(&mut self, id: SessionId, responding: bool) {
        let Some(session) = self.sessions.get_mut(&id).filter(|session| session.responding != responding) else {
            return;
        };
        (session.responding, session.hung_at) = (responding, self.now);
        self.events.extend(session.windows.iter().map(|window| Event::WindowChanged(*window)));
    }
}
