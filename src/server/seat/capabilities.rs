//! wl_seat, and which kinds of device it says that there are. Toolkits choose their interface by that.
//!
//! A client binds a kind only once it has heard of it. So input that has no device of its kind behind it is lent one,
//! and waits until the clients on the screen have bound that.

use std::time::{Duration, Instant};

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_seat::{self, Capability, WlSeat};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};

use super::Seat;
use super::by_client::{ByClient, is_backlogged};
use super::requests::InputRequest;
use crate::server::Server;
use crate::server::object::{Data, Init, Object};

/// From the last use. A script's next step then finds the device still there.
const LOAN: Duration = Duration::from_secs(60);
/// A client need not bind every kind.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Capabilities {
    /// Each with what it was last told.
    seats: ByClient<(WlSeat, Capability)>,
    /// `None` if the back end has no devices of its own, and may bring any input at any moment.
    devices: Option<Capability>,
    loans: Vec<(Capability, Instant)>,
    current: Capability,
    /// The kinds that have just been lent, and until when input waits for them.
    awaited: Option<(Capability, Instant)>,
}

impl Default for Capabilities {
    fn default() -> Self {
        let (seats, devices, loans, awaited) = Default::default();
        Self { seats, devices, loans, current: Capability::all(), awaited }
    }
}

impl Capabilities {
    pub fn follow_devices(&mut self) {
        (self.devices, self.current) = (Some(Capability::empty()), Capability::empty());
    }

    pub fn set_devices(&mut self, kinds: Capability) {
        self.devices = self.devices.and(Some(kinds));
    }

    /// When a loan or a wait ends.
    pub fn deadline(&self) -> Option<Instant> {
        self.loans.iter().chain(&self.awaited).map(|(_, until)| *until).min()
    }
}

impl Seat {
    /// What is there without a loan. An input method needs apps to have the keyboard's focus.
    fn own_capabilities(&self) -> Capability {
        let Some(devices) = self.capabilities.devices else { return Capability::all() };
        let typing = self.input_method.is_connected().then_some(Capability::Keyboard);
        self.virtual_devices.iter().map(|(_, kind)| *kind).chain(typing).fold(devices, Capability::union)
    }

    /// Makes sure that the seat has this kind of device for a while.
    pub(super) fn lend(&mut self, kind: Capability) {
        let Capabilities { devices: Some(_), loans, current, awaited, .. } = &mut self.capabilities else { return };
        let now = Instant::now();
        loans.retain(|(lent, _)| *lent != kind);
        loans.push((kind, now + LOAN));
        if !current.contains(kind) {
            *awaited = Some((awaited.map_or(kind, |(others, _)| others | kind), now + PATIENCE));
            self.announce_capabilities();
        }
    }

    pub(super) fn announce_capabilities(&mut self) {
        if self.capabilities.devices.is_none() {
            return;
        }
        let (own, now) = (self.own_capabilities(), Instant::now());
        let Capabilities { seats, loans, current, awaited, .. } = &mut self.capabilities;
        loans.retain(|(_, until)| now < *until);
        awaited.take_if(|(_, until)| *until <= now);
        let kinds = loans.iter().fold(own, |kinds, (lent, _)| kinds | *lent);
        let lost = std::mem::replace(current, kinds) - kinds;
        if lost.contains(Capability::Pointer) {
            self.pointers.retire();
        }
        if lost.contains(Capability::Keyboard) {
            self.keyboards.retire();
        }
        if lost.contains(Capability::Touch) {
            self.touches.retire();
        }
        for (seat, told) in seats.iter_mut().filter(|(_, told)| *told != kinds) {
            // One that has stopped reading must still hear of a loss, so that it binds anew.
            if !lost.is_empty() || !is_backlogged(seat) {
                *told = kinds;
                seat.capabilities(kinds);
            }
        }
    }

    fn has_bound(&self, surface: &WlSurface, kinds: Capability) -> bool {
        let bound = [
            (Capability::Pointer, self.pointers.reaches(surface)),
            (Capability::Keyboard, self.keyboards.reaches(surface)),
            (Capability::Touch, self.touches.reaches(surface)),
        ];
        self.capabilities.seats.beside(surface).is_empty()
            || bound.into_iter().all(|(kind, is_bound)| is_bound || !kinds.contains(kind))
    }
}

impl Server {
    /// Whether input of this kind can be delivered now. If not, the loop wakes once it can.
    pub fn is_ready_for(&mut self, kind: Capability) -> bool {
        if !kind.is_empty() {
            self.seat.lend(kind);
        }
        let Some((kinds, until)) = self.seat.capabilities.awaited else { return true };
        let shown = self.wm.displays().flat_map(|display| display.shown.iter());
        let mut surfaces = shown.filter_map(|id| self.windows.surface(*id));
        let is_ready = until <= Instant::now() || surfaces.all(|surface| self.seat.has_bound(surface, kinds));
        self.seat.capabilities.awaited.take_if(|_| is_ready);
        is_ready
    }

    /// The oldest request for input that need not wait for a device to be bound.
    pub fn next_input_request(&mut self) -> Option<InputRequest> {
        if !self.seat.requests.deferred.is_empty() && self.is_ready_for(Capability::empty()) {
            return self.seat.requests.deferred.pop_front();
        }
        loop {
            let request = self.seat.requests.take_oldest()?;
            if request.device().is_none_or(|kind| self.is_ready_for(kind) && self.seat.requests.deferred.is_empty()) {
                return Some(request);
            }
            self.seat.requests.deferred.push_back(request);
        }
    }
}

impl Object for WlSeat {
    fn bound(&self, server: &mut Server, _: &Client) {
        if self.version() >= 2 {
            self.name("seat0".into());
        }
        server.seat.announce_capabilities();
        let Capabilities { seats, devices, current, .. } = &mut server.seat.capabilities;
        self.capabilities(*current);
        if devices.is_some() {
            seats.add(self, (self.clone(), *current));
        }
    }

    fn request(&self, server: &mut Server, _: &Client, request: wl_seat::Request, init: &mut Init<'_>) {
        match request {
            wl_seat::Request::GetPointer { id } => server.seat.pointers.add(init.init(id, Data(()))),
            wl_seat::Request::GetTouch { id } => server.seat.touches.add(init.init(id, Data(()))),
            wl_seat::Request::GetKeyboard { id } => {
                server.seat.keyboards.add(init.init(id, Data(())), &server.seat.layout)
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.capabilities.seats.remove(&client, |(seat, _)| seat == self);
    }
}
