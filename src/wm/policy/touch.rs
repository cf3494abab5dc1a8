//! Where a touch or a click goes.

use std::time::Duration;

use crate::wm::admission::MAX_OBSCURING_ALPHA;
use crate::wm::tree::{APPLICATION_LAYER, Artwork, Layout, Origin, Window, WindowManager};
use crate::wm::values::{
    BlockedTouchReport, DisplayId, Event, Flags, Grip, Hit, Permissions, Point, Press, SessionId, Sides,
    TITLE_BAR_HEIGHT, WindowId, WindowType, WindowingMode,
};

/// How far outside a decorated window its edges can be grabbed.
const RESIZE_BORDER: i32 = 8;

/// What only the clients' surfaces can tell of a window. Positions are in its content.
pub trait Surfaces {
    /// Whether they take input there.
    fn accepts(&self, window: &Window, position: (f64, f64)) -> bool;

    /// Whether they hide all that lies beneath a fingertip there. `None` if only a GPU could tell.
    fn is_opaque(&self, window: &Window, position: (f64, f64)) -> Option<bool>;
}

/// Surfaces of which only the input regions are known.
struct InputRegions<'a>(&'a dyn Fn(&Window, (f64, f64)) -> bool);

impl Surfaces for InputRegions<'_> {
    fn accepts(&self, window: &Window, position: (f64, f64)) -> bool {
        self.0(window, position)
    }

    fn is_opaque(&self, _: &Window, _: (f64, f64)) -> Option<bool> {
        Some(false)
    }
}

fn pixel_at((x, y): (f64, f64)) -> Point {
    Point::new(x.floor() as i32, y.floor() as i32)
}

fn grip_at(window: &Window, only_closes: bool, point: Point) -> Option<Grip> {
    let bar = window.layout.title_bar?;
    if only_closes {
        // Half as much again as the button that is drawn, as fingers fall short.
        let is_on_button = bar.right().saturating_sub(point.x) <= bar.height * 3 / 2;
        return bar.contains(point).then_some(if is_on_button { Grip::Close } else { Grip::Move });
    }
    if bar.contains(point) {
        let buttons = [Grip::Close, Grip::Maximize, Grip::Minimize];
        return Some(*buttons.get(((bar.right() - 1 - point.x) / TITLE_BAR_HEIGHT) as usize).unwrap_or(&Grip::Move));
    }
    let outline = bar.union(window.layout.content);
    let mut sides = Sides::empty();
    sides.set(Sides::LEFT, point.x < outline.x);
    sides.set(Sides::TOP, point.y < outline.y);
    sides.set(Sides::RIGHT, point.x >= outline.right());
    sides.set(Sides::BOTTOM, point.y >= outline.bottom());
    let resizable = !window.layout.tiled && window.matches_parent();
    (resizable && !sides.is_empty() && outline.grown(RESIZE_BORDER).contains(point)).then_some(Grip::Resize(sides))
}

impl WindowManager {
    /// What is at `position` on a display. `accepts` says whether a window's surfaces take input at
    /// a position in its content.
    pub fn hit_test(
        &self,
        display: DisplayId,
        position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool,
    ) -> Hit {
        self.hit_surfaces(display, position, &InputRegions(accepts))
    }

    /// As [`Self::hit_test`], and nothing is hit through an opaque system window.
    pub fn hit_surfaces(&self, display: DisplayId, position: (f64, f64), surfaces: &dyn Surfaces) -> Hit {
        if !self.display(display).is_some_and(|display| self.takes_input(display)) {
            return Hit::Nothing;
        }
        let point = pixel_at(position);
        let hit = |window: &Window| {
            let (id, layout) = (window.id, &window.layout);
            if self.is_ghost(window) || self.is_carried(window) {
                return None;
            }
            if let Some(grip) = grip_at(window, self.has_close_bar(window), point) {
                return Some(Hit::Grip(id, grip));
            }
            if self.is_pinned(&self.tokens[window.token]) {
                return layout.container.contains(point).then_some(Hit::Grip(id, Grip::Pinned));
            }
            if window.origin == Origin::System(Artwork::Divider) {
                return layout.frame.contains(point).then_some(Hit::Grip(id, Grip::Divider));
            }
            if matches!(window.origin, Origin::System(Artwork::Splash { .. })) {
                return layout.frame.contains(point).then_some(Hit::Modal(id));
            }
            let shields = || self.shields(window, position, surfaces);
            if self.takes_no_input(window) || (window.has(Flags::NOT_TOUCHABLE) && !shields()) {
                return None;
            }
            let is_inside = layout.clip.is_none_or(|clip| clip.contains(point));
            if is_inside && surfaces.accepts(window, window.to_content(position)) {
                return Some(Hit::Window(id));
            }
            // The bands beside an app that does not fill its frame are still its own.
            let letterbox =
                window.is_ordinary() && window.window_type() == WindowType::BASE_APPLICATION && layout.tiled;
            let taken = (window.is_touch_modal() && !self.is_guest(window) && layout.container.contains(point))
                || (letterbox && layout.frame.contains(point))
                || shields();
            taken.then_some(Hit::Modal(id))
        };
        self.shown_windows(display).find_map(hit).unwrap_or(Hit::Nothing)
    }

