//! From logical coordinates to the pixels of a panel, a capture or a buffer.

use smithay::utils::{Rectangle, Transform};

use super::raster;
use crate::wm::{Rect, Rotation, Size};

/// Far beyond any panel, and far from overflow.
const LIMIT: f64 = (1 << 24) as f64;

/// A rectangle with fractional edges.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Edges {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

pub(super) fn to_rect<Kind>(rect: Rectangle<i32, Kind>) -> Rect {
    Rect::new(rect.loc.x, rect.loc.y, rect.size.w, rect.size.h)
}

impl From<Rect> for Edges {
    fn from(rect: Rect) -> Self {
        Self::new((rect.x.into(), rect.y.into()), (rect.width.into(), rect.height.into()))
    }
}

impl Edges {
    pub fn new((left, top): (f64, f64), (width, height): (f64, f64)) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// Where this lies once `from` is stretched onto `to`.
    pub fn remap(self, from: Self, to: Self) -> Self {
        let x = |x| to.left + (x - from.left) * to.width() / from.width();
        let y = |y| to.top + (y - from.top) * to.height() / from.height();
        Self { left: x(self.left), top: y(self.top), right: x(self.right), bottom: y(self.bottom) }
    }

    fn to_rect(self, near: fn(f64) -> f64, far: fn(f64) -> f64) -> Rect {
        let whole = |edge: f64| edge.clamp(-LIMIT, LIMIT) as i32;
        Rect::from_edges(whole(near(self.left)), whole(near(self.top)), whole(far(self.right)), whole(far(self.bottom)))
    }

    pub fn round(self) -> Rect {
        self.to_rect(f64::round, f64::round)
    }

    pub fn round_in(self) -> Rect {
        self.to_rect(f64::ceil, f64::floor)
    }

    pub fn round_out(self) -> Rect {
        self.to_rect(f64::floor, f64::ceil)
    }

    fn swapped(self, swap: bool) -> Self {
        if swap { Self { left: self.top, top: self.left, right: self.bottom, bottom: self.right } } else { self }
    }

    fn flipped(self, (flip_x, flip_y): (bool, bool), (width, height): (f64, f64)) -> Self {
        let (left, right) = if flip_x { (width - self.right, width - self.left) } else { (self.left, self.right) };
        let (top, bottom) = if flip_y { (height - self.bottom, height - self.top) } else { (self.top, self.bottom) };
        Self { left, top, right, bottom }
    }

    /// From a picture as it is shown to its buffer, which has `extent` and was attached with `transform`.
    pub fn shown_to_buffer(self, transform: Transform, extent: (f64, f64)) -> Self {
        let (swap, flips) = steps(transform);
        self.swapped(swap).flipped(flips, extent)
    }

    /// The inverse of [`Self::shown_to_buffer`].
    pub fn buffer_to_shown(self, transform: Transform, extent: (f64, f64)) -> Self {
        let (swap, flips) = steps(transform);
        self.flipped(flips, extent).swapped(swap)
    }
}

/// smithay's own geometry disagrees with its renderer about the two diagonal flips.
fn steps(transform: Transform) -> (bool, (bool, bool)) {
    match transform {
        Transform::Normal => (false, (false, false)),
        Transform::_90 => (true, (false, true)),
        Transform::_180 => (false, (true, true)),
        Transform::_270 => (true, (true, false)),
        Transform::Flipped => (false, (true, false)),
        Transform::Flipped90 => (true, (false, false)),
        Transform::Flipped180 => (false, (false, true)),
        Transform::Flipped270 => (true, (true, true)),
    }
}

/// Scales about the origin, then moves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Zoom {
    pub scale: f64,
    pub shift: (f64, f64),
}

impl Zoom {
    pub const NONE: Self = Self { scale: 1.0, shift: (0.0, 0.0) };

    pub fn point(self, (x, y): (f64, f64)) -> (f64, f64) {
        (x * self.scale + self.shift.0, y * self.scale + self.shift.1)
    }

    pub fn then(self, next: Self) -> Self {
        Self { scale: self.scale * next.scale, shift: next.point(self.shift) }
    }

    pub fn apply(self, edges: impl Into<Edges>) -> Edges {
        let edges = edges.into();
        let ((left, top), (right, bottom)) =
            (self.point((edges.left, edges.top)), self.point((edges.right, edges.bottom)));
        Edges { left, top, right, bottom }
    }
}

/// How logical coordinates land on a target: zoomed to upright pixels, perhaps mirrored left to right, then turned.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct View {
    pub zoom: Zoom,
    pub flip: bool,
    pub turn: Rotation,
    pub target: Size,
}

impl View {
    pub fn upright(zoom: Zoom, target: Size) -> Self {
        Self { zoom, flip: false, turn: Rotation::Deg0, target }
    }

    /// The same target, showing all of `area`, centred, as large as fits.
    pub fn fit(self, area: Edges) -> Self {
        let room = Edges::from(Rect::from_size(self.turn.apply_to(self.target)));
        let scale = (room.width() / area.width().max(1.0)).min(room.height() / area.height().max(1.0));
        let shift = (
            (room.width() - (area.left + area.right) * scale) / 2.0,
            (room.height() - (area.top + area.bottom) * scale) / 2.0,
        );
        Self { zoom: Zoom { scale, shift }, ..self }
    }

    /// What becomes of a picture on its way from upright pixels to the target's.
    pub fn transform(&self) -> raster::Transform {
        raster::Transform { quarter_turns: 0, mirrored: self.flip }.then(self.turn.into())
    }

    /// From upright pixels to the target's.
    pub fn turned(&self, rect: Rect) -> Rect {
        let Size { width, height } = self.target;
        let rect =
            if self.flip { Rect { x: self.turn.apply_to(self.target).width - rect.right(), ..rect } } else { rect };
        match self.turn {
            Rotation::Deg0 => rect,
            Rotation::Deg90 => Rect::new(width - rect.bottom(), rect.x, rect.height, rect.width),
            Rotation::Deg180 => Rect::new(width - rect.right(), height - rect.bottom(), rect.width, rect.height),
            Rotation::Deg270 => Rect::new(rect.y, height - rect.right(), rect.height, rect.width),
        }
    }
}

/// The rotation that undoes `rotation`.
pub(super) fn undo(rotation: Rotation) -> Rotation {
    rotation.then(rotation).then(rotation)
}

pub fn to_rectangle<Space>(rect: Rect) -> Rectangle<i32, Space> {
    Rectangle::new((rect.x, rect.y).into(), (rect.width, rect.height).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_turn_as_touches_do() {
        for &turn in Rotation::ALL.iter() {
            let view = View { zoom: Zoom::NONE, flip: false, turn, target: Size::new(200, 100) };
            let on_panel = view.turned(Rect::new(9, 19, 2, 2));
            let (x, y) = turn.panel_to_content(f64::from(on_panel.x + 1) / 200.0, f64::from(on_panel.y + 1) / 100.0);
            let content = turn.apply_to(view.target);
            assert_eq!(((x * f64::from(content.width)).round(), (y * f64::from(content.height)).round()), (10.0, 20.0));
        }
    }

    #[test]
    fn fitting_centres_and_keeps_the_shape() {
        let area = Rect::new(10, 10, 100, 50);
        let view = View::upright(Zoom::NONE, Size::new(200, 200)).fit(area.into());
        assert_eq!(view.zoom.apply(area).round(), Rect::new(0, 50, 200, 100));
    }
}
