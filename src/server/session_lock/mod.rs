//! ext-session-lock.

mod marker;

use std::collections::HashMap;
use std::ffi::OsStr;

use smithay::reexports::wayland_protocols::ext::session_lock::v1::server::ext_session_lock_manager_v1::{
    self as manager, ExtSessionLockManagerV1,
};
use smithay::reexports::wayland_protocols::ext::session_lock::v1::server::ext_session_lock_surface_v1::{
    self as lock_surface, ExtSessionLockSurfaceV1,
};
use smithay::reexports::wayland_protocols::ext::session_lock::v1::server::ext_session_lock_v1::{
    self as lock, ExtSessionLockV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use self::marker::Marker;
use super::Server;
use super::configures::Configures;
use super::object::{Data, Init, Object, data_of, offer};
use super::peer::session_of;
use super::windows::{Host, Windows, has_buffer, size_of};
use crate::compose::{Composer, Fence};
use crate::wm::{AddError, DisplayId, Hints, Permissions, Point, Role, SessionId, Size, WindowId, WindowManager};

pub struct SessionLock {
    held: Option<Held>,
    surfaces: HashMap<WlSurface, LockSurface>,
    marker: Option<Marker>,
}

struct Held {
    resource: ExtSessionLockV1,
    session: SessionId,
    progress: Progress,
}

enum Progress {
    Requested,
    /// Every display has yet to show a frame from this fence on.
    Drawing(Fence),
    Confirmed,
}

struct LockSurface {
    resource: ExtSessionLockSurfaceV1,
    sent: Option<Size>,
    acknowledged: Option<Size>,
    configures: Configures<Size>,
}

impl SessionLock {
    pub(super) fn new(display: &DisplayHandle) -> Self {
        offer::<ExtSessionLockManagerV1>(display, 1, Permissions::CONTROL_KEYGUARD);
        Self { held: None, surfaces: HashMap::new(), marker: None }
    }

    pub(super) fn forget(&mut self, surface: &WlSurface) {
        self.surfaces.remove(surface);
    }
}

impl Object for ExtSessionLockManagerV1 {
    fn request(&self, server: &mut Server, client: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::Lock { id } = request else { return };
        let resource = init.init(id, Data(()));
        server.clients.close_dead_sessions(&mut server.wm);
        match session_of(client).filter(|session| server.wm.lock(*session).is_ok()) {
            Some(session) => server.session_lock.held = Some(Held { resource, session, progress: Progress::Requested }),
            None => resource.finished(),
        }
    }
}

impl Object for ExtSessionLockV1 {
    fn request(&self, server: &mut Server, _: &Client, request: lock::Request, init: &mut Init<'_>) {
        let held = server.session_lock.held.as_ref().filter(|held| held.resource == *self);
        let (holder, confirmed) =
            (held.map(|held| held.session), held.is_some_and(|held| matches!(held.progress, Progress::Confirmed)));
        match (request, holder) {
            (lock::Request::GetLockSurface { id, surface, output }, _) => {
                let resource = init.init(id, Data(surface.clone()));
                if !server.windows.host(&surface, Host::Lock, Some("ext_session_lock_surface_v1")) {
                    return self.post_error(lock::Error::Role, "the surface has another role");
                }
                if has_buffer(&surface) {
                    return self.post_error(lock::Error::AlreadyConstructed, "the surface has a buffer already");
                }
                let lock_surface =
                    LockSurface { resource, sent: None, acknowledged: None, configures: Configures::default() };
                server.session_lock.surfaces.insert(surface.clone(), lock_surface);
                // A refused lock's surfaces are never shown.
                // Nor is one for an output that went while the request was on its way.
                if let Some((session, display)) = holder.zip(server.outputs.display_of(&output)) {
                    SessionLock::add_lock_surface(
                        &mut server.wm,
                        &mut server.windows,
                        self,
                        session,
                        &surface,
                        display,
                    );
                }
            }
            (lock::Request::Destroy, _) if confirmed => {
                self.post_error(lock::Error::InvalidDestroy, "the session is locked")
            }
            (lock::Request::UnlockAndDestroy, Some(session)) if confirmed => server.wm.unlock(session),
            (lock::Request::UnlockAndDestroy, _) => {
                self.post_error(lock::Error::InvalidUnlock, "this lock does not hold the session")
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(held) = server.session_lock.held.take_if(|held| held.resource == *self) {
            server.wm.abandon_lock(held.session);
        }
    }
}

impl Object for ExtSessionLockSurfaceV1 {
    fn request(&self, server: &mut Server, _: &Client, request: lock_surface::Request, _: &mut Init<'_>) {
        let lock_surface::Request::AckConfigure { serial } = request else { return };
        let Some(lock) = data_of::<WlSurface>(self).and_then(|surface| server.session_lock.surfaces.get_mut(surface))
        else {
            return;
        };
        match lock.configures.acknowledge(serial) {
            Some(size) => lock.acknowledged = Some(size),
            None => self.post_error(lock_surface::Error::InvalidSerial, "no configure awaits that serial"),
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let is_current = |surface: &&WlSurface| {
            server.session_lock.surfaces.get(*surface).is_some_and(|lock| lock.resource == *self)
        };
        if let Some(surface) = data_of::<WlSurface>(self).filter(is_current) {
            server.session_lock.forget(surface);
            server.windows.release(&mut server.wm, surface);
        }
    }
}

impl SessionLock {
    fn add_lock_surface(
        wm: &mut WindowManager,
        windows: &mut Windows,
        lock: &ExtSessionLockV1,
        session: SessionId,
        surface: &WlSurface,
        display: DisplayId,
    ) {
        match wm.add_ordinary(session, Role::Lock, Some(display), "", &Hints::default()) {
            Ok(id) => windows.link(surface, id),
            Err(refusal) if refusal.code == AddError::MultipleSingleton => {
                lock.post_error(lock::Error::DuplicateOutput, "the output has a lock surface");
            }
            Err(_) => {}
        }
    }

    pub(super) fn committed(&self, wm: &mut WindowManager, windows: &mut Windows, surface: &WlSurface) {
        use lock_surface::Error;
        let (Some(lock), Some(id)) = (self.surfaces.get(surface), windows.window(surface)) else {
            return;
        };
        match (lock.acknowledged, size_of(surface)) {
            (None, Some(_)) => {
                lock.resource.post_error(Error::CommitBeforeFirstAck, "acknowledge the first configure first")
            }
            // swaylock 1.7 commits its new surface before it has anything to show.
            (None, None) => {}
            (Some(_), None) => lock.resource.post_error(Error::NullBuffer, "a lock surface needs a buffer"),
            (Some(wanted), Some(size)) if size != wanted => {
                lock.resource.post_error(Error::DimensionsMismatch, "the size is not the configured one")
            }
            (Some(_), Some(size)) => windows.set_content(wm, id, Point::default(), size, size),
        }
    }

    pub(super) fn sync(&mut self, wm: &WindowManager, surface: &WlSurface, id: WindowId) {
        let (Some(lock), Some(window)) = (self.surfaces.get_mut(surface), wm.window(id)) else {
            return;
        };
        let size = window.layout.frame.size();
        if lock.sent.replace(size) != Some(size) {
            lock.resource.configure(lock.configures.push(size), size.width as u32, size.height as u32);
        }
    }

    /// Marks the first scenes that a new lock is in.
    pub fn fence(&mut self, wm: &WindowManager, composer: &mut Composer) {
        if let Some(lost) = self.held.take_if(|held| wm.lock_holder() != Some(held.session)) {
            lost.resource.finished();
        }
        if let Some(held) = self.held.as_mut().filter(|held| matches!(held.progress, Progress::Requested)) {
            held.progress = Progress::Drawing(composer.fence());
        }
    }

    /// Tells the locker once no display can be showing anything from before the lock.
    pub fn confirm(&mut self, composer: &Composer) {
        let Some(held) = &mut self.held else { return };
        if matches!(held.progress, Progress::Drawing(fence) if composer.has_presented(fence)) {
            held.progress = Progress::Confirmed;
            held.resource.locked();
        }
    }

    /// Starts locked if the last compositor on this socket ended that way, and lets the next one do the same.
    pub fn restore(&mut self, wm: &mut WindowManager, socket: &OsStr) {
        let marker = self.marker.insert(Marker::for_socket(socket));
        if marker.is_set() {
            tracing::warn!("starting locked, as the last run ended locked; run a locker to unlock");
            wm.start_locked();
        }
    }

    pub(super) fn lock_changed(&self, locked: bool) {
        self.marker.iter().for_each(|marker| marker.set(locked));
    }
}
