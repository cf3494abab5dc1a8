//! What the protocols ask of `input`, which lies above them.

use std::collections::VecDeque;
use std::rc::Rc;

use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::protocol::{wl_seat::Capability, wl_surface::WlSurface};

use super::Position;
use super::keymap::{Keymap, ModifierMasks};
use super::selection::Drag;
use crate::wm::{DisplayId, Grip, Point, WindowId};

pub enum InputRequest {
    /// From the virtual keyboard or pointer with this id.
    Virtual(ObjectId, VirtualEvent),
    /// Let a press on the client of `surface` move or resize a window. X has no serials to say which.
    WindowDrag {
        surface: WlSurface,
        serial: Option<u32>,
        window: WindowId,
        grip: Grip,
    },
    /// Let the press with this serial drag and drop.
    Drag {
        drag: Box<Drag>,
        icon: Option<WlSurface>,
        serial: u32,
    },
    DragIconMoved {
        surface: WlSurface,
        by: Point,
    },
    /// A surface under the pointer or a pen has been destroyed.
    SurfaceGone(WlSurface),
    /// Send the focused app the chord that stands for back.
    BackKey,
    EscapeKey,
}

impl InputRequest {
    /// If it stands for a device's event: the kind that it must borrow. A virtual device is its own.
    pub(super) fn device(&self) -> Option<Capability> {
        match self {
            Self::Virtual(..) => Some(Capability::empty()),
            Self::BackKey | Self::EscapeKey => Some(Capability::Keyboard),
            _ => None,
        }
    }
}

pub enum VirtualEvent {
    Keymap(Rc<Keymap>),
    Key {
        key: u32,
        pressed: bool,
    },
    Modifiers(ModifierMasks),
    MoveBy(Position),
    /// To these fractions across a display, or across all of them together.
    MoveTo {
        display: Option<DisplayId>,
        fractions: (f64, f64),
    },
    Button {
        button: u32,
        pressed: bool,
    },
    Scroll(AxisFrame),
    /// Its client has lost the permission, so what it holds down is let go.
    Barred,
    Gone,
}

/// A request that adds to these must be listed in `handoff::is_handed_off`, unless its order does not matter.
#[derive(Default)]
pub struct InputRequests {
    fresh: VecDeque<InputRequest>,
    /// They wait for clients to bind a kind of device that the seat has just gained.
    pub(super) deferred: VecDeque<InputRequest>,
}

impl InputRequests {
    pub(super) fn take_oldest(&mut self) -> Option<InputRequest> {
        self.fresh.pop_front()
    }

    pub fn push(&mut self, request: InputRequest) {
        self.fresh.push_back(request);
    }

    pub(super) fn push_virtual(&mut self, device: &impl Resource, event: VirtualEvent) {
        self.push(InputRequest::Virtual(device.id(), event));
    }
}
