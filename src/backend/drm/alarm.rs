//! Wakes the event loop at a chosen time, from code that has no handle on the loop.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction};
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create, timerfd_settime,
};
use tracing::error;

use crate::compose::now;

pub struct Alarm {
    timer: OwnedFd,
    set_for: Option<Duration>,
}

impl Alarm {
    pub fn new<H: 'static>(event_loop: &LoopHandle<'static, H>, ring: fn(&mut H)) -> io::Result<Self> {
        let timer = timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?;
        let source = Generic::new(timer.try_clone()?, Interest::READ, Mode::Level);
        event_loop
            .insert_source(source, move |_, timer, host| {
                // Nothing is there to read if the alarm was set again meanwhile.
                let _ = rustix::io::read(&**timer, &mut [0; 8]);
                ring(host);
                Ok(PostAction::Continue)
            })
            .map_err(|refused| io::Error::other(refused.error))?;
        Ok(Self { timer, set_for: None })
    }

    /// Replaces the time to wake at, on the monotonic clock.
    pub fn set(&mut self, time: Option<Duration>) {
        // A time that has passed may have rung already.
        if std::mem::replace(&mut self.set_for, time) == time && time.is_none_or(|time| time > now()) {
            return;
        }
        let it_value = time.and_then(|time| Timespec::try_from(time).ok()).unwrap_or_default();
        let setting = Itimerspec { it_value, it_interval: Timespec::default() };
        if let Err(error) = timerfd_settime(&self.timer, TimerfdTimerFlags::ABSTIME, &setting) {
            error!("cannot set a timer: {error}");
        }
    }
}
