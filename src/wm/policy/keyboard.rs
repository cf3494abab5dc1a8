//! The on-screen keyboard: whether it shows, and what it stacks above.

use crate::wm::tree::{Window, WindowManager};
use crate::wm::values::{Event, Rect, SoftInputState, WindowId, WindowType};

impl WindowManager {
    /// Lets the on-screen keyboard show, or hides it until a text field asks for it again.
    pub fn show_keyboard(&mut self, shown: bool) {
        if self.keyboard.allow(shown) {
            self.events.push(Event::KeyboardChanged { shown });
            self.needs_placement = true;
        }
    }

    /// Whether an on-screen keyboard is on some display.
    pub fn is_keyboard_visible(&self) -> bool {
        let providers = self.displays().flat_map(|display| &display.providers).map(|id| &self.windows[*id]);
        providers.into_iter().any(|window| window.visible && window.window_type() == WindowType::INPUT_METHOD)
    }

    /// Says whether the focused window has an active text field, and where in its content the cursor is.
    pub fn set_text_field(&mut self, active: bool, cursor: Option<Rect>) {
        if active && !self.keyboard.has_text_field() {
            // A window that wants the keyboard hidden on entry gets it once the user presses it.
            let declines = |window: &Window| {
                matches!(window.params.soft_input.state, SoftInputState::Hidden | SoftInputState::AlwaysHidden)
            };
            if !self.focus().is_some_and(declines)
                || self.focus().is_some_and(|focus| self.last_input == Some(focus.session))
            {
                self.show_keyboard(true);
            }
        }
        self.needs_placement |= self.keyboard.set_text_field(active, cursor);
    }

    /// A press on the window that is being typed into brings a dismissed keyboard back.
    pub(super) fn recall_keyboard(&mut self, pressed: WindowId) {
        if self.keyboard.has_text_field() && self.focus.window() == Some(pressed) {
            self.show_keyboard(true);
        }
    }

    pub(super) fn follow_soft_input_state(&mut self, focused: Option<WindowId>) {
        let Some(window) = focused.map(|id| &mut self.windows[id]) else { return };
        let first_time = !std::mem::replace(&mut window.has_had_focus, true);
        match window.params.soft_input.state {
            SoftInputState::AlwaysHidden => self.show_keyboard(false),
            SoftInputState::Hidden if first_time => self.show_keyboard(false),
            SoftInputState::AlwaysVisible => self.show_keyboard(true),
            SoftInputState::Visible if first_time => self.show_keyboard(true),
            // A keyboard that was dismissed earlier must not keep the user from typing a password.
            _ if window.window_type() == WindowType::KEYGUARD => self.show_keyboard(true),
            _ => {}
        }
    }
}
