//! Recognises swipes from the edges of a display.
