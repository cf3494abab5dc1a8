//! Pictures and text of the window tree.
