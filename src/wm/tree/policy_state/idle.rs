//! How long the user has been away, and how far the device has dozed off.

use std::time::Duration;

/// How long without input until each step.
#[derive(Clone, Copy)]
pub(in crate::wm) struct Timeouts {
    pub dim: Option<Duration>,
    pub dream: Option<Duration>,
    pub sleep: Option<Duration>,
}

#[derive(Default)]
pub(in crate::wm) struct Idle {
    last_activity: Duration,
    dimmed: bool,
    dreaming: bool,
    asleep: bool,
    held: bool,
    on_lock_screen: bool,
}

impl Idle {
    pub fn is_dimmed(&self) -> bool {
        self.dimmed
    }

    pub fn is_dreaming(&self) -> bool {
        self.dreaming
    }

    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// Whether a window on the screen keeps it on.
    pub fn is_held(&self) -> bool {
        self.held
    }

    pub fn is_on_lock_screen(&self) -> bool {
        self.on_lock_screen
    }

    pub fn wake(&mut self, now: Duration) {
        *self = Self { last_activity: now, dimmed: false, dreaming: false, asleep: false, ..*self };
    }

    pub fn dream(&mut self) {
        self.dreaming = true;
    }

    pub fn set_asleep(&mut self, asleep: bool) {
        self.asleep = asleep;
    }

    /// The full time-out runs from when the last holder lets go.
    pub fn set_held(&mut self, held: bool, now: Duration) {
        self.dimmed &= !held;
        if std::mem::replace(&mut self.held, held) && !held {
            self.last_activity = now;
        }
    }

    /// The lock screen's own time-out runs from when it comes, as at the end of a call.
    pub fn set_on_lock_screen(&mut self, on_lock_screen: bool, now: Duration) {
        if std::mem::replace(&mut self.on_lock_screen, on_lock_screen) != on_lock_screen {
            (self.last_activity, self.dimmed) = (now, false);
        }
    }

    pub fn next_deadline(&self, timeouts: Timeouts) -> Option<Duration> {
        self.steps(timeouts).into_iter().flatten().min()
    }

    /// Takes the steps that are due, and returns whether there were any.
    pub fn expire(&mut self, timeouts: Timeouts, now: Duration) -> bool {
        let [dim, dream, sleep] = self.steps(timeouts).map(|due| due.is_some_and(|due| due <= now));
        self.dimmed |= dim;
        self.dreaming |= dream;
        self.asleep |= sleep;
        dim || dream || sleep
    }

    fn steps(&self, Timeouts { dim, dream, sleep }: Timeouts) -> [Option<Duration>; 3] {
        let due = |after: Option<Duration>, done: bool| {
            after.filter(|_| !done && !self.held).map(|after| self.last_activity.saturating_add(after))
        };
        [due(dim, self.dimmed || self.asleep), due(dream, self.dreaming), due(sleep, self.asleep)]
    }
}
