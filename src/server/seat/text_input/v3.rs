//! text-input-v3.

use smithay::reexports::wayland_protocols::wp::text_input::zv3::server::{
    zwp_text_input_manager_v3::{self, ZwpTextInputManagerV3},
    zwp_text_input_v3::{ChangeCause, ContentPurpose, Request, ZwpTextInputV3},
};
use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::{Edit, Editor, Field, TextInputs};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, same_client};
use crate::server::seat::Seat;
use crate::server::windows::Windows;
use crate::wm::WindowManager;

pub(super) struct TextInput {
    object: ZwpTextInputV3,
    /// Whether `enable` or `disable` came last, since the last commit.
    pending_enabled: Option<bool>,
    pending: Field,
    commits: u32,
}

impl TextInput {
    pub fn enter(&mut self, surface: &WlSurface) {
        (self.pending_enabled, self.pending) = (None, Field::default());
        self.object.enter(surface);
    }

    pub fn leave(&self, surface: &WlSurface) {
        self.object.leave(surface);
    }

    pub fn apply(&self, edit: Edit) {
        if let Some((text, begin, end)) = edit.preedit {
            self.object.preedit_string(Some(text), begin, end);
        }
        if let Some((before, after)) = edit.delete {
            self.object.delete_surrounding_text(before, after);
        }
        if edit.commit.is_some() {
            self.object.commit_string(edit.commit);
        }
        self.object.done(self.commits);
    }
}

impl TextInputs {
    pub(super) fn find_v3(&mut self, object: &ZwpTextInputV3) -> Option<&mut TextInput> {
        self.v3.beside_mut(object).iter_mut().find(|input| input.object == *object)
    }
}

impl Seat {
    fn commit_text_input(&mut self, wm: &mut WindowManager, windows: &mut Windows, object: &ZwpTextInputV3) {
        let inputs = &mut self.text_inputs;
        let Some(input) = inputs.find_v3(object) else { return };
        input.commits = input.commits.wrapping_add(1);
        let (asked, field) = (input.pending_enabled.take(), input.pending.clone());
        input.pending.cause = ChangeCause::InputMethod;
        let editor = Editor::V3(object.clone());
        let is_enabled = inputs.is_enabled(&editor);
        if !inputs.has_focus(object) || is_enabled == Some(false) {
            return;
        }
        if asked.or(is_enabled) == Some(true) {
            self.input_method.update(&field, asked.is_some());
            inputs.enabled = Some((editor, field));
            // Chromium holds its cursor's position back until a commit is answered. An empty answer
            // would wipe out a preedit, but then the input method's next edit serves.
            if asked.is_some() || !inputs.is_composing {
                inputs.apply(Edit::default());
            }
        } else {
            inputs.enabled = None;
            self.input_method.deactivate();
        }
        self.text_field_changed(wm, windows, asked == Some(true));
    }
}

impl Object for ZwpTextInputManagerV3 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        let zwp_text_input_manager_v3::Request::GetTextInput { id, .. } = request else { return };
        let (object, inputs) = (init.init(id, Data(())), &mut server.seat.text_inputs);
        if let Some(focus) = inputs.focus.as_ref().filter(|focus| same_client(*focus, self)) {
            object.enter(focus);
        }
        inputs.v3.add(self, TextInput { object, pending_enabled: None, pending: Field::default(), commits: 0 });
    }
}

impl Object for ZwpTextInputV3 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        let Some(input) = server.seat.text_inputs.find_v3(self) else { return };
        match request {
            Request::Enable => (input.pending_enabled, input.pending) = (Some(true), Field::default()),
            Request::Disable => input.pending_enabled = Some(false),
            Request::SetSurroundingText { text, cursor, anchor } => input.pending.set_surrounding(text, cursor, anchor),
            Request::SetTextChangeCause { cause } => {
                input.pending.cause = cause.into_result().unwrap_or(ChangeCause::Other);
            }
            Request::SetContentType { hint, purpose } => {
                input.pending.set_hint(hint.into());
                input.pending.purpose = purpose.into_result().unwrap_or(ContentPurpose::Normal);
            }
            Request::SetCursorRectangle { x, y, width, height } => input.pending.set_cursor(x, y, width, height),
            Request::Commit => server.seat.commit_text_input(&mut server.wm, &mut server.windows, self),
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.text_inputs.v3.remove(&client, |input| input.object == *self);
        server.end_text_input(&Editor::V3(self.clone()));
    }
}
