//! Back, home, recents, switching and closing.

use crate::wm::tree::{Cycle, HOME_BAND, NORMAL_BAND, Task, WindowManager};
use crate::wm::values::{Event, TaskId, WindowId, WindowType};

impl WindowManager {
    /// Closes a menu, else the keyboard, else a dialog, else goes to the app.
    pub fn back(&mut self) {
        if self.dismiss_top_menu() {
            return;
        }
        let native_popup = self.focus().is_some_and(|focus| focus.parent.is_some() && !focus.is_ordinary());
        if self.is_keyboard_visible() && !native_popup {
            return self.show_keyboard(false);
        }
        let Some(window) = self.focus() else {
            // Nothing can answer: the app is still starting, or has no window that takes keys.
            let top =
                self.front_task().filter(|task| !task.is_home).and_then(|task| task.activities.values().next_back());
            let abandoned =
                top.copied().filter(|top| self.tokens[*top].owner.is_some() || self.is_unclaimed_launch(*top));
            return abandoned.into_iter().for_each(|token| self.finish_activity(token));
        };
        let (id, session) = (window.id, window.session);
        self.events.push(match window.window_type() {
            _ if !window.is_ordinary() => Event::Back(id),
            WindowType::APPLICATION => Event::CloseRequested(id),
            WindowType::BASE_APPLICATION => Event::BackKey,
            _ => Event::EscapeKey,
        });
        self.expect_answer(session);
    }

    /// A native window did not take back: a popup or a dialog goes, and an activity is finished.
    pub fn back_not_handled(&mut self, id: WindowId) {
        let Some(window) = self.window(id) else { return };
        let token = &self.tokens[window.token];
        let is_dialog = token.activity().is_some() && token.windows.values().next() != Some(&id);
        if window.parent.is_some() || is_dialog {
            self.drop_window(id, "the user went back");
        } else if self.task_of(window).is_some_and(|task| !task.is_home || task.activities.len() > 1) {
            self.finish_activity(token.id);
        }
    }

    /// Puts every task on the focused display behind home.
    pub fn go_home(&mut self) {
        let display = self.focused_display;
        // Even when locked: it is the way out of a show-when-locked app.
        self.displays[display].home_raised = self.next_sequence();
        self.focus.drop_demand();
        self.dismiss_menus();
        self.needs_placement = true;
        if !self.is_locked() {
            self.events.push(Event::HomePressed);
        }
    }

    /// Asks the shell for recents.
    pub fn show_recents(&mut self) {
        if !self.is_locked() {
            self.dismiss_menus();
            self.events.push(Event::RecentsPressed);
        }
    }

    /// Raises the next task in most-recent order. Until [`Self::end_cycle`], each call goes one further.
    pub fn cycle_tasks(&mut self, forward: bool) {
        if self.is_locked() {
            return;
        }
        let cycle = self.cycle.take().or_else(|| {
            let switchable = |task: &&Task| task.rank.0 == NORMAL_BAND && !self.displays[task.display].is_virtual();
            let tasks = self.tasks().into_iter().rev().filter(switchable).map(|task| task.id);
            Cycle::new(tasks.collect(), self.front_task().map(|front| front.id), forward)
        });
        let Some(mut cycle) = cycle else { return };
        let (ahead, next) = cycle.step(forward);
        // Put the one that was only passed through back behind those that were ahead of it.
        let ahead = ahead.iter().copied().rev().filter(|task| self.task(*task).is_some_and(|task| !task.minimized));
        for task in ahead.chain([next]).collect::<Vec<_>>() {
            self.raise_task(task);
        }
        self.cycle = Some(cycle);
    }

    /// Ends a walk through the tasks, as when Alt is released.
    pub fn end_cycle(&mut self) {
        self.cycle = None;
    }

    /// Asks a window to close. A client that has stopped answering is disconnected instead.
    pub fn close_window(&mut self, id: WindowId, force: bool) {
        let Some(window) = self.window(id).map(|window| self.root_of(window)) else { return };
        let (id, session, token) = (window.id, window.session, window.token);
        if window.window_type() == WindowType::KEYGUARD {
            return;
        }
        let is_main = self.task_of(window).is_some() && self.tokens[token].windows.values().next() == Some(&id);
        let is_all_of_home = is_main && self.task_of(window).is_some_and(|t| t.is_home && t.activities.len() == 1);
        if session != self.system && (force || !self.sessions[session].responding) {
            self.events.push(Event::Disconnect(session));
        } else if is_all_of_home {
            // One Alt+F4 too many must not leave the device with nothing to start apps from.
        } else if window.is_ordinary() {
            self.events.push(Event::CloseRequested(id));
            self.expect_answer(session);
        } else if is_main {
            self.finish_activity(token);
        } else if session != self.system {
            self.drop_window(id, "the user closed it");
        }
    }

    /// Closes every activity of a task.
    pub fn close_task(&mut self, id: TaskId, force: bool) {
        let Some(task) = self.task(id).filter(|task| force || task.rank.0 != HOME_BAND) else { return };
        for token in task.activities.clone().into_values().rev() {
            match self.token(token).and_then(|token| token.windows.values().next().copied()) {
                Some(main) => self.close_window(main, force),
                None => self.finish_activity(token),
            }
        }
    }
}
