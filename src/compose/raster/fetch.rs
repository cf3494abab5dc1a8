//! Brings a block of one layer into the target's channel order, scale and orientation.

use lamina_kernels::{FRACTION_BITS, Kernels, ONE, Output, RUN_PIXELS, Rows, SLACK, Span, TapCache, weight};

use super::convert::convert;
use super::layer::Format;
use super::mapping::Mapping;
use crate::wm::Rect;

/// The most pixels in a block. Two blocks fit in a first-level cache.
pub(super) const BLOCK_PIXELS: usize = 4096;
const _: () = assert!(RUN_PIXELS + 2 + SLACK <= BLOCK_PIXELS);

#[derive(Debug)]
#[repr(align(64))]
struct Aligned([u32; BLOCK_PIXELS]);

/// Room for one block.
#[derive(Debug)]
pub(super) struct Scratch(Box<Aligned>);

impl Scratch {
    pub fn new() -> Self {
        Self(Box::new(Aligned([0; BLOCK_PIXELS])))
    }

    /// Makes no reference to the memory, so the pointers given out earlier stay valid.
    fn start(&mut self) -> *mut u32 {
        (&raw mut self.0.0).cast()
    }

    pub fn rows(&mut self, width: usize) -> Rows {
        Rows::packed(self.start(), width)
    }
}

#[derive(Debug)]
pub(super) struct Fetcher {
    kernels: &'static Kernels,
    /// Each step reads the one and writes the other.
    steps: [Scratch; 2],
    /// For scaling: two converted source rows, and their mixture.
    converted: [Scratch; 2],
    mixed: Scratch,
    taps: TapCache,
    /// One row of a colour, and how much of it is filled.
    solid: Scratch,
    solid_filled: (u32, usize),
}

impl Fetcher {
    pub fn new(kernels: &'static Kernels) -> Self {
        let pair = || [Scratch::new(), Scratch::new()];
        let (mixed, solid) = (Scratch::new(), Scratch::new());
        Self {
            kernels,
            steps: pair(),
            converted: pair(),
            mixed,
            taps: TapCache::default(),
            solid,
            solid_filled: (0, 0),
        }
    }

    /// Whether the next fetch may overwrite `rows`.
    pub fn holds(&mut self, rows: Rows) -> bool {
        let [first, second] = &mut self.steps;
        [first, second, &mut self.solid]
            .into_iter()
            .any(|scratch| rows.first.addr().wrapping_sub(scratch.start().addr()) < size_of::<Aligned>())
    }

    pub fn solid(&mut self, color: u32, block: Rect) -> Rows {
        let width = block.width as usize;
        if self.solid_filled.0 != color || self.solid_filled.1 < width {
            // Doubling, unlike `fill`, is also fast in an unoptimised build.
            let row = &mut self.solid.0.0[..width];
            row[0] = color;
            let mut filled = 1;
            while filled < width {
                row.copy_within(..filled.min(width - filled), filled);
                filled *= 2;
            }
            self.solid_filled = (color, width);
        }
        self.solid.rows(0)
    }