    /// Whether a system window hides what would be pressed here, as a reversing camera does. One that has itself
    /// asked to be untouchable is taken at its word, and so is a layer surface's input region.
    fn shields(&self, window: &Window, position: (f64, f64), surfaces: &dyn Surfaces) -> bool {
        let (point, layout) = (pixel_at(position), &window.layout);
        let ruled = window.ruling.as_ref().map_or(Flags::empty(), |ruling| ruling.rule.flags);
        let is_band = window.is_letterboxed() && !layout.content.contains(point);
        window.layer > APPLICATION_LAYER
            && window.params.alpha >= 1.0
            && !self.root_of(window).is_inferred()
            && !(window.asked.flags | ruled).contains(Flags::NOT_TOUCHABLE)
            && layout.frame.contains(point)
            && (is_band
                || surfaces.is_opaque(window, window.to_content(position)).unwrap_or(window.has(Flags::FULLSCREEN)))
    }

    fn shown_windows(&self, display: DisplayId) -> impl Iterator<Item = &Window> {
        self.display(display).into_iter().flat_map(|display| &display.shown).filter_map(|id| self.window(*id))
    }

    /// A finger or a button went down: dismisses menus, moves the focus, and says who gets it.
    pub fn press(
        &mut self,
        display: DisplayId,
        position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool,
    ) -> Press {
        self.press_surfaces(display, position, &InputRegions(accepts))
    }

    /// As [`Self::press`], and nothing is pressed through an opaque system window.
    pub fn press_surfaces(&mut self, display: DisplayId, position: (f64, f64), surfaces: &dyn Surfaces) -> Press {
        // A lock that came in this very turn of the loop must already count.
        self.place();
        let Some(is_users) = self.display(display).filter(|it| self.takes_input(it)).map(|it| !it.is_dedicated())
        else {
            return Press::Swallow;
        };
        let hit = self.hit_surfaces(display, position, surfaces);
        let touched = hit.window();
        // A keyboard may well be typing into a window on another display.
        if is_users && !touched.is_some_and(|id| self.is_input_method(&self.windows[id])) {
            self.focus_display(display);
            self.last_pressed = Some(display);
        }
        let has_menus = self.focus.menus().iter().any(|menu| self.display_of(&self.windows[*menu]) == display);
        // As xdg_popup.grab has it, the menu's client hears of presses on its other surfaces, and closes the menu itself.
        let is_for_owner = matches!(hit, Hit::Window(id) if self.owns_menu(id));
        if (is_users || has_menus) && self.is_outside_menus(touched) && !is_for_owner {
            self.dismiss_menus();
            if has_menus {
                return Press::Swallow;
            }
        }
        let point = pixel_at(position);
        self.report_outside(display, point, hit);
        let Some(id) = touched else { return Press::Swallow };
        if let Some(blocked) = self.blocker_of(display, point, &self.windows[id]) {
            self.blocked_touches.record(blocked);
            return Press::Swallow;
        }
        if !matches!(hit, Hit::Grip(_, Grip::Pinned | Grip::Divider)) {
            self.focus_pressed(id);
        }
        match hit {
            Hit::Grip(_, grip) if self.begin_drag(id, grip, position) => Press::Drag,
            Hit::Grip(..) | Hit::Nothing => Press::Swallow,
            Hit::Modal(_) if self.windows[id].origin != Origin::Native => Press::Swallow,
            _ if !self.sessions[self.windows[id].session].responding => Press::Swallow,
            Hit::Window(_) | Hit::Modal(_) => {
                let wallpaper = self.wallpaper_behind(display, id);
                self.note_input(id);
                if self.recalls_keyboard(&self.windows[id]) {
                    self.show_keyboard(true);
                }
                self.sent_back.take_if(|sent| sent.window == id);
                Press::Deliver { window: id, wallpaper }
            }
        }
    }

