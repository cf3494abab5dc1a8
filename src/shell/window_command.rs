//! `lamina window`.
