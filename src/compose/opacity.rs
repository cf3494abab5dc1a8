//! Whether a surface hides what is beneath a point. Many clients fill an ARGB buffer and never say that they have.

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::shm::with_buffer_contents;

use super::composer::Composer;
use super::picture::{Picture, Sheet, Storage};
use super::raster::{Content, Format, Source};
use crate::wm::{Point, Rect, Rotation};

impl Composer {
    /// For a position in a surface with its subsurfaces. None if that depends on pixels that only a GPU can read.
    pub fn is_opaque_at(&self, root: &WlSurface, (x, y): (f64, f64)) -> Option<bool> {
        let mut sheets = Vec::new();
        self.surfaces.flatten(root, &mut sheets, &mut Vec::new());
        let verdict = |Sheet { picture, offset }: &Sheet| is_opaque_at(picture, (x - offset.0, y - offset.1));
        let verdicts: Vec<_> = sheets.iter().map(verdict).collect();
        if verdicts.contains(&Some(true)) { Some(true) } else { (!verdicts.contains(&None)).then_some(false) }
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
    let Source { size, format: Format::Argb8888 | Format::Abgr8888, crop, transform } = *source else { return None };
    let Storage::Client { buffer, .. } = &*picture.storage.borrow() else { return None };
    let turn = Rotation::ALL[usize::from(transform.quarter_turns % 4)];
    let (x, y) = turn.panel_to_content(if transform.mirrored { 1.0 - x } else { x }, y);
    let pixel = Point::new((crop.x + x * crop.width) as i32, (crop.y + y * crop.height) as i32);
    let pixel = Point::new(pixel.x.min(size.width - 1), pixel.y.min(size.height - 1));
    let read = |pool: *const u8, len: usize, offset: usize, stride: usize| {
        let at = offset + pixel.y as usize * stride + pixel.x as usize * 4 + 3;
        // SAFETY: the byte lies inside the pool, which is mapped during the call, and smithay catches a short file.
        (Rect::from_size(size).contains(pixel) && at < len).then(|| unsafe { pool.add(at).read_volatile() })
    };
    with_buffer_contents(buffer, |pool, len, data| read(pool, len, data.offset as usize, data.stride as usize)).ok()?
}