    /// The window that a lone touch on `from` passes to as it slides to `position`, if any.
    pub fn slip_target(
        &self,
        from: WindowId,
        position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool,
    ) -> Option<WindowId> {
        self.slip_over_surfaces(from, position, &InputRegions(accepts))
    }

    /// As [`Self::slip_target`], and nothing slips under an opaque system window.
    pub fn slip_over_surfaces(
        &self,
        from: WindowId,
        position: (f64, f64),
        surfaces: &dyn Surfaces,
    ) -> Option<WindowId> {
        let display = self.display_of(self.window(from).filter(|window| window.has(Flags::SLIPPERY))?);
        let Hit::Window(to) = self.hit_surfaces(display, position, surfaces) else { return None };
        (to != from && self.blocker_of(display, pixel_at(position), &self.windows[to]).is_none()).then_some(to)
    }

    /// Whether pressing this would change what back does: by closing a menu or a dialog, bringing the keyboard back,
    /// or changing a picture that is about to be judged. Such a press waits until it is known to be no edge swipe.
    pub fn disturbs_back(&self, hit: Hit) -> bool {
        let Some(window) = hit.window().and_then(|id| self.window(id)) else { return !self.focus.menus().is_empty() };
        let keyboards = || self.keyboards_on(&self.displays[self.display_of(window)]);
        let is_delivered = matches!(hit, Hit::Window(_)) && self.settings.edge_gestures;
        (matches!(hit, Hit::Modal(_)) && !window.matches_parent())
            || (!self.focus.menus().is_empty() && self.is_outside_menus(Some(window.id)))
            || (is_delivered && self.recalls_keyboard(window) && keyboards().any(|it| !it.visible))
            || (is_delivered && self.is_judged_after_back(self.root_of(window)))
    }

    /// Whether a button that went down on `pressed` passes to the window that the pointer is now over, as when a
    /// press opens a menu, slides to an item and lets go there.
    pub fn passes_press(&self, pressed: WindowId, over: WindowId) -> bool {
        self.owns_menu(pressed) && (over == pressed || self.focus.menus().contains(&over))
    }

    /// Whether letting go of a press that has passed to a menu chooses an item, and does not just end a hasty click.
    pub fn is_deliberate_slide(&self, distance: f64, held: Duration) -> bool {
        distance >= 8.0 && held >= Duration::from_millis(300)
    }

    /// Whether a window's client has a menu open. One that has stopped answering does not count: it would never close it.
    pub fn owns_menu(&self, id: WindowId) -> bool {
        let menu = self.focus.menus().first().and_then(|menu| self.window(*menu));
        menu.zip(self.window(id))
            .is_some_and(|(menu, it)| menu.session == it.session && self.sessions[it.session].responding)
    }

    /// The keyboard and the navigation bar work on an open menu, so pressing them leaves it open.
    fn is_outside_menus(&self, touched: Option<WindowId>) -> bool {
        let Some(window) = touched.map(|id| &self.windows[id]) else { return true };
        let menu_parent = self.focus.menus().first().and_then(|menu| self.windows[*menu].parent);
        let is_menu = window.parent.is_some() && window.parent == menu_parent;
        let navigates = window.window_type() == WindowType::NAVIGATION_BAR && !window.is_ordinary();
        !(is_menu || navigates || self.is_input_method(window))
    }

    fn focus_pressed(&mut self, id: WindowId) {
        let window = self.root_of(&self.windows[id]);
        let (id, display) = (window.id, self.display_of(window));
        let takes_keys = window.is_focusable();
        // Ordinary apps expect to be typed into while a dialog of theirs that is not modal stays open.
        let among_dialogs = window.is_ordinary() && takes_keys && self.tokens[window.token].windows.len() > 1;
        match self.task_of(window) {
            // Raising home would put every other task behind it, so it only takes the keys.
            Some(task) if task.is_home => {
                self.displays[display].demanded = Some(id).filter(|_| takes_keys);
                self.focus_display(display);
            }
            Some(task) if window.active && (self.focused_display().id == display || !task.floats()) => {}
            Some(task) => self.raise_task(task.id),
            None if takes_keys => self.activate(id),
            None => {}
        }
        if among_dialogs {
            self.demand_focus(id);
        }
    }

