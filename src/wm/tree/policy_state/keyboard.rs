//! Whether the on-screen keyboard may show, and the text field that it types into.

use std::time::Duration;

use crate::wm::values::{Rect, WindowId, limits};

/// Time enough for the press that left a text field to open a menu.
const LINGER: Duration = Duration::from_millis(700);

/// A keyboard that follows the text field does not go at once. That resizes the window, which makes a browser close
/// the list that the user has just opened.
#[derive(Clone, Copy, PartialEq)]
enum Linger {
    No,
    Until(Duration),
    WhileMenuIsOpen,
}

pub(in crate::wm) struct Keyboard {
    shown: bool,
    /// The user or a window has asked for it, with no text field to type into.
    is_called_for: bool,
    linger: Linger,
    /// The top-level window that last had an active text field.
    typed_into: Option<WindowId>,
    text_field_active: bool,
    text_cursor: Option<Rect>,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            shown: true,
            is_called_for: false,
            linger: Linger::No,
            typed_into: None,
            text_field_active: false,
            text_cursor: None,
        }
    }
}

impl Keyboard {
    /// Policy's consent. The input method still decides whether it has a window at all.
    pub fn may_show(&self, follows_text_field: bool) -> bool {
        self.shown && (!follows_text_field || self.text_field_active || self.is_called_for || self.linger != Linger::No)
    }

    /// Returns whether that is a change.
    pub fn call_for(&mut self, is_wanted: bool) -> bool {
        let is_called_for = is_wanted && !self.text_field_active;
        let was = (
            std::mem::replace(&mut self.is_called_for, is_called_for),
            std::mem::replace(&mut self.linger, Linger::No),
        );
        was != (is_called_for, Linger::No)
    }

    /// To be called before [`Self::set_text_field`], with the top-level window that has the focus.
    pub fn note_field_change(&mut self, active: bool, window: Option<WindowId>, now: Duration) {
        if active {
            (self.typed_into, self.linger) = (window, Linger::No);
        } else if self.text_field_active && window == self.typed_into {
            self.linger = Linger::Until(now.saturating_add(LINGER));
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        if let Linger::Until(time) = self.linger { Some(time) } else { None }
    }

    /// Returns whether anything was due.
    pub fn expire(&mut self, now: Duration) -> bool {
        let is_due = self.next_deadline().is_some_and(|time| time <= now);
        self.linger = if is_due { Linger::WhileMenuIsOpen } else { self.linger };
        is_due
    }

    pub fn waits_for_menu(&self) -> bool {
        self.linger == Linger::WhileMenuIsOpen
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
