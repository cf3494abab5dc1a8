//! The wallpaper: the user's image, or layered waves drawn for the display's size.

use std::path::{Path, PathBuf};

use tiny_skia::{
    FillRule, GradientStop, LinearGradient, Paint, PathBuilder, Pixmap, PixmapPaint, Point, SpreadMode, Transform,
};

use super::theme;
use crate::client::{Canvas, View};
use crate::paint::{Color, Fit, Image};
use crate::wm::{CutoutMode, FitInsets, Flags, InsetTypes, LayoutParams, WindowType};

const SKY: [u32; 2] = [0x111633, 0x33286b];

/// Back to front. Each has the heights of a cubic curve's four points across the display, as
/// fractions from the top, and its colours on the left and on the right.
const WAVES: [([f32; 4], [u32; 2]); 4] = [
    ([0.62, 0.44, 0.74, 0.40], [0x232a66, 0x54399a]),
    ([0.70, 0.60, 0.84, 0.56], [0x23408a, 0x7a4aae]),
    ([0.84, 0.68, 0.92, 0.73], [0x1b3470, 0x4c3490]),
    ([0.90, 0.98, 0.82, 0.88], [0x111c45, 0x271f5c]),
];

pub fn params() -> LayoutParams {
    LayoutParams {
        flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE,
        fit_insets: Some(FitInsets::of(InsetTypes::empty())),
        cutout_mode: CutoutMode::Always,
        title: "Wallpaper".into(),
        ..LayoutParams::new(WindowType::WALLPAPER)
    }
}

pub fn view(mut image: Option<PathBuf>) -> View {
    // The window is drawn in strips from the top, and seldom, so the picture is kept only until the last strip.
    let mut picture = None;
    let view = View::canvas(move |_, canvas| {
        picture = picture.take().or_else(|| load(image.as_deref()?, canvas));
        let Some(pixels) = &picture else {
            image = None;
            return draw_waves(canvas);
        };
        let (x, y) = (canvas.transform.tx as i32, canvas.transform.ty as i32);
        canvas.pixmap.draw_pixmap(x, y, pixels.as_ref(), &PixmapPaint::default(), Transform::identity(), None);
        if canvas.clip().bottom() >= canvas.size.height {
            picture = None;
        }
    });
    view.background(theme::BACKDROP)
}

fn load(path: &Path, canvas: &Canvas) -> Option<Pixmap> {
    let image = Image::open(path).inspect_err(|error| tracing::warn!("cannot show the wallpaper {path:?}: {error}"));
    let pixels = |length: i32| (length as f32 * canvas.scale).ceil() as u32;
    Some(image.ok()?.render(pixels(canvas.size.width), pixels(canvas.size.height), Fit::Cover))
}

fn draw_waves(canvas: &mut Canvas) {
    // The artwork is a unit square, stretched over the display.
    let transform = canvas.transform.pre_scale(canvas.size.width as f32, canvas.size.height as f32);
    let mut fill = |[left, first, second, right]: [f32; 4], colors: [u32; 2], towards: Point| {
        let mut path = PathBuilder::new();
        path.move_to(0.0, left);
        path.cubic_to(0.33, first, 0.62, second, 1.0, right);
        path.line_to(1.0, 1.0);
        path.line_to(0.0, 1.0);
        let stops = vec![
            GradientStop::new(0.0, Color::hex(colors[0]).into()),
            GradientStop::new(1.0, Color::hex(colors[1]).into()),
        ];
        let shader = LinearGradient::new(Point::zero(), towards, stops, SpreadMode::Pad, Transform::identity());
        if let (Some(path), Some(shader)) = (path.finish(), shader) {
            canvas.pixmap.fill_path(&path, &Paint { shader, ..Paint::default() }, FillRule::Winding, transform, None);
        }
    };
    fill([0.0; 4], SKY, Point::from_xy(0.45, 0.8));
    for (heights, colors) in WAVES {
        fill(heights, colors, Point::from_xy(1.0, 0.0));
    }
}
