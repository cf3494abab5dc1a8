//! Seeded property tests. A failure names its seed and its kernels.

mod planning;
mod scene;
mod truncation;

use fastrand::Rng;
use lamina_kernels::Kernels;
use smithay::utils::Transform as BufferTransform;

use self::scene::*;
use super::*;
use crate::wm::{Rect, Rotation, Size};

/// We round after each pass of the filter, where pixman truncates once.
const SCALING_TOLERANCE: u8 = 2;
/// Where pixman's coarser positions pick the next of the 128 weights, noise can differ by 2 more on each axis.
const UNEVEN_SCALING_TOLERANCE: u8 = 5;

fn assert_like_pixman(seeds: u64, tolerance: u8, scene: impl Fn(&mut Rng) -> (Size, Vec<Layer>)) {
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (size, layers) = scene(rng);
        let scene = Scene::new(rng, size, layers);
        let reference = scene.reference();
        for kernels in Kernels::available() {
            let difference = difference(&scene.draw(kernels), &reference);
            assert!(difference <= tolerance, "seed {seed}, {}: off by {difference}: {:?}", kernels.name, scene.layers);
        }
    }
}

fn any_size(rng: &mut Rng) -> Size {
    Size::new(rng.i32(1..90), rng.i32(1..40))
}

/// Sometimes wide enough for sample positions to stray, and for a row to be scaled in pieces.
fn any_size_or_a_strip(rng: &mut Rng) -> Size {
    if rng.u8(..4) == 0 { Size::new(rng.i32(600..2600), 2) } else { any_size(rng) }
}

fn each_seed_and_set(seeds: u64) -> impl Iterator<Item = (u64, &'static Kernels)> {
    (0..seeds).flat_map(|seed| Kernels::available().map(move |kernels| (seed, kernels)))
}

/// A layer whose crop is `ratio()` times the size of its destination, and starts at `offset()`.
fn scaled_layer(rng: &mut Rng, screen: Size, ratio: fn(&mut Rng) -> f64, offset: fn(&mut Rng) -> f64) -> Layer {
    let dest = any_rect(rng, screen);
    let transform = any_transform(rng);
    let (width, height) = if transform.swaps_axes() { (dest.height, dest.width) } else { (dest.width, dest.height) };
    let (width, height) = (f64::from(width) * ratio(rng), f64::from(height) * ratio(rng));
    let crop = Crop { x: offset(rng), y: offset(rng), width, height };
    let size =
        Size::new((crop.x + width).ceil() as i32 + rng.i32(0..2), (crop.y + height).ceil() as i32 + rng.i32(0..2));
    let format = EXACT_FORMATS[rng.usize(..EXACT_FORMATS.len())];
    Layer { content: Content::Source(Source { size, format, crop, transform }), ..solid([0.0; 4], dest) }
}

fn unevenly_scaled_layer(rng: &mut Rng, screen: Size) -> Layer {
    scaled_layer(rng, screen, |rng| 0.05 + rng.f64() * 2.5, |rng| rng.f64() * 3.0)
}

#[test]
fn the_processor_has_its_own_set_and_pixman_is_the_last_resort() {
    let names: Vec<_> = Kernels::available().map(|kernels| kernels.name).collect();
    let expected: &[&str] = match std::env::consts::ARCH {
        "x86_64" => &["sse2", "pixman"],
        "aarch64" => &["neon", "pixman"],
        _ => &["pixman"],
    };
    assert_eq!(names.into_iter().skip_while(|name| name.starts_with("avx")).collect::<Vec<_>>(), expected);
}

#[test]
fn stacks_of_layers_equal_pixman() {
    assert_like_pixman(300, 0, |rng| {
        let size = any_size(rng);
        (size, (0..rng.u8(..7)).map(|_| any_layer(rng, size, EXACT_FORMATS)).collect())
    });
}

#[test]
fn crowds_equal_pixman() {
    assert_like_pixman(12, 0, |rng| {
        let size = Size::new(150, 100);
        let layer = |_| {
            let layer = any_layer(rng, Size::new(30, 20), EXACT_FORMATS);
            let (x, y) = (rng.i32(0..120), rng.i32(0..80));
            let opaque = layer.opaque.iter().map(|rect| rect.translated(x, y)).collect();
            Layer { dest: layer.dest.translated(x, y), clip: None, opaque, ..layer }
        };
        (size, (0..200).map(layer).collect())
    });
}

