//! KDE's forerunner of xdg-decoration, which is the only one that GTK speaks.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use smithay::reexports::wayland_protocols_misc::server_decoration::server::org_kde_kwin_server_decoration::{
    self as decoration, Mode, OrgKdeKwinServerDecoration,
};
use smithay::reexports::wayland_protocols_misc::server_decoration::server::org_kde_kwin_server_decoration_manager::{
    self as manager, OrgKdeKwinServerDecorationManager,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource, WEnum};
use smithay::wayland::compositor::with_states;

use super::surface_behind;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, offer};
use crate::wm::Permissions;

/// Kept with the wl_surface, because the decoration may be older than the toplevel.
#[derive(Default)]
struct ServerSide(AtomicBool);

pub(super) fn offer_global(display: &DisplayHandle) {
    offer::<OrgKdeKwinServerDecorationManager>(display, 1, Permissions::empty());
}

pub(super) fn is_server_side(surface: &WlSurface) -> bool {
    with_states(surface, |states| states.data_map.get::<ServerSide>().is_some_and(|wish| wish.0.load(Relaxed)))
}

fn set_mode(server: &mut Server, object: &OrgKdeKwinServerDecoration, mode: Mode) {
    let Some(surface) = surface_behind(object).filter(|surface| surface.is_alive()) else { return };
    with_states(surface, |states| {
        states.data_map.get_or_insert_threadsafe(ServerSide::default).0.store(mode == Mode::Server, Relaxed);
    });
    server.xdg_windows().update_title_bar(surface);
}

impl Object for OrgKdeKwinServerDecorationManager {
    fn bound(&self, _: &mut Server, _: &Client) {
        self.default_mode(manager::Mode::Server);
    }

    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::Create { id, surface } = request else { return };
        let object = init.init(id, Data(surface));
        set_mode(server, &object, Mode::Server);
        object.mode(Mode::Server);
    }
}

impl Object for OrgKdeKwinServerDecoration {
    fn request(&self, server: &mut Server, _: &Client, request: decoration::Request, _: &mut Init<'_>) {
        if let decoration::Request::RequestMode { mode: WEnum::Value(mode) } = request {
            set_mode(server, self, mode);
            self.mode(mode);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        set_mode(server, self, Mode::None);
    }
}
