//! Sixteen pixels at a time with AVX-512, by the same arithmetic as AVX2.

use std::arch::x86_64::*;

use super::rows::Rows;
use super::vector::{Vector, kernel_set};
use super::{Kernels, Output, Taps, WEIGHT_BITS, avx2};

kernel_set!("avx512", __m512i, #[target_feature(enable = "avx512f,avx512bw")]);

/// Squares of sixteen would leave too many small blocks to a plain loop.
pub static BEST: Kernels = Kernels { transpose: avx2::KERNELS.transpose, ..KERNELS };

/// VBMI2 is not used, but tells the processors that run AVX-512 without slowing down.
pub fn is_worthwhile() -> bool {
    is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vbmi2")
}

/// The same four values in each quarter.
const fn quarters(values: [u32; 4]) -> __m512i {
    // SAFETY: both are 64 bytes of integers.
    unsafe { std::mem::transmute([values; 4]) }
}

/// The control for a byte shuffle that does to every pixel what `first` does to the first.
const fn in_each_pixel(first: u32) -> __m512i {
    quarters([first, first + 0x0404_0404, first + 0x0808_0808, first + 0x0c0c_0c0c])
}

const SIGN_BITS: __m512i = quarters([0x8080_8080; 4]);

#[inline(always)]
fn first_lanes(count: usize) -> __mmask16 {
    ((1_u32 << count) - 1) as u16
}

#[inline(always)]
unsafe fn interpolate(from: __m512i, to: __m512i, low_weights: __m512i, high_weights: __m512i) -> __m512i {
    const DIVIDE: __m512i = quarters([0x0001_0001 << (15 - WEIGHT_BITS); 4]);
    // SAFETY: the caller has AVX-512.
    unsafe {
        let low = _mm512_maddubs_epi16(low_weights, _mm512_unpacklo_epi8(from, to));
        let high = _mm512_maddubs_epi16(high_weights, _mm512_unpackhi_epi8(from, to));
        _mm512_packs_epi16(_mm512_mulhrs_epi16(low, DIVIDE), _mm512_mulhrs_epi16(high, DIVIDE))
    }
}

impl Vector for __m512i {
    const LANES: usize = 16;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe { _mm512_set1_epi32(pixel as i32) }
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        // SAFETY: the caller has AVX-512, and vouches for the memory.
        unsafe { _mm512_maskz_loadu_epi32(first_lanes(count), from.cast()) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32, count: usize) {
        // SAFETY: the caller has AVX-512, and vouches for the memory.
        unsafe { _mm512_mask_storeu_epi32(to.cast(), first_lanes(count), self) }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u32) {
        // SAFETY: the caller has AVX-512, and vouches for the memory.
        unsafe { _mm512_stream_si512(to.cast(), self) }
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        // SAFETY: the caller has AVX-512.
        unsafe { __m256i::prefetch(address) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe { _mm512_or_si512(self, other) }
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe { _mm512_adds_epu8(self, other) }
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe {
            _mm512_shuffle_epi8(_mm512_xor_si512(self, Self::splat(u32::MAX)), const { in_each_pixel(0x8003_8003) })
        }
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe {
            let (half, by_255) = (Self::splat(0x0080_0080), Self::splat(0x0101_0101));
            let even =
                _mm512_add_epi16(_mm512_mullo_epi16(_mm512_and_si512(self, Self::splat(0x00ff_00ff)), factor), half);
            let odd = _mm512_add_epi16(_mm512_mullo_epi16(_mm512_srli_epi16::<8>(self), factor), half);
            _mm512_or_si512(_mm512_mulhi_epu16(even, by_255), _mm512_slli_epi16::<8>(_mm512_mulhi_epu16(odd, by_255)))
        }
    }

    #[inline(always)]
    unsafe fn mix(self, other: Self, weight: u32) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe {
            let weights = _mm512_set1_epi16((weight << 8 | ((1 << WEIGHT_BITS) - weight)) as i16);
            interpolate(_mm512_xor_si512(self, SIGN_BITS), _mm512_xor_si512(other, SIGN_BITS), weights, weights)
        }
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe { _mm512_shuffle_epi8(self, const { in_each_pixel(0x0300_0102) }) }
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        // SAFETY: the caller has AVX-512.
        unsafe {
            _mm512_permutexvar_epi32(_mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), self)
        }
    }

    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        for (x, y) in [(0, 0), (8, 0), (0, 8), (8, 8)] {
            // SAFETY: the caller has AVX-512, and so AVX2, and vouches for the memory.
            unsafe { __m256i::transpose(output.at(x, y), input.at(y, x)) }
        }
    }

    #[inline(always)]
    unsafe fn sample<const ENLARGING: bool>(input: *const u32, taps: &Taps, x: usize) -> Self {
        const LOW_WEIGHTS: __m512i = quarters([0x0302_0302, 0x0302_0302, 0x0706_0706, 0x0706_0706]);
        const HIGH_WEIGHTS: __m512i = quarters([0x0b0a_0b0a, 0x0b0a_0b0a, 0x0f0e_0f0e, 0x0f0e_0f0e]);
        // SAFETY: the caller has AVX-512, the taps have slack, and the input has room for any index in them and for
        // the slack after that.
        unsafe {
            let first = taps.entries.as_ptr().add(x);
            let entries = Self::load(first, 16);
            let (left, right) = if ENLARGING {
                // Sixteen samples lie within seventeen pixels. Only the low bits of an index count.
                let (indices, pixels) =
                    (_mm512_sub_epi32(entries, Self::splat(*first)), input.add(*first as u16 as usize));
                (
                    _mm512_permutexvar_epi32(indices, Self::load(pixels, 16)),
                    _mm512_permutexvar_epi32(indices, Self::load(pixels.add(1), 16)),
                )
            } else {
                // Plain loads are quicker than a gather.
                let (low, high) =
                    (__m256i::sample::<false>(input, taps, x), __m256i::sample::<false>(input, taps, x + 8));
                return _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high);
            };
            let (low, high) = (_mm512_shuffle_epi8(entries, LOW_WEIGHTS), _mm512_shuffle_epi8(entries, HIGH_WEIGHTS));
            _mm512_xor_si512(interpolate(left, right, low, high), SIGN_BITS)
        }
    }
}
