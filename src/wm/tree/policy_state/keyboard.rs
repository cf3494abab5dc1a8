//! Whether the on-screen keyboard may show, and the text field that it types into.

use crate::wm::values::{Rect, limits};

pub(in crate::wm) struct Keyboard {
    shown: bool,
    /// The user or a window has asked for it, with no text field to type into.
    is_called_for: bool,
    text_field_active: bool,
    text_cursor: Option<Rect>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { shown: true, is_called_for: false, text_field_active: false, text_cursor: None }
    }
}

impl Keyboard {
    /// Policy's consent. The input method still decides whether it has a window at all.
    pub fn may_show(&self, follows_text_field: bool) -> bool {
        self.shown && (!follows_text_field || self.text_field_active || self.is_called_for)
    }

    /// Returns whether that is a change.
    pub fn call_for(&mut self, is_wanted: bool) -> bool {
        let is_called_for = is_wanted && !self.text_field_active;
        std::mem::replace(&mut self.is_called_for, is_called_for) != is_called_for
    }

    /// Returns whether that is a change.
    pub fn allow(&mut self, shown: bool) -> bool {
        std::mem::replace(&mut self.shown, shown) != shown
    }

    pub fn has_text_field(&self) -> bool {
        self.text_field_active
    }

    /// The active text field's cursor, in the focused window's content.
    pub fn text_cursor(&self) -> Option<Rect> {
        self.text_cursor
    }

    /// Returns whether that is a change.
    pub fn set_text_field(&mut self, active: bool, cursor: Option<Rect>) -> bool {
        let within = |r: Rect| {
            Rect::new(limits::clamp(r.x), limits::clamp(r.y), limits::clamp(r.width), limits::clamp(r.height))
        };
        let cursor = cursor.filter(|_| active).map(within);
        self.is_called_for &= !active;
        (std::mem::replace(&mut self.text_field_active, active), std::mem::replace(&mut self.text_cursor, cursor))
            != (active, cursor)
    }
}
