//! Starting and finishing activities.

use super::display::DisplayRef;
use super::manager::WindowManager;
use super::token::{Activity, Token, TokenKind};
use crate::wm::admission::AddRequest;
use crate::wm::values::{
    ActivityState, AddError, DisplayId, Event, Orientation, Permissions, Refusal, SessionId, TaskId, TokenId,
    WindowType, WindowingMode,
};

/// A request to start an activity.
#[derive(Debug, Clone, Default)]
pub struct ActivityRequest {
    /// What the client calls the app.
    pub app_id: String,
    /// The activity whose task it joins; without one it starts a task.
    pub caller: Option<TokenId>,
    /// The activity that was launched for this process, which it takes over.
    pub launch: Option<TokenId>,
    /// The display of a new task.
    pub display: DisplayRef,
    /// Whether the task is its display's home.
    pub home: bool,
    /// Whether what is below stays visible.
    pub translucent: bool,
}

impl WindowManager {
    /// Starts an activity that ends with `session`.
    pub fn start_activity(&mut self, session: SessionId, request: ActivityRequest) -> Result<TokenId, Refusal> {
        if request.home {
            self.require(session, Permissions::MANAGE_TASKS, "being home")?;
        }
        let checked = self.check_activity(session, &request);
        let (display, joined) = checked.map_err(|refusal| self.refuse(session, "starting an activity", refusal))?;
        let fresh = joined.is_none() && !request.home && request.display == DisplayRef::Focused;
        let id = match request.launch.filter(|launch| fresh && self.is_unclaimed_launch(*launch)) {
            Some(launch) => {
                self.adopt_launch(launch, request.app_id);
                launch
            }
            None => {
                let task = joined.unwrap_or_else(|| self.new_task(display, request.app_id, request.home));
                self.new_activity(task)
            }
        };
        self.set_token_owner(id, session);
        let token = &mut self.tokens[id];
        token.needs.set(Permissions::MANAGE_TASKS, request.home);
        if let Some(activity) = token.activity_mut() {
            (activity.implicit, activity.translucent) = (false, request.translucent);
        }
        Ok(id)
    }

    fn check_activity(&self, id: SessionId, request: &ActivityRequest) -> Result<(DisplayId, Option<TaskId>), Refusal> {
        self.live_session(id)?;
        let display = self.resolve_display(id, &request.display)?;
        let finished = || Refusal::new(AddError::AppExiting, "the calling activity is finished");
        let joined = request.caller.map(|caller| self.token(caller).and_then(Token::task).ok_or_else(finished));
        self.check_token_limit(id)?;
        Ok((display, joined.transpose()?))
    }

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

    /// Sets the orientation that an activity asks of its display.
    pub fn set_activity_orientation(&mut self, id: TokenId, orientation: Orientation) {
        if let Some(activity) = self.tokens.get_mut(&id).and_then(Token::activity_mut) {
            activity.orientation = orientation;
            self.needs_placement = true;
        }
    }

    /// Pins an activity's task at its own request, which it may make only while on the screen.
    pub fn enter_picture_in_picture(&mut self, id: TokenId) {
        let on_screen = self.token(id).and_then(Token::activity).filter(|a| a.state != ActivityState::Stopped);
        if let Some(task) = on_screen.and_then(|activity| activity.task) {
            // Only home is refused, and it has no use for the reason.
            let _ = self.set_task_mode(task, WindowingMode::Pinned);
        }
    }

    pub(in crate::wm) fn new_implicit_activity(&mut self, request: &AddRequest, display: DisplayId) -> TokenId {
        let home = request.ruling.as_ref().is_some_and(|ruling| ruling.rule.home);
        let task = self.new_task(display, request.app_id.clone().unwrap_or_default(), home);
        self.new_activity(task)
    }

    pub(in crate::wm) fn new_activity(&mut self, task: TaskId) -> TokenId {
        let activity = Activity {
            task: Some(task),
            state: ActivityState::Stopped,
            implicit: true,
            translucent: false,
            orientation: Orientation::Unspecified,
            all_drawn: false,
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
        activity.state = ActivityState::Stopped;
        self.launches.remove(&id);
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
}
