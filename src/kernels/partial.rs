//! The ends of rows, for vectors of four pixels that have no masked loads and stores.

/// # Safety
/// `from` has room for `count` pixels, which is from 1 to 3.
#[inline(always)]
pub unsafe fn load_up_to_three(from: *const u32, count: usize) -> [u32; 4] {
    // SAFETY: each index is below `count`. Those that repeat spare a branch, and fill lanes that do not matter.
    unsafe { [from.read_unaligned(), from.add(count / 2).read_unaligned(), from.add(count - 1).read_unaligned(), 0] }
}

/// # Safety
/// `to` has room for `count` pixels, which is from 1 to 3.
#[inline(always)]
pub unsafe fn store_up_to_three(pixels: [u32; 4], to: *mut u32, count: usize) {
    // SAFETY: each index is below `count`. Where two are the same, the later pixel is the right one.
    unsafe {
        to.add(count - 1).write_unaligned(pixels[2]);
        to.add(count / 2).write_unaligned(pixels[1]);
        to.write_unaligned(pixels[0]);
    }
}
