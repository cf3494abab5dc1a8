//! keyboard-shortcuts-inhibit: a remote desktop or a virtual machine takes the keys that we have bound.

use smithay::reexports::wayland_protocols::wp::keyboard_shortcuts_inhibit::zv1::server::{
    zwp_keyboard_shortcuts_inhibit_manager_v1::{Error, Request, ZwpKeyboardShortcutsInhibitManagerV1},
    zwp_keyboard_shortcuts_inhibitor_v1::ZwpKeyboardShortcutsInhibitorV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};

use super::by_client::ByClient;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, owner_holds};
use crate::wm::Permissions;

#[derive(Default)]
pub struct ShortcutInhibitors {
    all: ByClient<(ZwpKeyboardShortcutsInhibitorV1, WlSurface)>,
    active: Option<ZwpKeyboardShortcutsInhibitorV1>,
}

impl ShortcutInhibitors {
    pub fn is_active(&self) -> bool {
        self.active.is_some()
    }

    /// Activates the inhibitor of the surface with keyboard focus, if its client may have one.
    pub(super) fn follow(&mut self, focus: Option<&WlSurface>) {
        let wanted = focus
            .and_then(|focus| self.of(focus))
            .filter(|inhibitor| owner_holds(*inhibitor, Permissions::INHIBIT_SHORTCUTS))
            .cloned();
        if wanted != self.active {
            self.active.iter().for_each(ZwpKeyboardShortcutsInhibitorV1::inactive);
            wanted.iter().for_each(ZwpKeyboardShortcutsInhibitorV1::active);
            self.active = wanted;
        }
    }

    fn of(&self, surface: &WlSurface) -> Option<&ZwpKeyboardShortcutsInhibitorV1> {
        self.all.beside(surface).iter().find(|(_, inhibited)| inhibited == surface).map(|(inhibitor, _)| inhibitor)
    }
}

impl Object for ZwpKeyboardShortcutsInhibitManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        let Request::InhibitShortcuts { id, surface, .. } = request else { return };
        let inhibitor = init.init(id, Data(()));
        if server.seat.shortcuts.of(&surface).is_some() {
            return self.post_error(Error::AlreadyInhibited, "the surface already inhibits shortcuts");
        }
        server.seat.shortcuts.all.add(self, (inhibitor, surface));
        server.seat.shortcuts.follow(server.seat.keyboards.focus());
    }
}

impl Object for ZwpKeyboardShortcutsInhibitorV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.shortcuts.all.remove(&client, |(inhibitor, _)| inhibitor == self);
        server.seat.shortcuts.active.take_if(|active| active == self);
    }
}
