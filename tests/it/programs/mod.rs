//! Everyday Wayland programs.