    fn report_outside(&mut self, display: DisplayId, point: Point, hit: Hit) {
        let touched = hit.window().map(|id| &self.windows[id]);
        let relative = |window: &Window| {
            Point::new(point.x.saturating_sub(window.layout.frame.x), point.y.saturating_sub(window.layout.frame.y))
        };
        let above =
            self.shown_windows(display).take_while(|window| touched.is_none_or(|touched| touched.id != window.id));
        let watchers =
            above.filter(|window| window.has(Flags::WATCH_OUTSIDE_TOUCH) && !self.has_no_say(window)).map(|window| {
                let own_app = touched.is_some_and(|touched| self.same_app(touched.session, window.session));
                Event::OutsideTouch(window.id, if own_app { relative(window) } else { Point::default() })
            });
        let modal = touched.filter(|window| matches!(hit, Hit::Modal(_)) && !window.layout.frame.contains(point));
        let events: Vec<_> =
            watchers.chain(modal.map(|window| Event::OutsideTouch(window.id, relative(window)))).collect();
        self.events.extend(events);
    }

    fn wallpaper_behind(&self, display: DisplayId, touched: WindowId) -> Option<WindowId> {
        let is_target = self.displays[display].wallpaper_target == Some(touched) && !self.is_locked();
        let takes_touches =
            |window: &&Window| window.window_type() == WindowType::WALLPAPER && !window.has(Flags::NOT_TOUCHABLE);
        is_target.then(|| self.shown_windows(display).find(takes_touches)).flatten().map(|window| window.id)
    }

    /// Whether another app's window hides what the user would be touching.
    fn blocker_of(&self, display: DisplayId, point: Point, target: &Window) -> Option<BlockedTouchReport> {
        let above = self.shown_windows(display).take_while(|window| window.id != target.id);
        let mut transparency: Vec<(SessionId, f32)> = Vec::new();
        let is_there =
            |layout: &Layout| layout.frame.contains(point) && layout.clip.is_none_or(|it| it.contains(point));
        for window in above.filter(|window| is_there(&window.layout) && self.obscures(window, target)) {
            let reason = if self.root_of(window).window_type().is_alert() {
                let app = transparency.iter().position(|(session, _)| self.same_app(*session, window.session));
                let app = app.unwrap_or_else(|| {
                    transparency.push((window.session, 1.0));
                    transparency.len() - 1
                });
                transparency[app].1 *= 1.0 - window.params.alpha;
                let opacity = 1.0 - transparency[app].1;
                if opacity <= MAX_OBSCURING_ALPHA + f32::EPSILON {
                    continue;
                }
                format!("one app's untrusted overlays have opacity {opacity:.2} here, above {MAX_OBSCURING_ALPHA}")
            } else {
                format!("another app's {} window covers this spot", window.window_type())
            };
            return Some(BlockedTouchReport { x: point.x, y: point.y, target: target.id, blocker: window.id, reason });
        }
        None
    }

    fn obscures(&self, window: &Window, target: &Window) -> bool {
        let root = self.root_of(window);
        // Layer-shell has no flag to ask for trust with, so the permission that would allow it stands in.
        let trusted = root.window_type().is_trusted_overlay()
            || root.has(Flags::TRUSTED_OVERLAY)
            || self.has_no_say(window)
            || (root.origin != Origin::Native
                && root.layer > 2
                && self.permissions_for(root).contains(Permissions::INTERNAL_SYSTEM_WINDOW));
        let merely_overlaps = self.mode_of(&self.tokens[window.token]) == WindowingMode::Freeform;
        let invisible = window.has(Flags::NOT_TOUCHABLE) && window.params.alpha == 0.0;
        let related = window.token == target.token || self.same_app(window.session, target.session);
        !(trusted || merely_overlaps || invisible || related || root.window_type() == WindowType::WALLPAPER)
    }
}
