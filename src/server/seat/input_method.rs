//! input-method-v2: an on-screen keyboard or a composer such as fcitx5. The first to ask has the seat.

use smithay::reexports::wayland_protocols_misc::zwp_input_method_v2::server::{
    zwp_input_method_keyboard_grab_v2::ZwpInputMethodKeyboardGrabV2,
    zwp_input_method_manager_v2::{self, ZwpInputMethodManagerV2},
    zwp_input_method_v2::{Request, ZwpInputMethodV2},
    zwp_input_popup_surface_v2::ZwpInputPopupSurfaceV2,
};
use smithay::reexports::wayland_server::backend::{ClientId, ObjectId};
use smithay::reexports::wayland_server::protocol::{wl_keyboard::KeymapFormat, wl_surface::WlSurface};
use smithay::reexports::wayland_server::{Client, Resource};
use smithay::wayland::compositor::{get_role, give_role};
use smithay::wayland::input_method::INPUT_POPUP_SURFACE_ROLE;

use super::by_client::{MAX_OBJECTS, is_backlogged};
use super::keyboard::{Layout, Repeat, key_state};
use super::keymap::{Keymap, ModifierMasks};
use super::text_input::{Edit, Field, MAX_TEXT_BYTES};
use super::{Seat, next_serial};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, over_limit, owner_holds};
use crate::server::peer::{holds, session_of};
use crate::server::windows::Windows;
use crate::wm::{Permissions, Rect, WindowManager};

/// The protocol names this error in its text but has no enum for it.
const ROLE_ERROR: u32 = 0;

/// A keyboard grab, and what it was last told.
pub struct KeyboardGrab {
    object: ZwpInputMethodKeyboardGrabV2,
    keymap: Option<u64>,
    modifiers: Option<ModifierMasks>,
}

impl KeyboardGrab {
    pub fn set_state(&mut self, keymap: &Keymap, masks: ModifierMasks) {
        if self.keymap != Some(keymap.digest) {
            match keymap.file.with_fd(true, |fd, size| self.object.keymap(KeymapFormat::XkbV1, fd, size as u32)) {
                Ok(()) => (self.keymap, self.modifiers) = (Some(keymap.digest), None),
                Err(error) => tracing::warn!("cannot send a keymap: {error}"),
            }
        }
        if self.modifiers.replace(masks) != Some(masks) {
            self.object.modifiers(next_serial(), masks.depressed, masks.latched, masks.locked, masks.layout);
        }
    }

    pub fn key(&self, time: u32, key: u32, pressed: bool) {
        self.object.key(next_serial(), time, key, key_state(pressed));
    }

    pub fn set_repeat(&self, repeat: Repeat) {
        self.object.repeat_info(repeat.rate, repeat.delay);
    }
}

pub struct Popup {
    object: ZwpInputPopupSurfaceV2,
    pub surface: WlSurface,
    text_cursor: Option<Rect>,
}

impl Popup {
    /// Says where the text cursor is, relative to the popup.
    pub fn set_text_cursor(&mut self, rect: Rect) {
        if self.text_cursor.replace(rect) != Some(rect) {
            self.object.text_input_rectangle(rect.x, rect.y, rect.width, rect.height);
        }
    }
}

#[derive(Default)]
pub struct InputMethod {
    object: Option<ZwpInputMethodV2>,
    active: bool,
    /// How many `done` events it has had, in all and when the present field was activated.
    dones: u32,
    dones_at_activation: u32,
    /// An update that it was too far behind to be sent, and whether that was of a new field.
    owed: Option<bool>,
    pending: Edit,
    pub grab: Option<KeyboardGrab>,
    pub popups: Vec<Popup>,
}

impl InputMethod {
    pub(super) fn is_connected(&self) -> bool {
        self.object.is_some()
    }

    pub fn is_active(&self) -> bool {
        self.active
    }

    /// Whether it wants a key before the app does. Keys from its own virtual keyboard are its answers.
    pub fn intercepts(&self, virtual_keyboard: Option<&ObjectId>) -> bool {
        let is_own = |grab: &KeyboardGrab| virtual_keyboard.is_some_and(|id| id.same_client_as(&grab.object.id()));
        self.active && self.grab.as_ref().is_some_and(|grab| !is_own(grab))
    }

    /// Describes the field; `is_new` if it is not the one described before.
    pub(super) fn update(&mut self, field: &Field, is_new: bool) {
        let is_new = self.owed.take() == Some(true) || is_new;
        let Some(object) = self.object.as_ref().filter(|_| is_new || self.active) else { return };
        // An app that commits without pause must not overflow the input method's buffer.
        if is_backlogged(object) {
            self.owed = Some(is_new);
            return;
        }
        self.dones = self.dones.wrapping_add(1);
        if is_new {
            object.activate();
            (self.active, self.dones_at_activation, self.pending) = (true, self.dones, Edit::default());
        }
        if let Some((text, cursor, anchor)) = field.surrounding.clone() {
            object.surrounding_text(text, cursor, anchor);
        }
        object.text_change_cause(field.cause);
        object.content_type(field.hint, field.purpose);
        object.done();
    }

