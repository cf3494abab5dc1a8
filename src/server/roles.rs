//! Hands what happens to a surface or its window to the protocol that speaks for it.

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::windows::Host;
use super::{Server, X11Notice, native};
use crate::wm::WindowId;

impl Server {
    pub(super) fn surface_committed(&mut self, surface: &WlSurface) {
        match self.windows.host_of(surface) {
            Some(Host::Xdg) => self.xdg_windows().committed(surface),
            Some(Host::Layer) => self.layers.committed(&mut self.wm, &mut self.windows, surface),
            Some(Host::Lock) => self.session_lock.committed(&mut self.wm, &mut self.windows, surface),
            Some(Host::Native) => native::committed(&mut self.wm, &self.windows, surface),
            Some(Host::Plain) => self.windows.plain_committed(&mut self.wm, surface),
            Some(Host::X11) | None if self.x11.owns(surface) => {
                return self.x11.notify(X11Notice::Committed(surface.clone()));
            }
            Some(Host::X11) | None => {}
        }
        self.windows.window_of(&self.wm, surface).into_iter().for_each(|id| self.note_drawing(id));
    }

    pub(super) fn note_drawing(&mut self, id: WindowId) {
        self.launches.forget_drawn(&self.wm);
        if self.wm.window(id).is_some_and(|window| self.wm.goes_by_sight(window)) {
            self.windows.unexamined.push(id);
        }
    }

    /// Tells the model which of the windows that have been drawn anew have nothing to see.
    pub(super) fn examine_windows(&mut self) {
        let unexamined = &mut self.windows.unexamined;
        if unexamined.is_empty() {
            return;
        }
        unexamined.sort_unstable();
        unexamined.dedup();
        self.composer.settle();
        while let Some(id) = self.windows.unexamined.pop() {
            if let Some(root) = self.windows.surface(id) {
                self.wm.set_blank(id, self.composer.is_blank(root));
            }
        }
    }

    pub(super) fn surface_destroyed(&mut self, surface: &WlSurface) {
        match self.windows.host_of(surface) {
            Some(Host::Xdg) => self.xdg_windows().forget(surface),
            Some(Host::Layer) => self.layers.forget(surface),
            Some(Host::Lock) => self.session_lock.forget(surface),
            Some(Host::Native) => self.native.forget(surface),
            // The window is X's to remove, and outlives a surface that it was given by mistake.
            Some(Host::X11) => {
                if let Some(id) = self.windows.window(surface) {
                    self.windows.unlink(id);
                    self.wm.set_drawn(id, false);
                }
            }
            Some(Host::Plain) | None => {}
        }
        self.windows.release(&mut self.wm, surface);
    }

    /// Tells a window's client whatever has changed for it.
    pub(super) fn sync_window(&mut self, id: WindowId) {
        if self.x11.has_window(&self.wm, id) {
            return self.x11.notify(X11Notice::Changed(id));
        }
        let Some(surface) = self.windows.surface(id).cloned() else {
            return self.scenes.measure_artwork(&mut self.wm, id);
        };
        match self.windows.host_of(&surface) {
            Some(Host::Xdg) => self.xdg_windows().sync(&surface, id),
            Some(Host::Layer) => self.layers.sync(&self.wm, &surface, id),
            Some(Host::Lock) => self.session_lock.sync(&self.wm, &surface, id),
            Some(Host::Native) => self.native.sync(&self.wm, &surface, id),
            Some(Host::X11 | Host::Plain) | None => {}
        }
    }

    /// Tells a client that the model removed its window.
    pub(super) fn window_evicted(&mut self, id: WindowId, reason: &str) {
        self.x11.notify(X11Notice::Evicted(id));
        match self.windows.unlink(id) {
            Some((surface, Host::Xdg)) => self.xdg_windows().evicted(&surface),
            Some((surface, Host::Layer)) => self.layers.close(&mut self.wm, &mut self.windows, &surface),
            Some((surface, Host::Native)) => self.native.evicted(&surface, reason),
            Some((_, Host::Lock | Host::X11 | Host::Plain)) | None => {}
        }
    }

    /// Asks an ordinary client to close a window.
    pub(super) fn request_close(&mut self, id: WindowId) {
        self.x11.notify(X11Notice::CloseRequested(id));
        let Some(surface) = self.windows.surface(id).cloned() else { return };
        match self.windows.host_of(&surface) {
            Some(Host::Xdg) => self.xdg_windows().close(&surface),
            Some(Host::Layer) => self.layers.close(&mut self.wm, &mut self.windows, &surface),
            _ => {}
        }
    }

    /// Makes any window fullscreen, or not, on the user's behalf.
    pub fn set_fullscreen(&mut self, id: WindowId, fullscreen: bool) {
        if !self.xdg_windows().set_fullscreen(id, fullscreen) {
            self.wm.set_fullscreen(id, fullscreen);
        }
    }
}
