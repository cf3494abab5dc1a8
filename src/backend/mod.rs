//! Outputs and input devices.

pub mod drm;
