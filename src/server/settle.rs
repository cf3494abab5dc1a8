//! The model's changes become events for clients, and its scenes become frames.

use super::capture::Camera;
use super::connection::WINDOWS_AT_ONCE;
use super::seat::InputRequest;
use super::{Handoff, Server, X11Notice};
use crate::compose::Panels;
use crate::protocol::server::lamina_shell_v1::SystemKey;
use crate::wm::{DeviceSettings, Event, Settings};

impl Server {
    /// Places windows and passes on the model's events, until that has caused no more.
    pub fn settle(&mut self) {
        loop {
            self.clients.close_dead_sessions(&mut self.wm);
            self.examine_windows();
            self.wm.place();
            self.follow_links();
            let events = self.wm.take_events();
            let mut changed = std::mem::take(&mut self.windows.owed);
            if events.is_empty() && changed.is_empty() {
                for window in self.wm.take_bells() {
                    self.shells.ring(&self.wm, window);
                    self.event_stream.note_bell(window);
                }
                self.shells.sync_icons(&self.wm, &self.windows, &mut self.icons);
                return self.shells.sync_device(&self.wm);
            }
            // Outputs first: a client must know a display before its windows are said to be on it.
            if events.iter().any(|event| matches!(event, Event::DisplayChanged(_) | Event::DisplayRemoved(_))) {
                self.sync_outputs();
                self.native.sync_displays(&self.wm);
                self.scenes.invalidate();
                self.x11.notify(X11Notice::DisplaysChanged);
            }
            changed.extend(events.iter().filter_map(|event| match event {
                Event::WindowChanged(id) => Some(*id),
                _ => None,
            }));
            changed.sort_unstable();
            changed.dedup();
            for (done, some) in changed.chunks(WINDOWS_AT_ONCE).enumerate() {
                if done > 0 {
                    self.clients.collect_events();
                }
                some.iter().for_each(|id| self.sync_window(*id));
                self.foreign_toplevels.sync(&self.wm, &self.outputs, some, &[]);
            }
            self.foreign_toplevels.sync(&self.wm, &self.outputs, &[], &events);
            self.shells.sync(&self.wm, &changed, &events);
            // Before a lock screen hears that its windows are gone, or it would add them again.
            self.shells.sync_device(&self.wm);
            self.event_stream.note(&self.wm, &changed, &events);
            events.into_iter().for_each(|event| self.pass_on(event));
        }
    }

    /// Gives the model new settings, and takes from clients what their permissions no longer allow.
    pub fn apply_settings(&mut self, settings: Settings, device: DeviceSettings) {
        self.wm.set_settings(settings);
        self.wm.set_device_settings(device);
        self.clients.publish_permissions(&self.wm);
        self.seat.enforce_permissions(&mut self.wm, &mut self.windows, &self.display);
    }

    /// Passes a key on to the system UI.
    pub fn press_system_key(&self, key: SystemKey) -> Result<(), &'static str> {
        self.shells.press(&self.wm, key)
    }

    /// Tells clients what a placement pass does not: of outputs, and what they missed while they were not reading.
    pub fn catch_up(&mut self, panels: &mut dyn Panels) {
        self.connectors.apply_power(&self.wm, panels);
        self.output_control.gammas.refresh(&self.connectors, panels);
        self.output_control.refresh(&self.wm, &self.connectors, &self.outputs);
        self.foreign_toplevels.catch_up(&self.display, &self.outputs);
    }

    /// To be called before the frames of a turn.
    pub fn prepare_frames(&mut self) {
        self.session_lock.fence(&self.wm, &mut self.composer);
        self.capture.prepare(&self.wm, &self.windows, &mut self.composer);
    }

    /// To be called after them.
    pub fn follow_frames(&mut self, panels: &mut dyn Panels) {
        self.capture.serve(&self.wm, &self.windows, &mut Camera::new(&mut self.composer, panels));
        self.dmabufs.steer_scanout(&self.connectors, &self.composer, panels);
        self.session_lock.confirm(&self.composer);
    }

    fn follow_links(&mut self) {
        for id in std::mem::take(&mut self.windows.linked) {
            if let Some((surface, window)) = self.windows.surface(id).zip(self.wm.window(id)) {
                self.composer.prefer_display(surface, self.wm.display_of(window));
            }
        }
        if std::mem::take(&mut self.windows.has_shifted) {
            self.scenes.invalidate();
        }
    }

    fn pass_on(&mut self, event: Event) {
        match event {
            Event::WindowRemoved(id, reason) => self.window_evicted(id, reason),
            Event::CloseRequested(id) => self.request_close(id),
            Event::OutsideTouch(id, at) => self.native.send_outside_touch(&self.windows, id, at),
            Event::Back(id) => self.native.send_back(&self.windows, id),
            Event::BackKey => self.seat.requests.push(InputRequest::BackKey),
            Event::EscapeKey => self.seat.requests.push(InputRequest::EscapeKey),
            Event::ActivityState(id, activity_state) => self.native.send_activity_state(id, activity_state),
            Event::ActivityFinished(id) => self.native.send_activity_finished(id),
            Event::LockChanged(locked) => {
                if locked {
                    self.scenes.cut();
                }
                self.session_lock.lock_changed(locked);
            }
            Event::KeyboardChanged { shown } => {
                self.seat.follow_keyboard_policy(&mut self.wm, &mut self.windows, shown)
            }
            Event::PermissionsChanged(session) => self.native.send_permissions(&self.wm, session),
            Event::AnimationScaleChanged => {
                self.composer.set_animation_scale(self.wm.animation_scale());
                self.native.send_animator_scale(self.wm.animation_scale());
            }
            Event::Ping(session) if self.x11.has_session(session) => self.x11.notify(X11Notice::Ping(session)),
            Event::Disconnect(session) if self.x11.has_session(session) => {
                self.x11.notify(X11Notice::Disconnect(session))
            }
            Event::Ping(session) => {
                // A client with nothing to ping through cannot be expected to answer.
                if !self.xdg.ping(session) && !self.native.ping(&self.wm, &self.windows, session) {
                    self.wm.pong(session);
                }
            }
            Event::Disconnect(session) => {
                let is_hung = self.wm.session(session).is_some_and(|session| !session.responding);
                self.handoffs.push(Handoff::Dismissed { session, process: self.clients.process_of(session), is_hung });
                self.clients.disconnect(session);
            }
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
}
