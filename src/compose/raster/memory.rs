//! The memory that is read and written. Other processes may write to it at any time, so it is only
//! ever reached through raw pointers, and no pixel's value decides an address.

use std::marker::PhantomData;

use lamina_kernels::Rows;

use super::layer::Source;
use crate::wm::Size;

/// The rows of a picture at `offset` in `len` bytes, if it fits there.
fn fit(memory: *mut u8, len: usize, offset: usize, stride: usize, size: Size, pixel_bytes: usize) -> Option<Rows> {
    let row_bytes = usize::try_from(size.width).ok()?.checked_mul(pixel_bytes)?;
    let last_row = usize::try_from(size.height).ok()?.checked_sub(1)?.checked_mul(stride)?;
    let end = offset.checked_add(last_row)?.checked_add(row_bytes)?;
    let rows = Rows { first: memory.wrapping_add(offset), stride: stride.try_into().ok()? };
    (!memory.is_null() && row_bytes <= stride && end <= len).then_some(rows)
}

/// XRGB8888 memory to draw into. It is never read, and the X bytes are left unspecified.
#[derive(Debug)]
pub struct Target<'a> {
    pub(super) rows: Rows,
    pub(super) size: Size,
    memory: PhantomData<&'a mut [u8]>,
}

impl<'a> Target<'a> {
    /// `None` if `size` with rows `stride` bytes apart does not fit in `memory`.
    pub fn new(memory: &'a mut [u8], size: Size, stride: usize) -> Option<Self> {
        // SAFETY: the slice stays borrowed for as long as the target lives.
        unsafe { Self::from_raw(memory.as_mut_ptr(), memory.len(), size, stride) }
    }

    /// As [`Target::new`], for memory that is shared.
    ///
    /// # Safety
    /// `len` bytes at `memory` must stay writable while the target lives.
    pub unsafe fn from_raw(memory: *mut u8, len: usize, size: Size, stride: usize) -> Option<Self> {
        Some(Self { rows: fit(memory, len, 0, stride, size, 4)?, size, memory: PhantomData })
    }
}

/// The memory behind a [`Source`] for one frame.
#[derive(Debug, Clone, Copy)]
pub struct Pixels<'a> {
    pub(super) memory: *const u8,
    pub(super) len: usize,
    pub(super) shared: bool,
    offset: usize,
    stride: usize,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Pixels<'a> {
    /// Our own memory, with rows `stride` bytes apart.
    pub fn new(memory: &'a [u8], stride: usize) -> Self {
        Self { memory: memory.as_ptr(), len: memory.len(), shared: false, offset: 0, stride, borrow: PhantomData }
    }

    /// A picture at `offset` in a mapped file, which its owner may write to or truncate during the draw.
    ///
    /// # Safety
    /// `mapping` and `len` must be a whole memory mapping that stays in place until the draw returns. If the
    /// file proves too short the mapping is replaced by zeroes, so nothing may hold a reference into it.
    pub unsafe fn shared(mapping: *const u8, len: usize, offset: usize, stride: usize) -> Self {
        Self { memory: mapping, len, shared: true, offset, stride, borrow: PhantomData }
    }

    /// `None` if the memory is too small for `source`.
    pub(super) fn rows(&self, source: &Source) -> Option<Rows> {
        fit(self.memory.cast_mut(), self.len, self.offset, self.stride, source.size, source.format.bytes_per_pixel())
    }
}
