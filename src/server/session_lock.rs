//! ext-session-lock, and the marker that brings a killed compositor back locked.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::{env, fs};

use rustix::fs::{Access, access};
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
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::State;
use super::client::session_of;
use super::object::{Data, Init, Object, data_of, offer};
use super::windows::{Host, has_buffer, size_of};
use super::xdg::Configures;
use crate::compose::Fence;
use crate::wm::{AddError, Hints, Permissions, Point, Role, SessionId, Size, WindowId};

pub(super) struct SessionLock {
    held: Option<Held>,
    surfaces: HashMap<WlSurface, LockSurface>,
    /// A file that exists while the screen is locked.
    marker: Option<PathBuf>,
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

/// Tells one login from the next, which has had to give a password and need not start locked.
fn login_id() -> String {
    env::var("XDG_SESSION_ID").unwrap_or_default()
}

/// The folder that systemd keeps for a service. Each restart of one is a new login with no password.
/// The variable may have leaked from a display manager, whose folder is not ours to write in.
fn service_directory() -> Option<PathBuf> {
    env::split_paths(&env::var_os("RUNTIME_DIRECTORY")?).find(|folder| access(folder, Access::WRITE_OK).is_ok())
}

impl SessionLock {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<ExtSessionLockManagerV1>(display, 1, Permissions::CONTROL_KEYGUARD);
        Self { held: None, surfaces: HashMap::new(), marker: None }
    }

    pub fn forget(&mut self, surface: &WlSurface) {
        self.surfaces.remove(surface);
    }
}

impl Object for ExtSessionLockManagerV1 {
    fn request(&self, state: &mut State, client: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::Lock { id } = request else { return };
        let resource = init.init(id, Data(()));
        state.close_dead_sessions();
        match session_of(client).filter(|session| state.wm.lock(*session).is_ok()) {
            Some(session) => state.session_lock.held = Some(Held { resource, session, progress: Progress::Requested }),
            None => resource.finished(),
        }
    }
}

impl Object for ExtSessionLockV1 {
    fn request(&self, state: &mut State, _: &Client, request: lock::Request, init: &mut Init<'_>) {
        let held = state.session_lock.held.as_ref().filter(|held| held.resource == *self);
        let (holder, confirmed) =
            (held.map(|held| held.session), held.is_some_and(|held| matches!(held.progress, Progress::Confirmed)));
        match (request, holder) {
            (lock::Request::GetLockSurface { id, surface, output }, _) => {
                let resource = init.init(id, Data(surface.clone()));
                if !state.windows.host(&surface, Host::Lock, Some("ext_session_lock_surface_v1")) {
                    return self.post_error(lock::Error::Role, "the surface has another role");
                }
                if has_buffer(&surface) {
                    return self.post_error(lock::Error::AlreadyConstructed, "the surface has a buffer already");
                }
                let lock_surface =
                    LockSurface { resource, sent: None, acknowledged: None, configures: Configures::default() };
                state.session_lock.surfaces.insert(surface.clone(), lock_surface);
                // A refused lock's surfaces are never shown.
                holder.into_iter().for_each(|session| state.add_lock_surface(self, session, &surface, &output));
            }
            (lock::Request::Destroy, _) if confirmed => {
                self.post_error(lock::Error::InvalidDestroy, "the session is locked")
            }
            (lock::Request::UnlockAndDestroy, Some(session)) if confirmed => state.wm.unlock(session),
            (lock::Request::UnlockAndDestroy, _) => {
                self.post_error(lock::Error::InvalidUnlock, "this lock does not hold the session")
            }
            _ => {}
        }
    }

    fn destroyed(&self, state: &mut State, _: ClientId) {
        if let Some(held) = state.session_lock.held.take_if(|held| held.resource == *self) {
            state.wm.abandon_lock(held.session);
        }
    }
}

