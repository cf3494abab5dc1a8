//! A surface's buffer, and how that lies on the surface.
//!
//! smithay's own record of this walks the subsurface tree and allocates at every commit.

use std::cell::Cell;

use smithay::backend::allocator::Buffer as _;
use smithay::backend::renderer::{buffer_dimensions, buffer_has_alpha};
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_surface::WlSurface};
use smithay::utils::{Rectangle, Transform};
use smithay::wayland::alpha_modifier::AlphaModifierSurfaceCachedState;
use smithay::wayland::compositor::{RectangleKind, SurfaceAttributes, SurfaceData, with_states};
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::shm::{shm_format_to_fourcc, with_buffer_contents};
use smithay::wayland::single_pixel_buffer::get_single_pixel_buffer;
use smithay::wayland::viewporter::{ViewportCachedState, ensure_viewport_valid};

use super::held_buffer::HeldBuffer;
use super::picture::Shape;
use super::raster::{Content, Crop, Format, Source};
use super::view::{Edges, to_rect, to_rectangle};
use crate::wm::{Rect, Size};

/// More would cost every frame and save little.
const MAX_OPAQUE_RECTS: usize = 16;

/// What a buffer must share with the last to need no more than new pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct BufferKind {
    size: Size,
    format: Format,
    is_shm: bool,
}

impl BufferKind {
    pub fn of_shm(buffer: &WlBuffer) -> Option<Self> {
        let data = with_buffer_contents(buffer, |_, _, data| data).ok()?;
        let format = shm_format_to_fourcc(data.format).and_then(Format::from_fourcc)?;
        Some(Self { size: Size::new(data.width, data.height), format, is_shm: true })
    }

    /// Of a format that only GLES can read, the layer list needs to know just whether it has alpha.
    fn of(buffer: &WlBuffer) -> Option<Self> {
        Self::of_shm(buffer).or_else(|| {
            let known = get_dmabuf(buffer).ok().and_then(|dmabuf| Format::from_fourcc(dmabuf.format().code));
            let plain = if buffer_has_alpha(buffer) == Some(false) { Format::Xrgb8888 } else { Format::Argb8888 };
            let size = buffer_dimensions(buffer)?;
            Some(Self { size: Size::new(size.w, size.h), format: known.unwrap_or(plain), is_shm: false })
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Attachment {
    pub kind: BufferKind,
    pub scale: i32,
    transform: Transform,
    /// The part that shows, in the buffer's pixels as they are shown.
    shown: Edges,
    /// The surface's, in logical pixels.
    pub size: Size,
}

impl Attachment {
    /// It has no size until it is [fitted](Self::fit).
    pub fn new(buffer: &WlBuffer, attributes: &SurfaceAttributes) -> Option<Self> {
        let (scale, transform) = (attributes.buffer_scale, attributes.buffer_transform.into());
        Some(Self {
            kind: BufferKind::of(buffer)?,
            scale,
            transform,
            shown: Rect::default().into(),
            size: Size::default(),
        })
    }

    /// Follows the viewport. `density` is the client's pixels for each logical one.
    pub fn fit(&mut self, states: &SurfaceData, density: f64) {
        let pixels =
            smithay::utils::Size::<_, smithay::utils::Buffer>::from((self.kind.size.width, self.kind.size.height));
        let whole = pixels.to_logical(self.scale, self.transform);
        let viewport = states.cached_state.has::<ViewportCachedState>().then(|| {
            ensure_viewport_valid(states, whole);
            *states.cached_state.get::<ViewportCachedState>().current()
        });
        let viewport = viewport.unwrap_or_default();
        let shown = viewport.src.unwrap_or_else(|| Rectangle::from_size(whole.to_f64())).upscale(f64::from(self.scale));
        let size = viewport.size().unwrap_or_else(|| whole.to_f64().downscale(density).to_i32_round());
        (self.shown, self.size) = (Edges::new(shown.loc.into(), shown.size.into()), Size::new(size.w, size.h));
    }

    fn extent(&self) -> (f64, f64) {
        (self.kind.size.width.into(), self.kind.size.height.into())
    }

    pub fn bounds(&self) -> Rect {
        Rect::from_size(self.kind.size)
    }

    /// The pixels of the buffer under a part of the surface, which is measured at this density.
    pub fn pixels_under(&self, part: Rect, density: f64) -> Rect {
        let surface =
            Edges::new((0.0, 0.0), (f64::from(self.size.width) * density, f64::from(self.size.height) * density));
        let it = Edges::from(part).remap(surface, self.shown).shown_to_buffer(self.transform, self.extent());
        let (width, height) = self.extent();
        let [left, right] = [it.left.floor(), it.right.ceil()].map(|x| x.clamp(0.0, width) as i32);
        let [top, bottom] = [it.top.floor(), it.bottom.ceil()].map(|y| y.clamp(0.0, height) as i32);
        Rect::from_edges(left, top, right, bottom)
    }

    /// `None` if the viewport leaves nothing of the buffer.
    pub fn shape(&self, buffer: &HeldBuffer, states: &SurfaceData) -> Option<Shape> {
        let content = match get_single_pixel_buffer(buffer) {
            Ok(pixel) => Content::Solid(pixel.rgba32f()),
            Err(_) => {
                let (crop, (width, height)) =
                    (self.shown.shown_to_buffer(self.transform, self.extent()), self.extent());
                let (x, y) = (crop.left.max(0.0), crop.top.max(0.0));
                let crop = Crop { x, y, width: crop.right.min(width) - x, height: crop.bottom.min(height) - y };
                if crop.width <= 0.0 || crop.height <= 0.0 {
                    return None;
                }
                let BufferKind { size, format, .. } = self.kind;
                Content::Source(Source { size, format, crop, transform: self.transform.into() })
            }
        };
        let is_faded = states.cached_state.has::<AlphaModifierSurfaceCachedState>();
        let alpha =
            is_faded.then(|| states.cached_state.get::<AlphaModifierSurfaceCachedState>().current().multiplier_f32());
        let size = (self.size.width.into(), self.size.height.into());
        Some(Shape { content, size, alpha: alpha.flatten().unwrap_or(1.0) })
    }

    /// In logical pixels.
    pub fn opaque_parts(&self, attributes: &SurfaceAttributes) -> Vec<Rect> {
        let all = Rect::from_size(self.size);
        if !self.kind.format.has_alpha() {
            return vec![all];
        }
        let mut parts = Vec::<Rectangle<i32, smithay::utils::Logical>>::new();
        for (kind, rect) in attributes.opaque_region.iter().flat_map(|region| &region.rects) {
            let rect = to_rectangle(to_rect(*rect).intersection(all));
            parts = Rectangle::subtract_rects_many_in_place(parts, [rect]);
            parts.extend((matches!(kind, RectangleKind::Add) && !rect.is_empty()).then_some(rect));
        }
        parts.into_iter().take(MAX_OPAQUE_RECTS).map(to_rect).collect()
    }
}

#[derive(Default)]
struct Place(Cell<Option<Rect>>);

pub(super) fn set_place(states: &SurfaceData, place: Option<Rect>) {
    states.data_map.get_or_insert(Place::default).0.set(place);
}

/// Where a surface lies in its parent, if it has a buffer.
pub fn place_in(states: &SurfaceData) -> Option<Rect> {
    states.data_map.get::<Place>()?.0.get()
}

/// The size of a surface's committed content, if it has any.
pub fn size_of(surface: &WlSurface) -> Option<Size> {
    with_states(surface, place_in).map(Rect::size)
}
