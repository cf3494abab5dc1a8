//! The library for programs.
