//! The loop itself: sleeping, and telling a turn that only draws from one that must look at everything.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};

use super::{Compositor, EventLoop};
use crate::backend::drm;
use crate::compose::now;
use crate::system::{Wake, timers};

impl Compositor {
    /// Runs until [`Self::quit`].
    pub fn run(&mut self, event_loop: &mut EventLoop) -> Result<()> {
        // One has to watch the other.
        let sleeps_in_calloop = self.backend.sleeps_in_calloop();
        if sleeps_in_calloop {
            let source = Generic::new(self.poller.clone(), Interest::READ, Mode::Level);
            event_loop.handle().insert_source(source, |_, _, _| Ok(PostAction::Continue)).map_err(|it| it.error)?;
        } else {
            self.poller.watch(&*event_loop, Wake::Sources)?;
        }
        let mut wakes = Vec::new();
        self.refresh();
        while !self.is_quitting {
            let mut timeout = self.time_to_sleep();
            if sleeps_in_calloop {
                event_loop.dispatch(timeout.replace(Duration::ZERO), self).context("the event loop failed")?;
                wakes.push(Wake::Sources);
            }
            self.poller.wait(timeout, &mut wakes).context("the event loop failed")?;
            self.take_turn(event_loop, &wakes)?;
            wakes.clear();
        }
        Ok(())
    }

    fn frame_deadline(&self) -> Option<Duration> {
        self.server.composer.deadline().into_iter().chain(self.backend.deadline()).min()
    }

    fn time_to_sleep(&self) -> Option<Duration> {
        let other = self.pacing.due.into_iter().chain(timers::next()).min();
        let frame = self.frame_deadline().map(|due| due.saturating_sub(now()));
        frame.into_iter().chain(other.map(|due| due.saturating_duration_since(Instant::now()))).min()
    }

    fn take_turn(&mut self, event_loop: &mut EventLoop, wakes: &[Wake]) -> Result<()> {
        for wake in wakes {
            match *wake {
                Wake::Client(session) => self.server.clients.note_readable(session),
                Wake::Card(id) => drm::hear_card(self, id),
                Wake::Sources | Wake::Events => {}
            }
        }
        let time = Instant::now();
        let is_due = |due: Option<Instant>| due.is_some_and(|due| due <= time);
        let has_sources = wakes.contains(&Wake::Sources) || is_due(timers::next());
        if has_sources {
            timers::forget_due(time);
            event_loop.dispatch(Duration::ZERO, self).context("the event loop failed")?;
        }
        let frame_time = now();
        let is_blank = self.frame_deadline().is_some_and(|due| due <= frame_time)
            || wakes.iter().any(|wake| matches!(wake, Wake::Card(_)));
        if is_blank {
            self.server.composer.tick(frame_time);
        }
        let has_new_outputs = is_blank && drm::advance(self);
        let has_only_redraws = self.server.take_redraws();
        let awaits_frames = self.device.awaits_frame() || !self.server.held_commits.is_empty();
        if has_sources || has_new_outputs || !has_only_redraws || awaits_frames || is_due(self.pacing.due) {
            self.refresh();
            return Ok(());
        }
        if is_blank || self.server.composer.has_work() {
            self.run_frames();
        }
        let Self { server, .. } = self;
        let has_more = match wakes.contains(&Wake::Events) {
            true => server.clients.flush(&mut server.composer),
            false => server.clients.flush_frames(&mut server.composer),
        };
        self.pacing.due = if has_more { Some(time) } else { self.pacing.due };
        Ok(())
    }
}
