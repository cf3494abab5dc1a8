//! What the protocols need of the parts above them. The loop takes each from a queue before the client's
//! next request is dispatched, so to a client it is as if it had been done on the spot.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::PathBuf;

use super::Server;
use super::launch::Splash;
use crate::compose::Panels;
use crate::system::PeerProcess;
use crate::wm::{DisplayId, SessionId};

/// Whether a request may queue a handoff, or a request for input, that later requests must not overtake.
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
    /// A client has come in by a socket, and may be part of a service.
    Connected(SessionId),
    /// A client has been disconnected by force, and its process is to go too.
    Dismissed { session: SessionId, process: Option<PeerProcess>, is_hung: bool },
    /// Start a program.
    Launch { command: Vec<OsString>, directory: Option<PathBuf>, splash: Splash, display: DisplayId },
    /// The rest of a request, which needs the back end lent to it.
    WithPanels(PanelJob),
}

#[derive(Default)]
pub struct Handoffs(VecDeque<Handoff>);

impl Handoffs {
    pub fn take_oldest(&mut self) -> Option<Handoff> {
        self.0.pop_front()
    }

    pub fn push(&mut self, handoff: Handoff) {
        self.0.push_back(handoff);
    }

    pub(super) fn with_panels(&mut self, job: impl FnOnce(&mut Server, &mut dyn Panels) + 'static) {
        self.push(Handoff::WithPanels(Box::new(job)));
    }
}
