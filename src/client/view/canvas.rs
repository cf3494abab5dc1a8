//! What a custom view draws on.

use tiny_skia::{FillRule, LineCap, LineJoin, Path, PixmapMut, Stroke, Transform};

use crate::paint::Color;
use crate::paint::{TextLayout, fill_rounded_rect};
use crate::wm::{Rect, Size};

/// The part of a view that is being drawn.
///
/// The methods take logical pixels from the view's top left corner. For anything else, draw on
/// [`pixmap`](Self::pixmap) with [`transform`](Self::transform).
#[non_exhaustive]
pub struct Canvas<'a> {
    /// The pixels, which show what lies behind. They may be only a part of the view.
    pub pixmap: PixmapMut<'a>,
    /// Maps the view's logical pixels to the pixmap's.
    pub transform: Transform,
    /// The whole view's size in logical pixels.
    pub size: Size,
    /// Pixmap pixels to a logical pixel.
    pub scale: f32,
    /// The text colour that the view has or inherits.
    pub color: Color,
}

impl Canvas<'_> {
    /// The part of the view that the pixmap holds. Whatever lies outside it need not be drawn.
    pub fn clip(&self) -> Rect {
        let (left, top) = (-self.transform.tx, -self.transform.ty);
        let (right, bottom) = (left + self.pixmap.width() as f32, top + self.pixmap.height() as f32);
        let [left, top] = [left, top].map(|edge| (edge / self.scale).floor() as i32);
        let [right, bottom] = [right, bottom].map(|edge| (edge / self.scale).ceil() as i32);
        Rect::from_edges(left, top, right, bottom)
    }

    /// Fills `[x, y, width, height]`, with corners of `radius`.
    pub fn fill_round_rect(&mut self, rect: [f32; 4], radius: f32, color: Color) {
        fill_rounded_rect(&mut self.pixmap, rect, radius, color, self.transform);
    }

    /// Fills a path.
    pub fn fill_path(&mut self, path: &Path, color: Color) {
        self.pixmap.fill_path(path, &color.paint(), FillRule::Winding, self.transform, None);
    }

    /// Draws a path as a line with round ends and joins.
    pub fn stroke_path(&mut self, path: &Path, width: f32, color: Color) {
        let pen = Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() };
        self.pixmap.stroke_path(path, &color.paint(), &pen, self.transform, None);
    }

    /// Draws shaped text with its top left corner at `x`, `y`.
    pub fn draw_text(&mut self, text: &TextLayout, x: f32, y: f32) {
        let (x, y) = (self.transform.tx + x * self.scale, self.transform.ty + y * self.scale);
        text.draw(&mut self.pixmap, x, y, self.scale, None);
    }
}
