//! A walk through the tasks, as with Alt+Tab.

use crate::wm::values::TaskId;

/// The tasks keep the order that they had when the walk began.
pub(in crate::wm) struct Cycle {
    /// Most recent first.
    tasks: Vec<TaskId>,
    at: usize,
    has_stepped: bool,
}

impl Cycle {
    /// `None` if there is no task to go to.
    pub fn new(tasks: Vec<TaskId>, front: Option<TaskId>, forward: bool) -> Option<Self> {
        let last = tasks.len().checked_sub(1)?;
        // From home the first step forward leads to the most recent task.
        let at = tasks.iter().position(|task| Some(*task) == front).unwrap_or(if forward { last } else { 0 });
        Some(Self { tasks, at, has_stepped: false })
    }

    /// The one that it has come to, and at most `count` around that.
    pub fn around(&self, count: usize) -> (TaskId, &[TaskId]) {
        let start = self.at.saturating_sub(count / 2).min(self.tasks.len().saturating_sub(count));
        (self.tasks[self.at], &self.tasks[start..self.tasks.len().min(start + count)])
    }

    /// Moves on. Returns the tasks that were ahead of the one that it leaves, and the one that it comes to.
    pub fn step(&mut self, forward: bool) -> (&[TaskId], TaskId) {
        let passed = if std::mem::replace(&mut self.has_stepped, true) { self.at } else { 0 };
        let count = self.tasks.len();
        self.at = (self.at + if forward { 1 } else { count - 1 }) % count;
        (&self.tasks[..passed], self.tasks[self.at])
    }
}
