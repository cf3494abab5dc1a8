//! pixman converts the unusual formats. It also stands in for the vector kernels in unoptimised builds,
//! where they are twenty times slower. Unlike them it allocates: a small handle for each image.

use smithay::reexports::pixman::{Filter, Fixed, FormatCode, Image, Operation, Solid};

use super::{Blend, FRACTION_BITS, Kernels, ONE, Output, Taps, WEIGHT_BITS};
use crate::compose::raster::layer::Format;
use crate::compose::raster::memory::Rows;

pub static KERNELS: Kernels = Kernels { name: "pixman", copy, blend, swap_red_blue, mirror, transpose, mix, stretch };

const ARGB: FormatCode = FormatCode::A8R8G8B8;

/// Converts `width` pixels from column `x` of `row` to ARGB.
pub unsafe fn convert(output: *mut u32, format: Format, row: *mut u8, x: usize, width: usize) {
    let Ok(code) = FormatCode::try_from(format.fourcc()) else { return };
    let input = Rows::packed(row.wrapping_add(x * format.bytes_per_pixel()).cast(), width);
    // SAFETY: the caller vouches for both rows.
    unsafe { put(Rows::packed(output, width), image(code, input, width, 1), width, 1) }
}

/// `None` only if memory has run out. The stride is a multiple of four, unless there is one row.
unsafe fn image(format: FormatCode, rows: Rows, width: usize, height: usize) -> Option<Image<'static, 'static>> {
    let stride = if height == 1 { width * 4 } else { rows.stride as usize };
    // SAFETY: the caller vouches for the rows, and drops the image before they go.
    unsafe { Image::from_raw_mut(format, width, height, rows.row(0), stride, false).ok() }
}

unsafe fn put(output: Rows, input: Option<Image<'_, '_>>, width: usize, height: usize) {
    // SAFETY: the caller vouches for the rows.
    if let (Some(mut output), Some(input)) = (unsafe { image(ARGB, output, width, height) }, input) {
        output.composite32(Operation::Src, &input, None, (0, 0), (0, 0), (0, 0), (width as i32, height as i32));
    }
}

/// Makes `image` read through a matrix whose numbers are in the kernels' fixed point.
fn transformed<'a>(image: Option<Image<'a, 'a>>, filter: Filter, [x, y]: [[i64; 3]; 2]) -> Option<Image<'a, 'a>> {
    let mut image = image?;
    let fixed = |value: i64| Fixed::from_raw((value >> (FRACTION_BITS - 16)) as i32);
    image.set_transform([x.map(fixed), y.map(fixed), [0, 0, ONE].map(fixed)]).ok()?;
    image.set_filter(filter, &[]).ok()?;
    Some(image)
}

unsafe fn copy(output: Output, input: Rows, width: usize, height: usize) {
    for y in 0..height {
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        unsafe { std::ptr::copy(input.row(y).cast::<u8>(), output.rows.row(y).cast(), width * 4) };
    }
}

unsafe fn blend(output: Output, blend: Blend, width: usize, height: usize) {
    let format = if blend.has_alpha { ARGB } else { FormatCode::X8R8G8B8 };
    let mask = (blend.alpha < u8::MAX).then(|| Solid::new([0, 0, 0, u16::from(blend.alpha) * 0x101]).ok()).flatten();
    // pixman reads what it blends into, which the output may not allow.
    let mut piece = [0u32; 2048];
    for x in (0..width).step_by(piece.len()) {
        let width = piece.len().min(width - x);
        let rows = Rows::packed(piece.as_mut_ptr(), width);
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        let Some(mut result) = (unsafe { image(ARGB, rows, width, 1) }) else { return };
        for y in 0..height {
            // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
            unsafe {
                let Some(above) = image(format, blend.above.at(x, y), width, 1) else { return };
                copy(Output::cached(rows), blend.below.at(x, y), width, 1);
                result.composite32(Operation::Over, &above, mask.as_deref(), (0, 0), (0, 0), (0, 0), (width as i32, 1));
                copy(output.at(x, y), rows, width, 1);
            }
        }
    }
}

unsafe fn swap_red_blue(output: Output, input: Rows, width: usize, height: usize) {
    for y in 0..height {
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        unsafe { put(output.rows.at(0, y), image(FormatCode::A8B8G8R8, input.at(0, y), width, 1), width, 1) };
    }
}

unsafe fn mirror(output: Output, input: Rows, width: usize, height: usize) {
    let matrix = [[-ONE, 0, width as i64 * ONE], [0, ONE, 0]];
    for y in 0..height {
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        unsafe {
            let input = transformed(image(ARGB, input.at(0, y), width, 1), Filter::Nearest, matrix);
            put(output.rows.at(0, y), input, width, 1);
        }
    }
}

unsafe fn transpose(output: Rows, input: Rows, width: usize, height: usize) {
    let matrix = [[0, ONE, 0], [ONE, 0, 0]];
    let run = if input.stride % 4 == 0 && i32::try_from(input.stride * width as isize).is_ok() { width } else { 1 };
    for x in (0..width).step_by(run) {
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        unsafe {
            let rows = transformed(image(ARGB, input.at(0, x), height, run), Filter::Nearest, matrix);
            put(output.at(x, 0), rows, run, height);
        }
    }
}

unsafe fn mix(output: *mut u32, upper: *const u32, lower: *const u32, weight: u32, width: usize) {
    let matrix = [[ONE, 0, 0], [0, ONE, i64::from(weight) << (FRACTION_BITS - WEIGHT_BITS)]];
    // The two rows may be any distance apart, which a stride cannot express.
    let mut piece = [0u32; 2048];
    let run = piece.len() / 2;
    for x in (0..width).step_by(run) {
        let width = run.min(width - x);
        let both = Rows::packed(piece.as_mut_ptr(), width);
        // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
        unsafe {
            for (y, row) in [upper, lower].into_iter().enumerate() {
                let row = Rows::packed(row.wrapping_add(x).cast_mut(), width);
                copy(Output::cached(both.at(0, y)), row, width, 1);
            }
            let input = transformed(image(ARGB, both, width, 2), Filter::Bilinear, matrix);
            put(Rows::packed(output.add(x), width), input, width, 1);
        }
    }
}

unsafe fn stretch(output: Output, input: *const u32, taps: &Taps, width: usize) {
    let (start, step) = (i64::from(taps.start), i64::from(taps.step));
    let span = ((start + (width as i64 - 1) * step) >> FRACTION_BITS) as usize + 2;
    let matrix = [[step, 0, start + (ONE - step) / 2], [0, ONE, 0]];
    // SAFETY: the caller vouches for the rows, and nothing here is larger than they are.
    unsafe {
        let input = image(ARGB, Rows::packed(input.cast_mut(), span), span, 1);
        put(output.rows, transformed(input, Filter::Bilinear, matrix), width, 1);
    }
}
