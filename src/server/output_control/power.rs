//! wlr-output-power-management: turning one display off and on.

use smithay::reexports::wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_manager_v1::{
    self, ZwlrOutputPowerManagerV1,
};
use smithay::reexports::wayland_protocols_wlr::output_power_management::v1::server::zwlr_output_power_v1::{
    Error, Mode, Request, ZwlrOutputPowerV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, Resource, WEnum};

use super::may_manage;
use crate::server::Server;
use crate::server::object::{Data, Init, Object};
use crate::wm::{DisplayId, WindowManager};

/// A control that has not failed.
pub(super) struct Power {
    resource: ZwlrOutputPowerV1,
    display: DisplayId,
    told: Option<bool>,
}

impl Power {
    /// Tells the client of a change, and says whether the control is still good.
    pub fn update(&mut self, wm: &WindowManager) -> bool {
        let Some(display) = wm.display(self.display).filter(|display| display.is_physical()) else {
            self.resource.failed();
            return false;
        };
        if self.told.replace(display.on) != Some(display.on) {
            self.resource.mode(if display.on { Mode::On } else { Mode::Off });
        }
        true
    }
}

impl Object for ZwlrOutputPowerManagerV1 {
    fn request(
        &self,
        server: &mut Server,
        client: &Client,
        request: zwlr_output_power_manager_v1::Request,
        init: &mut Init<'_>,
    ) {
        let zwlr_output_power_manager_v1::Request::GetOutputPower { id, output } = request else { return };
        let resource = init.init(id, Data(()));
        let Some(display) = server.outputs.display_of(&output).filter(|_| may_manage(client)) else {
            return resource.failed();
        };
        let mut power = Power { resource, display, told: None };
        if power.update(&server.wm) {
            server.output_control.powers.push(power);
        }
    }
}

impl Object for ZwlrOutputPowerV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, _: &mut Init<'_>) {
        let Request::SetMode { mode } = request else { return };
        let WEnum::Value(mode) = mode else { return self.post_error(Error::InvalidMode, "no such power mode") };
        let powers = &mut server.output_control.powers;
        let Some(index) = powers.iter().position(|power| power.resource == *self) else { return };
        if !may_manage(client) {
            return powers.remove(index).resource.failed();
        }
        server.wm.set_display_power(powers[index].display, mode == Mode::On);
        if mode == Mode::On {
            // Otherwise it would stay dark if the idle time-out had turned it off.
            server.wm.user_activity_on(powers[index].display);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.output_control.powers.retain(|power| power.resource != *self);
    }
}
