//! The seat's protocols: what clients are told about input, and what they may ask. Where an event goes
//! is decided above, in `input`.
//!
//! smithay's `Seat` is not used. It has one keymap for all keyboards, one grab that menus and input
//! methods would fight over, and a touch cancel that misses fingers at rest.

mod by_client;
mod capabilities;
mod constraints;
mod cursor;
mod gestures;
mod idle;
mod input_method;
mod keyboard;
mod keymap;
mod pointer;
mod requests;
mod selection;
mod shortcuts;
mod tablet;
mod text_field;
mod text_input;
mod touch;
mod virtual_keyboard;
mod virtual_pointer;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};

use smithay::reexports::wayland_protocols::ext::{
    data_control::v1::server::ext_data_control_manager_v1::ExtDataControlManagerV1,
    idle_notify::v1::server::ext_idle_notifier_v1::ExtIdleNotifierV1,
};
use smithay::reexports::wayland_protocols::wp::{
    content_type::v1::server::wp_content_type_manager_v1::WpContentTypeManagerV1,
    cursor_shape::v1::server::wp_cursor_shape_manager_v1::WpCursorShapeManagerV1,
    idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1,
    keyboard_shortcuts_inhibit::zv1::server::zwp_keyboard_shortcuts_inhibit_manager_v1::ZwpKeyboardShortcutsInhibitManagerV1,
    pointer_constraints::zv1::server::zwp_pointer_constraints_v1::ZwpPointerConstraintsV1,
    pointer_gestures::zv1::server::zwp_pointer_gestures_v1::ZwpPointerGesturesV1,
    pointer_warp::v1::server::wp_pointer_warp_v1::WpPointerWarpV1,
    primary_selection::zv1::server::zwp_primary_selection_device_manager_v1::ZwpPrimarySelectionDeviceManagerV1,
    relative_pointer::zv1::server::zwp_relative_pointer_manager_v1::ZwpRelativePointerManagerV1,
    tablet::zv2::server::zwp_tablet_manager_v2::ZwpTabletManagerV2,
    text_input::zv3::server::zwp_text_input_manager_v3::ZwpTextInputManagerV3,
};
use smithay::reexports::wayland_protocols::xdg::toplevel_drag::v1::server::xdg_toplevel_drag_manager_v1::XdgToplevelDragManagerV1;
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
    wl_seat::{Capability, WlSeat},
    wl_surface::WlSurface,
};
use smithay::reexports::wayland_server::{DisplayHandle, Resource};
use smithay::utils::{Logical, Point};
use smithay::wayland::compositor::{SurfaceAttributes, get_role, with_states};
use smithay::wayland::seat::CURSOR_IMAGE_ROLE;
use smithay::wayland::selection::data_device::DND_ICON_ROLE;
use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_manager_v2::ZwpTextInputManagerV2;

pub use by_client::is_backlogged;
pub use cursor::hotspot_of;
pub use gestures::{GestureKind, GestureStep};
pub use keyboard::{HeldKeys, Layout, Repeat};
pub use keymap::{Keymap, ModifierMasks};
pub use pointer::WHEEL_CLICK;
pub use requests::{InputRequest, VirtualEvent};
pub use selection::{Drag, DragOffer, DragStage, Relay, Slot, Source, SourceEvent};
pub use tablet::{TabletInfo, ToolAxes};
pub use touch::Contact;

use self::by_client::ByClient;
use super::object::offer;
use super::peer::holds;
use super::windows::Windows;
use crate::system::{now, random_bits};
use crate::wm::{self, Permissions, WindowManager};

/// A position on a surface, or a distance.
pub type Position = Point<f64, Logical>;

/// The surface that a press went down on, and the one that it is over with the position there.
pub struct PressPath {
    pub origin: WlSurface,
    pub over: Option<(WlSurface, Position)>,
}

/// How many of the latest input events can vouch for a request.
const REMEMBERED_SERIALS: usize = 64;

/// The offset that a surface's buffer was last attached with, once.
fn take_offset(surface: &WlSurface) -> Option<Point<i32, Logical>> {
    with_states(surface, |states| states.cached_state.get::<SurfaceAttributes>().current().buffer_delta.take())
}

static NEXT_SERIAL: AtomicU32 = AtomicU32::new(1);

pub fn next_serial() -> u32 {
    NEXT_SERIAL.fetch_add(1, Ordering::Relaxed)
}