    pub(super) fn catch_up(&mut self, field: &Field) {
        if self.owed.is_some() {
            self.update(field, false);
        }
    }

    pub(super) fn deactivate(&mut self) {
        self.owed = None;
        if let Some(object) = &self.object
            && std::mem::take(&mut self.active)
        {
            object.deactivate();
            object.done();
            self.dones = self.dones.wrapping_add(1);
        }
    }
}

impl Seat {
    pub(super) fn enforce_input_method_permission(&mut self, wm: &mut WindowManager, windows: &mut Windows) {
        let object = self.input_method.object.as_ref();
        if let Some(object) = object.filter(|object| !owner_holds(*object, Permissions::INPUT_METHOD)) {
            object.unavailable();
            self.end_input_method(wm, windows);
        }
    }

    fn end_input_method(&mut self, wm: &mut WindowManager, windows: &mut Windows) {
        let ended = std::mem::take(&mut self.input_method);
        if ended.active {
            // An empty edit clears whatever was half composed.
            self.text_inputs.apply(Edit::default());
        }
        ended.popups.iter().for_each(|popup| windows.remove_window_of(wm, &popup.surface));
    }

    fn add_popup_of(&mut self, method: &ZwpInputMethodV2, object: ZwpInputPopupSurfaceV2, surface: WlSurface) {
        let popups = &mut self.input_method.popups;
        let has_role = get_role(&surface) == Some(INPUT_POPUP_SURFACE_ROLE)
            || give_role(&surface, INPUT_POPUP_SURFACE_ROLE).is_ok();
        if !has_role || popups.iter().any(|popup| popup.surface == surface) {
            return method.post_error(ROLE_ERROR, "the surface already has a role");
        }
        if popups.len() >= MAX_OBJECTS {
            return over_limit(method, format_args!("{MAX_OBJECTS} input method popups"));
        }
        popups.push(Popup { object, surface, text_cursor: None });
    }
}

impl Object for ZwpInputMethodManagerV2 {
    fn request(&self, server: &mut Server, client: &Client, request: Self::Request, init: &mut Init<'_>) {
        let zwp_input_method_manager_v2::Request::GetInputMethod { input_method, .. } = request else { return };
        let object = init.init(input_method, Data(()));
        let seat = &mut server.seat;
        if seat.input_method.object.is_some() || !holds(client, Permissions::INPUT_METHOD) {
            return object.unavailable();
        }
        seat.input_method.object = Some(object);
        if let Some((_, field)) = seat.text_inputs.field() {
            seat.input_method.update(field, true);
        }
        session_of(client).into_iter().for_each(|session| server.wm.note_types_keys(session));
    }
}

impl Object for ZwpInputMethodV2 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        let method = &mut server.seat.input_method;
        let has_seat = method.object.as_ref() == Some(self);
        match request {
            Request::GetInputPopupSurface { id, surface } => {
                let popup = init.init(id, Data(()));
                if has_seat {
                    server.seat.add_popup_of(self, popup, surface);
                    server.seat.show_input_popups(&mut server.wm, &mut server.windows);
                }
            }
            Request::GrabKeyboard { keyboard } => {
                let mut grab = KeyboardGrab { object: init.init(keyboard, Data(())), keymap: None, modifiers: None };
                if has_seat {
                    let Layout { keymap, masks, repeat } = &server.seat.layout;
                    grab.set_state(keymap, *masks);
                    grab.set_repeat(*repeat);
                    server.seat.input_method.grab = Some(grab);
                }
            }
            _ if !has_seat => {}
            Request::CommitString { text } if text.len() <= MAX_TEXT_BYTES => method.pending.commit = Some(text),
            Request::SetPreeditString { text, cursor_begin, cursor_end } if text.len() <= MAX_TEXT_BYTES => {
                // The app slices its text by these; -1 hides the cursor.
                let fits = |at: i32| usize::try_from(at).is_ok_and(|at| text.is_char_boundary(at));
                let (begin, end) =
                    if fits(cursor_begin) && fits(cursor_end) { (cursor_begin, cursor_end) } else { (-1, -1) };
                method.pending.preedit = Some((text, begin, end));
            }
            Request::DeleteSurroundingText { before_length, after_length } => {
                method.pending.delete = Some((before_length, after_length));
            }
            Request::Commit { serial } => {
                let edit = std::mem::take(&mut method.pending);
                // Text composed for an earlier field must not land in this one.
                if method.active
                    && method.owed != Some(true)
                    && serial.wrapping_sub(method.dones_at_activation).cast_signed() >= 0
                {
                    server.seat.text_inputs.apply(edit);
                }
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if server.seat.input_method.object.as_ref() == Some(self) {
            server.seat.end_input_method(&mut server.wm, &mut server.windows);
        }
    }
}

impl Object for ZwpInputPopupSurfaceV2 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let popups = &mut server.seat.input_method.popups;
        if let Some(index) = popups.iter().position(|popup| popup.object == *self) {
            let popup = popups.remove(index);
            server.windows.remove_window_of(&mut server.wm, &popup.surface);
        }
    }
}

impl Object for ZwpInputMethodKeyboardGrabV2 {
    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.seat.input_method.grab.take_if(|grab| grab.object == *self);
    }
}
