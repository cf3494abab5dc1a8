//! What the bars, the keyboard and the cutout take from a display's edges.

use std::time::Duration;

use crate::wm::tree::{Display, Positioning, Window, WindowManager};
use crate::wm::values::{
    AddError, DisplayId, Edge, InsetTypes, Insets, LayoutParams, ProvidedInsets, Rect, Refusal, TypeClass, WindowId,
    WindowType, limits,
};

/// How long a swipe shows hidden bars.
const TRANSIENT_BARS: Duration = Duration::from_secs(3);

/// A strip along one edge of a display.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::wm) struct InsetSource {
    pub kind: InsetTypes,
    pub edge: Edge,
    /// Measured from the display's edge, so that stacked bars nest.
    pub depth: i32,
    /// It insets only the windows below this layer.
    pub layer: i32,
}

/// The kind of bar that a window with these parameters is, if any.
fn bar_kind(params: &LayoutParams) -> Option<InsetTypes> {
    match (params.window_type, params.provided_insets) {
        (WindowType::STATUS_BAR, _) => Some(InsetTypes::STATUS_BARS),
        (WindowType::NAVIGATION_BAR, _) => Some(InsetTypes::NAVIGATION_BARS),
        (WindowType::INPUT_METHOD, _) | (_, None) => None,
        (kind, _) if kind.class() != Some(TypeClass::System) => None,
        (_, Some(provided)) => Some(kind_on(provided.edge)),
    }
}

fn kind_on(edge: Edge) -> InsetTypes {
    if edge == Edge::Top { InsetTypes::STATUS_BARS } else { InsetTypes::NAVIGATION_BARS }
}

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

impl Window {
    /// An app's windows never do: their own frames depend on the insets.
    pub(in crate::wm) fn provides_insets(&self) -> bool {
        self.window_type().class() == Some(TypeClass::System)
            && (self.is_bar()
                || self.window_type() == WindowType::INPUT_METHOD
                || self.params.provided_insets.is_some())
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

    /// Whether the bars are off the screen for a fullscreen app.
    pub fn bars_hidden(&self) -> bool {
        self.immersive && self.bars_shown_until.is_none()
    }
}

impl WindowManager {
    /// Shows hidden bars for a moment, over the app.
    pub fn show_bars_briefly(&mut self, display: DisplayId) {
        if let Some(display) = self.displays.get_mut(&display).filter(|display| display.immersive) {
            display.bars_shown_until = Some(self.now + TRANSIENT_BARS);
            self.needs_placement = true;
        }
    }

    pub(in crate::wm) fn expire_transient_bars(&mut self) {
        for display in self.displays.values_mut() {
            self.needs_placement |= display.bars_shown_until.take_if(|until| *until <= self.now).is_some();
        }
    }

    /// Each kind of bar has one provider on a display.
    pub(in crate::wm) fn check_bar_insets(
        &self,
        params: &LayoutParams,
        display: DisplayId,
        except: Option<WindowId>,
    ) -> Result<(), Refusal> {
        let Some(kind) = bar_kind(params) else { return Ok(()) };
        let mut others = self.displays[display].providers.iter().filter(|id| Some(**id) != except);
        if others.any(|id| bar_kind(&self.windows[*id].params) == Some(kind)) {
            return Err(Refusal::new(
                AddError::MultipleSingleton,
                format!("another window provides the {kind} insets"),
            ));
        }
        Ok(())
    }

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
    let kind = if is_keyboard { InsetTypes::IME } else { bar_kind(&window.params).unwrap_or(kind_on(edge)) };
    // A strip that would leave no room at all is no bar: apps could not be given a size.
    let room = reach(bounds, edge, bounds);
    (1..room).contains(&depth).then_some(InsetSource { kind, edge, depth, layer: window.layer })
}
