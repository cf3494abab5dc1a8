//! Integer geometry in logical pixels. All arithmetic saturates, because clients choose the numbers.

use serde::{Deserialize, Serialize};

use super::names::named_enum;

/// A position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Point {
    /// Rightwards.
    pub x: i32,
    /// Downwards.
    pub y: i32,
}

impl Point {
    /// The point at `x`, `y`.
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

/// A width and a height.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Size {
    /// Horizontal extent.
    pub width: i32,
    /// Vertical extent.
    pub height: i32,
}

impl Size {
    /// A size of `width` by `height`.
    pub const fn new(width: i32, height: i32) -> Self {
        Self { width, height }
    }

    /// Whether it covers no pixel.
    pub fn is_empty(self) -> bool {
        self.width <= 0 || self.height <= 0
    }
}

/// A rectangle that includes its top and left edges.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect {
    /// The left edge.
    pub x: i32,
    /// The top edge.
    pub y: i32,
    /// Horizontal extent.
    pub width: i32,
    /// Vertical extent.
    pub height: i32,
}

impl Rect {
    /// A rectangle from its corner and extent.
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }

    /// A rectangle of this size at the origin.
    pub const fn from_size(size: Size) -> Self {
        Self::new(0, 0, size.width, size.height)
    }

    /// A rectangle from its four edges; empty if they cross.
    pub fn from_edges(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self::new(left, top, right.saturating_sub(left).max(0), bottom.saturating_sub(top).max(0))
    }

    /// The first column to its right.
    pub fn right(self) -> i32 {
        self.x.saturating_add(self.width)
    }

    /// The first row below it.
    pub fn bottom(self) -> i32 {
        self.y.saturating_add(self.height)
    }

    /// The top left corner.
    pub fn origin(self) -> Point {
        Point::new(self.x, self.y)
    }

    /// The extent.
    pub fn size(self) -> Size {
        Size::new(self.width, self.height)
    }

    /// Whether it covers no pixel.
    pub fn is_empty(self) -> bool {
        self.size().is_empty()
    }

    /// Whether the pixel at `point` is inside.
    pub fn contains(self, point: Point) -> bool {
        (self.x..self.right()).contains(&point.x) && (self.y..self.bottom()).contains(&point.y)
    }

    /// Whether all of `other` is inside.
    pub fn covers(self, other: Rect) -> bool {
        self.x <= other.x && self.y <= other.y && self.right() >= other.right() && self.bottom() >= other.bottom()
    }

    /// The part that both cover, which may be empty.
    pub fn intersection(self, other: Rect) -> Rect {
        Rect::from_edges(
            self.x.max(other.x),
            self.y.max(other.y),
            self.right().min(other.right()),
            self.bottom().min(other.bottom()),
        )
    }

    /// The smallest rectangle around both; an empty one adds nothing.
    pub fn union(self, other: Rect) -> Rect {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        Rect::from_edges(
            self.x.min(other.x),
            self.y.min(other.y),
            self.right().max(other.right()),
            self.bottom().max(other.bottom()),
        )
    }

    /// The same rectangle, moved.
    pub fn translated(self, dx: i32, dy: i32) -> Rect {
        Rect { x: self.x.saturating_add(dx), y: self.y.saturating_add(dy), ..self }
    }

    /// What is left after moving each edge inwards.
    pub fn inset(self, insets: Insets) -> Rect {
        Rect::from_edges(
            self.x.saturating_add(insets.left),
            self.y.saturating_add(insets.top),
            self.right().saturating_sub(insets.right),
            self.bottom().saturating_sub(insets.bottom),
        )
    }

    /// Larger by this much on every side.
    pub(in crate::wm) fn grown(self, by: i32) -> Rect {
        self.inset(Insets { left: -by, top: -by, right: -by, bottom: -by })
    }
}

/// A distance from each edge.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Insets {
    /// From the left edge.
    pub left: i32,
    /// From the top edge.
    pub top: i32,
    /// From the right edge.
    pub right: i32,
    /// From the bottom edge.
    pub bottom: i32,
}

impl Insets {
    /// No distance from any edge.
    pub const NONE: Self = Self { left: 0, top: 0, right: 0, bottom: 0 };

    /// A distance from one edge only.
    pub fn on(edge: Edge, distance: i32) -> Self {
        match edge {
            Edge::Left => Self { left: distance, ..Self::NONE },
            Edge::Top => Self { top: distance, ..Self::NONE },
            Edge::Right => Self { right: distance, ..Self::NONE },
            Edge::Bottom => Self { bottom: distance, ..Self::NONE },
        }
    }

    /// The distance from `edge`.
    pub fn get(self, edge: Edge) -> i32 {
        match edge {
            Edge::Left => self.left,
            Edge::Top => self.top,
            Edge::Right => self.right,
            Edge::Bottom => self.bottom,
        }
    }

    /// The larger distance on each edge.
    pub fn max(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

named_enum! {
    /// One side of a rectangle.
    pub enum Edge("edge", "") {
        Left = 1, "left";
        Top = 2, "top";
        Right = 4, "right";
        Bottom = 8, "bottom";
    }
}

named_enum! {
    /// How far a display's content is turned clockwise on its panel.
    #[derive(Default)]
    pub enum Rotation("rotation", "rotation-") {
        #[default]
        Deg0 = 0, "0";
        Deg90 = 90, "90";
        Deg180 = 180, "180";
        Deg270 = 270, "270";
    }
}

impl Rotation {
    /// Whether width and height trade places.
    pub fn swaps_axes(self) -> bool {
        matches!(self, Self::Deg90 | Self::Deg270)
    }

    /// This rotation followed by `other`.
    pub fn then(self, other: Self) -> Self {
        Self::ALL[(self as usize + other as usize) / 90 % 4]
    }

    /// The size of the content on a panel of size `panel`.
    pub fn apply_to(self, panel: Size) -> Size {
        if self.swaps_axes() { Size::new(panel.height, panel.width) } else { panel }
    }

    /// Maps a position on the panel to the content under it, both as fractions from 0 to 1.
    pub fn panel_to_content(self, x: f64, y: f64) -> (f64, f64) {
        match self {
            Self::Deg0 => (x, y),
            Self::Deg90 => (y, 1.0 - x),
            Self::Deg180 => (1.0 - x, 1.0 - y),
            Self::Deg270 => (1.0 - y, x),
        }
    }
}
