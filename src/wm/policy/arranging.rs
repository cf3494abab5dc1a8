//! Arranging freeform windows by hand: moving them, snapping them to an edge and taking them to another display.

use std::time::Duration;

use crate::wm::layout::reachable;
use crate::wm::tree::{Display, Task, Window, WindowManager};
use crate::wm::values::{
    DisplayId, Edge, Grip, Point, Rect, Sides, Size, TaskId, WindowId, WindowType, WindowingMode, limits,
};

const DOUBLE_CLICK: Duration = Duration::from_millis(500);
/// How near to an edge a finger or the pointer snaps a window.
const SNAP_REACH: i32 = 4;

fn moves_by_itself(window: &Window) -> bool {
    window.window_type() == WindowType::APPLICATION && !window.matches_parent()
}

impl WindowManager {
    /// Starts to move a freeform window from anywhere in it, or to resize it by the nearest corner. False for any other.
    pub fn grab_window(&mut self, id: WindowId, resizes: bool, position: (f64, f64)) -> bool {
        let Some(window) = self.window(id).map(|window| self.root_of(window)) else { return false };
        let (id, frame) = (window.id, window.layout.frame);
        let across = if (position.0 as i32) < frame.x + frame.width / 2 { Sides::LEFT } else { Sides::RIGHT };
        let down = if (position.1 as i32) < frame.y + frame.height / 2 { Sides::TOP } else { Sides::BOTTOM };
        let has_begun = self.begin_drag(id, if resizes { Grip::Resize(across | down) } else { Grip::Move }, position);
        if has_begun {
            self.dismiss_menus();
            self.activate(id);
        }
        has_begun
    }

    /// Has a freeform task fill the left or the right half of its display, or come loose if it fills the other.
    pub fn snap_task(&mut self, id: TaskId, edge: Edge) {
        let Some(task) = self.task(id).filter(|task| task.mode == WindowingMode::Freeform) else { return };
        let (now, half, unsnapped) = (self.floating_bounds(task), self.half_for(task, edge), task.unsnapped);
        let loose = unsnapped.filter(|_| now.x != half.x && !task.maximized).map(|size| self.first_place(task, size));
        self.float_task(id, |_| loose.unwrap_or(half));
        let task = &mut self.tasks[id];
        (task.unsnapped, task.sized_by_user) = (loose.is_none().then(|| unsnapped.unwrap_or(now.size())), true);
    }

    /// Has a window go along with a drag and drop, with `offset` in it at `position`. Only a freeform one moves, but
    /// the drop passes through any.
    pub fn carry_window(&mut self, id: WindowId, offset: Point, display: DisplayId, position: (f64, f64)) {
        let Some((window, display)) = self.window(id).zip(self.display(display)) else { return };
        let [x, y] = [position.0, position.1].map(|at| limits::clamp(at as i32));
        let pointer = Point::new(display.position.x + x, display.position.y + y);
        let corner = Point::new(pointer.x - limits::clamp(offset.x), pointer.y - limits::clamp(offset.y));
        // Until it has drawn, it has no size to be placed by.
        let task = self.task_of(window).filter(|_| window.is_drawn() && !self.is_locked());
        let size = task.map(|task| (task.id, self.bounds_to_move(window, task, position).size()));
        let carried = Some((id, size.map(|_| corner)));
        if let Some((task, size)) = size.filter(|_| self.carried != carried) {
            self.move_by_hand(id, task, Rect::new(corner.x, corner.y, size.width, size.height), pointer);
        }
        self.carried = carried;
    }

    /// Ends [`Self::carry_window`].
    pub fn put_window_down(&mut self) {
        self.carried = None;
    }

    pub(super) fn is_carried(&self, window: &Window) -> bool {
        self.carried.is_some_and(|(id, _)| self.root_of(window).id == id)
    }

    /// What a border and a shadow go around: a floating window under Lamina's title bar. Others draw their own.
    pub fn outline_of(&self, window: &Window) -> Option<Rect> {
        let floats = self.mode_of(&self.tokens[window.token]) == WindowingMode::Freeform && !window.layout.tiled;
        Some(window.layout.title_bar.filter(|_| floats && !self.is_ghost(window))?.union(window.layout.content))
    }

