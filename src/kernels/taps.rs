//! The horizontal half of the bilinear filter, worked out once for all rows.

use super::{FRACTION_BITS, WEIGHT_BITS, weight};

/// The most samples in a run, and the most source pixels under it.
pub const RUN_PIXELS: usize = 2048;
/// How far past its last sample and its last pixel a kernel may read.
pub const SLACK: usize = 16;

/// Where a run of samples falls in a row.
#[derive(Debug)]
pub struct Taps {
    /// Fixed point. The first sample lies between the first two pixels.
    pub start: u32,
    pub step: u32,
    /// For each sample, the index of its left pixel in the low half, then that pixel's weight, then the right one's.
    pub entries: [u32; RUN_PIXELS + SLACK],
    filled: usize,
}

/// The taps of the last few runs, so that the scaled layers of a cell do not push out each other's.
#[derive(Debug)]
pub struct TapCache {
    slots: Vec<Taps>,
    oldest: usize,
}

impl Default for TapCache {
    fn default() -> Self {
        let empty = |_| Taps { start: 0, step: 0, entries: [0; _], filled: 0 };
        Self { slots: (0..6).map(empty).collect(), oldest: 0 }
    }
}

impl TapCache {
    /// The run must stay within `RUN_PIXELS`.
    pub fn get(&mut self, start: u32, step: u32, count: usize) -> &Taps {
        let found = self.slots.iter().position(|taps| (taps.start, taps.step) == (start, step) && taps.filled >= count);
        if let Some(slot) = found {
            return &self.slots[slot];
        }
        self.oldest = (self.oldest + 1) % self.slots.len();
        let taps = &mut self.slots[self.oldest];
        (taps.start, taps.step, taps.filled) = (start, step, count);
        let mut position = start;
        for entry in &mut taps.entries[..count] {
            let right = weight(position);
            *entry = position >> FRACTION_BITS | ((1 << WEIGHT_BITS) - right) << 16 | right << 24;
            position = position.wrapping_add(step);
        }
        taps
    }
}
