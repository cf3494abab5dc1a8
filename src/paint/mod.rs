//! Text, icons and the compositor's own artwork.
