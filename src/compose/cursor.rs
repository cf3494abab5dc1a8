//! The pointer's picture and place.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::rc::Rc;

use smithay::backend::allocator::Fourcc;
use smithay::backend::renderer::element::memory::MemoryBuffer;
use smithay::input::pointer::{CursorIcon, CursorImageStatus, CursorImageSurfaceData};
use smithay::wayland::compositor::with_states;
use tiny_skia::{Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke};
use xcursor::CursorTheme;

use super::picture::{Picture, Shape, Sheet, Storage};
use super::raster::Format;
use super::screen::Screen;
use super::surfaces::{SurfaceKey, Surfaces};
use super::view::Edges;
use crate::wm::{DisplayId, Point, Rect, Size};

/// How far from its hotspot a cursor may draw, in logical pixels.
const MAX_REACH: f64 = 256.0;
const DEFAULT_SIZE: u32 = 24;
const MAX_FILE_SIZE: u64 = 64 << 20;
/// The built-in arrow on a grid of [`DEFAULT_SIZE`], from its tip.
const ARROW: [(f32, f32); 7] =
    [(1.0, 1.0), (1.0, 18.0), (5.2, 14.2), (8.0, 20.6), (11.0, 19.3), (8.2, 13.0), (13.5, 13.0)];

/// A picture and its hotspot in logical pixels.
type Themed = (Rc<Picture>, (f64, f64));

/// The cursor on one screen, in upright pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CursorShape {
    /// Of its hotspot.
    pub position: Point,
    /// Of its picture, with the hotspot at 0, 0.
    pub bounds: Rect,
    /// Differs when its pixels do.
    pub stamp: u64,
}

pub(super) struct Cursor {
    pub image: CursorImageStatus,
    pub position: Option<(DisplayId, (f64, f64))>,
    /// Filled by [`Self::flatten`].
    pub sheets: Vec<Sheet>,
    pub members: Vec<SurfaceKey>,
    theme_name: String,
    size: u32,
    /// Read when a named cursor first shows, which on a touch device is never.
    theme: Option<CursorTheme>,
    loaded: HashMap<(CursorIcon, u32), Option<Themed>>,
}

impl Default for Cursor {
    fn default() -> Self {
        Self {
            image: CursorImageStatus::default_named(),
            position: None,
            sheets: Vec::new(),
            members: Vec::new(),
            theme_name: theme_from_environment(),
            size: size_from_environment(),
            theme: None,
            loaded: HashMap::new(),
        }
    }
}

fn theme_from_environment() -> String {
    std::env::var("XCURSOR_THEME").unwrap_or_else(|_| "default".into())
}

fn size_from_environment() -> u32 {
    std::env::var("XCURSOR_SIZE").ok().and_then(|size| size.parse().ok()).unwrap_or(DEFAULT_SIZE)
}

impl Cursor {
    pub fn set_theme(&mut self, name: Option<&str>, size: Option<u32>) {
        self.theme_name = name.map_or_else(theme_from_environment, str::to_owned);
        self.size = size.unwrap_or_else(size_from_environment);
        self.theme = None;
        self.loaded.clear();
    }

    pub fn position_on(&self, screen: &Screen) -> Option<(f64, f64)> {
        let (display, origin) = screen.cursor_source;
        let (_, (x, y)) = self.position.filter(|(on, _)| *on == display)?;
        Some((x - f64::from(origin.x), y - f64::from(origin.y)))
    }

    pub fn shape_on(&mut self, screen: &Screen, surfaces: &Surfaces) -> Option<CursorShape> {
        let zoom = screen.config.view(true).zoom;
        let (x, y) = zoom.point(self.position_on(screen)?);
        self.flatten(zoom.scale, surfaces);
        let (mut bounds, mut hasher) = (Rect::default(), DefaultHasher::new());
        for Sheet { picture, offset } in &self.sheets {
            bounds = bounds.union(zoom.apply(Edges::new(*offset, picture.shape.size)).round());
            (&picture.id, picture.commits()).hash(&mut hasher);
        }
        self.release();
        let position = Point::new(x as i32, y as i32);
        let area = Rect::from_size(screen.config.view(true).target);
        let shows = !bounds.translated(position.x, position.y).intersection(area).is_empty();
        shows.then(|| CursorShape { position, bounds, stamp: hasher.finish() })
    }

