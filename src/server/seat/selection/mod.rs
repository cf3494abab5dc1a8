//! The clipboard and the primary selection. Four protocols share them: a source from any can be read through any.

mod control;
mod data_device;
mod drag;
mod primary;
mod source;
mod toplevel_drag;

use std::collections::{HashMap, HashSet};
use std::os::fd::OwnedFd;

use smithay::reexports::wayland_protocols::ext::data_control::v1::server::{
    ext_data_control_device_v1::ExtDataControlDeviceV1, ext_data_control_offer_v1::ExtDataControlOfferV1,
};
use smithay::reexports::wayland_protocols::wp::primary_selection::zv1::server::{
    zwp_primary_selection_device_v1::ZwpPrimarySelectionDeviceV1,
    zwp_primary_selection_offer_v1::ZwpPrimarySelectionOfferV1,
};
use smithay::reexports::wayland_protocols_wlr::data_control::v1::server::{
    zwlr_data_control_device_v1::ZwlrDataControlDeviceV1, zwlr_data_control_offer_v1::ZwlrDataControlOfferV1,
};
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{
    wl_data_device::WlDataDevice, wl_data_offer::WlDataOffer, wl_surface::WlSurface,
};

pub use drag::{Drag, DragOffer, DragStage};
use source::Content;
pub use source::{Relay, Source, SourceEvent};

use super::by_client::{ByClient, is_backlogged};
use super::{Seat, next_serial};
use crate::server::object::{create, data_of, owner_holds, same_client};
use crate::server::windows::session_behind;
use crate::wm::{Permissions, WindowManager};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Clipboard,
    Primary,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Device {
    Data(WlDataDevice),
    Primary(ZwpPrimarySelectionDeviceV1),
    Wlr(ZwlrDataControlDeviceV1),
    Ext(ExtDataControlDeviceV1),
}

impl Device {
    fn is_backlogged(&self) -> bool {
        match self {
            Self::Data(device) => is_backlogged(device),
            Self::Primary(device) => is_backlogged(device),
            Self::Wlr(device) => is_backlogged(device),
            Self::Ext(device) => is_backlogged(device),
        }
    }

