//! Moving, resizing and pressing the things that the compositor handles itself.

use crate::wm::layout::{MIN_TASK_SIDE, gravity, reachable};
use crate::wm::tree::{Drag, Dragged, WindowManager};
use crate::wm::values::{Grip, Point, Rect, Sides, Size, WindowId, WindowingMode, limits};

impl WindowManager {
    /// Starts a drag from `position`, as a client asks with xdg-shell's move and resize. False if the
    /// window cannot be dragged that way, or another drag is under way.
    pub fn begin_drag(&mut self, id: WindowId, grip: Grip, position: (f64, f64)) -> bool {
        let Some(window) = self.window(id).filter(|window| window.visible && self.drag.is_none()) else { return false };
        let (task, mode) = (self.task_of(window), self.mode_of(&self.tokens[window.token]));
        let possible = match grip {
            Grip::Divider => true,
            Grip::Close if self.has_close_bar(window) => true,
            Grip::Pinned => mode == WindowingMode::Pinned,
            Grip::Resize(_) => mode == WindowingMode::Freeform && !window.layout.tiled && window.matches_parent(),
            _ => mode == WindowingMode::Freeform,
        };
        if possible {
            let bounds = task.map(|task| match mode {
                WindowingMode::Pinned => self.task_bounds(task, mode),
                _ if grip == Grip::Move => self.bounds_to_move(window, task, position),
                _ => self.floating_bounds(task),
            });
            let bounds = bounds.unwrap_or_default();
            let (task, display) = (task.map(|task| task.id), self.display_of(window));
            self.drag = Some(Drag::new(Dragged { window: id, task, display, grip, bounds }, position));
            self.mark_dirty(id);
        }
        possible
    }

    /// The press that started the drag is now at `position`, on the same display.
    pub fn drag_to(&mut self, position: (f64, f64)) {
        let Some(drag) = &mut self.drag else { return };
        let (dx, dy) = drag.move_to(position);
        let Dragged { window, task, display, grip, bounds: start } = drag.target();
        let Some(display) = self.displays.get(&display).filter(|_| drag.has_moved()) else { return };
        match (grip, task) {
            (Grip::Divider, _) => self.move_divider(display.id, display.split_share_at(position)),
            (Grip::Move, Some(task)) => {
                let origin = display.position;
                let pointer = Point::new(limits::clamp(position.0 as i32), limits::clamp(position.1 as i32));
                let pointer = Point::new(origin.x + pointer.x, origin.y + pointer.y);
                self.move_by_hand(window, task, start.translated(origin.x + dx, origin.y + dy), pointer);
            }
            (Grip::Pinned, Some(task)) => {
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
        let Dragged { window, task, display, grip, .. } = drag.target();
        let tapped = task.filter(|task| !drag.has_moved() && self.tasks.contains_key(task));
        match (grip, tapped) {
            (Grip::Divider, _) if drag.has_moved() => {
                if let Some(share) = self.display(display).map(|display| display.split_share_at(drag.position())) {
                    // The split may have ended during the drag.
                    let _ = self.set_split_share(display, share);
                }
            }
            (Grip::Pinned, Some(task)) => self.activate_task(task),
            (Grip::Minimize, Some(task)) => self.minimize_task(task),
            (Grip::Maximize, Some(task)) => self.set_maximized(task, !self.tasks[task].maximized),
            (Grip::Move, Some(task)) => self.click_title(window, task),
            (Grip::Close, Some(_)) => self.close_window(window, false),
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
