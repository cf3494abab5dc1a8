//! wlr-output-management: a client's new set-up for all outputs, applied wholly or not at all.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use smithay::output::{Mode, Output, WeakOutput};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_configuration_head_v1::{
    Error as HeadError, Request as HeadRequest, ZwlrOutputConfigurationHeadV1,
};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_configuration_v1::{
    Error, Request, ZwlrOutputConfigurationV1,
};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_head_v1::{
    AdaptiveSyncState, ZwlrOutputHeadV1,
};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_manager_v1::{
    self, ZwlrOutputManagerV1,
};
use smithay::reexports::wayland_server::backend::{ClientId, ObjectId};
use smithay::reexports::wayland_server::protocol::wl_output::Transform;
use smithay::reexports::wayland_server::{Client, Resource, WEnum};
use tracing::warn;

use super::heads::{Head, ModeData};
use super::may_manage;
use crate::compose::Panels;
use crate::config;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, destroy};
use crate::server::outputs::{Setup, Switchboard, choose_mode, to_transform};
use crate::wm::{Point, Rotation, Size};

/// What a client has asked of one head.
#[derive(Default)]
struct Wish {
    output: WeakOutput,
    enabled: bool,
    mode: Option<Mode>,
    position: Option<Point>,
    transform: Option<Transform>,
    scale: Option<f64>,
    adaptive_sync: Option<AdaptiveSyncState>,
}

type SharedWish = Arc<Mutex<Wish>>;

struct Configuration {
    serial: u32,
    /// None once it has been applied or tested.
    wishes: Mutex<Option<Vec<SharedWish>>>,
    /// They have no request that destroys them, and end with it.
    heads: Mutex<Vec<ObjectId>>,
}

