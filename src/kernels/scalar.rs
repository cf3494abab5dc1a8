//! One pixel at a time, for the rearrangements that pixman has no assembly for.

use super::Output;
use super::rows::Rows;

/// Fills a block with `pixel(x, y)`.
#[inline(always)]
unsafe fn write_block(output: Rows, width: usize, height: usize, pixel: impl Fn(usize, usize) -> u32) {
    for y in 0..height {
        for x in 0..width {
            // SAFETY: the caller vouches for the rows.
            unsafe { output.row(y).add(x).write_unaligned(pixel(x, y)) };
        }
    }
}

#[inline(always)]
unsafe fn read(input: Rows, x: usize, y: usize) -> u32 {
    // SAFETY: the caller vouches for the pixel.
    unsafe { input.row(y).add(x).read_unaligned() }
}

pub unsafe fn swap_red_blue(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe { write_block(output.rows, width, height, |x, y| read(input, x, y).swap_bytes().rotate_right(8)) }
}

pub unsafe fn mirror(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe { write_block(output.rows, width, height, |x, y| read(input, width - 1 - x, y)) }
}

pub unsafe fn transpose(output: Rows, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe { write_block(output, width, height, |x, y| read(input, y, x)) }
}
