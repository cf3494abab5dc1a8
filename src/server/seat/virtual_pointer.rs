//! wlr virtual-pointer, for remote desktops. Its events go the way of a real mouse's.

use std::sync::Mutex;

use smithay::backend::input::{Axis, AxisSource};
use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_protocols_wlr::virtual_pointer::v1::server::{
    zwlr_virtual_pointer_manager_v1::{self as manager, ZwlrVirtualPointerManagerV1},
    zwlr_virtual_pointer_v1::{Error, Request, ZwlrVirtualPointerV1},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_pointer;
use smithay::reexports::wayland_server::protocol::wl_seat::Capability;
use smithay::reexports::wayland_server::{Client, Resource, WEnum};

use super::WHEEL_CLICK;
use super::requests::{InputRequests, VirtualEvent};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of};
use crate::server::peer::holds;
use crate::system::now;
use crate::wm::{DisplayId, Permissions};

/// A frame with more motions and buttons than this is delivered in parts.
const MAX_WAITING_STEPS: usize = 64;

struct VirtualPointer {
    /// What absolute positions are fractions of; without one, all displays together.
    display: Option<DisplayId>,
    /// Motion and buttons that wait for `frame`.
    steps: Mutex<Vec<Request>>,
    /// Scrolling that waits for `frame`.
    scroll: Mutex<Option<AxisFrame>>,
}

impl VirtualPointer {
    fn deliver_steps(&self, requests: &mut InputRequests, device: &ZwlrVirtualPointerV1) {
        for step in self.steps.lock().map(|mut steps| std::mem::take(&mut *steps)).unwrap_or_default() {
            let event = match step {
                Request::Motion { dx, dy, .. } => VirtualEvent::MoveBy((dx, dy).into()),
                Request::MotionAbsolute { x, y, x_extent, y_extent, .. } if x_extent > 0 && y_extent > 0 => {
                    let fractions = (f64::from(x) / f64::from(x_extent), f64::from(y) / f64::from(y_extent));
                    VirtualEvent::MoveTo { display: self.display, fractions }
                }
                Request::Button { button, state, .. } => {
                    VirtualEvent::Button { button, pressed: state == WEnum::Value(wl_pointer::ButtonState::Pressed) }
                }
                _ => continue,
            };
            requests.push_virtual(device, event);
        }
    }

    fn change_scroll(&self, change: impl FnOnce(AxisFrame) -> AxisFrame) {
        if let Ok(mut scroll) = self.scroll.lock() {
            *scroll = Some(change(scroll.unwrap_or_else(|| AxisFrame::new(now()))));
        }
    }
}

fn axis_source(source: WEnum<wl_pointer::AxisSource>) -> Option<AxisSource> {
    match source.into_result().ok()? {
        wl_pointer::AxisSource::Wheel => Some(AxisSource::Wheel),
        wl_pointer::AxisSource::Finger => Some(AxisSource::Finger),
        wl_pointer::AxisSource::Continuous => Some(AxisSource::Continuous),
        wl_pointer::AxisSource::WheelTilt => Some(AxisSource::WheelTilt),
        _ => None,
    }
}

impl Object for ZwlrVirtualPointerManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        let (id, output) = match request {
            manager::Request::CreateVirtualPointer { id, .. } => (id, None),
            manager::Request::CreateVirtualPointerWithOutput { id, output, .. } => (id, output),
            _ => return,
        };
        let display = output.and_then(|output| server.outputs.display_of(&output));
        let pointer =
            init.init(id, Data(VirtualPointer { display, steps: Mutex::default(), scroll: Mutex::default() }));
        server.seat.add_virtual_device(&pointer, Capability::Pointer);
    }
}

impl Object for ZwlrVirtualPointerV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, _: &mut Init<'_>) {
        let Some(pointer) = data_of::<VirtualPointer>(self).filter(|_| holds(client, Permissions::INJECT_INPUT)) else {
            return;
        };
        let scroll = |axis: WEnum<wl_pointer::Axis>, change: &dyn Fn(AxisFrame, Axis) -> AxisFrame| match axis
            .into_result()
            .ok()
            .and_then(|axis| Axis::try_from(axis).ok())
        {
            Some(axis) => pointer.change_scroll(|frame| change(frame, axis)),
            None => self.post_error(Error::InvalidAxis, "unknown axis"),
        };
        match request {
            Request::Motion { .. } | Request::MotionAbsolute { .. } | Request::Button { .. } => {
                let waiting = pointer.steps.lock().map_or(0, |mut steps| {
                    steps.push(request);
                    steps.len()
                });
                if waiting >= MAX_WAITING_STEPS {
                    pointer.deliver_steps(&mut server.seat.requests, self);
                }
            }
            Request::Axis { axis, value, .. } => scroll(axis, &|frame, axis| frame.value(axis, value)),
            Request::AxisStop { axis, .. } => scroll(axis, &AxisFrame::stop),
            Request::AxisDiscrete { axis, value, discrete, .. } => {
                scroll(axis, &|frame, axis| frame.value(axis, value).v120(axis, discrete.saturating_mul(WHEEL_CLICK)));
            }
            Request::AxisSource { axis_source: source } => match axis_source(source) {
                Some(source) => pointer.change_scroll(|frame| frame.source(source)),
                None => self.post_error(Error::InvalidAxisSource, "unknown axis source"),
            },
            Request::Frame => {
                pointer.deliver_steps(&mut server.seat.requests, self);
                if let Some(frame) = pointer.scroll.lock().ok().and_then(|mut scroll| scroll.take()) {
                    server.seat.requests.push_virtual(self, VirtualEvent::Scroll(frame));
                }
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.virtual_devices.remove(&client, |(device, _)| *device == self.id());
        server.seat.requests.push_virtual(self, VirtualEvent::Gone);
    }
}
