//! Four pixels at a time with SSE2, which every x86-64 processor has.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::partial::{load_up_to_three, store_up_to_three};
use super::rows::Rows;
use super::vector::{Vector, kernel_set};
use super::{Output, Taps, WEIGHT_BITS};

kernel_set!("sse2", __m128i, #[inline(never)]);

const fn lanes(values: [u32; 4]) -> __m128i {
    // SAFETY: both are 16 bytes of integers.
    unsafe { transmute(values) }
}

const LOW_BYTES: __m128i = lanes([0x00ff_00ff; 4]);

/// Blue and red, then green and alpha, each widened to 16 bits.
#[inline(always)]
fn split(pixels: __m128i) -> (__m128i, __m128i) {
    // SAFETY: the target has SSE2.
    unsafe { (_mm_and_si128(pixels, LOW_BYTES), _mm_srli_epi16::<8>(pixels)) }
}

#[inline(always)]
fn join(even: __m128i, odd: __m128i) -> __m128i {
    // SAFETY: the target has SSE2.
    unsafe { _mm_or_si128(even, _mm_slli_epi16::<8>(odd)) }
}

#[inline(always)]
fn top_byte_in_both_halves(values: __m128i) -> __m128i {
    // SAFETY: the target has SSE2.
    unsafe {
        let low = _mm_srli_epi32::<24>(values);
        _mm_or_si128(low, _mm_slli_epi32::<16>(low))
    }
}

#[inline(always)]
fn interpolate(from: __m128i, to: __m128i, weights: __m128i) -> __m128i {
    const HALF: __m128i = lanes([0x0001_0001 << (WEIGHT_BITS - 1); 4]);
    let (from, to) = (split(from), split(to));
    // SAFETY: the target has SSE2.
    unsafe {
        let step = |a, b| {
            let change = _mm_add_epi16(_mm_mullo_epi16(_mm_sub_epi16(b, a), weights), HALF);
            _mm_add_epi16(a, _mm_srai_epi16::<{ WEIGHT_BITS as i32 }>(change))
        };
        join(step(from.0, to.0), step(from.1, to.1))
    }
}

impl Vector for __m128i {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        lanes([pixel; 4])
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        // SAFETY: the target has SSE2, and the caller vouches for the memory.
        unsafe { if count == 4 { _mm_loadu_si128(from.cast()) } else { lanes(load_up_to_three(from, count)) } }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32, count: usize) {
        // SAFETY: the target has SSE2, the caller vouches for the memory, and both types are 16 bytes of integers.
        unsafe {
            if count == 4 {
                _mm_storeu_si128(to.cast(), self);
            } else {
                store_up_to_three(transmute::<Self, [u32; 4]>(self), to, count);
            }
        }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u32) {
        // SAFETY: the target has SSE2, and the caller vouches for the room and the alignment.
        unsafe { _mm_stream_si128(to.cast(), self) }
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        // SAFETY: the target has SSE2, and a prefetch cannot fault.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the target has SSE2.
        unsafe { _mm_or_si128(self, other) }
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        // SAFETY: the target has SSE2.
        unsafe { _mm_adds_epu8(self, other) }
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        // SAFETY: the target has SSE2.
        top_byte_in_both_halves(unsafe { _mm_xor_si128(self, lanes([u32::MAX; 4])) })
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        const HALF: __m128i = lanes([0x0080_0080; 4]);
        const BY_255: __m128i = lanes([0x0101_0101; 4]);
        // SAFETY: the target has SSE2.
        let multiply =
            |channels| unsafe { _mm_mulhi_epu16(_mm_add_epi16(_mm_mullo_epi16(channels, factor), HALF), BY_255) };
        let (even, odd) = split(self);
        join(multiply(even), multiply(odd))
    }

    #[inline(always)]
    unsafe fn mix(self, other: Self, weight: u32) -> Self {
        interpolate(self, other, lanes([weight * 0x0001_0001; 4]))
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        // SAFETY: the target has SSE2.
        unsafe {
            let red_blue = split(self).0;
            let red_blue = _mm_or_si128(_mm_slli_epi32::<16>(red_blue), _mm_srli_epi32::<16>(red_blue));
            _mm_or_si128(_mm_andnot_si128(LOW_BYTES, self), red_blue)
        }
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        // SAFETY: the target has SSE2.
        unsafe { _mm_shuffle_epi32::<0b00_01_10_11>(self) }
    }

    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        // SAFETY: the target has SSE2, and the caller vouches for both squares.
        unsafe {
            let row = |y| Self::load(input.row(y), 4);
            let (a, b, c, d) = (row(0), row(1), row(2), row(3));
            let (ab_low, ab_high) = (_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b));
            let (cd_low, cd_high) = (_mm_unpacklo_epi32(c, d), _mm_unpackhi_epi32(c, d));
            _mm_unpacklo_epi64(ab_low, cd_low).store(output.row(0), 4);
            _mm_unpackhi_epi64(ab_low, cd_low).store(output.row(1), 4);
            _mm_unpacklo_epi64(ab_high, cd_high).store(output.row(2), 4);
            _mm_unpackhi_epi64(ab_high, cd_high).store(output.row(3), 4);
        }
    }

    #[inline(always)]
    unsafe fn sample<const ENLARGING: bool>(input: *const u32, taps: &Taps, x: usize) -> Self {
        // SAFETY: the target has SSE2, the taps have slack, and the input has room for any index in them.
        unsafe {
            let first = taps.entries.as_ptr().add(x);
            let pair = |lane| _mm_loadl_epi64(input.add(first.add(lane).cast::<u16>().read().into()).cast());
            let (ab, cd) = (_mm_unpacklo_epi32(pair(0), pair(1)), _mm_unpacklo_epi32(pair(2), pair(3)));
            let weights = top_byte_in_both_halves(Self::load(first, 4));
            interpolate(_mm_unpacklo_epi64(ab, cd), _mm_unpackhi_epi64(ab, cd), weights)
        }
    }
}
