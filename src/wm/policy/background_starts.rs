//! In strict mode, an app that the user is not using opens its windows behind, as on Android.
//!
//! A task is judged when it first has something to see, and not when it is made: an app could otherwise make one
//! while it is in use, and draw it an hour later.

use std::time::Duration;

use crate::wm::tree::{ATTENTION_SPAN, NORMAL_BAND, Session, Task, WindowManager};
use crate::wm::values::{DisplayId, Flags, PermissionMode, Permissions, SessionId, TaskId};

/// How long a program may take to show its first window, if the user has done nothing else meanwhile.
const SLOWEST_START: Duration = Duration::from_secs(60);
/// Any of these lets an app come over others anyway.
const MAY_INTERRUPT: Permissions = Permissions::SYSTEM_ALERT_WINDOW
    .union(Permissions::INTERNAL_SYSTEM_WINDOW)
    .union(Permissions::SHOW_WHEN_LOCKED)
    .union(Permissions::MANAGE_TASKS);

/// A task near the top of a display.
#[derive(Clone, Copy)]
struct Claim {
    task: TaskId,
    /// Whose it is, if it has something to see.
    app: Option<SessionId>,
}

impl WindowManager {
    /// Judges the tasks that have come to be seen above the one that the user had on this display.
    pub(super) fn hold_back_background_starts(&mut self, display: DisplayId) {
        let (newcomers, front) = self.newcomers(display);
        let (mut kept, mut is_any_held_back) = (Vec::new(), false);
        for Claim { task, app } in newcomers.into_iter().rev() {
            self.tasks[task].has_entered = app.is_some();
            if app.is_none_or(|app| self.may_enter(&self.tasks[task], app, front.and_then(|front| front.app))) {
                self.displays[display].demanded.take_if(|_| app.is_some());
                kept.push(task);
            } else {
                tracing::info!(app_id = ?self.tasks[task].app_id, "a window from the background opens behind");
                is_any_held_back = true;
            }
            app.into_iter().for_each(|app| self.sessions[app].has_entered = true);
        }
        if !is_any_held_back {
            return;
        }
        match front {
            Some(Claim { task, .. }) => {
                self.split_partner(task).into_iter().chain([task]).for_each(|id| self.restack_task(id))
            }
            None => self.displays[display].home_raised = self.next_sequence(),
        }
        kept.into_iter().for_each(|task| self.restack_task(task));
    }

    /// The tasks that have not entered, top first, and the one beneath them. Without that, home is what the user had.
    fn newcomers(&self, display: DisplayId) -> (Vec<Claim>, Option<Claim>) {
        let display = &self.displays[display];
        let open = display.tasks.range((NORMAL_BAND, display.home_raised)..=(NORMAL_BAND, i64::MAX)).rev();
        let mut newcomers = Vec::new();
        for task in open.map(|(_, id)| &self.tasks[*id]).filter(|task| !task.minimized) {
            let mut activities = task.activities.values().rev().map(|id| &self.tokens[*id]);
            let app = activities.find(|token| self.has_something_to_see(token)).and_then(|token| self.app_of(token));
            if task.has_entered && app.is_some() {
                return (newcomers, Some(Claim { task: task.id, app }));
            }
            newcomers.push(Claim { task: task.id, app });
        }
        (newcomers, None)
    }

    fn may_enter(&self, task: &Task, app: SessionId, front: Option<SessionId>) -> bool {
        let display = &self.displays[task.display];
        let is_in_nobodys_way =
            display.is_dedicated() || display.is_virtual() || (front.is_none() && !self.has_home(display.id));
        is_in_nobodys_way
            || (self.welcomes_new_windows() && !task.is_old)
            || task.invited_at.is_some_and(|at| self.now < at + ATTENTION_SPAN)
            || front.is_some_and(|front| self.is_one_app(front, app))
            || self.may_interrupt(app)
            || self.main_window(task).is_some_and(|main| main.has(Flags::SHOW_WHEN_LOCKED))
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
        self.same_app(a, b) || (self.sessions[a].is_kiosk_app() && self.sessions[b].is_kiosk_app())
    }
}
