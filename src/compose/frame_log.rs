//! What the latest frames have cost.

use std::cell::Cell;
use std::collections::VecDeque;
use std::time::Duration;

const KEPT: usize = 256;

thread_local! {
    /// Draw calls and uploaded bytes, since they were last taken.
    static GPU_WORK: Cell<(u32, u64)> = const { Cell::new((0, 0)) };
}

pub(super) fn count_gpu_work(draw_calls: u32, uploaded_bytes: u64) {
    let (calls, bytes) = GPU_WORK.get();
    GPU_WORK.set((calls.saturating_add(draw_calls), bytes.saturating_add(uploaded_bytes)));
}

pub(super) fn take_gpu_work() -> (u32, u64) {
    GPU_WORK.take()
}

#[derive(Debug, Clone, Copy)]
pub struct FrameRecord {
    /// The blank at which it was expected to show.
    pub time: Duration,
    /// From its start until it was handed to the display.
    pub took: Duration,
    /// Whether that was longer than a refresh period.
    pub is_late: bool,
    pub damaged_pixels: u64,
    /// Whether an animation needed another frame after it.
    pub is_animating: bool,
    pub draw_calls: u32,
    pub uploaded_bytes: u64,
}

#[derive(Default)]
pub(super) struct FrameLog(pub VecDeque<FrameRecord>);

impl FrameLog {
    pub fn add(&mut self, record: FrameRecord) {
        if self.0.len() == KEPT {
            self.0.pop_front();
        }
        self.0.push_back(record);
    }
}
