use std::fs::File;
use std::io::Write;

use lamina_kernels::Kernels;
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};

use super::super::*;
use super::scene::window;
use crate::wm::{Rect, Size};

#[test]
fn truncated_files_are_reported_and_the_others_are_drawn() {
    Kernels::available().for_each(draw_truncated_files);
}

fn draw_truncated_files(kernels: &'static Kernels) {
    const LEN: usize = 64 * 64 * 4;
    let size = Size::new(64, 64);
    let files = [0x40, 0x80, 0x80].map(|byte| {
        let mut file = File::from(memfd_create("pool", MemfdFlags::CLOEXEC).unwrap());
        file.write_all(&[byte; LEN]).unwrap();
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let mapping = unsafe { mmap(std::ptr::null_mut(), LEN, ProtFlags::READ, MapFlags::SHARED, &file, 0) }.unwrap();
        (file, mapping)
    });
    files[1].0.set_len(0).unwrap();
    files[2].0.set_len(0).unwrap();

    let mut plan = Plan::default();
    plan.rebuild(
        size,
        &[Format::Xrgb8888, Format::Argb8888, Format::Argb8888].map(|f| window(f, Rect::from_size(size))),
    );
    let mut bytes = vec![0; LEN];
    let mut target = Target::new(&mut bytes, size, 64 * 4).unwrap();
    let mut renderer = Renderer::with_kernels(kernels);
    // SAFETY: these are whole mappings, and they last until after the draw.
    let pixels = |layer: usize| Some(unsafe { Pixels::shared(files[layer].1.cast(), LEN, 0, 64 * 4) });
    assert_eq!(renderer.draw(&plan, &mut target, &[Rect::from_size(size)], pixels), [1, 2], "{}", kernels.name);
    assert!(bytes.chunks(4).all(|pixel| pixel[..3] == [0x40; 3]), "{}", kernels.name);

    for (_, mapping) in files {
        // SAFETY: nothing uses the mapping any more.
        unsafe { munmap(mapping, LEN) }.unwrap();
    }
}
