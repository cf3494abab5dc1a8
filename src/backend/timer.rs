//! Wakes the event loop at a chosen time, from code that has no handle on the loop.

use std::cell::Cell;
use std::io;
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction};
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create, timerfd_settime,
};

/// A timerfd costs one system call a frame and no allocation, which a calloop timer does not manage.
///
/// It is never read, and so rings on until it is [set](Self::set) again. Do that in every turn of the loop.
pub(super) struct Alarm {
    timer: Rc<OwnedFd>,
    has_rung: Rc<Cell<bool>>,
    set_for: Option<Duration>,
}

impl Alarm {
    pub fn new<H: 'static>(event_loop: &LoopHandle<'static, H>, ring: fn(&mut H)) -> io::Result<Self> {
        let timer = Rc::new(timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?);
        let has_rung = Rc::new(Cell::new(false));
        let (source, rung) = (Generic::new(timer.clone(), Interest::READ, Mode::Level), has_rung.clone());
        event_loop
            .insert_source(source, move |_, _, host| {
                rung.set(true);
                ring(host);
                Ok(PostAction::Continue)
            })
            .map_err(|refused| io::Error::other(refused.error))?;
        Ok(Self { timer, has_rung, set_for: None })
    }

    /// Replaces the time to wake at, on the monotonic clock.
    pub fn set(&mut self, time: Option<Duration>) {
        let has_rung = self.has_rung.take();
        if std::mem::replace(&mut self.set_for, time) == time && !has_rung {
            return;
        }
        let it_value = time.and_then(|time| Timespec::try_from(time).ok()).unwrap_or_default();
        let setting = Itimerspec { it_value, it_interval: Timespec::default() };
        if let Err(error) = timerfd_settime(&self.timer, TimerfdTimerFlags::ABSTIME, &setting) {
            tracing::error!("cannot set a timer: {error}");
        }
    }
}
