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

    /// The spot that is seen here, which on a mirror is one of its source's.
    pub(super) fn through_mirror(self, wm: &WindowManager) -> Self {
        let (display, position) = wm.seen_at(self.display, self.position.into());
        Self { display, position: position.into() }
    }

    /// The spot at a position among the displays, or the nearest one that is on a display.
    pub(super) fn at(wm: &WindowManager, global: Position) -> Option<Spot> {
        let distance = |display: &&Display| {
            let away = nearest_on(display, global).position + origin_of(display) - global;
            away.x.hypot(away.y)
        };
        let nearest = screens(wm).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(nearest_on(nearest, global).through_mirror(wm))
    }

    /// The spot that lies these fractions across all the displays together.
    pub(super) fn at_fraction(wm: &WindowManager, (x, y): (f64, f64)) -> Option<Spot> {
        let area = screens(wm).map(Display::frame).fold(Rect::default(), Rect::union);
        let global = (f64::from(area.x) + x * f64::from(area.width), f64::from(area.y) + y * f64::from(area.height));
        Self::at(wm, global.into())
    }

    /// The spot under a position on a display's panel, given as fractions from the panel's own top left.
    pub(super) fn on_panel(wm: &WindowManager, display: DisplayId, (x, y): (f64, f64)) -> Option<Spot> {
        let display = wm.display(display)?;
        let (x, y) = display.rotation.panel_to_content(x, y);
        let x = if display.traits.flip { 1.0 - x } else { x };
        let (pixels, scale) = (display.rotation.apply_to(display.spec.panel), display.spec.scale);
        let position = (x * f64::from(pixels.width) / scale, y * f64::from(pixels.height) / scale).into();
        Some(Spot { display: display.id, position }.within(display.size()).through_mirror(wm))
    }

    /// Where a move ends: on whichever display is there, else at the edge of the one it began on.
    pub(super) fn moved_by(self, wm: &WindowManager, delta: Position) -> Spot {
        let Some(display) = wm.display(self.display) else { return self };
        let global = origin_of(display) + self.position + delta;
        let pixel = Point::new(global.x.floor() as i32, global.y.floor() as i32);
        // A mouse keeps to the user's displays, and leaves one that has gone dark.
        let is_open = |it: &&Display| it.hosts_user() && wm.takes_input(it);
        let neighbours = wm.displays().filter(is_open).filter(|_| display.is_physical());
        if display.hosts_user() && !is_open(&display) && wm.takes_input(wm.focused_display()) {
            return Self::on_some_display(wm, None);
        }
        let arrival = [display].into_iter().chain(neighbours).find(|display| display.frame().contains(pixel));
        nearest_on(arrival.unwrap_or(display), global)
    }

    /// The spot itself if it is still on its display, else the nearest, else the middle of the focused display.
    pub(super) fn on_some_display(wm: &WindowManager, spot: Option<Spot>) -> Spot {
        let has_view =
            |display: &&Display| !display.is_awaited() && (display.is_virtual() || display.mirrored().is_none());
        if let Some((spot, display)) = spot.and_then(|spot| Some((spot, wm.display(spot.display).filter(has_view)?))) {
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

/// The outputs, or what stands in for them.
fn screens(wm: &WindowManager) -> impl Iterator<Item = &Display> {
    wm.displays().filter(|display| display.is_physical() || display.is_default)
}

/// The display that a touchscreen or a tablet covers: the named one, else a built-in panel, else the default.
/// While that is unplugged, it must not press things on another, or on one that nobody sees.
pub(super) fn display_under(wm: &WindowManager, name: Option<&String>) -> Option<DisplayId> {
    let built_in = || wm.displays().find(|it| it.is_physical() && it.traits.built_in && !it.is_dedicated());
    let display = name.map_or_else(|| built_in().or(Some(wm.default_display())), |name| wm.display_named(name));
    display.filter(|display| display.is_physical()).map(|display| display.id)
}
