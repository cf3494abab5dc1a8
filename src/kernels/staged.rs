//! Drawing with pixman, which has assembly for processors whose vector instructions stable Rust lacks.
//!
//! A pixman image is allocated, cannot be pointed at other memory, and must be aligned. So pixels pass through a few
//! images that are made once and stay in cache.

use std::cell::RefCell;
use std::ptr;

use pixman::{Filter, Fixed, FormatCode, Image, Operation, Repeat};

use super::rows::Rows;
use super::scalar::{mirror, swap_red_blue, transpose};
use super::{Blend, FRACTION_BITS, Kernels, Output, RUN_PIXELS, SLACK, Span, WEIGHT_BITS};

pub static KERNELS: Kernels = Kernels { name: "pixman", copy, blend, swap_red_blue, mirror, transpose, scale };

/// The most pixels that are blended or scaled at once.
const STAGE_PIXELS: usize = RUN_PIXELS;
/// pixman's positions have fewer bits after the point than ours.
const PIXMAN_BITS: u32 = 16;
/// Rounded up to those, a step strays by less than one weight in this many samples, so it reads no further pixel.
const ANCHOR_SAMPLES: usize = 1 << (PIXMAN_BITS - WEIGHT_BITS);

type Owned = Image<'static, 'static>;

struct Stage {
    /// Shares the memory of `above`.
    above_without_alpha: Owned,
    above: Owned,
    /// One pixel that repeats, which pixman takes for a colour.
    alpha: Owned,
    /// The two rows of a span.
    source: Owned,
    result: Owned,
}

thread_local! {
    static STAGE: RefCell<Stage> = RefCell::new(Stage::new().expect("pixman is out of memory"));
}

impl Stage {
    fn new() -> Option<Self> {
        let image = |width, height| Image::new(FormatCode::A8R8G8B8, width, height, true).ok();
        let (above, mut alpha, mut source) = (image(STAGE_PIXELS, 1)?, image(1, 1)?, image(RUN_PIXELS + SLACK, 2)?);
        alpha.set_repeat(Repeat::Normal);
        source.set_filter(Filter::Bilinear, &[]).ok()?;
        // SAFETY: `above` owns that much memory, and is dropped later.
        let above_without_alpha = unsafe {
            Image::from_raw_mut(FormatCode::X8R8G8B8, STAGE_PIXELS, 1, above.data(), above.stride(), false).ok()?
        };
        Some(Self { above_without_alpha, above, alpha, source, result: image(STAGE_PIXELS, 1)? })
    }

    /// # Safety
    /// As for the kernel, and the block has at most `STAGE_PIXELS`.
    unsafe fn blend(&mut self, output: Output, blend: Blend, width: usize, height: usize) {
        // Packed, the block is one long row to pixman.
        let (origin, size) = ((0, 0), ((width * height) as i32, 1));
        // SAFETY: the caller vouches for the rows, and the images have room for them.
        unsafe {
            let result = Rows::packed(self.result.data(), width);
            copy(Output::cached(Rows::packed(self.above.data(), width)), blend.above, width, height);
            copy(Output::cached(result), blend.below, width, height);
            if !blend.has_alpha {
                // On ARM, pixman has assembly for these two steps but not for both at once.
                self.above.composite32(Operation::Src, &self.above_without_alpha, None, origin, origin, origin, size);
            }
            self.alpha.data().write(u32::from(blend.alpha) << 24);
            let mask = (blend.alpha < u8::MAX).then_some(&*self.alpha);
            self.result.composite32(Operation::Over, &self.above, mask, origin, origin, origin, size);
            copy(output, result, width, height);
        }
    }

    /// Fills `result` from `source`. Positions are counted from fixed anchors in the layer, so that a pixel comes
    /// out the same whichever damage it is drawn for.
    fn interpolate(&mut self, span: &Span<'_>, width: usize) {
        const HALF: i64 = 1 << (PIXMAN_BITS - 1);
        const LOST_BITS: u32 = FRACTION_BITS - PIXMAN_BITS;
        let round_up = |position: i64| -(-position >> LOST_BITS);
        let (exact_start, exact_step) = (i64::from(span.taps.start), i64::from(span.taps.step));
        let step = round_up(exact_step);
        let down = HALF + (i64::from(span.weight) << (PIXMAN_BITS - WEIGHT_BITS));
        let mut x = 0;
        while x < width {
            let past_anchor = (span.first_sample + x) % ANCHOR_SAMPLES;
            let count = (ANCHOR_SAMPLES - past_anchor).min(width - x);
            let anchor = round_up(exact_start + (x as i64 - past_anchor as i64) * exact_step);
            // pixman maps the centre of a pixel, which is half a step on.
            let across = anchor + past_anchor as i64 * step + HALF - (step + 1) / 2;
            let matrix = [[step, 0, across], [0, 0, down], [0, 0, 2 * HALF]];
            let matrix = matrix.map(|row| row.map(|value| Fixed::from_raw(value as i32)));
            self.source.set_transform(matrix).expect("pixman is out of memory");
            self.result.composite32(
                Operation::Src,
                &self.source,
                None,
                (0, 0),
                (0, 0),
                (x as i32, 0),
                (count as i32, 1),
            );
            x += count;
        }
    }
}

/// The stride in pixels, if pixman can reach the rows.
fn aligned_stride(rows: Rows) -> Option<i32> {
    let stride = i32::try_from(rows.stride).ok()?;
    (rows.row(0).is_aligned() && stride % 4 == 0).then_some(stride / 4)
}

unsafe fn copy(output: Output, input: Rows, width: usize, height: usize) {
    let output = output.rows;
    // SAFETY: the caller vouches for the rows, and pixman is given only aligned ones.
    unsafe {
        if let (Some(from), Some(to)) = (aligned_stride(input), aligned_stride(output)) {
            let (width, height) = (width as i32, height as i32);
            // It declines where it has no assembly.
            if pixman::ffi::pixman_blt(input.row(0), output.row(0), from, to, 32, 32, 0, 0, 0, 0, width, height) != 0 {
                return;
            }
        }
        (0..height).for_each(|y| ptr::copy(input.row(y).cast::<u8>(), output.row(y).cast(), width * 4));
    }
}

unsafe fn blend(output: Output, blend: Blend, width: usize, height: usize) {
    let rows = (STAGE_PIXELS / width).max(1);
    STAGE.with_borrow_mut(|stage| {
        for y in (0..height).step_by(rows) {
            for x in (0..width).step_by(STAGE_PIXELS) {
                let piece = Blend { above: blend.above.at(x, y), below: blend.below.at(x, y), ..blend };
                // SAFETY: the piece is within the caller's rows, and fits the stage.
                unsafe { stage.blend(output.at(x, y), piece, STAGE_PIXELS.min(width - x), rows.min(height - y)) };
            }
        }
    });
}

unsafe fn scale(output: Output, span: &Span<'_>, _scratch: *mut u32, width: usize) {
    // SAFETY: the caller vouches for the span and the output. `source` has room for any span, and `result` for any run.
    STAGE.with_borrow_mut(|stage| unsafe {
        let source = Rows::packed(stage.source.data(), RUN_PIXELS + SLACK);
        for (y, row) in [span.upper, span.lower].into_iter().enumerate() {
            copy(Output::cached(source.at(span.before, y)), Rows::packed(row.cast_mut(), 0), span.inside, 1);
            span.repeat_edges(source.row(y));
        }
        stage.interpolate(span, width);
        copy(output, Rows::packed(stage.result.data(), width), width, 1);
    });
}
