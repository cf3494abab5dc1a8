//! Four pixels at a time with NEON, which every 64-bit ARM processor has.

use std::arch::aarch64::*;
use std::arch::asm;
use std::mem::transmute;

use super::partial::{load_up_to_three, store_up_to_three};
use super::rows::Rows;
use super::vector::{Vector, kernel_set};
use super::{Output, Taps, WEIGHT_BITS};

kernel_set!("neon", uint8x16_t, #[inline(never)]);

const fn lanes(values: [u32; 4]) -> uint8x16_t {
    // SAFETY: both are 16 bytes of integers.
    unsafe { transmute(values) }
}

/// The table look-up that does to every pixel what `first` does to the first.
const fn in_each_pixel(first: u32) -> uint8x16_t {
    lanes([first, first + 0x0404_0404, first + 0x0808_0808, first + 0x0c0c_0c0c])
}

/// `vmull_high_u8`. Given a factor that a loop does not change, the intrinsic becomes two instructions.
#[inline(always)]
fn multiply_high(a: uint8x16_t, b: uint8x16_t) -> uint16x8_t {
    let product;
    // SAFETY: the target has NEON, and this writes only its output.
    unsafe {
        asm!("umull2 {:v}.8h, {:v}.16b, {:v}.16b", lateout(vreg) product, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack, preserves_flags));
    }
    product
}

/// `vmlal_high_u8`, for the same reason.
#[inline(always)]
fn add_product_high(mut sum: uint16x8_t, a: uint8x16_t, b: uint8x16_t) -> uint16x8_t {
    // SAFETY: the target has NEON, and this writes only its output.
    unsafe {
        asm!("umlal2 {:v}.8h, {:v}.16b, {:v}.16b", inout(vreg) sum, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack, preserves_flags));
    }
    sum
}

/// Each byte has a weight of its own.
#[inline(always)]
fn interpolate(from: uint8x16_t, to: uint8x16_t, from_weights: uint8x16_t, to_weights: uint8x16_t) -> uint8x16_t {
    const BITS: i32 = WEIGHT_BITS as i32;
    // SAFETY: the target has NEON.
    unsafe {
        let low = vmull_u8(vget_low_u8(from), vget_low_u8(from_weights));
        let low = vmlal_u8(low, vget_low_u8(to), vget_low_u8(to_weights));
        let high = add_product_high(multiply_high(from, from_weights), to, to_weights);
        vrshrn_high_n_u16::<BITS>(vrshrn_n_u16::<BITS>(low), high)
    }
}

impl Vector for uint8x16_t {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn splat(pixel: u32) -> Self {
        lanes([pixel; 4])
    }

    #[inline(always)]
    unsafe fn load(from: *const u32, count: usize) -> Self {
        // SAFETY: the target has NEON, and the caller vouches for the memory.
        unsafe { if count == 4 { vld1q_u8(from.cast()) } else { lanes(load_up_to_three(from, count)) } }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32, count: usize) {
        // SAFETY: the target has NEON, the caller vouches for the memory, and both types are 16 bytes of integers.
        unsafe {
            if count == 4 {
                vst1q_u8(to.cast(), self);
            } else {
                store_up_to_three(transmute::<Self, [u32; 4]>(self), to, count);
            }
        }
    }

    /// ARM cores notice by themselves when whole cache lines are overwritten.
    #[inline(always)]
    unsafe fn stream(self, to: *mut u32) {
        // SAFETY: the caller vouches for the memory.
        unsafe { self.store(to, 4) }
    }

    #[inline(always)]
    unsafe fn prefetch(address: *const u32) {
        // SAFETY: a prefetch cannot fault, and changes nothing that a program can see.
        unsafe { asm!("prfm pldl2keep, [{}]", in(reg) address.addr(), options(nomem, nostack, preserves_flags)) }
    }

