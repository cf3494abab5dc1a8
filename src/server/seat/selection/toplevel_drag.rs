//! xdg-toplevel-drag: a window that goes along with a drag and drop, as a browser's tab does once it is torn off.

use smithay::reexports::wayland_protocols::xdg::toplevel_drag::v1::server::{
    xdg_toplevel_drag_manager_v1::{self as manager, XdgToplevelDragManagerV1},
    xdg_toplevel_drag_v1::{Error, Request, XdgToplevelDragV1},
};
use smithay::reexports::wayland_server::protocol::{wl_data_source::WlDataSource, wl_surface::WlSurface};
use smithay::reexports::wayland_server::{Client, Resource};

use super::source::{Cargo, Source};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of};
use crate::server::seat::Seat;
use crate::server::windows::Windows;
use crate::wm::{Point, Window, WindowId, WindowManager, limits};

impl Seat {
    /// The window that goes with the drag, and where in it the press is.
    pub(crate) fn carried_window(&mut self, wm: &WindowManager, windows: &Windows) -> Option<(WindowId, Point)> {
        let attached = &mut self.selections.contents.get_mut(self.drag.as_ref()?.source()?)?.cargo;
        let cargo = attached.as_mut()?;
        let surface = data_of::<WlSurface>(&cargo.toplevel).filter(|_| cargo.toplevel.is_alive());
        let window = surface.and_then(|surface| wm.window(windows.window(surface)?));
        let is_mapped = window.is_some_and(Window::is_drawn);
        if std::mem::replace(&mut cargo.was_mapped, is_mapped) && !is_mapped {
            *attached = None;
            return None;
        }
        Some((window?.id, cargo.offset))
    }
}

impl Object for XdgToplevelDragManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::GetXdgToplevelDrag { id, data_source } = request else { return };
        init.init(id, Data(data_source.clone()));
        let content = server.seat.selections.content(Source::Data(data_source));
        if std::mem::replace(&mut content.carries_windows, true) || content.used {
            self.post_error(manager::Error::InvalidSource, "the source is in use already");
        }
    }
}

impl Object for XdgToplevelDragV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        let Some(source) = data_of::<WlDataSource>(self).cloned().map(Source::Data) else { return };
        let is_dragged = server.seat.drag.as_ref().is_some_and(|drag| drag.source() == Some(&source));
        let is_laden = is_dragged && server.seat.carried_window(&server.wm, &server.windows).is_some();
        let Some(content) = server.seat.selections.contents.get_mut(&source) else { return };
        match request {
            Request::Attach { toplevel, .. }
                if is_laden && content.cargo.as_ref().is_some_and(|it| it.was_mapped && it.toplevel != toplevel) =>
            {
                self.post_error(Error::ToplevelAttached, "another toplevel is attached")
            }
            Request::Attach { toplevel, x_offset, y_offset } => {
                let offset = Point::new(limits::clamp(x_offset), limits::clamp(y_offset));
                content.cargo = Some(Cargo { toplevel, offset, was_mapped: false });
            }
            _ if is_dragged => self.post_error(Error::OngoingDrag, "the drag has not ended"),
            _ => content.cargo = None,
        }
    }
}
