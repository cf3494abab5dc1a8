//! Works out, front to back, which layers show where.
//!
//! The target is cut along the edges of the layers until the same ones cover all of a cell. That would be
//! quadratic in a crowd, so a crowded cell is halved instead, down to a tile in which a bitmap finds the
//! hidden layers and the rest are simply painted in order. The number of cells is therefore bounded by
//! the size of the target, and time and memory are linear in the number of layers.

use std::ops::Range;

use super::layer::{Content, Layer};
use super::mapping::Mapping;
use crate::wm::{Rect, Size};

/// A cell with more parts than this is crowded.
const CROWD: usize = 16;
/// The side of a tile: a row of its bitmap is one `u64`.
const TILE: i32 = 64;
/// A layer's further opaque rectangles are blended like the rest of it.
const MAX_OPAQUE_RECTS: usize = 32;

/// A rectangle in which a layer is either copied or blended.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    pub rect: Rect,
    pub layer: usize,
    pub opaque: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Paint {
    /// Premultiplied ARGB.
    Solid(u32),
    Source(Mapping),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct PlannedLayer {
    pub paint: Paint,
    pub alpha: u8,
    visible_bounds: Rect,
}

impl PlannedLayer {
    const BLACK: Self = Self { paint: Paint::Solid(0), alpha: u8::MAX, visible_bounds: Rect::new(0, 0, 0, 0) };
}

#[derive(Debug, Clone)]
pub(super) struct Cell {
    pub rect: Rect,
    /// Whether any of its layers is read column by column.
    pub transposed: bool,
    stack: Range<usize>,
}

/// Where each layer shows. Layers are named by their index in the list that the plan was built from.
#[derive(Debug, Default)]
pub struct Plan {
    /// The caller's layers, then the black background.
    pub(super) layers: Vec<PlannedLayer>,
    pub(super) cells: Vec<Cell>,
    /// Front first.
    parts: Vec<Part>,
    /// Each cell's indices into `parts`, bottom first.
    stacks: Vec<u32>,
    /// The indices into `parts` for each cell that is being cut, front first.
    pending: Vec<u32>,
}

impl Plan {
    /// Plans `layers`, bottom first, over black on a target of `size`.
    pub fn rebuild(&mut self, size: Size, layers: &[Layer]) {
        let screen = Rect::from_size(size);
        self.layers.clear();
        self.layers.resize(layers.len() + 1, PlannedLayer::BLACK);
        self.parts.clear();
        let covered = layers.iter().enumerate().rev().any(|(index, layer)| self.add_layer(index, layer, screen));
        if !covered {
            self.parts.push(Part { rect: screen, layer: layers.len(), opaque: true });
        }

        self.cells.clear();
        self.stacks.clear();
        self.pending.clear();
        self.pending.extend(0..self.parts.len() as u32);
        if !screen.is_empty() {
            self.divide(screen, 0..self.parts.len());
        }
    }

    /// Whether any pixel of the layer shows.
    pub fn is_visible(&self, layer: usize) -> bool {
        !self.visible_bounds(layer).is_empty()
    }

    /// The layers that show, bottom first.
    #[cfg(test)]
    pub fn visible_layers(&self) -> Vec<usize> {
        (0..self.layers.len()).filter(|&layer| self.is_visible(layer)).collect()
    }

    /// A rectangle around all that shows of the layer.
    pub fn visible_bounds(&self, layer: usize) -> Rect {
        if layer < self.layers.len().saturating_sub(1) { self.layers[layer].visible_bounds } else { Rect::default() }
    }

    /// Appends the pieces of `rect` in which the layer shows. In a crowd they may take in a little more.
    pub fn visible_part(&self, layer: usize, rect: Rect, pieces: &mut Vec<Rect>) {
        let rect = rect.intersection(self.visible_bounds(layer));
        if rect.is_empty() {
            return;
        }
        let start = pieces.len();
        for cell in &self.cells {
            let piece = cell.rect.intersection(rect);
            if piece.is_empty() || !self.stack(cell).any(|part| part.layer == layer) {
                continue;
            }
            pieces.push(piece);
            // Neighbours come in the order of the cuts between them, so this undoes the cuts that it can.
            while let [.., before, last] = pieces[start..]
                && area(before.union(last)) == area(before) + area(last)
            {
                pieces.truncate(pieces.len() - 2);
                pieces.push(before.union(last));
            }
        }
    }

    /// Appends the pieces of the target that change with `damage`, a rectangle of the layer's buffer.
    pub fn buffer_damage(&self, layer: usize, damage: Rect, pieces: &mut Vec<Rect>) {
        if let Some(PlannedLayer { paint: Paint::Source(mapping), .. }) = self.layers.get(layer) {
            self.visible_part(layer, mapping.affected_by(damage), pieces);
        }
    }

    /// What to paint in `cell`, bottom first. The opaque parts cover it between them.
    pub(super) fn stack(&self, cell: &Cell) -> impl ExactSizeIterator<Item = &Part> {
        self.stacks[cell.stack.clone()].iter().map(|&part| &self.parts[part as usize])
    }

    /// Returns whether the layer hides the whole screen.
    fn add_layer(&mut self, index: usize, layer: &Layer, screen: Rect) -> bool {
        let on_screen = layer.dest.intersection(screen);
        let rect = layer.clip.map_or(on_screen, |clip| clip.intersection(on_screen));
        let alpha = to_byte(layer.alpha);
        // In a heap of windows most lie under the one before, and are not worth cutting along.
        if rect.is_empty() || alpha == 0 || self.parts.last().is_some_and(|last| last.opaque && last.rect.covers(rect))
        {
            return false;
        }
        let (paint, has_alpha) = match layer.content {
            Content::Solid(color) => match color.map(to_byte) {
                [0, 0, 0, 0] if layer.opaque.is_empty() => return false,
                [r, g, b, a] => (Paint::Solid(u32::from_be_bytes([a, r, g, b])), a < u8::MAX),
            },
            Content::Source(source) => match Mapping::new(source, layer.dest, on_screen) {
                Some(mapping) => (Paint::Source(mapping), source.format.has_alpha()),
                None => return false,
            },
        };
        self.layers[index] = PlannedLayer { paint, alpha, visible_bounds: Rect::default() };

        let opaque = alpha == u8::MAX && (!has_alpha || layer.opaque.iter().any(|opaque| opaque.covers(rect)));
        if alpha == u8::MAX && !opaque {
            // These go in front, and so hide the part that is blended.
            let rects = layer.opaque.iter().map(|opaque| opaque.intersection(rect)).filter(|rect| !rect.is_empty());
            self.parts.extend(rects.take(MAX_OPAQUE_RECTS).map(|rect| Part { rect, layer: index, opaque: true }));
        }
        self.parts.push(Part { rect, layer: index, opaque });
        opaque && rect == screen
    }

    /// Makes cells of `rect`, given the range of `pending` that may show in it.
    fn divide(&mut self, rect: Rect, candidates: Range<usize>) {
        let start = self.pending.len();
        let mut first_partial = None;
        for candidate in candidates {
            let index = self.pending[candidate];
            let part = &self.parts[index as usize];
            if !overlap(part.rect, rect) {
                continue;
            }
            self.pending.push(index);
            if !part.rect.covers(rect) {
                first_partial.get_or_insert(part.rect);
            } else if part.opaque {
                break;
            }
        }
        let parts = start..self.pending.len();
        match first_partial {
            None => self.add_cell(rect, start),
            Some(_) if parts.len() > CROWD && rect.width <= TILE && rect.height <= TILE => {
                self.drop_hidden(rect, start);
                self.add_cell(rect, start);
            }
            Some(partial) => {
                for half in if parts.len() > CROWD { halve(rect) } else { cut_along(rect, partial) } {
                    self.divide(half, parts.clone());
                }
            }
        }
        self.pending.truncate(start);
    }

    /// Removes from `pending[start..]` the parts that others hide between them.
    fn drop_hidden(&mut self, tile: Rect, start: usize) {
        let columns = |rect: Rect| (u64::MAX >> (TILE - rect.width)) << (rect.x - tile.x);
        let mut uncovered = [columns(tile); TILE as usize];
        let uncovered = &mut uncovered[..tile.height as usize];
        let mut kept = start;
        for candidate in start..self.pending.len() {
            let part = self.parts[self.pending[candidate] as usize];
            let rect = part.rect.intersection(tile);
            let mask = columns(rect);
            let rows = &mut uncovered[(rect.y - tile.y) as usize..][..rect.height as usize];
            if rows.iter().all(|row| row & mask == 0) {
                continue;
            }
            self.pending[kept] = self.pending[candidate];
            kept += 1;
            if part.opaque {
                rows.iter_mut().for_each(|row| *row &= !mask);
                if uncovered.iter().all(|&row| row == 0) {
                    break;
                }
            }
        }
        self.pending.truncate(kept);
    }

    fn add_cell(&mut self, rect: Rect, start: usize) {
        let first = self.stacks.len();
        let mut transposed = false;
        for &index in self.pending[start..].iter().rev() {
            let part = &self.parts[index as usize];
            let layer = &mut self.layers[part.layer];
            layer.visible_bounds = layer.visible_bounds.union(part.rect.intersection(rect));
            transposed |= matches!(&layer.paint, Paint::Source(mapping) if mapping.transposed);
            self.stacks.push(index);
        }
        self.cells.push(Cell { rect, transposed, stack: first..self.stacks.len() });
    }
}

fn to_byte(fraction: f32) -> u8 {
    (fraction * 255.0 + 0.5) as u8
}

pub(super) fn area(rect: Rect) -> i64 {
    i64::from(rect.width) * i64::from(rect.height)
}

/// For rectangles that are on the target and not empty, whose edges cannot overflow.
pub(super) fn overlap(a: Rect, b: Rect) -> bool {
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height
}

/// Cuts `rect` at an edge of `other` that runs through it. Long rows draw fastest, so horizontal cuts come first.
fn cut_along(rect: Rect, other: Rect) -> [Rect; 2] {
    match [other.y, other.bottom()].into_iter().find(|&y| rect.y < y && y < rect.bottom()) {
        Some(y) => cut_at_row(rect, y),
        None => cut_at_column(rect, if other.x > rect.x { other.x } else { other.right() }),
    }
}

fn halve(rect: Rect) -> [Rect; 2] {
    let half = |length: i32| ((length - 1) / TILE + 1) / 2 * TILE;
    if rect.height > TILE {
        cut_at_row(rect, rect.y + half(rect.height))
    } else {
        cut_at_column(rect, rect.x + half(rect.width))
    }
}

fn cut_at_row(rect: Rect, y: i32) -> [Rect; 2] {
    [Rect { height: y - rect.y, ..rect }, Rect { y, height: rect.bottom() - y, ..rect }]
}

fn cut_at_column(rect: Rect, x: i32) -> [Rect; 2] {
    [Rect { width: x - rect.x, ..rect }, Rect { x, width: rect.right() - x, ..rect }]
}