impl Object for ExtSessionLockSurfaceV1 {
    fn request(&self, state: &mut State, _: &Client, request: lock_surface::Request, _: &mut Init<'_>) {
        let lock_surface::Request::AckConfigure { serial } = request else { return };
        let Some(lock) = data_of::<WlSurface>(self).and_then(|surface| state.session_lock.surfaces.get_mut(surface))
        else {
            return;
        };
        match lock.configures.acknowledge(serial) {
            Some(size) => lock.acknowledged = Some(size),
            None => self.post_error(lock_surface::Error::InvalidSerial, "no configure awaits that serial"),
        }
    }

    fn destroyed(&self, state: &mut State, _: ClientId) {
        let is_current =
            |surface: &&WlSurface| state.session_lock.surfaces.get(*surface).is_some_and(|lock| lock.resource == *self);
        if let Some(surface) = data_of::<WlSurface>(self).filter(is_current) {
            state.session_lock.forget(surface);
            state.release(surface);
        }
    }
}

impl State {
    fn add_lock_surface(
        &mut self,
        lock: &ExtSessionLockV1,
        session: SessionId,
        surface: &WlSurface,
        output: &WlOutput,
    ) {
        // The output may have gone while the request was on its way.
        let Some(display) = self.outputs.display_of(output) else { return };
        match self.wm.add_ordinary(session, Role::Lock, Some(display), "", &Hints::default()) {
            Ok(id) => self.link(surface, id),
            Err(refusal) if refusal.code == AddError::MultipleSingleton => {
                lock.post_error(lock::Error::DuplicateOutput, "the output has a lock surface");
            }
            Err(_) => {}
        }
    }

    pub(super) fn lock_surface_committed(&mut self, surface: &WlSurface) {
        use lock_surface::Error;
        let (Some(lock), Some(id)) = (self.session_lock.surfaces.get(surface), self.windows.window(surface)) else {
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
            (Some(_), Some(size)) => self.set_content(id, Point::default(), size, size),
        }
    }

    pub(super) fn sync_lock_surface(&mut self, surface: &WlSurface, id: WindowId) {
        let (Some(lock), Some(window)) = (self.session_lock.surfaces.get_mut(surface), self.wm.window(id)) else {
            return;
        };
        let size = window.layout.frame.size();
        if lock.sent.replace(size) != Some(size) {
            lock.resource.configure(lock.configures.push(size), size.width as u32, size.height as u32);
        }
    }

    /// Marks the first scenes that a new lock is in.
    pub(super) fn fence_lock(&mut self) {
        if let Some(lost) = self.session_lock.held.take_if(|held| self.wm.lock_holder() != Some(held.session)) {
            lost.resource.finished();
        }
        if let Some(held) = self.session_lock.held.as_mut().filter(|held| matches!(held.progress, Progress::Requested))
        {
            held.progress = Progress::Drawing(self.composer.fence());
        }
    }

    /// Tells the locker once no display can be showing anything from before the lock.
    pub(super) fn confirm_lock(&mut self) {
        let Some(held) = &mut self.session_lock.held else { return };
        if matches!(held.progress, Progress::Drawing(fence) if self.composer.has_presented(fence)) {
            held.progress = Progress::Confirmed;
            held.resource.locked();
        }
    }

    pub(super) fn lock_changed(&mut self, locked: bool) {
        if locked {
            self.scenes.cut();
        }
        let Some(marker) = &self.session_lock.marker else { return };
        if let Err(error) = if locked { fs::write(marker, login_id()) } else { fs::remove_file(marker) } {
            tracing::warn!("cannot update {}: {error}", marker.display());
        }
    }

    /// Starts locked if the last compositor on this socket, in this login or service, ended that way.
    pub(super) fn restore_lock(&mut self, socket: &OsStr) {
        let mut name = socket.to_owned();
        name.push(".locked");
        let service = service_directory();
        let any_login = service.is_some() || login_id().is_empty();
        let marker = service.or_else(|| env::var_os("XDG_RUNTIME_DIR").map(Into::into)).unwrap_or_default().join(name);
        // An empty marker may be one that was cut short, so it counts for any login.
        if fs::read(&marker).is_ok_and(|login| any_login || login.is_empty() || login == login_id().as_bytes()) {
            tracing::warn!("starting locked, as the last run ended locked; run a locker to unlock");
            self.wm.start_locked();
        }
        self.session_lock.marker = Some(marker);
    }
}
