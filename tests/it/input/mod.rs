//! Input: keys, the pointer, touch, selections, text input and idleness.

mod devices;
mod drag;
mod idle;
mod keyboard;
mod pointer;
pub mod probe;
mod selection;
mod text;
mod touch;
mod touch_policy;