#[test]
fn large_streamed_frames_equal_pixman() {
    assert_like_pixman(6, 0, |rng| {
        let size = if rng.bool() { Size::new(4201, 17) } else { Size::new(263, 301) };
        (size, (0..3).map(|_| any_layer(rng, size, EXACT_FORMATS)).collect())
    });
}

#[test]
fn a_frame_that_is_spread_over_the_cores_is_the_same() {
    for (seed, kernels) in each_seed_and_set(4) {
        let (rng, size) = (&mut Rng::with_seed(seed), Size::new(263, 401));
        let layers = vec![any_layer(rng, size, Format::ALL), unevenly_scaled_layer(rng, size)];
        let mut scene = Scene::new(rng, size, layers);
        let on_one_core = scene.draw(kernels);
        scene.budget = Some(std::time::Duration::ZERO);
        assert!(scene.draw(kernels) == on_one_core, "seed {seed}, {}", kernels.name);
    }
}

#[test]
fn every_format_is_within_one_of_pixman() {
    assert_like_pixman(200, 1, |rng| {
        let size = any_size(rng);
        let layer = Layer { alpha: 1.0, ..any_layer(rng, size, Format::ALL) };
        (size, vec![window(Format::Xrgb8888, Rect::from_size(size)), layer])
    });
}

#[test]
fn scaling_is_close_to_pixman() {
    assert_like_pixman(200, SCALING_TOLERANCE, |rng| {
        let size = any_size(rng);
        let sixteenths = |rng: &mut Rng| f64::from(rng.u8(1..48)) / 16.0;
        (size, vec![scaled_layer(rng, size, sixteenths, sixteenths)])
    });
    assert_like_pixman(200, UNEVEN_SCALING_TOLERANCE, |rng| {
        let size = any_size(rng);
        (size, vec![unevenly_scaled_layer(rng, size)])
    });
}

#[test]
fn wide_sources_are_scaled_in_several_runs() {
    assert_like_pixman(8, SCALING_TOLERANCE, |rng| {
        let size = Size::new(2500, 2);
        let mut layer = window(Format::Xrgb8888, Rect::new(0, 0, 2500 * rng.i32(1..8) / 2, 3));
        layer.dest = Rect::new(0, 0, 2500, 4);
        (size, vec![layer])
    });
}

#[test]
fn only_damage_is_drawn_and_it_leaves_no_seams() {
    for (seed, kernels) in each_seed_and_set(130) {
        let rng = &mut Rng::with_seed(seed);
        let size = any_size_or_a_strip(rng);
        let layers = vec![any_layer(rng, size, Format::ALL), unevenly_scaled_layer(rng, size)];
        let scene = Scene::new(rng, size, layers);
        let damage: Vec<_> = (0..rng.u8(..5)).map(|_| any_rect(rng, size)).collect();
        let mut expected = scene.draw(kernels);
        for (index, pixel) in (0..).zip(&mut expected) {
            if !damage.iter().any(|rect| rect.covers(Rect::new(index % size.width, index / size.width, 1, 1))) {
                *pixel = UNTOUCHED;
            }
        }
        let mut pixels = scene.blank();
        scene.redraw(kernels, &mut pixels, &damage);
        assert_eq!(difference(&pixels, &expected), 0, "seed {seed}, {}", kernels.name);
    }
}

#[test]
fn buffer_damage_covers_every_pixel_that_changes() {
    for (seed, kernels) in each_seed_and_set(260) {
        let rng = &mut Rng::with_seed(seed);
        let size = any_size_or_a_strip(rng);
        let layer = if rng.bool() { unevenly_scaled_layer(rng, size) } else { any_layer(rng, size, EXACT_FORMATS) };
        let Content::Source(source) = layer.content else { continue };
        if source.format.bytes_per_pixel() != 4 {
            continue;
        }
        let layers = vec![layer, any_layer(rng, size, EXACT_FORMATS)];
        let mut scene = Scene::new(rng, size, layers);
        let mut pixels = scene.draw(kernels);

        let changed = any_rect(rng, source.size).intersection(Rect::from_size(source.size));
        scene.scribble(0, changed);
        let mut damage = Vec::new();
        scene.plan().buffer_damage(0, changed, &mut damage);
        scene.redraw(kernels, &mut pixels, &damage);
        assert_eq!(difference(&pixels, &scene.draw(kernels)), 0, "seed {seed}, {}", kernels.name);
    }
}

