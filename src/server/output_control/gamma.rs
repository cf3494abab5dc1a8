//! wlr-gamma-control: one client at a time sets an output's colour ramps.

use std::fs::File;
use std::os::fd::OwnedFd;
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
use crate::compose::Panels;
use crate::server::Server;
use crate::server::object::{Data, Init, Object};
use crate::server::outputs::Connectors;

/// A control that has not failed.
struct Gamma {
    resource: ZwlrGammaControlV1,
    output: Output,
    size: usize,
}

#[derive(Default)]
pub struct Gammas(Vec<Gamma>);

impl Gammas {
    /// Ends the controls whose output or permission has gone.
    pub fn refresh(&mut self, connectors: &Connectors, panels: &mut dyn Panels) {
        let is_void = |gamma: &&Gamma| {
            connectors.display_of(&gamma.output).is_none()
                || gamma.resource.client().is_none_or(|client| !may_manage(&client))
        };
        for resource in self.0.iter().filter(is_void).map(|gamma| gamma.resource.clone()).collect::<Vec<_>>() {
            resource.failed();
            self.end(panels, &resource);
        }
    }

    fn start(&mut self, panels: &mut dyn Panels, resource: ZwlrGammaControlV1, output: Option<Output>) {
        let output = output.filter(|output| self.0.iter().all(|gamma| gamma.output != *output));
        match output.and_then(|output| Some((panels.gamma_size(&output)?, output))) {
            Some((size, output)) => {
                resource.gamma_size(size as u32);
                self.0.push(Gamma { resource, output, size });
            }
            None => resource.failed(),
        }
    }

    fn set(&mut self, panels: &mut dyn Panels, resource: &ZwlrGammaControlV1, file: OwnedFd) {
        let Some(gamma) = self.0.iter().find(|gamma| gamma.resource == *resource) else { return };
        let mut ramps = vec![0u16; gamma.size * 3];
        // A read at an offset fails on a pipe or a socket, where a plain one could block.
        if File::from(file).read_exact_at(bytemuck::cast_slice_mut(&mut ramps), 0).is_err() {
            return resource.post_error(Error::InvalidGamma, "the file must hold three ramps of the advertised size");
        }
        if let Err(error) = panels.set_gamma(&gamma.output, Some(&ramps)) {
            warn!("cannot set the gamma of {}: {error:#}", gamma.output.name());
            resource.failed();
            self.end(panels, resource);
        }
    }

    fn end(&mut self, panels: &mut dyn Panels, resource: &ZwlrGammaControlV1) {
        for gamma in self.0.extract_if(.., |gamma| gamma.resource == *resource) {
            if let Err(error) = panels.set_gamma(&gamma.output, None) {
                debug!("cannot restore the gamma of {}: {error:#}", gamma.output.name());
            }
        }
    }
}

impl Object for ZwlrGammaControlManagerV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Self::Request, init: &mut Init<'_>) {
        let zwlr_gamma_control_manager_v1::Request::GetGammaControl { id, output } = request else { return };
        let resource = init.init(id, Data(()));
        let display = server.outputs.display_of(&output).filter(|_| may_manage(client));
        let output = display.and_then(|display| server.connectors.output_of(display)).cloned();
        server.handoffs.with_panels(move |server, panels| server.output_control.gammas.start(panels, resource, output));
    }
}

impl Object for ZwlrGammaControlV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        let Request::SetGamma { fd } = request else { return };
        let resource = self.clone();
        server.handoffs.with_panels(move |server, panels| {
            server.output_control.gammas.refresh(&server.connectors, panels);
            server.output_control.gammas.set(panels, &resource, fd);
        });
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let resource = self.clone();
        server.handoffs.with_panels(move |server, panels| server.output_control.gammas.end(panels, &resource));
    }
}
