//! Keeps the model up to date with the text field, and the input method's popups beside it.

use super::Seat;
use crate::server::windows::Windows;
use crate::wm::{Rect, Role, WindowManager};

impl Seat {
    /// Tells the model about the focused text field; `is_new` if it has just been enabled.
    pub(super) fn text_field_changed(&mut self, wm: &mut WindowManager, windows: &mut Windows, is_new: bool) {
        if is_new {
            wm.set_text_field(false, None);
        }
        wm.set_text_field(self.text_inputs.field().is_some(), self.text_cursor(wm, windows));
        self.show_input_popups(wm, windows);
    }

    /// Back has dismissed the on-screen keyboard, or a press has asked for it again. An input method that
    /// composes real keys goes on doing so.
    pub(in crate::server) fn follow_keyboard_policy(
        &mut self,
        wm: &mut WindowManager,
        windows: &mut Windows,
        shown: bool,
    ) {
        match self.text_inputs.field() {
            Some((_, field)) if shown && !self.input_method.is_active() => self.input_method.update(field, true),
            Some(_) if !shown && self.input_method.grab.is_none() => self.input_method.deactivate(),
            _ => {}
        }
        self.show_input_popups(wm, windows);
    }

    /// A popup is a window only while its input method is active.
    pub(super) fn show_input_popups(&self, wm: &mut WindowManager, windows: &mut Windows) {
        let method = &self.input_method;
        let (is_active, surfaces) = (method.is_active(), method.popups.iter().map(|popup| popup.surface.clone()));
        for surface in surfaces.collect::<Vec<_>>() {
            if !is_active {
                windows.remove_window_of(wm, &surface);
            } else if windows.window_of(wm, &surface).is_none() {
                let display = wm.focus().map_or(wm.focused_display().id, |focus| wm.display_of(focus));
                windows.add_plain_window(wm, &surface, Role::InputMethodPopup, display);
            }
        }
    }

    pub(super) fn refresh_input_popups(&mut self, wm: &WindowManager, windows: &Windows) {
        let Some((cursor, focus)) = self.text_cursor(wm, windows).zip(wm.focus()) else { return };
        let cursor = focus.to_display(cursor);
        for index in 0..self.input_method.popups.len() {
            let window = windows.window_of(wm, &self.input_method.popups[index].surface);
            if let Some(frame) = window.and_then(|id| wm.window(id)).map(|window| window.layout.frame) {
                self.input_method.popups[index].set_text_cursor(cursor.translated(-frame.x, -frame.y));
            }
        }
    }

    /// The text cursor in its window's content, which an xdg surface's shadow lies outside.
    fn text_cursor(&self, wm: &WindowManager, windows: &Windows) -> Option<Rect> {
        let (surface, field) = self.text_inputs.field()?;
        let window = wm.window(windows.window_of(wm, surface)?)?;
        let (x, y) = window.to_content(windows.surface_origin(wm, window.id)?.0);
        Some(field.cursor?.translated(x.round() as i32, y.round() as i32))
    }
}