    /// Lists the sheets and members for a display at `scale`, with the hotspot at 0, 0.
    pub fn flatten(&mut self, scale: f64, surfaces: &Surfaces) {
        let hotspot = match self.image.clone() {
            CursorImageStatus::Hidden => return,
            CursorImageStatus::Named(icon) => {
                let Some((picture, hotspot)) = self.themed(icon, scale) else { return };
                self.sheets.push(Sheet { picture, offset: (0.0, 0.0) });
                hotspot
            }
            CursorImageStatus::Surface(surface) => {
                surfaces.flatten(&surface, &mut self.sheets, &mut self.members);
                let hotspot = with_states(&surface, |states| {
                    Some(states.data_map.get::<CursorImageSurfaceData>()?.lock().ok()?.hotspot)
                });
                hotspot.unwrap_or_default().to_f64().into()
            }
        };
        for Sheet { offset, .. } in &mut self.sheets {
            *offset = (offset.0 - hotspot.0, offset.1 - hotspot.1);
        }
        // The cursor is above every window, so a huge one would let any app paint over the bars.
        self.sheets.retain(|Sheet { picture, offset: (x, y) }| {
            let (width, height) = picture.shape.size;
            [*x, *y, x + width, y + height].iter().all(|edge| edge.abs() <= MAX_REACH)
        });
    }

    /// Lets go of what [`Self::flatten`] listed.
    pub fn release(&mut self) {
        self.sheets.clear();
        self.members.clear();
    }

    fn themed(&mut self, icon: CursorIcon, scale: f64) -> Option<Themed> {
        let size = self.size.clamp(8, 256);
        let pixels = (f64::from(size) * scale).round().clamp(1.0, 1024.0) as u32;
        let theme = self.theme.get_or_insert_with(|| CursorTheme::load(&self.theme_name));
        let load = || {
            [icon, CursorIcon::Default]
                .iter()
                .flat_map(|icon| std::iter::once(icon.name()).chain(icon.alt_names().iter().copied()))
                .find_map(|name| load_icon(theme, name, size, pixels))
                .or_else(|| arrow(size, pixels))
        };
        self.loaded.entry((icon, pixels)).or_insert_with(load).clone()
    }
}

/// `density` is in pixels per logical pixel.
fn themed(argb: &[u8], (width, height): (u32, u32), (x, y): (u32, u32), density: f64) -> Themed {
    let pixels = Size::new(width as i32, height as i32);
    let memory = MemoryBuffer::from_slice(argb, Fourcc::Argb8888, (pixels.width, pixels.height));
    let shape = Shape::whole(pixels, Format::Argb8888, (f64::from(width) / density, f64::from(height) / density));
    (Picture::new(shape, Vec::new(), Storage::Cursor(memory)), (f64::from(x) / density, f64::from(y) / density))
}

/// The first frame of the image whose size is nearest to `pixels`.
fn load_icon(theme: &CursorTheme, name: &str, size: u32, pixels: u32) -> Option<Themed> {
    let mut file = Vec::new();
    std::fs::File::open(theme.load_icon(name)?).ok()?.take(MAX_FILE_SIZE).read_to_end(&mut file).ok()?;
    let image = xcursor::parser::parse_xcursor(&file)?
        .into_iter()
        .filter(|image| image.size > 0 && image.width.max(image.height) <= 2048)
        .min_by_key(|image| image.size.abs_diff(pixels))?;
    // Despite its name, this field has the file's byte order: little-endian ARGB.
    let argb = &image.pixels_rgba;
    Some(themed(argb, (image.width, image.height), (image.xhot, image.yhot), f64::from(image.size) / f64::from(size)))
}

/// For a device that has no theme. It has only greys, so the order of its colour channels does not matter.
fn arrow(size: u32, pixels: u32) -> Option<Themed> {
    let mut path = PathBuilder::new();
    path.move_to(ARROW[0].0, ARROW[0].1);
    ARROW[1..].iter().for_each(|&(x, y)| path.line_to(x, y));
    path.close();
    let path = path.finish()?;
    let zoom = pixels as f32 / DEFAULT_SIZE as f32;
    let transform = tiny_skia::Transform::from_scale(zoom, zoom);
    let mut pixmap = Pixmap::new(pixels, pixels)?;
    let mut paint = Paint::default();
    paint.set_color(Color::WHITE);
    pixmap.stroke_path(
        &path,
        &paint,
        &Stroke { width: 2.0, line_join: LineJoin::Round, ..Stroke::default() },
        transform,
        None,
    );
    paint.set_color(Color::BLACK);
    pixmap.fill_path(&path, &paint, FillRule::Winding, transform, None);
    let tip = zoom.round() as u32;
    Some(themed(pixmap.data(), (pixels, pixels), (tip, tip), f64::from(pixels) / f64::from(size)))
}
