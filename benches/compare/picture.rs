//! What the client draws, and so what a screenshot must show.

use anyhow::{Result, ensure};
use tiny_skia::Pixmap;

/// x, y, width and height.
pub type Area = (i32, i32, i32, i32);

/// The opaque subsurface that rules out direct scan-out.
pub const BADGE: Area = (16, 16, 32, 32);
pub const BADGE_COLOR: u32 = 0xffff_00ff;
pub const VEIL_COLOR: u32 = 0x8010_4070;
/// What changes in the scenes with little damage.
pub const PATCH: Area = (200, 200, 64, 64);

/// The pattern repeats after this many pixels.
const PERIOD: usize = 512;
/// How far it moves with each frame: enough that the wrong frame is never within tolerance.
const SPEED: usize = 23;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// All of the window changes.
    Whole,
    /// The same, under a translucent subsurface.
    Veiled,
    /// The same, from a buffer of two thirds the size.
    Scaled,
    /// Only `PATCH` changes.
    Patch,
}

/// Diagonal stripes, smooth so that every bilinear filter gives nearly the same.
pub struct Pattern(Vec<u32>);

impl Pattern {
    pub fn new(width: i32) -> Self {
        let pixel = |index: usize| {
            let [red, green, blue] = color_at(index as f64).map(|channel| channel as u8);
            u32::from_be_bytes([0xff, red, green, blue])
        };
        Self((0..PERIOD + width as usize).map(pixel).collect())
    }

    pub fn paint(&self, pixels: &mut [u32], stride: i32, (x, y, width, height): Area, frame: usize) {
        let (x, width) = (x as usize, width as usize);
        for y in y as usize..(y + height) as usize {
            pixels[y * stride as usize + x..][..width]
                .copy_from_slice(&self.0[(x + y + frame * SPEED) % PERIOD..][..width]);
        }
    }
}

fn color_at(position: f64) -> [f64; 3] {
    let period = PERIOD as f64;
    [0.0, 170.0, 340.0].map(|phase| ((position + phase).rem_euclid(period) - period / 2.0).abs().min(255.0))
}

fn contains((left, top, width, height): Area, x: i32, y: i32) -> bool {
    (left..left + width).contains(&x) && (top..top + height).contains(&y)
}

fn channels(color: u32) -> [f64; 3] {
    let [_, red, green, blue] = color.to_be_bytes();
    [red, green, blue].map(f64::from)
}

fn expected(style: Style, frame: usize, x: i32, y: i32) -> [f64; 3] {
    if contains(BADGE, x, y) {
        return channels(BADGE_COLOR);
    }
    let (diagonal, offset) = (f64::from(x + y), (frame * SPEED) as f64);
    match style {
        Style::Patch if !contains(PATCH, x, y) => color_at(diagonal),
        Style::Whole | Style::Patch => color_at(diagonal + offset),
        Style::Scaled => color_at((diagonal + 1.0) * 2.0 / 3.0 - 1.0 + offset),
        Style::Veiled => {
            let (below, veil) = (color_at(diagonal + offset), channels(VEIL_COLOR));
            [0, 1, 2].map(|channel| veil[channel] + below[channel] * (1.0 - f64::from(VEIL_COLOR >> 24) / 255.0))
        }
    }
}

/// Checks every pixel of a screenshot against `frame`.
pub fn check(screenshot: &Pixmap, (width, height): (i32, i32), style: Style, frame: usize) -> Result<()> {
    let size = (screenshot.width() as i32, screenshot.height() as i32);
    // Weston captures a rotated display as it lies on the panel.
    let turned = size == (height, width);
    ensure!(turned || size == (width, height), "the screenshot is {}x{}", size.0, size.1);
    // Filters differ over what lies beyond the edge.
    let (margin, tolerance) = if style == Style::Scaled { (2, 2.0) } else { (0, 1.0) };
    let pixels = screenshot.pixels();
    for y in margin..height - margin {
        for x in margin..width - margin {
            let pixel = pixels[if turned { (width - 1 - x) * height + y } else { y * width + x } as usize];
            let (found, wanted) = ([pixel.red(), pixel.green(), pixel.blue()], expected(style, frame, x, y));
            let close = (0..3).all(|channel| (f64::from(found[channel]) - wanted[channel]).abs() <= tolerance);
            ensure!(close, "wrong picture: the pixel at {x}, {y} is {found:?}, not {wanted:.0?}");
        }
    }
    Ok(())
}
