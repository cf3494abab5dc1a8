//! Each window's frame, and where its content sits in it.

use super::confines::CLOSE_BAR_HEIGHT;
use super::insets::overlap;
use super::{fitting, gravity};
use crate::wm::tree::{
    Anchoring, Artwork, Display, InsetSource, Layout, Origin, Positioning, Task, Window, WindowManager,
};
use crate::wm::values::{
    CutoutMode, Edge, Event, Extent, FitInsets, Flags, Gravity, InsetTypes, Insets, LayoutParams, Point, Rect, Size,
    SoftInputAdjust, TITLE_BAR_HEIGHT, WindowId, WindowType, WindowingMode, limits,
};

/// How far `layout-no-limits` reaches.
const NO_LIMITS: Rect =
    Rect::new(-limits::COORDINATE, -limits::COORDINATE, 2 * limits::COORDINATE, 2 * limits::COORDINATE);
/// The gap that panning leaves between the text cursor and the keyboard.
const PAN_GAP: i32 = 8;

/// From the edges that its gravity names.
pub(super) fn offset_in(params: &LayoutParams, parent: Rect) -> Point {
    Point::new(
        params.x + (params.horizontal_margin * parent.width as f32) as i32,
        params.y + (params.vertical_margin * parent.height as f32) as i32,
    )
}

/// What a window is laid out against.
struct Surroundings<'a> {
    window: &'a Window,
    root: &'a Window,
    display: &'a Display,
    /// Its task's bounds, or the whole display.
    container: Rect,
    /// The mode that its task is in just now: a freeform task that goes fullscreen counts as that.
    mode: WindowingMode,
    task: Option<&'a Task>,
    bars_hidden: bool,
    meets_keyboard: bool,
    has_close_bar: bool,
    largest_size: Option<Size>,
}

