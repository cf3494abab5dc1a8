//! When a flip counts as shown, whether its driver reports real vertical blanks, made-up ones or none.

use std::time::Duration;

pub use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind as Flags;

/// A flip that takes longer than this is never going to be reported.
const FLIP_TIMEOUT: Duration = Duration::from_secs(5);
/// A driver that has reported no flip yet gets less patience.
const FIRST_FLIP_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Reports {
    #[default]
    NotYet,
    Seen,
    Never,
}

#[derive(Debug, Default)]
pub struct Blanks {
    reports: Reports,
    last: Duration,
}

impl Blanks {
    pub fn are_reported(&self) -> bool {
        self.reports != Reports::Never
    }

    pub fn patience(&self) -> Duration {
        if self.reports == Reports::Seen { FLIP_TIMEOUT } else { FIRST_FLIP_TIMEOUT }
    }

    /// Any report counts, even one that comes after we have given up.
    pub fn note_report(&mut self) {
        self.reports = Reports::Seen;
    }

    /// Stops expecting reports, unless there has been one. Says whether it has.
    pub fn give_up(&mut self) -> bool {
        if self.reports == Reports::NotYet {
            self.reports = Reports::Never;
        }
        !self.are_reported()
    }

    /// For a flip that has just been reported, with its time if that is on the monotonic clock.
    pub fn reported(&mut self, stamp: Option<Duration>, now: Duration, period: Duration) -> (Duration, Flags) {
        let (time, flags) = presentation(stamp, now, self.last, period);
        self.last = time;
        (time, flags)
    }
}

/// When a flip counts as shown. A card with no vertical blank reports flips at once, and is held to its mode's rate.
fn presentation(stamp: Option<Duration>, now: Duration, last: Duration, period: Duration) -> (Duration, Flags) {
    let stamp = stamp.filter(|&stamp| !stamp.is_zero() && stamp < now + period);
    match stamp.unwrap_or(now) {
        time if time < last + period * 9 / 10 => (last + period, Flags::empty()),
        time if stamp.is_some() => (time, Flags::Vsync | Flags::HwCompletion | Flags::HwClock),
        time => (time, Flags::Vsync | Flags::HwCompletion),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: fn(u64) -> Duration = Duration::from_millis;

    #[test]
    fn a_flip_that_comes_at_once_waits_for_the_period() {
        assert_eq!(presentation(Some(MS(1002)), MS(1002), MS(1000), MS(16)), (MS(1016), Flags::empty()));
    }

    #[test]
    fn a_real_stamp_is_kept_and_a_senseless_one_is_not() {
        let shown = |stamp| presentation(Some(stamp), MS(1017), MS(1000), MS(16));
        assert_eq!(shown(MS(1016)), (MS(1016), Flags::Vsync | Flags::HwCompletion | Flags::HwClock));
        assert_eq!(shown(MS(0)), (MS(1017), Flags::Vsync | Flags::HwCompletion));
        assert_eq!(shown(MS(9000)), (MS(1017), Flags::Vsync | Flags::HwCompletion));
    }

    #[test]
    fn only_a_driver_that_has_never_reported_is_given_up_on() {
        let mut blanks = Blanks::default();
        assert!(blanks.give_up() && !blanks.are_reported());
        blanks.note_report();
        assert!(!blanks.give_up() && blanks.are_reported());
    }
}
