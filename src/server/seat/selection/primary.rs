//! primary-selection: what the middle button pastes.

use smithay::reexports::wayland_protocols::wp::primary_selection::zv1::server::{
    zwp_primary_selection_device_manager_v1::{self as manager, ZwpPrimarySelectionDeviceManagerV1},
    zwp_primary_selection_device_v1::{self as device, ZwpPrimarySelectionDeviceV1},
    zwp_primary_selection_offer_v1::{self as offer, ZwpPrimarySelectionOfferV1},
    zwp_primary_selection_source_v1::{self as source, ZwpPrimarySelectionSourceV1},
};
use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;

use super::{Device, Slot, Source};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};

impl Object for ZwpPrimarySelectionDeviceManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        match request {
            manager::Request::CreateSource { id } => {
                init.init(id, Data(()));
            }
            manager::Request::GetDevice { id, .. } => {
                server.seat.selections.add_device(self, Device::Primary(init.init(id, Data(()))));
            }
            _ => {}
        }
    }
}

impl Object for ZwpPrimarySelectionDeviceV1 {
    fn request(&self, server: &mut Server, _: &Client, request: device::Request, _: &mut Init<'_>) {
        if let device::Request::SetSelection { source, serial } = request {
            server.seat.request_selection(&server.wm, self, Slot::Primary, source.map(Source::Primary), serial);
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.selections.devices.remove(&client, |device| *device == Device::Primary(self.clone()));
    }
}

impl Object for ZwpPrimarySelectionSourceV1 {
    fn request(&self, server: &mut Server, _: &Client, request: source::Request, _: &mut Init<'_>) {
        if let source::Request::Offer { mime_type } = request {
            server.seat.selections.add_mime_type(Source::Primary(self.clone()), mime_type);
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.seat.selections.source_destroyed(Source::Primary(self.clone()));
    }
}

impl Object for ZwpPrimarySelectionOfferV1 {
    fn request(&self, server: &mut Server, _: &Client, request: offer::Request, _: &mut Init<'_>) {
        if let offer::Request::Receive { mime_type, fd } = request {
            server.seat.selections.receive(self, mime_type, fd);
        }
    }
}
