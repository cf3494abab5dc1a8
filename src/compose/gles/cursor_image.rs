//! A cursor's pixels as a cursor plane needs them: cropped, scaled and turned, with their alpha.

use smithay::backend::allocator::Fourcc;
use smithay::backend::renderer::element::Element;
use smithay::backend::renderer::pixman::PixmanRenderer;
use smithay::backend::renderer::{Bind, ExportMem, Frame, ImportMem, Offscreen, Renderer};
use smithay::reexports::pixman::Image;
use smithay::utils::{Rectangle, Transform};

use super::element::LayerElement;
use super::texture::argb_of;
use crate::compose::picture::Storage;
use crate::compose::raster::Content;
use crate::compose::view::to_rectangle;
use crate::wm::{Rect, Size};

/// A larger buffer is cheaper to draw with the rest of the frame than to copy.
const MAX_BUFFER_SIDE: i32 = 512;

impl LayerElement {
    /// Tightly packed ARGB8888 of this size, with the element in its top left corner. None unless it is in memory.
    pub fn cursor_image(&self, size: Size) -> Option<Vec<u8>> {
        let picture = self.picture()?;
        let Content::Source(source) = &picture.shape.content else { return None };
        let Size { width, height } = Some(source.size).filter(|size| size.width.max(size.height) <= MAX_BUFFER_SIDE)?;
        let mut pixman = PixmanRenderer::new().ok()?;
        let mut import = |pixels: &[u8], format| pixman.import_memory(pixels, format, (width, height).into(), false);
        let texture = match &*picture.storage.borrow() {
            Storage::Cursor(memory) => import(memory, source.format.fourcc()),
            Storage::Client { buffer, .. } => import(bytemuck::cast_slice(&argb_of(buffer, source)?), Fourcc::Argb8888),
            Storage::None | Storage::Artwork(_) => return None,
        };

        let extent = (size.width, size.height);
        let mut image: Image<'_, '_> = pixman.create_buffer(Fourcc::Argb8888, extent.into()).ok()?;
        let mut target = pixman.bind(&mut image).ok()?;
        let mut pass = pixman.render(&mut target, extent.into(), Transform::Normal).ok()?;
        let dest = to_rectangle(Rect::from_size(self.area().size()));
        pass.render_texture_from_to(&texture.ok()?, self.src(), dest, &[dest], &[], self.transform(), self.alpha())
            .ok()?;
        drop(pass.finish().ok()?);
        let copy = pixman.copy_framebuffer(&target, Rectangle::from_size(extent.into()), Fourcc::Argb8888).ok()?;
        Some(pixman.map_texture(&copy).ok()?.to_vec())
    }
}
