//! What the bars, the keyboard and the cutout take from a display's edges.

use crate::wm::tree::{Display, InsetSource, Positioning, Window, WindowManager};
use crate::wm::values::{DisplayId, Edge, InsetTypes, Insets, ProvidedInsets, Rect, WindowId, WindowType, limits};

/// How far `rect` reaches into `bounds` from `edge`.
fn reach(rect: Rect, edge: Edge, bounds: Rect) -> i32 {
    match edge {
        Edge::Left => rect.right() - bounds.x,
        Edge::Top => rect.bottom() - bounds.y,
        Edge::Right => bounds.right() - rect.x,
        Edge::Bottom => bounds.bottom() - rect.y,
    }
}

/// The edge of `area` that `frame` lies along from end to end, without filling it.
fn spanned_edge(frame: Rect, area: Rect) -> Option<Edge> {
    let (left, top) = (frame.x <= area.x, frame.y <= area.y);
    let (right, bottom) = (frame.right() >= area.right(), frame.bottom() >= area.bottom());
    match (left, top, right, bottom) {
        (true, true, true, false) => Some(Edge::Top),
        (true, false, true, true) => Some(Edge::Bottom),
        (true, true, false, true) => Some(Edge::Left),
        (false, true, true, true) => Some(Edge::Right),
        _ => None,
    }
}

/// The part of each strip in `insets` that overlaps `frame`.
pub(super) fn overlap(insets: Insets, frame: Rect, bounds: Rect) -> Insets {
    let clear = bounds.inset(insets);
    let part = |depth: i32, overlap: i32, extent: i32| if depth > 0 { overlap.clamp(0, extent) } else { 0 };
    Insets {
        left: part(insets.left, clear.x - frame.x, frame.width),
        top: part(insets.top, clear.y - frame.y, frame.height),
        right: part(insets.right, frame.right() - clear.right(), frame.width),
        bottom: part(insets.bottom, frame.bottom() - clear.bottom(), frame.height),
    }
}

impl Display {
    /// What the sources that pass `counts` take together.
    pub(in crate::wm) fn taken_by(&self, counts: impl Fn(&InsetSource) -> bool) -> Insets {
        let strips = self.sources.iter().filter(|source| counts(source));
        strips.fold(Insets::NONE, |all, source| all.max(Insets::on(source.edge, source.depth)))
    }

    /// What the bars and the cutout take, whether or not the bars show just now.
    pub fn stable_insets(&self) -> Insets {
        self.taken_by(|source| source.kind != InsetTypes::IME).max(self.cutout())
    }

    /// The space between the bars.
    pub fn stable_area(&self) -> Rect {
        self.bounds().inset(self.stable_insets())
    }

    /// How far up the keyboard reaches; 0 while it is hidden.
    pub fn keyboard_height(&self) -> i32 {
        self.taken_by(|source| source.kind == InsetTypes::IME).bottom
    }

    /// `rect`, moved up until it is `gap` clear of the keyboard or as far from the status bar.
    pub(super) fn lift_over_keyboard(&self, rect: Rect, gap: i32) -> Rect {
        let (keyboard, headroom) = (self.keyboard_height(), rect.y - gap - self.stable_area().y);
        let overlap = if keyboard > 0 { rect.bottom() + gap - (self.size().height - keyboard) } else { 0 };
        rect.translated(0, -overlap.min(headroom).max(0))
    }

    /// Whether the bars are off the screen for a fullscreen app.
    pub fn bars_hidden(&self) -> bool {
        self.immersive && self.bars_shown_until.is_none()
    }
}

impl WindowManager {
    /// Lays out the bars and keyboards, each inside those before it. They go by type, so the result
    /// does not depend on which started first.
    pub(super) fn lay_out_providers(&mut self, display: DisplayId, keyboard_shows: impl Fn(WindowId) -> bool) {
        let mut providers: Vec<_> = self.displays[display].providers.iter().copied().collect();
        providers.sort_by_key(|id| match self.windows[*id].window_type() {
            WindowType::NAVIGATION_BAR => 0,
            WindowType::STATUS_BAR => 1,
            WindowType::INPUT_METHOD => 3,
            _ => 2,
        });
        self.displays[display].sources.clear();
        for id in providers {
            self.lay_out(id);
            let window = &self.windows[id];
            let shows = window.is_drawn() && (window.window_type() != WindowType::INPUT_METHOD || keyboard_shows(id));
            let source = shows.then(|| source_of(window, &self.displays[display])).flatten();
            self.displays[display].sources.extend(source);
        }
    }
}

fn source_of(window: &Window, display: &Display) -> Option<InsetSource> {
    let (bounds, frame) = (display.bounds(), window.layout.frame);
    let is_keyboard = window.window_type() == WindowType::INPUT_METHOD;
    let thickness = |edge| if matches!(edge, Edge::Top | Edge::Bottom) { frame.height } else { frame.width };
    let strip = |edge: Edge, size: i32| (edge, reach(frame, edge, bounds) - thickness(edge) + limits::clamp(size));
    let (edge, depth) = match (window.positioning, window.params.provided_insets) {
        (_, Some(ProvidedInsets { size: ..=0, .. })) => return None,
        (_, Some(ProvidedInsets { edge, size })) => strip(edge, size),
        (Positioning::Anchored(anchoring), None) if anchoring.exclusive_edge().is_some() => {
            strip(anchoring.exclusive_edge()?, anchoring.exclusive_zone)
        }
        _ if is_keyboard => (Edge::Bottom, reach(frame, Edge::Bottom, bounds)),
        _ => spanned_edge(frame, display.stable_area()).map(|edge| (edge, reach(frame, edge, bounds)))?,
    };
    let kind = if is_keyboard { InsetTypes::IME } else { window.params.bar_kind().unwrap_or(InsetTypes::bar_on(edge)) };
    // A strip that would leave no room at all is no bar: apps could not be given a size.
    let room = reach(bounds, edge, bounds);
    (1..room).contains(&depth).then_some(InsetSource { kind, edge, depth, layer: window.layer })
}
