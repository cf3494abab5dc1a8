//! ext-idle-notify and idle-inhibit. One timer serves every notification, and input never touches it.

use std::time::{Duration, Instant};

use smithay::reexports::calloop::RegistrationToken;
use smithay::reexports::calloop::timer::{TimeoutAction, Timer};
use smithay::reexports::wayland_protocols::ext::idle_notify::v1::server::{
    ext_idle_notification_v1::ExtIdleNotificationV1,
    ext_idle_notifier_v1::{self, ExtIdleNotifierV1},
};
use smithay::reexports::wayland_protocols::wp::idle_inhibit::zv1::server::{
    zwp_idle_inhibit_manager_v1::{self, ZwpIdleInhibitManagerV1},
    zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1,
};
use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::by_client::ByClient;
use crate::server::State;
use crate::server::object::{Data, Init, Object};

struct Notification {
    object: ExtIdleNotificationV1,
    timeout: Duration,
    heeds_inhibitors: bool,
    /// `None` once it has been told that the seat is idle.
    counting_since: Option<Instant>,
}

impl Notification {
    fn deadline(&self, inhibited: bool) -> Option<Instant> {
        self.counting_since.filter(|_| !(inhibited && self.heeds_inhibitors))?.checked_add(self.timeout)
    }
}

#[derive(Default)]
pub struct Idle {
    notifications: ByClient<Notification>,
    inhibitors: ByClient<(ZwpIdleInhibitorV1, WlSurface)>,
    inhibited: bool,
    timer: Option<(RegistrationToken, Instant)>,
}

impl Idle {
    /// The surfaces that ask to keep the screen on, visible or not.
    pub fn inhibiting_surfaces(&self) -> impl Iterator<Item = &WlSurface> {
        self.inhibitors.iter().map(|(_, surface)| surface)
    }

    pub fn note_activity(&mut self) {
        let now = Instant::now();
        for notification in self.notifications.iter_mut() {
            if notification.counting_since.replace(now).is_none() {
                notification.object.resumed();
            }
        }
    }
}

impl State {
    /// Tells the notifications that are due, and arms the timer for the next.
    pub(crate) fn refresh_idle(&mut self, inhibited: bool) {
        let (idle, now) = (&mut self.seat.idle, Instant::now());
        let was_inhibited = std::mem::replace(&mut idle.inhibited, inhibited);
        for notification in idle.notifications.iter_mut() {
            if was_inhibited && notification.heeds_inhibitors && notification.counting_since.is_some() {
                notification.counting_since = Some(now);
            }
            if notification.deadline(inhibited).is_some_and(|deadline| deadline <= now) {
                notification.counting_since = None;
                notification.object.idled();
            }
        }
        let Some(next) = idle.notifications.iter().filter_map(|it| it.deadline(inhibited)).min() else { return };
        if idle.timer.is_some_and(|(_, due)| due <= next) {
            return;
        }
        if let Some((token, _)) = idle.timer.take() {
            self.event_loop.remove(token);
        }
        // Waking the loop is enough: every turn ends in a refresh.
        let timer = self.event_loop.insert_source(Timer::from_deadline(next), |_, _, state| {
            state.seat.idle.timer = None;
            TimeoutAction::Drop
        });
        idle.timer = timer.ok().map(|token| (token, next));
    }
}

impl Object for ExtIdleNotifierV1 {
    fn request(&self, state: &mut State, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        let (id, timeout, heeds_inhibitors) = match request {
            ext_idle_notifier_v1::Request::GetIdleNotification { id, timeout, .. } => (id, timeout, true),
            ext_idle_notifier_v1::Request::GetInputIdleNotification { id, timeout, .. } => (id, timeout, false),
            _ => return,
        };
        let notification = Notification {
            object: init.init(id, Data(())),
            timeout: Duration::from_millis(timeout.into()),
            heeds_inhibitors,
            counting_since: Some(Instant::now()),
        };
        state.seat.idle.notifications.add(self, notification);
    }
}

impl Object for ExtIdleNotificationV1 {
    fn destroyed(&self, state: &mut State, client: ClientId) {
        state.seat.idle.notifications.remove(&client, |notification| notification.object == *self);
    }
}

impl Object for ZwpIdleInhibitManagerV1 {
    fn request(&self, state: &mut State, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        if let zwp_idle_inhibit_manager_v1::Request::CreateInhibitor { id, surface } = request {
            state.seat.idle.inhibitors.add(self, (init.init(id, Data(())), surface));
        }
    }
}

impl Object for ZwpIdleInhibitorV1 {
    fn destroyed(&self, state: &mut State, client: ClientId) {
        state.seat.idle.inhibitors.remove(&client, |(inhibitor, _)| inhibitor == self);
    }
}
