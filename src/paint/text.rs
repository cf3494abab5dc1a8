//! Shaping, measuring and drawing text.

use std::ops::Range;

use cosmic_text::{
    Align, Attrs, Buffer, Ellipsize, EllipsizeHeightLimit, LayoutGlyph, Metrics, Shaping, SwashContent, SwashImage,
    Weight, Wrap,
};
use tiny_skia::PixmapMut;

use super::Color;
use super::fonts::{Fonts, fonts};
use crate::wm::Rect;

/// Text past this many bytes is not laid out.
const MAX_BYTES: usize = 64 << 10;
/// No line that ends in an ellipsis shows more bytes than this.
const MAX_LINE_BYTES: usize = 1024;
const MAX_GLYPH_PIXELS: f32 = 1024.0;

/// Where each line sits in the width that it is given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TextAlign {
    /// On the left, or on the right for right-to-left text.
    #[default]
    Start,
    /// In the middle.
    Center,
    /// Opposite to `Start`.
    End,
    /// On the left, whatever the direction.
    Left,
}

/// How text looks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TextStyle {
    /// The font size in logical pixels.
    pub size: f32,
    /// The colour.
    pub color: Color,
    /// Whether it is bold.
    pub bold: bool,
    /// Where lines sit.
    pub align: TextAlign,
    /// How many lines show; the last then ends in an ellipsis. With 1, a newline is a space.
    pub max_lines: Option<usize>,
}

impl Default for TextStyle {
    fn default() -> Self {
        Self::new(15.0, Color::WHITE)
    }
}

impl TextStyle {
    /// Regular text that wraps onto any number of lines.
    pub const fn new(size: f32, color: Color) -> Self {
        Self { size, color, bold: false, align: TextAlign::Start, max_lines: None }
    }

    /// The same, in bold.
    pub const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// The same, with another alignment.
    pub const fn align(self, align: TextAlign) -> Self {
        Self { align, ..self }
    }

    /// The same, cut off after `lines`.
    pub const fn max_lines(self, lines: usize) -> Self {
        Self { max_lines: Some(lines), ..self }
    }

    /// The height of one line in logical pixels.
    pub fn line_height(&self) -> f32 {
        (self.font_size() * 1.3).ceil()
    }

    fn font_size(&self) -> f32 {
        if self.size >= 1.0 { self.size.min(MAX_GLYPH_PIXELS) } else { 1.0 }
    }
}

/// Where a caret is drawn, in logical pixels from the layout's top left corner.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Caret {
    /// Its column.
    pub x: f32,
    /// Its top.
    pub y: f32,
    /// Its height.
    pub height: f32,
}

#[derive(Debug, Clone)]
struct Line {
    /// With `x` from the line's left end, and `start` and `end` in the whole text.
    glyphs: Vec<LayoutGlyph>,
    start: usize,
    width: f32,
    baseline: f32,
    rtl: bool,
}

/// Text that has been shaped and broken into lines. All measures are logical pixels, so one layout
/// draws at any scale. With no font installed it is empty and one line high.
#[derive(Debug, Clone)]
pub struct TextLayout {
    text: String,
    style: TextStyle,
    lines: Vec<Line>,
    box_width: f32,
}

impl TextLayout {
    /// Lays `text` out, wrapping at `max_width` if there is one.
    pub fn new(text: &str, style: &TextStyle, max_width: Option<f32>) -> Self {
        let text = shapeable(text, style.max_lines);
        let mut fonts = fonts();
        let mut lines = shape(&mut fonts, &text, style, max_width);
        let incomplete = lines.iter().flat_map(|line| &line.glyphs).any(|glyph| glyph.glyph_id == 0);
        if incomplete && fonts.load_fallbacks() {
            lines = shape(&mut fonts, &text, style, max_width);
        }
        let mut layout = Self { text, style: *style, lines, box_width: 0.0 };
        layout.box_width = layout.width();
        layout
    }

    /// Aligns the lines within `width`, where they would otherwise align within the longest.
    pub fn aligned_in(self, width: f32) -> Self {
        Self { box_width: width, ..self }
    }