    /// The layer's pixels for `block`: in `memory` itself if they need no change, in `offer` if the last step
    /// can write there well, or else in scratch memory.
    ///
    /// # Safety
    /// `memory` holds the mapping's source. `block` is within its area and has at most `BLOCK_PIXELS`, and
    /// `offer` has room for it.
    pub unsafe fn source(&mut self, mapping: &Mapping, memory: Rows, block: Rect, offer: Option<Output>) -> Rows {
        let kernels = self.kernels;
        let format = mapping.source.format;
        let samples = mapping.samples(block);
        let (width, height) = (block.width as usize, block.height as usize);
        let (across, down) = (samples.width as usize, samples.height as usize);
        let swapped = matches!(format, Format::Abgr8888 | Format::Xbgr8888);
        let mut steps = self.steps.each_mut().map(Scratch::start);
        let mut output = |width: usize, is_last: bool| {
            steps.reverse();
            offer.filter(|_| is_last).unwrap_or(Output::cached(Rows::packed(steps[0], width)))
        };

        // SAFETY: the samples of a mapping that is not filtered are within the buffer, and `scale` clamps the others.
        // Each step reads and writes as many pixels as the block has, in different memory.
        unsafe {
            let mut rows = if mapping.filtered {
                let output = output(across, !(mapping.transposed || mapping.flip_x || mapping.flip_y || swapped));
                self.scale(mapping, memory, samples, output);
                output.rows
            } else {
                let x = (mapping.columns.position(samples.x as usize) >> FRACTION_BITS) as usize;
                let y = (mapping.rows.position(samples.y as usize) >> FRACTION_BITS) as usize;
                if is_native(format) {
                    memory.at(x, y)
                } else {
                    let rows = output(across, false).rows;
                    for row in 0..down {
                        convert(rows.row(row), format, memory.row(y + row).cast(), x, across);
                    }
                    rows
                }
            };
            if mapping.transposed {
                let output = output(width, false).rows;
                (kernels.transpose)(output, if mapping.flip_x { rows.upside_down(down) } else { rows }, width, height);
                rows = output;
            }
            if mapping.flip_y {
                rows = rows.upside_down(height);
            }
            if mapping.flip_x && !mapping.transposed {
                let output = output(width, !swapped);
                (kernels.mirror)(output, rows, width, height);
                rows = output.rows;
            }
            if swapped {
                let output = output(width, true);
                (kernels.swap_red_blue)(output, rows, width, height);
                rows = output.rows;
            }
            rows
        }
    }

    /// Bilinear scaling, a row at a time.
    ///
    /// # Safety
    /// `memory` holds the mapping's source, and `output` has room for `samples`.
    unsafe fn scale(&mut self, mapping: &Mapping, memory: Rows, samples: Rect, output: Output) {
        let Mapping { columns, rows, source, .. } = mapping;
        let mixed = self.mixed.start();
        let longest = RUN_PIXELS as i64 * ONE;
        let run = (longest / columns.step.max(ONE)).max(1) as usize;
        for x in (0..samples.width as usize).step_by(run) {
            let count = run.min(samples.width as usize - x);
            let first_sample = samples.x as usize + x;
            let start = columns.position(first_sample);
            // The samples lie over `span` pixels from `left` on. Those from `from` to `to` are inside the crop.
            let left = start >> FRACTION_BITS;
            let span = ((start + (count as i64 - 1) * columns.step) >> FRACTION_BITS) - left + 2;
            let from = (columns.first - left).clamp(0, span - 1);
            let to = (columns.last - left).clamp(from, span - 1);
            let (first, inside) = (columns.clamp(left + from), (to - from + 1) as usize);
            let (before, after) = (from as usize, (span - 1 - to) as usize);
            let taps = self.taps.get((start & (ONE - 1)) as u32, columns.step.min(longest) as u32, count);

            for y in 0..samples.height as usize {
                let position = rows.position(samples.y as usize + y);
                // SAFETY: rows and columns are clamped to the crop, which is within the buffer. `span` is at most
                // `RUN_PIXELS` + 2.
                unsafe {
                    let [upper, lower] = [0, 1].map(|index| -> *const u32 {
                        let row = memory.row(rows.clamp((position >> FRACTION_BITS) + index as i64));
                        if is_native(source.format) {
                            return row.wrapping_add(first);
                        }
                        let converted = self.converted[index].start();
                        convert(converted, source.format, row.cast(), first, inside);
                        converted
                    });
                    let weight = weight(position as u32);
                    let span = Span { upper, lower, weight, before, inside, after, taps, first_sample };
                    (self.kernels.scale)(output.at(x, y), &span, mixed, count);
                }
            }
        }
    }
}

/// Whether the kernels can read the format as it is.
fn is_native(format: Format) -> bool {
    matches!(format, Format::Argb8888 | Format::Xrgb8888 | Format::Abgr8888 | Format::Xbgr8888)
}
