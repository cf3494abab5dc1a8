//! The objects that extend a toplevel: xdg-decoration, xdg-dialog and lamina_toplevel_v1.

use smithay::reexports::wayland_protocols::xdg::decoration::zv1::server::zxdg_decoration_manager_v1::{
    self as decoration_manager, ZxdgDecorationManagerV1,
};
use smithay::reexports::wayland_protocols::xdg::decoration::zv1::server::zxdg_toplevel_decoration_v1::{
    self as decoration, Mode, ZxdgToplevelDecorationV1,
};
use smithay::reexports::wayland_protocols::xdg::dialog::v1::server::xdg_dialog_v1::{self, XdgDialogV1};
use smithay::reexports::wayland_protocols::xdg::dialog::v1::server::xdg_wm_dialog_v1::{self, XdgWmDialogV1};
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_toplevel::XdgToplevel;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource, WEnum};

use super::kde_decoration;
use super::{XdgShell, XdgWindows};
use crate::protocol::server::lamina_toplevel_v1::{self, LaminaToplevelV1};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, offer, wire_text};
use crate::wm::{Flags, Orientation, Permissions, Refusal, SoftInputMode, Window};

#[derive(Default)]
pub(super) struct Extensions {
    decoration: Option<(ZxdgToplevelDecorationV1, Mode)>,
    dialog: Option<XdgDialogV1>,
    lamina: Option<LaminaToplevelV1>,
}

impl Extensions {
    pub fn configure_decoration(&self) {
        self.decoration.iter().for_each(|(decoration, mode)| decoration.configure(*mode));
    }

    pub fn send_handle(&self, window: Option<&Window>) {
        self.lamina.iter().zip(window).for_each(|(lamina, window)| lamina.added(window.handle.to_string()));
    }

    pub fn send_refusal(&self, refusal: &Refusal) {
        self.lamina.iter().for_each(|lamina| lamina.refused(refusal.code as i32, wire_text(&refusal.reason)));
    }
}

pub(super) fn offer_globals(display: &DisplayHandle) {
    offer::<ZxdgDecorationManagerV1>(display, 1, Permissions::empty());
    offer::<XdgWmDialogV1>(display, 1, Permissions::empty());
}

impl XdgShell {
    /// The surface and extensions of the toplevel that `object` extends, unless that is gone.
    fn extended_by<'a>(&mut self, object: &'a impl Resource) -> Option<(&'a WlSurface, &mut Extensions)> {
        let surface = self.live_surface(data_of::<XdgToplevel>(object)?)?;
        Some((surface, &mut self.toplevel_mut(surface)?.extensions))
    }
}

impl XdgWindows<'_> {
    /// Tells the model whether a toplevel leaves its title bar to us, in whichever protocol.
    pub(super) fn update_title_bar(&mut self, surface: &WlSurface) {
        let Some((toplevel, id)) = self.xdg.toplevel_mut(surface).zip(self.windows.window(surface)) else { return };
        let wanted = match toplevel.extensions.decoration {
            Some((_, mode)) => mode == Mode::ServerSide,
            None => kde_decoration::is_server_side(surface),
        };
        self.wm.set_wants_title_bar(id, wanted);
    }

    fn decoration_changed(&mut self, surface: &WlSurface) {
        self.update_title_bar(surface);
        self.owe_configure(surface);
    }

    /// Attaches a lamina_toplevel_v1; false if the toplevel has one.
    pub(in crate::server) fn extend_toplevel(&mut self, object: &LaminaToplevelV1) -> bool {
        let Some((surface, extensions)) = self.xdg.extended_by(object) else { return true };
        if extensions.lamina.is_some() {
            return false;
        }
        extensions.lamina = Some(object.clone());
        let window = self.windows.window_of(self.wm, surface).and_then(|id| self.wm.window(id));
        window.into_iter().for_each(|window| object.added(window.handle.to_string()));
        true
    }
}

impl Object for ZxdgDecorationManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: decoration_manager::Request, init: &mut Init<'_>) {
        let decoration_manager::Request::GetToplevelDecoration { id, toplevel } = request else { return };
        let object = init.init(id, Data(toplevel));
        let Some((surface, extensions)) = server.xdg.extended_by(&object) else { return };
        if extensions.decoration.replace((object.clone(), Mode::ServerSide)).is_some() {
            return object.post_error(decoration::Error::AlreadyConstructed, "the toplevel has a decoration object");
        }
        server.xdg_windows().decoration_changed(surface);
    }
}

impl Object for ZxdgToplevelDecorationV1 {
    fn request(&self, server: &mut Server, _: &Client, request: decoration::Request, _: &mut Init<'_>) {
        let mode = match request {
            decoration::Request::SetMode { mode: WEnum::Value(mode) } => mode,
            decoration::Request::SetMode { .. } => {
                return self.post_error(decoration::Error::InvalidMode, "there is no such mode");
            }
            decoration::Request::UnsetMode => Mode::ServerSide,
            _ => return,
        };
        let Some((surface, extensions)) = server.xdg.extended_by(self) else {
            return self.post_error(decoration::Error::Orphaned, "the toplevel is gone");
        };
        extensions.decoration = Some((self.clone(), mode));
        server.xdg_windows().decoration_changed(surface);
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some((surface, extensions)) = server.xdg.extended_by(self) {
            extensions.decoration = None;
            server.xdg_windows().decoration_changed(surface);
        }
    }
}

impl Object for XdgWmDialogV1 {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_wm_dialog_v1::Request, init: &mut Init<'_>) {
        let xdg_wm_dialog_v1::Request::GetXdgDialog { id, toplevel } = request else { return };
        let object = init.init(id, Data(toplevel));
        if server
            .xdg
            .extended_by(&object)
            .is_some_and(|(_, extensions)| extensions.dialog.replace(object.clone()).is_some())
        {
            self.post_error(xdg_wm_dialog_v1::Error::AlreadyUsed, "the toplevel has a dialog object");
        }
    }
}

impl Object for XdgDialogV1 {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_dialog_v1::Request, _: &mut Init<'_>) {
        if let Some((surface, _)) = server.xdg.extended_by(self) {
            server
                .xdg_windows()
                .edit_hints(surface, |hints| hints.modal = matches!(request, xdg_dialog_v1::Request::SetModal));
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.xdg.extended_by(self).into_iter().for_each(|(_, extensions)| extensions.dialog = None);
    }
}

impl Object for LaminaToplevelV1 {
    fn request(&self, server: &mut Server, _: &Client, request: lamina_toplevel_v1::Request, _: &mut Init<'_>) {
        use lamina_toplevel_v1::Request::*;
        let Some((surface, _)) = server.xdg.extended_by(self) else { return };
        server.xdg_windows().edit_hints(surface, |hints| match request {
            // xdg-shell has its own request for leaving fullscreen.
            SetFlags { flags, private_flags } => {
                hints.flags = Flags::from_words(flags, private_flags) | (hints.flags & Flags::FULLSCREEN)
            }
            SetSoftInputMode { mode } => hints.soft_input = SoftInputMode::from_value(mode),
            SetOrientation { orientation } => {
                hints.orientation = Orientation::from_value(orientation).unwrap_or_default()
            }
            Destroy => {
                hints.flags &= Flags::FULLSCREEN;
                (hints.soft_input, hints.orientation) = Default::default();
            }
        });
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.xdg.extended_by(self).into_iter().for_each(|(_, extensions)| extensions.lamina = None);
    }
}
