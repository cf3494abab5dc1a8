//! wl_pointer and relative-pointer.

use smithay::backend::input::{AxisRelativeDirection, AxisSource};
use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_protocols::wp::relative_pointer::zv1::server::{
    zwp_relative_pointer_manager_v1::{self, ZwpRelativePointerManagerV1},
    zwp_relative_pointer_v1::ZwpRelativePointerV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_pointer::{self, Axis, ButtonState, WlPointer};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};

use super::by_client::{ByClient, density_of, outlives_its_device};
use super::cursor::{self, Cursor};
use super::{Position, next_serial};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, same_client};

/// One wheel click, in the units of `axis_value120`.
pub const WHEEL_CLICK: i32 = 120;

struct Focus {
    surface: WlSurface,
    position: Position,
    /// Wheel movement short of a click, horizontal and vertical, for clients that know only whole ones.
    wheel: [i32; 2],
}

#[derive(Default)]
pub struct Pointers {
    objects: ByClient<WlPointer>,
    relative: ByClient<ZwpRelativePointerV1>,
    focus: Option<Focus>,
    /// Whether the focus was sent events that no frame has closed.
    frame_open: bool,
    /// What the focus asked the cursor to look like.
    pub cursor: Cursor,
}

impl Pointers {
    pub fn focus(&self) -> Option<&WlSurface> {
        self.focus.as_ref().map(|focus| &focus.surface)
    }

    pub(super) fn add(&mut self, pointer: WlPointer) {
        if let Some(focus) = self.focus.as_ref().filter(|focus| same_client(&focus.surface, &pointer)) {
            pointer.enter(next_serial(), &focus.surface, focus.position.x, focus.position.y);
            frame(&pointer);
        }
        self.objects.add(&pointer, pointer.clone());
    }

    pub(super) fn reaches(&self, surface: &WlSurface) -> bool {
        !self.objects.beside(surface).is_empty()
    }

    /// The last mouse has gone.
    pub(super) fn retire(&mut self) {
        for pointer in self.focused().iter().filter(|it| !outlives_its_device(*it)) {
            self.focus().into_iter().for_each(|surface| pointer.leave(next_serial(), surface));
            frame(pointer);
        }
        self.objects.retain(outlives_its_device);
    }

    fn focused(&self) -> &[WlPointer] {
        self.focus().map_or(&[], |surface| self.objects.beside(surface))
    }

    /// Whether `point_at` would send motion and nothing else.
    pub fn would_move(&self, target: Option<(&WlSurface, Position)>) -> bool {
        self.focus
            .as_ref()
            .zip(target.map(in_client_pixels))
            .is_some_and(|(focus, (surface, to))| focus.surface == *surface && focus.position != to)
    }

    /// Puts the pointer at a position on a surface, or on none, with whichever events that takes.
    pub fn point_at(&mut self, target: Option<(&WlSurface, Position)>, time: u32) {
        let target = target.map(in_client_pixels);
        if let Some((focus, (surface, position))) = self.focus.as_mut().zip(target)
            && focus.surface == *surface
        {
            if std::mem::replace(&mut focus.position, position) != position {
                self.focused().iter().for_each(|pointer| pointer.motion(time, position.x, position.y));
                self.frame_open = true;
            }
            return;
        }
        if let Some(left) = self.focus().cloned() {
            let serial = next_serial();
            self.focused().iter().for_each(|pointer| pointer.leave(serial, &left));
            self.frame_open = true;
            // Within one client, leave and enter share a frame.
            if !target.is_some_and(|(surface, _)| same_client(surface, &left)) {
                self.frame();
                self.cursor = Cursor::default();
            }
        } else if target.is_some() {
            // A drag takes the focus away and leaves its client's cursor.
            self.cursor = Cursor::default();
        }
        self.focus = target.map(|(surface, position)| Focus { surface: surface.clone(), position, wheel: [0; 2] });
        if let Some((surface, position)) = target {
            let serial = next_serial();
            self.focused().iter().for_each(|pointer| pointer.enter(serial, surface, position.x, position.y));
            self.frame_open = true;
        }
    }

