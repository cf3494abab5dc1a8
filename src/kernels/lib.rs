//! The inner loops of Lamina's software renderer, in one set for each kind of processor.
//!
//! They are a crate of their own because Cargo optimises by crate, and unoptimised they are twenty times slower.
//! It is no stable API.
//!
//! Pixels are premultiplied ARGB in a `u32`, at any alignment. Every kernel is unsafe in the same way:
//! each pointer must have room for the size that is given, which is not empty.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod partial;
mod rows;
mod scalar;
mod span;
#[cfg(target_arch = "x86_64")]
mod sse2;
mod staged;
mod taps;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod vector;

pub use self::rows::Rows;
pub use self::span::Span;
pub use self::taps::{RUN_PIXELS, SLACK, TapCache, Taps};

/// Sample positions are fixed point, with this many bits after the point.
pub const FRACTION_BITS: u32 = 20;
pub const ONE: i64 = 1 << FRACTION_BITS;
/// The precision of the bilinear filter, which is pixman's.
const WEIGHT_BITS: u32 = 7;

/// The share that the second of two pixels has in a sample at `position`.
#[inline(always)]
pub fn weight(position: u32) -> u32 {
    (position >> (FRACTION_BITS - WEIGHT_BITS)) & ((1 << WEIGHT_BITS) - 1)
}

/// Where a kernel writes.
#[derive(Debug, Clone, Copy)]
pub struct Output {
    pub rows: Rows,
    /// Whether to bypass the cache, which saves reading each line before it is overwritten.
    pub stream: bool,
}

impl Output {
    pub fn cached(rows: Rows) -> Self {
        Self { rows, stream: false }
    }

    pub fn at(self, x: usize, y: usize) -> Self {
        Self { rows: self.rows.at(x, y), ..self }
    }
}

/// One block over another.
#[derive(Debug, Clone, Copy)]
pub struct Blend {
    pub above: Rows,
    /// May be the output.
    pub below: Rows,
    /// Fades `above`.
    pub alpha: u8,
    /// False if the top bytes of `above` mean nothing.
    pub has_alpha: bool,
}

#[derive(Debug)]
pub struct Kernels {
    pub name: &'static str,
    pub copy: unsafe fn(Output, Rows, width: usize, height: usize),
    pub blend: unsafe fn(Output, Blend, width: usize, height: usize),
    pub swap_red_blue: unsafe fn(Output, Rows, width: usize, height: usize),
    /// Reverses each row.
    pub mirror: unsafe fn(Output, Rows, width: usize, height: usize),
    /// The size is the output's.
    pub transpose: unsafe fn(output: Rows, input: Rows, width: usize, height: usize),
    /// Interpolates one row of `width` samples, at most `RUN_PIXELS`. `scratch` is aligned and initialised, with room
    /// for the longest span and the slack.
    pub scale: unsafe fn(Output, &Span<'_>, scratch: *mut u32, width: usize),
}

impl Kernels {
    /// The sets that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = &'static Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            avx512::is_worthwhile().then_some(&avx512::BEST),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(&avx2::KERNELS),
            #[cfg(target_arch = "x86_64")]
            Some(&sse2::KERNELS),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Some(&neon::KERNELS),
            Some(&staged::KERNELS),
        ];
        sets.into_iter().flatten()
    }

    pub fn best() -> &'static Self {
        Self::available().next().unwrap_or(&staged::KERNELS)
    }

    /// Makes streamed pixels visible to other processors and devices.
    pub fn finish_streaming() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE.
        unsafe {
            std::arch::x86_64::_mm_sfence();
        }
    }
}
