//! The bounds that freeform and pinned tasks float in.

use super::gravity;
use crate::wm::tree::{Display, Origin, Task, WindowManager};
use crate::wm::values::{
    DisplayId, Edge, Gravity, Insets, Point, Rect, Size, TITLE_BAR_HEIGHT, TaskId, WindowId, WindowType, WindowingMode,
    limits,
};

/// The least that the user can shrink a task to, and how much of it always stays on the display.
pub(in crate::wm) const MIN_TASK_SIDE: i32 = 96;
const CASCADE_STEP: i32 = 32;
/// How many places are tried, and how many windows are kept clear of.
const MAX_CASCADE: i32 = 16;
const PINNED_MARGIN: i32 = 16;

impl Display {
    /// The space between the bars, less what a title bar needs.
    pub(in crate::wm) fn area_under_title_bar(&self) -> Rect {
        self.stable_area().inset(Insets::on(Edge::Top, TITLE_BAR_HEIGHT))
    }
}

impl WindowManager {
    /// Moves a freeform or pinned task.
    pub fn move_task(&mut self, id: TaskId, to: Point) {
        self.float_task(id, |bounds| Rect { x: limits::clamp(to.x), y: limits::clamp(to.y), ..bounds });
    }

    /// Resizes a freeform or pinned task.
    pub fn resize_task(&mut self, id: TaskId, size: Size) {
        let Size { width, height } = self.allowed_size(id, size, Size::new(MIN_TASK_SIDE, MIN_TASK_SIDE));
        if self.float_task(id, |bounds| Rect { width, height, ..bounds }) {
            self.tasks[id].sized_by_user = true;
        }
    }

    /// The size nearest to `wanted` that is at least `floor` and that a freeform task's client accepts.
    /// A pinned one is scaled to fit instead.
    pub(in crate::wm) fn allowed_size(&self, id: TaskId, wanted: Size, floor: Size) -> Size {
        let main =
            self.task(id).filter(|task| task.mode == WindowingMode::Freeform).and_then(|task| self.main_window(task));
        let (least, most) = main.map(|window| window.size_limits).unwrap_or_default();
        let side = |wanted: i32, floor: i32, least: i32, most: i32| {
            wanted.max(floor).max(least).min(if most > 0 { most } else { limits::COORDINATE })
        };
        Size::new(
            side(wanted.width, floor.width, least.width, most.width),
            side(wanted.height, floor.height, least.height, most.height),
        )
    }

    /// Changes a floating task's bounds; false if it does not float.
    pub(in crate::wm) fn float_task(&mut self, id: TaskId, change: impl FnOnce(Rect) -> Rect) -> bool {
        let Some(bounds) = self.task(id).filter(|task| task.floats()).map(|task| self.floating_bounds(task)) else {
            return false;
        };
        let task = &mut self.tasks[id];
        (task.floating, task.maximized, task.unsnapped) = (Some(change(bounds)), false, None);
        self.task_changed(id);
        true
    }

    /// Where a task floats, or would.
    pub(in crate::wm) fn floating_bounds(&self, task: &Task) -> Rect {
        let area = self.displays[task.display].stable_area();
        if task.mode != WindowingMode::Pinned {
            let default_size = Size::new(area.width * 2 / 3, area.height * 2 / 3);
            return task.floating.unwrap_or_else(|| self.first_place(task, default_size));
        }
        let width = (area.width.min(area.height) / 2).max(MIN_TASK_SIDE);
        let corner = Rect::new(area.right(), area.bottom(), width, width * 9 / 16);
        gravity::slide_into(task.floating.unwrap_or(corner), pinned_room(area), Gravity::default())
    }

    /// Where a pinned task is seen. It returns to its place when the keyboard goes.
    pub(super) fn pinned_bounds(&self, task: &Task) -> Rect {
        self.displays[task.display].lift_over_keyboard(self.floating_bounds(task), PINNED_MARGIN)
    }

    /// Centred, and stepped away from the task below so that both can be seen. Failing that, where no other begins.
    pub(in crate::wm) fn first_place(&self, task: &Task, size: Size) -> Rect {
        let display = &self.displays[task.display];
        let area = display.area_under_title_bar();
        let centred = gravity::place(Gravity::CENTER, size, area, Point::default());
        let below = display.tasks.range(..task.rank).next_back().and_then(|(_, id)| self.tasks[*id].floating);
        let stepped = below.map(|below| Rect { x: below.x + CASCADE_STEP, y: below.y + CASCADE_STEP, ..centred });
        let from_corner = (0..MAX_CASCADE).map(|step| Rect {
            x: area.x + step * CASCADE_STEP,
            y: area.y + step * CASCADE_STEP,
            ..centred
        });
        let others = display.tasks.values().rev().filter(|id| **id != task.id).take(MAX_CASCADE as usize);
        let taken: Vec<_> = others.filter_map(|id| self.tasks[*id].floating).collect();
        let is_free = |place: &Rect| {
            taken.iter().all(|it| (it.x - place.x).abs().max((it.y - place.y).abs()) >= CASCADE_STEP / 2)
        };
        let mut places = stepped.into_iter().chain([centred]).chain(from_corner).filter(|place| area.covers(*place));
        let place = places.find(is_free).unwrap_or(centred);
        Rect { x: place.x.max(area.x), y: place.y.max(area.y), ..place }
    }

