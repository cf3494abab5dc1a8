//! A tick on each minute of the wall clock.

use std::io;
use std::os::fd::AsFd;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, clock_gettime, timerfd_create,
    timerfd_settime,
};

use crate::client::WindowManager;

/// Calls `tick` as each minute starts. Unlike a loop timer, this also fires on waking from suspend
/// and when the clock is set.
pub fn every_minute(wm: &WindowManager, tick: impl Fn() + 'static) -> io::Result<()> {
    let timer = timerfd_create(TimerfdClockId::Realtime, TimerfdFlags::CLOEXEC | TimerfdFlags::NONBLOCK)?;
    arm(&timer)?;
    let source = Generic::new(timer, Interest::READ, Mode::Level);
    let inserted = wm.event_loop().insert_source(source, move |_, timer, ()| {
        // The read only clears the event. It fails when the clock was set, which is a reason to tick too.
        rustix::io::read(&*timer, &mut [0; 8]).ok();
        arm(&*timer)?;
        tick();
        Ok(PostAction::Continue)
    });
    inserted.map(drop).map_err(|failure| failure.error.into())
}

fn arm(timer: impl AsFd) -> io::Result<()> {
    let next = Timespec { tv_sec: (clock_gettime(ClockId::Realtime).tv_sec / 60 + 1) * 60, tv_nsec: 0 };
    let flags = TimerfdTimerFlags::ABSTIME | TimerfdTimerFlags::CANCEL_ON_SET;
    timerfd_settime(timer, flags, &Itimerspec { it_interval: Timespec::default(), it_value: next })?;
    Ok(())
}

pub fn time_of(now: &jiff::ZonedDateTime) -> String {
    now.strftime("%H:%M").to_string()
}

pub fn date_of(now: &jiff::ZonedDateTime) -> String {
    now.strftime("%A, %-d %B").to_string()
}
