//! The colours that views have until they are given others.

use crate::paint::Color;

/// Behind an activity's content.
pub const BACKGROUND: Color = Color::hex(0x171a22);
/// Dialogs, menus and text fields.
pub const SURFACE: Color = Color::hex(0x2a303e);
/// Text.
pub const TEXT: Color = Color::hex(0xf1f3f9);
/// Text that matters less.
pub const MUTED_TEXT: Color = Color::hex(0xb4bccd);
/// Buttons, the caret and the focus ring.
pub const ACCENT: Color = Color::hex(0x9dbcff);
/// Text on the accent colour.
pub const ON_ACCENT: Color = Color::hex(0x0d2250);