    #[inline(always)]
    unsafe fn or(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vorrq_u8(self, other) }
    }

    #[inline(always)]
    unsafe fn saturating_add(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vqaddq_u8(self, other) }
    }

    /// NEON multiplies bytes, so a factor is in all four of a pixel's.
    #[inline(always)]
    unsafe fn factor(value: u8) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vdupq_n_u8(value) }
    }

    #[inline(always)]
    unsafe fn transparency(self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vqtbl1q_u8(vmvnq_u8(self), const { in_each_pixel(0x0303_0303) }) }
    }

    #[inline(always)]
    unsafe fn multiply(self, factor: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe {
            let (low, high) = (vmull_u8(vget_low_u8(self), vget_low_u8(factor)), multiply_high(self, factor));
            vraddhn_high_u16(vraddhn_u16(low, vrshrq_n_u16::<8>(low)), high, vrshrq_n_u16::<8>(high))
        }
    }

    #[inline(always)]
    unsafe fn mix(self, other: Self, weight: u32) -> Self {
        // SAFETY: the target has NEON.
        unsafe {
            interpolate(self, other, Self::factor(((1 << WEIGHT_BITS) - weight) as u8), Self::factor(weight as u8))
        }
    }

    #[inline(always)]
    unsafe fn swap_red_blue(self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vqtbl1q_u8(self, const { in_each_pixel(0x0300_0102) }) }
    }

    #[inline(always)]
    unsafe fn reverse(self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { vqtbl1q_u8(self, const { lanes([0x0f0e_0d0c, 0x0b0a_0908, 0x0706_0504, 0x0302_0100]) }) }
    }

    #[inline(always)]
    unsafe fn transpose(output: Rows, input: Rows) {
        // SAFETY: the target has NEON, and the caller vouches for both squares.
        unsafe {
            let row = |y| vreinterpretq_u32_u8(Self::load(input.row(y), 4));
            let (a, b, c, d) = (row(0), row(1), row(2), row(3));
            let (ab, cd) = (vtrnq_u32(a, b), vtrnq_u32(c, d));
            for (y, (ab, cd)) in [(ab.0, cd.0), (ab.1, cd.1)].into_iter().enumerate() {
                let (ab, cd) = (vreinterpretq_u64_u32(ab), vreinterpretq_u64_u32(cd));
                vreinterpretq_u8_u64(vtrn1q_u64(ab, cd)).store(output.row(y), 4);
                vreinterpretq_u8_u64(vtrn2q_u64(ab, cd)).store(output.row(y + 2), 4);
            }
        }
    }

    #[inline(always)]
    unsafe fn sample<const ENLARGING: bool>(input: *const u32, taps: &Taps, x: usize) -> Self {
        // SAFETY: the target has NEON, the taps have slack, and the input has room for any index in them.
        unsafe {
            let first = taps.entries.as_ptr().add(x);
            let entries = Self::load(first, 4);
            // Without the volatile read the compiler takes indices out of `entries`, which is slower.
            let pixel = |lane| input.add(first.add(lane).cast::<u16>().read_volatile().into());
            let (left, right) = if ENLARGING {
                // When enlarging, four samples lie within five pixels. Only the low byte of an index counts.
                let indices = vsubq_u8(vqtbl1q_u8(entries, const { in_each_pixel(0) }), vdupq_laneq_u8::<0>(entries));
                let bytes = vsliq_n_u8::<2>(Self::splat(0x0302_0100), indices);
                let near = pixel(0);
                (vqtbl1q_u8(Self::load(near, 4), bytes), vqtbl1q_u8(Self::load(near.add(1), 4), bytes))
            } else {
                let pairs = |lane| vcombine_u32(vld1_u32(pixel(lane)), vld1_u32(pixel(lane + 1)));
                let pixels = vuzpq_u32(pairs(0), pairs(2));
                (vreinterpretq_u8_u32(pixels.0), vreinterpretq_u8_u32(pixels.1))
            };
            interpolate(
                left,
                right,
                vqtbl1q_u8(entries, const { in_each_pixel(0x0202_0202) }),
                vqtbl1q_u8(entries, const { in_each_pixel(0x0303_0303) }),
            )
        }
    }
}
