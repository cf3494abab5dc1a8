//! Rounded rectangles and line art.

use tiny_skia::{FillRule, LineCap, LineJoin, Path, PathBuilder, PixmapMut, Stroke, Transform};

use super::Color;

/// The outline of `[x, y, width, height]` with round corners, or `None` if it is empty.
pub fn rounded_rect([x, y, width, height]: [f32; 4], radius: f32) -> Option<Path> {
    if !(width > 0.0 && height > 0.0) {
        return None;
    }
    let radius = radius.min(width / 2.0).min(height / 2.0).max(0.0);
    // How far from the corner a cubic's control points sit to trace a quarter circle.
    let control = radius * 0.447_715;
    let (right, bottom) = (x + width, y + height);
    let mut path = PathBuilder::new();
    path.move_to(x + radius, y);
    path.line_to(right - radius, y);
    path.cubic_to(right - control, y, right, y + control, right, y + radius);
    path.line_to(right, bottom - radius);
    path.cubic_to(right, bottom - control, right - control, bottom, right - radius, bottom);
    path.line_to(x + radius, bottom);
    path.cubic_to(x + control, bottom, x, bottom - control, x, bottom - radius);
    path.line_to(x, y + radius);
    path.cubic_to(x, y + control, x + control, y, x + radius, y);
    path.close();
    path.finish()
}

/// Fills `[x, y, width, height]` with round corners.
pub fn fill_rounded_rect(target: &mut PixmapMut, rect: [f32; 4], radius: f32, color: Color, transform: Transform) {
    if let Some(path) = rounded_rect(rect, radius) {
        target.fill_path(&path, &color.paint(), FillRule::Winding, transform, None);
    }
}

/// Draws a line of `width` centred on the outline of `[x, y, width, height]` with round corners.
pub fn stroke_rounded_rect(
    target: &mut PixmapMut,
    rect: [f32; 4],
    radius: f32,
    width: f32,
    color: Color,
    transform: Transform,
) {
    if let Some(path) = rounded_rect(rect, radius) {
        target.stroke_path(&path, &color.paint(), &round_pen(width), transform, None);
    }
}

/// Draws each list of points as one line with round ends and joins.
pub fn stroke_lines(target: &mut PixmapMut, lines: &[&[(f32, f32)]], width: f32, color: Color, transform: Transform) {
    let mut path = PathBuilder::new();
    for (&(x, y), rest) in lines.iter().filter_map(|line| line.split_first()) {
        path.move_to(x, y);
        rest.iter().for_each(|&(x, y)| path.line_to(x, y));
    }
    if let Some(path) = path.finish() {
        target.stroke_path(&path, &color.paint(), &round_pen(width), transform, None);
    }
}

fn round_pen(width: f32) -> Stroke {
    Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() }
}
