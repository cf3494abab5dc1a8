//! The time, as the model and as input events count it.

use std::time::Instant;

use rustix::time::{ClockId, clock_gettime};

use crate::wm::WindowManager;

/// The model's clock, which starts with the compositor.
#[derive(Clone, Copy)]
pub struct Clock(Instant);

impl Clock {
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// Tells the model the time. Call it before anything that starts one of its time-outs.
    pub fn advance(self, wm: &mut WindowManager) {
        wm.advance(self.0.elapsed());
    }

    /// When the model's next time-out falls due.
    pub fn deadline(self, wm: &WindowManager) -> Option<Instant> {
        self.0.checked_add(wm.next_deadline()?)
    }
}

/// The time of an event that happens now, on libinput's clock.
pub fn now_in_microseconds() -> u64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec as u64 * 1_000_000 + time.tv_nsec as u64 / 1000
}

/// The same in milliseconds, which wrap.
pub fn now() -> u32 {
    (now_in_microseconds() / 1000) as u32
}
