//! What the table, the tree and the picture all say of windows, and how they make clients' text safe.

use std::fmt::Write;

use crate::wm::Rect;
use crate::wm::report::{DisplayReport, NodeReport, WindowReport};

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
pub(super) fn shortened(text: &str, limit: usize) -> String {
    let mut safe = printable(text);
    if let Some((end, _)) = safe.char_indices().nth(limit) {
        safe.truncate(end);
        safe.push('…');
    }
    safe
}

/// Shortened and in quotes, which the text cannot close.
pub(super) fn quoted(text: &str, limit: usize) -> String {
    format!("\"{}\"", shortened(&text.replace('\\', "\\\\").replace('"', "\\\""), limit))
}

/// `WxH+X+Y`.
pub(super) fn geometry(frame: Rect) -> String {
    format!("{}x{}{:+}{:+}", frame.width, frame.height, frame.x, frame.y)
}

/// The base layer, and the sub-layer if there is one.
pub(super) fn layer(window: &WindowReport) -> String {
    let mut layer = window.layer.to_string();
    if window.sub_layer != 0 {
        write!(layer, "{:+}", window.sub_layer).ok();
    }
    layer
}

/// The words whose condition holds.
pub(super) fn words<const N: usize>(choices: [(bool, &'static str); N]) -> impl Iterator<Item = &'static str> {
    choices.into_iter().filter_map(|(holds, word)| holds.then_some(word))
}

pub(super) fn state(window: &WindowReport) -> impl Iterator<Item = &'static str> {
    words([(window.focused, "focused"), (!window.visible, "hidden"), (!window.responding, "not-responding")])
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Top first.
pub(super) fn windows_of(display: &DisplayReport) -> impl Iterator<Item = &WindowReport> {
    let tokens = display.children.iter().flat_map(|node| match node {
        NodeReport::Task(task) => task.activities.as_slice(),
        NodeReport::Token(token) => std::slice::from_ref(token),
    });
    tokens.flat_map(|token| &token.windows)
}
