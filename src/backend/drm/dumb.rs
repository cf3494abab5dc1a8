//! Dumb buffers: scan-out memory that the processor draws into. They are mapped through the card itself,
//! which works where PRIME does not.

use std::io;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use smithay::backend::allocator::Fourcc;
use smithay::backend::drm::DrmDeviceFd;
use smithay::reexports::drm::buffer::Buffer;
use smithay::reexports::drm::control::{Device, dumbbuffer, framebuffer};

use crate::compose::Canvas;
use crate::wm::Size;

pub struct DumbBuffer {
    card: DrmDeviceFd,
    buffer: dumbbuffer::DumbBuffer,
    mapping: NonNull<[u8]>,
    pub framebuffer: framebuffer::Handle,
}

impl DumbBuffer {
    pub fn new(card: &DrmDeviceFd, size: Size) -> io::Result<Self> {
        let mut buffer = card.create_dumb_buffer((size.width as u32, size.height as u32), Fourcc::Xrgb8888, 32)?;
        let attached = card.add_framebuffer(&buffer, 24, 32).and_then(|framebuffer| {
            let mapping =
                card.map_dumb_buffer(&mut buffer).inspect_err(|_| drop(card.destroy_framebuffer(framebuffer)))?;
            // The mapping borrows `buffer`, so it cannot be kept beside it. Our own drop unmaps it.
            Ok((framebuffer, NonNull::from(&mut **ManuallyDrop::new(mapping))))
        });
        let (framebuffer, mapping) = attached.inspect_err(|_| drop(card.destroy_dumb_buffer(buffer)))?;
        Ok(Self { card: card.clone(), buffer, mapping, framebuffer })
    }

    pub fn size(&self) -> Size {
        let (width, height) = self.buffer.size();
        Size::new(width as i32, height as i32)
    }

    /// Write only: reading scan-out memory can be a hundred times slower than reading RAM.
    pub fn canvas(&mut self) -> Canvas<'_> {
        // SAFETY: the mapping lasts until `self` is dropped, and is reached only through this unique borrow.
        let pixels = unsafe { self.mapping.as_mut() };
        Canvas { pixels, size: self.size(), stride: self.buffer.pitch() as usize }
    }
}

impl Drop for DumbBuffer {
    fn drop(&mut self) {
        // SAFETY: this is exactly what `new` mapped, and no borrow of it outlives `self`.
        let _ = unsafe { rustix::mm::munmap(self.mapping.as_ptr().cast(), self.mapping.len()) };
        // These fail only when the card is gone, and its memory with it.
        let _ = self.card.destroy_framebuffer(self.framebuffer);
        let _ = self.card.destroy_dumb_buffer(self.buffer);
    }
}
