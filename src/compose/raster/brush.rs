//! One thread's share of a draw: the cells of a plan, a block at a time.

use lamina_kernels::{Blend, Kernels, Output, Rows};

use super::fetch::{BLOCK_PIXELS, Fetcher, Scratch};
use super::plan::{Cell, Paint, Plan, overlap};
use crate::wm::Rect;

/// The width of a block that is read along its rows.
const WIDE_BLOCK: i32 = 2048;
/// The width of a block that is read along its columns.
const NARROW_BLOCK: i32 = 64;

/// A layer's memory, valid during the draw with this number.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Binding {
    pub draw: u64,
    pub rows: Option<Rows>,
}

pub(super) struct Job<'a> {
    pub plan: &'a Plan,
    /// By layer.
    pub bindings: &'a [Binding],
    /// Its rectangles do not overlap.
    pub damage: &'a [Rect],
    pub target: Output,
}

// SAFETY: the layers' memory is only read, and `Brush::draw` has each thread write its own part of the target.
unsafe impl Sync for Job<'_> {}

#[derive(Debug)]
pub(super) struct Brush {
    pub kernels: &'static Kernels,
    fetcher: Fetcher,
    blended: Scratch,
}

impl Brush {
    pub fn new(kernels: &'static Kernels) -> Self {
        Self { kernels, fetcher: Fetcher::new(kernels), blended: Scratch::new() }
    }

    /// Draws the damage that lies in `band`.
    ///
    /// # Safety
    /// The damage is on the target, every layer in it is bound, and no other thread draws in `band`.
    pub unsafe fn draw(&mut self, job: &Job<'_>, band: Rect) {
        for damage in job.damage.iter().map(|rect| rect.intersection(band)).filter(|rect| !rect.is_empty()) {
            for cell in job.plan.cells.iter().filter(|cell| overlap(cell.rect, damage)) {
                // SAFETY: the caller vouches for the damage.
                unsafe { self.draw_cell(job, cell, cell.rect.intersection(damage)) };
            }
        }
        if job.target.stream {
            Kernels::finish_streaming();
        }
    }

    /// # Safety
    /// `rect` is within `cell` and the target, and the cell's layers are bound.
    unsafe fn draw_cell(&mut self, job: &Job<'_>, cell: &Cell, rect: Rect) {
        let width = if cell.transposed { NARROW_BLOCK } else { WIDE_BLOCK };
        let height = BLOCK_PIXELS as i32 / width.min(rect.width);
        // Blocks meet at multiples of their width, so that no two share a cache line of the target.
        let columns = rect.x / width..(rect.right() - 1) / width + 1;
        for y in (rect.y..rect.bottom()).step_by(height as usize) {
            for column in columns.clone() {
                let block = Rect::new(column * width, y, width, height).intersection(rect);
                // SAFETY: the block is within `rect`, and has at most `BLOCK_PIXELS`.
                unsafe { self.draw_block(job, cell, block, job.target.at(block.x as usize, block.y as usize)) };
            }
        }
    }

    /// Layers that need no change are read where they are, and the top one is blended straight into the
    /// target. So one layer is a copy, two are a single pass, and only more than that touch `blended`.
    ///
    /// # Safety
    /// As for `draw_cell`; `block` has at most `BLOCK_PIXELS`, and `target` starts at its corner.
    unsafe fn draw_block(&mut self, job: &Job<'_>, cell: &Cell, block: Rect, target: Output) {
        let (kernels, plan) = (self.kernels, job.plan);
        let (width, height) = (block.width as usize, block.height as usize);
        let blended = Output::cached(self.blended.rows(width));
        let mut below = blended.rows;
        let mut stack = plan.stack(cell);
        // SAFETY: every `Rows` here has the size of `block`, or of `rect` where it is offset to that. The
        // fetcher's scratch memory is used up before the next fetch.
        unsafe {
            while let Some(part) = stack.next() {
                if !overlap(part.rect, block) {
                    continue;
                }
                let rect = part.rect.intersection(block);
                let layer = &plan.layers[part.layer];
                let output = if rect != block {
                    if below != blended.rows {
                        (kernels.copy)(blended, below, width, height);
                    }
                    let output = blended.at((rect.x - block.x) as usize, (rect.y - block.y) as usize);
                    below = output.rows;
                    output
                } else if stack.len() == 0 {
                    target
                } else {
                    blended
                };

                let (rows, has_alpha) = match (&layer.paint, job.bindings[part.layer].rows) {
                    (Paint::Source(mapping), Some(memory)) => {
                        let offer = part.opaque.then_some(output);
                        (self.fetcher.source(mapping, memory, rect, offer), mapping.source.format.has_alpha())
                    }
                    (Paint::Source(_), None) => (self.fetcher.solid(0, rect), true),
                    (Paint::Solid(color), _) => (self.fetcher.solid(*color, rect), true),
                };
                let (width, height) = (rect.width as usize, rect.height as usize);
                if !part.opaque {
                    (kernels.blend)(output, Blend { above: rows, below, alpha: layer.alpha, has_alpha }, width, height);
                } else if rect == block && output.rows != target.rows && !self.fetcher.holds(rows) {
                    below = rows;
                    continue;
                } else if rows != output.rows {
                    (kernels.copy)(output, rows, width, height);
                }
                if output.rows == target.rows {
                    return;
                }
                below = blended.rows;
            }
            (kernels.copy)(target, below, width, height);
        }
    }
}
