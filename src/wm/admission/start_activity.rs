//! A client starts an activity.

use crate::wm::tree::{DisplayRef, Token, Window, WindowManager};
use crate::wm::values::{AddError, DisplayId, Permissions, Refusal, SessionId, TaskId, TokenId};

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
        let names_display = request.display != DisplayRef::Focused;
        let destination = self.destination_on(session, None, display);
        let destination = destination.filter(|it| !names_display || self.displays[display].is_reached_by(it));
        let fresh = joined.is_none() && !request.home && !names_display && destination.is_none();
        let id = match request.launch.filter(|launch| fresh && self.is_unclaimed_launch(*launch)) {
            Some(launch) => {
                self.adopt_launch(launch, request.app_id);
                launch
            }
            None => {
                let task = joined.unwrap_or_else(|| {
                    let task = self.new_task(display, request.app_id, request.home);
                    self.tasks[task].destination = destination;
                    self.keep_ruled_home_in_front(task);
                    task
                });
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

    /// The home that a rule has chosen outranks one that a shell brings to every display, whichever starts first.
    fn keep_ruled_home_in_front(&mut self, new: TaskId) {
        let homes = self.displays[self.tasks[new].display].tasks.values().map(|id| &self.tasks[*id]);
        let ruled = homes
            .take_while(|task| task.is_home)
            .filter(|task| self.main_window(task).is_some_and(Window::is_ordinary));
        if let Some(home) = ruled.last().map(|task| task.id).filter(|_| self.tasks[new].is_home) {
            self.restack_task(home);
        }
    }

    fn check_activity(&self, id: SessionId, request: &ActivityRequest) -> Result<(DisplayId, Option<TaskId>), Refusal> {
        self.live_session(id)?;
        self.vet_activity(id)?;
        let display = match request.display {
            DisplayRef::Focused if !request.home => self.display_for_task(id),
            _ => self.resolve_display(id, &request.display)?,
        };
        let finished = || Refusal::new(AddError::AppExiting, "the calling activity is finished");
        let joined = request.caller.map(|caller| self.token(caller).and_then(Token::task).ok_or_else(finished));
        self.check_token_limit(id)?;
        Ok((display, joined.transpose()?))
    }
}
