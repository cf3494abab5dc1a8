//! The kernels, written once for any width of vector. Everything is inlined into its caller, and so
//! compiled for that caller's instruction set.

use super::rows::Rows;
use super::{Blend, ONE, Output, Span, Taps};

const CACHE_LINE: usize = 64;
const LINE_PIXELS: usize = CACHE_LINE / 4;
/// Shorter rows are mostly partial cache lines, which are slow to stream.
const MIN_STREAM_WIDTH: usize = 2 * LINE_PIXELS;
const MIN_LANES: usize = 4;
const PREFETCH_ROWS: usize = 2;

/// A few pixels side by side.
///
/// # Safety
/// For every method, the processor must have the instructions, and pointers must have room for `count` pixels,
/// which is from 1 to `LANES`.
pub trait Vector: Copy {
    const LANES: usize;

    unsafe fn splat(pixel: u32) -> Self;
    unsafe fn load(from: *const u32, count: usize) -> Self;
    unsafe fn store(self, to: *mut u32, count: usize);
    /// Stores every lane past the cache, at an address aligned to the vector.
    unsafe fn stream(self, to: *mut u32);
    /// Asks for a cache line, which need not exist.
    unsafe fn prefetch(address: *const u32);

    unsafe fn or(self, other: Self) -> Self;
    unsafe fn saturating_add(self, other: Self) -> Self;
    /// The same factor for every pixel. Unless a set says otherwise, a factor is in both halves of its pixel.
    #[inline(always)]
    unsafe fn factor(value: u8) -> Self {
        // SAFETY: the caller has the instructions.
        unsafe { Self::splat(u32::from(value) * 0x0001_0001) }
    }
    /// 255 minus each pixel's alpha, as a factor.
    unsafe fn transparency(self) -> Self;
    /// Each channel times `factor` / 255, rounded as pixman does.
    unsafe fn multiply(self, factor: Self) -> Self;
    /// Goes towards `other` by `weight`. The result is for `sample` alone.
    unsafe fn mix(self, other: Self, weight: u32) -> Self;
    unsafe fn swap_red_blue(self) -> Self;
    unsafe fn reverse(self) -> Self;
    /// Transposes a square of `LANES` pixels a side.
    unsafe fn transpose(output: Rows, input: Rows);
    /// Interpolates the samples from `x` on. `ENLARGING` says that they are at most a pixel apart.
    unsafe fn sample<const ENLARGING: bool>(input: *const u32, taps: &Taps, x: usize) -> Self;
}

/// Fills a cache line's worth of `row` from `x` on. The stores come last: no load may be moved above one, so an
/// in-order core would otherwise wait for each vector in turn.
#[inline(always)]
unsafe fn write_line<V: Vector, const STREAM: bool>(row: *mut u32, x: usize, pixels: &impl Fn(usize, usize) -> V) {
    // SAFETY: the caller vouches for the room, and for the alignment if it streams.
    unsafe {
        let mut line = [V::splat(0); LINE_PIXELS / MIN_LANES];
        let line = &mut line[..LINE_PIXELS / V::LANES];
        for (index, vector) in line.iter_mut().enumerate() {
            *vector = pixels(x + index * V::LANES, V::LANES);
        }
        for (index, vector) in line.iter().enumerate() {
            let to = row.add(x + index * V::LANES);
            if STREAM { vector.stream(to) } else { vector.store(to, V::LANES) }
        }
    }
}

/// Fills a row with `pixels(x, count)`, and calls `ahead(x)` for some pixel in each cache line.
#[inline(always)]
unsafe fn write_row<V: Vector>(
    row: *mut u32,
    width: usize,
    stream: bool,
    ahead: impl Fn(usize),
    pixels: impl Fn(usize, usize) -> V,
) {
    let stream = stream && width >= MIN_STREAM_WIDTH && row.is_aligned();
    let mut x = 0;
    // SAFETY: `x + count` never passes `width`, and streaming starts on a cache line.
    unsafe {
        ahead(0);
        if stream {
            let head = row.addr().wrapping_neg() % CACHE_LINE / 4;
            while x < head {
                let count = V::LANES.min(head - x);
                pixels(x, count).store(row.add(x), count);
                x += count;
            }
            while x + LINE_PIXELS <= width {
                ahead(x);
                write_line::<V, true>(row, x, &pixels);
                x += LINE_PIXELS;
            }
        } else {
            while x + LINE_PIXELS <= width {
                ahead(x);
                write_line::<V, false>(row, x, &pixels);
                x += LINE_PIXELS;
            }
        }
        ahead(x.min(width - 1));
        ahead(width - 1);
        while x < width {
            let count = V::LANES.min(width - x);
            pixels(x, count).store(row.wrapping_add(x), count);
            x += count;
        }
    }
}

