//! Drag and drop between a source and the surfaces that it passes over. `input` steers it.

use std::os::fd::OwnedFd;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smithay::reexports::wayland_server::protocol::{
    wl_data_device::WlDataDevice,
    wl_data_device_manager::DndAction,
    wl_data_offer::{Error, Request, WlDataOffer},
    wl_surface::WlSurface,
};
use smithay::reexports::wayland_server::{Resource, WEnum};

use super::source::{ACTIONS_SINCE, MAX_MIME_TYPE_BYTES, Source, SourceEvent};
use super::{Device, Selections};
use crate::server::object::{create, data_of, same_client};
use crate::server::seat::{Position, next_serial};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DragStage {
    Hovering,
    Dropped,
    /// Left or finished: the offer does nothing more.
    Over,
}

/// What a source and one target have agreed so far.
pub struct Negotiation {
    source: Source,
    pub source_actions: DndAction,
    accepted: bool,
    action: DndAction,
    told_action: DndAction,
    pub stage: DragStage,
    /// The target is too old to say whether it takes the drop, or when it is done with it.
    is_mute: bool,
}

/// A [`Negotiation`], as the drag and its target share it.
#[derive(Clone)]
pub struct DragOffer(Arc<Mutex<Negotiation>>);

impl DragOffer {
    pub fn terms(&self) -> MutexGuard<'_, Negotiation> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn negotiation_of(offer: &WlDataOffer) -> Option<MutexGuard<'_, Negotiation>> {
    data_of::<DragOffer>(offer).map(DragOffer::terms)
}

impl Negotiation {
    pub(super) fn request(&mut self, offer: &WlDataOffer, request: Request) {
        match request {
            _ if self.stage == DragStage::Over => {}
            Request::Accept { mime_type, .. } => self.accept(mime_type),
            Request::Receive { mime_type, fd } => self.receive(mime_type, fd),
            Request::SetActions { dnd_actions: WEnum::Value(actions), preferred_action } => match preferred_action {
                WEnum::Value(preferred) if preferred.bits().count_ones() <= 1 => {
                    if self.choose(actions, preferred) && self.stage == DragStage::Hovering {
                        offer.action(self.action);
                    }
                }
                _ => offer.post_error(Error::InvalidAction, "the preferred action is not one action"),
            },
            Request::SetActions { .. } => offer.post_error(Error::InvalidActionMask, "unknown drag action"),
            Request::Finish if self.stage == DragStage::Dropped && self.is_agreed() => self.end(true),
            Request::Finish => offer.post_error(Error::InvalidFinish, "no drop has been accepted"),
            _ => {}
        }
    }

    pub(super) fn offer_destroyed(&mut self) {
        self.end(self.is_mute);
    }

    pub fn accept(&mut self, mime_type: Option<String>) {
        let mime_type = mime_type.filter(|mime_type| mime_type.len() <= MAX_MIME_TYPE_BYTES);
        self.accepted = mime_type.is_some();
        if !self.source.is_dragger_behind() {
            self.source.tell(SourceEvent::Target(mime_type));
        }
    }

    pub fn receive(&self, mime_type: String, fd: OwnedFd) {
        if self.stage != DragStage::Over {
            self.source.send(mime_type, fd);
        }
    }

    /// Settles on one of the target's actions, and says whether that is another than before.
    pub fn choose(&mut self, actions: DndAction, preferred: DndAction) -> bool {
        let possible = actions & self.source_actions;
        let by_rank = [preferred, DndAction::Copy, DndAction::Move, DndAction::Ask];
        let action = by_rank.into_iter().find(|action| possible.intersects(*action)).unwrap_or(DndAction::None);
        let is_new = std::mem::replace(&mut self.action, action) != action;
        if !self.source.is_dragger_behind() {
            self.tell_action();
        }
        is_new
    }

    /// The target is done, and has taken what was dropped or has not.
    pub fn end(&mut self, is_taken: bool) {
        if std::mem::replace(&mut self.stage, DragStage::Over) != DragStage::Dropped {
            return;
        }
        if is_taken {
            self.tell_action();
        }
        self.source.tell(if is_taken { SourceEvent::Finished } else { SourceEvent::Abandoned });
    }

    fn tell_action(&mut self) {
        if std::mem::replace(&mut self.told_action, self.action) != self.action {
            self.source.tell(SourceEvent::Action(self.action));
        }
    }

    fn is_agreed(&self) -> bool {
        self.stage != DragStage::Over && (self.is_mute || self.accepted && !self.action.is_empty())
    }

    /// False if the target has not agreed to a drop.
    fn take_drop(&mut self) -> bool {
        let is_agreed = self.is_agreed();
        if is_agreed {
            self.stage = DragStage::Dropped;
            self.tell_action();
        }
        is_agreed
    }
}

/// The surface under the drag.
struct Hover {
    surface: WlSurface,
    position: Position,
    /// Each of its client's devices with the offer made to it. An X window has an offer and no device.
    targets: Vec<(Option<WlDataDevice>, Option<DragOffer>)>,
}

impl Hover {
    fn devices(&self) -> impl Iterator<Item = &WlDataDevice> {
        self.targets.iter().filter_map(|(device, _)| device.as_ref())
    }
}

pub struct Drag {
    /// Without one, the drag stays within its client.
    source: Option<Source>,
    pub origin: WlSurface,
    hover: Option<Hover>,
}

impl Drag {
    pub fn new(source: Option<Source>, origin: WlSurface) -> Self {
        Self { source, origin, hover: None }
    }

