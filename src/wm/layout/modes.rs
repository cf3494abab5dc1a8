//! Changing a task's windowing mode.

use super::reachable;
use crate::wm::tree::{PINNED_BAND, Window, WindowManager};
use crate::wm::values::{TaskId, WindowingMode};

impl WindowManager {
    /// Changes how a task is placed, and raises it.
    pub fn set_task_mode(&mut self, id: TaskId, mode: WindowingMode) -> Result<(), &'static str> {
        self.change_mode(id, mode)?;
        self.invite(id);
        self.focus_display(self.tasks[id].display);
        Ok(())
    }

    /// As [`Self::set_task_mode`], but the keys stay on the display that has them.
    pub(in crate::wm) fn change_mode(&mut self, id: TaskId, mode: WindowingMode) -> Result<(), &'static str> {
        let task = self.task(id).ok_or("there is no such task")?;
        if task.is_home {
            return Err("home is always fullscreen");
        }
        let display = task.display;
        match mode {
            _ if task.mode == mode => {}
            WindowingMode::SplitPrimary | WindowingMode::SplitSecondary => self.enter_split(id, mode)?,
            WindowingMode::Pinned => {
                let pinned = self.displays[display].tasks.range((PINNED_BAND, i64::MIN)..).map(|(_, id)| *id).next();
                if let Some(other) = pinned {
                    self.assign_mode(other, self.default_mode_on(display));
                    self.restack_task(other);
                    self.tasks[other].minimized = true;
                }
                self.leave_split(id);
                self.assign_mode(id, mode);
            }
            WindowingMode::Fullscreen | WindowingMode::Freeform => {
                self.leave_split(id);
                self.assign_mode(id, mode);
            }
        }
        self.bring_to_front(id);
        Ok(())
    }

    pub(in crate::wm) fn assign_mode(&mut self, id: TaskId, mode: WindowingMode) {
        let task = &mut self.tasks[id];
        if task.mode == WindowingMode::Freeform {
            task.floated = task.floating.map(|bounds| (bounds, task.display));
        }
        (task.mode, task.maximized, task.floating, task.sized_by_user) = (mode, false, None, false);
        let floated = task.floated.take_if(|_| mode == WindowingMode::Freeform);
        let task = &self.tasks[id];
        self.tasks[id].floating = floated.map(|(bounds, display)| match display == task.display {
            true => reachable(bounds, self.floating_area(task)),
            false => self.first_place(task, bounds.size()),
        });
        let drawn = self.main_window(&self.tasks[id]).is_some_and(Window::is_drawn);
        // A client that already fills the screen would keep that size if it were given the choice.
        if mode == WindowingMode::Pinned || (mode == WindowingMode::Freeform && drawn) {
            let bounds = self.floating_bounds(&self.tasks[id]);
            (self.tasks[id].floating, self.tasks[id].sized_by_user) = (Some(bounds), true);
        }
        self.task_changed(id);
    }

    pub(in crate::wm) fn follow_default_mode(&mut self, old: WindowingMode) {
        let followers = self.tasks().into_iter().filter(|task| task.mode == old && !task.is_home);
        let followers = followers.filter(|task| !self.displays[task.display].is_dedicated());
        for id in followers.map(|task| task.id).collect::<Vec<_>>() {
            self.assign_mode(id, self.settings.windowing_mode);
        }
    }

    /// Maximises a freeform task, or restores it.
    pub fn set_maximized(&mut self, id: TaskId, maximized: bool) {
        if let Some(task) = self.tasks.get_mut(&id).filter(|task| task.mode == WindowingMode::Freeform) {
            task.maximized = maximized;
            self.keep_floating_size(id);
            self.task_changed(id);
        }
    }
}
