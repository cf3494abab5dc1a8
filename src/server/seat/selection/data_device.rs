//! wl_data_device_manager and its objects: the clipboard, and the requests of drag and drop.

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{
    wl_data_device::{self, WlDataDevice},
    wl_data_device_manager::{self, WlDataDeviceManager},
    wl_data_offer::{self, WlDataOffer},
    wl_data_source::{self, WlDataSource},
};
use smithay::reexports::wayland_server::{Client, Resource, WEnum};
use smithay::wayland::compositor::{get_role, give_role};
use smithay::wayland::selection::data_device::DND_ICON_ROLE;

use super::drag::{self, Drag};
use super::{Device, Slot, Source};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};
use crate::server::seat::InputRequest;

impl Object for WlDataDeviceManager {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        match request {
            wl_data_device_manager::Request::CreateDataSource { id } => {
                init.init(id, Data(()));
            }
            wl_data_device_manager::Request::GetDataDevice { id, .. } => {
                server.seat.selections.add_device(self, Device::Data(init.init(id, Data(()))));
            }
            _ => {}
        }
    }
}

impl Object for WlDataDevice {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        match request {
            wl_data_device::Request::SetSelection { source, serial } => {
                if let Some(source) = &source
                    && let content = server.seat.selections.content(Source::Data(source.clone()))
                    && (content.drag_actions.is_some() || content.carries_windows)
                {
                    return source.post_error(wl_data_source::Error::InvalidSource, "the source is for drag and drop");
                }
                server.seat.request_selection(&server.wm, self, Slot::Clipboard, source.map(Source::Data), serial);
            }
            wl_data_device::Request::StartDrag { source, origin, icon, serial } => {
                if let Some(icon) = &icon
                    && get_role(icon) != Some(DND_ICON_ROLE)
                    && give_role(icon, DND_ICON_ROLE).is_err()
                {
                    return self.post_error(wl_data_device::Error::Role, "the icon surface has another role");
                }
                if let Some(source) = &source {
                    server.seat.selections.content(Source::Data(source.clone())).used = true;
                }
                let drag = Drag::new(source.map(Source::Data), origin);
                server.seat.requests.push(InputRequest::Drag { drag: Box::new(drag), icon: icon.clone(), serial });
                icon.iter().for_each(|icon| server.seat.icon_committed(icon));
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.selections.devices.remove(&client, |device| *device == Device::Data(self.clone()));
    }
}

impl Object for WlDataSource {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        let (selections, source) = (&mut server.seat.selections, Source::Data(self.clone()));
        match request {
            wl_data_source::Request::Offer { mime_type } => selections.add_mime_type(source, mime_type),
            wl_data_source::Request::SetActions { dnd_actions: WEnum::Value(actions) } => {
                let content = selections.content(source);
                if content.used {
                    return self.post_error(wl_data_source::Error::InvalidSource, "the source is already in use");
                }
                content.drag_actions = Some(actions);
            }
            wl_data_source::Request::SetActions { .. } => {
                self.post_error(wl_data_source::Error::InvalidActionMask, "unknown drag action");
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.seat.selections.source_destroyed(Source::Data(self.clone()));
    }
}

impl Object for WlDataOffer {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        if let Some(mut negotiation) = drag::negotiation_of(self) {
            return negotiation.request(self, request);
        }
        match request {
            wl_data_offer::Request::Receive { mime_type, fd } => server.seat.selections.receive(self, mime_type, fd),
            wl_data_offer::Request::Finish => {
                self.post_error(wl_data_offer::Error::InvalidFinish, "the offer is not from a drag");
            }
            wl_data_offer::Request::SetActions { .. } => {
                self.post_error(wl_data_offer::Error::InvalidOffer, "the offer is not from a drag");
            }
            _ => {}
        }
    }

    fn destroyed(&self, _: &mut Server, _: ClientId) {
        if let Some(mut negotiation) = drag::negotiation_of(self) {
            negotiation.offer_destroyed();
        }
    }
}