    /// Changes the colour, which needs no new layout.
    pub fn set_color(&mut self, color: Color) {
        self.style.color = color;
    }

    /// The longest line's width, rounded up.
    pub fn width(&self) -> f32 {
        self.lines.iter().map(|line| line.width).fold(0.0, f32::max).ceil()
    }

    /// The height of all lines.
    pub fn height(&self) -> f32 {
        self.lines.len().max(1) as f32 * self.style.line_height()
    }

    fn indent(&self, line: &Line) -> f32 {
        let spare = self.box_width - line.width;
        match (self.style.align, line.rtl) {
            (TextAlign::Left, _) | (TextAlign::Start, false) | (TextAlign::End, true) => 0.0,
            (TextAlign::Center, _) => spare / 2.0,
            (TextAlign::Start, true) | (TextAlign::End, false) => spare,
        }
    }

    /// Every place on `line` where a caret can be: its byte index and its column.
    fn stops<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = (usize, f32)> + 'a {
        let indent = self.indent(line);
        let in_glyphs = line.glyphs.iter().flat_map(move |glyph| {
            // A ligature of plain letters has a stop between each; any other cluster is one unit.
            let cluster = self.text.get(glyph.start..glyph.end).unwrap_or_default();
            let parts = if cluster.is_ascii() { cluster.len().max(1) } else { 1 };
            (0..=parts).map(move |part| {
                let along = part as f32 / parts as f32;
                let along = if glyph.level.is_rtl() { 1.0 - along } else { along };
                (glyph.start + cluster.len() * part / parts, indent + glyph.x + glyph.w * along)
            })
        });
        in_glyphs.chain(line.glyphs.is_empty().then_some((line.start, indent)))
    }

    /// The caret before the character at byte `index`, or at the nearest place that shows.
    pub fn caret(&self, index: usize) -> Caret {
        let height = self.style.line_height();
        let row = self.lines.iter().rposition(|line| line.start <= index).unwrap_or(0);
        let nearest = self.lines.get(row).and_then(|line| self.stops(line).min_by_key(|(at, _)| at.abs_diff(index)));
        Caret { x: nearest.map_or(0.0, |(_, x)| x), y: row as f32 * height, height }
    }

    /// The byte index of the caret that is nearest to a point.
    pub fn hit(&self, x: f32, y: f32) -> usize {
        let line = self.lines.get((y / self.style.line_height()) as usize).or(self.lines.last());
        let nearest = line.and_then(|line| self.stops(line).min_by(|a, b| (a.1 - x).abs().total_cmp(&(b.1 - x).abs())));
        nearest.map_or(0, |(index, _)| index)
    }

    /// The `[x, y, width, height]` of each glyph in a range of bytes, to mark a selection.
    pub fn selection(&self, range: Range<usize>) -> Vec<[f32; 4]> {
        let height = self.style.line_height();
        let mut boxes = Vec::new();
        for (row, line) in self.lines.iter().enumerate() {
            let selected = line.glyphs.iter().filter(|glyph| glyph.start < range.end && glyph.end > range.start);
            boxes.extend(selected.map(|glyph| [self.indent(line) + glyph.x, row as f32 * height, glyph.w, height]));
        }
        boxes
    }

    /// Draws with the top left corner at `x`, `y`. Those and `clip` are in the target's pixels, of
    /// which there are `scale` to a logical one.
    pub fn draw(&self, target: &mut PixmapMut, x: f32, y: f32, scale: f32, clip: Option<Rect>) {
        let whole = Rect::new(0, 0, target.width() as i32, target.height() as i32);
        let clip = clip.map_or(whole, |clip| clip.intersection(whole));
        let em = self.style.font_size() * scale;
        if !(0.5..=MAX_GLYPH_PIXELS).contains(&em) {
            return;
        }
        let near = |at: f32, from: i32, to: i32| (from as f32 - 4.0 * em..to as f32 + 4.0 * em).contains(&at);
        let mut fonts = fonts();
        for line in &self.lines {
            let origin = (x + self.indent(line) * scale, (y + line.baseline * scale).round());
            if !near(origin.1, clip.y, clip.bottom()) {
                continue;
            }
            for glyph in line.glyphs.iter().filter(|glyph| near(origin.0 + glyph.x * scale, clip.x, clip.right())) {
                let placed = glyph.physical(origin, scale);
                if let Some(image) = fonts.glyph(placed.cache_key) {
                    blend_glyph(target, image, placed.x, placed.y, self.style.color, clip);
                }
            }
        }
    }
}

