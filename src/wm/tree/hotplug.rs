//! Displays coming, going and being set up.

use super::manager::WindowManager;
use super::nodes::{Display, DisplayKind, DisplaySpec, PLACEHOLDER_NAME, Positioning};
use crate::wm::values::{DisplayId, Edge, Event, Insets, Point, WindowType, limits};

const GONE: &str = "its display was removed";

impl WindowManager {
    /// Adds an output. The first one takes the placeholder's place, id and windows.
    pub fn add_display(&mut self, spec: DisplaySpec) -> DisplayId {
        let id = if self.default_display().kind == DisplayKind::Placeholder {
            let display = &mut self.displays[self.default_display];
            (display.kind, display.user_rotation) = (DisplayKind::Physical, spec.rotation);
            display.id
        } else {
            self.insert_display(DisplayKind::Physical, spec.clone())
        };
        self.configure_display(id, spec);
        self.return_tasks_to(id);
        id
    }

    /// Changes a display's set-up. A new upright rotation also replaces the user's.
    pub fn configure_display(&mut self, id: DisplayId, mut spec: DisplaySpec) {
        let Some(display) = self.displays.get_mut(&id) else { return };
        spec.scale = if spec.scale.is_nan() { 1.0 } else { spec.scale.clamp(0.25, 8.0) };
        spec.position = spec.position.map(|at| Point::new(limits::clamp(at.x), limits::clamp(at.y)));
        let [left, top, right, bottom] = [Edge::Left, Edge::Top, Edge::Right, Edge::Bottom]
            .map(|edge| spec.cutout.get(edge).clamp(0, limits::COORDINATE));
        spec.cutout = Insets { left, top, right, bottom };
        if spec.rotation != display.spec.rotation {
            display.user_rotation = spec.rotation;
        }
        display.spec = spec;
        if display.spec.default && display.is_physical() {
            self.make_default(id);
        }
        self.display_changed(id);
    }

    /// Removes a display. Its tasks move to the default one, unless it was private; its other windows
    /// go. The last output leaves a placeholder that keeps its tasks.
    pub fn remove_display(&mut self, id: DisplayId) {
        let Some(display) = self.display(id).filter(|display| display.kind != DisplayKind::Placeholder) else { return };
        let (private, was_default) = (display.is_private(), display.is_default);
        if was_default {
            let successor = self.displays().find(|other| other.id != id && other.is_physical()).map(|other| other.id);
            match successor {
                Some(successor) => self.make_default(successor),
                None => return self.leave_placeholder(id),
            }
        }
        for token in self.displays[id].tokens.clone().into_values() {
            self.drop_token(token, GONE);
        }
        let keeps_home = was_default && !self.has_home(self.default_display);
        for task in self.displays[id].tasks.clone().into_values() {
            if private || (self.tasks[task].is_home && !keeps_home) {
                self.finish_task(task, GONE);
            } else {
                self.transfer_task(task, self.default_display);
            }
        }
        for window in std::mem::take(&mut self.displays[id].shown) {
            let elsewhere = self.displays().any(|display| display.shown.contains(&window));
            self.windows.entry(window).and_modify(|window| window.visible = elsewhere);
            self.events.push(Event::WindowChanged(window));
        }
        // Finished activities linger until their owners let go of them.
        let default = self.default_display;
        self.tokens.values_mut().filter(|token| token.display == id).for_each(|token| token.display = default);
        if self.focused_display == id {
            self.focused_display = default;
        }
        self.displays.remove(&id);
        self.display_order.retain(|other| *other != id);
        self.events.push(Event::DisplayRemoved(id));
        self.arrange_displays();
        self.needs_placement = true;
    }

    fn leave_placeholder(&mut self, id: DisplayId) {
        let tokens = self.displays[id].tokens.values();
        let windows = tokens.flat_map(|token| self.tokens[*token].windows.values().copied());
        // Layer and lock surfaces belong to a wl_output, and their clients expect to start over on the next.
        let tied_to_output: Vec<_> = windows
            .filter(|id| {
                let window = &self.windows[*id];
                matches!(window.positioning, Positioning::Anchored(_))
                    || (window.is_inferred() && window.window_type() == WindowType::KEYGUARD)
            })
            .collect();
        tied_to_output.into_iter().for_each(|window| self.drop_window(window, GONE));
        let display = &mut self.displays[id];
        display.kind = DisplayKind::Placeholder;
        display.spec.name = PLACEHOLDER_NAME.to_owned();
        display.forced_off = false;
        self.display_changed(id);
    }

    pub(in crate::wm) fn insert_display(&mut self, kind: DisplayKind, spec: DisplaySpec) -> DisplayId {
        let id = self.displays.next_id();
        self.displays.insert(id, Display::new(id, kind, spec));
        self.display_order.push(id);
        id
    }

    pub(in crate::wm) fn make_default(&mut self, id: DisplayId) {
        let old = std::mem::replace(&mut self.default_display, id);
        if old != id {
            self.displays[old].is_default = false;
            self.displays[id].is_default = true;
            if self.focused_display == old {
                self.focused_display = id;
            }
            self.events.extend([Event::DisplayChanged(old), Event::DisplayChanged(id)]);
            self.on_default_display_changed();
        }
    }

    pub(in crate::wm) fn display_changed(&mut self, id: DisplayId) {
        self.displays[id].revision += 1;
        self.events.push(Event::DisplayChanged(id));
        self.arrange_displays();
        self.needs_placement = true;
    }

    /// Puts the displays that have no position of their own in a row, outputs first.
    fn arrange_displays(&mut self) {
        let fixed = self.displays().filter_map(|display| Some(display.spec.position?.x + display.size().width));
        let mut right = fixed.max().unwrap_or(0);
        let mut order = self.display_order.clone();
        order.sort_by_key(|id| self.displays[*id].is_virtual());
        for id in order {
            let display = &mut self.displays[id];
            let position = display.spec.position.unwrap_or(Point::new(right, 0));
            if display.spec.position.is_none() {
                right = right.saturating_add(display.size().width);
            }
            if std::mem::replace(&mut display.position, position) != position {
                self.events.push(Event::DisplayChanged(id));
            }
        }
    }
}
