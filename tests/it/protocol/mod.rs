//! The window model on the wire.
