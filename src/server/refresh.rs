//! The end of each turn of the loop: one placement pass, its events, new scenes and frames.

use std::time::{Duration, Instant};

use calloop::RegistrationToken;
use calloop::timer::{TimeoutAction, Timer};

use super::State;
use crate::config::Chord;
use crate::wm::Event;

/// Placement that takes longer than this is spaced out, so that it cannot fill the loop.
const SLOW_PLACEMENT: Duration = Duration::from_millis(4);

/// The events of this many windows fit in the Wayland library's buffer.
pub(super) const WINDOWS_AT_ONCE: usize = 64;

#[derive(Default)]
pub(super) struct Pacing {
    /// The one timer, and when it fires. There is none while nothing is due.
    timer: Option<(RegistrationToken, Instant)>,
    last_refresh: Duration,
    /// Scenes are not rebuilt before this.
    scenes_rest_until: Option<Instant>,
}

impl State {
    /// Tells the model the time. Call it before anything that starts one of its time-outs.
    pub fn advance_clock(&mut self) {
        self.wm.advance(self.started.elapsed());
    }

    /// Brings clients and screens up to date with whatever has happened.
    pub fn refresh(&mut self) {
        self.resume_clients(self.pacing.last_refresh);
        let began = Instant::now();
        self.bury_dead_clients();
        self.advance_clock();
        self.settle();
        self.refresh_input();
        // Input may have told the model of a text field or an idle inhibitor.
        self.settle();
        self.refresh_output_control();
        self.catch_up_foreign_toplevels();
        let scenes_due = self.pace_scenes();
        self.fence_lock();
        self.draw();
        self.confirm_lock();
        self.release_riders();
        self.flush_clients();
        let model_due = self.wm.next_deadline().and_then(|deadline| self.started.checked_add(deadline));
        self.wake_at(model_due.into_iter().chain(scenes_due).min());
        self.pacing.last_refresh = began.elapsed();
    }

    /// Places windows and passes on the model's events, until that has caused no more.
    pub fn settle(&mut self) {
        loop {
            self.close_dead_sessions();
            self.wm.place();
            let events = self.wm.take_events();
            let mut changed = std::mem::take(&mut self.windows.owed);
            if events.is_empty() && changed.is_empty() {
                return;
            }
            // Outputs first: a client must know a display before its windows are said to be on it.
            if events.iter().any(|event| matches!(event, Event::DisplayChanged(_) | Event::DisplayRemoved(_))) {
                self.sync_outputs();
                self.native.sync_displays(&self.wm);
                self.scenes.invalidate();
            }
            changed.extend(events.iter().filter_map(|event| match event {
                Event::WindowChanged(id) => Some(*id),
                _ => None,
            }));
            changed.sort_unstable();
            changed.dedup();
            for (done, some) in changed.chunks(WINDOWS_AT_ONCE).enumerate() {
                if done > 0 {
                    self.collect_events();
                }
                some.iter().for_each(|id| self.sync_window(*id));
                self.sync_foreign_toplevels(some, &[]);
            }
            self.sync_foreign_toplevels(&[], &events);
            self.sync_shells(&changed, &events);
            self.stream_events(&changed, &events);
            events.into_iter().for_each(|event| self.pass_on(event));
        }
    }

    fn pass_on(&mut self, event: Event) {
        match event {
            Event::WindowRemoved(id, reason) => self.window_evicted(id, reason),
            Event::CloseRequested(id) => self.request_close(id),
            Event::OutsideTouch(id, at) => self.send_outside_touch(id, at),
            Event::Back(id) => self.send_back(id),
            Event::BackKey => self.config.windowing.back_key.into_iter().for_each(|chord| self.send_chord(chord)),
            Event::EscapeKey => "Escape".parse::<Chord>().into_iter().for_each(|chord| self.send_chord(chord)),
            Event::ActivityState(id, activity_state) => self.native.send_activity_state(id, activity_state),
            Event::ActivityFinished(id) => self.native.send_activity_finished(id),
            Event::LockChanged(locked) => self.lock_changed(locked),
            Event::KeyboardChanged { shown } => self.keyboard_policy_changed(shown),
            Event::PermissionsChanged(session) => self.native.send_permissions(&self.wm, session),
            Event::AnimationScaleChanged => {
                self.composer.set_animation_scale(self.wm.animation_scale());
                self.native.send_animator_scale(self.wm.animation_scale());
            }
            Event::Ping(session) => {
                // A client with nothing to ping through cannot be expected to answer.
                if !self.xdg.ping(session) && !self.ping_native(session) {
                    self.wm.pong(session);
                }
            }
            Event::Disconnect(session) => self.disconnect(session),
            Event::WindowChanged(_)
            | Event::TaskChanged(_)
            | Event::TaskRemoved(_)
            | Event::DisplayChanged(_)
            | Event::DisplayRemoved(_)
            | Event::FocusChanged(_)
            | Event::HomePressed
            | Event::RecentsPressed
            | Event::Toast(..) => {}
        }
    }

    /// Rebuilds the scenes, unless that was slow a moment ago. Returns when to try again.
    fn pace_scenes(&mut self) -> Option<Instant> {
        if !self.scenes.are_stale(&self.wm) {
            return None;
        }
        let began = Instant::now();
        let resting = self.pacing.scenes_rest_until.filter(|until| began < *until && !self.scenes.must_cut());
        if resting.is_none() {
            self.update_scenes();
            let took = began.elapsed();
            self.pacing.scenes_rest_until =
                (took > SLOW_PLACEMENT).then(|| Instant::now() + took.min(SLOW_PLACEMENT * 8));
        }
        resting
    }

    fn wake_at(&mut self, due: Option<Instant>) {
        // Input keeps pushing the idle time-outs back. A timer that fires early costs one wake-up,
        // which is less than setting it anew for every event.
        if self.pacing.timer.is_some_and(|(_, set_for)| due.is_some_and(|due| set_for <= due)) {
            return;
        }
        if let Some((token, _)) = self.pacing.timer.take() {
            self.event_loop.remove(token);
        }
        let Some(due) = due else { return };
        let fired = |_, _: &mut (), state: &mut State| {
            state.pacing.timer = None;
            TimeoutAction::Drop
        };
        match self.event_loop.insert_source(Timer::from_deadline(due), fired) {
            Ok(token) => self.pacing.timer = Some((token, due)),
            Err(error) => tracing::error!("cannot set a timer: {error}"),
        }
    }
}