impl Surroundings<'_> {
    fn floats(&self) -> bool {
        matches!(self.mode, WindowingMode::Freeform | WindowingMode::Pinned)
    }

    fn is_plain_freeform(&self) -> bool {
        self.mode == WindowingMode::Freeform && !self.task.is_some_and(|task| task.maximized)
    }

    /// Whether `source` is one that this window could have to make room for.
    fn is_under(&self, source: &InsetSource, ignore_visibility: bool) -> bool {
        if source.kind == InsetTypes::IME {
            return self.meets_keyboard && !self.is_plain_freeform() && self.mode != WindowingMode::Pinned;
        }
        // While the providers are laid out, the sources so far are exactly those to nest inside.
        let nests = self.window.provides_insets();
        let hidden = self.bars_hidden && !ignore_visibility && (!nests || !self.window.is_bar());
        !self.floats() && !hidden && (nests || source.layer > self.window.layer)
    }

    fn taken(&self, fit: FitInsets) -> Insets {
        let counts = |source: &InsetSource| {
            fit.types.contains(source.kind)
                && fit.sides.contains(source.edge.into())
                && self.is_under(source, fit.ignore_visibility)
        };
        self.display.taken_by(counts)
    }

    fn fit(&self) -> FitInsets {
        let params = &self.window.params;
        params.fit_insets.unwrap_or_else(|| {
            let mut types = match params.window_type {
                WindowType::WALLPAPER | WindowType::KEYGUARD | WindowType::DREAM => InsetTypes::empty(),
                _ if params.flags.contains(Flags::LAYOUT_IN_SCREEN) => InsetTypes::NAVIGATION_BARS,
                _ => InsetTypes::SYSTEM_BARS,
            };
            let resizes = matches!(params.soft_input.adjust, SoftInputAdjust::Resize | SoftInputAdjust::Unspecified);
            types.set(InsetTypes::IME, resizes && types == InsetTypes::SYSTEM_BARS);
            let ignore_visibility = matches!(params.window_type, WindowType::TOAST | WindowType::SYSTEM_ALERT);
            FitInsets { ignore_visibility, ..FitInsets::of(types) }
        })
    }

    /// The part of the cutout that the window must stay out of.
    fn avoided_cutout(&self, fit: FitInsets) -> Insets {
        let (cutout, size) = (self.display.cutout(), self.display.size());
        let keep = |avoid: &dyn Fn(Edge) -> bool| {
            Edge::ALL
                .iter()
                .filter(|edge| avoid(**edge))
                .fold(Insets::NONE, |all, edge| all.max(Insets::on(*edge, cutout.get(*edge))))
        };
        match self.window.params.cutout_mode {
            _ if self.floats() => Insets::NONE,
            _ if fit.types.contains(InsetTypes::CUTOUT) => cutout,
            CutoutMode::Always => Insets::NONE,
            CutoutMode::Never => cutout,
            CutoutMode::ShortEdges => {
                keep(&|edge| matches!(edge, Edge::Top | Edge::Bottom) == (size.width > size.height))
            }
            CutoutMode::Default if self.window.is_bar() => Insets::NONE,
            CutoutMode::Default if self.window.has(Flags::LAYOUT_IN_SCREEN | Flags::LAYOUT_INSET_DECOR) => {
                let bars = self.taken(FitInsets::of(InsetTypes::SYSTEM_BARS));
                keep(&|edge| bars.get(edge) < cutout.get(edge))
            }
            CutoutMode::Default => cutout,
        }
    }

    /// Android's layout: the frame, and the parent frame's size.
    fn by_gravity(&self) -> (Rect, Size) {
        let (window, params, fit) = (self.window, &self.window.params, self.fit());
        let clear = self.display.bounds().inset(self.taken(fit).max(self.avoided_cutout(fit)));
        let mut limit = if self.is_plain_freeform() { self.container } else { self.container.intersection(clear) };
        if self.has_close_bar {
            limit = limit.inset(Insets::on(Edge::Top, CLOSE_BAR_HEIGHT));
        }
        let in_parent = window.parent.is_some()
            && params.window_type != WindowType::APPLICATION_ATTACHED_DIALOG
            && !window.has(Flags::LAYOUT_IN_SCREEN);
        let mut parent = if in_parent { self.root.layout.frame } else { limit };
        if params.fit_insets.is_none() && params.height != Extent::Match && !in_parent {
            parent = parent.intersection(self.display.bounds().inset(self.taken(FitInsets::of(InsetTypes::IME))));
        }

        let multi_window = self.mode != WindowingMode::Fullscreen;
        // An ordinary dialog is as large as it likes: scaling it to a small parent would serve nobody.
        let outgrows_task = window.is_ordinary() && self.is_plain_freeform();
        let length = |extent: Extent, measured: Option<i32>, room: i32| {
            let length = match extent {
                Extent::Match => room,
                Extent::Fixed(pixels) => measured.filter(|_| !window.is_ordinary()).unwrap_or(pixels),
                Extent::Wrap => measured.unwrap_or(room),
            };
            if multi_window && !outgrows_task { length.min(room) } else { length }
        };
        let capped = |size: Size| {
            self.largest_size.map_or(size, |most| Size::new(size.width.min(most.width), size.height.min(most.height)))
        };
        let mut size = capped(Size::new(
            length(params.width, window.measured.map(|size| size.width), parent.width),
            length(params.height, window.measured.map(|size| size.height), parent.height),
        ));
        // Apps begin below the cutout, so a shorter bar would leave a gap above them.
        if params.window_type == WindowType::STATUS_BAR && params.gravity.contains(Gravity::TOP) {
            size.height = size.height.max(self.display.cutout().top - parent.y);
        }
        let frame = gravity::place(params.gravity, size, parent, offset_in(params, parent));
        let no_limits = window.has(Flags::LAYOUT_NO_LIMITS);
        if multi_window && (no_limits || params.window_type == WindowType::BASE_APPLICATION) {
            return (frame, parent.size());
        }
        if no_limits {
            limit = NO_LIMITS;
        } else if outgrows_task {
            limit = self.display.stable_area();
        }
        (
            gravity::slide_into(frame, limit, params.gravity),
            if outgrows_task { limit.size() } else { capped(parent.size()) },
        )
    }

    /// The area that a layer surface is anchored in.
    fn anchor_area(&self, anchoring: &Anchoring) -> Rect {
        let nests = self.window.provides_insets();
        if anchoring.exclusive_zone < 0 && !nests {
            return self.display.bounds();
        }
        let hidden = self.bars_hidden && !self.window.is_bar();
        let taken = self.display.taken_by(|source| match source.kind {
            InsetTypes::IME => !nests && self.window.window_type() != WindowType::WALLPAPER,
            _ => !hidden,
        });
        self.display.bounds().inset(if self.window.is_bar() { taken } else { taken.max(self.display.cutout()) })
    }
}

