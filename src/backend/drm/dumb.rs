//! Dumb buffers: scan-out memory that any card can allocate. They are mapped through the card itself,
//! which works where PRIME does not.

use std::io;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::rc::Rc;

use rustix::fs::OFlags;
use smithay::backend::allocator::dmabuf::{Dmabuf, DmabufFlags};
use smithay::backend::allocator::{Fourcc, Modifier};
use smithay::backend::drm::{DrmDeviceFd, PlaneInfo};
use smithay::reexports::drm::buffer::Buffer;
use smithay::reexports::drm::control::{Device, dumbbuffer};

use super::framebuffer::{Framebuffer, Layout};
use crate::compose::raster::writable_formats;
use crate::wm::Size;

/// Those that a plane takes and that we can draw, the best first.
pub fn formats_for(plane: &PlaneInfo) -> impl Iterator<Item = Fourcc> {
    let is_taken = |code: &Fourcc| plane.formats.iter().any(|format| format.code == *code);
    writable_formats().map(|(code, _)| code).filter(is_taken)
}

pub fn bytes_per_pixel(code: Fourcc) -> usize {
    writable_formats().find(|(known, _)| *known == code).map_or(4, |(_, bytes)| bytes)
}

pub struct DumbBuffer {
    card: DrmDeviceFd,
    buffer: dumbbuffer::DumbBuffer,
    mapping: Option<NonNull<[u8]>>,
}

impl DumbBuffer {
    pub fn new(card: &DrmDeviceFd, size: Size, code: Fourcc) -> io::Result<Self> {
        let bits = bytes_per_pixel(code) as u32 * 8;
        let buffer = card.create_dumb_buffer((size.width as u32, size.height as u32), code, bits)?;
        Ok(Self { card: card.clone(), buffer, mapping: None })
    }

    /// It keeps the memory alive, even after this is dropped.
    pub fn framebuffer(&self) -> io::Result<Rc<Framebuffer>> {
        let layout = Layout {
            size: self.buffer.size(),
            code: self.buffer.format(),
            modifier: None,
            handles: [Some(self.buffer.handle()), None, None, None],
            pitches: [self.buffer.pitch(), 0, 0, 0],
            offsets: [0; 4],
        };
        Framebuffer::add(&self.card, &layout).map(Rc::new)
    }

    /// Its top left part of this size, for a GPU to draw into.
    pub fn into_dmabuf(self, size: Size) -> io::Result<Dmabuf> {
        let fd = self.card.buffer_to_prime_fd(self.buffer.handle(), (OFlags::CLOEXEC | OFlags::RDWR).bits())?;
        let extent = (size.width, size.height);
        let mut dmabuf = Dmabuf::builder(extent, self.buffer.format(), Modifier::Linear, DmabufFlags::empty());
        dmabuf.add_plane(fd, 0, 0, self.buffer.pitch());
        dmabuf.build().ok_or(io::ErrorKind::InvalidData.into())
    }

    /// Its bytes, and those of a row. Write only: reading scan-out memory can be a hundred times slower than RAM.
    pub fn pixels(&mut self) -> io::Result<(&mut [u8], usize)> {
        let mut mapping = match self.mapping {
            Some(mapping) => mapping,
            // The mapping borrows `buffer`, so it cannot be kept beside it. Our own drop unmaps it.
            None => NonNull::from(&mut **ManuallyDrop::new(self.card.map_dumb_buffer(&mut self.buffer)?)),
        };
        self.mapping = Some(mapping);
        // SAFETY: the mapping lasts until `self` is dropped, and is reached only through this unique borrow.
        Ok((unsafe { mapping.as_mut() }, self.buffer.pitch() as usize))
    }
}

impl Drop for DumbBuffer {
    fn drop(&mut self) {
        if let Some(mapping) = self.mapping {
            // SAFETY: this is exactly what `pixels` mapped, and no borrow of it outlives `self`.
            let _ = unsafe { rustix::mm::munmap(mapping.as_ptr().cast(), mapping.len()) };
        }
        // It fails only when the card is gone, and its memory with it.
        let _ = self.card.destroy_dumb_buffer(self.buffer);
    }
}
