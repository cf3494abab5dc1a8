//! The seat's protocols: what clients are told about input, and what they may ask. Where an event goes
//! is [`crate::input`]'s business.
//!
//! smithay's `Seat` is not used. It has one keymap for all keyboards, one grab that menus and input
//! methods would fight over, and a touch cancel that misses fingers at rest.

mod by_client;
mod constraints;
mod cursor;
mod gestures;
mod idle;
mod input_method;
mod keyboard;
mod keymap;
mod pointer;
mod selection;
mod shortcuts;
mod tablet;
mod text_input;
mod touch;
mod virtual_keyboard;
mod virtual_pointer;

use std::collections::VecDeque;

use smithay::reexports::wayland_protocols::ext::{
    data_control::v1::server::ext_data_control_manager_v1::ExtDataControlManagerV1,
    idle_notify::v1::server::ext_idle_notifier_v1::ExtIdleNotifierV1,
};
use smithay::reexports::wayland_protocols::wp::{
    cursor_shape::v1::server::wp_cursor_shape_manager_v1::WpCursorShapeManagerV1,
    idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1,
    keyboard_shortcuts_inhibit::zv1::server::zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1,
    pointer_constraints::zv1::server::zwp_pointer_constraints_v1::ZwpPointerConstraintsV1,
    pointer_gestures::zv1::server::zwp_pointer_gestures_v1::ZwpPointerGesturesV1,
    primary_selection::zv1::server::zwp_primary_selection_device_manager_v1::ZwpPrimarySelectionDeviceManagerV1,
    relative_pointer::zv1::server::zwp_relative_pointer_manager_v1::ZwpRelativePointerManagerV1,
    tablet::zv2::server::zwp_tablet_manager_v2::ZwpTabletManagerV2,
    text_input::zv3::server::zwp_text_input_manager_v3::ZwpTextInputManagerV3,
};
use smithay::reexports::wayland_protocols_misc::{
    zwp_input_method_v2::server::zwp_input_method_manager_v2::ZwpInputMethodManagerV2,
    zwp_virtual_keyboard_v1::server::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1,
};
use smithay::reexports::wayland_protocols_wlr::{
    data_control::v1::server::zwlr_data_control_manager_v1::ZwlrDataControlManagerV1,
    virtual_pointer::v1::server::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1,
};
use smithay::reexports::wayland_server::backend::{ClientId, ObjectId};
use smithay::reexports::wayland_server::protocol::{
    wl_data_device_manager::WlDataDeviceManager,
    wl_seat::{self, Capability, WlSeat},
    wl_surface::WlSurface,
};
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};
use smithay::utils::{Logical, Point, SERIAL_COUNTER};

pub use by_client::is_backlogged;
pub use cursor::hotspot_of;
pub use gestures::{GestureKind, GestureStep};
pub use keyboard::Repeat;
pub use keymap::{Keymap, ModifierMasks};
pub use pointer::WHEEL_CLICK;
pub use selection::Drag;
pub use tablet::{TabletInfo, ToolAxes};
pub use touch::Contact;

use self::by_client::{ByClient, MAX_OBJECTS};
use super::State;
use super::client::holds;
use super::object::{Data, Init, Object, offer, over_limit};
use crate::input::Source;
use crate::wm::Permissions;

/// A position on a surface, or a distance.
pub type Position = Point<f64, Logical>;

/// How many of the latest input events can vouch for a request.
const REMEMBERED_SERIALS: usize = 64;

pub fn next_serial() -> u32 {
    SERIAL_COUNTER.next_serial().into()
}

#[derive(Default)]
pub struct SeatProtocols {
    pub(crate) keyboards: keyboard::Keyboards,
    pub(crate) pointers: pointer::Pointers,
    pub(crate) touches: touch::Touches,
    pub(crate) tablets: tablet::Tablets,
    pub(crate) gestures: gestures::Gestures,
    pub(crate) constraints: constraints::Constraints,
    pub(crate) shortcuts: shortcuts::ShortcutInhibitors,
    pub(crate) selections: selection::Selections,
    pub(crate) drag: Option<Drag>,
    pub(crate) text_inputs: text_input::TextInputs,
    pub(crate) input_method: input_method::InputMethod,
    pub(crate) idle: idle::Idle,
    virtual_devices: ByClient<ObjectId>,
    serials: VecDeque<(u32, ClientId)>,
}

