//! Hands a layer list's pixels to the software renderer.

use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use smithay::backend::allocator::dmabuf::{Dmabuf, DmabufMapping, DmabufMappingMode, DmabufSyncFlags};
use smithay::backend::allocator::{Buffer as _, Modifier};
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm};
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::shm::{BufferAccessError, with_buffer_contents, with_buffer_contents_mut};

use super::layers::LayerList;
use super::picture::{Picture, Storage};
use super::raster::{Format, Pixels, Renderer, Target, follow_smithays_handler};
use crate::wm::{Rect, Size};

/// XRGB8888 memory to draw into. It is never read, so it may be scan-out memory.
pub struct Canvas<'a> {
    pub pixels: &'a mut [u8],
    pub size: Size,
    /// In bytes.
    pub stride: usize,
}

/// Memory that a picture's pixels are in, while the picture is held and no request is dispatched.
#[derive(Clone, Copy)]
struct Memory {
    start: *const u8,
    len: usize,
    offset: usize,
    stride: usize,
    /// A whole mapping of a client's file.
    is_shared: bool,
}

impl Memory {
    fn own(bytes: &[u8], stride: usize) -> Self {
        Self { start: bytes.as_ptr(), len: bytes.len(), offset: 0, stride, is_shared: false }
    }
}

#[derive(Default)]
pub(super) struct Software {
    pub renderer: Renderer,
    /// By layer.
    sources: Vec<Option<Memory>>,
    mappings: Vec<(Dmabuf, DmabufMapping)>,
}

impl Software {
    /// As [`Self::paint`], for a display with this time between its blanks.
    pub fn paint_in_time(&mut self, list: &LayerList, canvas: &mut Canvas<'_>, damage: &[Rect], period: Duration) {
        // The rest is for clients, input and the flip.
        self.renderer.budget = Some(period * 3 / 4);
        self.paint(list, canvas, damage);
        self.renderer.budget = None;
    }

    pub fn paint(&mut self, list: &LayerList, canvas: &mut Canvas<'_>, damage: &[Rect]) {
        let Some(mut target) = Target::new(canvas.pixels, canvas.size, canvas.stride) else {
            tracing::error!("a canvas is too small for its size and stride");
            return;
        };
        self.gather(list, damage);
        self.draw(list, &mut target, damage);
        self.release();
    }

    /// Draws all of `list` into an XRGB8888 shm buffer of the same size.
    pub fn paint_shm(&mut self, list: &LayerList, buffer: &WlBuffer) -> Result<(), BufferAccessError> {
        let all = [Rect::from_size(list.size)];
        // Before the target's pool is entered, as smithay allows access to one pool at a time.
        self.gather(list, &all);
        let drawn = with_shm_target(buffer, |target| self.draw(list, target, &all));
        self.release();
        drawn
    }

    fn gather(&mut self, list: &LayerList, damage: &[Rect]) {
        for backing in &list.backings {
            let is_needed = damage.iter().any(|rect| !rect.intersection(backing.visible).is_empty());
            let memory = if is_needed { self.memory_of(&backing.picture) } else { None };
            self.sources.push(memory);
        }
    }

    fn memory_of(&mut self, picture: &Picture) -> Option<Memory> {
        match &*picture.storage.borrow() {
            Storage::None => None,
            Storage::Artwork(pixmap) => Some(Memory::own(pixmap.data(), pixmap.width() as usize * 4)),
            Storage::Cursor(memory) => Some(Memory::own(memory, memory.stride() as usize)),
            Storage::Client { buffer, .. } => match get_dmabuf(buffer) {
                Ok(dmabuf) => self.map(dmabuf),
                Err(_) => with_buffer_contents(buffer, |start, len, data| Memory {
                    start,
                    len,
                    offset: data.offset as usize,
                    stride: data.stride as usize,
                    is_shared: true,
                })
                .ok()
                .inspect(|_| follow_smithays_handler()),
            },
        }
    }

    /// For a display without a GPU, next to one that has one.
    fn map(&mut self, dmabuf: &Dmabuf) -> Option<Memory> {
        let format = dmabuf.format();
        if format.modifier != Modifier::Linear || Format::from_fourcc(format.code).is_none() {
            return None;
        }
        let stride = dmabuf.strides().next()? as usize;
        let mapping = dmabuf.map_plane(0, DmabufMappingMode::READ).ok()?;
        // This waits for the buffer's writers. A client that has begun to draw over what it committed may tear instead.
        if poll(&mut [PollFd::new(&dmabuf.handles().next()?, PollFlags::IN)], Some(&Timespec::default())) == Ok(1) {
            dmabuf.sync_plane(0, DmabufSyncFlags::START | DmabufSyncFlags::READ).ok()?;
        }
        let memory = Memory { start: mapping.ptr().cast(), len: mapping.length(), offset: 0, stride, is_shared: true };
        self.mappings.push((dmabuf.clone(), mapping));
        Some(memory)
    }

    fn draw(&mut self, list: &LayerList, target: &mut Target<'_>, damage: &[Rect]) {
        let truncated = self.renderer.draw(&list.plan, target, damage, |index| {
            let Memory { start, len, offset, stride, is_shared } = (*self.sources.get(index)?)?;
            // SAFETY: the list holds the picture, and so its buffer and mapping, and a pool moves only when a
            // request resizes it, which cannot happen between `gather` and `release`.
            Some(unsafe {
                match is_shared {
                    true => Pixels::shared(start, len, offset, stride),
                    false => Pixels::new(std::slice::from_raw_parts(start, len), stride),
                }
            })
        });
        for &index in truncated {
            if let Storage::Client { buffer, .. } = &*list.backings[index].picture.storage.borrow() {
                buffer.post_error(wl_shm::Error::InvalidFd, "the file is shorter than the pool");
            }
        }
    }

    fn release(&mut self) {
        self.sources.clear();
        for (dmabuf, _) in self.mappings.drain(..) {
            if let Err(error) = dmabuf.sync_plane(0, DmabufSyncFlags::END | DmabufSyncFlags::READ) {
                tracing::debug!("cannot end a read of a dmabuf: {error}");
            }
        }
    }
}

/// Gives access to an shm buffer with four bytes a pixel.
pub(super) fn with_shm_target(buffer: &WlBuffer, draw: impl FnOnce(&mut Target<'_>)) -> Result<(), BufferAccessError> {
    with_buffer_contents_mut(buffer, |start, len, data| {
        let len = len.checked_sub(data.offset as usize)?;
        let size = Size::new(data.width, data.height);
        // SAFETY: the pool is mapped for writing, the offset lies inside it, and smithay catches a short file.
        let mut target = unsafe { Target::from_raw(start.add(data.offset as usize), len, size, data.stride as usize) }?;
        draw(&mut target);
        Some(())
    })?
    .ok_or(BufferAccessError::BadMap)
}
