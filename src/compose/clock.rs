//! Paces one screen's frames.

use std::time::Duration;

use smithay::utils::{Clock, Monotonic};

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

    pub fn blanked(&mut self, time: Duration) {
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