impl SeatProtocols {
    pub fn new(display: &DisplayHandle) -> Self {
        let anyone = Permissions::empty();
        offer::<WlSeat>(display, 9, anyone);
        offer::<WlDataDeviceManager>(display, 3, anyone);
        offer::<ZwpPrimarySelectionDeviceManagerV1>(display, 1, anyone);
        offer::<ZwpRelativePointerManagerV1>(display, 1, anyone);
        offer::<ZwpPointerConstraintsV1>(display, 1, anyone);
        offer::<ZwpPointerGesturesV1>(display, 3, anyone);
        offer::<WpCursorShapeManagerV1>(display, 1, anyone);
        offer::<ZwpTabletManagerV2>(display, 1, anyone);
        offer::<ZwpTextInputManagerV3>(display, 1, anyone);
        offer::<ExtIdleNotifierV1>(display, 2, anyone);
        offer::<ZwpIdleInhibitManagerV1>(display, 1, anyone);
        offer::<ZwpKeyboardShortcutsInhibitManagerV1>(display, 1, Permissions::INHIBIT_SHORTCUTS);
        offer::<ZwlrDataControlManagerV1>(display, 2, Permissions::READ_CLIPBOARD);
        offer::<ExtDataControlManagerV1>(display, 1, Permissions::READ_CLIPBOARD);
        offer::<ZwpInputMethodManagerV2>(display, 1, Permissions::INPUT_METHOD);
        offer::<ZwpVirtualKeyboardManagerV1>(display, 1, Permissions::INJECT_INPUT);
        offer::<ZwlrVirtualPointerManagerV1>(display, 2, Permissions::INJECT_INPUT);
        Self::default()
    }

    /// Whether a recent key, button, touch or keyboard focus with this serial went to the object's client.
    pub fn was_sent(&self, object: &impl Resource, serial: u32) -> bool {
        object.client().is_some_and(|client| self.serials.contains(&(serial, client.id())))
    }

    /// A serial for an event that the user caused on this surface.
    pub(crate) fn serial_for(&mut self, surface: &WlSurface) -> u32 {
        let serial = next_serial();
        self.serials.extend(surface.client().map(|client| (serial, client.id())));
        if self.serials.len() > REMEMBERED_SERIALS {
            self.serials.pop_front();
        }
        serial
    }

    pub(crate) fn send_key(&mut self, time: u32, key: u32, pressed: bool) {
        if let Some(focus) = self.keyboards.focus().cloned() {
            let serial = self.serial_for(&focus);
            self.keyboards.key(serial, time, key, pressed);
        }
    }

    pub(crate) fn surface_committed(&mut self, surface: &WlSurface) {
        cursor::surface_committed(surface);
        self.constraints.surface_committed(surface);
    }

    /// Sends what has gathered during a loop turn.
    pub(crate) fn flush(&mut self) {
        self.selections.announce_changes();
        self.text_inputs.field().into_iter().for_each(|(_, field)| self.input_method.catch_up(field));
        self.pointers.frame();
        self.touches.frame();
    }

    fn drag_origin(&self) -> Option<&WlSurface> {
        self.drag.as_ref().map(|drag| &drag.origin)
    }
}

impl State {
    /// Moves keyboard focus, and with it text input, the selections and shortcut inhibition.
    pub(crate) fn set_keyboard_focus(&mut self, focus: Option<WlSurface>) {
        let seat = &mut self.seat;
        if seat.keyboards.focus() == focus.as_ref() {
            return;
        }
        seat.keyboards.leave();
        seat.input_method.deactivate();
        seat.selections.set_focus(focus.as_ref());
        if let Some(surface) = &focus {
            let (serial, (keymap, masks, keys)) = (seat.serial_for(surface), self.input.keys.for_new_focus());
            seat.keyboards.enter(surface.clone(), serial, keymap, masks, keys);
        }
        seat.text_inputs.set_focus(focus.as_ref());
        seat.shortcuts.follow(focus.as_ref());
        self.text_field_changed(false);
    }

    /// Takes from clients what their permissions no longer allow.
    pub(crate) fn enforce_seat_permissions(&mut self) {
        self.seat.selections.enforce_permissions();
        self.seat.shortcuts.follow(self.seat.keyboards.focus());
        self.enforce_input_method_permission();
        let may_inject = |device: &ObjectId| {
            self.display.get_client(device.clone()).is_ok_and(|client| holds(&client, Permissions::INJECT_INPUT))
        };
        let barred: Vec<_> = self.seat.virtual_devices.iter().filter(|device| !may_inject(device)).cloned().collect();
        barred.into_iter().for_each(|device| self.release_source(&Source::Virtual(device)));
    }
}

impl Object for WlSeat {
    fn bound(&self, _: &mut State, _: &Client) {
        if self.version() >= 2 {
            self.name("seat0".into());
        }
        // Injected input can bring any of them at any moment, and a client would bind too late to get it.
        self.capabilities(Capability::Pointer | Capability::Keyboard | Capability::Touch);
    }

    fn request(&self, state: &mut State, client: &Client, request: wl_seat::Request, init: &mut Init<'_>) {
        match request {
            wl_seat::Request::GetPointer { id } => state.seat.pointers.add(init.init(id, Data(()))),
            wl_seat::Request::GetTouch { id } => state.seat.touches.add(init.init(id, Data(()))),
            wl_seat::Request::GetKeyboard { id } => {
                let ((keymap, masks), repeat) = (state.input.keys.layout(), state.key_repeat());
                let keyboard = init.init(id, Data(()));
                if state.seat.keyboards.admit(&state.display, client.id()) {
                    state.seat.keyboards.add(keyboard, keymap, masks, repeat);
                } else {
                    over_limit(self, format_args!("{MAX_OBJECTS} keyboards in a connection's life"));
                }
            }
            _ => {}
        }
    }
}
