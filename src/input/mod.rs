//! Device events to bindings, gestures and windows.
