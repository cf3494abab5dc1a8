//! Blocks of pixels in memory.

/// The top left pixel of a block and the bytes from one row to the next. A negative stride turns the
/// block upside down, and a stride of 0 repeats one row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rows {
    pub first: *mut u8,
    pub stride: isize,
}

impl Rows {
    /// Rows of `width` pixels with no gap between them.
    pub fn packed(first: *mut u32, width: usize) -> Self {
        Self { first: first.cast(), stride: width as isize * 4 }
    }

    #[inline(always)]
    pub fn row(self, y: usize) -> *mut u32 {
        self.first.wrapping_offset(y as isize * self.stride).cast()
    }

    /// The block that starts at `x`, `y`, for pixels of four bytes.
    #[inline(always)]
    pub fn at(self, x: usize, y: usize) -> Self {
        Self { first: self.row(y).wrapping_add(x).cast(), ..self }
    }

    /// The first `height` rows, last first.
    pub fn upside_down(self, height: usize) -> Self {
        Self { first: self.row(height - 1).cast(), stride: -self.stride }
    }
}
