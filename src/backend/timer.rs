//! Wakes the loop at the composer's deadline.

use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;
use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction};
use rustix::time::{
    Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, timerfd_create, timerfd_settime,
};

use super::Host;
use crate::compose::now;

/// A timerfd costs one system call a frame and no allocation, which a calloop timer does not manage.
pub(super) struct FrameTimer {
    fd: Rc<OwnedFd>,
    deadline: Option<Duration>,
}

impl FrameTimer {
    pub fn new<H: Host>(event_loop: &LoopHandle<'static, H>) -> Result<Self> {
        let fd = Rc::new(timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?);
        // It is never read: the next `set` makes it unreadable again.
        let source = Generic::new(fd.clone(), Interest::READ, Mode::Level);
        let ring = |_, _: &mut _, host: &mut H| {
            let (backend, composer) = host.graphics();
            composer.tick(now());
            backend.timer.deadline = Some(Duration::MAX);
            Ok(PostAction::Continue)
        };
        event_loop.insert_source(source, ring).map_err(|error| error.error)?;
        Ok(Self { fd, deadline: None })
    }

    pub fn set(&mut self, deadline: Option<Duration>) {
        if std::mem::replace(&mut self.deadline, deadline) == deadline {
            return;
        }
        let timespec = |time: Duration| Timespec { tv_sec: time.as_secs() as _, tv_nsec: time.subsec_nanos() as _ };
        let value =
            Itimerspec { it_interval: timespec(Duration::ZERO), it_value: timespec(deadline.unwrap_or_default()) };
        if let Err(error) = timerfd_settime(&self.fd, TimerfdTimerFlags::ABSTIME, &value) {
            tracing::error!("cannot set the frame timer: {error}");
        }
    }
}
