//! The tasks of a display: making, raising, moving and ending them.

use super::manager::WindowManager;
use super::nodes::{Display, HOME_BAND, Task, Window};
use super::table::Stack;
use crate::wm::values::{DisplayId, Event, TaskId, TokenId, WindowingMode, limits};

impl WindowManager {
    /// The task with this id.
    pub fn task(&self, id: TaskId) -> Option<&Task> {
        self.tasks.get(&id)
    }

    /// Every task, least recently used first.
    pub fn tasks(&self) -> Vec<&Task> {
        let mut tasks: Vec<_> = self.tasks.values().collect();
        tasks.sort_by_key(|task| task.last_used());
        tasks
    }

    /// Whether a task belongs in task lists. What is on a private or a dedicated display is not the user's.
    pub fn is_listed(&self, task: &Task) -> bool {
        !self.displays[task.display].is_private() && !self.displays[task.display].is_dedicated()
    }

    /// The top-level windows of a task, bottom first.
    pub fn windows_in<'a>(&'a self, task: &'a Task) -> impl DoubleEndedIterator<Item = &'a Window> {
        task.activities.values().flat_map(|token| self.tokens[*token].windows.values()).map(|id| &self.windows[*id])
    }

    /// The window that stands for a task: the lowest of the top activity that has one.
    pub fn main_window(&self, task: &Task) -> Option<&Window> {
        let lowest = |token: &TokenId| self.tokens[*token].windows.values().next();
        task.activities.values().rev().find_map(lowest).map(|id| &self.windows[*id])
    }

    /// Brings a task to the front of its display, and gives that display the focus.
    pub fn raise_task(&mut self, id: TaskId) {
        let Some(display) = self.task(id).map(|task| task.display) else { return };
        self.invite(id);
        self.bring_to_front(id);
        self.focus_display(display);
    }

    /// Notes that the user wants this task, whether or not its app is in the background.
    pub(in crate::wm) fn invite(&mut self, id: TaskId) {
        self.tasks[id].invited_at = Some(self.now);
    }

    /// As [`Self::raise_task`], but the keys stay on the display that has them.
    pub(in crate::wm) fn bring_to_front(&mut self, id: TaskId) {
        let task = &self.tasks[id];
        let (display, is_home) = (task.display, task.is_home);
        if let Some(partner) = self.split_partner(id) {
            self.restack_task(partner);
        }
        self.restack_task(id);
        if is_home {
            self.displays[display].home_raised = self.next_sequence();
        }
        self.displays[display].demanded = None;
    }

    /// Puts a task out of sight until it is raised.
    pub fn minimize_task(&mut self, id: TaskId) {
        if self.task(id).is_some_and(|task| !task.is_home) {
            self.leave_split(id);
            self.tasks[id].minimized = true;
            self.task_changed(id);
        }
    }

