//! Draws a layer list with OpenGL ES 2 or later, through smithay's renderer.

mod cursor_image;
mod element;
mod offscreen;
mod pen;
mod texture;

pub(super) use element::elements;
pub use element::{LayerElement, Scanout};
pub use offscreen::{Offscreen, draw_into};
