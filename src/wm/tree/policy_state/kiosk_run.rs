//! How the kiosk's app is getting on.

use std::time::Duration;

use crate::wm::values::KioskRestart;

/// How long it may take to show its first window. It may be waiting for the network.
const SLOWEST_START: Duration = Duration::from_secs(120);
/// How long it may be without a window after that.
const LONGEST_GAP: Duration = Duration::from_secs(10);
/// A run that shows a window and lasts this long was no failure.
const STEADY_RUN: Duration = Duration::from_secs(10);
/// Once may be an accident.
const FAILURES_TO_TELL: u32 = 2;

struct Run {
    since: Duration,
    has_shown: bool,
    /// When its time without a window is up.
    empty_until: Option<Duration>,
    last_used: Option<Duration>,
}

#[derive(Default)]
pub(in crate::wm) struct KioskRun {
    /// `None` from when it ends, or is told to, until it starts again.
    run: Option<Run>,
    restart: Option<KioskRestart>,
    /// How many runs in a row have failed, and how the last one did.
    failures: (u32, String),
}

impl KioskRun {
    pub fn start(&mut self, now: Duration) {
        self.run = Some(Run { since: now, has_shown: false, empty_until: Some(now + SLOWEST_START), last_used: None });
        self.restart = None;
    }

    /// For a run that has ended by itself, or could not begin.
    pub fn end(&mut self, how: String, now: Duration) {
        let Some(run) = self.run.take() else { return };
        let was_steady = run.has_shown && now >= run.since + STEADY_RUN;
        self.failures = if was_steady { Default::default() } else { (self.failures.0.saturating_add(1), how) };
    }

    pub fn order_restart(&mut self, why: KioskRestart, now: Duration) {
        if self.run.is_some() {
            self.end(why.to_string(), now);
            self.restart = Some(why);
        }
        if why == KioskRestart::Deserted {
            self.failures = Default::default();
        }
    }

    pub fn take_restart(&mut self) -> Option<KioskRestart> {
        self.restart.take()
    }

    /// How it last failed, if it keeps doing so.
    pub fn trouble(&self) -> Option<&str> {
        (self.failures.0 >= FAILURES_TO_TELL).then_some(&self.failures.1)
    }

    pub fn note_window(&mut self, has_one: bool, now: Duration) {
        let Some(run) = &mut self.run else { return };
        run.has_shown |= has_one;
        run.empty_until = if has_one { None } else { run.empty_until.or(Some(now.saturating_add(LONGEST_GAP))) };
    }

    pub fn note_use(&mut self, now: Duration) {
        self.run.iter_mut().filter(|run| run.has_shown).for_each(|run| run.last_used = Some(now));
    }

    /// The next restart that mere time will call for.
    pub fn next_due(&self, reset_after: Option<Duration>) -> Option<(Duration, KioskRestart)> {
        let run = self.run.as_ref()?;
        let deserted = run.last_used.zip(reset_after).map(|(used, after)| used.saturating_add(after));
        let due = [run.empty_until.zip(Some(KioskRestart::Empty)), deserted.zip(Some(KioskRestart::Deserted))];
        due.into_iter().flatten().min_by_key(|(time, _)| *time)
    }
}
