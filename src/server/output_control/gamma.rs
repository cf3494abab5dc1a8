//! wlr-gamma-control: one client at a time sets an output's colour ramps.

use std::fs::File;
use std::os::unix::fs::FileExt;

use smithay::output::Output;
use smithay::reexports::wayland_protocols_wlr::gamma_control::v1::server::zwlr_gamma_control_manager_v1::{
    self, ZwlrGammaControlManagerV1,
};
use smithay::reexports::wayland_protocols_wlr::gamma_control::v1::server::zwlr_gamma_control_v1::{
    Error, Request, ZwlrGammaControlV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, Resource};
use tracing::{debug, warn};

use super::may_manage;
use crate::server::State;
use crate::server::object::{Data, Init, Object};

/// A control that has not failed.
pub(super) struct Gamma {
    resource: ZwlrGammaControlV1,
    output: Output,
    size: usize,
}

impl State {
    /// Ends the controls whose output or permission has gone.
    pub(super) fn refresh_gammas(&mut self) {
        let is_void = |gamma: &&Gamma| {
            let is_enabled =
                self.outputs.connected().any(|(output, display)| *output == gamma.output && display.is_some());
            !is_enabled || gamma.resource.client().is_none_or(|client| !may_manage(&client))
        };
        let void: Vec<_> =
            self.output_control.gammas.iter().filter(is_void).map(|gamma| gamma.resource.clone()).collect();
        for resource in void {
            resource.failed();
            self.end_gamma(&resource);
        }
    }

    fn end_gamma(&mut self, resource: &ZwlrGammaControlV1) {
        for gamma in self.output_control.gammas.extract_if(.., |gamma| gamma.resource == *resource) {
            if let Err(error) = self.backend.set_gamma(&gamma.output, None) {
                debug!("cannot restore the gamma of {}: {error:#}", gamma.output.name());
            }
        }
    }
}

impl Object for ZwlrGammaControlManagerV1 {
    fn request(
        &self,
        state: &mut State,
        client: &Client,
        request: zwlr_gamma_control_manager_v1::Request,
        init: &mut Init<'_>,
    ) {
        let zwlr_gamma_control_manager_v1::Request::GetGammaControl { id, output } = request else { return };
        let resource = init.init(id, Data(()));
        let gammas = &mut state.output_control.gammas;
        let is_free = |output: &Output| may_manage(client) && gammas.iter().all(|gamma| gamma.output != *output);
        let output = Output::from_resource(&output).filter(is_free);
        match output.and_then(|output| Some((state.backend.gamma_size(&output)?, output))) {
            Some((size, output)) => {
                resource.gamma_size(size as u32);
                gammas.push(Gamma { resource, output, size });
            }
            None => resource.failed(),
        }
    }
}

impl Object for ZwlrGammaControlV1 {
    fn request(&self, state: &mut State, _: &Client, request: Request, _: &mut Init<'_>) {
        let Request::SetGamma { fd } = request else { return };
        state.refresh_gammas();
        let Some(gamma) = state.output_control.gammas.iter().find(|gamma| gamma.resource == *self) else { return };
        let mut ramps = vec![0u16; gamma.size * 3];
        // A read at an offset fails on a pipe or a socket, where a plain one could block.
        if File::from(fd).read_exact_at(bytemuck::cast_slice_mut(&mut ramps), 0).is_err() {
            return self.post_error(Error::InvalidGamma, "the file must hold three ramps of the advertised size");
        }
        if let Err(error) = state.backend.set_gamma(&gamma.output, Some(&ramps)) {
            warn!("cannot set the gamma of {}: {error:#}", gamma.output.name());
            self.failed();
            state.end_gamma(self);
        }
    }

    fn destroyed(&self, state: &mut State, _: ClientId) {
        state.end_gamma(self);
    }
}