    pub(super) fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// Whether there is still something to drop. The origin may go: a tab can leave its window empty.
    pub fn is_alive(&self) -> bool {
        self.source.as_ref().map_or_else(|| self.origin.is_alive(), Source::is_dragger_alive)
    }

    pub fn hover(&mut self, selections: &Selections, target: Option<(&WlSurface, Position)>, time: u32) {
        let target = target.filter(|(surface, _)| self.source.is_some() || same_client(*surface, &self.origin));
        if let Some((hover, (surface, position))) = self.hover.as_mut().zip(target)
            && hover.surface == *surface
        {
            if std::mem::replace(&mut hover.position, position) != position {
                hover.devices().for_each(|device| device.motion(time, position.x, position.y));
            }
            return;
        }
        self.leave();
        let Some((surface, position)) = target else { return };
        let (serial, mut targets) = (next_serial(), Vec::new());
        for device in selections.devices.beside(surface) {
            if let Device::Data(device) = device {
                let (object, offer) = self.offer_to(device, selections).unzip();
                device.enter(serial, surface, position.x, position.y, object.as_ref());
                targets.push((Some(device.clone()), offer));
            }
        }
        self.hover = Some(Hover { surface: surface.clone(), position, targets });
    }

    /// The surface under the drag, and where on it that is.
    pub fn aim(&self) -> Option<(&WlSurface, Position)> {
        self.hover.as_ref().map(|hover| (&hover.surface, hover.position))
    }

    /// Makes an offer of these types to the surface under the drag, for a client that has no data device.
    pub fn offer_directly(&mut self, selections: &Selections) -> Option<(DragOffer, Vec<String>)> {
        let (offer, mime_types) = self.new_offer(selections, false).map(|(offer, types)| (offer, types.to_vec()))?;
        self.hover.as_mut()?.targets.push((None, Some(offer.clone())));
        Some((offer, mime_types))
    }

    /// Drops on the surface under the drag if that has agreed to it, and cancels otherwise.
    pub fn release(mut self, selections: &Selections) {
        let mut dropped = false;
        for (device, offer) in self.hover.iter().flat_map(|hover| &hover.targets) {
            if offer.as_ref().map_or(self.source.is_none(), |offer| offer.terms().take_drop()) {
                device.iter().for_each(WlDataDevice::drop);
                dropped = true;
            }
        }
        if !dropped {
            // A window may be put down anywhere. Told only that the drag has failed, its client would take it back.
            let carries_windows = |source: &&Source| selections.content_of(source).is_some_and(|it| it.carries_windows);
            self.source.iter().filter(carries_windows).for_each(|source| source.tell(SourceEvent::Dropped));
            return self.cancel();
        }
        self.source.take().into_iter().for_each(|source| source.tell(SourceEvent::Dropped));
        self.leave();
    }

    pub fn cancel(mut self) {
        self.leave();
        self.source.iter().for_each(|source| source.tell(SourceEvent::Abandoned));
    }

    fn new_offer<'a>(&'a self, selections: &'a Selections, is_mute: bool) -> Option<(DragOffer, &'a [String])> {
        let source = self.source.as_ref()?;
        let content = selections.content_of(source)?;
        let negotiation = Negotiation {
            source: source.clone(),
            source_actions: content.drag_actions.unwrap_or(DndAction::Copy),
            accepted: false,
            action: DndAction::None,
            told_action: DndAction::None,
            stage: DragStage::Hovering,
            is_mute,
        };
        Some((DragOffer(Arc::new(Mutex::new(negotiation))), &content.mime_types))
    }

    fn offer_to(&self, device: &WlDataDevice, selections: &Selections) -> Option<(WlDataOffer, DragOffer)> {
        let is_mute = device.version() < ACTIONS_SINCE;
        let (offer, mime_types) = self.new_offer(selections, is_mute)?;
        let object: WlDataOffer = create(device, offer.clone())?;
        device.data_offer(&object);
        mime_types.iter().for_each(|mime_type| object.offer(mime_type.clone()));
        if is_mute {
            offer.terms().choose(DndAction::Copy, DndAction::Copy);
        } else {
            object.source_actions(offer.terms().source_actions);
        }
        Some((object, offer))
    }

    fn leave(&mut self) {
        let Some(hover) = self.hover.take() else { return };
        hover.devices().for_each(WlDataDevice::leave);
        for mut terms in hover.targets.iter().filter_map(|(_, offer)| offer.as_ref()).map(DragOffer::terms) {
            if terms.stage == DragStage::Hovering {
                terms.stage = DragStage::Over;
            }
        }
        if let Some(source) = &self.source {
            source.tell(SourceEvent::Target(None));
            source.tell(SourceEvent::Action(DndAction::None));
        }
    }
}