impl Configuration {
    fn new(serial: u32) -> Self {
        Self { serial, wishes: Mutex::new(Some(Vec::new())), heads: Mutex::default() }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Wish {
    fn new(head: &ZwlrOutputHeadV1, enabled: bool) -> SharedWish {
        let output = data_of::<WeakOutput>(head).cloned().unwrap_or_default();
        Arc::new(Mutex::new(Self { output, enabled, ..Self::default() }))
    }

    fn to_setup(&self) -> Result<(Output, Setup)> {
        let Self { enabled, mode, position, scale, .. } = *self;
        ensure!(self.adaptive_sync != Some(AdaptiveSyncState::Enabled), "adaptive sync is not supported");
        ensure!(scale.is_none_or(|scale| (0.25..=8.0).contains(&scale)), "the scale must be from 0.25 to 8");
        let mut ways = Rotation::ALL.iter().flat_map(|&rotation| [(rotation, false), (rotation, true)]);
        let (rotation, flip) =
            ways.find(|&(rotation, flip)| self.transform == Some(to_transform(rotation, flip).into())).unzip();
        let output = self.output.upgrade().context("a display has been unplugged")?;
        Ok((output, Setup { enabled, mode, scale, rotation, flip, position }))
    }

    fn take_request(&mut self, request: HeadRequest) -> Result<(), (HeadError, &'static str)> {
        let was_set = match request {
            HeadRequest::SetMode { mode } => {
                let data = data_of::<ModeData>(&mode).filter(|data| data.output == self.output);
                self.mode.replace(data.ok_or((HeadError::InvalidMode, "that mode is another head's"))?.mode).is_some()
            }
            HeadRequest::SetCustomMode { width: width @ 1.., height: height @ 1.., refresh: refresh @ 0.. } => {
                let refresh = (refresh > 0).then(|| f64::from(refresh) / 1000.0);
                let wanted = config::Mode { size: Size::new(width, height), refresh };
                let Some(output) = self.output.upgrade() else { return Ok(()) };
                self.mode.replace(choose_mode(&output, wanted)).is_some()
            }
            HeadRequest::SetCustomMode { .. } => return Err((HeadError::InvalidCustomMode, "a mode must be positive")),
            HeadRequest::SetPosition { x, y } => self.position.replace(Point::new(x, y)).is_some(),
            HeadRequest::SetTransform { transform: WEnum::Value(value) } => self.transform.replace(value).is_some(),
            HeadRequest::SetTransform { .. } => return Err((HeadError::InvalidTransform, "no such transform")),
            HeadRequest::SetScale { scale } if scale > 0.0 => self.scale.replace(scale).is_some(),
            HeadRequest::SetScale { .. } => return Err((HeadError::InvalidScale, "a scale must be positive")),
            HeadRequest::SetAdaptiveSync { state: WEnum::Value(value) } => self.adaptive_sync.replace(value).is_some(),
            HeadRequest::SetAdaptiveSync { .. } => return Err((HeadError::InvalidAdaptiveSyncState, "no such state")),
            _ => false,
        };
        if was_set { Err((HeadError::AlreadySet, "that property is already set")) } else { Ok(()) }
    }
}

fn conclude(
    server: &mut Server,
    panels: &mut dyn Panels,
    client: &Client,
    resource: &ZwlrOutputConfigurationV1,
    serial: u32,
    wishes: &[SharedWish],
    apply: bool,
) {
    server.output_control.refresh(&server.wm, &server.connectors, &server.outputs);
    let heads = &server.output_control.heads;
    if serial != heads.serial {
        return resource.cancelled();
    }
    if let Some(head) = heads.current.iter().find(|head| wishes.iter().all(|wish| lock(wish).output != head.output)) {
        return resource.post_error(Error::UnconfiguredHead, format!("{} is left out", head.output.name()));
    }
    let mut carry_out = || {
        ensure!(may_manage(client), "the client no longer holds manage-displays");
        let setups = wishes.iter().map(|wish| lock(wish).to_setup()).collect::<Result<Vec<_>>>()?;
        let before = server.output_control.heads.current.clone();
        if apply {
            server.change_outputs(panels, |outputs| apply_setups(outputs, &before, setups))
        } else {
            test_setups(panels, &setups)
        }
    };
    match carry_out() {
        Ok(()) => resource.succeeded(),
        Err(error) => {
            warn!("refusing a client's display set-up: {error:#}");
            resource.failed();
        }
    }
}

fn test_setups(panels: &mut dyn Panels, setups: &[(Output, Setup)]) -> Result<()> {
    for (output, setup) in setups {
        if let Some(mode) = setup.mode.filter(|mode| !output.modes().contains(mode)) {
            ensure!(panels.takes_any_mode(), "{} has no such mode", output.name());
            panels.set_mode(output, mode)?;
        }
    }
    Ok(())
}

fn apply_setups(outputs: &mut Switchboard<'_>, before: &[Head], mut setups: Vec<(Output, Setup)>) -> Result<()> {
    // Only enabling can fail. Disabling comes last, as it moves windows and ends bars, which cannot be undone.
    setups.sort_by_key(|(_, setup)| !setup.enabled);
    for (done, (output, setup)) in setups.iter().enumerate() {
        if let Err(error) = outputs.set_up(output, *setup) {
            for head in before.iter().filter(|head| setups[..done].iter().any(|(output, _)| *output == head.output)) {
                outputs.set_up(&head.output, head.setup)?;
            }
            return Err(error);
        }
    }
    Ok(())
}

impl Object for ZwlrOutputManagerV1 {
    fn bound(&self, server: &mut Server, _: &Client) {
        server.output_control.refresh(&server.wm, &server.connectors, &server.outputs);
        server.output_control.heads.add_manager(self.clone());
    }

    fn request(&self, server: &mut Server, _: &Client, request: zwlr_output_manager_v1::Request, init: &mut Init<'_>) {
        match request {
            zwlr_output_manager_v1::Request::CreateConfiguration { id, serial } => {
                init.init(id, Data(Configuration::new(serial)));
            }
            zwlr_output_manager_v1::Request::Stop => {
                server.output_control.heads.remove_manager(self);
                self.finished();
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.output_control.heads.remove_manager(self);
    }
}

impl Object for ZwlrOutputConfigurationV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, init: &mut Init<'_>) {
        let Some(configuration) = data_of::<Configuration>(self) else { return };
        let apply = matches!(request, Request::Apply);
        let added = match request {
            Request::EnableHead { id, head } => {
                let wish = Wish::new(&head, true);
                lock(&configuration.heads).push(init.init(id, Data(wish.clone())).id());
                Some(wish)
            }
            Request::DisableHead { head } => Some(Wish::new(&head, false)),
            Request::Apply | Request::Test => None,
            _ => return,
        };
        let Some(mut wishes) = lock(&configuration.wishes).take() else {
            return self.post_error(Error::AlreadyUsed, "the configuration has been applied or tested");
        };
        let Some(added) = added else {
            let (client, resource, serial) = (client.clone(), self.clone(), configuration.serial);
            return server.handoffs.with_panels(move |server, panels| {
                conclude(server, panels, &client, &resource, serial, &wishes, apply)
            });
        };
        if wishes.iter().any(|wish| lock(wish).output == lock(&added).output) {
            return self.post_error(Error::AlreadyConfiguredHead, "that head is already configured");
        }
        wishes.push(added);
        *lock(&configuration.wishes) = Some(wishes);
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let Some(configuration) = data_of::<Configuration>(self) else { return };
        lock(&configuration.heads).drain(..).for_each(|head| destroy(&server.display, &head));
    }
}

impl Object for ZwlrOutputConfigurationHeadV1 {
    fn request(&self, _: &mut Server, _: &Client, request: HeadRequest, _: &mut Init<'_>) {
        if let Some(Err((error, message))) = data_of::<SharedWish>(self).map(|wish| lock(wish).take_request(request)) {
            self.post_error(error, message);
        }
    }
}
