//! A flat list of shapes that can be written as SVG or drawn as pixels.

use tiny_skia::{FillRule, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use crate::paint::{Color, TextLayout, TextStyle, blank};

/// Pixels to a unit of the picture, so that small labels stay sharp.
const PIXEL_SCALE: f32 = 2.0;
const DASH: f32 = 4.0;

pub(super) type Point = (f32, f32);

pub(super) enum Shape {
    /// A closed outline; with two points, a line.
    Polygon { points: Vec<Point>, fill: Color, stroke: Color, dashed: bool },
    /// One line of printable text from its top left corner.
    Text { at: Point, text: String, style: TextStyle },
}

pub(super) struct Picture {
    pub width: f32,
    pub height: f32,
    pub background: Color,
    /// Bottom first.
    pub shapes: Vec<Shape>,
}

impl Picture {
    pub fn to_svg(&self) -> String {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        let mut lines = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Inter, sans-serif" stroke-linejoin="round">"#
            ),
            format!(r#"<rect width="{width}" height="{height}" {}/>"#, svg_paint("fill", self.background)),
        ];
        lines.extend(self.shapes.iter().map(|shape| match shape {
            Shape::Polygon { points, fill, stroke, dashed } => {
                let points = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
                let dash = if *dashed { format!(r#" stroke-dasharray="{DASH}""#) } else { String::new() };
                let (fill, stroke) = (svg_paint("fill", *fill), svg_paint("stroke", *stroke));
                format!(r#"<polygon points="{points}" {fill} {stroke}{dash}/>"#)
            }
            Shape::Text { at: (x, y), text, style } => {
                let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                let (size, fill) = (style.size, svg_paint("fill", style.color));
                let weight = if style.bold { r#" font-weight="600""# } else { "" };
                format!(r#"<text x="{x:.1}" y="{:.1}" font-size="{size}" {fill}{weight}>{text}</text>"#, y + size)
            }
        }));
        lines.push("</svg>\n".into());
        lines.join("\n")
    }

    pub fn to_pixmap(&self) -> Pixmap {
        let mut pixmap = blank((self.width * PIXEL_SCALE) as u32, (self.height * PIXEL_SCALE) as u32);
        pixmap.fill(self.background.into());
        let transform = Transform::from_scale(PIXEL_SCALE, PIXEL_SCALE);
        for shape in &self.shapes {
            match shape {
                Shape::Polygon { points, fill, stroke, dashed } => {
                    let Some(path) = outline(points) else { continue };
                    if points.len() > 2 {
                        pixmap.fill_path(&path, &fill.paint(), FillRule::Winding, transform, None);
                    }
                    let dash = dashed.then(|| StrokeDash::new(vec![DASH, DASH], 0.0)).flatten();
                    pixmap.stroke_path(&path, &stroke.paint(), &Stroke { dash, ..Stroke::default() }, transform, None);
                }
                Shape::Text { at: (x, y), text, style } => {
                    let layout = TextLayout::new(text, &style.max_lines(1), Some(self.width - x));
                    layout.draw(&mut pixmap.as_mut(), x * PIXEL_SCALE, y * PIXEL_SCALE, PIXEL_SCALE, None);
                }
            }
        }
        pixmap
    }
}

fn svg_paint(property: &str, color: Color) -> String {
    let solid = format!(r#"{property}="{}""#, color.with_alpha(255));
    if color.is_opaque() { solid } else { format!(r#"{solid} {property}-opacity="{:.2}""#, f32::from(color.a) / 255.0) }
}

fn outline(points: &[Point]) -> Option<tiny_skia::Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x, y);
    rest.iter().for_each(|&(x, y)| path.line_to(x, y));
    path.close();
    path.finish()
}
