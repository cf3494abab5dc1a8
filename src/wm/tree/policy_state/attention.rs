//! Whom the user has just been working with, which need not be who has the focus.

use std::time::Duration;

use crate::wm::values::SessionId;

/// How long a client may take to act on a press, or to replace a window that it has closed.
pub(in crate::wm) const ATTENTION_SPAN: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(in crate::wm) struct Attention {
    /// With when it was given. The session may be gone, as a launcher is by the time its program starts.
    holder: Option<(SessionId, Duration)>,
    focused: Option<SessionId>,
    /// The user has closed a window of this session, and does not expect another.
    dismissed: Option<SessionId>,
    last_action: Option<Duration>,
}

impl Attention {
    pub fn holder(&self, now: Duration) -> Option<SessionId> {
        self.holder.filter(|(_, since)| now < *since + ATTENTION_SPAN).map(|(session, _)| session)
    }

    pub fn has_user_acted_since(&self, time: Duration) -> bool {
        self.last_action.is_some_and(|action| action > time)
    }

    /// The user has turned to this session, or away from all.
    pub fn give(&mut self, session: Option<SessionId>, now: Duration) {
        (self.holder, self.dismissed, self.last_action) = (session.map(|session| (session, now)), None, Some(now));
    }

    pub fn dismiss(&mut self, session: SessionId) {
        self.holder.take_if(|(holder, _)| *holder == session);
        self.dismissed = Some(session);
    }

    /// A session that loses the focus to another window loses the user too. One whose own window went keeps them.
    pub fn follow_focus(&mut self, session: Option<SessionId>, old_window_went: bool, now: Duration) {
        let Some(old) = std::mem::replace(&mut self.focused, session).filter(|old| Some(*old) != session) else {
            return;
        };
        self.holder.take_if(|(holder, _)| *holder == old);
        if old_window_went && self.dismissed != Some(old) && self.holder(now).is_none() {
            self.holder = Some((old, now));
        }
    }
}
