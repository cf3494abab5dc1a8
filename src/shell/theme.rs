//! The shell's colours.

use crate::paint::Color;

/// The bars beside an app, and the recents screen.
pub const BACKDROP: Color = Color::hex(0x0c0e13);
/// Darkens a wallpaper that the shell did not choose, behind text.
pub const VEIL: Color = BACKDROP.with_alpha(120);
/// Cards.
pub const SURFACE: Color = Color::hex(0x20242e);
/// Toasts and buttons.
pub const RAISED: Color = Color::hex(0x323949);
pub const TEXT: Color = Color::hex(0xf1f3f9);
pub const MUTED: Color = Color::hex(0x99a1b5);
pub const CHARGING: Color = Color::hex(0x7ed99a);
pub const WARNING: Color = Color::hex(0xff7a70);
/// What is switched on, and the filled part of a slider.
pub const ACCENT: Color = crate::client::theme::ACCENT;
pub const ON_ACCENT: Color = crate::client::theme::ON_ACCENT;
