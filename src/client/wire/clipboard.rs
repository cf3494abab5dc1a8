//! Plain text to and from the clipboard, for the text field.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex};

use calloop::generic::Generic;
use calloop::{Interest, LoopHandle, Mode, PostAction, RegistrationToken};
use smithay_client_toolkit::dispatch2::Dispatch2;
use wayland_client::backend::ObjectData;
use wayland_client::globals::GlobalList;
use wayland_client::protocol::wl_data_device::{self, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_data_offer::{self, WlDataOffer};
use wayland_client::protocol::wl_data_source::{self, WlDataSource};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Proxy, QueueHandle};

use super::{Ignored, Wire};

/// In order of preference.
const TEXT_TYPES: [&str; 3] = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];
const MAX_PASTE_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(in crate::client) struct Clipboard {
    device: Option<(WlDataDeviceManager, WlDataDevice)>,
    selection: Option<WlDataOffer>,
    /// The latest paste. Its source may never finish, so the next one replaces it.
    paste: Option<RegistrationToken>,
    /// The serial of the latest key press, which is the right to set the selection.
    key_serial: u32,
}

impl Clipboard {
    pub fn new(globals: &GlobalList, queue: &QueueHandle<Wire>, seat: Option<WlSeat>) -> Self {
        let manager = globals.bind::<WlDataDeviceManager, _, _>(queue, 1..=3, Ignored).ok();
        let device =
            manager.zip(seat).map(|(manager, seat)| (manager.clone(), manager.get_data_device(&seat, queue, Device)));
        Self { device, ..Self::default() }
    }

    pub fn note_key(&mut self, serial: u32) {
        self.key_serial = serial;
    }

    pub fn copy(&self, queue: &QueueHandle<Wire>, text: String) {
        let Some((manager, device)) = &self.device else { return };
        let source = manager.create_data_source(queue, Copied(text));
        TEXT_TYPES.iter().for_each(|&kind| source.offer(kind.into()));
        device.set_selection(Some(&source), self.key_serial);
    }

    /// Calls `receive` from the loop with the clipboard's text, if it has any.
    pub fn paste(
        &mut self,
        event_loop: &LoopHandle<'static, ()>,
        mut receive: impl FnMut(&str) + 'static,
    ) -> io::Result<()> {
        let Some(offer) = &self.selection else { return Ok(()) };
        let offered =
            offer.data::<Offered>().and_then(|offered| Some(offered.0.lock().ok()?.clone())).unwrap_or_default();
        let Some(kind) = TEXT_TYPES.iter().find(|&kind| offered.iter().any(|other| other == kind)) else {
            return Ok(());
        };
        let (reader, writer) = io::pipe()?;
        offer.receive((*kind).into(), writer.as_fd());

        let mut bytes = Vec::new();
        let pipe = Generic::new(reader, Interest::READ, Mode::Level);
        let inserted = event_loop.insert_source(pipe, move |_, reader, _| {
            let mut chunk = [0; 4096];
            let length = reader.as_ref().read(&mut chunk).unwrap_or(0);
            bytes.extend(&chunk[..length]);
            if length > 0 && bytes.len() < MAX_PASTE_BYTES {
                return Ok(PostAction::Continue);
            }
            receive(&String::from_utf8_lossy(&bytes));
            Ok(PostAction::Remove)
        });
        if let Some(earlier) = self.paste.replace(inserted.map_err(|failure| failure.error)?) {
            event_loop.remove(earlier);
        }
        Ok(())
    }
}

struct Device;

/// The types that an offer has.
#[derive(Default)]
struct Offered(Mutex<Vec<String>>);

struct Copied(String);

impl Dispatch2<WlDataDevice, Wire> for Device {
    fn event(
        &self,
        wire: &mut Wire,
        _: &WlDataDevice,
        event: wl_data_device::Event,
        _: &Connection,
        _: &QueueHandle<Wire>,
    ) {
        let finished = match event {
            wl_data_device::Event::Selection { id } => std::mem::replace(&mut wire.clipboard.selection, id),
            // No view takes drops.
            wl_data_device::Event::Enter { id, .. } => id,
            _ => None,
        };
        finished.inspect(WlDataOffer::destroy);
    }

    fn event_created_child(_: u16, queue: &QueueHandle<Wire>) -> Arc<dyn ObjectData> {
        queue.make_data::<WlDataOffer, _>(Offered::default())
    }
}

impl Dispatch2<WlDataOffer, Wire> for Offered {
    fn event(&self, _: &mut Wire, _: &WlDataOffer, event: wl_data_offer::Event, _: &Connection, _: &QueueHandle<Wire>) {
        if let (wl_data_offer::Event::Offer { mime_type }, Ok(mut offered)) = (event, self.0.lock()) {
            offered.push(mime_type);
        }
    }
}

impl Dispatch2<WlDataSource, Wire> for Copied {
    fn event(
        &self,
        _: &mut Wire,
        source: &WlDataSource,
        event: wl_data_source::Event,
        _: &Connection,
        _: &QueueHandle<Wire>,
    ) {
        match event {
            // A field's text fits in an empty pipe. A reader that sends a full one must not stall us.
            wl_data_source::Event::Send { fd, .. } if rustix::io::ioctl_fionbio(&fd, true).is_ok() => {
                let _ = File::from(fd).write_all(self.0.as_bytes());
            }
            wl_data_source::Event::Cancelled => source.destroy(),
            _ => {}
        }
    }
}
