//! Split screen: two tasks and the divider between them.

use crate::wm::admission::AddRequest;
use crate::wm::tree::{Artwork, Display, DisplayRef, NORMAL_BAND, Split, WindowManager};
use crate::wm::values::{DisplayId, Edge, Flags, Insets, LayoutParams, Rect, TaskId, WindowType, WindowingMode};

const DIVIDER_THICKNESS: i32 = 12;
/// A half that is dragged smaller than this share of the display is given up.
const LEAST_SHARE: f64 = 0.1;

impl Display {
    /// The area that is split, and whether the halves are side by side. It ends above the keyboard,
    /// so that the lower half stays usable.
    fn split_area(&self) -> (Rect, bool) {
        let size = self.size();
        let area = self.stable_area();
        let side_by_side = size.width >= size.height;
        let above_keyboard = self.bounds().inset(Insets::on(Edge::Bottom, self.keyboard_height()));
        (if side_by_side { area } else { area.intersection(above_keyboard) }, side_by_side)
    }

    pub(super) fn divider_frame(&self) -> Rect {
        let (area, side_by_side) = self.split_area();
        let share = self.split.as_ref().map_or(0.5, |split| split.share);
        let at = |length: i32| (f64::from(length) * share) as i32 - DIVIDER_THICKNESS / 2;
        if side_by_side {
            Rect { x: area.x + at(area.width), width: DIVIDER_THICKNESS, ..area }
        } else {
            Rect { y: area.y + at(area.height), height: DIVIDER_THICKNESS, ..area }
        }
    }

    /// A half reaches the display's edges; its windows fit the bars as they would on all of it.
    pub(super) fn split_half(&self, primary: bool) -> Rect {
        let (divider, all) = (self.divider_frame(), self.bounds());
        match (self.split_area().1, primary) {
            (true, true) => Rect::from_edges(0, 0, divider.x, all.height),
            (true, false) => Rect::from_edges(divider.right(), 0, all.width, all.height),
            (false, true) => Rect::from_edges(0, 0, all.width, divider.y),
            (false, false) => Rect::from_edges(0, divider.bottom(), all.width, all.height),
        }
    }

    pub(in crate::wm) fn split_share_at(&self, (x, y): (f64, f64)) -> f64 {
        match self.split_area() {
            (area, true) => (x - f64::from(area.x)) / f64::from(area.width.max(1)),
            (area, false) => (y - f64::from(area.y)) / f64::from(area.height.max(1)),
        }
    }
}

impl WindowManager {
    /// Gives the primary half this share of the display. Near either end the split is over, and
    /// the larger half takes the display.
    pub fn set_split_share(&mut self, display: DisplayId, share: f64) -> Result<(), &'static str> {
        let split =
            self.display(display).and_then(|display| display.split.as_ref()).ok_or("the screen is not split")?;
        if (LEAST_SHARE..=1.0 - LEAST_SHARE).contains(&share) {
            self.move_divider(display, share);
        } else {
            let winner = if share > 0.5 { split.primary } else { split.secondary };
            self.leave_split(winner);
            self.raise_task(winner);
        }
        Ok(())
    }

    pub(in crate::wm) fn move_divider(&mut self, display: DisplayId, share: f64) {
        let Some(split) = self.displays.get_mut(&display).and_then(|display| display.split.as_mut()) else { return };
        split.share = share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        let halves = [split.primary, split.secondary];
        halves.into_iter().for_each(|task| self.task_changed(task));
    }

    /// Puts a task in one half. The other half keeps its task, or gets the most recent other one.
    pub(super) fn enter_split(&mut self, id: TaskId, half: WindowingMode) -> Result<(), &'static str> {
        let display = self.tasks[id].display;
        let primary = half == WindowingMode::SplitPrimary;
        let kept =
            self.displays[display].split.as_ref().map(|split| if primary { split.secondary } else { split.primary });
        let normal = self.displays[display].tasks.range((NORMAL_BAND, i64::MIN)..=(NORMAL_BAND, i64::MAX));
        let recent = normal.rev().map(|(_, task)| *task).find(|task| *task != id);
        let partner = self.split_partner(id).or(kept).or(recent).ok_or("splitting the screen takes two tasks")?;
        self.end_split(display);
        let (first, second) = if primary { (id, partner) } else { (partner, id) };
        self.assign_mode(first, WindowingMode::SplitPrimary);
        self.assign_mode(second, WindowingMode::SplitSecondary);
        let params = LayoutParams { flags: Flags::NOT_FOCUSABLE, ..LayoutParams::new(WindowType::DOCK_DIVIDER) };
        let request = AddRequest { display: DisplayRef::Id(display), ..AddRequest::new(self.system, params) };
        let divider = self.add_artwork(Artwork::Divider, request).ok();
        self.displays[display].split = Some(Split { primary: first, secondary: second, share: 0.5, divider });
        Ok(())
    }

    /// Ends the split if this task is one half of it.
    pub(in crate::wm) fn leave_split(&mut self, id: TaskId) {
        if self.tasks[id].is_split() {
            self.end_split(self.tasks[id].display);
        }
    }

    fn end_split(&mut self, display: DisplayId) {
        let Some(split) = self.displays[display].split.take() else { return };
        if let Some(divider) = split.divider {
            self.drop_window(divider, "the split is over");
        }
        for task in [split.primary, split.secondary] {
            self.assign_mode(task, self.default_mode_on(display));
        }
    }
}
