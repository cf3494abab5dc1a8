//! wl_fixes: lets a client destroy a registry, which the core protocol cannot.

use smithay::reexports::wayland_server::protocol::wl_fixes::{Request, WlFixes};
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::Server;
use super::object::{Init, Object, destroy, offer};
use crate::wm::Permissions;

pub(super) fn create_global(display: &DisplayHandle) {
    offer::<WlFixes>(display, 1, Permissions::empty());
}

impl Object for WlFixes {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        if let Request::DestroyRegistry { registry } = request {
            destroy(&server.display, &registry.id());
        }
    }
}
