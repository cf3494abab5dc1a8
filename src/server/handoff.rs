//! What the protocols need of the parts above them. The loop takes each from a queue before the client's
//! next request is dispatched, so to a client it is as if it had been done on the spot.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::PathBuf;
use std::rc::Rc;

use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::Server;
use super::launch::Splash;
use super::seat::{Drag, Keymap, ModifierMasks, Position};
use crate::compose::Panels;
use crate::wm::{DisplayId, Grip, Point, WindowId};

/// Whether a request may queue a handoff that later requests must not overtake.
pub(super) fn is_handed_off(interface: &str, request: &str) -> bool {
    matches!(
        (interface, request),
        ("zwp_virtual_keyboard_v1" | "zwlr_gamma_control_manager_v1" | "zwlr_gamma_control_v1", _)
            | ("zwlr_virtual_pointer_v1", "frame" | "destroy")
            | ("xdg_toplevel", "move" | "resize")
            | ("wl_data_device", "start_drag")
            | ("zwp_linux_buffer_params_v1", "create" | "create_immed")
            | ("zwlr_output_configuration_v1", "apply" | "test")
            | ("lamina_shell_v1", "launch" | "capture_task")
            | ("lamina_virtual_display_v1", "capture")
    )
}

type PanelJob = Box<dyn FnOnce(&mut Server, &mut dyn Panels)>;

pub enum Handoff {
    Input(InputRequest),
    /// Start a program on the focused display.
    Launch {
        command: Vec<OsString>,
        directory: Option<PathBuf>,
        splash: Splash,
    },
    /// The rest of a request, which needs the back end lent to it.
    WithPanels(PanelJob),
}

pub enum InputRequest {
    /// From the virtual keyboard or pointer with this id.
    Virtual(ObjectId, VirtualEvent),
    /// Let the press with this serial, on the client of `surface`, move or resize a window.
    WindowDrag {
        surface: WlSurface,
        serial: u32,
        window: WindowId,
        grip: Grip,
    },
    /// Let the press with this serial drag and drop.
    Drag {
        drag: Drag,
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

#[derive(Default)]
pub struct Handoffs(VecDeque<Handoff>);

impl Handoffs {
    pub fn take_oldest(&mut self) -> Option<Handoff> {
        self.0.pop_front()
    }

    pub(super) fn push(&mut self, handoff: Handoff) {
        self.0.push_back(handoff);
    }

    pub(super) fn for_input(&mut self, request: InputRequest) {
        self.push(Handoff::Input(request));
    }

    pub(super) fn for_virtual_device(&mut self, device: &impl Resource, event: VirtualEvent) {
        self.for_input(InputRequest::Virtual(device.id(), event));
    }

    pub(super) fn with_panels(&mut self, job: impl FnOnce(&mut Server, &mut dyn Panels) + 'static) {
        self.push(Handoff::WithPanels(Box::new(job)));
    }
}
