//! tablet-v2: tablets and their tools. Pads are not offered.

use std::collections::HashMap;

use smithay::backend::input::{TabletToolCapabilities, TabletToolDescriptor, TabletToolType};
use smithay::reexports::wayland_protocols::wp::tablet::zv2::server::{
    zwp_tablet_manager_v2::{self, ZwpTabletManagerV2},
    zwp_tablet_seat_v2::ZwpTabletSeatV2,
    zwp_tablet_tool_v2::{self, ButtonState, Capability, Type, ZwpTabletToolV2},
    zwp_tablet_v2::ZwpTabletV2,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};

use super::by_client::{ByClient, density_of};
use super::cursor::{self, Cursor};
use super::{Position, next_serial};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, create, same_client, wire_text};

/// The wire's value for an axis at its maximum.
const FULL_SCALE: f64 = 65535.0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TabletInfo {
    /// The device's id.
    pub id: String,
    pub name: String,
    /// Product and vendor.
    pub usb_id: Option<(u32, u32)>,
}

/// The axes that changed, in libinput's units.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ToolAxes {
    pub pressure: Option<f64>,
    pub distance: Option<f64>,
    pub tilt: Option<(f64, f64)>,
    pub rotation: Option<f64>,
    pub slider: Option<f64>,
    /// Degrees and clicks.
    pub wheel: Option<(f64, i32)>,
}

/// One zwp_tablet_seat_v2, with the objects that it has announced.
struct Listener {
    seat: ZwpTabletSeatV2,
    tablets: HashMap<String, ZwpTabletV2>,
    tools: HashMap<TabletToolDescriptor, ZwpTabletToolV2>,
}

impl Listener {
    fn announce_tablet(&mut self, info: &TabletInfo) {
        let Some(tablet) = create::<ZwpTabletV2, _>(&self.seat, ()) else { return };
        self.seat.tablet_added(&tablet);
        tablet.name(wire_text(&info.name));
        if let Some((product, vendor)) = info.usb_id {
            ZwpTabletV2::id(&tablet, vendor, product);
        }
        tablet.done();
        self.tablets.insert(info.id.clone(), tablet);
    }

    /// The object for a tool, which is announced when it first comes near one of the client's surfaces.
    fn tool(&mut self, descriptor: &TabletToolDescriptor) -> Option<ZwpTabletToolV2> {
        if let Some(tool) = self.tools.get(descriptor) {
            return Some(tool.clone());
        }
        let tool: ZwpTabletToolV2 = create(&self.seat, ())?;
        self.seat.tool_added(&tool);
        tool._type(match descriptor.tool_type {
            TabletToolType::Eraser => Type::Eraser,
            TabletToolType::Brush => Type::Brush,
            TabletToolType::Pencil => Type::Pencil,
            TabletToolType::Airbrush => Type::Airbrush,
            TabletToolType::Mouse => Type::Mouse,
            TabletToolType::Lens => Type::Lens,
            _ => Type::Pen,
        });
        tool.hardware_serial((descriptor.hardware_serial >> 32) as u32, descriptor.hardware_serial as u32);
        tool.hardware_id_wacom((descriptor.hardware_id_wacom >> 32) as u32, descriptor.hardware_id_wacom as u32);
        for (flag, capability) in [
            (TabletToolCapabilities::TILT, Capability::Tilt),
            (TabletToolCapabilities::PRESSURE, Capability::Pressure),
            (TabletToolCapabilities::DISTANCE, Capability::Distance),
            (TabletToolCapabilities::ROTATION, Capability::Rotation),
            (TabletToolCapabilities::SLIDER, Capability::Slider),
            (TabletToolCapabilities::WHEEL, Capability::Wheel),
        ] {
            if descriptor.capabilities.contains(flag) {
                tool.capability(capability);
            }
        }
        tool.done();
        self.tools.insert(descriptor.clone(), tool.clone());
        Some(tool)
    }
}

/// A tool near a surface.
struct Proximity {
    surface: WlSurface,
    tool: TabletToolDescriptor,
    told: Vec<ZwpTabletToolV2>,
    down: bool,
    buttons: Vec<u32>,
    cursor: Cursor,
}

#[derive(Default)]
pub struct Tablets {
    listeners: ByClient<Listener>,
    present: Vec<TabletInfo>,
    near: Option<Proximity>,
}

impl Tablets {
    pub fn add(&mut self, info: TabletInfo) {
        self.remove(&info.id);
        self.listeners.iter_mut().for_each(|listener| listener.announce_tablet(&info));
        self.present.push(info);
    }

    pub fn remove(&mut self, id: &str) {
        self.present.retain(|info| info.id != id);
        for listener in self.listeners.iter_mut() {
            if self.present.is_empty() {
                listener.tools.drain().for_each(|(_, tool)| tool.removed());
            }
            listener.tablets.remove(id).iter().for_each(ZwpTabletV2::removed);
        }
    }

