//! text-input-v3: the app's side of an input method.

use smithay::reexports::wayland_protocols::wp::text_input::zv3::server::{
    zwp_text_input_manager_v3::{self, ZwpTextInputManagerV3},
    zwp_text_input_v3::{ChangeCause, ContentHint, ContentPurpose, Request, ZwpTextInputV3},
};
use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::Seat;
use super::by_client::ByClient;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, same_client};
use crate::server::windows::Windows;
use crate::wm::{Rect, WindowManager, limits};

/// The protocols' limit. Invalid UTF-8 grows when it is repaired, and a message that outgrew the wire
/// would disconnect its receiver.
pub(super) const MAX_TEXT_BYTES: usize = 4000;

/// The hints of version 1. An input method built against it may choke on others.
const KNOWN_HINTS: u32 = 0x3ff;

/// What an app says about the text field that has focus.
#[derive(Clone)]
pub struct Field {
    /// The text, the cursor and the selection's other end.
    pub(super) surrounding: Option<(String, u32, u32)>,
    pub(super) cause: ChangeCause,
    pub(super) hint: ContentHint,
    pub(super) purpose: ContentPurpose,
    /// On the focused surface.
    pub cursor: Option<Rect>,
}

impl Default for Field {
    fn default() -> Self {
        let (cause, hint, purpose) = (ChangeCause::InputMethod, ContentHint::None, ContentPurpose::Normal);
        Self { surrounding: None, cause, hint, purpose, cursor: None }
    }
}

/// What an input method does to a field, in one step.
#[derive(Default)]
pub(super) struct Edit {
    pub preedit: Option<(String, i32, i32)>,
    pub commit: Option<String>,
    pub delete: Option<(u32, u32)>,
}

struct TextInput {
    object: ZwpTextInputV3,
    /// Whether `enable` or `disable` came last, since the last commit.
    pending_enabled: Option<bool>,
    pending: Field,
    commits: u32,
}

#[derive(Default)]
pub struct TextInputs {
    all: ByClient<TextInput>,
    focus: Option<WlSurface>,
    enabled: Option<(ZwpTextInputV3, Field)>,
    /// Whether that field shows half-composed text.
    is_composing: bool,
}

impl TextInputs {
    /// The field being typed into, and its surface.
    pub fn field(&self) -> Option<(&WlSurface, &Field)> {
        self.focus.as_ref().zip(self.enabled.as_ref().map(|(_, field)| field))
    }

    pub(super) fn set_focus(&mut self, focus: Option<&WlSurface>) {
        self.enabled = None;
        if let Some(left) = std::mem::replace(&mut self.focus, focus.cloned()) {
            self.all.beside(&left).iter().for_each(|input| input.object.leave(&left));
        }
        let Some(focus) = focus else { return };
        for input in self.all.beside_mut(focus) {
            (input.pending_enabled, input.pending) = (None, Field::default());
            input.object.enter(focus);
        }
    }

    pub(super) fn apply(&mut self, edit: Edit) {
        let Some((object, _)) = &self.enabled else { return };
        let Some(input) = self.all.beside(object).iter().find(|input| input.object == *object) else { return };
        self.is_composing = edit.preedit.as_ref().is_some_and(|(text, ..)| !text.is_empty());
        if let Some((text, begin, end)) = edit.preedit {
            object.preedit_string(Some(text), begin, end);
        }
        if let Some((before, after)) = edit.delete {
            object.delete_surrounding_text(before, after);
        }
        if edit.commit.is_some() {
            object.commit_string(edit.commit);
        }
        object.done(input.commits);
    }

    fn find(&mut self, object: &ZwpTextInputV3) -> Option<&mut TextInput> {
        self.all.beside_mut(object).iter_mut().find(|input| input.object == *object)
    }

    fn has_focus(&self, object: &ZwpTextInputV3) -> bool {
        self.focus.as_ref().is_some_and(|focus| same_client(focus, object))
    }
}

impl Seat {
    fn commit_text_input(&mut self, wm: &mut WindowManager, windows: &mut Windows, object: &ZwpTextInputV3) {
        let inputs = &mut self.text_inputs;
        let Some(input) = inputs.find(object) else { return };
        input.commits = input.commits.wrapping_add(1);
        let (asked, field) = (input.pending_enabled.take(), input.pending.clone());
        input.pending.cause = ChangeCause::InputMethod;
        let is_enabled = inputs.enabled.as_ref().map(|(enabled, _)| enabled == object);
        if !inputs.has_focus(object) || is_enabled == Some(false) {
            return;
        }
        if asked.or(is_enabled) == Some(true) {
            self.input_method.update(&field, asked.is_some());
            inputs.enabled = Some((object.clone(), field));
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
        inputs.all.add(self, TextInput { object, pending_enabled: None, pending: Field::default(), commits: 0 });
    }
}

impl Object for ZwpTextInputV3 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, _: &mut Init<'_>) {
        let Some(input) = server.seat.text_inputs.find(self) else { return };
        match request {
            Request::Enable => (input.pending_enabled, input.pending) = (Some(true), Field::default()),
            Request::Disable => input.pending_enabled = Some(false),
            Request::SetSurroundingText { text, cursor, anchor } => {
                let offset = |at: i32| u32::try_from(at).ok().filter(|at| text.is_char_boundary(*at as usize));
                let offsets = offset(cursor).zip(offset(anchor)).filter(|_| text.len() <= MAX_TEXT_BYTES);
                input.pending.surrounding = offsets.map(|(cursor, anchor)| (text, cursor, anchor));
            }
            Request::SetTextChangeCause { cause } => {
                input.pending.cause = cause.into_result().unwrap_or(ChangeCause::Other);
            }
            Request::SetContentType { hint, purpose } => {
                input.pending.hint = ContentHint::from_bits_truncate(u32::from(hint) & KNOWN_HINTS);
                input.pending.purpose = purpose.into_result().unwrap_or(ContentPurpose::Normal);
            }
            Request::SetCursorRectangle { x, y, width, height } => {
                let [x, y, width, height] = [x, y, width.max(0), height.max(0)].map(limits::clamp);
                input.pending.cursor = Some(Rect::new(x, y, width, height));
            }
            Request::Commit => server.seat.commit_text_input(&mut server.wm, &mut server.windows, self),
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        let inputs = &mut server.seat.text_inputs;
        inputs.all.remove(&client, |input| input.object == *self);
        if inputs.enabled.take_if(|(enabled, _)| enabled == self).is_some() {
            server.seat.input_method.deactivate();
            server.seat.text_field_changed(&mut server.wm, &mut server.windows, false);
        }
    }
}
