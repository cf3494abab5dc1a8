//! Painting a view tree into one strip of a window.

use tiny_skia::{FillRule, FilterQuality, IntRect, Paint, Pattern, Pixmap, SpreadMode, Transform};

use super::View;
use super::canvas::Canvas;
use super::content::{Content, Picture};
use super::style::Flow;
use crate::client::theme;
use crate::paint::Color;
use crate::paint::{fill_rounded_rect, rounded_rect, stroke_rounded_rect};
use crate::wm::{Point, Rect, Size};

const HOVER_ALPHA: u8 = 22;
const FOCUS_ALPHA: u8 = 30;
const PRESSED_ALPHA: u8 = 52;
const FOCUS_RING_WIDTH: i32 = 2;

/// Snaps each edge by itself, so that neighbours meet exactly at any scale.
pub(in crate::client) fn to_pixels(rect: Rect, scale: f64) -> Rect {
    let snap = |edge: i32| (f64::from(edge) * scale).round() as i32;
    Rect::from_edges(snap(rect.x), snap(rect.y), snap(rect.right()), snap(rect.bottom()))
}

pub(in crate::client) struct Painter {
    pub pixmap: Pixmap,
    /// Where the pixmap lies in the window's buffer.
    pub area: Rect,
    pub scale: f64,
    pub shows_focus_ring: bool,
    pub window_has_focus: bool,
}

/// A view's place in the window's buffer, and what it inherits.
#[derive(Clone, Copy)]
struct Spot {
    size: Size,
    pixels: Rect,
    clip: Rect,
    color: Color,
}

impl Painter {
    pub fn paint(&mut self, root: &View) {
        self.paint_view(root, Point::default(), self.area, theme::TEXT);
    }

    fn paint_view(&mut self, view: &View, origin: Point, clip: Rect, color: Color) {
        let style = view.style();
        let bounds = view.0.frame.get().translated(origin.x, origin.y);
        let pixels = to_pixels(bounds, self.scale);
        let spot =
            Spot { size: bounds.size(), pixels, clip: clip.intersection(pixels), color: style.color.unwrap_or(color) };
        if !style.visible || spot.clip.is_empty() {
            return;
        }
        self.fill(spot, style.radius, style.background);
        self.paint_content(view, bounds, spot);
        let inner = view.children_origin(bounds);
        for child in view.get_children() {
            self.paint_view(&child, inner, spot.clip, spot.color);
        }
        self.paint_states(view, spot);
    }

    fn paint_content(&mut self, view: &View, bounds: Rect, spot: Spot) {
        let style = view.style();
        let content_box = view.0.content_box.get();
        let pixels = to_pixels(content_box.translated(bounds.x, bounds.y), self.scale);
        let inner = Spot { size: content_box.size(), pixels, ..spot };
        let has_caret = view.0.focused.get() && self.window_has_focus;

        let mut content = view.0.content.borrow_mut();
        match &mut *content {
            Content::None => {}
            Content::Label(label) => self.on_canvas(inner, |canvas| {
                let width = canvas.size.width as f32;
                let mut layout = label.shaped(&style.text, Some(width)).clone().aligned_in(width);
                layout.set_color(canvas.color);
                canvas.draw_text(&layout, 0.0, ((canvas.size.height as f32 - layout.height()) / 2.0).max(0.0));
            }),
            Content::Picture(picture) => self.on_canvas(inner, |canvas| paint_picture(canvas, picture, style.radius)),
            Content::Field(field) => {
                let clipped = Spot { clip: spot.clip.intersection(pixels), ..inner };
                self.on_canvas(clipped, |canvas| field.draw(canvas, &style.text, has_caret));
            }
            Content::Canvas(callback) => {
                let callback = callback.clone();
                drop(content);
                self.on_canvas(spot, |canvas| callback.call(|draw| draw(view, canvas)));
            }
        }
    }

    fn paint_states(&mut self, view: &View, spot: Spot) {
        let (style, is_field) = (view.style(), view.is_text_field());
        let has_ring = view.0.focused.get() && self.window_has_focus && (self.shows_focus_ring || is_field);
        let highlight = match (view.0.pressed.get(), has_ring, view.0.hovered.get()) {
            _ if is_field => 0,
            (true, ..) => PRESSED_ALPHA,
            (_, true, _) => FOCUS_ALPHA,
            (.., true) => HOVER_ALPHA,
            _ => 0,
        };
        self.fill(spot, style.radius, spot.color.with_alpha(highlight));
        self.outline(spot, style.radius, style.border);
        if has_ring {
            let ring = if style.background == theme::ACCENT { Color::WHITE } else { theme::ACCENT };
            self.outline(spot, style.radius, (FOCUS_RING_WIDTH, ring));
        }
        if view.0.scroll_range.get() > 0 {
            self.on_canvas(spot, |canvas| paint_scroll_thumb(canvas, view));
        }
    }

