//! Loading and scaling PNG and SVG images.

use std::io::Cursor;
use std::path::Path;

use resvg::usvg;
use tiny_skia::{FilterQuality, Paint, Pattern, Pixmap, SpreadMode, Transform};

use super::blank;
use crate::desktop::xdg;

const MAX_FILE_BYTES: u64 = 64 << 20;
const MAX_SVG_BYTES: usize = 4 << 20;
/// Enough for an 8K wallpaper.
const MAX_PIXELS: u64 = 36_000_000;
const MAX_SVG_DEPTH: u32 = 64;

/// Why an image did not load.
#[derive(Debug, thiserror::Error)]
pub enum ImageError {
    /// The file is missing, unreadable, too long or not a regular file.
    #[error(transparent)]
    Read(#[from] std::io::Error),
    /// It starts as a PNG does, but is damaged.
    #[error("damaged PNG: {0}")]
    Png(#[from] png::DecodingError),
    /// It is in another format, or is a damaged SVG.
    #[error("not a PNG or SVG image")]
    Format,
    /// It would take too much memory.
    #[error("too large: the limits are 36 million pixels for a PNG and 4 MiB for an SVG")]
    TooLarge,
}

/// How an image meets a box of another shape.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Fit {
    /// All of it shows, centred.
    #[default]
    Contain,
    /// It fills the box, and loses what sticks out.
    Cover,
}

#[derive(Debug, Clone)]
enum Source {
    Pixels(Pixmap),
    Vector(Box<usvg::Tree>),
}

/// A decoded image that can be drawn at any size.
#[derive(Debug, Clone)]
pub struct Image(Source);

impl From<Pixmap> for Image {
    fn from(pixmap: Pixmap) -> Self {
        Self(Source::Pixels(pixmap))
    }
}

impl Image {
    /// Reads a PNG or SVG file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImageError> {
        Self::decode(&xdg::read(path.as_ref(), MAX_FILE_BYTES)?)
    }

    /// Decodes a PNG or an SVG. An SVG's text and the images that it links to are left out.
    pub fn decode(data: &[u8]) -> Result<Self, ImageError> {
        if data.starts_with(b"\x89PNG") {
            let (width, height) = png::Decoder::new(Cursor::new(data)).read_header_info()?.size();
            if u64::from(width) * u64::from(height) > MAX_PIXELS {
                return Err(ImageError::TooLarge);
            }
            return Ok(Pixmap::decode_png(data)?.into());
        }
        let text = std::str::from_utf8(data).map_err(|_| ImageError::Format)?;
        if text.len() > MAX_SVG_BYTES {
            return Err(ImageError::TooLarge);
        }
        let options = usvg::Options { max_depth: MAX_SVG_DEPTH, ..usvg::Options::default() };
        let mut resolvers = usvg::Resolvers::default();
        resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
        let tree = usvg::Tree::from_str(text, &options, &resolvers).map_err(|_| ImageError::Format)?;
        Ok(Self(Source::Vector(Box::new(tree))))
    }

    /// Its own width and height.
    pub fn size(&self) -> (f32, f32) {
        match &self.0 {
            Source::Pixels(pixmap) => (pixmap.width() as f32, pixmap.height() as f32),
            Source::Vector(tree) => (tree.size().width(), tree.size().height()),
        }
    }

    /// Draws it into a new pixmap of this many pixels, keeping its shape.
    pub fn render(&self, width: u32, height: u32, fit: Fit) -> Pixmap {
        let mut target = blank(width, height);
        let (width, height) = (target.width() as f32, target.height() as f32);
        let (own_width, own_height) = self.size();
        let scale = match fit {
            Fit::Contain => (width / own_width).min(height / own_height),
            Fit::Cover => (width / own_width).max(height / own_height),
        };
        let (x, y) = ((width - own_width * scale) / 2.0, (height - own_height * scale) / 2.0);
        match &self.0 {
            Source::Vector(tree) => {
                resvg::render(tree, Transform::from_row(scale, 0.0, 0.0, scale, x, y), &mut target.as_mut());
            }
            Source::Pixels(pixmap) => {
                if let Some(area) = tiny_skia::Rect::from_xywh(x, y, own_width * scale, own_height * scale) {
                    draw_scaled(&mut target, pixmap, area);
                }
            }
        }
        target
    }
}

/// A bilinear filter skips pixels when it shrinks by more than half, so larger steps are made of halvings.
fn draw_scaled(target: &mut Pixmap, source: &Pixmap, area: tiny_skia::Rect) {
    let (width, height) = (source.width() as f32, source.height() as f32);
    if width.max(height) > 2.0 * area.width().max(area.height()).max(1.0) {
        let mut half = blank(source.width().div_ceil(2), source.height().div_ceil(2));
        if let Some(whole) = tiny_skia::Rect::from_xywh(0.0, 0.0, half.width() as f32, half.height() as f32) {
            stretch(&mut half, source, whole);
        }
        return draw_scaled(target, &half, area);
    }
    stretch(target, source, area);
}

fn stretch(target: &mut Pixmap, source: &Pixmap, area: tiny_skia::Rect) {
    let (x_scale, y_scale) = (area.width() / source.width() as f32, area.height() / source.height() as f32);
    let transform = Transform::from_row(x_scale, 0.0, 0.0, y_scale, area.x(), area.y());
    let shader = Pattern::new(source.as_ref(), SpreadMode::Pad, FilterQuality::Bilinear, 1.0, transform);
    target.fill_rect(area, &Paint { shader, anti_alias: false, ..Paint::default() }, Transform::identity(), None);
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDE: &[u8] =
        br#"<svg xmlns="http://www.w3.org/2000/svg" width="20" height="10"><rect width="20" height="10" fill="red"/></svg>"#;

    #[test]
    fn both_formats_keep_their_shape() {
        let vector = Image::decode(WIDE).unwrap();
        let pixels = Image::decode(&vector.render(400, 200, Fit::Contain).encode_png().unwrap()).unwrap();
        for image in [vector, pixels] {
            let contained = image.render(16, 16, Fit::Contain);
            assert_eq!((contained.pixel(8, 1).unwrap().alpha(), contained.pixel(8, 8).unwrap().red()), (0, 255));
            assert!(image.render(16, 16, Fit::Cover).pixels().iter().all(|pixel| pixel.red() == 255));
        }
    }

    #[test]
    fn refuses_huge_damaged_and_endless_files() {
        let mut huge = Vec::new();
        drop(png::Encoder::new(&mut huge, 60_000, 60_000).write_header().unwrap());
        assert!(matches!(Image::decode(&huge), Err(ImageError::TooLarge)));
        assert!(matches!(Image::decode(b"\x89PNG junk"), Err(ImageError::Png(_))));
        assert!(matches!(Image::decode(b"GIF89a"), Err(ImageError::Format)));

        let folder = tempfile::tempdir().unwrap();
        let fifo = folder.path().join("icon.png");
        rustix::fs::mkfifoat(rustix::fs::CWD, &fifo, rustix::fs::Mode::RWXU).unwrap();
        assert!(matches!(Image::open(fifo), Err(ImageError::Read(_))));
    }
}
