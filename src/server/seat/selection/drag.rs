//! Drag and drop between a source and the surfaces that it passes over. `input` steers it.

use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, MutexGuard};

use smithay::reexports::wayland_server::protocol::{
    wl_data_device::WlDataDevice,
    wl_data_device_manager::DndAction,
    wl_data_offer::{Error, Request, WlDataOffer},
    wl_data_source::WlDataSource,
    wl_surface::WlSurface,
};
use smithay::reexports::wayland_server::{Resource, WEnum};

use super::{Device, MAX_MIME_TYPE_BYTES, Selections, Source};
use crate::server::object::{create, data_of, same_client};
use crate::server::seat::by_client::takes_descriptor;
use crate::server::seat::{Position, is_backlogged, next_serial};

/// The version that brought actions and `finish`.
const ACTIONS_SINCE: u32 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Hovering,
    Dropped,
    /// Left or finished: the offer does nothing more.
    Over,
}

/// What a source and one offer have agreed so far.
pub(super) struct Negotiation {
    source: WlDataSource,
    source_actions: DndAction,
    accepted: bool,
    action: DndAction,
    told_action: DndAction,
    stage: Stage,
}

type Shared = Arc<Mutex<Negotiation>>;

pub(super) fn negotiation_of(offer: &WlDataOffer) -> Option<MutexGuard<'_, Negotiation>> {
    data_of::<Shared>(offer)?.lock().ok()
}

impl Negotiation {
    pub(super) fn request(&mut self, offer: &WlDataOffer, request: Request) {
        let fits = |mime_type: &String| mime_type.len() <= MAX_MIME_TYPE_BYTES;
        match request {
            _ if self.stage == Stage::Over => {}
            Request::Accept { mime_type, .. } => {
                let mime_type = mime_type.filter(fits);
                self.accepted = mime_type.is_some();
                // A source that has stopped reading is spared what could overflow its buffer.
                if !is_backlogged(&self.source) {
                    self.source.target(mime_type);
                }
            }
            Request::Receive { mime_type, fd } if fits(&mime_type) && takes_descriptor(&self.source) => {
                self.source.send(mime_type, fd.as_fd())
            }
            Request::SetActions { dnd_actions: WEnum::Value(actions), preferred_action } => match preferred_action {
                WEnum::Value(preferred) if preferred.bits().count_ones() <= 1 => self.choose(offer, actions, preferred),
                _ => offer.post_error(Error::InvalidAction, "the preferred action is not one action"),
            },
            Request::SetActions { .. } => offer.post_error(Error::InvalidActionMask, "unknown drag action"),
            Request::Finish if self.stage == Stage::Dropped && self.is_agreed(offer) => self.finish(),
            Request::Finish => offer.post_error(Error::InvalidFinish, "no drop has been accepted"),
            _ => {}
        }
    }

    pub(super) fn offer_destroyed(&mut self, offer: &WlDataOffer) {
        match self.stage {
            Stage::Dropped if offer.version() < ACTIONS_SINCE => self.finish(),
            Stage::Dropped => cancel(&self.source),
            _ => {}
        }
        self.stage = Stage::Over;
    }

    fn choose(&mut self, offer: &WlDataOffer, actions: DndAction, preferred: DndAction) {
        let possible = actions & self.source_actions;
        let by_rank = [preferred, DndAction::Copy, DndAction::Move, DndAction::Ask];
        let action = by_rank.into_iter().find(|action| possible.intersects(*action)).unwrap_or(DndAction::None);
        if std::mem::replace(&mut self.action, action) == action {
            return;
        }
        if !is_backlogged(&self.source) {
            self.tell_action();
        }
        if offer.version() >= ACTIONS_SINCE && self.stage == Stage::Hovering {
            offer.action(action);
        }
    }

    fn tell_action(&mut self) {
        if std::mem::replace(&mut self.told_action, self.action) != self.action
            && self.source.version() >= ACTIONS_SINCE
        {
            self.source.action(self.action);
        }
    }

    fn is_agreed(&self, offer: &WlDataOffer) -> bool {
        self.stage != Stage::Over && (offer.version() < ACTIONS_SINCE || self.accepted && !self.action.is_empty())
    }

    fn finish(&mut self) {
        self.stage = Stage::Over;
        self.tell_action();
        if self.source.version() >= ACTIONS_SINCE {
            self.source.dnd_finished();
        }
    }
}

