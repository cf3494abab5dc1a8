//! Positions on displays, and the way from one display to the next.

use crate::server::seat::Position;
use crate::wm::{Display, DisplayId, Point, Rect, Size, WindowManager};

/// The smallest step that the wire can carry.
const EPSILON: f64 = 1.0 / 256.0;

/// A position in a display's logical pixels, as it is rotated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spot {
    pub display: DisplayId,
    pub position: Position,
}

impl Spot {
    /// The nearest spot on a display of this size.
    pub(super) fn within(self, size: Size) -> Self {
        let clamp = |value: f64, length: i32| value.min(f64::from(length) - EPSILON).max(0.0);
        Self { position: (clamp(self.position.x, size.width), clamp(self.position.y, size.height)).into(), ..self }
    }

    /// The spot at a position among the displays, or the nearest one that is on a display.
    pub(super) fn at(wm: &WindowManager, global: Position) -> Option<Spot> {
        let distance = |display: &&Display| {
            let away = nearest_on(display, global).position + origin_of(display) - global;
            away.x.hypot(away.y)
        };
        let nearest = physical_displays(wm).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(nearest_on(nearest, global))
    }

    /// The spot that lies these fractions across a display, or across all of them together.
    pub(super) fn at_fraction(wm: &WindowManager, display: Option<DisplayId>, (x, y): (f64, f64)) -> Option<Spot> {
        let display = display.and_then(|id| wm.display(id));
        let area = display.map_or_else(
            || physical_displays(wm).map(Display::frame).fold(Rect::default(), Rect::union),
            Display::frame,
        );
        let global = (f64::from(area.x) + x * f64::from(area.width), f64::from(area.y) + y * f64::from(area.height));
        display.map(|display| nearest_on(display, global.into())).or_else(|| Self::at(wm, global.into()))
    }

    /// The spot under a position on a display's panel, given as fractions from the panel's own top left.
    pub(super) fn on_panel(wm: &WindowManager, display: DisplayId, (x, y): (f64, f64)) -> Option<Spot> {
        let display = wm.display(display)?;
        let (x, y) = display.rotation.panel_to_content(x, y);
        let (pixels, scale) = (display.rotation.apply_to(display.spec.panel), display.spec.scale);
        let position = (x * f64::from(pixels.width) / scale, y * f64::from(pixels.height) / scale).into();
        Some(Spot { display: display.id, position }.within(display.size()))
    }

    /// Where a move ends: on whichever display is there, else at the edge of the one it began on.
    pub(super) fn moved_by(self, wm: &WindowManager, delta: Position) -> Spot {
        let Some(display) = wm.display(self.display) else { return self };
        let global = origin_of(display) + self.position + delta;
        let pixel = Point::new(global.x.floor() as i32, global.y.floor() as i32);
        let neighbours = physical_displays(wm).filter(|_| display.is_physical());
        let arrival = [display].into_iter().chain(neighbours).find(|display| display.frame().contains(pixel));
        nearest_on(arrival.unwrap_or(display), global)
    }

    /// The spot itself if it is still on its display, else the nearest, else the middle of the focused display.
    pub(super) fn on_some_display(wm: &WindowManager, spot: Option<Spot>) -> Spot {
        if let Some((spot, display)) = spot.and_then(|spot| Some((spot, wm.display(spot.display)?))) {
            return spot.within(display.size());
        }
        let (display, size) = (wm.focused_display().id, wm.focused_display().size());
        Spot { display, position: (f64::from(size.width) / 2.0, f64::from(size.height) / 2.0).into() }
    }

    /// Its position in the coordinates of a display that it may not be on.
    pub(super) fn seen_from(self, wm: &WindowManager, display: DisplayId) -> Option<Position> {
        Some(self.position + (origin_of(wm.display(self.display)?) - origin_of(wm.display(display)?)))
    }
}

fn origin_of(display: &Display) -> Position {
    (f64::from(display.position.x), f64::from(display.position.y)).into()
}

/// The spot on `display` nearest to a position among the displays.
fn nearest_on(display: &Display, global: Position) -> Spot {
    Spot { display: display.id, position: global - origin_of(display) }.within(display.size())
}

/// Whether a connector's name is that of a panel that is built in.
fn is_built_in(display: &Display) -> bool {
    ["eDP", "DSI", "LVDS", "DPI", "SPI"].iter().any(|kind| display.name().starts_with(kind))
}

fn physical_displays(wm: &WindowManager) -> impl Iterator<Item = &Display> {
    wm.displays().filter(|display| display.is_physical())
}

/// The display that a touchscreen or a tablet covers: the named one, else a built-in panel, else the default.
pub(super) fn display_under(wm: &WindowManager, name: Option<&String>) -> Option<DisplayId> {
    match name {
        // While that display is unplugged, its touchscreen must not press things on another.
        Some(name) => wm.display_named(name).map(|display| display.id),
        None => Some(physical_displays(wm).find(|it| is_built_in(it)).unwrap_or(wm.default_display()).id),
    }
}
