//! Launches: an activity with a starting window, waiting for its program.

use super::request::{AddRequest, TokenRef};
use crate::wm::tree::{Artwork, DisplayRef, Window, WindowManager};
use crate::wm::values::{AddError, DisplayId, Flags, LayoutParams, Refusal, TokenId, WindowId, WindowType, limits};

impl WindowManager {
    /// Starts an activity that shows a splash until a program's window takes it over.
    pub fn launch(
        &mut self,
        display: DisplayId,
        app_id: &str,
        name: &str,
        icon: Option<String>,
    ) -> Result<TokenId, Refusal> {
        let display = self.resolve_display(self.system, &DisplayRef::Id(display))?;
        if self.launches.tokens().len() >= limits::PENDING_LAUNCHES {
            return Err(Refusal::new(AddError::PermissionDenied, "too many programs are starting"));
        }
        self.note_start(display);
        let task = self.new_task(display, app_id.to_owned(), false);
        let token = self.new_activity(task);
        let params = LayoutParams {
            flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE,
            title: name.to_owned(),
            ..LayoutParams::new(WindowType::APPLICATION_STARTING)
        };
        self.want_starting_window(token, true);
        let request = AddRequest { token: TokenRef::Id(token), ..AddRequest::new(self.system, params) };
        let added = self.add_artwork(Artwork::Splash { icon }, request);
        self.want_starting_window(token, false);
        self.launches.start(token, self.now);
        added.map(|_| token).inspect_err(|_| self.end_launch(token))
    }

    fn want_starting_window(&mut self, token: TokenId, wanted: bool) {
        if let Some(activity) = self.tokens[token].activity_mut() {
            (activity.wants_starting_window, activity.launched) = (wanted, true);
        }
    }

    /// Whether this launch still shows its starting window.
    pub fn is_launching(&self, token: TokenId) -> bool {
        self.launches.contains(token)
    }

    /// Whether this launch still waits for a window.
    pub fn is_unclaimed_launch(&self, token: TokenId) -> bool {
        self.launches.is_unclaimed(token)
    }

    /// The launched program died: its starting window goes, unless another process has claimed it.
    pub fn cancel_launch(&mut self, token: TokenId) {
        if self.is_unclaimed_launch(token) {
            self.end_launch(token);
        }
    }

    /// `window` is what the launch was for. If it is outside the launched activity, as when a running
    /// program answers for a new process, the starting window stays until it has drawn.
    pub fn claim_launch(&mut self, token: TokenId, window: WindowId) {
        let Some(its_token) = self.window(window).map(|window| window.token) else { return };
        if !self.launches.claim(token, (its_token != token).then_some(window)) {
            return;
        }
        if let Some(task) = self.tokens[its_token].task().filter(|_| its_token != token) {
            self.invite(task);
            // A program that was running already has answered, perhaps with the window that it had.
            if self.is_listed(&self.tasks[task]) && self.windows[window].is_drawn() {
                self.raise_task(task);
            } else {
                self.bring_to_front(task);
            }
        }
        self.needs_placement = true;
    }

    /// Lets the launch that `window` has claimed wait again, as the window is about to be added anew.
    pub fn release_launch(&mut self, window: WindowId) -> Option<TokenId> {
        let own = self.window(window).map(|window| window.token).filter(|id| self.tokens[*id].is_implicit());
        self.launches.release(window, own)
    }

    /// A native client takes the launched activity as its own.
    pub(super) fn adopt_launch(&mut self, token: TokenId, mut app_id: String) {
        limits::cut(&mut app_id);
        self.launches.claim(token, None);
        if let Some(task) = self.tokens[token].task() {
            self.tasks[task].app_id = app_id;
            self.task_changed(task);
        }
    }

    /// Ends the launches whose programs have drawn.
    pub(in crate::wm) fn settle_launches(&mut self) {
        let drawn = |&token: &TokenId| match self.launches.replacement(token) {
            Some(window) => self.window(window).is_none_or(Window::is_drawn),
            None => self.tokens[token].activity().is_some_and(|activity| activity.all_drawn),
        };
        let done: Vec<_> = self.launches.tokens().filter(drawn).collect();
        done.into_iter().for_each(|token| self.end_launch(token));
    }

    pub(in crate::wm) fn expire_launches(&mut self) {
        self.launches.late(self.now).into_iter().for_each(|token| self.end_launch(token));
    }

    fn end_launch(&mut self, token: TokenId) {
        self.launches.forget(token);
        match self.starting_window(token) {
            Some(window) => self.drop_window(window, "the launch is over"),
            None if self.tokens[token].windows.is_empty() => self.end_activity(token, "the launch is over"),
            None => {}
        }
    }
}
