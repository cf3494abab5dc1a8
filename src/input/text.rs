//! Keeps the model up to date with the text field, and the input method's popups beside it.

use crate::server::State;
use crate::wm::{Rect, Role};

impl State {
    /// Tells the model about the focused text field; `is_new` if it has just been enabled.
    pub(crate) fn text_field_changed(&mut self, is_new: bool) {
        if is_new {
            self.wm.set_text_field(false, None);
        }
        self.wm.set_text_field(self.seat.text_inputs.field().is_some(), self.text_cursor());
        self.show_input_popups();
    }

    /// Back has dismissed the on-screen keyboard, or a press has asked for it again.
    pub fn keyboard_policy_changed(&mut self, shown: bool) {
        self.seat.follow_keyboard_policy(shown);
        self.show_input_popups();
    }

    /// A popup is a window only while its input method is active.
    pub(crate) fn show_input_popups(&mut self) {
        let method = &self.seat.input_method;
        let (is_active, surfaces) = (method.is_active(), method.popups.iter().map(|popup| popup.surface.clone()));
        for surface in surfaces.collect::<Vec<_>>() {
            if !is_active {
                self.remove_window_of(&surface);
            } else if self.window_of(&surface).is_none() {
                let display = self.wm.focus().map_or(self.wm.focused_display().id, |focus| self.wm.display_of(focus));
                self.add_plain_window(&surface, Role::InputMethodPopup, display);
            }
        }
    }

    pub(super) fn refresh_input_popups(&mut self) {
        let Some((cursor, focus)) = self.text_cursor().zip(self.wm.focus()) else { return };
        let cursor = focus.to_display(cursor);
        for index in 0..self.seat.input_method.popups.len() {
            let window = self.window_of(&self.seat.input_method.popups[index].surface);
            if let Some(frame) = window.and_then(|id| self.wm.window(id)).map(|window| window.layout.frame) {
                self.seat.input_method.popups[index].set_text_cursor(cursor.translated(-frame.x, -frame.y));
            }
        }
    }

    /// The text cursor in its window's content, which an xdg surface's shadow lies outside.
    fn text_cursor(&self) -> Option<Rect> {
        let (surface, field) = self.seat.text_inputs.field()?;
        let window = self.wm.window(self.window_of(surface)?)?;
        let (x, y) = window.to_content(self.surface_origin(window.id)?.0);
        Some(field.cursor?.translated(x.round() as i32, y.round() as i32))
    }
}
