//! What an app may ask for its own task, which is less than the user may.

use crate::wm::layout::gravity;
use crate::wm::tree::{Task, Token, WindowManager};
use crate::wm::values::{
    ActivityState, DisplayId, Gravity, Permissions, Point, Rect, TokenId, WindowId, WindowType, WindowingMode, limits,
};

impl WindowManager {
    /// The task that a window is the main window of.
    fn own_task(&self, id: WindowId) -> Option<&Task> {
        self.task_of(self.window(id).filter(|window| window.window_type() == WindowType::BASE_APPLICATION)?)
    }

    /// An app asks to be maximised, or restored.
    pub fn request_maximized(&mut self, id: WindowId, maximized: bool) {
        if let Some(task) = self.own_task(id) {
            self.set_maximized(task.id, maximized);
        }
    }

    /// An app asks to be minimised. Without a desktop or a home to fall back to, as on a kiosk,
    /// that would leave an empty screen with no way back.
    pub fn request_minimize(&mut self, id: WindowId) {
        let has_way_back = |task: &&Task| {
            self.is_listed(task)
                && !self.is_kiosk()
                && (task.mode == WindowingMode::Freeform || self.has_home(task.display))
        };
        if let Some(task) = self.own_task(id).filter(has_way_back) {
            self.minimize_task(task.id);
        }
    }

    /// An app asks to be on another display. One in the background would come to the front there,
    /// and one that the config has placed must stay, so neither is moved.
    pub fn request_display(&mut self, id: WindowId, display: DisplayId) {
        let in_view =
            self.window(id).is_some_and(|window| (window.visible && !self.is_ghost(window)) || !window.is_drawn());
        if let Some(task) =
            self.own_task(id).filter(|task| in_view && task.display != display && task.destination.is_none())
        {
            let has_keys = self.focus().and_then(|focus| self.task_of(focus)).is_some_and(|it| it.id == task.id);
            // A display that it may not move to is only a preference not met.
            if self.relocate_task(task.id, display).is_ok() && has_keys {
                self.focus_display(display);
            }
        }
    }

    /// An app asks for its content to be at a place on its display. It gets the nearest that leaves all of it in reach,
    /// and only while it is new or in use: from the background it could follow the pointer about.
    pub fn request_position(&mut self, id: WindowId, at: Point) {
        let may_move = self.window(id).is_some_and(|window| window.active || !window.is_drawn());
        let floats = |task: &&Task| task.mode == WindowingMode::Freeform && !task.maximized;
        if let Some(task) = self.own_task(id).filter(floats).filter(|_| may_move && !self.is_dragging()) {
            let wanted = Rect { x: limits::clamp(at.x), y: limits::clamp(at.y), ..self.floating_bounds(task) };
            self.move_task(task.id, gravity::slide_into(wanted, self.floating_area(task), Gravity::default()).origin());
        }
    }

    /// An app asks to come to the front, with no token to show for it. A tool may ask on the user's behalf.
    pub fn request_front(&mut self, id: WindowId, is_for_user: bool) {
        let Some(session) = self.window(id).map(|window| window.session) else { return };
        self.ring_again(id);
        let is_answering = self.launches.unanswered(self.sessions[session].connected_at, self.now).is_some();
        let is_trusted = (is_for_user || is_answering) && self.holds(session, Permissions::MANAGE_TASKS);
        if !self.activate_for(id, session) && is_trusted && !self.is_locked() {
            self.activate(id);
        }
    }

    /// Pins an activity's task at its own request, which it may make only while on the screen.
    pub fn enter_picture_in_picture(&mut self, id: TokenId) {
        let on_screen =
            self.token(id).and_then(Token::activity).filter(|a| a.state != ActivityState::Stopped && !a.is_ghost);
        if let Some(task) = on_screen.and_then(|activity| activity.task)
            && !self.displays[self.tasks[task].display].is_dedicated()
            && !self.is_kiosk()
        {
            // Only home is refused, and it has no use for the reason.
            let _ = self.change_mode(task, WindowingMode::Pinned);
        }
    }
}