    /// Moves a task to the front of another display.
    pub fn move_task_to_display(&mut self, id: TaskId, display: DisplayId) -> Result<(), &'static str> {
        self.relocate_task(id, display)?;
        self.invite(id);
        self.focus_display(display);
        Ok(())
    }

    /// As [`Self::move_task_to_display`], but the keys stay on the display that has them.
    pub(in crate::wm) fn relocate_task(&mut self, id: TaskId, display: DisplayId) -> Result<(), &'static str> {
        let (task, target) = (self.task(id).ok_or("there is no such task")?, self.display(display));
        if task.is_home {
            return Err("home stays on its display");
        }
        if target.is_none_or(Display::is_private) || self.displays[task.display].is_private() {
            return Err("tasks do not move to or from a private display");
        }
        if self.displays[display].is_dedicated() || self.displays[task.display].is_dedicated() {
            return Err("a dedicated display shows only what the config sends there, and keeps it");
        }
        if self.displays[display].mirror.is_some() {
            return Err("that display mirrors another");
        }
        (self.tasks[id].destination, self.tasks[id].displaced) = (None, None);
        self.transfer_task(id, display);
        self.bring_to_front(id);
        Ok(())
    }

    pub(in crate::wm) fn new_task(&mut self, display: DisplayId, mut app_id: String, is_home: bool) -> TaskId {
        limits::cut(&mut app_id);
        let (id, display) = (self.tasks.next_id(), if is_home { display } else { self.host_of(display) });
        let mut task = Task {
            id,
            display,
            app_id,
            mode: if is_home { WindowingMode::Fullscreen } else { self.default_mode_on(display) },
            is_home,
            minimized: false,
            maximized: false,
            floating: None,
            sized_by_user: false,
            floated: None,
            unsnapped: None,
            destination: None,
            displaced: None,
            has_entered: false,
            is_old: false,
            invited_at: None,
            rank: (0, 0),
            activities: Stack::new(),
        };
        task.rank = (task.band(), self.next_sequence());
        self.displays[display].tasks.insert(task.rank, id);
        self.tasks.insert(id, task);
        self.events.push(Event::TaskChanged(id));
        // Among other tasks it takes the keys from a panel only once it has something to see.
        if !is_home && self.displays[display].tasks.len() == 1 {
            self.displays[display].demanded = None;
        }
        self.needs_placement = true;
        id
    }

    /// The mode that a task has on this display unless it is given another.
    pub(in crate::wm) fn default_mode_on(&self, display: DisplayId) -> WindowingMode {
        if self.displays[display].is_dedicated() { WindowingMode::Fullscreen } else { self.settings.windowing_mode }
    }

    /// Puts a task on top of its band.
    pub(in crate::wm) fn restack_task(&mut self, id: TaskId) {
        let sequence = self.next_sequence();
        let task = &mut self.tasks[id];
        let stack = &mut self.displays[task.display].tasks;
        stack.remove(&task.rank);
        task.rank = (task.band(), sequence);
        task.minimized = false;
        stack.insert(task.rank, id);
        self.events.push(Event::TaskChanged(id));
        self.needs_placement = true;
    }

    /// Has a task's windows laid out again, hidden or not.
    pub(in crate::wm) fn task_changed(&mut self, id: TaskId) {
        let windows: Vec<_> = self.windows_in(&self.tasks[id]).map(|window| window.id).collect();
        self.dirty.extend(windows);
        self.events.push(Event::TaskChanged(id));
        self.needs_placement = true;
    }

    pub(in crate::wm) fn transfer_task(&mut self, id: TaskId, to: DisplayId) {
        let Some(from) = self.task(id).map(|task| task.display).filter(|from| *from != to) else { return };
        self.leave_split(id);
        let default_mode = self.default_mode_on(to);
        let task = &mut self.tasks[id];
        self.displays[from].tasks.remove(&task.rank);
        task.display = to;
        if task.mode == WindowingMode::Pinned || self.displays[to].is_dedicated() {
            (task.mode, task.floating) = (default_mode, None);
        }
        for token in task.activities.values() {
            self.tokens[*token].display = to;
            // So that placement stops it if it does not show there.
            self.displays[to].wanted.push(*token);
        }
        let minimized = self.tasks[id].minimized;
        self.restack_task(id);
        self.tasks[id].minimized = minimized;
        self.tasks[id].floating = self.tasks[id].floating.map(|was| self.first_place(&self.tasks[id], was.size()));
        self.task_changed(id);
    }

    pub(in crate::wm) fn has_home(&self, display: DisplayId) -> bool {
        self.displays[display].tasks.keys().next().is_some_and(|(band, _)| *band == HOME_BAND)
    }

    pub(in crate::wm) fn finish_task(&mut self, id: TaskId, reason: &'static str) {
        while let Some(token) = self.task(id).and_then(|task| task.activities.values().next_back().copied()) {
            self.end_activity(token, reason);
        }
    }

    pub(super) fn drop_task(&mut self, id: TaskId) {
        self.leave_split(id);
        if let Some(task) = self.tasks.remove(&id) {
            self.displays[task.display].tasks.remove(&task.rank);
            self.events.push(Event::TaskRemoved(id));
        }
    }

    pub(in crate::wm) fn split_partner(&self, id: TaskId) -> Option<TaskId> {
        let split = self.displays[self.tasks[id].display].split.as_ref()?;
        [(split.primary, split.secondary), (split.secondary, split.primary)]
            .into_iter()
            .find_map(|(task, partner)| (task == id).then_some(partner))
    }

    /// Makes a freeform task come back at its present size after filling the screen.
    pub(in crate::wm) fn keep_floating_size(&mut self, id: TaskId) {
        let task = &mut self.tasks[id];
        task.sized_by_user = task.floating.is_some();
    }
}
