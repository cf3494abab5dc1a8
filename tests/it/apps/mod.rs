//! Tasks, insets and the keyboard, with ordinary programs.
