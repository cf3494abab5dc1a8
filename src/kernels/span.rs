//! The source pixels under one row of samples.

use super::taps::Taps;

/// Parts of two neighbouring rows, with their first and last pixels repeated beyond the crop.
#[derive(Debug, Clone, Copy)]
pub struct Span<'a> {
    /// The first pixel inside the crop, in each row.
    pub upper: *const u32,
    pub lower: *const u32,
    /// The share of `lower`.
    pub weight: u32,
    /// How many pixels lie before the crop, in it and after it. Together they are at most `RUN_PIXELS` + 2.
    pub before: usize,
    pub inside: usize,
    pub after: usize,
    pub taps: &'a Taps,
    /// How many of the layer's samples come before these.
    pub first_sample: usize,
}

impl Span<'_> {
    /// # Safety
    /// `row` is aligned and has room for the span, and the part inside the crop is filled.
    #[inline(always)]
    pub(super) unsafe fn repeat_edges(&self, row: *mut u32) {
        let end = self.before + self.inside;
        // SAFETY: every index is within the span.
        unsafe {
            (0..self.before).for_each(|x| row.add(x).write(row.add(self.before).read()));
            (end..end + self.after).for_each(|x| row.add(x).write(row.add(end - 1).read()));
        }
    }
}
