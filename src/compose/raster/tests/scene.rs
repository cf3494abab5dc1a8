//! Random scenes, and what pixman makes of them.

use fastrand::Rng;
use lamina_kernels::Kernels;
use smithay::reexports::pixman::{self, FTransform, Filter, FormatCode, Image, Operation, Repeat, Solid};

use super::super::*;
use crate::wm::{Rect, Size};

/// The formats that lose nothing on their way to eight bits a channel.
pub const EXACT_FORMATS: &[Format] = Format::ALL.split_at(9).0;
/// What the target holds before a draw.
pub const UNTOUCHED: u32 = 0x5a5a_5a5a;

#[derive(Default)]
pub struct Scene {
    pub budget: Option<std::time::Duration>,
    pub size: Size,
    pub layers: Vec<Layer>,
    buffers: Vec<Buffer>,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    offset: usize,
    stride: usize,
}

pub fn solid(color: [f32; 4], dest: Rect) -> Layer {
    Layer { content: Content::Solid(color), dest, clip: None, alpha: 1.0, opaque: Vec::new() }
}

/// An ARGB or XRGB buffer of the size of `dest`, shown as it is.
pub fn window(format: Format, dest: Rect) -> Layer {
    let size = dest.size();
    let source = Source { size, format, crop: Crop::whole(size), transform: Transform::NORMAL };
    Layer { content: Content::Source(source), ..solid([0.0; 4], dest) }
}

/// A rectangle that may reach a little beyond `size`.
pub fn any_rect(rng: &mut Rng, size: Size) -> Rect {
    let (x, y) = (rng.i32(-8..size.width), rng.i32(-8..size.height));
    Rect::new(x, y, rng.i32(1..size.width + 16), rng.i32(1..size.height + 16))
}

pub fn any_transform(rng: &mut Rng) -> Transform {
    Transform { quarter_turns: rng.u8(..4), mirrored: rng.bool() }
}

/// A layer that is not scaled.
pub fn any_layer(rng: &mut Rng, screen: Size, formats: &[Format]) -> Layer {
    let dest = if rng.u8(..6) == 0 { Rect::from_size(screen) } else { any_rect(rng, screen) };
    let content = if rng.u8(..4) == 0 {
        let alpha = if rng.bool() { 255 } else { rng.u8(..) };
        Content::Solid([rng.u8(..=alpha), rng.u8(..=alpha), rng.u8(..=alpha), alpha].map(|c| f32::from(c) / 255.0))
    } else {
        let transform = if rng.bool() { Transform::NORMAL } else { any_transform(rng) };
        let (width, height) =
            if transform.swaps_axes() { (dest.height, dest.width) } else { (dest.width, dest.height) };
        let (x, y) = (rng.i32(0..3), rng.i32(0..3));
        let size = Size::new(x + width + rng.i32(0..3), y + height + rng.i32(0..3));
        let crop = Crop { x: x.into(), y: y.into(), width: width.into(), height: height.into() };
        Content::Source(Source { size, format: formats[rng.usize(..formats.len())], crop, transform })
    };
    Layer {
        content,
        dest,
        clip: (rng.u8(..4) == 0).then(|| any_rect(rng, screen)),
        alpha: if rng.u8(..3) == 0 { f32::from(rng.u8(..)) / 255.0 } else { 1.0 },
        opaque: (0..rng.u8(..6).saturating_sub(3)).map(|_| any_rect(rng, screen)).collect(),
    }
}

impl Scene {
    /// Fills the layers with noise, at any alignment.
    pub fn new(rng: &mut Rng, size: Size, layers: Vec<Layer>) -> Self {
        let buffer = |layer: &Layer| {
            let Content::Source(Source { size, format, .. }) = layer.content else { return Buffer::default() };
            let row = size.width as usize * format.bytes_per_pixel();
            let (offset, stride) = (rng.usize(..5), row + rng.usize(..9));
            let mut bytes = vec![0; offset + stride * (size.height as usize - 1) + row];
            rng.fill(&mut bytes);
            Buffer { bytes, offset, stride }
        };
        Self { size, budget: None, buffers: layers.iter().map(buffer).collect(), layers }
    }

    /// Inverts the pixels of a rectangle in a layer's buffer, which has four bytes a pixel.
    pub fn scribble(&mut self, layer: usize, rect: Rect) {
        let Buffer { bytes, offset, stride } = &mut self.buffers[layer];
        for y in rect.y..rect.bottom() {
            let row = &mut bytes[*offset + y as usize * *stride..];
            row[rect.x as usize * 4..rect.right() as usize * 4].iter_mut().for_each(|byte| *byte = !*byte);
        }
    }

