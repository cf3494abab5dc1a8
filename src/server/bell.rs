//! xdg-system-bell

use smithay::reexports::wayland_protocols::xdg::system_bell::v1::server::xdg_system_bell_v1::{
    Request, XdgSystemBellV1,
};
use smithay::reexports::wayland_server::{Client, DisplayHandle};

use super::Server;
use super::object::{Init, Object, offer};
use super::peer::session_of;
use crate::wm::Permissions;

pub(super) fn create_global(display: &DisplayHandle) {
    offer::<XdgSystemBellV1>(display, 1, Permissions::empty());
}

impl Object for XdgSystemBellV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, _: &mut Init<'_>) {
        if let (Request::Ring { surface }, Some(session)) = (request, session_of(client)) {
            server.clock.advance(&mut server.wm);
            let window = surface.and_then(|surface| server.windows.window_of(&server.wm, &surface));
            server.wm.ring_bell(session, window);
        }
    }
}
