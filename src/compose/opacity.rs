//! Whether a surface hides what is beneath a point, and whether it shows anything at all. Many clients fill an ARGB
//! buffer and never say that they have.

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::shm::with_buffer_contents;

use super::composer::Composer;
use super::picture::{Picture, Sheet, Storage};
use super::raster::{Content, Crop, Format, Source};
use super::surfaces::SurfaceKey;
use crate::wm::{Point, Rect, Rotation, limits};

/// The most points that are looked at along a picture's side, for something to see.
const SAMPLES: usize = 192;

impl Composer {
    /// For a position in a surface with its subsurfaces. None if that depends on pixels that only a GPU can read.
    pub fn is_opaque_at(&self, root: &WlSurface, (x, y): (f64, f64)) -> Option<bool> {
        let mut sheets = Vec::new();
        self.surfaces.flatten(root, &mut sheets, &mut Vec::new());
        let verdict = |Sheet { picture, offset }: &Sheet| is_opaque_at(picture, (x - offset.0, y - offset.1));
        let verdicts: Vec<_> = sheets.iter().map(verdict).collect();
        if verdicts.contains(&Some(true)) { Some(true) } else { (!verdicts.contains(&None)).then_some(false) }
    }

    /// Whether this surface alone is something to see.
    pub fn is_plain_to_see(&self, key: SurfaceKey) -> bool {
        self.surfaces.all.get(key).and_then(|surface| surface.picture.as_deref()).is_some_and(has_something_to_see)
    }

    /// Whether a surface with its subsurfaces has nothing to see. Pixels that only a GPU can read count as something.
    pub fn is_blank(&self, root: &WlSurface) -> bool {
        let mut sheets = Vec::new();
        self.surfaces.flatten(root, &mut sheets, &mut Vec::new());
        // The largest few: a client with many must not have us search them all.
        sheets.sort_unstable_by(|a, b| area_of(&b.picture).total_cmp(&area_of(&a.picture)));
        let is_seen = |sheet: &Sheet| has_something_to_see(&sheet.picture);
        !sheets.iter().take(4).any(is_seen)
            && !sheets.iter().skip(4).any(|it| area_of(&it.picture) >= limits::VISIBLE_AREA.into())
    }
}

fn area_of(picture: &Picture) -> f64 {
    picture.shape.size.0 * picture.shape.size.1
}

fn has_something_to_see(picture: &Picture) -> bool {
    let least = limits::VISIBLE_ALPHA / picture.shape.alpha;
    match &picture.shape.content {
        _ if area_of(picture) < limits::VISIBLE_AREA.into() || least > 1.0 => false,
        Content::Solid(color) => color[3] >= least,
        Content::Source(source) if !source.format.has_alpha() => true,
        Content::Source(source) => {
            let Crop { x, y, width, height } = source.crop;
            let [columns, rows] = [width, height].map(|length| (length as usize).clamp(1, SAMPLES));
            let needed = (f64::from(limits::VISIBLE_AREA) * (columns * rows) as f64 / area_of(picture)).ceil() as usize;
            // From the middle, which is all that most pictures need.
            let from_middle = |index: usize, count: usize| (((index + count / 2) % count) as f64 + 0.5) / count as f64;
            let pixel = |index: usize| {
                let (across, down) = (from_middle(index % columns, columns), from_middle(index / columns, rows));
                Point::new((x + across * width) as i32, (y + down * height) as i32)
            };
            let has_enough = |alpha_at: &dyn Fn(Point) -> Option<u8>| {
                let is_seen = |pixel: &Point| alpha_at(*pixel).is_some_and(|alpha| f32::from(alpha) >= least * 255.0);
                (0..columns * rows).map(pixel).filter(is_seen).nth(needed.saturating_sub(1)).is_some()
            };
            with_alphas(picture, source, has_enough).unwrap_or(true)
        }
    }
}

fn is_opaque_at(picture: &Picture, (x, y): (f64, f64)) -> Option<bool> {
    let (width, height) = picture.shape.size;
    if !(0.0..width).contains(&x) || !(0.0..height).contains(&y) || picture.shape.alpha < 1.0 {
        return Some(false);
    }
    match &picture.shape.content {
        _ if picture.opaque.iter().any(|rect| rect.contains(Point::new(x as i32, y as i32))) => Some(true),
        Content::Solid(color) => Some(color[3] >= 1.0),
        Content::Source(source) if !source.format.has_alpha() => Some(true),
        Content::Source(source) => Some(alpha_at(picture, source, (x / width, y / height))? == u8::MAX),
    }
}

/// At these fractions across the picture as it is shown.
fn alpha_at(picture: &Picture, source: &Source, (x, y): (f64, f64)) -> Option<u8> {
    let Source { size, crop, transform, .. } = *source;
    let turn = Rotation::ALL[usize::from(transform.quarter_turns % 4)];
    let (x, y) = turn.panel_to_content(if transform.mirrored { 1.0 - x } else { x }, y);
    let pixel = Point::new((crop.x + x * crop.width) as i32, (crop.y + y * crop.height) as i32);
    let pixel = Point::new(pixel.x.min(size.width - 1), pixel.y.min(size.height - 1));
    with_alphas(picture, source, |alpha_at| alpha_at(pixel))?
}

/// Lends `look` the alpha of each pixel in the buffer. None if that is not in shared memory, 8 bits deep.
fn with_alphas<T>(
    picture: &Picture,
    source: &Source,
    look: impl FnOnce(&dyn Fn(Point) -> Option<u8>) -> T,
) -> Option<T> {
    let Source { size, format: Format::Argb8888 | Format::Abgr8888, .. } = *source else { return None };
    let Storage::Client { buffer, .. } = &*picture.storage.borrow() else { return None };
    let read = |pool: *const u8, len: usize, offset: usize, stride: usize| {
        look(&|pixel| {
            let at = Rect::from_size(size)
                .contains(pixel)
                .then(|| offset + pixel.y as usize * stride + pixel.x as usize * 4 + 3);
            // SAFETY: the byte lies inside the pool, which is mapped during the call, and smithay catches a short file.
            at.filter(|at| *at < len).map(|at| unsafe { pool.add(at).read_volatile() })
        })
    };
    with_buffer_contents(buffer, |pool, len, data| read(pool, len, data.offset as usize, data.stride as usize)).ok()
}
