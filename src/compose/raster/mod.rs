//! The software renderer. It knows layers and memory, and nothing of Wayland.
//!
//! A [`Plan`] cuts the target into cells and lists the layers that show in each. It is kept until the
//! geometry changes. A [`Renderer`] then draws the damaged part of each cell a block at a time, blending
//! in scratch memory that stays in cache, so that the target is written once and never read.

mod brush;
mod convert;
mod draw;
mod fetch;
mod guard;
mod layer;
mod mapping;
mod memory;
mod plan;
mod spread;

pub use convert::{from_xrgb, to_argb, writable_formats};
pub use draw::Renderer;
pub use guard::follow_smithays_handler;
pub use layer::{Content, Crop, Format, Layer, Source, Transform};
pub use memory::{Pixels, Target};
pub use plan::Plan;

#[cfg(test)]
mod tests;
