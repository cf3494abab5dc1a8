//! wlr-output-management: telling clients which outputs there are and how they are set up.

use std::collections::VecDeque;

use smithay::output::{Mode, Output, WeakOutput};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_head_v1::{
    self, AdaptiveSyncState, ZwlrOutputHeadV1,
};
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_manager_v1::ZwlrOutputManagerV1;
use smithay::reexports::wayland_protocols_wlr::output_management::v1::server::zwlr_output_mode_v1::ZwlrOutputModeV1;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::{DisplayHandle, Resource};

use super::may_manage;
use crate::compose::SerialNumber;
use crate::server::object::{Object, create, destroy};
use crate::server::outputs::{Connectors, Setup, to_transform};
use crate::wm::WindowManager;

/// How many heads and modes stay after they have finished, for a client that is too old to release them.
const FINISHED_KEPT: usize = 1024;

/// An output at one moment.
#[derive(Clone, PartialEq)]
pub(super) struct Head {
    pub output: Output,
    modes: Vec<Mode>,
    preferred: Option<Mode>,
    /// Complete if it has ever been enabled.
    pub setup: Setup,
}

/// What a mode object stands for.
pub(super) struct ModeData {
    pub output: WeakOutput,
    pub mode: Mode,
}

/// A head as one client knows it.
struct Announced {
    resource: ZwlrOutputHeadV1,
    head: Head,
    modes: Vec<(Mode, ZwlrOutputModeV1)>,
}

struct Manager {
    resource: ZwlrOutputManagerV1,
    heads: Vec<Announced>,
    finished: Finished,
}

/// We destroy these ourselves, but late: an id that is used again before the client has let go of it is fatal to it.
#[derive(Default)]
struct Finished(VecDeque<ObjectId>);

impl Finished {
    fn add(&mut self, object: &impl Resource) {
        self.0.extend((object.version() < zwlr_output_head_v1::REQ_RELEASE_SINCE).then(|| object.id()));
        if self.0.len() > FINISHED_KEPT
            && let Some((oldest, handle)) = self.0.pop_front().zip(object.handle().upgrade())
        {
            destroy(&DisplayHandle::from(handle), &oldest);
        }
    }

    fn add_mode(&mut self, mode: &ZwlrOutputModeV1) {
        mode.finished();
        self.add(mode);
    }
}

#[derive(Default)]
pub(super) struct Heads {
    pub current: Vec<Head>,
    /// Changes with `current`, so that a configuration made for another state can be cancelled.
    pub serial: u32,
    managers: Vec<Manager>,
}

impl Heads {
    /// Tells a new manager of every head, and from then on of what changes.
    pub fn add_manager(&mut self, resource: ZwlrOutputManagerV1) {
        let mut manager = Manager { resource, heads: Vec::new(), finished: Finished::default() };
        manager.update(&self.current, self.serial);
        self.managers.push(manager);
    }

    pub fn remove_manager(&mut self, resource: &ZwlrOutputManagerV1) {
        self.managers.retain(|known| known.resource != *resource);
    }

    pub fn refresh(&mut self, wm: &WindowManager, connectors: &Connectors) {
        let heads = connectors.iter().map(|(output, display)| {
            let in_use =
                display.and_then(|id| wm.display(id)).map(|it| (&it.spec, &it.traits, it.rotation, it.position));
            let parked = connectors.parked(output).map(|it| (&it.spec, &it.traits, it.rotation, it.position));
            let setup = in_use.or(parked).map_or(Setup::default(), |(spec, traits, rotation, position)| Setup {
                enabled: display.is_some(),
                mode: output.current_mode(),
                scale: Some(spec.scale),
                rotation: Some(rotation),
                flip: Some(traits.flip),
                position: Some(position),
            });
            Head { output: output.clone(), modes: output.modes(), preferred: output.preferred_mode(), setup }
        });
        let heads: Vec<_> = heads.collect();
        let Self { current, serial, managers } = self;
        if *current == heads {
            return;
        }
        (*current, *serial) = (heads, serial.wrapping_add(1));
        managers.retain_mut(|manager| {
            let is_served = manager.update(current, *serial).is_some();
            if !is_served {
                manager.resource.finished();
            }
            is_served
        });
    }
}