    pub fn relative_motion(&mut self, microseconds: u64, delta: Position, unaccelerated: Position) {
        let Some(focus) = &self.focus else { return };
        let delta = delta.upscale(density_of(&focus.surface));
        let (high, low) = ((microseconds >> 32) as u32, microseconds as u32);
        for relative in self.relative.beside(&focus.surface) {
            relative.relative_motion(high, low, delta.x, delta.y, unaccelerated.x, unaccelerated.y);
            self.frame_open = true;
        }
    }

    pub fn button(&mut self, serial: u32, time: u32, button: u32, pressed: bool) {
        let state = if pressed { ButtonState::Pressed } else { ButtonState::Released };
        self.focused().iter().for_each(|pointer| pointer.button(serial, time, button, state));
        self.frame_open = true;
    }

    pub fn scroll(&mut self, scroll: &AxisFrame) {
        let Some(focus) = &mut self.focus else { return };
        let v120 = <[i32; 2]>::from(scroll.v120.unwrap_or_default());
        let clicks = [0, 1].map(|axis| {
            let total = focus.wheel[axis].saturating_add(v120[axis]);
            focus.wheel[axis] = total % WHEEL_CLICK;
            total / WHEEL_CLICK
        });
        let (amounts, stops) = (<[f64; 2]>::from(scroll.axis), <[bool; 2]>::from(scroll.stop));
        let directions = <[AxisRelativeDirection; 2]>::from(scroll.relative_direction);
        for pointer in self.focused() {
            let version = pointer.version();
            match scroll.source {
                Some(AxisSource::WheelTilt) if version == 5 => pointer.axis_source(wl_pointer::AxisSource::Wheel),
                Some(source) if version >= 5 => pointer.axis_source(source.into()),
                _ => {}
            }
            for (index, axis) in [Axis::HorizontalScroll, Axis::VerticalScroll].into_iter().enumerate() {
                if amounts[index] != 0.0 {
                    if version >= 8 && v120[index] != 0 {
                        pointer.axis_value120(axis, v120[index]);
                    } else if (5..8).contains(&version) && clicks[index] != 0 {
                        pointer.axis_discrete(axis, clicks[index]);
                    }
                    if version >= 9 {
                        pointer.axis_relative_direction(axis, directions[index].into());
                    }
                    pointer.axis(scroll.time, axis, amounts[index]);
                }
                if stops[index] && version >= 5 {
                    pointer.axis_stop(scroll.time, axis);
                }
            }
        }
        self.frame_open = true;
    }

    /// Closes the group of events sent since the last one, if there were any.
    pub fn frame(&mut self) {
        if std::mem::take(&mut self.frame_open) {
            self.focused().iter().for_each(frame);
        }
    }
}

fn in_client_pixels((surface, position): (&WlSurface, Position)) -> (&WlSurface, Position) {
    (surface, position.upscale(density_of(surface)))
}

fn frame(pointer: &WlPointer) {
    if pointer.version() >= 5 {
        pointer.frame();
    }
}

impl Object for WlPointer {
    fn request(&self, server: &mut Server, _: &Client, request: wl_pointer::Request, _: &mut Init<'_>) {
        if let wl_pointer::Request::SetCursor { surface, hotspot_x, hotspot_y, .. } = request {
            match cursor::from_surface(surface, (hotspot_x, hotspot_y)) {
                Some(cursor) => server.seat.set_pointer_cursor(self, cursor),
                None => self.post_error(wl_pointer::Error::Role, "the cursor surface has another role"),
            }
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.pointers.objects.remove(&client, |pointer| pointer == self);
    }
}

impl Object for ZwpRelativePointerManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        if let zwp_relative_pointer_manager_v1::Request::GetRelativePointer { id, .. } = request {
            let relative = init.init(id, Data(()));
            server.seat.pointers.relative.add(&relative, relative.clone());
        }
    }
}

impl Object for ZwpRelativePointerV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.pointers.relative.remove(&client, |relative| relative == self);
    }
}
