//! How long the user has been away, and how far the device has dozed off.

use std::time::Duration;

use crate::wm::values::Settings;

#[derive(Default)]
pub(in crate::wm) struct Idle {
    last_activity: Duration,
    dreaming: bool,
    asleep: bool,
    held: bool,
}

impl Idle {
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

    pub fn wake(&mut self, now: Duration) {
        *self = Self { last_activity: now, held: self.held, ..Self::default() };
    }

    pub fn dream(&mut self) {
        self.dreaming = true;
    }

    pub fn set_asleep(&mut self, asleep: bool) {
        self.asleep = asleep;
    }

    /// The full time-out runs from when the last holder lets go.
    pub fn set_held(&mut self, held: bool, now: Duration) {
        if std::mem::replace(&mut self.held, held) && !held {
            self.last_activity = now;
        }
    }

    pub fn next_deadline(&self, settings: &Settings) -> Option<Duration> {
        self.steps(settings).into_iter().flatten().min()
    }

    /// Takes the steps that are due, and returns whether there were any.
    pub fn expire(&mut self, settings: &Settings, now: Duration) -> bool {
        let [dream, sleep] = self.steps(settings).map(|due| due.is_some_and(|due| due <= now));
        self.dreaming |= dream;
        self.asleep |= sleep;
        dream || sleep
    }

    /// When the dream and the sleep are due.
    fn steps(&self, settings: &Settings) -> [Option<Duration>; 2] {
        let due = |after: Option<Duration>, done: bool| {
            after.filter(|_| !done && !self.held).map(|after| self.last_activity.saturating_add(after))
        };
        [due(settings.dream_after, self.dreaming), due(settings.screen_off_after, self.asleep)]
    }
}
