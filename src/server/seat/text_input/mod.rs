//! The app's side of an input method, in two versions of text-input.

mod v2;
mod v3;

use smithay::reexports::wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{
    ChangeCause, ContentHint, ContentPurpose, ZwpTextInputV3,
};
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_v2::ZwpTextInputV2;

use super::by_client::ByClient;
use crate::server::Server;
use crate::server::object::same_client;
use crate::wm::{Rect, limits};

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

/// The object that a field is typed into through.
#[derive(Clone, PartialEq)]
enum Editor {
    V2(ZwpTextInputV2),
    V3(ZwpTextInputV3),
}

#[derive(Default)]
pub struct TextInputs {
    v2: ByClient<v2::TextInput>,
    v3: ByClient<v3::TextInput>,
    focus: Option<WlSurface>,
    enabled: Option<(Editor, Field)>,
    /// Whether that field shows half-composed text.
    is_composing: bool,
}

impl Field {
    fn set_surrounding(&mut self, text: String, cursor: i32, anchor: i32) {
        let offset = |at: i32| u32::try_from(at).ok().filter(|at| text.is_char_boundary(*at as usize));
        let offsets = offset(cursor).zip(offset(anchor)).filter(|_| text.len() <= MAX_TEXT_BYTES);
        self.surrounding = offsets.map(|(cursor, anchor)| (text, cursor, anchor));
    }

    fn set_hint(&mut self, bits: u32) {
        self.hint = ContentHint::from_bits_truncate(bits & KNOWN_HINTS);
    }

    fn set_cursor(&mut self, x: i32, y: i32, width: i32, height: i32) {
        let [x, y, width, height] = [x, y, width.max(0), height.max(0)].map(limits::clamp);
        self.cursor = Some(Rect::new(x, y, width, height));
    }
}

impl TextInputs {
    /// The field being typed into, and its surface.
    pub fn field(&self) -> Option<(&WlSurface, &Field)> {
        self.focus.as_ref().zip(self.enabled.as_ref().map(|(_, field)| field))
    }

    pub(super) fn set_focus(&mut self, focus: Option<&WlSurface>) {
        self.enabled = None;
        if let Some(left) = std::mem::replace(&mut self.focus, focus.cloned()) {
            self.v2.beside(&left).iter().for_each(|input| input.leave(&left));
            self.v3.beside(&left).iter().for_each(|input| input.leave(&left));
        }
        if let Some(focus) = focus {
            self.v2.beside(focus).iter().for_each(|input| input.enter(focus));
            self.v3.beside_mut(focus).iter_mut().for_each(|input| input.enter(focus));
        }
    }

    pub(super) fn apply(&mut self, edit: Edit) {
        self.is_composing = edit.preedit.as_ref().is_some_and(|(text, ..)| !text.is_empty());
        match self.enabled.as_ref().map(|(editor, _)| editor.clone()) {
            Some(Editor::V2(object)) => v2::apply(&object, edit),
            Some(Editor::V3(object)) => {
                if let Some(input) = self.find_v3(&object) {
                    input.apply(edit);
                }
            }
            None => {}
        }
    }

    fn has_focus(&self, object: &impl Resource) -> bool {
        self.focus.as_ref().is_some_and(|focus| same_client(focus, object))
    }

    /// Whether this is the enabled one, or `None` if none is.
    fn is_enabled(&self, editor: &Editor) -> Option<bool> {
        self.enabled.as_ref().map(|(enabled, _)| enabled == editor)
    }
}

impl Server {
    fn end_text_input(&mut self, editor: &Editor) {
        if self.seat.text_inputs.enabled.take_if(|(enabled, _)| enabled == editor).is_some() {
            self.seat.input_method.deactivate();
            self.seat.text_field_changed(&mut self.wm, &mut self.windows, false);
        }
    }
}
