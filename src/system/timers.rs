//! calloop's timers ring only when it is dispatched, and it does not tell when the next is due. The compositor's are
//! all made here, so that its loop knows.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use calloop::timer::{TimeoutAction, Timer};

thread_local! {
    static DEADLINES: RefCell<BTreeSet<Instant>> = const { RefCell::new(BTreeSet::new()) };
}

fn note(delay: Duration) -> Instant {
    let deadline = Instant::now() + delay;
    DEADLINES.with_borrow_mut(|deadlines| deadlines.insert(deadline));
    deadline
}

pub fn after(delay: Duration) -> Timer {
    Timer::from_deadline(note(delay))
}

/// For a timer's callback to return.
pub fn again_after(delay: Duration) -> TimeoutAction {
    TimeoutAction::ToInstant(note(delay))
}

/// When calloop is next to be dispatched. That may be for a timer that has since been removed.
pub fn next() -> Option<Instant> {
    DEADLINES.with_borrow(|deadlines| deadlines.first().copied())
}

/// To be called just before calloop is dispatched.
pub fn forget_due(now: Instant) {
    DEADLINES.with_borrow_mut(|deadlines| deadlines.retain(|deadline| *deadline > now));
}
