//! An activity's place in its task, from its start to its finish.

use super::manager::WindowManager;
use super::nodes::{Activity, Token, TokenKind};
use crate::wm::values::{
    ActivityState, Event, Flags, Orientation, SessionId, TaskId, TokenId, WindowId, WindowType, WindowingMode,
};

impl WindowManager {
    /// Takes an activity out of its task and removes its windows. Its handle stays known, so that
    /// an add that crosses with this is told `app-exiting`.
    pub fn finish_activity(&mut self, id: TokenId) {
        if self.token(id).is_some_and(|token| token.task().is_some()) {
            self.end_activity(id, "its activity was finished");
        }
    }

    /// Finishes an activity and forgets its handle.
    pub fn destroy_activity(&mut self, id: TokenId) {
        if self.token(id).is_some_and(|token| token.activity().is_some()) {
            self.drop_token(id, "its activity was finished");
        }
    }

    pub(in crate::wm) fn new_activity(&mut self, task: TaskId) -> TokenId {
        let activity = Activity {
            task: Some(task),
            state: ActivityState::Stopped,
            leads: false,
            implicit: true,
            translucent: false,
            orientation: Orientation::Unspecified,
            all_drawn: false,
            is_ghost: false,
            wants_starting_window: false,
            launched: false,
        };
        let id = self.new_token(TokenKind::Activity(activity), WindowType::APPLICATION, 0, self.tasks[task].display);
        self.tasks[task].activities.insert(self.tokens[id].rank, id);
        id
    }

    pub(in crate::wm) fn end_activity(&mut self, id: TokenId, reason: &'static str) {
        if self.tokens[id].owner.is_none() {
            return self.drop_token(id, reason);
        }
        self.empty_token(id, reason);
        self.detach_activity(id);
    }

    /// Takes an activity out of its task, which goes with its last one.
    pub(super) fn detach_activity(&mut self, id: TokenId) {
        let token = &mut self.tokens[id];
        let (rank, watched) = (token.rank, token.owner.is_some());
        let Some(activity) = token.activity_mut() else { return };
        let Some(task) = activity.task.take() else { return };
        (activity.state, activity.leads) = (ActivityState::Stopped, false);
        self.launches.forget(id);
        self.tasks[task].activities.remove(&rank);
        if self.tasks[task].activities.is_empty() {
            self.drop_task(task);
        } else {
            self.events.push(Event::TaskChanged(task));
        }
        if watched {
            self.events.push(Event::ActivityFinished(id));
        }
        self.needs_placement = true;
    }

    pub(in crate::wm) fn starting_window(&self, token: TokenId) -> Option<WindowId> {
        let top = self.tokens[token].windows.values().next_back().copied();
        top.filter(|top| self.windows[*top].window_type() == WindowType::APPLICATION_STARTING)
    }

    /// The session whose activity this is.
    pub(in crate::wm) fn app_of(&self, token: &Token) -> Option<SessionId> {
        token.owner.or_else(|| token.windows.values().next().map(|main| self.windows[*main].session))
    }

    /// Whether an activity's main window asks to hide the bars.
    pub(in crate::wm) fn is_immersive(&self, token: &Token) -> bool {
        let asks = |id: &WindowId| self.windows[*id].has(Flags::FULLSCREEN) && self.windows[*id].matches_parent();
        // The main window and the top one: a walk over them all would make layout quadratic.
        token.windows.values().next().is_some_and(asks) || token.windows.values().next_back().is_some_and(asks)
    }

    /// The mode that an activity is shown in.
    pub(in crate::wm) fn mode_of(&self, token: &Token) -> WindowingMode {
        match token.task().map(|task| self.tasks[task].mode) {
            Some(WindowingMode::Freeform) if self.is_immersive(token) => WindowingMode::Fullscreen,
            mode => mode.unwrap_or_default(),
        }
    }

    pub(in crate::wm) fn is_pinned(&self, token: &Token) -> bool {
        token.task().is_some_and(|task| self.tasks[task].mode == WindowingMode::Pinned)
    }
}
