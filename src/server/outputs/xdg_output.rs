//! xdg-output. smithay's panics on an output that is gone, and rounds sizes otherwise than the model.

use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_manager_v1::{
    Request, ZxdgOutputManagerV1,
};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::{self, ZxdgOutputV1};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::Advertised;
use crate::server::object::{Data, Init, Object, offer};
use crate::server::peer::x11_scale_of;
use crate::server::{Server, X11Space};
use crate::wm::{Permissions, Rect, WindowManager};

/// From this version on, wl_output.done closes a batch.
const DONE_BY_OUTPUT: u32 = 3;

pub(super) fn create_global(display: &DisplayHandle) {
    offer::<ZxdgOutputManagerV1>(display, 3, Permissions::empty());
}

fn send_frame(xdg_output: &ZxdgOutputV1, wm: &WindowManager, frame: Rect) {
    let frame = x11_scale_of(xdg_output).map_or(frame, |scale| X11Space::of(wm, scale).rect_to_x(frame));
    xdg_output.logical_position(frame.x, frame.y);
    xdg_output.logical_size(frame.width, frame.height);
    if xdg_output.version() < DONE_BY_OUTPUT {
        xdg_output.done();
    }
}

impl Advertised {
    /// Says whether the frame is new, in which case wl_output.done must follow.
    pub(super) fn set_frame(&mut self, wm: &WindowManager, frame: Rect) -> bool {
        let is_new = std::mem::replace(&mut self.frame, frame) != frame;
        let in_x = X11Space::of(wm, 1.0).rect_to_x(frame);
        let is_new_to_x = std::mem::replace(&mut self.frame_in_x, in_x) != in_x;
        let hears = |xdg_output: &&ZxdgOutputV1| is_new || (is_new_to_x && x11_scale_of(*xdg_output).is_some());
        self.xdg_outputs.iter().filter(hears).map(|xdg_output| send_frame(xdg_output, wm, frame)).count() > 0 || is_new
    }
}

impl Object for ZxdgOutputManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        let Request::GetXdgOutput { id, output } = request else { return };
        let xdg_output = init.init(id, Data(()));
        let display = server.outputs.display_of(&output);
        let Some(entry) = server.outputs.advertised.iter_mut().find(|entry| Some(entry.display) == display) else {
            return;
        };
        if xdg_output.version() >= zxdg_output_v1::EVT_NAME_SINCE {
            xdg_output.name(entry.output.name());
            xdg_output.description(entry.output.description());
        }
        send_frame(&xdg_output, &server.wm, entry.frame);
        if output.version() >= 2 {
            output.done();
        }
        entry.xdg_outputs.push(xdg_output);
    }
}

impl Object for ZxdgOutputV1 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.outputs.advertised.iter_mut().for_each(|entry| entry.xdg_outputs.retain(|other| other != self));
    }
}
