//! Paces one screen's frames.

use std::time::Duration;

use smithay::utils::{Clock, Monotonic};

/// Each builds a layer list, so changes that nobody sees must not cause them without end.
const MAX_EMPTY_FRAMES: u32 = 4;

/// The monotonic clock, which page flips and presentation feedback also use.
pub fn now() -> Duration {
    Clock::<Monotonic>::new().now().into()
}

/// What must happen before the next frame.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Wait {
    #[default]
    Nothing,
    /// The back end reports a page flip.
    Flip,
    /// This time comes, which stands in for a vertical blank.
    Until(Duration),
    /// As `Until`, but nothing was drawn, so that a real change need not wait.
    UntilChange(Duration),
}

#[derive(Debug, Default)]
pub(super) struct FrameClock {
    pub wait: Wait,
    last_blank: Duration,
    /// Frames since the last blank that turned out to change nothing.
    empty_frames: u32,
}

impl FrameClock {
    /// The first vertical blank after `time`.
    pub fn next_blank(&self, time: Duration, period: Duration) -> Duration {
        let since = time.saturating_sub(self.last_blank).as_nanos();
        let into_period = since.checked_rem(period.as_nanos()).unwrap_or(0);
        time.max(self.last_blank) + period - Duration::from_nanos(into_period as u64)
    }

    pub fn deadline(&self) -> Option<Duration> {
        match self.wait {
            Wait::Until(time) | Wait::UntilChange(time) => Some(time),
            Wait::Nothing | Wait::Flip => None,
        }
    }

    /// The wait after a frame that took no place on the panel.
    pub fn after_empty_frame(&mut self, blank: Duration) -> Wait {
        self.empty_frames += 1;
        if self.empty_frames < MAX_EMPTY_FRAMES { Wait::UntilChange(blank) } else { Wait::Until(blank) }
    }

    pub fn blanked(&mut self, time: Duration) {
        self.empty_frames = 0;
        self.wait = Wait::Nothing;
        self.last_blank = time;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_stay_on_the_grid_after_idling() {
        let ms = Duration::from_millis;
        let mut clock = FrameClock::default();
        clock.blanked(ms(1000));
        assert_eq!(clock.next_blank(ms(1000), ms(16)), ms(1016));
        assert_eq!(clock.next_blank(ms(1015), ms(16)), ms(1016));
        assert_eq!(clock.next_blank(ms(1165), ms(16)), ms(1176));
        // Some drivers stamp a flip slightly in the future.
        assert_eq!(clock.next_blank(ms(999), ms(16)), ms(1016));
    }
}