impl WindowManager {
    /// The area, in a window's own content coordinates, that its menus should stay within.
    pub fn popup_bounds(&self, root: &Window) -> Rect {
        let display = &self.displays[self.display_of(root)];
        let area =
            if self.task_of(root).is_some() && !display.immersive { display.stable_area() } else { display.bounds() };
        let keyboard = if self.is_input_method(root) { 0 } else { display.keyboard_height() };
        let area = area.intersection(display.bounds().inset(Insets::on(Edge::Bottom, keyboard)));
        let is_confined = self.task_of(root).is_some_and(|task| task.is_split() || task.mode == WindowingMode::Pinned);
        let area = if is_confined { area.intersection(root.layout.container) } else { area };
        let corner = |x: i32, y: i32| root.to_content((f64::from(x), f64::from(y)));
        let ((left, top), (right, bottom)) = (corner(area.x, area.y), corner(area.right(), area.bottom()));
        let edge = |at: f64| limits::clamp(at as i32);
        Rect::from_edges(edge(left.ceil()), edge(top.ceil()), edge(right), edge(bottom))
    }

    /// The strip that a cutout leaves beside an app that otherwise fills its display. It is to be black.
    pub fn cutout_band(&self, window: &Window) -> Option<Rect> {
        let (token, frame) = (&self.tokens[window.token], window.layout.frame);
        let (display, cutout) = (&self.displays[token.display], self.displays[token.display].cutout());
        let fills = window.window_type() == WindowType::BASE_APPLICATION
            && window.matches_parent()
            && !window.has(Flags::SHOW_WALLPAPER)
            && self.mode_of(token) == WindowingMode::Fullscreen;
        let left = Rect { width: cutout.left, ..display.bounds() };
        let right = Rect { x: display.size().width - cutout.right, width: cutout.right, ..display.bounds() };
        [left, right].into_iter().find(|band| fills && !band.is_empty() && band.intersection(frame).is_empty())
    }

    pub(in crate::wm) fn task_bounds(&self, task: &Task, mode: WindowingMode) -> Rect {
        let display = &self.displays[task.display];
        match mode {
            WindowingMode::Fullscreen => display.bounds(),
            WindowingMode::SplitPrimary => display.split_half(true),
            WindowingMode::SplitSecondary => display.split_half(false),
            WindowingMode::Freeform if task.maximized => self.floating_area(task),
            WindowingMode::Freeform => self.floating_bounds(task),
            WindowingMode::Pinned => self.pinned_bounds(task),
        }
    }

    fn surroundings<'a>(&'a self, window: &'a Window) -> Surroundings<'a> {
        let token = &self.tokens[window.token];
        let (display, task, mode) = (&self.displays[token.display], self.task_of(window), self.mode_of(token));
        // An app goes by its own wish, so that switching tasks resizes neither of them.
        let bars_hidden = match task {
            Some(_) => mode == WindowingMode::Fullscreen && self.is_immersive(token),
            None => display.immersive,
        };
        let typed_into = display.ime_target.and_then(|target| self.window(target)).map(|target| target.token);
        let below_keyboard = task.is_none() && window.layer < WindowType::INPUT_METHOD.layer(false);
        Surroundings {
            window,
            root: self.root_of(window),
            display,
            container: task.map_or(display.bounds(), |task| self.task_bounds(task, mode)),
            mode,
            task,
            bars_hidden,
            meets_keyboard: !window.provides_insets() && (typed_into == Some(window.token) || below_keyboard),
            has_close_bar: self.has_close_bar(window),
            largest_size: self.largest_size(window, display),
        }
    }

