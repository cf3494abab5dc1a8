//! Shows the window tree to people: as a table, as a tree and as a picture.

mod picture;
mod stack;
mod table;
#[cfg(test)]
mod tests;
mod tree;

use std::fmt::Write;

pub use table::windows_table;
use tiny_skia::Pixmap;
pub use tree::dump_tree;

use crate::wm::Rect;
use crate::wm::report::{DisplayReport, Dump, NodeReport, WindowReport};

/// A display's windows as an exploded stack, in SVG.
pub fn svg(display: &DisplayReport, dump: &Dump) -> String {
    stack::draw(display, dump).to_svg()
}

/// A display's windows as an exploded stack, in pixels.
pub fn png(display: &DisplayReport, dump: &Dump) -> Pixmap {
    stack::draw(display, dump).to_pixmap()
}

/// `text` on one line, with an escape such as `\u{1b}` for each character that could steer a
/// terminal, reorder its neighbours or break an XML file.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let steers = matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}'
        );
        if steers || character.is_control() {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Printable, and cut to `limit` characters.
fn shortened(text: &str, limit: usize) -> String {
    let mut safe = printable(text);
    if let Some((end, _)) = safe.char_indices().nth(limit) {
        safe.truncate(end);
        safe.push('…');
    }
    safe
}

/// Shortened and in quotes, which the text cannot close.
fn quoted(text: &str, limit: usize) -> String {
    format!("\"{}\"", shortened(&text.replace('\\', "\\\\").replace('"', "\\\""), limit))
}

/// `WxH+X+Y`.
fn geometry(frame: Rect) -> String {
    format!("{}x{}{:+}{:+}", frame.width, frame.height, frame.x, frame.y)
}

/// The base layer, and the sub-layer if there is one.
fn layer(window: &WindowReport) -> String {
    let mut layer = window.layer.to_string();
    if window.sub_layer != 0 {
        write!(layer, "{:+}", window.sub_layer).ok();
    }
    layer
}

/// The words whose condition holds.
fn words<const N: usize>(choices: [(bool, &'static str); N]) -> impl Iterator<Item = &'static str> {
    choices.into_iter().filter_map(|(holds, word)| holds.then_some(word))
}

fn state(window: &WindowReport) -> impl Iterator<Item = &'static str> {
    words([(window.focused, "focused"), (!window.visible, "hidden"), (!window.responding, "not-responding")])
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Top first.
fn windows_of(display: &DisplayReport) -> impl Iterator<Item = &WindowReport> {
    let tokens = display.children.iter().flat_map(|node| match node {
        NodeReport::Task(task) => task.activities.as_slice(),
        NodeReport::Token(token) => std::slice::from_ref(token),
    });
    tokens.flat_map(|token| &token.windows)
}