/// Keeps an app from working out, from the gap between two serials, how many keys another has had.
pub fn skip_serials() {
    NEXT_SERIAL.fetch_add(u32::from(random_bits() as u16), Ordering::Relaxed);
}

pub struct Seat {
    pub(crate) layout: Layout,
    pub(crate) capabilities: capabilities::Capabilities,
    pub(crate) requests: requests::InputRequests,
    pub(crate) keyboards: keyboard::Keyboards,
    pub(crate) pointers: pointer::Pointers,
    pub(crate) touches: touch::Touches,
    pub(crate) tablets: tablet::Tablets,
    pub(crate) gestures: gestures::Gestures,
    pub(crate) constraints: constraints::Constraints,
    pub(crate) shortcuts: shortcuts::ShortcutInhibitors,
    pub(crate) selections: selection::Selections,
    pub(crate) drag: Option<Drag>,
    /// An X client's drag is over a surface. GTK would lose a pointer that came to it before the drop.
    pub(crate) awaits_x11_drop: bool,
    pub(crate) text_inputs: text_input::TextInputs,
    pub(crate) input_method: input_method::InputMethod,
    pub(crate) idle: idle::Idle,
    virtual_devices: ByClient<(ObjectId, Capability)>,
    serials: VecDeque<(u32, ClientId)>,
}

impl Seat {
    pub(super) fn new(display: &DisplayHandle, layout: Layout) -> Self {
        let anyone = Permissions::empty();
        offer::<WlSeat>(display, 9, anyone);
        offer::<WlDataDeviceManager>(display, 3, anyone);
        offer::<XdgToplevelDragManagerV1>(display, 1, anyone);
        offer::<ZwpPrimarySelectionDeviceManagerV1>(display, 1, anyone);
        offer::<ZwpRelativePointerManagerV1>(display, 1, anyone);
        offer::<ZwpPointerConstraintsV1>(display, 1, anyone);
        offer::<WpPointerWarpV1>(display, 1, anyone);
        offer::<ZwpPointerGesturesV1>(display, 3, anyone);
        offer::<WpCursorShapeManagerV1>(display, 1, anyone);
        offer::<ZwpTabletManagerV2>(display, 1, anyone);
        offer::<ZwpTextInputManagerV2>(display, 1, anyone);
        offer::<ZwpTextInputManagerV3>(display, 1, anyone);
        offer::<ExtIdleNotifierV1>(display, 2, anyone);
        offer::<ZwpIdleInhibitManagerV1>(display, 1, anyone);
        offer::<WpContentTypeManagerV1>(display, 1, anyone);
        offer::<ZwpKeyboardShortcutsInhibitManagerV1>(display, 1, Permissions::INHIBIT_SHORTCUTS);
        offer::<ZwlrDataControlManagerV1>(display, 2, Permissions::READ_CLIPBOARD);
        offer::<ExtDataControlManagerV1>(display, 1, Permissions::READ_CLIPBOARD);
        offer::<ZwpInputMethodManagerV2>(display, 1, Permissions::INPUT_METHOD);
        offer::<ZwpVirtualKeyboardManagerV1>(display, 1, Permissions::INJECT_INPUT);
        offer::<ZwlrVirtualPointerManagerV1>(display, 2, Permissions::INJECT_INPUT);
        Self {
            layout,
            capabilities: Default::default(),
            requests: Default::default(),
            drag: None,
            awaits_x11_drop: false,
            keyboards: Default::default(),
            pointers: Default::default(),
            touches: Default::default(),
            tablets: Default::default(),
            gestures: Default::default(),
            constraints: Default::default(),
            shortcuts: Default::default(),
            selections: Default::default(),
            text_inputs: Default::default(),
            input_method: Default::default(),
            idle: Default::default(),
            virtual_devices: Default::default(),
            serials: Default::default(),
        }
    }

    /// Whether a recent key, button, touch or keyboard focus with this serial went to the object's client.
    pub fn was_sent(&self, object: &impl Resource, serial: u32) -> bool {
        object.client().is_some_and(|client| self.serials.contains(&(serial, client.id())))
    }

