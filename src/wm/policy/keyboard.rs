//! The on-screen keyboard: whether it shows, and on which display.

use crate::wm::tree::{Display, Positioning, Token, Window, WindowManager};
use crate::wm::values::{DisplayId, Event, Rect, SoftInputState, WindowId, WindowType};

fn declines(window: &Window) -> bool {
    matches!(window.params.soft_input.state, SoftInputState::Hidden | SoftInputState::AlwaysHidden)
}

impl WindowManager {
    /// Lets the on-screen keyboard show, or hides it until a text field asks for it again.
    pub fn show_keyboard(&mut self, shown: bool) {
        self.needs_placement |= self.keyboard.call_for(shown);
        self.allow_keyboard(shown);
    }

    /// As [`Self::show_keyboard`], but one that follows the text field still waits for that.
    pub(super) fn allow_keyboard(&mut self, shown: bool) {
        if self.keyboard.allow(shown) {
            self.events.push(Event::KeyboardChanged { shown });
            self.needs_placement = true;
        }
    }

    /// Whether the keys are with a lock screen that does not want the keyboard just now.
    pub(super) fn has_own_keypad(&self) -> bool {
        let is_it = |focus: &Window| focus.window_type() == WindowType::KEYGUARD && declines(focus);
        self.focus().is_some_and(is_it) && !self.keyboard.has_text_field()
    }

    /// Whether an on-screen keyboard is on some display.
    pub fn is_keyboard_visible(&self) -> bool {
        self.displays().any(|display| self.keyboards_on(display).any(|window| window.visible))
    }

    pub(super) fn keyboards_on<'a>(&'a self, display: &'a Display) -> impl Iterator<Item = &'a Window> {
        let providers = display.providers.iter().map(|id| &self.windows[*id]);
        providers.filter(|window| window.window_type() == WindowType::INPUT_METHOD)
    }

    /// The keyboard goes to the display that is typed into, unless that is dedicated or has one of its own.
    pub(super) fn bring_keyboard_to_focus(&mut self) {
        let Some(to) = self.focus().map(|focus| &self.displays[self.display_of(focus)]) else { return };
        let has_one_to_spare = |display: &&Display| {
            !display.is_virtual() && self.keyboards_on(display).any(|it| self.is_roaming(&self.tokens[it.token]))
        };
        let from = self.displays().find(has_one_to_spare).map(|display| display.id);
        if let Some(from) = from.filter(|_| !to.is_dedicated()) {
            self.move_keyboard(from, to.id);
        }
    }

    pub(super) fn move_keyboard(&mut self, from: DisplayId, to: DisplayId) {
        if self.keyboards_on(&self.displays[to]).next().is_none() {
            let roaming = self.displays[from].tokens.values().copied().filter(|id| self.is_roaming(&self.tokens[*id]));
            roaming.collect::<Vec<_>>().into_iter().for_each(|token| self.transfer_token(token, to));
        }
    }

    /// Whether it holds just a keyboard or its dialogs, which the config has not tied to a display.
    pub(super) fn is_roaming(&self, token: &Token) -> bool {
        let is_part = |kind| matches!(kind, WindowType::INPUT_METHOD | WindowType::INPUT_METHOD_DIALOG);
        is_part(token.window_type)
            && token.destination.is_none()
            && token.windows.values().all(|id| is_part(self.windows[*id].window_type()))
    }

    /// Says whether the focused window has an active text field, and where in its content the cursor is.
    pub fn set_text_field(&mut self, active: bool, cursor: Option<Rect>) {
        if active && !self.keyboard.has_text_field() {
            // A window that wants the keyboard hidden on entry gets it once the user presses it.
            if !self.focus().is_some_and(declines)
                || self.focus().is_some_and(|focus| self.last_input == Some(focus.session))
            {
                self.allow_keyboard(true);
            }
        }
        if self.device.keyboard_follows_text_field {
            self.keyboard.note_field_change(active, self.focus().map(|focus| self.root_of(focus).id), self.now);
        }
        self.needs_placement |= self.keyboard.set_text_field(active, cursor);
    }

    pub(super) fn release_lingering_keyboard(&mut self) {
        let is_menu = |id: &WindowId| self.windows[*id].is_ordinary();
        let has_menu = || self.focus().is_some_and(|focus| self.root_of(focus).children.values().any(is_menu));
        if self.keyboard.waits_for_menu() && !has_menu() {
            self.keyboard.call_for(false);
        }
    }

    /// A press on the window that is being typed into brings a dismissed keyboard back. Lock screens and launchers
    /// seldom declare their text field.
    pub(super) fn recalls_keyboard(&self, window: &Window) -> bool {
        let is_prompt = window.window_type() == WindowType::KEYGUARD
            || (matches!(window.positioning, Positioning::Anchored(_)) && !window.focus_on_demand);
        (self.keyboard.has_text_field() || (is_prompt && !declines(window))) && self.focus.window() == Some(window.id)
    }

    pub(super) fn follow_soft_input_state(&mut self, focused: Option<WindowId>) {
        self.needs_placement |= self.keyboard.call_for(false);
        let Some(window) = focused.map(|id| &mut self.windows[id]) else { return };
        let first_time = !std::mem::replace(&mut window.has_had_focus, true);
        match window.params.soft_input.state {
            SoftInputState::AlwaysHidden => self.show_keyboard(false),
            SoftInputState::Hidden if first_time => self.show_keyboard(false),
            SoftInputState::AlwaysVisible => self.show_keyboard(true),
            SoftInputState::Visible if first_time => self.show_keyboard(true),
            // A keyboard that was dismissed earlier must not keep the user from typing a password.
            _ if window.window_type() == WindowType::KEYGUARD && !declines(window) => self.show_keyboard(true),
            _ => {}
        }
    }
}
