//! Draws the damaged part of a plan.

use lamina_kernels::{Blend, Kernels, Output, Rows};

use super::fetch::{BLOCK_PIXELS, Fetcher, Scratch};
use super::guard::{self, Watched};
use super::memory::{Pixels, Target};
use super::plan::{Cell, Paint, Part, Plan, area, overlap};
use crate::wm::Rect;

/// Damage in more pieces than this is replaced by the rectangle around it.
const MAX_DAMAGE_PIECES: usize = 256;
/// From this many pixels on, a frame would push more out of the cache than is worth keeping there.
const STREAM_PIXELS: i64 = 256 * 256;
/// The width of a block that is read along its rows.
const WIDE_BLOCK: i32 = 2048;
/// The width of a block that is read along its columns.
const NARROW_BLOCK: i32 = 64;

/// A layer's memory, valid during the draw with this number.
#[derive(Debug, Clone, Copy, Default)]
struct Binding {
    draw: u64,
    rows: Option<Rows>,
}

/// Draws plans. It keeps its working memory, so a draw allocates only when it is the largest so far.
#[derive(Debug)]
pub struct Renderer {
    kernels: &'static Kernels,
    fetcher: Fetcher,
    blended: Scratch,
    draws: u64,
    bindings: Vec<Binding>,
    damage: Vec<Rect>,
    watched: Vec<Watched>,
    truncated: Vec<usize>,
}

impl Default for Renderer {
    fn default() -> Self {
        Self::with_kernels(Kernels::best())
    }
}

impl Renderer {
    pub(super) fn with_kernels(kernels: &'static Kernels) -> Self {
        tracing::debug!("drawing with the {} kernels", kernels.name);
        Self {
            kernels,
            fetcher: Fetcher::new(kernels),
            blended: Scratch::new(),
            draws: 0,
            bindings: Vec::new(),
            damage: Vec::new(),
            watched: Vec::new(),
            truncated: Vec::new(),
        }
    }

    /// Redraws `damage`, whose rectangles may overlap. `pixels` is asked once for each layer that is needed; a layer
    /// with no memory, or too little, is black where it is opaque and missing elsewhere.
    ///
    /// Returns the layers whose file turned out shorter than its mapping.
    pub fn draw<'a>(
        &mut self,
        plan: &Plan,
        target: &mut Target<'_>,
        damage: &[Rect],
        pixels: impl FnMut(usize) -> Option<Pixels<'a>>,
    ) -> &[usize] {
        separate(damage, Rect::from_size(target.size), &mut self.damage);
        self.bind(plan, pixels);
        let stream = self.damage.iter().copied().map(area).sum::<i64>() >= STREAM_PIXELS;
        let output = Output { rows: target.rows, stream };

        let watched = std::mem::take(&mut self.watched);
        // SAFETY: `Pixels::shared` vouches for the watched mappings. The damage is on the target, and `bind` has
        // checked the memory of every layer in it, which stays borrowed until we return.
        unsafe {
            guard::watch(&watched, || {
                for cell in &plan.cells {
                    for index in 0..self.damage.len() {
                        if overlap(cell.rect, self.damage[index]) {
                            self.draw_cell(plan, cell, cell.rect.intersection(self.damage[index]), output);
                        }
                    }
                }
            });
        }
        if stream {
            Kernels::finish_streaming();
        }
        self.truncated.clear();
        self.truncated.extend(watched.iter().filter(|mapping| mapping.faulted()).map(|mapping| mapping.layer));
        self.watched = watched;
        &self.truncated
    }

    /// Finds the memory of each layer that shows in the damage.
    fn bind<'a>(&mut self, plan: &Plan, mut pixels: impl FnMut(usize) -> Option<Pixels<'a>>) {
        self.draws += 1;
        self.watched.clear();
        if self.bindings.len() < plan.layers.len() {
            self.bindings.resize(plan.layers.len(), Binding::default());
        }
        for cell in plan.cells.iter().filter(|cell| self.damage.iter().any(|&rect| overlap(rect, cell.rect))) {
            for &Part { layer, .. } in plan.stack(cell) {
                let Paint::Source(mapping) = &plan.layers[layer].paint else { continue };
                if self.bindings[layer].draw == self.draws {
                    continue;
                }
                let pixels = pixels(layer);
                let rows = pixels.and_then(|pixels| pixels.rows(&mapping.source));
                self.bindings[layer] = Binding { draw: self.draws, rows };
                if let Some(Pixels { memory, len, shared: true, .. }) = pixels {
                    self.watched.push(Watched::new(layer, memory, len));
                }
            }
        }
    }

    /// # Safety
    /// `rect` is within `cell` and `target`, and the cell's layers are bound.
    unsafe fn draw_cell(&mut self, plan: &Plan, cell: &Cell, rect: Rect, target: Output) {
        let width = if cell.transposed { NARROW_BLOCK } else { WIDE_BLOCK };
        let height = BLOCK_PIXELS as i32 / width.min(rect.width);
        // Blocks meet at multiples of their width, so that no two share a cache line of the target.
        let columns = rect.x / width..(rect.right() - 1) / width + 1;
        for y in (rect.y..rect.bottom()).step_by(height as usize) {
            for column in columns.clone() {
                let block = Rect::new(column * width, y, width, height).intersection(rect);
                // SAFETY: the block is within `rect`, and has at most `BLOCK_PIXELS`.
                unsafe { self.draw_block(plan, cell, block, target.at(block.x as usize, block.y as usize)) };
            }
        }
    }

    /// Layers that need no change are read where they are, and the top one is blended straight into the
    /// target. So one layer is a copy, two are a single pass, and only more than that touch `blended`.
    ///
    /// # Safety
    /// As for `draw_cell`; `block` has at most `BLOCK_PIXELS`, and `target` starts at its corner.
    unsafe fn draw_block(&mut self, plan: &Plan, cell: &Cell, block: Rect, target: Output) {
        let kernels = self.kernels;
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

                let (rows, has_alpha) = match (&layer.paint, self.bindings[part.layer].rows) {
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

/// Fills `pieces` with rectangles that do not overlap and that cover what `damage` covers of `bounds`.
fn separate(damage: &[Rect], bounds: Rect, pieces: &mut Vec<Rect>) {
    let damage = damage.iter().map(|rect| rect.intersection(bounds)).filter(|rect| !rect.is_empty());
    pieces.clear();
    for rect in damage.clone() {
        if pieces.iter().any(|piece| piece.covers(rect)) {
            continue;
        }
        for index in (0..pieces.len()).rev() {
            if overlap(pieces[index], rect) {
                let piece = pieces.swap_remove(index);
                let hole = piece.intersection(rect);
                let around = [
                    Rect::from_edges(piece.x, piece.y, piece.right(), hole.y),
                    Rect::from_edges(piece.x, hole.y, hole.x, hole.bottom()),
                    Rect::from_edges(hole.right(), hole.y, piece.right(), hole.bottom()),
                    Rect::from_edges(piece.x, hole.bottom(), piece.right(), piece.bottom()),
                ];
                pieces.extend(around.into_iter().filter(|rect| !rect.is_empty()));
            }
        }
        pieces.push(rect);
        if pieces.len() > MAX_DAMAGE_PIECES {
            pieces.clear();
            pieces.extend(damage.reduce(Rect::union));
            return;
        }
    }
}
