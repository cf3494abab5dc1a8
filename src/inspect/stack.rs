//! The exploded stack: each window on a tilted sheet of its own, with a label beside it.

use super::describe::{counted, geometry, layer, quoted, shortened, state, windows_of};
use super::picture::{Picture, Point, Shape};
use crate::paint::{Color, TextStyle};
use crate::wm::report::{DisplayReport, Dump, WindowReport};
use crate::wm::{Rect, WindowType};

const MAX_SHEETS: usize = 64;
const MAX_FRAMES_ON_SHEET: usize = 24;

const WIDTH: f32 = 1040.0;
const MARGIN: f32 = 28.0;
const HEADER: f32 = 84.0;
const SHEET_SPACING: f32 = 66.0;
/// The longer side of the display before it is tilted.
const SHEET_SIDE: f32 = 300.0;
/// How far right of its bottom edge a tilted sheet's top edge lies, and how far above.
const TILT: Point = (84.0, 52.0);

const BACKGROUND: Color = Color::hex(0x12151c);
const TEXT: Color = Color::hex(0xf1f3f9);
const MUTED: Color = Color::hex(0x99a1b5);

type Sheet<'a> = &'a [&'a WindowReport];

/// Maps the display onto one sheet.
struct Projection {
    screen: Rect,
    scale: f32,
}

impl Projection {
    fn new(display: &DisplayReport) -> Self {
        let screen = Rect::new(0, 0, display.frame.width.max(1), display.frame.height.max(1));
        Self { screen, scale: SHEET_SIDE / screen.width.max(screen.height) as f32 }
    }

    fn point(&self, x: i32, y: i32, top: f32) -> Point {
        let down = y as f32 / self.screen.height as f32;
        (MARGIN + x as f32 * self.scale + (1.0 - down) * TILT.0, top + down * TILT.1)
    }

    /// Clockwise from the top left, cut to the display.
    fn corners(&self, frame: Rect, top: f32) -> Vec<Point> {
        let [left, right] = [frame.x, frame.right()].map(|x| x.clamp(0, self.screen.width));
        let [upper, lower] = [frame.y, frame.bottom()].map(|y| y.clamp(0, self.screen.height));
        [(left, upper), (right, upper), (right, lower), (left, lower)].map(|(x, y)| self.point(x, y, top)).into()
    }
}

pub(super) fn draw(display: &DisplayReport, dump: &Dump) -> Picture {
    let windows: Vec<_> = windows_of(display).collect();
    let sheets = sheets(&windows);
    let projection = Projection::new(display);

    let label_x = projection.point(projection.screen.width, 0, 0.0).0 + 40.0;

    let mut summary = vec![format!("{}x{}", display.frame.width, display.frame.height)];
    summary.extend([format!("scale {}", display.scale), format!("{}, top first", counted(windows.len(), "window"))]);
    summary.extend(dump.locked.then(|| "locked".into()));
    let mut shapes = vec![
        text((MARGIN, 20.0), shortened(&display.name, 60), TextStyle::new(18.0, TEXT).bold()),
        text((MARGIN, 46.0), summary.join(" · "), TextStyle::new(12.0, MUTED)),
    ];
    for (index, sheet) in sheets.iter().enumerate().rev() {
        let top = HEADER + index as f32 * SHEET_SPACING;
        let color = color_of(sheet[0].window_type);
        let points = projection.corners(projection.screen, top);
        shapes.push(Shape::Polygon { points, fill: TEXT.with_alpha(5), stroke: TEXT.with_alpha(36), dashed: false });
        for window in sheet.iter().take(MAX_FRAMES_ON_SHEET).rev() {
            let fill = BACKGROUND.mix(color, 0.55).with_alpha(if window.visible { 215 } else { 40 });
            let stroke = if window.focused { TEXT } else { color };
            let points = projection.corners(window.frame, top);
            shapes.push(Shape::Polygon { points, fill, stroke, dashed: !window.visible });
        }

        // The leader leaves from the window's right edge, and meets the label's first line.
        let corners = projection.corners(sheet[0].frame, top);
        let from = ((corners[1].0 + corners[2].0) / 2.0, (corners[1].1 + corners[2].1) / 2.0);
        let label_y = top + TILT.1 / 2.0 - 18.0;
        let points = vec![from, (label_x - 8.0, label_y + 10.0)];
        shapes.push(Shape::Polygon { points, fill: Color::TRANSPARENT, stroke: color.with_alpha(130), dashed: false });
        let (heading, details) = label(sheet, dump);
        shapes.push(text((label_x, label_y), heading, TextStyle::new(14.0, color).bold()));
        shapes.push(text((label_x, label_y + 20.0), details, TextStyle::new(12.0, MUTED)));
    }
    let height = HEADER + sheets.len().saturating_sub(1) as f32 * SHEET_SPACING + TILT.1 + MARGIN;
    Picture { width: WIDTH, height, background: BACKGROUND, shapes }
}

fn text(at: Point, text: String, style: TextStyle) -> Shape {
    Shape::Text { at, text, style }
}

/// One window to a sheet if they fit; else neighbours share one, by ever looser likeness.
fn sheets<'a>(windows: &'a [&'a WindowReport]) -> Vec<Sheet<'a>> {
    let likenesses: [fn(&&WindowReport, &&WindowReport) -> bool; 4] = [
        |_, _| false,
        |a, b| (a.window_type, a.session, a.visible) == (b.window_type, b.session, b.visible),
        |a, b| (a.layer, a.visible) == (b.layer, b.visible),
        |a, b| a.layer == b.layer,
    ];
    let mut groupings = likenesses.into_iter().map(|alike| windows.chunk_by(alike).collect::<Vec<_>>());
    let fitting = groupings.find(|sheets| sheets.len() <= MAX_SHEETS);
    fitting.unwrap_or_else(|| windows.chunks(windows.len().div_ceil(MAX_SHEETS)).collect())
}

/// Describes the sheet's top window.
fn label(sheet: Sheet, dump: &Dump) -> (String, String) {
    let window = sheet[0];
    let mut heading = window.window_type.to_string();
    if !window.title.is_empty() {
        heading = format!("{heading} {}", quoted(&window.title, 28));
    }
    if sheet.len() > 1 {
        heading = format!("{heading} and {} more", sheet.len() - 1);
    }
    let session = dump.sessions.iter().find(|session| session.id == window.session);
    let program =
        session.and_then(|session| session.sandbox_app_id.as_deref().or(session.exe.as_deref()?.rsplit('/').next()));
    let mut details = vec![
        format!("layer {}", layer(window)),
        format!("token {}", window.token),
        format!("{} (pid {})", shortened(program.unwrap_or("unknown"), 20), window.pid),
        geometry(window.frame),
    ];
    details.extend(state(window).map(String::from));
    (heading, details.join(" · "))
}

fn color_of(window_type: WindowType) -> Color {
    Color::hex(match window_type {
        _ if window_type.is_application() => 0x7aa7ff,
        _ if window_type.is_sub_window() => 0x5fd4d0,
        WindowType::WALLPAPER => 0xb79cff,
        WindowType::INPUT_METHOD | WindowType::INPUT_METHOD_DIALOG => 0xff9bc8,
        WindowType::STATUS_BAR | WindowType::STATUS_BAR_ADDITIONAL | WindowType::NAVIGATION_BAR => 0x7ed99a,
        _ => 0xffc46b,
    })
}