#[test]
fn extreme_numbers_are_harmless() {
    const WHOLE: [i32; 10] = [i32::MIN, -1_000_000_000, -5, 0, 1, 7, 30, 70_000, 2_000_000_000, i32::MAX];
    const REAL: [f64; 10] = [f64::NAN, f64::INFINITY, -1e300, -1.0, 0.0, 1e-300, 0.5, 2.999_999_9, 9.0, 1e18];
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let mut rect = || {
            let [x, y, width, height] = std::array::from_fn(|_| WHOLE[rng.usize(..WHOLE.len())]);
            Rect::new(x, y, width, height)
        };
        let (dest, clip, opaque, damage) = (rect(), rect(), rect(), rect());
        let [x, y, width, height, alpha] = std::array::from_fn(|_| REAL[rng.usize(..REAL.len())]);
        let size = Size::new(3, 9);
        let crop = if rng.bool() { Crop { x, y, width, height } } else { Crop::whole(size) };
        let content = Content::Source(Source { size, format: Format::Argb8888, crop, transform: any_transform(rng) });
        let alpha = if rng.bool() { alpha as f32 } else { 1.0 };
        let layer = Layer { content, dest, clip: rng.bool().then_some(clip), alpha, opaque: vec![opaque] };

        let scene = Scene::new(rng, Size::new(20, 10), vec![layer]);
        let mut pieces = vec![damage];
        scene.plan().buffer_damage(0, damage, &mut pieces);
        scene.plan().visible_part(0, damage, &mut pieces);
        for kernels in Kernels::available() {
            let mut pixels = scene.draw(kernels);
            scene.redraw(kernels, &mut pixels, &pieces);
            assert!(!pixels.contains(&UNTOUCHED), "seed {seed}, {}", kernels.name);
        }
    }
}

#[test]
fn memory_that_is_too_small_is_not_read() {
    let size = Size::new(4, 4);
    let mut plan = Plan::default();
    plan.rebuild(size, &[window(Format::Xrgb8888, Rect::from_size(size))]);
    let white = [0xff; 64];
    assert!(Target::new(&mut [0; 63], size, 16).is_none());
    for pixels in [None, Some(Pixels::new(&white[1..], 16)), Some(Pixels::new(&white, 15))] {
        let mut bytes = [1; 64];
        let mut target = Target::new(&mut bytes, size, 16).unwrap();
        Renderer::default().draw(&plan, &mut target, &[Rect::from_size(size)], |_| pixels);
        assert_eq!(bytes, [0; 64]);
    }
}

/// Where a pixel of a buffer of two by two lands.
fn corner_after(transform: Transform, corner: usize) -> usize {
    let size = Size::new(2, 2);
    let source = Source { size, format: Format::Xrgb8888, crop: Crop::whole(size), transform };
    let mut plan = Plan::default();
    plan.rebuild(size, &[Layer { content: Content::Source(source), ..solid([0.0; 4], Rect::from_size(size)) }]);
    let (mut buffer, mut pixels) = ([0u32; 4], [0u32; 4]);
    buffer[corner] = 1;
    let mut target = Target::new(bytemuck::cast_slice_mut(&mut pixels), size, 8).unwrap();
    let buffer = Pixels::new(bytemuck::cast_slice(&buffer), 8);
    Renderer::default().draw(&plan, &mut target, &[Rect::from_size(size)], |_| Some(buffer));
    pixels.iter().position(|pixel| pixel & 1 == 1).unwrap()
}

#[test]
fn transforms_turn_clockwise_and_compose() {
    assert_eq!(corner_after(Rotation::Deg90.into(), 0), 1);
    // Mirrored, the picture's top left is at the top right; turned anticlockwise, it is back.
    assert_eq!(corner_after(BufferTransform::Flipped90.into(), 0), 0);
    let all = || (0..8).map(|index| Transform { quarter_turns: index % 4, mirrored: index >= 4 });
    for (first, second) in all().flat_map(|first| all().map(move |second| (first, second))) {
        for corner in [0, 1] {
            assert_eq!(corner_after(first.then(second), corner), corner_after(second, corner_after(first, corner)));
        }
    }
}
