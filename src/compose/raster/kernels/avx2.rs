//! Eight pixels at a time with AVX2.

use std::arch::x86_64::*;

use super::vector::{Vector, kernel_set};
use super::{FRACTION_BITS, ONE, Output, WEIGHT_BITS};
use crate::compose::raster::memory::Rows;

kernel_set!("avx2", __m256i, #[target_feature(enable = "avx2")]);

const fn lanes(values: [u32; 8]) -> __m256i {
    // SAFETY: both are 32 bytes of integers.
    unsafe { std::mem::transmute(values) }
}

/// The control for a byte shuffle that does to every pixel what `first` does to the first.
const fn in_each_pixel(first: u32) -> __m256i {
    let [a, b, c, d] = [first, first + 0x0404_0404, first + 0x0808_0808, first + 0x0c0c_0c0c];
    lanes([a, b, c, d, a, b, c, d])
}

const INDICES: __m256i = lanes([0, 1, 2, 3, 4, 5, 6, 7]);
const ALL_BITS: __m256i = lanes([u32::MAX; 8]);
const LOW_BYTES: __m256i = lanes([0x00ff_00ff; 8]);
const SIGN_BITS: __m256i = lanes([0x8080_8080; 8]);

#[inline(always)]
unsafe fn first_lanes(count: usize) -> __m256i {
    // SAFETY: the caller has AVX2.
    unsafe { _mm256_cmpgt_epi32(_mm256_set1_epi32(count as i32), INDICES) }
}

// SAFETY, for each block below: the trait's callers vouch for AVX2 and for the pointers.
impl Vector for __m256i {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        unsafe { _mm256_set1_epi32(pixel as i32) }
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        unsafe {
            if count == 8 {
                _mm256_loadu_si256(from.cast())
            } else {
                _mm256_maskload_epi32(from.cast(), first_lanes(count))
            }
        }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32, count: usize) {
        unsafe {
            if count == 8 {
                _mm256_storeu_si256(to.cast(), self);
            } else {
                _mm256_maskstore_epi32(to.cast(), first_lanes(count), self);
            }
        }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u32) {
        unsafe { _mm256_stream_si256(to.cast(), self) }
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        unsafe { _mm256_or_si256(self, other) }
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        unsafe { _mm256_adds_epu8(self, other) }
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        unsafe { _mm256_shuffle_epi8(_mm256_xor_si256(self, ALL_BITS), const { in_each_pixel(0x8003_8003) }) }
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        const HALF: __m256i = lanes([0x0080_0080; 8]);
        const BY_255: __m256i = lanes([0x0101_0101; 8]);
        unsafe {
            let even = _mm256_add_epi16(_mm256_mullo_epi16(_mm256_and_si256(self, LOW_BYTES), factor), HALF);
            let odd = _mm256_add_epi16(_mm256_mullo_epi16(_mm256_srli_epi16::<8>(self), factor), HALF);
            _mm256_or_si256(_mm256_mulhi_epu16(even, BY_255), _mm256_slli_epi16::<8>(_mm256_mulhi_epu16(odd, BY_255)))
        }
    }

    /// One instruction multiplies and adds pairs of bytes, but one factor must be signed: the channels are
    /// moved down by 128 for it, and back afterwards.
    #[inline(always)]
    unsafe fn mix(self, other: Self, weights: Self) -> Self {
        const WHOLE: __m256i = lanes([1 << WEIGHT_BITS; 8]);
        const DIVIDE: __m256i = lanes([0x0001_0001 << (15 - WEIGHT_BITS); 8]);
        const LOW_PAIRS: __m256i = pairs(0x0100_0100, 0x0504_0504);
        const HIGH_PAIRS: __m256i = pairs(0x0908_0908, 0x0d0c_0d0c);
        const fn pairs(a: u32, b: u32) -> __m256i {
            lanes([a, a, b, b, a, a, b, b])
        }
        unsafe {
            let weights = _mm256_or_si256(_mm256_sub_epi32(WHOLE, weights), _mm256_slli_epi32::<8>(weights));
            let (a, b) = (_mm256_xor_si256(self, SIGN_BITS), _mm256_xor_si256(other, SIGN_BITS));
            let low = _mm256_maddubs_epi16(_mm256_shuffle_epi8(weights, LOW_PAIRS), _mm256_unpacklo_epi8(a, b));
            let high = _mm256_maddubs_epi16(_mm256_shuffle_epi8(weights, HIGH_PAIRS), _mm256_unpackhi_epi8(a, b));
            let mixed = _mm256_packs_epi16(_mm256_mulhrs_epi16(low, DIVIDE), _mm256_mulhrs_epi16(high, DIVIDE));
            _mm256_xor_si256(mixed, SIGN_BITS)
        }
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        unsafe { _mm256_shuffle_epi8(self, const { in_each_pixel(0x0300_0102) }) }
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        unsafe { _mm256_permutevar8x32_epi32(self, const { lanes([7, 6, 5, 4, 3, 2, 1, 0]) }) }
    }

    /// Loading halves from two rows does the step that would otherwise cross the middle of the register.
    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        for x in [0, 4] {
            let input = input.at(x, 0);
            unsafe {
                let a = _mm256_loadu2_m128i(input.row(4).cast(), input.row(0).cast());
                let b = _mm256_loadu2_m128i(input.row(5).cast(), input.row(1).cast());
                let c = _mm256_loadu2_m128i(input.row(6).cast(), input.row(2).cast());
                let d = _mm256_loadu2_m128i(input.row(7).cast(), input.row(3).cast());
                let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
                let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
                _mm256_unpacklo_epi64(ab_low, cd_low).store(output.row(x), 8);
                _mm256_unpackhi_epi64(ab_low, cd_low).store(output.row(x + 1), 8);
                _mm256_unpacklo_epi64(ab_high, cd_high).store(output.row(x + 2), 8);
                _mm256_unpackhi_epi64(ab_high, cd_high).store(output.row(x + 3), 8);
            }
        }
    }

    #[inline(always)]
    unsafe fn sample(input: *const u32, position: u32, step: u32, count: usize) -> Self {
        const WEIGHT_MASK: __m256i = lanes([(1 << WEIGHT_BITS) - 1; 8]);
        unsafe {
            let input = input.add((position >> FRACTION_BITS) as usize);
            let offsets = _mm256_mullo_epi32(Self::splat(step), INDICES);
            let positions = _mm256_add_epi32(Self::splat(position & (ONE as u32 - 1)), offsets);
            let weights = _mm256_srli_epi32::<{ (FRACTION_BITS - WEIGHT_BITS) as i32 }>(positions);
            let (left, right) = if step <= ONE as u32 {
                // When enlarging, eight samples lie within nine pixels.
                let indices = _mm256_srli_epi32::<{ FRACTION_BITS as i32 }>(positions);
                (
                    _mm256_permutevar8x32_epi32(Self::load(input, 8), indices),
                    _mm256_permutevar8x32_epi32(Self::load(input.add(1), 8), indices),
                )
            } else {
                let (start, last) = (position & (ONE as u32 - 1), count as u32 - 1);
                macro_rules! pairs {
                    ($($lane:literal),*) => {
                        _mm256_castsi256_ps(_mm256_setr_epi64x($(
                            input
                                .add(((start + last.min($lane) * step) >> FRACTION_BITS) as usize)
                                .cast::<i64>()
                                .read_unaligned()
                        ),*))
                    };
                }
                let (a, b) = (pairs!(0, 1, 4, 5), pairs!(2, 3, 6, 7));
                (
                    _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)),
                    _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(a, b)),
                )
            };
            left.mix(right, _mm256_and_si256(weights, WEIGHT_MASK))
        }
    }
}
