//! wlr and ext data-control, for clipboard managers. The two differ only in their names.

use smithay::reexports::wayland_protocols::ext::data_control::v1::server::{
    ext_data_control_device_v1, ext_data_control_manager_v1, ext_data_control_offer_v1, ext_data_control_source_v1,
};
use smithay::reexports::wayland_protocols_wlr::data_control::v1::server::{
    zwlr_data_control_device_v1, zwlr_data_control_manager_v1, zwlr_data_control_offer_v1, zwlr_data_control_source_v1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, Resource};

use super::{Device, Slot, Source};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};
use crate::server::peer::holds;
use crate::wm::Permissions;

macro_rules! data_control {
    (
        $variant:ident,
        $manager:ident::$Manager:ident,
        $device:ident::$Device:ident,
        $source:ident::$Source:ident,
        $offer:ident::$Offer:ident
    ) => {
        impl Object for $manager::$Manager {
            fn request(&self, server: &mut Server, client: &Client, request: Self::Request, init: &mut Init<'_>) {
                match request {
                    $manager::Request::CreateDataSource { id } => {
                        init.init(id, Data(()));
                    }
                    $manager::Request::GetDataDevice { id, .. } => {
                        let device = init.init(id, Data(()));
                        if !holds(client, Permissions::READ_CLIPBOARD) {
                            return device.finished();
                        }
                        server.seat.selections.announce_both(&Device::$variant(device.clone()));
                        server.seat.selections.watchers.add(self, Device::$variant(device));
                    }
                    _ => {}
                }
            }
        }

        impl Object for $device::$Device {
            fn request(&self, server: &mut Server, client: &Client, request: Self::Request, _: &mut Init<'_>) {
                let (slot, source) = match request {
                    $device::Request::SetSelection { source } => (Slot::Clipboard, source.map(Source::$variant)),
                    $device::Request::SetPrimarySelection { source } => (Slot::Primary, source.map(Source::$variant)),
                    _ => return,
                };
                if source.clone().is_some_and(|source| server.seat.selections.content(source).used) {
                    self.post_error($device::Error::UsedSource, "the source has been used before");
                } else if holds(client, Permissions::READ_CLIPBOARD) {
                    server.seat.selections.set(slot, source);
                }
            }

            fn destroyed(&self, server: &mut Server, client: ClientId) {
                server.seat.selections.watchers.remove(&client, |device| *device == Device::$variant(self.clone()));
            }
        }

        impl Object for $source::$Source {
            fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
                let $source::Request::Offer { mime_type } = request else { return };
                if server.seat.selections.content(Source::$variant(self.clone())).used {
                    return self.post_error($source::Error::InvalidOffer, "the source is already a selection");
                }
                server.seat.selections.add_mime_type(Source::$variant(self.clone()), mime_type);
            }

            fn destroyed(&self, server: &mut Server, _: ClientId) {
                server.seat.selections.source_destroyed(Source::$variant(self.clone()));
            }
        }

        impl Object for $offer::$Offer {
            fn request(&self, server: &mut Server, client: &Client, request: Self::Request, _: &mut Init<'_>) {
                if let $offer::Request::Receive { mime_type, fd } = request
                    && holds(client, Permissions::READ_CLIPBOARD)
                {
                    server.seat.selections.receive(self, mime_type, fd);
                }
            }
        }
    };
}

data_control!(
    Wlr,
    zwlr_data_control_manager_v1::ZwlrDataControlManagerV1,
    zwlr_data_control_device_v1::ZwlrDataControlDeviceV1,
    zwlr_data_control_source_v1::ZwlrDataControlSourceV1,
    zwlr_data_control_offer_v1::ZwlrDataControlOfferV1
);

data_control!(
    Ext,
    ext_data_control_manager_v1::ExtDataControlManagerV1,
    ext_data_control_device_v1::ExtDataControlDeviceV1,
    ext_data_control_source_v1::ExtDataControlSourceV1,
    ext_data_control_offer_v1::ExtDataControlOfferV1
);
