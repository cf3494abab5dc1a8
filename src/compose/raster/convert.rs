//! pixman converts the formats that the kernels cannot read. Unlike them it allocates: a small handle for each image.

use smithay::backend::allocator::Fourcc;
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

/// Converts as many pixels as both rows have.
pub fn to_argb(output: &mut [u32], format: Format, row: &[u8]) {
    let width = output.len().min(row.len() / format.bytes_per_pixel());
    // SAFETY: both rows have `width` pixels, and pixman only reads the input.
    unsafe { convert(output.as_mut_ptr(), format, row.as_ptr().cast_mut(), 0, width) };
}

/// What [`from_xrgb`] can make, the best first.
const WRITABLE: [(Fourcc, FormatCode); 16] = [
    (Fourcc::Xrgb8888, FormatCode::X8R8G8B8),
    (Fourcc::Argb8888, FormatCode::A8R8G8B8),
    (Fourcc::Xbgr8888, FormatCode::X8B8G8R8),
    (Fourcc::Abgr8888, FormatCode::A8B8G8R8),
    (Fourcc::Bgrx8888, FormatCode::B8G8R8X8),
    (Fourcc::Bgra8888, FormatCode::B8G8R8A8),
    (Fourcc::Rgbx8888, FormatCode::R8G8B8X8),
    (Fourcc::Rgba8888, FormatCode::R8G8B8A8),
    (Fourcc::Rgb888, FormatCode::R8G8B8),
    (Fourcc::Bgr888, FormatCode::B8G8R8),
    (Fourcc::Xrgb2101010, FormatCode::X2R10G10B10),
    (Fourcc::Xbgr2101010, FormatCode::X2B10G10R10),
    (Fourcc::Rgb565, FormatCode::R5G6B5),
    (Fourcc::Bgr565, FormatCode::B5G6R5),
    (Fourcc::Xrgb1555, FormatCode::X1R5G5B5),
    (Fourcc::Xrgb4444, FormatCode::X4R4G4B4),
];

/// The formats that a frame can be converted to, the best first, each with its bytes a pixel.
pub fn writable_formats() -> impl Iterator<Item = (Fourcc, usize)> {
    WRITABLE.into_iter().map(|(format, code)| (format, FormatCode::bpp(code) as usize / 8))
}

/// Converts a row of XRGB8888 to `format`, opaque, as far as both reach. The output is not read.
pub fn from_xrgb(output: &mut [u8], format: Fourcc, row: &[u8]) {
    let Some((_, code)) = WRITABLE.into_iter().find(|(known, _)| *known == format) else { return };
    let width = (row.len() / 4).min(output.len() * 8 / FormatCode::bpp(code) as usize);
    // SAFETY: as in `convert`; both rows have `width` pixels, and pixman only reads the input.
    let image = |format, pixels| unsafe { Image::from_raw_mut(format, width, 1, pixels, width * 4, false) };
    let input = image(FormatCode::X8R8G8B8, row.as_ptr().cast_mut().cast());
    if let (Ok(mut output), Ok(input)) = (image(code, output.as_mut_ptr().cast()), input) {
        output.composite32(Operation::Src, &input, None, (0, 0), (0, 0), (0, 0), (width as i32, 1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panel_gets_its_own_format_and_nothing_beyond_the_row() {
        let orange = [0x08, 0x84, 0xff, 0x00];
        for (format, bytes) in [
            (Fourcc::Argb8888, &[0x08, 0x84, 0xff, 0xff][..]),
            (Fourcc::Abgr8888, &[0xff, 0x84, 0x08, 0xff]),
            (Fourcc::Bgra8888, &[0xff, 0xff, 0x84, 0x08]),
            (Fourcc::Rgb888, &[0x08, 0x84, 0xff]),
            (Fourcc::Bgr888, &[0xff, 0x84, 0x08]),
            (Fourcc::Rgb565, &[0x21, 0xfc]),
            (Fourcc::Bgr565, &[0x3f, 0x0c]),
        ] {
            let mut output = [0x77_u32; 4];
            let output: &mut [u8] = bytemuck::cast_slice_mut(&mut output);
            let mut expected = output.to_vec();
            expected[bytes.len()..][..2 * bytes.len()].copy_from_slice(&bytes.repeat(2));
            from_xrgb(&mut output[bytes.len()..], format, &orange.repeat(2));
            assert_eq!(output, expected, "{format}");
        }
    }
}
