//! Moving, resizing and pressing the things that the compositor handles itself.

use super::touch::Grip;
use crate::wm::layout::{MIN_TASK_SIDE, gravity, reachable};
use crate::wm::tree::WindowManager;
use crate::wm::values::{DisplayId, Point, Rect, Sides, Size, TaskId, WindowId, WindowingMode, limits};

/// How far a press may wander and still be a tap.
const TAP_SLOP: f64 = 8.0;

pub(in crate::wm) struct Drag {
    window: WindowId,
    task: Option<TaskId>,
    display: DisplayId,
    grip: Grip,
    start: (f64, f64),
    position: (f64, f64),
    start_bounds: Rect,
    moved: bool,
}

impl Drag {
    pub fn resized_sides(&self, task: TaskId) -> Option<Sides> {
        match self.grip {
            Grip::Resize(sides) if self.task == Some(task) => Some(sides),
            _ => None,
        }
    }

    pub fn resizes(&self, task: TaskId) -> bool {
        self.resized_sides(task).is_some()
    }
}

impl WindowManager {
    /// Starts a drag from `position`, as a client asks with xdg-shell's move and resize. False if the
    /// window cannot be dragged that way, or another drag is under way.
    pub fn begin_drag(&mut self, id: WindowId, grip: Grip, position: (f64, f64)) -> bool {
        let Some(window) = self.window(id).filter(|window| window.visible && self.drag.is_none()) else { return false };
        let (task, mode) = (self.task_of(window), self.mode_of(&self.tokens[window.token]));
        let possible = match grip {
            Grip::Divider => true,
            Grip::Pinned => mode == WindowingMode::Pinned,
            Grip::Resize(_) => mode == WindowingMode::Freeform && !window.layout.tiled && window.matches_parent(),
            _ => mode == WindowingMode::Freeform,
        };
        if possible {
            self.drag = Some(Drag {
                window: id,
                task: task.map(|task| task.id),
                display: self.display_of(window),
                grip,
                start: position,
                position,
                start_bounds: task.map(|task| self.floating_bounds(task)).unwrap_or_default(),
                moved: matches!(grip, Grip::Resize(_)),
            });
            self.mark_dirty(id);
        }
        possible
    }

    /// The press that started the drag is now at `position`, on the same display.
    pub fn drag_to(&mut self, position: (f64, f64)) {
        let Some(drag) = &mut self.drag else { return };
        let (dx, dy) = (position.0 - drag.start.0, position.1 - drag.start.1);
        drag.position = position;
        drag.moved |= dx.hypot(dy) > TAP_SLOP;
        let (dx, dy) = (limits::clamp(dx.round() as i32), limits::clamp(dy.round() as i32));
        let (grip, start, task, moved) = (drag.grip, drag.start_bounds, drag.task, drag.moved);
        let Some(display) = self.displays.get(&drag.display).filter(|_| moved) else { return };
        match (grip, task) {
            (Grip::Divider, _) => self.move_divider(display.id, display.split_share_at(position)),
            (Grip::Move | Grip::Pinned, Some(task)) => {
                let Some(area) = self.task(task).map(|task| self.floating_area(task)) else { return };
                self.float_task(task, |now| reachable(Rect { x: start.x + dx, y: start.y + dy, ..now }, area));
            }
            (Grip::Resize(sides), Some(task)) => {
                let grown = |near: Sides, far: Sides, by: i32| {
                    (i32::from(sides.contains(far)) - i32::from(sides.contains(near))) * by
                };
                let wanted = Size::new(
                    start.width + grown(Sides::LEFT, Sides::RIGHT, dx),
                    start.height + grown(Sides::TOP, Sides::BOTTOM, dy),
                );
                let floor = Size::new(MIN_TASK_SIDE.min(start.width), MIN_TASK_SIDE.min(start.height));
                let resized = gravity::place(
                    gravity::opposite(sides),
                    self.allowed_size(task, wanted, floor),
                    start,
                    Point::default(),
                );
                if self.float_task(task, |_| resized) {
                    self.tasks[task].sized_by_user = true;
                }
            }
            _ => {}
        }
    }

    /// The press that started the drag was released.
    pub fn end_drag(&mut self) {
        let Some(drag) = self.drag.take() else { return };
        self.needs_placement = true;
        let tapped = drag.task.filter(|task| !drag.moved && self.tasks.contains_key(task));
        match (drag.grip, tapped) {
            (Grip::Divider, _) if drag.moved => {
                if let Some(share) = self.display(drag.display).map(|display| display.split_share_at(drag.position)) {
                    // The split may have ended during the drag.
                    let _ = self.set_split_share(drag.display, share);
                }
            }
            (Grip::Pinned, Some(task)) => self.activate_task(task),
            (Grip::Minimize, Some(task)) => self.minimize_task(task),
            (Grip::Maximize, Some(task)) => self.set_maximized(task, !self.tasks[task].maximized),
            (Grip::Close, Some(_)) => self.close_window(drag.window, false),
            _ => {}
        }
    }

    /// Ends the drag where it is, pressing no button.
    pub fn cancel_drag(&mut self) {
        self.needs_placement |= self.drag.take().is_some();
    }

    /// Whether a drag is under way.
    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }
}
