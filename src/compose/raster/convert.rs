//! pixman converts the formats that the kernels cannot read. Unlike them it allocates: a small handle for each image.

use smithay::reexports::pixman::{FormatCode, Image, Operation};

use super::layer::Format;

/// Converts `width` pixels from column `x` of `row` to ARGB.
///
/// # Safety
/// `row` has `x + width` pixels of `format`, and `output` has room for `width`.
pub(super) unsafe fn convert(output: *mut u32, format: Format, row: *mut u8, x: usize, width: usize) {
    let Ok(code) = FormatCode::try_from(format.fourcc()) else { return };
    let input = row.wrapping_add(x * format.bytes_per_pixel()).cast();
    // SAFETY: the caller vouches for both rows, and the images go before this returns. Each has one row, so its
    // stride is never used.
    let image = |format, pixels| unsafe { Image::from_raw_mut(format, width, 1, pixels, width * 4, false) };
    // Either fails only if memory has run out.
    if let (Ok(mut output), Ok(input)) = (image(FormatCode::A8R8G8B8, output), image(code, input)) {
        output.composite32(Operation::Src, &input, None, (0, 0), (0, 0), (0, 0), (width as i32, 1));
    }
}
