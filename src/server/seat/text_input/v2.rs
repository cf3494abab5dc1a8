//! text-input-v2, which is all that Qt 5 speaks.

use smithay::reexports::wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{
    ChangeCause, ContentPurpose,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, WEnum};
use wayland_protocols_plasma::text_input::v2::server::{
    zwp_text_input_manager_v2::{self, ZwpTextInputManagerV2},
    zwp_text_input_v2::{PreeditStyle, Request, UpdateState, ZwpTextInputV2},
};

use super::{Edit, Editor, Field, TextInputs};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};

/// Version 3 has put a PIN in after this purpose.
const PASSWORD: u32 = 8;

pub(super) struct TextInput {
    object: ZwpTextInputV2,
    /// The surface that it is enabled for, with or without the focus.
    surface: Option<WlSurface>,
    pending: Field,
}

impl TextInput {
    pub fn enter(&self, surface: &WlSurface) {
        self.object.enter(0, surface);
    }

    pub fn leave(&self, surface: &WlSurface) {
        self.object.leave(0, surface);
    }
}

/// Each of the two strings ends the preedit before it, and takes the events before it along.
pub(super) fn apply(object: &ZwpTextInputV2, edit: Edit) {
    if let Some((before, after)) = edit.delete {
        object.delete_surrounding_text(before, after);
    }
    if edit.commit.is_some() || edit.delete.is_some() {
        object.commit_string(edit.commit.unwrap_or_default());
    }
    let (text, cursor, _) = edit.preedit.unwrap_or_default();
    if !text.is_empty() {
        object.preedit_styling(0, text.len() as u32, PreeditStyle::Underline);
        object.preedit_cursor(cursor);
    }
    object.preedit_string(text, String::new());
}

impl TextInputs {
    fn find_v2(&mut self, object: &ZwpTextInputV2) -> Option<&mut TextInput> {
        self.v2.beside_mut(object).iter_mut().find(|input| input.object == *object)
    }
}

/// Brings the input method up to date. `is_new` if the app has moved on to another field.
fn publish(server: &mut Server, object: &ZwpTextInputV2, is_new: bool) {
    let (editor, inputs) = (Editor::V2(object.clone()), &mut server.seat.text_inputs);
    let Some((surface, field)) = inputs.find_v2(object).map(|it| (it.surface.clone(), it.pending.clone())) else {
        return;
    };
    if surface.is_none() || surface != inputs.focus {
        return server.end_text_input(&editor);
    }
    if inputs.is_enabled(&editor) != Some(false) {
        let is_new = inputs.enabled.replace((editor, field.clone())).is_none() || is_new;
        server.seat.input_method.update(&field, is_new);
        server.seat.text_field_changed(&mut server.wm, &mut server.windows, is_new);
    }
}

impl Object for ZwpTextInputManagerV2 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        let zwp_text_input_manager_v2::Request::GetTextInput { id, .. } = request else { return };
        let inputs = &mut server.seat.text_inputs;
        let input = TextInput { object: init.init(id, Data(())), surface: None, pending: Field::default() };
        inputs.focus.iter().filter(|_| inputs.has_focus(self)).for_each(|focus| input.enter(focus));
        inputs.v2.add(self, input);
    }
}

impl Object for ZwpTextInputV2 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        let is_typed_into = server.seat.text_inputs.is_enabled(&Editor::V2(self.clone())) == Some(true);
        let Some(input) = server.seat.text_inputs.find_v2(self) else { return };
        match request {
            Request::Enable { surface } => {
                input.surface = Some(surface);
                publish(server, self, false);
            }
            Request::Disable { surface } if input.surface.as_ref() == Some(&surface) => {
                input.surface = None;
                publish(server, self, false);
            }
            Request::ShowInputPanel if is_typed_into => server.wm.show_keyboard(true),
            Request::HideInputPanel if is_typed_into => server.wm.show_keyboard(false),
            Request::SetSurroundingText { text, cursor, anchor } => input.pending.set_surrounding(text, cursor, anchor),
            Request::SetContentType { hint, purpose } => {
                let purpose = u32::from(purpose);
                let purpose = ContentPurpose::try_from(purpose.saturating_add(u32::from(purpose > PASSWORD)));
                input.pending.purpose = purpose.unwrap_or(ContentPurpose::Normal);
                input.pending.set_hint(hint.into());
            }
            Request::SetCursorRectangle { x, y, width, height } => input.pending.set_cursor(x, y, width, height),
            Request::UpdateState { reason, .. } => {
                let is_change = reason == WEnum::Value(UpdateState::Change);
                input.pending.cause = if is_change { ChangeCause::InputMethod } else { ChangeCause::Other };
                publish(server, self, reason == WEnum::Value(UpdateState::Enter));
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.text_inputs.v2.remove(&client, |input| input.object == *self);
        server.end_text_input(&Editor::V2(self.clone()));
    }
}
