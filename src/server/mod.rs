//! Wayland requests to model operations, and model changes to events.