impl Manager {
    /// None if the client has gone, or has lost its permission.
    fn update(&mut self, heads: &[Head], serial: u32) -> Option<()> {
        self.resource.client().filter(may_manage)?;
        for gone in self.heads.extract_if(.., |known| heads.iter().all(|head| head.output != known.head.output)) {
            gone.modes.iter().for_each(|(_, mode)| self.finished.add_mode(mode));
            gone.resource.finished();
            self.finished.add(&gone.resource);
        }
        for head in heads {
            match self.heads.iter_mut().find(|known| known.head.output == head.output) {
                Some(known) if known.head == *head || !known.resource.is_alive() => {}
                Some(known) => known.update(head, &mut self.finished)?,
                None => {
                    let mut known = Announced::new(&self.resource, head)?;
                    known.update(head, &mut self.finished)?;
                    self.heads.push(known);
                }
            }
        }
        self.resource.done(serial);
        Some(())
    }
}

impl Announced {
    /// Sends what never changes.
    fn new(manager: &ZwlrOutputManagerV1, head: &Head) -> Option<Self> {
        let output = &head.output;
        let resource: ZwlrOutputHeadV1 = create(manager, output.downgrade())?;
        manager.head(&resource);
        resource.name(output.name());
        resource.description(output.description());
        let physical = output.physical_properties();
        if physical.size.w > 0 && physical.size.h > 0 {
            resource.physical_size(physical.size.w, physical.size.h);
        }
        if resource.version() >= zwlr_output_head_v1::EVT_MAKE_SINCE {
            resource.make(physical.make);
            resource.model(physical.model);
            if let Some(SerialNumber(serial)) = output.user_data().get() {
                resource.serial_number(serial.clone());
            }
        }
        if resource.version() >= zwlr_output_head_v1::EVT_ADAPTIVE_SYNC_SINCE {
            resource.adaptive_sync(AdaptiveSyncState::Disabled);
        }
        Some(Self { resource, head: head.clone(), modes: Vec::new() })
    }

    fn update(&mut self, head: &Head, finished: &mut Finished) -> Option<()> {
        // No event takes `preferred` back, so such a mode is withdrawn and announced anew.
        let was_preferred = self.head.preferred;
        let is_outdated =
            |mode: Mode| !head.modes.contains(&mode) || (Some(mode) == was_preferred) != (Some(mode) == head.preferred);
        self.modes
            .extract_if(.., |(mode, _)| is_outdated(*mode))
            .for_each(|(_, resource)| finished.add_mode(&resource));
        for &mode in &head.modes {
            if self.modes.iter().any(|(known, _)| *known == mode) {
                continue;
            }
            let data = ModeData { output: head.output.downgrade(), mode };
            let resource: ZwlrOutputModeV1 = create(&self.resource, data)?;
            self.resource.mode(&resource);
            resource.size(mode.size.w, mode.size.h);
            resource.refresh(mode.refresh);
            if Some(mode) == head.preferred {
                resource.preferred();
            }
            self.modes.push((mode, resource));
        }

        self.resource.enabled(head.setup.enabled.into());
        // Also for a disabled head: wlr-randr sends back all that it knows, and would enable it at 0, 0 and unturned.
        if let Setup { mode, scale: Some(scale), rotation: Some(rotation), position: Some(position), .. } = head.setup {
            let current = self.modes.iter().find(|(known, resource)| Some(*known) == mode && resource.is_alive());
            current.into_iter().for_each(|(_, resource)| self.resource.current_mode(resource));
            self.resource.position(position.x, position.y);
            self.resource.transform(to_transform(rotation, head.setup.flip == Some(true)).into());
            self.resource.scale(scale);
        }
        self.head = head.clone();
        Some(())
    }
}

impl Object for ZwlrOutputHeadV1 {}

impl Object for ZwlrOutputModeV1 {}
