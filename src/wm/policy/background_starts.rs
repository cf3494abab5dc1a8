//! In strict mode, an app that the user is not using opens its windows behind, as on Android.
//!
//! A task is judged when it first has something to see, and not when it is made: an app could otherwise make one
//! while it is in use, and draw it an hour later.

use std::time::Duration;

use crate::wm::tree::{ATTENTION_SPAN, NORMAL_BAND, Session, Task, WindowManager};
use crate::wm::values::{DisplayId, PermissionMode, Permissions, SessionId, TaskId};

/// How long a program may take to show its first window, if the user has done nothing else meanwhile.
const SLOWEST_START: Duration = Duration::from_secs(60);
/// Any of these lets an app come over others anyway.
const MAY_INTERRUPT: Permissions = Permissions::SYSTEM_ALERT_WINDOW
    .union(Permissions::INTERNAL_SYSTEM_WINDOW)
    .union(Permissions::SHOW_WHEN_LOCKED)
    .union(Permissions::MANAGE_TASKS);

impl WindowManager {
    /// Judges the tasks that have come to be seen above the one that the user had on this display.
    pub(super) fn hold_back_background_starts(&mut self, display: DisplayId) {
        let mut newcomers = Vec::new();
        let mut rival = None;
        for task in self.open_tasks(display) {
            let seen =
                task.activities.values().rev().map(|id| &self.tokens[*id]).find(|it| self.has_something_to_see(it));
            match seen.and_then(|token| self.app_of(token)) {
                Some(app) if task.has_entered => {
                    rival = Some((task.id, app));
                    break;
                }
                app => newcomers.push((task.id, app)),
            }
        }
        let is_watched = !self.displays[display].is_dedicated() && !self.displays[display].is_virtual();
        let is_occupied = is_watched && (rival.is_some() || self.has_home(display));
        for (id, app) in newcomers.into_iter().rev() {
            self.tasks[id].has_entered = app.is_some();
            let Some(app) = app else { continue };
            let is_invited = self.tasks[id].invited_at.is_some_and(|at| self.now < at + ATTENTION_SPAN);
            let is_own = rival.is_some_and(|(_, rival)| self.is_one_app(rival, app));
            if is_invited
                || is_own
                || !is_occupied
                || (self.welcomes_new_windows() && !self.tasks[id].is_old)
                || self.may_interrupt(app)
            {
                rival = Some((id, app));
            } else {
                self.put_behind(id, rival.map(|(task, _)| task));
            }
            self.sessions[app].has_entered = true;
        }
    }

    /// Whether every new window may come to the front.
    pub(super) fn welcomes_new_windows(&self) -> bool {
        self.settings.permissions.mode == PermissionMode::Open
    }

    /// Whether a session may put something in front of what the user is doing, even in strict mode.
    pub(super) fn may_interrupt(&self, id: SessionId) -> bool {
        let session = &self.sessions[id];
        let in_use = [self.focus().map(|focus| focus.session), self.attention.holder(self.now)].into_iter().flatten();
        // A second copy of a program, which the user has just started, may only have asked the first for a window.
        let may_be_answering = session.identity.sandbox_app_id.is_none()
            && session.identity.uid == self.settings.permissions.own_uid
            && self.launches.unanswered(session.connected_at, self.now).is_some();
        session.permissions.intersects(MAY_INTERRUPT)
            || in_use.filter(|other| self.sessions.contains_key(other)).any(|other| self.is_one_app(other, id))
            || may_be_answering
            || self.has_just_started(session)
    }

    fn has_just_started(&self, session: &Session) -> bool {
        let is_awaited = session.started_on.is_some() || !self.attention.has_user_acted_since(session.connected_at);
        let has_reconnected = || {
            let is_older_self = |other: &Session| other.has_entered && other.identity == session.identity;
            session.identity.sandbox_app_id.is_some() && self.sessions.values().any(is_older_self)
        };
        !session.has_entered
            && self.now < session.connected_at + if is_awaited { SLOWEST_START } else { ATTENTION_SPAN }
            && !has_reconnected()
    }

    fn is_one_app(&self, a: SessionId, b: SessionId) -> bool {
        self.same_app(a, b) || (self.is_kiosk_app(a) && self.is_kiosk_app(b))
    }

    /// The ordinary tasks in front of home, top first.
    fn open_tasks(&self, display: DisplayId) -> impl Iterator<Item = &Task> {
        let display = &self.displays[display];
        let tasks = display.tasks.range((NORMAL_BAND, display.home_raised)..=(NORMAL_BAND, i64::MAX)).rev();
        tasks.map(|(_, id)| &self.tasks[*id]).filter(|task| !task.minimized)
    }

    /// Without a `front` task, home is what the user had.
    fn put_behind(&mut self, id: TaskId, front: Option<TaskId>) {
        tracing::info!(app_id = ?self.tasks[id].app_id, "a window from the background opens behind");
        match front {
            Some(front) => self.bring_to_front(front),
            None => {
                let display = self.tasks[id].display;
                self.displays[display].home_raised = self.tasks[id].last_used() + 1;
            }
        }
    }
}