    /// Tells the client what `slot` holds, if this kind of device shows that slot.
    fn announce(&self, slot: Slot, selection: Option<(&Source, &Content)>) {
        // The four protocols have the same events on unrelated types.
        macro_rules! announce {
            ($device:ident, $offer:ty, $event:ident) => {{
                let offer = selection.and_then(|(source, content)| {
                    let offer: $offer = create($device, source.clone())?;
                    $device.data_offer(&offer);
                    content.mime_types.iter().for_each(|mime_type| offer.offer(mime_type.clone()));
                    Some(offer)
                });
                $device.$event(offer.as_ref());
            }};
        }
        match (self, slot) {
            (Self::Data(device), Slot::Clipboard) => announce!(device, WlDataOffer, selection),
            (Self::Primary(device), Slot::Primary) => announce!(device, ZwpPrimarySelectionOfferV1, selection),
            (Self::Wlr(device), Slot::Clipboard) => announce!(device, ZwlrDataControlOfferV1, selection),
            (Self::Wlr(device), Slot::Primary) if device.version() >= 2 => {
                announce!(device, ZwlrDataControlOfferV1, primary_selection)
            }
            (Self::Ext(device), Slot::Clipboard) => announce!(device, ExtDataControlOfferV1, selection),
            (Self::Ext(device), Slot::Primary) => announce!(device, ExtDataControlOfferV1, primary_selection),
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct Selections {
    contents: HashMap<Source, Content>,
    /// By [`Slot`].
    held: [Option<Source>; 2],
    /// By [`Slot`]: a change is announced once a loop turn, however often a client makes one.
    changed: [bool; 2],
    /// By [`Slot`]: the serial at which it was last set.
    set_at: [u32; 2],
    /// The changes that devices were too far behind to be told of.
    owed: HashSet<(Device, Slot)>,
    /// They hear of the selections while their client has keyboard focus.
    devices: ByClient<Device>,
    /// Data-control devices, which always hear.
    watchers: ByClient<Device>,
    focus: Option<WlSurface>,
}

impl Selections {
    /// Shows the selections to a client that is about to gain keyboard focus.
    pub(super) fn set_focus(&mut self, focus: Option<&WlSurface>) {
        let before = std::mem::replace(&mut self.focus, focus.cloned());
        if let Some(focus) = focus.filter(|focus| before.is_none_or(|before| !same_client(*focus, &before))) {
            for device in self.devices.beside(focus) {
                if device.is_backlogged() {
                    self.owed.extend([Slot::Clipboard, Slot::Primary].map(|slot| (device.clone(), slot)));
                } else {
                    self.announce_both(device);
                }
            }
        }
    }

    pub(super) fn announce_changes(&mut self) {
        let (changed, owed) = (std::mem::take(&mut self.changed), std::mem::take(&mut self.owed));
        if changed == [false; 2] && owed.is_empty() {
            return;
        }
        let focused = self.focus.iter().flat_map(|focus| self.devices.beside(focus));
        for device in focused.chain(self.watchers.iter()) {
            for slot in [Slot::Clipboard, Slot::Primary] {
                let news = (device.clone(), slot);
                if !changed[slot as usize] && !owed.contains(&news) {
                    continue;
                }
                if device.is_backlogged() {
                    self.owed.insert(news);
                } else {
                    device.announce(slot, self.selection(slot));
                }
            }
        }
    }

    /// Ends the data-control devices of clients that have lost the permission.
    pub(super) fn enforce_permissions(&mut self) {
        self.watchers.retain(|device| {
            match device {
                Device::Wlr(device) if !owner_holds(device, Permissions::READ_CLIPBOARD) => device.finished(),
                Device::Ext(device) if !owner_holds(device, Permissions::READ_CLIPBOARD) => device.finished(),
                _ => return true,
            }
            false
        });
    }

    fn selection(&self, slot: Slot) -> Option<(&Source, &Content)> {
        let source = self.holder(slot)?;
        Some((source, self.content_of(source)?))
    }

    fn content_of<'a>(&'a self, source: &'a Source) -> Option<&'a Content> {
        if let Source::Relayed(relay) = source { Some(relay.content()) } else { self.contents.get(source) }
    }

    pub fn holder(&self, slot: Slot) -> Option<&Source> {
        self.held[slot as usize].as_ref()
    }

    pub fn mime_types(&self, slot: Slot) -> Option<&[String]> {
        self.selection(slot).map(|(_, content)| content.mime_types.as_slice())
    }

    fn announce_both(&self, device: &Device) {
        for slot in [Slot::Clipboard, Slot::Primary] {
            device.announce(slot, self.selection(slot));
        }
    }

    fn add_device(&mut self, object: &impl Resource, device: Device) {
        if self.focus.as_ref().is_some_and(|focus| same_client(focus, object)) {
            self.announce_both(&device);
        }
        self.devices.add(object, device);
    }

    fn content(&mut self, source: Source) -> &mut Content {
        self.contents.entry(source).or_default()
    }

    fn add_mime_type(&mut self, source: Source, mime_type: String) {
        self.content(source).add(mime_type);
    }

    pub fn set(&mut self, slot: Slot, source: Option<Source>) {
        if let Some(source) = source.as_ref().filter(|source| !matches!(source, Source::Relayed(_))) {
            self.content(source.clone()).used = true;
        }
        let before = std::mem::replace(&mut self.held[slot as usize], source);
        if let Some(before) = before.filter(|before| !self.holds(before)) {
            before.cancel();
        }
        self.changed[slot as usize] = true;
        self.set_at[slot as usize] = next_serial();
    }

    fn holds(&self, source: &Source) -> bool {
        self.held.iter().flatten().any(|held| held == source)
    }

    /// Passes a read on to the offer's source, unless that has been replaced: the reader then sees no data.
    fn receive(&self, offer: &impl Resource, mime_type: String, fd: OwnedFd) {
        if let Some(source) = data_of::<Source>(offer).filter(|source| self.holds(source)) {
            source.send(mime_type, fd);
        }
    }

    fn source_destroyed(&mut self, source: Source) {
        self.contents.remove(&source);
        for (held, changed) in self.held.iter_mut().zip(&mut self.changed) {
            *changed |= held.take_if(|held| *held == source).is_some();
        }
    }
}

impl Seat {
    /// Sets a selection for a client that the user is working with; any other's source is cancelled.
    fn request_selection(
        &mut self,
        wm: &WindowManager,
        device: &impl Resource,
        slot: Slot,
        source: Option<Source>,
        serial: u32,
    ) {
        let has_focus = self.keyboards.focus().is_some_and(|focus| same_client(focus, device));
        // A panel's copy button has no focus. Its press counts once, and not after a later copy.
        let is_newer = serial.wrapping_sub(self.selections.set_at[slot as usize]).cast_signed() > 0;
        let is_pressed =
            is_newer && self.was_sent(device, serial) && session_behind(device).is_some_and(|id| wm.is_in_use(id));
        if has_focus || is_pressed || owner_holds(device, Permissions::READ_CLIPBOARD) {
            self.selections.set(slot, source);
        } else if let Some(source) = source.filter(|source| !self.selections.holds(source)) {
            source.cancel();
        }
    }
}
