//! Which source pixels lie under which target pixels.

use lamina_kernels::{FRACTION_BITS, ONE};

use super::layer::Source;
use crate::wm::Rect;

/// Sample positions along one axis of a buffer. They are fixed point with pixel centres on whole numbers,
/// and exact, so a pixel comes out the same whichever damage it is drawn for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    start: i64,
    pub step: i64,
    /// The first and last pixel of the crop. Samples beyond them repeat the edge.
    pub first: i64,
    pub last: i64,
}

impl Axis {
    /// Spreads `length` pixels from `from`, of a buffer's `limit`, over `count` samples, and leaves out the
    /// first `skipped` of those.
    fn new(from: f64, length: f64, limit: i32, count: i32, skipped: i64) -> Option<Self> {
        if !(from.is_finite() && length.is_finite()) {
            return None;
        }
        let (from, to) = (from.max(0.0), (from + length).min(limit.into()));
        if from >= to {
            return None;
        }
        let step = (to - from) / f64::from(count);
        let fixed = |value: f64| (value * ONE as f64).round() as i64;
        let (mut start, step) = (fixed(from + (skipped as f64 + 0.5) * step - 0.5), fixed(step));
        // An offset too small for the filter's weights should not cost a pass through the filter.
        let whole = (start + ONE / 2) & !(ONE - 1);
        if step == ONE && (start - whole).abs() < ONE / 256 {
            start = whole;
        }
        Some(Self { start, step, first: from as i64, last: to.ceil() as i64 - 1 })
    }

    pub fn position(&self, sample: usize) -> i64 {
        self.start + sample as i64 * self.step
    }

    pub fn clamp(&self, pixel: i64) -> usize {
        pixel.clamp(self.first, self.last) as usize
    }

    /// Whether `count` samples fall on as many neighbouring pixels of the crop.
    fn is_direct(&self, count: i32) -> bool {
        let start = self.start >> FRACTION_BITS;
        self.step == ONE && self.start % ONE == 0 && start >= self.first && start + i64::from(count) <= self.last + 1
    }

    /// The samples, out of `count`, that read any pixel from `from` up to `to`.
    fn samples_of(&self, from: i32, to: i32, count: i32) -> (i32, i32) {
        let (from, to) = (i64::from(from), i64::from(to));
        if to <= self.first || from > self.last {
            return (0, 0);
        }
        let first_from = |position: i64| {
            let step = self.step.max(1);
            let sample = (position - self.start + step - 1).div_euclid(step);
            if self.step == 0 && sample > 0 { count } else { sample.clamp(0, count.into()) as i32 }
        };
        let low = if from <= self.first { 0 } else { first_from((from - 1) * ONE + 1) };
        let high = if to > self.last { count } else { first_from(to * ONE) };
        (low, high)
    }
}

/// A source fitted to the target. Every transform is an optional transposition followed by flips.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mapping {
    pub source: Source,
    /// The part of the layer's destination that is on the target.
    area: Rect,
    pub columns: Axis,
    pub rows: Axis,
    /// False if each target pixel is one source pixel.
    pub filtered: bool,
    pub transposed: bool,
    pub flip_x: bool,
    pub flip_y: bool,
}

impl Mapping {
    /// `area` is a part of `dest`, and not empty. `None` if the crop misses the buffer.
    pub fn new(source: Source, dest: Rect, area: Rect) -> Option<Self> {
        let Source { size, crop, transform, .. } = source;
        let turns = transform.quarter_turns % 4;
        let (flip_x, flip_y) = (matches!(turns, 1 | 2) != transform.mirrored, turns >= 2);
        let skipped = |flip: bool, dest_start: i32, dest_length: i32, start: i32, length: i32| {
            let before = i64::from(start) - i64::from(dest_start);
            if flip { i64::from(dest_length) - i64::from(length) - before } else { before }
        };
        let x = (dest.width, skipped(flip_x, dest.x, dest.width, area.x, area.width), area.width);
        let y = (dest.height, skipped(flip_y, dest.y, dest.height, area.y, area.height), area.height);
        let transposed = transform.swaps_axes();
        let (across, down) = if transposed { (y, x) } else { (x, y) };
        let columns = Axis::new(crop.x, crop.width, size.width, across.0, across.1)?;
        let rows = Axis::new(crop.y, crop.height, size.height, down.0, down.1)?;
        let filtered = !(columns.is_direct(across.2) && rows.is_direct(down.2));
        Some(Self { source, area, columns, rows, filtered, transposed, flip_x, flip_y })
    }

    /// The samples along `columns` and `rows` that make up a block of the target.
    pub fn samples(&self, block: Rect) -> Rect {
        self.transpose(self.flip(block.translated(-self.area.x, -self.area.y)))
    }

    /// The target pixels that depend on `damage`, a rectangle of the buffer.
    pub fn affected_by(&self, damage: Rect) -> Rect {
        if damage.is_empty() {
            return Rect::default();
        }
        let count = self.transpose(self.area);
        let (left, right) = self.columns.samples_of(damage.x, damage.right(), count.width);
        let (top, bottom) = self.rows.samples_of(damage.y, damage.bottom(), count.height);
        self.flip(self.transpose(Rect::from_edges(left, top, right, bottom))).translated(self.area.x, self.area.y)
    }

    fn flip(&self, rect: Rect) -> Rect {
        let x = if self.flip_x { self.area.width - rect.right() } else { rect.x };
        let y = if self.flip_y { self.area.height - rect.bottom() } else { rect.y };
        Rect { x, y, ..rect }
    }

    fn transpose(&self, rect: Rect) -> Rect {
        if self.transposed { Rect::new(rect.y, rect.x, rect.height, rect.width) } else { rect }
    }
}