    /// Works out a window's layout. A sub-window's parent must be up to date.
    pub(super) fn lay_out(&mut self, id: WindowId) {
        let layout = self.layout_of(&self.windows[id]);
        let window = &mut self.windows[id];
        if std::mem::replace(&mut window.layout, layout) != layout {
            if window.visible {
                self.displays[self.tokens[window.token].display].revision += 1;
            }
            self.events.push(Event::WindowChanged(id));
        }
    }

    fn layout_of(&self, window: &Window) -> Layout {
        let layout = self.unconfined_layout(window);
        let Some(confines) = self.confines(window, &layout) else { return layout };
        Layout { clip: Some(layout.clip.map_or(confines, |clip| clip.intersection(confines))), ..layout }
    }

    fn unconfined_layout(&self, window: &Window) -> Layout {
        let around = self.surroundings(window);
        let (display, measured) = (around.display, window.measured.unwrap_or_default());
        let sized = |at: Point| Rect::new(limits::clamp(at.x), limits::clamp(at.y), measured.width, measured.height);
        let plain = |frame: Rect| Layout {
            frame,
            content: frame,
            available: display.size(),
            scale: 1.0,
            container: around.container,
            ..Layout::default()
        };
        match window.positioning {
            _ if window.origin == Origin::System(Artwork::Divider) => plain(display.divider_frame()),
            Positioning::Gravity => self.gravity_layout(&around),
            Positioning::Anchored(anchoring) => {
                let area = around.anchor_area(&anchoring);
                let drawn = window.measured.filter(|size| !size.is_empty());
                Layout {
                    offered: gravity::anchor(&anchoring, None, area).size(),
                    ..plain(gravity::anchor(&anchoring, drawn, area))
                }
            }
            Positioning::Attached(at) => {
                // The keyboard may have come since it was placed, and few clients let a menu be placed anew.
                let frame = around.root.to_display(sized(at));
                let frame = if self.is_input_method(window) { frame } else { display.lift_over_keyboard(frame, 0) };
                Layout { scale: around.root.layout.scale, ..plain(frame) }
            }
            Positioning::Absolute(at) => plain(sized(at)),
            Positioning::AtTextCursor => {
                let cursor = self.text_cursor().unwrap_or_default();
                let below = sized(Point::new(cursor.x, cursor.bottom()));
                let fits = below.bottom() <= display.size().height - display.keyboard_height();
                let frame = if fits { below } else { sized(Point::new(cursor.x, cursor.y - measured.height)) };
                plain(gravity::slide_into(frame, display.bounds(), Gravity::default()))
            }
        }
    }

