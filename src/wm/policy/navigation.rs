//! Back, home, recents, switching and closing.

use crate::wm::tree::{Cycle, Display, HOME_BAND, NORMAL_BAND, Task, Window, WindowManager};
use crate::wm::values::{DisplayId, Event, TaskId, WindowId, WindowType, WindowingMode};

impl WindowManager {
    /// Closes a menu, else the keyboard, else a dialog, else goes to the app.
    pub fn back(&mut self) {
        self.reclaim_keys();
        let focus = self.focus().map(|focus| self.display_of(focus));
        self.go_back(focus.unwrap_or(self.focused_display().id));
    }

    /// Back, from a bar or a swipe on this display. It reaches no other, even if there is nothing to do here.
    pub fn back_on(&mut self, display: DisplayId) {
        if self.turn_to(display) {
            self.go_back(display);
        }
    }

    /// The user's commands are not for a dedicated display, and bring the keys back from it.
    fn reclaim_keys(&mut self) {
        if self.focus.lent_to().is_some() {
            self.focus_display(self.focused_display().id);
            self.place();
        }
    }

    fn go_back(&mut self, display: DisplayId) {
        let is_here = |window: &&Window| self.display_of(window) == display;
        let has_menu = self.focus.menus().last().and_then(|menu| self.window(*menu)).filter(is_here).is_some();
        if has_menu && self.dismiss_top_menu() {
            return;
        }
        let focus = self.focus().filter(|focus| self.display_of(focus) == display);
        if let Some(menu) = focus.and_then(|focus| self.loose_menu_of(focus)) {
            return self.events.push(Event::CloseRequested(menu));
        }
        let native_popup = focus.is_some_and(|focus| focus.parent.is_some() && !focus.is_ordinary());
        if self.keyboards_on(&self.displays[display]).any(|keyboard| keyboard.visible) && !native_popup {
            return self.show_keyboard(false);
        }
        let Some(window) = focus else {
            // Nothing can answer: the app is still starting, or has no window that takes keys.
            let top =
                self.front_task().filter(|task| !task.is_home).and_then(|task| task.activities.values().next_back());
            let abandoned =
                top.copied().filter(|top| self.tokens[*top].owner.is_some() || self.is_unclaimed_launch(*top));
            return abandoned.into_iter().for_each(|token| self.finish_activity(token));
        };
        let (id, session) = (window.id, window.session);
        match window.window_type() {
            _ if !window.is_ordinary() => self.events.push(Event::Back(id)),
            WindowType::APPLICATION => self.events.push(Event::CloseRequested(id)),
            WindowType::BASE_APPLICATION => self.back_in_app(id),
            _ => self.events.push(Event::EscapeKey),
        }
        self.attention.dismiss(session);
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
        self.reclaim_keys();
        let display = self.focused_display().id;
        self.note_leaving_alarm();
        // Even when locked: it is the way out of a show-when-locked app.
        self.displays[display].home_raised = self.next_sequence();
        self.displays[display].demanded = None;
        self.dismiss_menus();
        self.needs_placement = true;
        // Before the app that was left can ask for anything as the one in use.
        self.place();
        self.attention.give(None, self.now);
        if !self.is_locked() {
            self.events.push(Event::HomePressed);
        }
    }

    /// Asks the shell for the focused display's recents.
    pub fn show_recents(&mut self) {
        self.reclaim_keys();
        if !self.is_locked() {
            self.dismiss_menus();
            self.attention.give(None, self.now);
            self.events.push(Event::RecentsPressed);
        }
    }

    /// Raises the next task in most-recent order, the focused display's before the others'. Until
    /// [`Self::end_cycle`], each call goes one further.
    pub fn cycle_tasks(&mut self, forward: bool) {
        if self.is_locked() {
            return;
        }
        let cycle = self.cycle.take().or_else(|| {
            let is_users = |it: &Display| it.is_default || (it.hosts_user() && self.is_lit(it));
            let switchable = |task: &&Task| task.rank.0 == NORMAL_BAND && is_users(&self.displays[task.display]);
            let mut tasks: Vec<_> = self.tasks().into_iter().rev().filter(switchable).collect();
            // A desktop's displays are one place.
            if self.settings.windowing_mode != WindowingMode::Freeform {
                tasks.sort_by_key(|task| task.display != self.focused_display().id);
            }
            Cycle::new(tasks.iter().map(|task| task.id).collect(), self.front_task().map(|front| front.id), forward)
        });
        let Some(mut cycle) = cycle else { return };
        let (ahead, next) = cycle.step(forward);
        // Put the one that was only passed through back behind those that were ahead of it.
        let ahead = ahead.iter().copied().rev().filter(|task| self.task(*task).is_some_and(|task| !task.minimized));
        for task in ahead.chain([next]).collect::<Vec<_>>() {
            // The config may have sent it away since the walk began.
            if self.task(task).is_some_and(|task| self.is_listed(task)) {
                self.raise_task(task);
            }
        }
        self.cycle = Some(cycle);
    }

    /// The task that a walk has come to, and at most `count` around it. Nothing while locked.
    pub fn cycle(&self, count: usize) -> Option<(TaskId, &[TaskId])> {
        self.cycle.as_ref().filter(|_| !self.is_locked()).map(|cycle| cycle.around(count))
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
        let is_all_of_home = self.is_all_of_home(window);
        self.attention.dismiss(session);
        if session != self.system && (force || !self.sessions[session].responding) {
            self.events.push(Event::Disconnect(session));
        } else if is_all_of_home {
            // One Alt+F4 too many must not leave the device with nothing to start apps from.
        } else if self.windows[id].is_ordinary() {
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