/// Fills a block with `pixels(rows, x, count)`, where `rows` are the current rows of `inputs`.
#[inline(always)]
unsafe fn write_block<V: Vector>(
    output: Output,
    inputs: (Rows, Option<Rows>),
    (width, height): (usize, usize),
    pixels: impl Fn((*const u32, *const u32), usize, usize) -> V,
) {
    let (first, second) = (inputs.0, inputs.1.unwrap_or(inputs.0));
    for y in 0..height {
        let rows = (first.row(y).cast_const(), second.row(y).cast_const());
        // The processor's own prefetching stops at each page, and does not know where the next row starts.
        let next = (first.row(y + PREFETCH_ROWS), second.row(y + PREFETCH_ROWS));
        // SAFETY: the caller vouches for the rows.
        unsafe {
            write_row(
                output.rows.row(y),
                width,
                output.stream,
                #[inline(always)]
                |x| {
                    V::prefetch(next.0.wrapping_add(x));
                    if inputs.1.is_some() {
                        V::prefetch(next.1.wrapping_add(x));
                    }
                },
                #[inline(always)]
                |x, count| pixels(rows, x, count),
            );
        }
    }
}

/// Writes `change(pixels)` for all of `input`.
#[inline(always)]
unsafe fn map<V: Vector>(output: Output, input: Rows, size: (usize, usize), change: impl Fn(V) -> V) {
    // SAFETY: the caller vouches for the rows.
    unsafe {
        write_block(
            output,
            (input, None),
            size,
            #[inline(always)]
            |(row, _), x, count| change(V::load(row.wrapping_add(x), count)),
        );
    }
}

#[inline(always)]
pub unsafe fn copy<V: Vector>(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe { map::<V>(output, input, (width, height), std::convert::identity) }
}

#[inline(always)]
pub unsafe fn swap_red_blue<V: Vector>(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe {
        map::<V>(
            output,
            input,
            (width, height),
            #[inline(always)]
            |pixels| pixels.swap_red_blue(),
        );
    }
}

#[inline(always)]
pub unsafe fn blend<V: Vector>(output: Output, blend: Blend, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    unsafe {
        if blend.alpha == u8::MAX && blend.has_alpha {
            blend_rows::<V, false>(output, blend, (width, height));
        } else {
            blend_rows::<V, true>(output, blend, (width, height));
        }
    }
}

#[inline(always)]
unsafe fn blend_rows<V: Vector, const FADE: bool>(output: Output, blend: Blend, size: (usize, usize)) {
    // SAFETY: the caller vouches for the rows.
    unsafe {
        let alpha = V::factor(blend.alpha);
        let missing_alpha = V::splat(if blend.has_alpha { 0 } else { 0xff00_0000 });
        write_block(
            output,
            (blend.above, Some(blend.below)),
            size,
            #[inline(always)]
            |(above, below), x, count| {
                let mut above = V::load(above.wrapping_add(x), count);
                if FADE {
                    above = above.or(missing_alpha).multiply(alpha);
                }
                above.saturating_add(V::load(below.wrapping_add(x), count).multiply(above.transparency()))
            },
        );
    }
}

#[inline(always)]
pub unsafe fn mirror<V: Vector>(output: Output, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows, and `x + count` is at most `width`.
    unsafe {
        write_block(
            output,
            (input, None),
            (width, height),
            #[inline(always)]
            |(row, _), x, count| {
                let from = row.wrapping_add(width - x - count);
                if count == V::LANES {
                    return V::load(from, count).reverse();
                }
                let mut pixels = [0; 2 * LINE_PIXELS];
                V::load(from, count).store(pixels.as_mut_ptr().add(V::LANES - count), V::LANES);
                V::load(pixels.as_ptr(), V::LANES).reverse()
            },
        );
    }
}

