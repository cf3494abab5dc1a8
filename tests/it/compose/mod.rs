//! Composition, outputs and capture.
