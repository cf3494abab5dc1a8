//! Four pixels at a time with SSE2, NEON or whatever else `wide` finds.

use std::ptr;

use bytemuck::cast;
use wide::{u8x16, u16x8, u32x4};

use super::rows::Rows;
use super::vector::{Vector, kernel_set};
use super::{Output, Taps, WEIGHT_BITS};

kernel_set!("portable", u32x4, #[inline(never)]);

/// Blue and red, then green and alpha, each widened to 16 bits.
#[inline(always)]
fn split(pixels: u32x4) -> (u16x8, u16x8) {
    let halves: u16x8 = cast(pixels);
    (halves & u16x8::splat(0xff), halves >> 8u32)
}

#[inline(always)]
fn join(even: u16x8, odd: u16x8) -> u32x4 {
    cast(even | (odd << 8u32))
}

#[inline(always)]
fn in_both_halves(values: u32x4) -> u32x4 {
    values | (values << 16u32)
}

#[inline(always)]
fn interpolate(from: u32x4, to: u32x4, weights: u16x8) -> u32x4 {
    // The difference may wrap, but the low byte of the sum comes out right.
    let step = |a: u16x8, b: u16x8| a + (((b - a) * weights + u16x8::splat(1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS);
    let (from, to) = (split(from), split(to));
    join(step(from.0, to.0) & u16x8::splat(0xff), step(from.1, to.1))
}

impl Vector for u32x4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        Self::from_array([pixel; 4])
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        let mut pixels = [0; 4];
        // SAFETY: the caller vouches for `count` pixels, and that is at most four.
        unsafe { ptr::copy_nonoverlapping(from.cast::<u8>(), pixels.as_mut_ptr().cast(), count * 4) };
        Self::from_array(pixels)
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32, count: usize) {
        // SAFETY: as for `load`.
        unsafe { ptr::copy_nonoverlapping(self.to_array().as_ptr().cast::<u8>(), to.cast(), count * 4) };
    }

    /// ARM cores notice by themselves when whole cache lines are overwritten.
    #[inline(always)]
    unsafe fn stream(self, to: *mut u32) {
        // SAFETY: the caller vouches for the room and the alignment, and every x86-64 processor has SSE2.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::x86_64::_mm_stream_si128(to.cast(), cast(self));
            #[cfg(not(target_arch = "x86_64"))]
            self.store(to, 4);
        }
    }

    #[inline(always)]
    unsafe fn prefetch(_address: *const u32) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch cannot fault, and every x86-64 processor has SSE.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
        }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        self | other
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        cast(cast::<_, u8x16>(self).saturating_add(cast(other)))
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        in_both_halves(!self >> 24u32)
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        let multiply = |channels: u16x8| {
            (channels * cast::<_, u16x8>(factor) + u16x8::splat(0x80)).mul_keep_high(u16x8::splat(0x0101))
        };
        let (even, odd) = split(self);
        join(multiply(even), multiply(odd))
    }

    #[inline(always)]
    unsafe fn mix(self, other: Self, weight: u32) -> Self {
        interpolate(self, other, u16x8::splat(weight as u16))
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        let red_blue = self & Self::from_array([0x00ff_00ff; 4]);
        (self ^ red_blue) | (red_blue << 16u32) | (red_blue >> 16u32)
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        let [a, b, c, d] = self.to_array();
        Self::from_array([d, c, b, a])
    }

    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        // SAFETY: the caller vouches for both squares.
        unsafe {
            let rows = std::array::from_fn(|y| Self::load(input.row(y), 4));
            for (y, row) in u32x4::transpose(rows).into_iter().enumerate() {
                row.store(output.row(y), 4);
            }
        }
    }

    #[inline(always)]
    unsafe fn sample(input: *const u32, taps: &Taps, x: usize) -> Self {
        // SAFETY: the taps have slack after the last sample, and the input has room for any index in them.
        unsafe {
            let entries = taps.entries.as_ptr().add(x);
            let pair = |lane| input.add(entries.add(lane).read() as u16 as usize).cast::<[u32; 2]>().read();
            let [a, b, c, d] = [pair(0), pair(1), pair(2), pair(3)];
            let (left, right) =
                (Self::from_array([a[0], b[0], c[0], d[0]]), Self::from_array([a[1], b[1], c[1], d[1]]));
            interpolate(left, right, cast(in_both_halves(Self::load(entries, 4) >> 24u32)))
        }
    }
}
