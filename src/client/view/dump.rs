//! A view tree as text.

use std::fmt::{self, Write};

use super::View;
use super::content::Content;
use super::style::Flow;

/// # Inspection
impl View {
    /// This view and those inside it, one to a line, with their bounds in the window and their states.
    ///
    /// ```text
    /// column #form 0,0 320x112
    /// ├─ text-field "Ada" 0,0 320x44 focused
    /// └─ text "Save" 0,52 320x44 clickable
    /// ```
    pub fn dump(&self) -> String {
        let mut text = String::new();
        self.dump_into(&mut text, "");
        text
    }

    fn dump_into(&self, text: &mut String, indent: &str) {
        let _ = writeln!(text, "{self:?}");
        let children = self.0.children.borrow();
        for (index, child) in children.iter().enumerate() {
            let (branch, trunk) = if index + 1 == children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            text.extend([indent, branch]);
            child.dump_into(text, &format!("{indent}{trunk}"));
        }
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = self.style();
        let (kind, text) = match (&*self.0.content.borrow(), style.flow, style.scrolls) {
            (Content::Label(label), ..) => ("text", Some(label.text.clone())),
            (Content::Field(field), ..) => ("text-field", Some(field.masked(field.text()))),
            (Content::Picture(_), ..) => ("image", None),
            (Content::Canvas(_), ..) => ("canvas", None),
            (_, Flow::Row, false) => ("row", None),
            (_, Flow::Row, true) => ("horizontal-list", None),
            (_, Flow::Column, false) => ("column", None),
            (_, Flow::Column, true) => ("list", None),
            (_, Flow::Stack, _) => ("stack", None),
        };
        f.write_str(kind)?;
        let name = self.0.name.borrow();
        if !name.is_empty() {
            write!(f, " #{}", name.escape_debug())?;
        }
        if let Some(text) = text {
            write!(f, " {text:?}")?;
        }
        let bounds = self.bounds();
        write!(f, " {},{} {}x{}", bounds.x, bounds.y, bounds.width, bounds.height)?;
        if style.scrolls {
            write!(f, " scroll={}/{}", self.scroll_offset(), self.0.scroll_range.get())?;
        }
        let states = [
            (!style.visible, "hidden"),
            (self.is_clickable(), "clickable"),
            (self.is_focused(), "focused"),
            (self.0.pressed.get(), "pressed"),
            (self.0.hovered.get(), "hovered"),
        ];
        states.iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, state)| write!(f, " {state}"))
    }
}
