//! Software drawing that the client library, the shell and the compositor share: colours, shapes,
//! text, images, icons and the installed programs that they stand for.
//!
//! Everything draws into [`tiny_skia`] pixmaps, whose pixels are premultiplied RGBA bytes.

pub mod chrome;
mod color;
mod fonts;
mod icon;
mod image;
mod shape;
mod text;

pub use color::{Color, ParseColorError};
pub use icon::{IconTheme, letter_icon};
pub use image::{Fit, Image, ImageError};
pub use shape::{fill_rounded_rect, rounded_rect, stroke_lines, stroke_rounded_rect};
pub use text::{Caret, TextAlign, TextLayout, TextStyle};
pub use tiny_skia;

/// The installed programs, as their `.desktop` files describe them.
pub mod desktop {
    pub use crate::desktop::{Catalog, Entry, folders};
}

/// The longest side of a pixmap that this module makes.
const MAX_SIDE: u32 = 16384;

/// A transparent pixmap, with each side brought into range.
pub(crate) fn blank(width: u32, height: u32) -> tiny_skia::Pixmap {
    tiny_skia::Pixmap::new(width.clamp(1, MAX_SIDE), height.clamp(1, MAX_SIDE)).expect("both sides are in range")
}
