//! Eight pixels at a time with AVX2.

use std::arch::x86_64::*;

use super::rows::Rows;
use super::vector::{Vector, kernel_set};
use super::{Output, Taps, WEIGHT_BITS};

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

/// One instruction multiplies and adds pairs of bytes, but one factor must be signed, so the channels come
/// and go less 128. The weights are pairs of bytes, for the first and the last two pixels in each half.
#[inline(always)]
unsafe fn interpolate(from: __m256i, to: __m256i, low_weights: __m256i, high_weights: __m256i) -> __m256i {
    const DIVIDE: __m256i = lanes([0x0001_0001 << (15 - WEIGHT_BITS); 8]);
    // SAFETY: the caller has AVX2.
    unsafe {
        let low = _mm256_maddubs_epi16(low_weights, _mm256_unpacklo_epi8(from, to));
        let high = _mm256_maddubs_epi16(high_weights, _mm256_unpackhi_epi8(from, to));
        _mm256_packs_epi16(_mm256_mulhrs_epi16(low, DIVIDE), _mm256_mulhrs_epi16(high, DIVIDE))
    }
}

impl Vector for __m256i {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_set1_epi32(pixel as i32) }
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        // SAFETY: the caller has AVX2, and vouches for the memory.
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
        // SAFETY: the caller has AVX2, and vouches for the memory.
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
        // SAFETY: the caller has AVX2, and vouches for the memory.
        unsafe { _mm256_stream_si256(to.cast(), self) }
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        // SAFETY: the caller has AVX2.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_or_si256(self, other) }
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_adds_epu8(self, other) }
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_shuffle_epi8(_mm256_xor_si256(self, ALL_BITS), const { in_each_pixel(0x8003_8003) }) }
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        const HALF: __m256i = lanes([0x0080_0080; 8]);
        const BY_255: __m256i = lanes([0x0101_0101; 8]);
        // SAFETY: the caller has AVX2.
        unsafe {
            let even = _mm256_add_epi16(_mm256_mullo_epi16(_mm256_and_si256(self, LOW_BYTES), factor), HALF);
            let odd = _mm256_add_epi16(_mm256_mullo_epi16(_mm256_srli_epi16::<8>(self), factor), HALF);
            _mm256_or_si256(_mm256_mulhi_epu16(even, BY_255), _mm256_slli_epi16::<8>(_mm256_mulhi_epu16(odd, BY_255)))
        }
    }

    /// Leaves the channels signed, as `sample` needs them.
    #[inline(always)]
    unsafe fn mix(self, other: Self, weight: u32) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe {
            let weights = _mm256_set1_epi16((weight << 8 | ((1 << WEIGHT_BITS) - weight)) as i16);
            interpolate(_mm256_xor_si256(self, SIGN_BITS), _mm256_xor_si256(other, SIGN_BITS), weights, weights)
        }
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_shuffle_epi8(self, const { in_each_pixel(0x0300_0102) }) }
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe { _mm256_permutevar8x32_epi32(self, const { lanes([7, 6, 5, 4, 3, 2, 1, 0]) }) }
    }

    /// Loading halves from two rows does the step that would otherwise cross the middle of the register.
    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        for x in [0, 4] {
            let input = input.at(x, 0);
            // SAFETY: the caller has AVX2, and vouches for the memory.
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
    unsafe fn sample<const ENLARGING: bool>(input: *const u32, taps: &Taps, x: usize) -> Self {
        const fn spread(a: u32, b: u32) -> __m256i {
            lanes([a, a, b, b, a, a, b, b])
        }
        // Without the volatile reads the compiler splits each shuffle in two, and takes indices out of `entries`.
        static WEIGHTS: [__m256i; 2] = [spread(0x0302_0302, 0x0706_0706), spread(0x0b0a_0b0a, 0x0f0e_0f0e)];
        // SAFETY: the caller has AVX2, the taps have slack, and the input has room for any index in them.
        unsafe {
            let first = taps.entries.as_ptr().add(x);
            let entries = Self::load(first, 8);
            let pixel = |lane: usize| input.add(first.add(lane).cast::<u16>().read_volatile().into());
            let (left, right) = if ENLARGING {
                // When enlarging, four samples lie within five pixels. Only the low bits of an index count.
                let indices = _mm256_sub_epi32(entries, _mm256_shuffle_epi32::<0>(entries));
                let (low, high) = (pixel(0), pixel(4));
                let (left, right) = (
                    _mm256_loadu2_m128(high.cast(), low.cast()),
                    _mm256_loadu2_m128(high.add(1).cast(), low.add(1).cast()),
                );
                (_mm256_permutevar_ps(left, indices), _mm256_permutevar_ps(right, indices))
            } else {
                let pair = |lane: usize| pixel(lane).cast::<i64>().read_unaligned();
                let a = _mm256_castsi256_ps(_mm256_setr_epi64x(pair(0), pair(1), pair(4), pair(5)));
                let b = _mm256_castsi256_ps(_mm256_setr_epi64x(pair(2), pair(3), pair(6), pair(7)));
                (_mm256_shuffle_ps::<0b10_00_10_00>(a, b), _mm256_shuffle_ps::<0b11_01_11_01>(a, b))
            };
            let (left, right) = (_mm256_castps_si256(left), _mm256_castps_si256(right));
            let low_weights = _mm256_shuffle_epi8(entries, std::ptr::read_volatile(&WEIGHTS[0]));
            let high_weights = _mm256_shuffle_epi8(entries, std::ptr::read_volatile(&WEIGHTS[1]));
            _mm256_xor_si256(interpolate(left, right, low_weights, high_weights), SIGN_BITS)
        }
    }
}
