//! Draws the damaged part of a plan.

use std::time::Duration;

use lamina_kernels::{Kernels, Output};

use super::brush::{Binding, Brush, Job};
use super::guard::{self, Watched};
use super::memory::{Pixels, Target};
use super::plan::{Paint, Part, Plan, area, overlap};
use super::spread::draw_within;
use crate::wm::Rect;

/// Damage in more pieces than this is replaced by the rectangle around it.
const MAX_DAMAGE_PIECES: usize = 256;
/// From this many pixels on, a frame would push more out of the cache than is worth keeping there.
const STREAM_PIXELS: i64 = 256 * 256;

/// Draws plans. It keeps its working memory, so a draw allocates only when it is the largest so far.
#[derive(Debug)]
pub struct Renderer {
    /// A draw that would take one core longer than this is spread over all of them.
    pub budget: Option<Duration>,
    brush: Brush,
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
            budget: None,
            brush: Brush::new(kernels),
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
        let job =
            Job { plan, bindings: &self.bindings, damage: &self.damage, target: Output { rows: target.rows, stream } };
        // SAFETY: `Pixels::shared` vouches for the watched mappings. The damage is on the target, and `bind` has
        // checked the memory of every layer in it, which stays borrowed until we return.
        unsafe {
            guard::watch(&self.watched, || match self.budget.filter(|_| stream) {
                Some(budget) => draw_within(budget, &mut self.brush, &job, &self.watched),
                None => self.brush.draw(&job, Rect::from_size(target.size)),
            });
        }
        self.truncated.clear();
        self.truncated.extend(self.watched.iter().filter(|mapping| mapping.faulted()).map(|mapping| mapping.layer));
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