    pub fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        plan.rebuild(self.size, &self.layers);
        plan
    }

    pub fn blank(&self) -> Vec<u32> {
        vec![UNTOUCHED; (self.size.width * self.size.height) as usize]
    }

    pub fn draw(&self, kernels: &'static Kernels) -> Vec<u32> {
        let mut pixels = self.blank();
        self.redraw(kernels, &mut pixels, &[Rect::from_size(self.size)]);
        pixels
    }

    pub fn redraw(&self, kernels: &'static Kernels, pixels: &mut [u32], damage: &[Rect]) {
        let stride = self.size.width as usize * 4;
        let mut target = Target::new(bytemuck::cast_slice_mut(pixels), self.size, stride).unwrap();
        let mut renderer = Renderer::with_kernels(kernels);
        renderer.budget = self.budget;
        renderer.draw(&self.plan(), &mut target, damage, |layer| {
            let Buffer { bytes, offset, stride } = &self.buffers[layer];
            Some(Pixels::new(&bytes[*offset..], *stride))
        });
    }

    /// Paints every layer in full, one after another, with pixman alone.
    pub fn reference(&self) -> Vec<u32> {
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        let mut pixels = vec![0; width * height];
        let mut target =
            Image::from_slice_mut(FormatCode::X8R8G8B8, width, height, &mut pixels, width * 4, false).unwrap();
        for (layer, buffer) in self.layers.iter().zip(&self.buffers) {
            let (solid, image);
            let source: &pixman::ImageRef = match &layer.content {
                Content::Solid(color) => {
                    solid = Solid::new(color.map(|channel| (channel * 255.0).round() as u16 * 0x101)).unwrap();
                    &solid
                }
                Content::Source(source) => {
                    image = fitted(source, buffer, layer.dest.size());
                    &image
                }
            };
            let mask = Solid::new([0, 0, 0, (layer.alpha * 255.0).round() as u16 * 0x101]).unwrap();
            let opaque = layer.opaque.iter().filter(|_| layer.alpha == 1.0).map(|&rect| (Operation::Src, rect));
            for (operation, rect) in [(Operation::Over, layer.dest)].into_iter().chain(opaque) {
                let Rect { x, y, width, height } =
                    rect.intersection(layer.dest).intersection(layer.clip.unwrap_or(rect));
                let from = (x - layer.dest.x, y - layer.dest.y);
                target.composite32(operation, source, Some(&mask), from, (0, 0), (x, y), (width, height));
            }
        }
        drop(target);
        pixels
    }
}

/// The crop as an image whose edges repeat, transformed to fill `dest`.
fn fitted(source: &Source, buffer: &Buffer, dest: Size) -> Image<'static, 'static> {
    let Source { crop, format, transform, .. } = *source;
    let (left, top) = (crop.x as usize, crop.y as usize);
    let (width, height) = ((crop.x + crop.width).ceil() as usize - left, (crop.y + crop.height).ceil() as usize - top);
    let mut image = Image::new(format.fourcc().try_into().unwrap(), width, height, true).unwrap();
    // SAFETY: the image owns this much memory, and nothing else uses it yet.
    let bytes = unsafe { std::slice::from_raw_parts_mut(image.data().cast::<u8>(), image.stride() * height) };
    for (y, row) in bytes.chunks_mut(image.stride()).enumerate() {
        let from = buffer.offset + (top + y) * buffer.stride + left * format.bytes_per_pixel();
        let len = width * format.bytes_per_pixel();
        row[..len].copy_from_slice(&buffer.bytes[from..from + len]);
    }

    let to_image = |x: f64, y: f64| {
        let (mut x, mut y) = (x / f64::from(dest.width), y / f64::from(dest.height));
        if transform.mirrored {
            x = 1.0 - x;
        }
        for _ in 0..transform.quarter_turns {
            (x, y) = (y, 1.0 - x);
        }
        [crop.x.fract() + x * crop.width, crop.y.fract() + y * crop.height]
    };
    let (origin, across, down) = (to_image(0.0, 0.0), to_image(1.0, 0.0), to_image(0.0, 1.0));
    let row = |axis: usize| [across[axis] - origin[axis], down[axis] - origin[axis], origin[axis]];
    let matrix = FTransform::new([row(0), row(1), [0.0, 0.0, 1.0]]);
    image.set_transform(pixman::Transform::try_from(matrix).unwrap()).unwrap();
    image.set_filter(Filter::Bilinear, &[]).unwrap();
    image.set_repeat(Repeat::Pad);
    image
}

/// The greatest difference in red, green or blue.
pub fn difference(a: &[u32], b: &[u32]) -> u8 {
    let differing = a.iter().zip(b).filter(|(a, b)| (*a ^ *b) << 8 != 0);
    let channels =
        differing.flat_map(|(a, b)| [0, 8, 16].map(|shift| ((a >> shift) as u8).abs_diff((b >> shift) as u8)));
    channels.max().unwrap_or(0)
}
