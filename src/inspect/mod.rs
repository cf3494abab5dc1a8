//! Shows the window tree to people: as a table, as a tree and as a picture.

mod describe;
mod displays;
mod picture;
mod stack;
mod table;
#[cfg(test)]
mod tests;
mod tree;

pub use describe::printable;
pub use displays::display_list;
pub use table::{frames_table, windows_table};
use tiny_skia::Pixmap;
pub use tree::{dump_tree, planes_tree};

use crate::wm::report::{DisplayReport, Dump};

/// A display's windows as an exploded stack, in SVG.
pub fn svg(display: &DisplayReport, dump: &Dump) -> String {
    stack::draw(display, dump).to_svg()
}

/// A display's windows as an exploded stack, in pixels.
pub fn png(display: &DisplayReport, dump: &Dump) -> Pixmap {
    stack::draw(display, dump).to_pixmap()
}