/// Cuts `text` to a sane length and blanks the characters that would start a paragraph or override
/// the direction, on which cosmic-text panics. Every byte index keeps its meaning.
fn shapeable(text: &str, max_lines: Option<usize>) -> String {
    let limit = max_lines.map_or(MAX_BYTES, |lines| lines.max(1).saturating_mul(MAX_LINE_BYTES).min(MAX_BYTES));
    let kept = text.char_indices().take_while(|(index, _)| *index < limit);
    kept.map(|(_, character)| match character {
        '\n' if max_lines != Some(1) => '\n',
        '\0'..='\x1f' | '\x7f' => ' ',
        '\u{80}'..='\u{9f}' => '\u{a0}',
        '\u{2028}' | '\u{2029}' => '\u{2002}',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{2060}',
        other => other,
    })
    .collect()
}

fn shape(fonts: &mut Fonts, text: &str, style: &TextStyle, max_width: Option<f32>) -> Vec<Line> {
    let mut lines = Vec::new();
    if !fonts.usable() {
        return lines;
    }
    let attrs = Attrs::new().weight(if style.bold { fonts.bold } else { Weight::NORMAL });
    let limit = style.max_lines.map_or(usize::MAX, |lines| lines.max(1));
    let mut buffer = Buffer::new_empty(Metrics::new(style.font_size(), style.line_height()));
    buffer.set_wrap(Wrap::WordOrGlyph);
    buffer.set_size(max_width.filter(|width| width.is_finite()), None);
    let mut offset = 0;
    for paragraph in text.split('\n') {
        let room = limit - lines.len();
        if room == 0 {
            break;
        }
        if style.max_lines.is_some() {
            buffer.set_ellipsize(Ellipsize::End(EllipsizeHeightLimit::Lines(room)));
        }
        buffer.set_text(paragraph, &attrs, Shaping::Advanced, Some(Align::Left));
        buffer.shape_until_scroll(&mut fonts.system, false);
        for run in buffer.layout_runs().take(room) {
            // A line that ends in an ellipsis keeps the space that it was wrapped at.
            let is_wrapped_at =
                |glyph: &&LayoutGlyph| glyph.start > 0 && paragraph.get(glyph.start..glyph.end) == Some(" ");
            let blank = run.glyphs.first().filter(|_| style.max_lines.is_some()).filter(is_wrapped_at);
            let shown = &run.glyphs[usize::from(blank.is_some())..];
            let left = shown.iter().map(|glyph| glyph.x).reduce(f32::min).unwrap_or(0.0);
            let moved = |glyph: &LayoutGlyph| LayoutGlyph {
                x: glyph.x - left,
                start: glyph.start + offset,
                end: glyph.end + offset,
                ..glyph.clone()
            };
            let glyphs: Vec<_> = shown.iter().map(moved).collect();
            lines.push(Line {
                start: glyphs.iter().map(|glyph| glyph.start).min().unwrap_or(offset),
                width: glyphs
                    .iter()
                    .map(|glyph| glyph.x + glyph.w)
                    .fold(run.line_w - blank.map_or(0.0, |it| it.w), f32::max),
                baseline: lines.len() as f32 * style.line_height() + run.line_y - run.line_top,
                rtl: run.rtl,
                glyphs,
            });
        }
        offset += paragraph.len() + 1;
    }
    lines
}

