//! Turns each display's scene into frames.

pub mod raster;
mod scene;

pub use scene::*;
