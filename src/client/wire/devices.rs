//! The seat's keyboard, pointer and touchscreen, whose events join the session's inbox.

use smithay_client_toolkit::seat::keyboard::{KeyEvent, KeyboardHandler, Keysym, Modifiers, RawModifiers, RepeatInfo};
use smithay_client_toolkit::seat::pointer::{PointerData, PointerEvent, PointerHandler};
use smithay_client_toolkit::seat::touch::TouchHandler;
use smithay_client_toolkit::seat::{Capability, SeatHandler, SeatState};
use wayland_client::globals::GlobalList;
use wayland_client::protocol::wl_keyboard::WlKeyboard;
use wayland_client::protocol::wl_pointer::WlPointer;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::protocol::wl_touch::WlTouch;
use wayland_client::{Connection, Proxy, QueueHandle};
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_device_v1::{Shape, WpCursorShapeDeviceV1};
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_manager_v1::WpCursorShapeManagerV1;

use super::message::{Input, Message};
use super::{Ignored, Wire};

/// Lamina has one seat, so there is at most one device of each kind.
pub(in crate::client) struct Devices {
    seats: SeatState,
    cursor_shapes: Option<WpCursorShapeManagerV1>,
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
    cursor: Option<WpCursorShapeDeviceV1>,
    /// The shape that was set, and the serial of the enter event that it was set for.
    shown_cursor: Option<(u32, Shape)>,
    touch: Option<WlTouch>,
}

impl Devices {
    pub fn new(globals: &GlobalList, queue: &QueueHandle<Wire>) -> Self {
        Self {
            seats: SeatState::new(globals, queue),
            cursor_shapes: globals.bind(queue, 1..=1, Ignored).ok(),
            keyboard: None,
            pointer: None,
            cursor: None,
            shown_cursor: None,
            touch: None,
        }
    }

    pub fn seat(&self) -> Option<WlSeat> {
        self.seats.seats().next()
    }

    pub fn has_touch(&self) -> bool {
        self.touch.is_some()
    }

    pub fn set_cursor(&mut self, shape: Shape) {
        let serial = self.pointer.as_ref().and_then(|pointer| pointer.data::<PointerData<()>>()?.latest_enter_serial());
        if let (Some(cursor), Some(serial)) = (&self.cursor, serial)
            && self.shown_cursor.replace((serial, shape)) != Some((serial, shape))
        {
            cursor.set_shape(serial, shape);
        }
    }
}

impl Wire {
    fn input(&mut self, input: Input) {
        self.inbox.push_back(Message::Input(input));
    }
}

impl SeatHandler for Wire {
    fn seat_state(&mut self) -> &mut SeatState {
        &mut self.devices.seats
    }

    fn new_seat(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlSeat) {}

    fn new_capability(&mut self, _: &Connection, queue: &QueueHandle<Self>, seat: WlSeat, capability: Capability) {
        let devices = &mut self.devices;
        match capability {
            Capability::Keyboard if devices.keyboard.is_none() => {
                devices.keyboard = devices.seats.get_keyboard(queue, &seat, None).ok();
            }
            Capability::Pointer if devices.pointer.is_none() => {
                devices.pointer = devices.seats.get_pointer(queue, &seat).ok();
                let both = devices.cursor_shapes.as_ref().zip(devices.pointer.as_ref());
                devices.cursor = both.map(|(shapes, pointer)| shapes.get_pointer(pointer, queue, Ignored));
            }
            Capability::Touch if devices.touch.is_none() => devices.touch = devices.seats.get_touch(queue, &seat).ok(),
            _ => {}
        }
    }

    fn remove_capability(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlSeat, capability: Capability) {
        match capability {
            Capability::Keyboard => {
                self.devices.keyboard.take().inspect(WlKeyboard::release);
                self.input(Input::KeyboardFocus(None));
            }
            Capability::Pointer => {
                self.devices.cursor.take().inspect(WpCursorShapeDeviceV1::destroy);
                self.devices.pointer.take().inspect(WlPointer::release);
            }
            Capability::Touch => {
                self.devices.touch.take().inspect(WlTouch::release);
                self.input(Input::TouchCancel);
            }
            _ => {}
        }
    }

    fn remove_seat(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlSeat) {}
}

impl KeyboardHandler for Wire {
    fn enter(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlKeyboard,
        surface: &WlSurface,
        _: u32,
        _: &[u32],
        _: &[Keysym],
    ) {
        self.input(Input::KeyboardFocus(Some(surface.clone())));
    }

    fn leave(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlKeyboard, _: &WlSurface, _: u32) {
        self.input(Input::KeyboardFocus(None));
    }

    fn press_key(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlKeyboard, serial: u32, event: KeyEvent) {
        self.clipboard.note_key(serial);
        self.input(Input::Key { event, pressed: true });
    }

    fn repeat_key(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlKeyboard, _: u32, event: KeyEvent) {
        self.input(Input::Key { event, pressed: true });
    }

    fn release_key(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlKeyboard, _: u32, event: KeyEvent) {
        self.input(Input::Key { event, pressed: false });
    }

    fn update_modifiers(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlKeyboard,
        _: u32,
        modifiers: Modifiers,
        _: RawModifiers,
        _: u32,
    ) {
        self.input(Input::Modifiers(modifiers));
    }

    fn update_repeat_info(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlKeyboard, info: RepeatInfo) {
        self.input(Input::RepeatInfo(info));
    }
}

impl PointerHandler for Wire {
    fn pointer_frame(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlPointer, events: &[PointerEvent]) {
        for event in events {
            self.input(Input::Pointer(event.clone()));
        }
    }
}

impl TouchHandler for Wire {
    fn down(
        &mut self,
        _: &Connection,
        _: &QueueHandle<Self>,
        _: &WlTouch,
        _: u32,
        time: u32,
        surface: WlSurface,
        id: i32,
        position: (f64, f64),
    ) {
        self.input(Input::TouchDown { id, time, surface, position });
    }

    fn up(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, _: u32, time: u32, id: i32) {
        self.input(Input::TouchUp { id, time });
    }

    fn motion(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, time: u32, id: i32, position: (f64, f64)) {
        self.input(Input::TouchMotion { id, time, position });
    }

    fn shape(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, _: i32, _: f64, _: f64) {}

    fn orientation(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch, _: i32, _: f64) {}

    fn cancel(&mut self, _: &Connection, _: &QueueHandle<Self>, _: &WlTouch) {
        self.input(Input::TouchCancel);
    }
}