fn blend_glyph(target: &mut PixmapMut, image: &SwashImage, x: i32, y: i32, color: Color, clip: Rect) {
    let place = image.placement;
    let area = Rect::new(x + place.left, y - place.top, place.width as i32, place.height as i32);
    let shown = area.intersection(clip);
    let stride = target.width() as usize;
    let pixels = target.data_mut();
    let times = |a: u8, b: u8| ((u32::from(a) * u32::from(b) + 127) / 255) as u8;
    for row in shown.y..shown.bottom() {
        for column in shown.x..shown.right() {
            let from = ((row - area.y) * area.width + column - area.x) as usize;
            let source = match image.content {
                SwashContent::Mask => image.data.get(from).map(|&coverage| color.with_alpha(coverage)),
                _ => image.data.get(from * 4..from * 4 + 4).map(|rgba| Color::rgba(rgba[0], rgba[1], rgba[2], rgba[3])),
            };
            let Some(source) = source.filter(|source| source.a > 0) else { continue };
            let alpha = times(source.a, color.a);
            let to = (row as usize * stride + column as usize) * 4;
            for (under, over) in pixels[to..to + 4].iter_mut().zip([source.r, source.g, source.b, 255]) {
                *under = times(over, alpha).saturating_add(times(*under, 255 - alpha));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::paint::blank;

    const STYLE: TextStyle = TextStyle::new(16.0, Color::WHITE);

    #[test]
    fn wraps_and_ellipsizes_within_the_width() {
        let text = "the quick brown fox jumps over the lazy dog";
        let wrapped = TextLayout::new(text, &STYLE, Some(100.0));
        assert!(wrapped.width() <= 100.0 && wrapped.height() >= 3.0 * STYLE.line_height());
        let cut = TextLayout::new(text, &STYLE.max_lines(1), Some(100.0));
        assert!((60.0..=100.0).contains(&cut.width()));
        assert_eq!(cut.height(), STYLE.line_height());
    }

    #[test]
    fn text_fits_the_width_that_it_measured() {
        for text in ["Open a terminal", "שלום עולם", "12:45"] {
            let natural = TextLayout::new(text, &STYLE, None);
            let again = TextLayout::new(text, &STYLE, Some(natural.width()));
            assert_eq!((again.width(), again.height()), (natural.width(), natural.height()), "{text}");
        }
    }

    #[test]
    fn hit_finds_each_caret() {
        for text in ["office é\n\nnext ", "שלום"] {
            let layout = TextLayout::new(text, &STYLE, None);
            for index in (0..=text.len()).filter(|&index| text.is_char_boundary(index)) {
                let caret = layout.caret(index);
                assert_eq!(layout.hit(caret.x, caret.y + 1.0), index, "{text}");
            }
        }
    }

    #[test]
    fn right_to_left_text_starts_on_the_right() {
        let layout = TextLayout::new("שלום", &STYLE, Some(200.0)).aligned_in(200.0);
        assert!(layout.caret(0).x > 199.0 && layout.caret(8).x < 190.0);
    }

    #[test]
    fn draws_only_inside_the_clip() {
        let mut pixmap = blank(100, 30);
        let clip = Rect::new(10, 0, 20, 30);
        TextLayout::new("MMMMMMM", &STYLE, None).draw(&mut pixmap.as_mut(), 0.0, 0.0, 1.0, Some(clip));
        let inked: Vec<_> = (0..3000).filter(|&index| pixmap.pixels()[index].alpha() > 0).collect();
        assert!(!inked.is_empty() && inked.iter().all(|index| (10..30).contains(&(index % 100))));
    }

    proptest! {
        #[test]
        fn any_text_lays_out_and_draws(
            text in "([a-c אבج日\n\r\t\u{1c}\u{85}\u{301}\u{200d}\u{200f}\u{2029}\u{202e}\u{2067}1(]|\\PC){0,40}",
            width in proptest::option::of(-5f32..200.0),
            max_lines in proptest::option::of(0usize..4),
        ) {
            let layout = TextLayout::new(&text, &TextStyle { max_lines, ..STYLE }, width);
            layout.draw(&mut blank(40, 40).as_mut(), -3.0, -3.0, 1.5, None);
            prop_assert!(text.is_char_boundary(layout.hit(20.0, 30.0)));
            prop_assert!(layout.caret(text.len() / 2).x.is_finite());
        }
    }
}
