//! A press that the compositor follows itself.

use crate::wm::values::{DisplayId, Grip, Rect, Sides, TaskId, WindowId, limits};

/// How far a press may wander and still be a tap.
const TAP_SLOP: f64 = 8.0;

/// What a drag took hold of.
#[derive(Clone, Copy)]
pub(in crate::wm) struct Dragged {
    pub window: WindowId,
    pub task: Option<TaskId>,
    pub display: DisplayId,
    pub grip: Grip,
    /// The bounds of the task at the time, or of the window if that moves by itself.
    pub bounds: Rect,
}

pub(in crate::wm) struct Drag {
    target: Dragged,
    start: (f64, f64),
    position: (f64, f64),
    moved: bool,
}

impl Drag {
    pub fn new(target: Dragged, position: (f64, f64)) -> Self {
        Self { target, start: position, position, moved: matches!(target.grip, Grip::Resize(_)) }
    }

    pub fn target(&self) -> Dragged {
        self.target
    }

    pub fn position(&self) -> (f64, f64) {
        self.position
    }

    /// False while it may still be a tap.
    pub fn has_moved(&self) -> bool {
        self.moved
    }

    /// Returns how far that is from the start.
    pub fn move_to(&mut self, position: (f64, f64)) -> (i32, i32) {
        let (dx, dy) = (position.0 - self.start.0, position.1 - self.start.1);
        self.position = position;
        self.moved |= dx.hypot(dy) > TAP_SLOP;
        (limits::clamp(dx.round() as i32), limits::clamp(dy.round() as i32))
    }

    pub fn resized_sides(&self, task: TaskId) -> Option<Sides> {
        match self.target.grip {
            Grip::Resize(sides) if self.target.task == Some(task) => Some(sides),
            _ => None,
        }
    }

    pub fn resizes(&self, task: TaskId) -> bool {
        self.resized_sides(task).is_some()
    }
}
