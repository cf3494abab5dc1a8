//! The protocols that let a client with `manage-displays` set up outputs: wlr-randr, kanshi, wlopm, wlsunset.

mod configuration;
mod gamma;
mod heads;
mod power;

use smithay::reexports::wayland_protocols_wlr::gamma_control::v1::server::zwlr_gamma_control_manager_v1::ZwlrGammaControlManagerV1;
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_manager_v1::ZwlrOutputManagerV1;
use smithay::reexports::wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_manager_v1::ZwlrOutputPowerManagerV1;
use smithay::reexports::wayland_server::{Client, DisplayHandle};

use super::object::offer;
use super::outputs::{Connectors, Outputs};
use super::peer::holds;
use crate::wm::{Permissions, WindowManager};

#[derive(Default)]
pub struct OutputControl {
    heads: heads::Heads,
    powers: Vec<power::Power>,
    pub gammas: gamma::Gammas,
    /// The revision of the outputs that clients have been told of.
    revision: Option<u64>,
}

impl OutputControl {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<ZwlrOutputManagerV1>(display, 4, Permissions::MANAGE_DISPLAYS);
        offer::<ZwlrOutputPowerManagerV1>(display, 1, Permissions::MANAGE_DISPLAYS);
        offer::<ZwlrGammaControlManagerV1>(display, 1, Permissions::MANAGE_DISPLAYS);
        Self::default()
    }

    /// Tells clients what has changed about the outputs. Cheap if nothing has.
    pub fn refresh(&mut self, wm: &WindowManager, connectors: &Connectors, outputs: &Outputs) {
        if self.revision.replace(outputs.revision()) != Some(outputs.revision()) {
            self.heads.refresh(wm, connectors);
            self.powers.retain_mut(|power| power.update(wm));
        }
    }
}

fn may_manage(client: &Client) -> bool {
    holds(client, Permissions::MANAGE_DISPLAYS)
}
