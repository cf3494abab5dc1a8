//! Displays coming, going and being set up.

use super::manager::WindowManager;
use super::nodes::{Display, DisplayKind, DisplaySpec, PLACEHOLDER_NAME, Positioning};
use crate::wm::values::{DisplayId, DisplayRole, DisplayTraits, Edge, Event, Insets, Point, WindowType, limits};

const GONE: &str = "its display was removed";

impl WindowManager {
    /// Adds an output. The first one takes the placeholder's place, id and windows.
    pub fn add_display(&mut self, spec: DisplaySpec) -> DisplayId {
        self.add_display_with(spec, DisplayTraits::default())
    }

    /// As [`Self::add_display`], for an output that has its role from the start.
    pub fn add_display_with(&mut self, spec: DisplaySpec, traits: DisplayTraits) -> DisplayId {
        let seniority = self.next_sequence();
        self.connect_display(spec, traits, seniority)
    }

    pub(in crate::wm) fn connect_display(
        &mut self,
        spec: DisplaySpec,
        traits: DisplayTraits,
        seniority: i64,
    ) -> DisplayId {
        let names = || [&spec.name].into_iter().chain(&traits.alias);
        let awaited = self.displays().find(|it| it.is_awaited() && names().any(|name| it.answers_to(name)));
        let source = traits.mirror.as_ref().and_then(|name| self.display_named(name)).filter(|it| it.is_physical());
        let is_for_user = traits.role == DisplayRole::General && source.is_none();
        let vacant = awaited.or(Some(self.default_display()).filter(|it| is_for_user && !it.is_physical()));
        let id = vacant.map(|it| it.id).unwrap_or_else(|| self.insert_display(DisplayKind::Physical, spec.clone()));
        let display = &mut self.displays[id];
        (display.kind, display.user_rotation, display.seniority) = (DisplayKind::Physical, spec.rotation, seniority);
        self.configure_display_with(id, spec, traits);
        id
    }

    /// Changes a display's set-up. A new upright rotation also replaces the user's.
    pub fn configure_display(&mut self, id: DisplayId, spec: DisplaySpec) {
        let Some(traits) = self.display(id).map(|display| display.traits.clone()) else { return };
        self.configure_display_with(id, spec, traits);
    }

    /// As [`Self::configure_display`], with new traits too. Only an output takes those.
    pub fn configure_display_with(&mut self, id: DisplayId, spec: DisplaySpec, traits: DisplayTraits) {
        let Some(display) = self.displays.get_mut(&id) else { return };
        if display.is_physical() {
            display.traits = traits;
        }
        let spec = within_limits(spec);
        if spec.rotation != display.spec.rotation {
            display.user_rotation = spec.rotation;
        }
        display.spec = spec;
        if display.spec.default && display.hosts_user() {
            self.make_default(id);
        }
        self.display_changed(id);
        self.on_displays_changed();
    }

    /// Removes a display. Its tasks move to the default one until it returns, unless it was private; its other
    /// windows go. A dedicated display, and the user's last, leave a placeholder that keeps everything.
    pub fn remove_display(&mut self, id: DisplayId) {
        match self.display(id).map(|display| display.kind) {
            Some(DisplayKind::Physical) => self.on_output_leaving(id),
            Some(DisplayKind::Virtual { .. }) => return self.on_virtual_display_ended(id),
            Some(DisplayKind::Placeholder) | None => return,
        }
        let display = &mut self.displays[id];
        (display.kind, display.forced_off, display.traits.mirror) = (DisplayKind::Placeholder, false, None);
        if !display.is_dedicated() {
            (display.spec.name, display.traits.alias) = (PLACEHOLDER_NAME.to_owned(), None);
        }
        self.display_changed(id);
        self.on_displays_changed();
    }

    /// Takes a display that is not the default out of the tree, with all that is still on it.
    pub(in crate::wm) fn delete_display(&mut self, id: DisplayId) {
        for token in self.displays[id].tokens.clone().into_values() {
            self.drop_token(token, GONE);
        }
        for task in self.displays[id].tasks.clone().into_values() {
            self.finish_task(task, GONE);
        }
        for window in std::mem::take(&mut self.displays[id].shown) {
            let elsewhere = self.displays().any(|display| display.shown.contains(&window));
            self.windows.entry(window).and_modify(|window| window.visible = elsewhere);
            self.events.push(Event::WindowChanged(window));
        }
        // Finished activities linger until their owners let go of them.
        let default = self.default_display;
        self.tokens.values_mut().filter(|token| token.display == id).for_each(|token| token.display = default);
        self.chosen_display.take_if(|chosen| *chosen == id);
        self.displays.remove(&id);
        self.display_order.retain(|other| *other != id);
        self.events.push(Event::DisplayRemoved(id));
        self.arrange_displays();
        self.needs_placement = true;
    }

    /// Clients can no longer reach this display by the wl_output that they knew. Layer and lock surfaces belong to
    /// one, and their clients expect to start over on the next.
    pub fn close_output_windows(&mut self, id: DisplayId) {
        let tokens = self.display(id).into_iter().flat_map(|display| display.tokens.values());
        let windows = tokens.flat_map(|token| self.tokens[*token].windows.values().copied());
        let tied_to_output: Vec<_> = windows
            .filter(|id| {
                let window = &self.windows[*id];
                matches!(window.positioning, Positioning::Anchored(_))
                    || (window.is_inferred() && window.window_type() == WindowType::KEYGUARD)
            })
            .collect();
        tied_to_output.into_iter().for_each(|window| self.drop_window(window, GONE));
    }

    pub(in crate::wm) fn insert_display(&mut self, kind: DisplayKind, spec: DisplaySpec) -> DisplayId {
        let id = self.displays.next_id();
        let seniority = self.next_sequence();
        self.displays.insert(id, Display { seniority, ..Display::new(id, kind, within_limits(spec)) });
        self.display_order.push(id);
        id
    }

    pub(in crate::wm) fn make_default(&mut self, id: DisplayId) {
        let old = std::mem::replace(&mut self.default_display, id);
        if old != id {
            self.displays[old].is_default = false;
            self.displays[id].is_default = true;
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
        self.display_order.sort_by_key(|id| (self.displays[*id].is_awaited(), self.displays[*id].seniority));
        let present = self.displays().filter(|display| !display.is_awaited());
        let fixed = present.filter_map(|display| Some(display.spec.position?.x + display.size().width));
        let mut right = fixed.max().unwrap_or(0);
        let mut order = self.display_order.clone();
        order.sort_by_key(|id| (self.displays[*id].is_awaited(), self.displays[*id].is_virtual()));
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

fn within_limits(mut spec: DisplaySpec) -> DisplaySpec {
    spec.scale = if spec.scale.is_nan() { 1.0 } else { spec.scale.clamp(0.25, 8.0) };
    spec.position = spec.position.map(|at| Point::new(limits::clamp(at.x), limits::clamp(at.y)));
    let [left, top, right, bottom] = [Edge::Left, Edge::Top, Edge::Right, Edge::Bottom]
        .map(|edge| spec.cutout.get(edge).clamp(0, limits::COORDINATE));
    spec.cutout = Insets { left, top, right, bottom };
    spec
}