    /// Whether the surface's client speaks this protocol. For the others a tool acts as the pointer.
    pub fn is_understood_by(&self, surface: &WlSurface) -> bool {
        !self.listeners.beside(surface).is_empty()
    }

    pub fn focus(&self) -> Option<&WlSurface> {
        self.near.as_ref().map(|near| &near.surface)
    }

    pub fn cursor(&self) -> Option<&Cursor> {
        self.near.as_ref().map(|near| &near.cursor)
    }

    pub(super) fn set_cursor(&mut self, asker: &impl Resource, cursor: Cursor) {
        if let Some(near) = self.near.as_mut().filter(|near| same_client(&near.surface, asker)) {
            near.cursor = cursor;
        }
    }

    /// Brings a tool to a position on a surface. `frame` must follow.
    pub fn point_at(
        &mut self,
        tablet: &str,
        tool: &TabletToolDescriptor,
        surface: &WlSurface,
        at: Position,
        time: u32,
    ) {
        if !self.near.as_ref().is_some_and(|near| near.surface == *surface && near.tool == *tool) {
            self.leave(time);
            let (serial, mut told) = (next_serial(), Vec::new());
            for listener in self.listeners.beside_mut(surface) {
                let tablet = listener.tablets.get(tablet).filter(|tablet| tablet.is_alive()).cloned();
                if let Some((tablet, tool)) = tablet.zip(listener.tool(tool)) {
                    tool.proximity_in(serial, &tablet, surface);
                    told.push(tool);
                }
            }
            let (surface, tool, cursor) = (surface.clone(), tool.clone(), Cursor::default());
            self.near = Some(Proximity { surface, tool, told, down: false, buttons: Vec::new(), cursor });
        }
        self.send(|tool| tool.motion(at.x * density_of(tool), at.y * density_of(tool)));
    }

    pub fn axes(&self, axes: ToolAxes) {
        self.send(|tool| {
            axes.pressure.into_iter().for_each(|pressure| tool.pressure((pressure * FULL_SCALE) as u32));
            axes.distance.into_iter().for_each(|distance| tool.distance((distance * FULL_SCALE) as u32));
            axes.tilt.into_iter().for_each(|(x, y)| tool.tilt(x, y));
            axes.rotation.into_iter().for_each(|degrees| tool.rotation(degrees));
            axes.slider.into_iter().for_each(|position| tool.slider((position * FULL_SCALE) as i32));
            axes.wheel.into_iter().for_each(|(degrees, clicks)| tool.wheel(degrees, clicks));
        });
    }

    pub fn tip(&mut self, serial: u32, down: bool) {
        if self.near.as_mut().is_some_and(|near| std::mem::replace(&mut near.down, down) != down) {
            self.send(|tool| if down { tool.down(serial) } else { tool.up() });
        }
    }

    pub fn button(&mut self, serial: u32, button: u32, pressed: bool) {
        let Some(near) = self.near.as_mut().filter(|near| near.buttons.contains(&button) != pressed) else { return };
        near.buttons.retain(|held| *held != button);
        near.buttons.extend(pressed.then_some(button));
        let state = if pressed { ButtonState::Pressed } else { ButtonState::Released };
        self.send(|tool| tool.button(serial, button, state));
    }

    pub fn frame(&self, time: u32) {
        self.send(|tool| tool.frame(time));
    }

    /// Lifts the tool, lets go of its buttons and takes it away.
    pub fn leave(&mut self, time: u32) {
        let Some(buttons) = self.near.as_ref().map(|near| near.buttons.clone()) else { return };
        buttons.into_iter().for_each(|button| self.button(next_serial(), button, false));
        self.tip(next_serial(), false);
        self.send(ZwpTabletToolV2::proximity_out);
        self.frame(time);
        self.near = None;
    }

    fn send(&self, event: impl Fn(&ZwpTabletToolV2)) {
        self.near.iter().flat_map(|near| &near.told).for_each(event);
    }
}

impl Object for ZwpTabletManagerV2 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        if let zwp_tablet_manager_v2::Request::GetTabletSeat { tablet_seat, .. } = request {
            let seat = init.init(tablet_seat, Data(()));
            let mut listener = Listener { seat, tablets: HashMap::new(), tools: HashMap::new() };
            server.seat.tablets.present.iter().for_each(|info| listener.announce_tablet(info));
            server.seat.tablets.listeners.add(self, listener);
        }
    }
}

impl Object for ZwpTabletSeatV2 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.tablets.listeners.remove(&client, |listener| listener.seat == *self);
    }
}

impl Object for ZwpTabletV2 {}

impl Object for ZwpTabletToolV2 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        if let zwp_tablet_tool_v2::Request::SetCursor { surface, hotspot_x, hotspot_y, .. } = request {
            match cursor::from_surface(surface, (hotspot_x, hotspot_y)) {
                Some(cursor) => server.seat.tablets.set_cursor(self, cursor),
                None => self.post_error(zwp_tablet_tool_v2::Error::Role, "the cursor surface has another role"),
            }
        }
    }
}