    fn fill(&mut self, spot: Spot, radius: i32, color: Color) {
        if color.a == 0 {
            return;
        }
        if radius > 0 {
            self.on_canvas(spot, |canvas| {
                let (shape, radius) = (pixel_shape(canvas, spot, 0.0), radius as f32 * canvas.scale);
                fill_rounded_rect(&mut canvas.pixmap, shape, radius, color, Transform::identity());
            });
        } else if let Some(rect) = self.in_pixmap(spot.clip) {
            let paint = Paint { anti_alias: false, ..color.paint() };
            self.pixmap.fill_rect(rect.to_rect(), &paint, Transform::identity(), None);
        }
    }

    fn outline(&mut self, spot: Spot, radius: i32, (width, color): (i32, Color)) {
        if width > 0 && color.a > 0 {
            self.on_canvas(spot, |canvas| {
                let width = (width as f32 * canvas.scale).round().max(1.0);
                let (shape, radius) = (pixel_shape(canvas, spot, width / 2.0), radius as f32 * canvas.scale);
                stroke_rounded_rect(
                    &mut canvas.pixmap,
                    shape,
                    radius - width / 2.0,
                    width,
                    color,
                    Transform::identity(),
                );
            });
        }
    }

    fn in_pixmap(&self, rect: Rect) -> Option<IntRect> {
        IntRect::from_xywh(rect.x - self.area.x, rect.y - self.area.y, rect.width as u32, rect.height as u32)
    }

    /// tiny-skia cannot clip to a rectangle, so `draw` gets a copy of just the pixels that it may change.
    fn on_canvas(&mut self, spot: Spot, draw: impl FnOnce(&mut Canvas)) {
        let Some(part) = self.in_pixmap(spot.clip) else { return };
        let mut copy = if spot.clip == self.area { None } else { self.pixmap.clone_rect(part) };
        let scale = self.scale as f32;
        let (x, y) = (spot.pixels.x as f32 - spot.clip.x as f32, spot.pixels.y as f32 - spot.clip.y as f32);
        draw(&mut Canvas {
            pixmap: copy.as_mut().unwrap_or(&mut self.pixmap).as_mut(),
            transform: Transform::from_row(scale, 0.0, 0.0, scale, x, y),
            size: spot.size,
            scale,
            color: spot.color,
        });
        let Some(copy) = copy else { return };
        let (stride, left, length) = (self.area.width as usize * 4, part.x() as usize * 4, part.width() as usize * 4);
        let rows = self.pixmap.data_mut().chunks_exact_mut(stride).skip(part.y() as usize);
        for (row, drawn) in rows.zip(copy.data().chunks_exact(length)) {
            row[left..left + length].copy_from_slice(drawn);
        }
    }
}

/// The view's snapped outline in the canvas's own pixels, moved in by `inset`.
fn pixel_shape(canvas: &Canvas, spot: Spot, inset: f32) -> [f32; 4] {
    let (width, height) = (spot.pixels.width as f32 - 2.0 * inset, spot.pixels.height as f32 - 2.0 * inset);
    [canvas.transform.tx + inset, canvas.transform.ty + inset, width, height]
}

fn paint_picture(canvas: &mut Canvas, picture: &mut Picture, radius: i32) {
    let room = to_pixels(Rect::from_size(canvas.size), canvas.scale.into()).size();
    if room.is_empty() {
        return;
    }
    let pixmap = picture.rendered(room);
    let (width, height) = (pixmap.width() as f32, pixmap.height() as f32);
    let x = canvas.transform.tx + ((room.width as f32 - width) / 2.0).round();
    let y = canvas.transform.ty + ((room.height as f32 - height) / 2.0).round();
    let (source, place) = (Pixmap::as_ref(&pixmap), Transform::from_translate(x, y));
    let paint =
        Paint { shader: Pattern::new(source, SpreadMode::Pad, FilterQuality::Nearest, 1.0, place), ..Paint::default() };
    if let Some(outline) = rounded_rect([x, y, width, height], radius as f32 * canvas.scale) {
        canvas.pixmap.fill_path(&outline, &paint, FillRule::Winding, Transform::identity(), None);
    }
}

fn paint_scroll_thumb(canvas: &mut Canvas, list: &View) {
    const THICKNESS: f32 = 3.0;
    const MARGIN: f32 = 3.0;
    let (width, height) = (canvas.size.width as f32, canvas.size.height as f32);
    let is_row = list.style().flow == Flow::Row;
    let (viewport, range) = (if is_row { width } else { height }, list.0.scroll_range.get() as f32);
    let track = viewport - 2.0 * MARGIN;
    let length = (track * viewport / (viewport + range)).max(24.0).min(track);
    let start = MARGIN + (track - length) * list.0.scroll.get() as f32 / range;
    let thumb = if is_row {
        [start, height - MARGIN - THICKNESS, length, THICKNESS]
    } else {
        [width - MARGIN - THICKNESS, start, THICKNESS, length]
    };
    canvas.fill_round_rect(thumb, THICKNESS / 2.0, canvas.color.with_alpha(70));
}
