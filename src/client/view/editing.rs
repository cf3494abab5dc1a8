//! The text field as a view: its public methods, and what its window feeds it.

use smithay_client_toolkit::seat::keyboard::Keysym;

use super::View;
use super::content::Content;
use super::field::{Composition, Field, FieldState};
use crate::client::event::{InputPurpose, KeyEvent};

/// # Text fields
impl View {
    /// Types `text` at a text field's caret, in place of the selection.
    pub fn insert_text(&self, text: &str) -> Self {
        self.edit_field(|field| field.insert(text));
        self.clone()
    }

    /// Tells the on-screen keyboard what a text field is for. A password or a PIN shows as dots.
    pub fn input_purpose(&self, purpose: InputPurpose) -> Self {
        self.edit_field(|field| field.set_purpose(purpose));
        self.clone()
    }

    pub(in crate::client) fn is_text_field(&self) -> bool {
        matches!(*self.0.content.borrow(), Content::Field(_))
    }

    pub(super) fn edit_field<T>(&self, edit: impl FnOnce(&mut Field) -> T) -> Option<T> {
        let mut content = self.0.content.borrow_mut();
        let Content::Field(field) = &mut *content else { return None };
        let before = field.text().to_owned();
        let result = edit(field);
        let changed = field.text() != before;
        drop(content);
        self.invalidate();
        if changed {
            self.notify_change();
        }
        Some(result)
    }

    pub(in crate::client) fn edit_with_key(&self, event: &KeyEvent) -> bool {
        if !event.pressed || !self.is_text_field() {
            return false;
        }
        if matches!(event.keysym, Keysym::Return | Keysym::KP_Enter) {
            return self.perform_submit();
        }
        if event.modifiers.ctrl && self.use_clipboard(event.keysym) {
            return true;
        }
        self.edit_field(|field| field.key(event, &self.style().text)) == Some(true)
    }

    /// Returns whether the key, with Ctrl, cuts, copies or pastes.
    fn use_clipboard(&self, key: Keysym) -> bool {
        let Some(host) = self.host() else { return false };
        match key.key_char().map(|letter| letter.to_ascii_lowercase()) {
            Some(letter @ ('c' | 'x')) => {
                if let Some(text) = self.edit_field(|field| field.copy(letter == 'x')).flatten() {
                    host.copy(text);
                }
            }
            Some('v') => {
                let field = self.downgrade();
                let pasted = host.paste(Box::new(move |text| {
                    if let Some(field) = field.upgrade() {
                        field.insert_text(text.trim_end_matches(['\r', '\n']));
                    }
                }));
                if let Err(error) = pasted {
                    tracing::warn!("cannot paste: {error}");
                }
            }
            _ => return false,
        }
        true
    }

    /// `x` is relative to the window.
    pub(in crate::client) fn place_caret(&self, x: f32, extend: bool) {
        let left = self.bounds().x.saturating_add(self.0.content_box.get().x);
        self.edit_field(|field| field.place_caret(&self.style().text, x - left as f32, extend));
    }

    pub(in crate::client) fn compose(&self, edit: &Composition) {
        self.edit_field(|field| field.compose(edit));
    }

    pub(in crate::client) fn field_state(&self) -> Option<FieldState> {
        let Content::Field(field) = &mut *self.0.content.borrow_mut() else { return None };
        let bounds = self.bounds();
        Some(field.state(&self.style().text, self.0.content_box.get().translated(bounds.x, bounds.y)))
    }
}