    fn add_virtual_device(&mut self, device: &impl Resource, kind: Capability) {
        self.lend(kind);
        self.virtual_devices.add(device, (device.id(), kind));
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

    pub(crate) fn set_repeat(&mut self, repeat: Repeat) {
        self.layout.repeat = repeat;
        self.keyboards.set_repeat(repeat);
        self.input_method.grab.iter().for_each(|grab| grab.set_repeat(repeat));
    }

    /// Moves keyboard focus, and with it text input, the selections and shortcut inhibition.
    pub(crate) fn set_keyboard_focus(
        &mut self,
        wm: &mut WindowManager,
        windows: &mut Windows,
        focus: Option<(&WlSurface, HeldKeys<'_>)>,
    ) {
        let (surface, held) = focus.unzip();
        if self.keyboards.focus() == surface {
            return;
        }
        self.keyboards.leave();
        self.input_method.deactivate();
        self.selections.set_focus(surface);
        if let Some((surface, held)) = surface.zip(held) {
            let serial = self.serial_for(surface);
            self.keyboards.enter(surface.clone(), serial, held);
        }
        self.text_inputs.set_focus(surface);
        self.shortcuts.follow(surface);
        self.text_field_changed(wm, windows, false);
    }

    /// Puts the pointer at a position on a surface, or on none. Unless it `may_constrain`, the surface cannot hold it.
    pub(crate) fn point_at(&mut self, focus: Option<(&WlSurface, Position)>, may_constrain: bool, time: u32) {
        if self.pointers.focus() != focus.map(|(surface, _)| surface) {
            self.gestures.end(time, true);
        }
        self.pointers.point_at(focus, time);
        self.constraints.offer_pointer(focus.filter(|_| may_constrain));
    }

    pub(super) fn surface_committed(&mut self, surface: &WlSurface) {
        match get_role(surface) {
            Some(CURSOR_IMAGE_ROLE) => cursor::surface_committed(surface),
            Some(DND_ICON_ROLE) => self.icon_committed(surface),
            _ => {}
        }
        self.constraints.surface_committed(surface);
    }

    /// Leaves a surface while events can still name it: a client that hears nothing keeps repeating a key.
    pub(super) fn surface_destroyed(&mut self, wm: &mut WindowManager, windows: &mut Windows, surface: &WlSurface) {
        if self.keyboards.focus() == Some(surface) {
            self.set_keyboard_focus(wm, windows, None);
        }
        self.idle.forget(surface);
        let (has_pointer, has_tool) = (self.pointers.focus() == Some(surface), self.tablets.focus() == Some(surface));
        if has_pointer {
            self.point_at(None, false, now());
        }
        if has_tool {
            self.tablets.leave(now());
        }
        if has_pointer || has_tool {
            self.requests.push(InputRequest::SurfaceGone(surface.clone()));
        }
    }

    /// Takes from clients what their permissions no longer allow.
    pub(super) fn enforce_permissions(
        &mut self,
        wm: &mut WindowManager,
        windows: &mut Windows,
        display: &DisplayHandle,
    ) {
        self.selections.enforce_permissions();
        self.shortcuts.follow(self.keyboards.focus());
        self.enforce_input_method_permission(wm, windows);
        let may_inject = |device: &ObjectId| {
            display.get_client(device.clone()).is_ok_and(|client| holds(&client, Permissions::INJECT_INPUT))
        };
        for (device, _) in self.virtual_devices.iter().filter(|(device, _)| !may_inject(device)) {
            self.requests.push(InputRequest::Virtual(device.clone(), VirtualEvent::Barred));
        }
    }

    /// Follows the last placement of a loop turn, and sends what has gathered during it.
    pub(crate) fn flush(&mut self, wm: &WindowManager, windows: &Windows) {
        self.announce_capabilities();
        self.refresh_input_popups(wm, windows);
        self.idle.refresh(wm);
        self.selections.announce_changes();
        self.text_inputs.field().into_iter().for_each(|(_, field)| self.input_method.catch_up(field));
        self.pointers.frame();
        self.touches.frame();
    }

    /// Passes on the offset that a drag icon's buffer was attached with.
    fn icon_committed(&mut self, surface: &WlSurface) {
        if let Some(offset) = take_offset(surface) {
            let by = wm::Point::new(offset.x, offset.y);
            self.requests.push(InputRequest::DragIconMoved { surface: surface.clone(), by });
        }
    }

    fn drag_origin(&self) -> Option<&WlSurface> {
        self.drag.as_ref().map(|drag| &drag.origin)
    }
}
