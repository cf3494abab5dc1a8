//! Shared-memory buffers.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use smithay_client_toolkit::shm::raw::RawPool;
use tiny_skia::{IntSize, Pixmap};
use wayland_client::protocol::wl_buffer::WlBuffer;
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_surface::WlSurface;

use super::error::Result;
use super::link::Link;
use super::wire::Held;
use crate::wm::Size;

/// Pixels that are shared with the compositor, from [`create_buffer`](super::WindowManager::create_buffer).
pub struct Buffer {
    /// `None` once the pixels are left to the compositor.
    pool: Option<RawPool>,
    wl_buffer: WlBuffer,
    size: Size,
    held: Arc<AtomicBool>,
}

impl Buffer {
    pub(super) fn new(link: &Link, size: Size, opaque: bool) -> Result<Self> {
        let length = size.width.checked_mul(size.height).and_then(|pixels| pixels.checked_mul(4));
        let Some(length) = length.filter(|_| !size.is_empty()) else {
            let message = format!("cannot make a buffer of {}x{} pixels", size.width, size.height);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message).into());
        };
        let mut pool = RawPool::new(length as usize, &link.shm).map_err(io::Error::other)?;
        let format = if opaque { Format::Xrgb8888 } else { Format::Argb8888 };
        let held = Arc::new(AtomicBool::new(false));
        let (data, queue) = (Held(held.clone()), &link.queue_handle);
        let wl_buffer = pool.create_buffer(0, size.width, size.height, size.width * 4, format, data, queue);
        Ok(Self { pool: Some(pool), wl_buffer, size, held })
    }

    /// The size in pixels.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The Wayland object, for requests that take a buffer.
    pub fn wl_buffer(&self) -> &WlBuffer {
        &self.wl_buffer
    }

    /// The pixels, row after row: blue, green, red and alpha, premultiplied.
    pub fn pixels(&mut self) -> &mut [u8] {
        self.pool.as_mut().map_or(&mut [], |pool| &mut pool.mmap()[..])
    }

    /// A copy of the pixels, for [`View::image`](super::View::image).
    pub fn to_pixmap(&mut self) -> Pixmap {
        let mut data = vec![0; self.pixels().len()];
        copy_swapping_red_and_blue(self.pixels(), &mut data);
        let size = IntSize::from_wh(self.size.width as u32, self.size.height as u32);
        size.and_then(|size| Pixmap::from_vec(data, size)).expect("a buffer is not empty and has all its pixels")
    }

    /// Attaches the buffer to `surface`. It [is held](Self::is_held) until the compositor releases it.
    pub fn attach_to(&self, surface: &WlSurface) {
        self.held.store(true, Ordering::Relaxed);
        surface.attach(Some(&self.wl_buffer), 0, 0);
    }

    /// Whether the compositor may be reading it, so that it must not be drawn on.
    pub fn is_held(&self) -> bool {
        self.held.load(Ordering::Relaxed)
    }

    /// Gives up our view of the pixels. The compositor can go on showing them.
    pub(super) fn unmap(&mut self) {
        self.pool = None;
    }

    pub(super) fn is_mapped(&self) -> bool {
        self.pool.is_some()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.wl_buffer.destroy();
    }
}

/// Converts between tiny-skia's byte order and Wayland's.
pub(super) fn copy_swapping_red_and_blue(from: &[u8], to: &mut [u8]) {
    for (&[red, green, blue, alpha], pixel) in from.as_chunks().0.iter().zip(to.as_chunks_mut().0) {
        *pixel = [blue, green, red, alpha];
    }
}
