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

    /// Whether a task belongs in task lists. What is on a private display is its owner's business.
    pub fn is_listed(&self, task: &Task) -> bool {
        !self.displays[task.display].is_private()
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
        let Some(task) = self.task(id) else { return };
        let (display, is_home) = (task.display, task.is_home);
        if let Some(partner) = self.split_partner(id) {
            self.restack_task(partner);
        }
        self.restack_task(id);
        if is_home {
            self.displays[display].home_raised = self.next_sequence();
        }
        self.focus.drop_demand();
        self.focus_display(display);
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
        let (task, target) = (self.task(id).ok_or("there is no such task")?, self.display(display));
        if task.is_home {
            return Err("home stays on its display");
        }
        if target.is_none_or(Display::is_private) || self.displays[task.display].is_private() {
            return Err("tasks do not move to or from a private display");
        }
        self.tasks[id].ruled_display = None;
        self.transfer_task(id, display);
        self.raise_task(id);
        Ok(())
    }

    pub(in crate::wm) fn new_task(&mut self, display: DisplayId, mut app_id: String, is_home: bool) -> TaskId {
        limits::cut(&mut app_id);
        let id = self.tasks.next_id();
        let mut task = Task {
            id,
            display,
            app_id,
            mode: if is_home { WindowingMode::Fullscreen } else { self.settings.windowing_mode },
            is_home,
            minimized: false,
            maximized: false,
            floating: None,
            sized_by_user: false,
            ruled_display: None,
            rank: (0, 0),
            activities: Stack::new(),
        };
        task.rank = (task.band(), self.next_sequence());
        self.displays[display].tasks.insert(task.rank, id);
        self.tasks.insert(id, task);
        self.events.push(Event::TaskChanged(id));
        // A home that starts, or starts again, must not disturb the apps.
        if !is_home {
            self.focus.drop_demand();
            self.focus_display(display);
        }
        id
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
        let task = &mut self.tasks[id];
        self.displays[from].tasks.remove(&task.rank);
        task.display = to;
        if task.mode == WindowingMode::Pinned {
            (task.mode, task.floating) = (self.settings.windowing_mode, None);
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

    pub(super) fn return_tasks_to(&mut self, display: DisplayId) {
        let name = Some(self.displays[display].name());
        let waiting = self.tasks().into_iter().filter(|task| task.ruled_display.as_deref() == name);
        for task in waiting.map(|task| task.id).collect::<Vec<_>>() {
            self.transfer_task(task, display);
        }
    }

    pub(in crate::wm) fn has_home(&self, display: DisplayId) -> bool {
        self.displays[display].tasks.keys().next().is_some_and(|(band, _)| *band == HOME_BAND)
    }

    pub(super) fn finish_task(&mut self, id: TaskId, reason: &'static str) {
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
