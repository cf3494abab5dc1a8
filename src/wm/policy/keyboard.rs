//! The on-screen keyboard: whether it shows, and what it stacks above.

use crate::wm::tree::{Window, WindowManager};
use crate::wm::values::{Event, Flags, Rect, SoftInputState, WindowId, WindowType, limits};

pub(in crate::wm) struct Keyboard {
    /// Policy's consent. The input method still decides whether it has a window at all.
    pub shown: bool,
    /// The active text field's cursor, in the focused window's content.
    pub text_cursor: Option<Rect>,
    text_field_active: bool,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { shown: true, text_cursor: None, text_field_active: false }
    }
}

impl WindowManager {
    /// Lets the on-screen keyboard show, or hides it until a text field asks for it again.
    pub fn show_keyboard(&mut self, shown: bool) {
        if std::mem::replace(&mut self.keyboard.shown, shown) != shown {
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
        if !std::mem::replace(&mut self.keyboard.text_field_active, active) && active {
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
        let within = |r: Rect| {
            Rect::new(limits::clamp(r.x), limits::clamp(r.y), limits::clamp(r.width), limits::clamp(r.height))
        };
        let cursor = cursor.filter(|_| active).map(within);
        self.needs_placement |= std::mem::replace(&mut self.keyboard.text_cursor, cursor) != cursor;
    }

    /// A press on the window that is being typed into brings a dismissed keyboard back.
    pub(super) fn recall_keyboard(&mut self, pressed: WindowId) {
        if self.keyboard.text_field_active && self.focus.window == Some(pressed) {
            self.show_keyboard(true);
        }
    }

    /// The text cursor on its display.
    pub(in crate::wm) fn text_cursor(&self) -> Option<Rect> {
        let focus = self.focus()?;
        Some(focus.to_display(self.keyboard.text_cursor.unwrap_or_default()))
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

    /// The topmost window that the keyboard stacks above; none without a keyboard.
    pub(in crate::wm) fn ime_target(&self, allowed: &[WindowId]) -> Option<WindowId> {
        let mut windows = allowed.iter().map(|id| &self.windows[*id]);
        windows.clone().find(|window| window.window_type() == WindowType::INPUT_METHOD)?;
        let eligible = |window: &&Window| {
            let typed_into = window.is_focusable() && (!window.focus_on_demand || self.focus.window == Some(window.id));
            let by_flags = typed_into != window.has(Flags::ALT_FOCUSABLE_IM);
            (by_flags || window.window_type() == WindowType::APPLICATION_STARTING)
                && window.window_type() != WindowType::SCREENSHOT
                && self.is_ready(window)
                && !self.is_input_method(window)
                && !self.takes_no_input(window)
                && !self.is_pinned(&self.tokens[window.token])
        };
        windows.find(eligible).map(|window| window.id)
    }
}