    /// A task that is maximised or snapped comes loose at its old size, with the same part of it under the pointer.
    pub(super) fn bounds_to_move(&self, window: &Window, task: &Task, (x, y): (f64, f64)) -> Rect {
        if moves_by_itself(window) {
            return window.layout.frame;
        }
        let now = self.task_bounds(task, task.mode);
        let Size { width, height } = task.unsnapped.unwrap_or(self.floating_bounds(task).size());
        let shift =
            |along: f64, old: i32, new: i32| (along.max(0.0) * f64::from(old - new) / f64::from(old.max(1))) as i32;
        let (dx, dy) = (shift(x - f64::from(now.x), now.width, width), shift(y - f64::from(now.y), now.height, height));
        Rect { width, height, ..now.translated(dx, dy) }
    }

    /// `wanted` and `pointer` are among the displays.
    pub(super) fn move_by_hand(&mut self, window: WindowId, task: TaskId, wanted: Rect, pointer: Point) {
        let is_freeform = self.task(task).is_some_and(|task| task.mode == WindowingMode::Freeform);
        let Some(is_alone) = self.window(window).filter(|_| is_freeform).map(moves_by_itself) else { return };
        let reached = self.display_at(pointer).map(|display| display.id);
        if let Some(display) = reached.filter(|display| !is_alone && *display != self.tasks[task].display) {
            // A task that may not go there stays at the edge of its own.
            let _ = self.move_task_to_display(task, display);
        }
        let display = &self.displays[self.tasks[task].display];
        let wanted = wanted.translated(-display.position.x, -display.position.y);
        if is_alone {
            let (place, corner) =
                (reachable(wanted, display.area_under_title_bar()), self.windows[window].layout.container);
            self.windows[window].moved_to = Some(Point::new(place.x - corner.x, place.y - corner.y));
            return self.mark_dirty(window);
        }
        let (edge, area) = (self.snapping_edge(display, pointer), self.floating_area(&self.tasks[task]));
        let snapped = edge.filter(|edge| *edge != Edge::Top).map(|edge| self.half_for(&self.tasks[task], edge));
        let was_snapped = self.tasks[task].unsnapped.is_some() || self.tasks[task].maximized;
        let loose = |now: Rect| if was_snapped { wanted } else { Rect { x: wanted.x, y: wanted.y, ..now } };
        if edge.is_none() && !was_snapped && self.slide_task(task, |now| reachable(loose(now), area)) {
            return;
        }
        self.float_task(task, |now| snapped.unwrap_or(reachable(loose(now), area)));
        let task = &mut self.tasks[task];
        (task.unsnapped, task.maximized) = (snapped.map(|_| wanted.size()), edge == Some(Edge::Top));
        task.sized_by_user |= edge.is_some();
    }

    fn display_at(&self, point: Point) -> Option<&Display> {
        self.displays().find(|it| it.hosts_user() && self.takes_input(it) && it.frame().contains(point))
    }

    /// Where another display adjoins, the window is on its way there.
    fn snapping_edge(&self, display: &Display, pointer: Point) -> Option<Edge> {
        let beyond = [(Edge::Left, -SNAP_REACH, 0), (Edge::Right, SNAP_REACH, 0), (Edge::Top, 0, -SNAP_REACH)];
        let is_nowhere = |point| !display.frame().contains(point) && self.display_at(point).is_none();
        let edge = beyond.into_iter().find(|(_, dx, dy)| is_nowhere(Point::new(pointer.x + dx, pointer.y + dy)));
        edge.map(|(edge, ..)| edge).filter(|_| display.frame().contains(pointer))
    }

    /// The second of two maximises the task, or restores it.
    pub(super) fn click_title(&mut self, window: WindowId, task: TaskId) {
        let is_second = self
            .title_click
            .take()
            .is_some_and(|(first, at)| first == window && self.now <= at.saturating_add(DOUBLE_CLICK));
        if !is_second {
            self.title_click = Some((window, self.now));
        } else if self.window(window).is_some_and(|window| !moves_by_itself(window)) {
            self.set_maximized(task, !self.tasks[task].maximized);
        }
    }
}