    fn gravity_layout(&self, around: &Surroundings) -> Layout {
        let (window, display) = (around.window, around.display);
        let is_main = matches!(window.window_type(), WindowType::BASE_APPLICATION | WindowType::APPLICATION_STARTING);
        let floats_freely = around.is_plain_freeform() && window.is_ordinary() && is_main;
        let (frame, available) =
            if floats_freely { (around.container, display.stable_area().size()) } else { around.by_gravity() };
        let frame = match window.moved_to.filter(|_| around.mode == WindowingMode::Freeform) {
            Some(at) => {
                let moved = Rect { x: around.container.x + at.x, y: around.container.y + at.y, ..frame };
                super::reachable(moved, display.area_under_title_bar())
            }
            None => frame,
        };
        let offer = |extent: Extent, length: i32| if extent == Extent::Wrap { 0 } else { length.max(1) };
        let mut layout = Layout {
            frame,
            content: frame,
            available,
            offered: Size::new(offer(window.params.width, frame.width), offer(window.params.height, frame.height)),
            scale: 1.0,
            clip: Some(frame),
            container: around.container,
            tiled: !around.is_plain_freeform()
                && (window.params.width, window.params.height) != (Extent::Wrap, Extent::Wrap),
            ..Layout::default()
        };
        layout.maximized = layout.tiled && matches!(around.mode, WindowingMode::Fullscreen | WindowingMode::Freeform);
        if let (true, Some(task)) = (floats_freely, around.task) {
            self.float_content(&mut layout, window, task);
        } else if window.is_ordinary() {
            // Few toolkits heed the bounds that they are told, but most will shrink if given a size.
            let smaller =
                Size::new(window.natural.width.min(available.width), window.natural.height.min(available.height));
            if layout.offered == Size::default() && smaller != window.natural && !smaller.is_empty() {
                layout.offered = smaller;
            }
            fitting::fit(window, &mut layout);
            // A dialog's shadow lies outside its frame.
            layout.clip = layout.clip.filter(|_| layout.tiled);
        }
        let framed = around.mode == WindowingMode::Freeform && window.parent.is_none() && window.wants_title_bar;
        if framed && (window.matches_parent() || window.is_ordinary()) {
            let top = if floats_freely { layout.content } else { layout.frame };
            layout.title_bar = Some(Rect { y: top.y - TITLE_BAR_HEIGHT, height: TITLE_BAR_HEIGHT, ..top });
        }
        self.pan(around, &mut layout);
        if around.has_close_bar {
            let top = if layout.tiled { layout.frame } else { layout.content };
            let bar = Rect::new(top.x, top.y - CLOSE_BAR_HEIGHT, top.width.max(2 * CLOSE_BAR_HEIGHT), CLOSE_BAR_HEIGHT);
            layout.title_bar = Some(gravity::slide_into(bar, around.container, Gravity::default()));
        }
        for (insets, (_, kind)) in layout.insets.iter_mut().zip(InsetTypes::NAMED) {
            let taken = match *kind {
                InsetTypes::CUTOUT if !around.floats() => display.cutout(),
                kind => around.taken(FitInsets::of(kind)),
            };
            *insets = overlap(taken, layout.frame, display.bounds());
        }
        layout
    }

    /// A freeform client keeps the size that it drew. While an edge is dragged, the opposite one stays put.
    fn float_content(&self, layout: &mut Layout, window: &Window, task: &Task) {
        let dragged = self.drag.as_ref().and_then(|drag| drag.resized_sides(task.id));
        let (size, sides) = (window.measured.unwrap_or(layout.frame.size()), dragged.unwrap_or_default());
        layout.content = gravity::place(gravity::opposite(sides), size, layout.frame, Point::default());
        layout.offered = if task.sized_by_user { layout.frame.size() } else { Size::default() };
        (layout.clip, layout.resizing) = (None, dragged.is_some());
    }

    /// Slides a window up until its text cursor is above the keyboard.
    fn pan(&self, around: &Surroundings, layout: &mut Layout) {
        let window = around.window;
        let pans = window.params.soft_input.adjust == SoftInputAdjust::Pan && self.focus.window() == Some(window.id);
        let keyboard = around.taken(FitInsets::of(InsetTypes::IME)).bottom;
        let Some(cursor) = self.keyboard.text_cursor().filter(|_| pans && keyboard > 0) else { return };
        let cursor_bottom = layout.content.y + (f64::from(cursor.bottom()) * layout.scale) as i32;
        let keyboard_top = around.display.size().height - keyboard;
        let shift = (cursor_bottom + PAN_GAP - keyboard_top).min(layout.frame.bottom() - keyboard_top).max(0);
        layout.frame = layout.frame.translated(0, -shift);
        layout.content = layout.content.translated(0, -shift);
    }

    /// The text cursor on its display.
    fn text_cursor(&self) -> Option<Rect> {
        let focus = self.window(self.focus.window()?)?;
        Some(focus.to_display(self.keyboard.text_cursor().unwrap_or_default()))
    }
}