fn cancel(source: &WlDataSource) {
    if source.version() >= ACTIONS_SINCE {
        source.cancelled();
    }
}

/// The surface under the drag, and each of its client's devices with the offer made to it.
struct Hover {
    surface: WlSurface,
    position: Position,
    devices: Vec<(WlDataDevice, Option<WlDataOffer>)>,
}

pub struct Drag {
    /// Without one, the drag stays within its client.
    source: Option<WlDataSource>,
    pub origin: WlSurface,
    hover: Option<Hover>,
}

impl Drag {
    pub(super) fn new(source: Option<WlDataSource>, origin: WlSurface) -> Self {
        Self { source, origin, hover: None }
    }

    /// Whether there is still something to drop. The origin may go: a tab can leave its window empty.
    pub fn is_alive(&self) -> bool {
        self.source.as_ref().map_or_else(|| self.origin.is_alive(), Resource::is_alive)
    }

    pub fn hover(&mut self, selections: &Selections, target: Option<(&WlSurface, Position)>, time: u32) {
        let target = target.filter(|(surface, _)| self.source.is_some() || same_client(*surface, &self.origin));
        if let Some((hover, (surface, position))) = self.hover.as_mut().zip(target)
            && hover.surface == *surface
        {
            if std::mem::replace(&mut hover.position, position) != position {
                hover.devices.iter().for_each(|(device, _)| device.motion(time, position.x, position.y));
            }
            return;
        }
        self.leave();
        let Some((surface, position)) = target else { return };
        let (serial, mut devices) = (next_serial(), Vec::new());
        for device in selections.devices.beside(surface) {
            if let Device::Data(device) = device {
                let offer = self.offer_to(device, selections);
                device.enter(serial, surface, position.x, position.y, offer.as_ref());
                devices.push((device.clone(), offer));
            }
        }
        self.hover = Some(Hover { surface: surface.clone(), position, devices });
    }

    /// Drops on the surface under the drag if that has agreed to it, and cancels otherwise.
    pub fn release(mut self) {
        let mut dropped = false;
        for (device, offer) in self.hover.iter().flat_map(|hover| &hover.devices) {
            match offer.as_ref().and_then(|offer| Some((offer, negotiation_of(offer)?))) {
                Some((offer, mut negotiation)) if negotiation.is_agreed(offer) => {
                    negotiation.stage = Stage::Dropped;
                    negotiation.tell_action();
                }
                None if self.source.is_none() => {}
                _ => continue,
            }
            device.drop();
            dropped = true;
        }
        if !dropped {
            return self.cancel();
        }
        if let Some(source) = self.source.take().filter(|source| source.version() >= ACTIONS_SINCE) {
            source.dnd_drop_performed();
        }
        self.leave();
    }

    pub fn cancel(mut self) {
        self.leave();
        self.source.iter().for_each(cancel);
    }

    fn offer_to(&self, device: &WlDataDevice, selections: &Selections) -> Option<WlDataOffer> {
        let source = self.source.clone()?;
        let content = selections.contents.get(&Source::Data(source.clone()))?;
        let source_actions = content.drag_actions.unwrap_or(DndAction::Copy);
        let negotiation = Negotiation {
            source,
            source_actions,
            accepted: false,
            action: DndAction::None,
            told_action: DndAction::None,
            stage: Stage::Hovering,
        };
        let offer: WlDataOffer = create::<_, Shared>(device, Arc::new(Mutex::new(negotiation)))?;
        device.data_offer(&offer);
        content.mime_types.iter().for_each(|mime_type| offer.offer(mime_type.clone()));
        if offer.version() >= ACTIONS_SINCE {
            offer.source_actions(source_actions);
        } else {
            negotiation_of(&offer)?.choose(&offer, DndAction::Copy, DndAction::Copy);
        }
        Some(offer)
    }

    fn leave(&mut self) {
        let Some(hover) = self.hover.take() else { return };
        for (device, offer) in &hover.devices {
            device.leave();
            if let Some(mut negotiation) = offer.as_ref().and_then(negotiation_of)
                && negotiation.stage == Stage::Hovering
            {
                negotiation.stage = Stage::Over;
            }
        }
        if let Some(source) = &self.source {
            source.target(None);
            if source.version() >= ACTIONS_SINCE {
                source.action(DndAction::None);
            }
        }
    }
}
