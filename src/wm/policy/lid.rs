//! The lid: closed beside another monitor, it takes the built-in panel away until it is opened.

use crate::wm::tree::{DisplaySpec, WindowManager};
use crate::wm::values::{DisplayId, Rotation, Size, TaskId};

/// A display that has been taken away, with what it is to get back.
#[derive(Debug)]
pub struct ParkedDisplay {
    spec: DisplaySpec,
    user_rotation: Rotation,
    was_default: bool,
    /// Bottom first.
    tasks: Vec<TaskId>,
    /// Where they went.
    refuge: DisplayId,
}

impl WindowManager {
    /// Notes the state of the lid, and says whether that is news.
    pub fn set_lid_closed(&mut self, is_closed: bool) -> bool {
        std::mem::replace(&mut self.is_lid_closed, is_closed) != is_closed
    }

    /// Whether built-in panels are to be parked. With no other monitor, what a closed lid means is logind's to decide.
    pub fn parks_built_in_panels(&self, has_other_monitor: bool) -> bool {
        self.is_lid_closed && has_other_monitor
    }

    /// Removes an output's display, as [`Self::remove_display`] does, so that it can be put back.
    pub fn park_display(&mut self, id: DisplayId) -> Option<ParkedDisplay> {
        let display = self.display(id).filter(|display| display.is_physical())?;
        let (spec, user_rotation, was_default) = (display.spec.clone(), display.user_rotation, display.is_default);
        let tasks = display.tasks.values().copied().collect();
        self.remove_display(id);
        Some(ParkedDisplay { spec, user_rotation, was_default, tasks, refuge: self.default_display })
    }

    /// Puts a display back, with the tasks that nobody has moved on since. Its panel may have a new size.
    pub fn unpark_display(&mut self, parked: ParkedDisplay, panel: Size) -> DisplayId {
        let front = self.front_task().map(|task| task.id);
        let id = self.add_display(DisplaySpec { panel, ..parked.spec });
        self.displays[id].user_rotation = parked.user_rotation;
        if parked.was_default && !self.default_display().spec.default {
            self.make_default(id);
        }
        for task in parked.tasks {
            if self.task(task).is_some_and(|task| task.display == parked.refuge && !(task.is_home && self.has_home(id)))
            {
                self.transfer_task(task, id);
            }
        }
        // The user goes on typing into the same app, wherever that now is.
        front.into_iter().for_each(|task| self.raise_task(task));
        id
    }
}
