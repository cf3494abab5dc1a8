//! Whether the on-screen keyboard may show, and the text field that it types into.

use crate::wm::values::{Rect, limits};

pub(in crate::wm) struct Keyboard {
    shown: bool,
    text_field_active: bool,
    text_cursor: Option<Rect>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { shown: true, text_field_active: false, text_cursor: None }
    }
}

impl Keyboard {
    /// Policy's consent. The input method still decides whether it has a window at all.
    pub fn may_show(&self) -> bool {
        self.shown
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

    /// Returns whether the cursor changed.
    pub fn set_text_field(&mut self, active: bool, cursor: Option<Rect>) -> bool {
        let within = |r: Rect| {
            Rect::new(limits::clamp(r.x), limits::clamp(r.y), limits::clamp(r.width), limits::clamp(r.height))
        };
        let cursor = cursor.filter(|_| active).map(within);
        self.text_field_active = active;
        std::mem::replace(&mut self.text_cursor, cursor) != cursor
    }
}
