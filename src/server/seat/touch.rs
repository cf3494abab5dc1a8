//! wl_touch. Fingers may be on the surfaces of different clients at once.

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{wl_surface::WlSurface, wl_touch::WlTouch};

use super::Position;
use super::by_client::{ByClient, density_of, outlives_its_device};
use crate::server::Server;
use crate::server::object::Object;

#[derive(Default)]
pub struct Touches {
    objects: ByClient<WlTouch>,
    /// Those that were sent events that no frame has closed.
    unframed: Vec<WlTouch>,
}

/// A finger as one client knows it. It outlives its surface, so that the client still hears of its end.
pub struct Contact {
    id: i32,
    density: f64,
    told: Vec<WlTouch>,
}

impl Contact {
    /// Whether cancelling one ends the other too.
    pub fn shares_client_with(&self, other: &Contact) -> bool {
        self.told.iter().any(|touch| other.told.contains(touch))
    }

    /// Ends every finger of this contact's client.
    pub fn cancel(&self) {
        self.told.iter().for_each(WlTouch::cancel);
    }
}

impl Touches {
    pub(super) fn add(&mut self, touch: WlTouch) {
        self.objects.add(&touch, touch.clone());
    }

    pub(super) fn reaches(&self, surface: &WlSurface) -> bool {
        !self.objects.beside(surface).is_empty()
    }

    /// The last touchscreen has gone.
    pub(super) fn retire(&mut self) {
        self.objects.retain(outlives_its_device);
    }

    pub fn down(&mut self, surface: &WlSurface, serial: u32, time: u32, id: i32, position: Position) -> Contact {
        let contact = Contact { id, density: density_of(surface), told: self.objects.beside(surface).to_vec() };
        let position = position.upscale(contact.density);
        self.send(&contact, |touch| touch.down(serial, time, surface, id, position.x, position.y));
        contact
    }

    pub fn motion(&mut self, contact: &Contact, time: u32, position: Position) {
        let position = position.upscale(contact.density);
        self.send(contact, |touch| touch.motion(time, contact.id, position.x, position.y));
    }

    pub fn up(&mut self, contact: &Contact, serial: u32, time: u32) {
        self.send(contact, |touch| touch.up(serial, time, contact.id));
    }

    pub fn frame(&mut self) {
        self.unframed.drain(..).for_each(|touch| touch.frame());
    }

    fn send(&mut self, contact: &Contact, event: impl Fn(&WlTouch)) {
        for touch in &contact.told {
            event(touch);
            if !self.unframed.contains(touch) {
                self.unframed.push(touch.clone());
            }
        }
    }
}

impl Object for WlTouch {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.touches.objects.remove(&client, |touch| touch == self);
    }
}