#[inline(always)]
pub unsafe fn transpose<V: Vector>(output: Rows, input: Rows, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows, and every square is inside them.
    unsafe {
        if width < V::LANES || height < V::LANES {
            for y in 0..height {
                for x in 0..width {
                    output.row(y).wrapping_add(x).write_unaligned(input.row(x).wrapping_add(y).read_unaligned());
                }
            }
            return;
        }
        // The last square in each direction overlaps the one before it.
        for x in (0..width).step_by(V::LANES) {
            let x = x.min(width - V::LANES);
            for y in (0..height).step_by(V::LANES) {
                let y = y.min(height - V::LANES);
                if y % LINE_PIXELS < V::LANES || y + V::LANES == height {
                    // The block to the right is drawn next.
                    (x..x + V::LANES).for_each(|x| V::prefetch(input.at(y, x + width).row(0)));
                }
                V::transpose(output.at(x, y), input.at(y, x));
            }
        }
    }
}

/// Two passes: the rows are mixed, and the mixture is stretched.
#[inline(always)]
pub unsafe fn scale<V: Vector>(output: Output, span: &Span<'_>, scratch: *mut u32, width: usize) {
    // SAFETY: the caller vouches for the span, the output and the scratch memory.
    unsafe {
        mix::<V>(scratch.add(span.before), span.upper, span.lower, span.weight, span.inside);
        span.repeat_edges(scratch);
        if span.taps.step <= ONE as u32 {
            stretch::<V, true>(output, scratch, span.taps, width);
        } else {
            stretch::<V, false>(output, scratch, span.taps, width);
        }
    }
}

#[inline(always)]
unsafe fn mix<V: Vector>(output: *mut u32, upper: *const u32, lower: *const u32, weight: u32, width: usize) {
    // Scaling goes down the source. The shorter the rows, the more of them pass while memory answers.
    let rows_ahead = if width < 256 { 8 } else { PREFETCH_ROWS };
    let next = lower.wrapping_byte_add(lower.addr().wrapping_sub(upper.addr()).wrapping_mul(rows_ahead));
    // SAFETY: the caller vouches for the rows.
    unsafe {
        write_row(
            output,
            width,
            false,
            #[inline(always)]
            |x| V::prefetch(next.wrapping_add(x)),
            #[inline(always)]
            |x, count| V::load(upper.wrapping_add(x), count).mix(V::load(lower.wrapping_add(x), count), weight),
        );
    }
}

#[inline(always)]
unsafe fn stretch<V: Vector, const ENLARGING: bool>(output: Output, input: *const u32, taps: &Taps, width: usize) {
    // SAFETY: the caller vouches for the output and for the input under every sample.
    unsafe {
        write_row(
            output.rows.row(0),
            width,
            output.stream,
            |_| (),
            #[inline(always)]
            |x, _| V::sample::<ENLARGING>(input, taps, x),
        );
    }
}

/// Defines `KERNELS` for a vector type, with an attribute on each kernel.
macro_rules! kernel_set {
    ($name:expr, $vector:ty, #[$attribute:meta]) => {
        kernel_set! {
            $name, $vector, #[$attribute],
            copy(output: Output, input: Rows, width: usize, height: usize),
            blend(output: Output, blend: super::Blend, width: usize, height: usize),
            swap_red_blue(output: Output, input: Rows, width: usize, height: usize),
            mirror(output: Output, input: Rows, width: usize, height: usize),
            transpose(output: Rows, input: Rows, width: usize, height: usize),
            scale(output: Output, span: &super::Span<'_>, scratch: *mut u32, width: usize)
        }
    };
    ($name:expr, $vector:ty, #[$attribute:meta], $($kernel:ident($($argument:ident: $type:ty),*)),*) => {
        pub const KERNELS: super::Kernels = super::Kernels { name: $name, $($kernel),* };

        $(
            #[$attribute]
            unsafe fn $kernel($($argument: $type),*) {
                // SAFETY: the caller vouches for the arguments, and has the set from `Kernels::available`.
                unsafe { super::vector::$kernel::<$vector>($($argument),*) }
            }
        )*
    };
}

pub(super) use kernel_set;