    /// In freeform an ordinary client has the last word on its size.
    pub(super) fn fit_task_to_content(&mut self, id: WindowId) {
        let window = &self.windows[id];
        let Some(task) = self.task_of(window).filter(|task| task.mode == WindowingMode::Freeform) else { return };
        let is_main = window.window_type() == WindowType::BASE_APPLICATION;
        let current = window.answers == window.layout.offered && !window.layout.tiled;
        let dragged = self.drag.as_ref().is_some_and(|drag| drag.resizes(task.id));
        let Some(size) = window.measured.filter(|size| is_main && current && !dragged && !size.is_empty()) else {
            return;
        };
        let id = task.id;
        match task.floating {
            Some(bounds) => self.tasks[id].floating = Some(Rect { width: size.width, height: size.height, ..bounds }),
            None => self.fit_on_display(id, self.first_place(task, size)),
        }
    }

    /// Floats a task as near to `bounds` as leaves all of it between the bars, if its client will be that small.
    fn fit_on_display(&mut self, id: TaskId, bounds: Rect) {
        let area = self.floating_area(&self.tasks[id]);
        let wanted = Size::new(bounds.width.min(area.width), bounds.height.min(area.height));
        let size = if wanted == bounds.size() { wanted } else { self.allowed_size(id, wanted, Size::new(1, 1)) };
        let x = bounds.x.min(area.right() - size.width).max(area.x);
        let y = bounds.y.min(area.bottom() - size.height).max(area.y);
        let task = &mut self.tasks[id];
        task.floating = Some(Rect::new(x, y, size.width, size.height));
        task.sized_by_user |= size != bounds.size();
    }

    /// The half of its display that a task fills when it is snapped to this edge.
    pub(in crate::wm) fn half_for(&self, task: &Task, edge: Edge) -> Rect {
        let area = self.floating_area(task);
        let half = self.allowed_size(task.id, Size::new(area.width / 2, area.height), Size::default());
        Rect::new(if edge == Edge::Right { area.right() - half.width } else { area.x }, area.y, half.width, half.height)
    }

    /// After a display has changed, a freeform task that was snapped or all within `old_area` is so again, any other
    /// can still be reached, and a pinned one has its corner.
    pub(super) fn keep_tasks_reachable(&mut self, display: DisplayId, old_area: Option<Rect>) {
        for id in self.displays[display].tasks.values().copied().collect::<Vec<_>>() {
            let task = &self.tasks[id];
            let (Some(bounds), area) = (task.floating, self.floating_area(task)) else { continue };
            self.tasks[id].floating = Some(match old_area {
                Some(old) if task.mode == WindowingMode::Pinned => {
                    in_same_corner(bounds, pinned_room(old), pinned_room(area))
                }
                Some(old) if task.unsnapped.is_some() => {
                    self.half_for(task, if bounds.x > old.x { Edge::Right } else { Edge::Left })
                }
                Some(old) if old.covers(bounds) && !area.is_empty() => {
                    self.fit_on_display(id, bounds);
                    continue;
                }
                _ => reachable(bounds, area),
            });
        }
    }

    /// The space between the bars, less what a task's title bar needs.
    pub(in crate::wm) fn floating_area(&self, task: &Task) -> Rect {
        let titled = task.mode == WindowingMode::Freeform && self.main_window(task).is_some_and(|w| w.wants_title_bar);
        self.displays[task.display]
            .stable_area()
            .inset(Insets::on(Edge::Top, if titled { TITLE_BAR_HEIGHT } else { 0 }))
    }

    /// Fixes the place of each new freeform task whose client takes the size that it is given.
    /// It would otherwise follow whichever task is below it.
    pub(super) fn settle_floating_tasks(&mut self) {
        for id in &self.dirty {
            let window = &self.windows[*id];
            let unplaced = |task: &&Task| task.mode == WindowingMode::Freeform && task.floating.is_none();
            if let Some(task) = self.task_of(window).filter(unplaced).filter(|_| window.origin == Origin::Native) {
                let (task, bounds) = (task.id, self.floating_bounds(task));
                self.tasks[task].floating = Some(bounds);
            }
        }
    }
}

/// `bounds`, moved as little as leaves its top edge and some of its width in `area`.
pub(in crate::wm) fn reachable(bounds: Rect, area: Rect) -> Rect {
    let x = bounds.x.min(area.right() - MIN_TASK_SIDE).max(area.x + MIN_TASK_SIDE.min(bounds.width) - bounds.width);
    Rect { x, y: bounds.y.min(area.bottom() - TITLE_BAR_HEIGHT).max(area.y), ..bounds }
}

fn pinned_room(area: Rect) -> Rect {
    area.inset(Insets { left: PINNED_MARGIN, top: PINNED_MARGIN, right: PINNED_MARGIN, bottom: PINNED_MARGIN })
}

/// `bounds`, as far from the same two edges of `new` as it was from the nearest of `old`, and still nearest to those.
fn in_same_corner(bounds: Rect, old: Rect, new: Rect) -> Rect {
    let seen = gravity::slide_into(bounds, old, Gravity::default());
    let along = |(before, after): (i32, i32), start: i32, slack: i32| {
        let half = (slack - 1).max(0) / 2;
        if before < after { start + before.min(half) } else { start + slack - after.min(half) }
    };
    Rect {
        x: along((seen.x - old.x, old.right() - seen.right()), new.x, new.width - bounds.width),
        y: along((seen.y - old.y, old.bottom() - seen.bottom()), new.y, new.height - bounds.height),
        ..bounds
    }
}
