//! ext-idle-notify, idle-inhibit, and content-type, which says what is worth keeping the screen on for. The loop's one
//! timer serves every notification, and input never touches it.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use smithay::reexports::wayland_protocols::ext::idle_notify::v1::server::{
    ext_idle_notification_v1::ExtIdleNotificationV1,
    ext_idle_notifier_v1::{self, ExtIdleNotifierV1},
};
use smithay::reexports::wayland_protocols::wp::content_type::v1::server::{
    wp_content_type_manager_v1::{self, WpContentTypeManagerV1},
    wp_content_type_v1::{self, Type, WpContentTypeV1},
};
use smithay::reexports::wayland_protocols::wp::idle_inhibit::zv1::server::{
    zwp_idle_inhibit_manager_v1::{self, ZwpIdleInhibitManagerV1},
    zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource, WEnum};

use super::by_client::ByClient;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of};
use crate::server::peer::session_of;
use crate::wm::{SessionId, WindowManager};

/// A video or a game that has had no new frame for this long is paused.
const PAUSE: Duration = Duration::from_secs(2);

struct Notification {
    object: ExtIdleNotificationV1,
    session: Option<SessionId>,
    timeout: Duration,
    /// The least that the model lets it be just now.
    shortest: Duration,
    heeds_inhibitors: bool,
    /// `None` once it has been told that the seat is idle.
    counting_since: Option<Instant>,
}

impl Notification {
    fn deadline(&self, inhibited: bool) -> Option<Instant> {
        self.counting_since
            .filter(|_| !(inhibited && self.heeds_inhibitors))?
            .checked_add(self.timeout.max(self.shortest))
    }
}

#[derive(Default)]
pub struct Idle {
    notifications: ByClient<Notification>,
    inhibitors: ByClient<(ZwpIdleInhibitorV1, WlSurface)>,
    inhibited: bool,
    /// The surfaces that have a content type, and whether that is a video or a game.
    typed: HashMap<WlSurface, bool>,
    /// Those that are, and when each will count as paused.
    playing: HashMap<WlSurface, Instant>,
}

impl Idle {
    /// The surfaces that ask to keep the screen on, visible or not.
    pub fn inhibiting_surfaces(&self) -> impl Iterator<Item = &WlSurface> {
        self.inhibitors.iter().map(|(_, surface)| surface).chain(self.playing.keys())
    }

    /// True if something has begun to play.
    pub(in crate::server) fn note_commit(&mut self, surface: &WlSurface) -> bool {
        self.typed.get(surface) == Some(&true) && self.playing.insert(surface.clone(), Instant::now() + PAUSE).is_none()
    }

    pub(super) fn forget(&mut self, surface: &WlSurface) {
        self.typed.remove(surface);
        self.playing.remove(surface);
    }

    pub fn drop_paused(&mut self) {
        self.playing.retain(|_, until| Instant::now() < *until);
    }

    pub fn note_activity(&mut self) {
        let now = Instant::now();
        for notification in self.notifications.iter_mut() {
            if notification.counting_since.replace(now).is_none() {
                notification.object.resumed();
            }
        }
    }

    /// Tells the notifications that are due.
    pub(super) fn refresh(&mut self, wm: &WindowManager) {
        let (now, inhibited) = (Instant::now(), wm.keeps_screen_on());
        let was_inhibited = std::mem::replace(&mut self.inhibited, inhibited);
        for notification in self.notifications.iter_mut() {
            notification.shortest = notification.session.map(|id| wm.shortest_idle_time(id)).unwrap_or_default();
            if was_inhibited && notification.heeds_inhibitors && notification.counting_since.is_some() {
                notification.counting_since = Some(now);
            }
            if notification.deadline(inhibited).is_some_and(|deadline| deadline <= now) {
                notification.counting_since = None;
                notification.object.idled();
            }
        }
    }

    /// When the next one is, or something that plays counts as paused.
    pub fn deadline(&self) -> Option<Instant> {
        let due = self.notifications.iter().filter_map(|notification| notification.deadline(self.inhibited));
        due.chain(self.playing.values().copied()).min()
    }
}

impl Object for ExtIdleNotifierV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Self::Request, init: &mut Init<'_>) {
        let (id, timeout, heeds_inhibitors) = match request {
            ext_idle_notifier_v1::Request::GetIdleNotification { id, timeout, .. } => (id, timeout, true),
            ext_idle_notifier_v1::Request::GetInputIdleNotification { id, timeout, .. } => (id, timeout, false),
            _ => return,
        };
        let notification = Notification {
            object: init.init(id, Data(())),
            session: session_of(client),
            timeout: Duration::from_millis(timeout.into()),
            shortest: Duration::ZERO,
            heeds_inhibitors,
            counting_since: Some(Instant::now()),
        };
        server.seat.idle.notifications.add(self, notification);
    }
}

impl Object for ExtIdleNotificationV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.idle.notifications.remove(&client, |notification| notification.object == *self);
    }
}

impl Object for ZwpIdleInhibitManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        if let zwp_idle_inhibit_manager_v1::Request::CreateInhibitor { id, surface } = request {
            server.seat.idle.inhibitors.add(self, (init.init(id, Data(())), surface));
        }
    }
}

impl Object for ZwpIdleInhibitorV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.idle.inhibitors.remove(&client, |(inhibitor, _)| inhibitor == self);
    }
}

impl Object for WpContentTypeManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        let wp_content_type_manager_v1::Request::GetSurfaceContentType { id, surface } = request else { return };
        init.init(id, Data(surface.clone()));
        if server.seat.idle.typed.insert(surface, false).is_some() {
            self.post_error(wp_content_type_manager_v1::Error::AlreadyConstructed, "the surface has a content type");
        }
    }
}

impl Object for WpContentTypeV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        if let wp_content_type_v1::Request::SetContentType { content_type } = request
            && let Some(plays) = data_of::<WlSurface>(self).and_then(|it| server.seat.idle.typed.get_mut(it))
        {
            *plays = matches!(content_type, WEnum::Value(Type::Video | Type::Game));
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        data_of::<WlSurface>(self).into_iter().for_each(|surface| server.seat.idle.forget(surface));
    }
}
