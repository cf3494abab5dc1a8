//! One pixel at a time, for the rearrangements that pixman has no assembly for.

use std::convert::identity;

use super::Output;
use super::rows::Rows;

/// Writes `change(pixel)` for all of `input`, in whose rows the pixels are `step` bytes apart.
#[inline(always)]
unsafe fn gather(output: Rows, input: Rows, step: isize, size: (usize, usize), change: impl Fn(u32) -> u32) {
    let (width, height) = size;
    for y in 0..height {
        let (mut from, mut to) = (input.row(y), output.row(y));
        let mut move_pixel = || {
            // SAFETY: the caller vouches for the rows, and this runs `width` times for each.
            unsafe { to.write_unaligned(change(from.read_unaligned())) };
            (from, to) = (from.wrapping_byte_offset(step), to.wrapping_add(1));
        };
        // The compiler does not unroll a long loop for 32-bit ARM.
        (0..width / 8).for_each(|_| (0..8).for_each(|_| move_pixel()));
        (0..width % 8).for_each(|_| move_pixel());
    }
}

pub unsafe fn swap_red_blue(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe { gather(output.rows, input, 4, (width, height), |pixel| pixel.swap_bytes().rotate_right(8)) }
}

pub unsafe fn mirror(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows, which are read from their last pixel back.
    unsafe { gather(output.rows, input.at(width - 1, 0), -4, (width, height), identity) }
}

pub unsafe fn transpose(output: Rows, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the input, which is read by columns.
    unsafe { gather(output, Rows { stride: 4, ..input }, input.stride, (width, height), identity) }
}
