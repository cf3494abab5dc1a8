//! A picture's texture, brought up to date.

use smithay::backend::allocator::Fourcc;
use smithay::backend::renderer::gles::{GlesError, GlesRenderer, GlesTexture};
use smithay::backend::renderer::{ImportDma, ImportMem, ImportMemWl, Renderer, Texture};
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::wayland::compositor::with_states;
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::shm::with_buffer_contents;

use crate::compose::frame_log::count_gpu_work;
use crate::compose::picture::{Picture, Storage};
use crate::compose::raster::{Source, to_argb};
use crate::compose::view::to_rectangle;
use crate::wm::Rect;

pub(super) fn texture_of(picture: &Picture, source: &Source, renderer: &mut GlesRenderer) -> Option<GlesTexture> {
    let context = renderer.context_id();
    let mut imported = picture.textures.imported.borrow_mut();
    let known = imported.take().filter(|(id, ..)| *id == context);
    let texture = match known {
        Some((_, commits, texture)) if commits == picture.commits() => texture,
        _ => {
            let changed =
                known.and_then(|(_, commits, old)| old.and(picture.recent_damage(picture.commits() - commits)));
            let texture = import(picture, source, changed, renderer);
            texture.inspect_err(|error| tracing::debug!("cannot import a buffer: {error}")).ok()
        }
    };
    *imported = Some((context, picture.commits(), texture.clone()));
    texture
}

/// `changed` is what differs from the last import, if that is known.
fn import(
    picture: &Picture,
    source: &Source,
    changed: Option<Rect>,
    renderer: &mut GlesRenderer,
) -> Result<GlesTexture, GlesError> {
    let (format, size) = (source.format.fourcc(), (source.size.width, source.size.height).into());
    let is_shared = picture.buffer().is_some_and(|buffer| get_dmabuf(&buffer).is_ok());
    let part = changed.filter(|_| !picture.textures.avoids_surface_cache.get()).map_or(source.size, Rect::size);
    let bytes = part.width as u64 * part.height as u64 * source.format.bytes_per_pixel() as u64;
    count_gpu_work(0, if is_shared { 0 } else { bytes });
    match &*picture.storage.borrow() {
        Storage::None => Err(GlesError::UnknownPixelFormat),
        Storage::Artwork(pixmap) => renderer.import_memory(pixmap.data(), format, size, false),
        Storage::Cursor(memory) => renderer.import_memory(memory, format, size, false),
        Storage::Client { buffer, surface } => {
            if let Ok(dmabuf) = get_dmabuf(buffer) {
                return renderer.import_dmabuf(dmabuf, None);
            }
            // It was on offer before this GPU came.
            if !renderer.mem_formats().any(|known| known == format) {
                let pixels = argb_of(buffer, source).ok_or(GlesError::UnexpectedSize)?;
                return renderer.import_memory(bytemuck::cast_slice(&pixels), Fourcc::Argb8888, size, false);
            }
            if !picture.textures.avoids_surface_cache.get() {
                let changed = changed.map(|rect| to_rectangle(rect.intersection(Rect::from_size(source.size))));
                let texture = with_states(surface, |states| {
                    renderer.import_shm_buffer(buffer, Some(states), changed.as_slice())
                })?;
                if texture.format() == Some(format) {
                    return Ok(texture);
                }
                picture.textures.avoids_surface_cache.set(true);
            }
            renderer.import_shm_buffer(buffer, None, &[])
        }
    }
}

/// A copy of an shm buffer, as tightly packed ARGB8888.
pub(super) fn argb_of(buffer: &WlBuffer, source: &Source) -> Option<Vec<u32>> {
    let (width, height) = (source.size.width as usize, source.size.height as usize);
    let mut row = vec![0; width * source.format.bytes_per_pixel()];
    let copy = with_buffer_contents(buffer, |start, length, data| {
        let (offset, stride) = (data.offset as usize, data.stride as usize);
        (offset + (height - 1) * stride + row.len() <= length).then_some(())?;
        let mut pixels = vec![0; width * height];
        for (y, output) in pixels.chunks_exact_mut(width).enumerate() {
            // SAFETY: the row lies within the pool, and smithay catches a file that is shorter than that.
            unsafe { start.add(offset + y * stride).copy_to_nonoverlapping(row.as_mut_ptr(), row.len()) };
            to_argb(output, source.format, &row);
        }
        Some(pixels)
    });
    copy.ok()?
}
