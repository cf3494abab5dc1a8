//! The text field: one line, a caret, a selection, and an input method's unfinished text.

use std::ops::Range;

use smithay_client_toolkit::seat::keyboard::Keysym;

use super::canvas::Canvas;
use super::label::Label;
use crate::client::event::{InputPurpose, KeyEvent};
use crate::client::theme;
use crate::paint::{TextLayout, TextStyle};
use crate::wm::Rect;

const CARET_WIDTH: f32 = 2.0;
const BULLET: &str = "•";
/// Every edit shapes the whole line again, so a runaway key or input method must meet a limit.
const MAX_BYTES: usize = 16 << 10;
/// How much text on either side of the caret an input method is told; a message holds 4000 bytes.
const SURROUNDING_BYTES: usize = 1900;

pub(super) struct Field {
    text: String,
    hint: Label,
    purpose: InputPurpose,
    /// Byte indices into `text`. The selection lies between them.
    cursor: usize,
    anchor: usize,
    /// Shown at the cursor, but not part of the text yet.
    preedit: String,
    preedit_cursor: usize,
    /// How far the line is moved left to keep the caret in view.
    scroll: f32,
    shaped: Option<TextLayout>,
}

/// One batch of an input method's edits.
#[derive(Default)]
pub(in crate::client) struct Composition {
    pub delete_before: usize,
    pub delete_after: usize,
    pub commit: String,
    pub preedit: String,
    pub preedit_cursor: Option<usize>,
}

/// What an input method is told about a field.
#[derive(PartialEq)]
pub(in crate::client) struct FieldState {
    pub surrounding: String,
    pub cursor: usize,
    pub anchor: usize,
    pub purpose: InputPurpose,
    pub is_secret: bool,
    /// Relative to the window.
    pub caret: Rect,
}

/// The nearest character boundary at or before `index`.
fn boundary(text: &str, index: usize) -> usize {
    (0..=index.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0)
}

impl Field {
    pub fn new(hint: String) -> Self {
        Self {
            text: String::new(),
            hint: Label::new(hint),
            purpose: InputPurpose::Normal,
            cursor: 0,
            anchor: 0,
            preedit: String::new(),
            preedit_cursor: 0,
            scroll: 0.0,
            shaped: None,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn set_text(&mut self, text: &str) {
        self.preedit.clear();
        self.replace(0..self.text.len(), text);
    }

    pub fn insert(&mut self, text: &str) {
        self.replace(self.selection(), text);
    }

    pub fn set_purpose(&mut self, purpose: InputPurpose) {
        self.purpose = purpose;
        self.shaped = None;
    }

    pub fn forget_shaping(&mut self) {
        self.shaped = None;
        self.hint = Label::new(std::mem::take(&mut self.hint.text));
    }

    fn is_secret(&self) -> bool {
        matches!(self.purpose, InputPurpose::Password | InputPurpose::Pin)
    }

    pub fn masked(&self, text: &str) -> String {
        if self.is_secret() { BULLET.repeat(text.chars().count()) } else { text.to_owned() }
    }

    fn selection(&self) -> Range<usize> {
        self.cursor.min(self.anchor)..self.cursor.max(self.anchor)
    }

    fn replace(&mut self, range: Range<usize>, text: &str) {
        let mut line = text.replace(char::is_control, " ");
        line.truncate(boundary(&line, MAX_BYTES.saturating_sub(self.text.len() - range.len())));
        self.cursor = range.start + line.len();
        self.anchor = self.cursor;
        self.text.replace_range(range, &line);
        self.shaped = None;
    }

    /// The selected text, unless it is a secret.
    pub fn copy(&mut self, cut: bool) -> Option<String> {
        let range = Some(self.selection()).filter(|range| !range.is_empty() && !self.is_secret())?;
        let text = self.text[range.clone()].to_owned();
        if cut {
            self.replace(range, "");
        }
        Some(text)
    }

    pub fn compose(&mut self, edit: &Composition) {
        if edit.delete_before > 0 || edit.delete_after > 0 {
            let Range { start, end } = self.selection();
            let start = boundary(&self.text, start.saturating_sub(edit.delete_before));
            self.replace(start..boundary(&self.text, end.saturating_add(edit.delete_after)), "");
        }
        if !edit.commit.is_empty() || !edit.preedit.is_empty() {
            self.replace(self.selection(), &edit.commit);
        }
        self.preedit = edit.preedit.replace(char::is_control, " ");
        self.preedit_cursor = boundary(&self.preedit, edit.preedit_cursor.unwrap_or(usize::MAX));
        self.shaped = None;
    }

    /// Where the byte at `index` of the text is in the line that shows. The preedit comes after the cursor.
    fn shown_index(&self, index: usize) -> usize {
        self.masked(&self.text[..index]).len()
    }

    fn shaped(&mut self, style: &TextStyle) -> &mut TextLayout {
        let layout = self.shaped.take().unwrap_or_else(|| {
            let line = [&self.text[..self.cursor], &self.preedit, &self.text[self.cursor..]].concat();
            TextLayout::new(&self.masked(&line), &TextStyle { max_lines: None, ..*style }, None)
        });
        self.shaped.insert(layout)
    }

    /// The next place for the caret. What the font draws as one unit, such as a letter with its
    /// accents or a joined emoji, is stepped over whole.
    fn step(&mut self, style: &TextStyle, forwards: bool) -> usize {
        let (text, cursor, is_secret) = (self.text.clone(), self.cursor, self.is_secret());
        let layout = self.shaped(style);
        let is_stop = |&index: &usize| {
            let is_inside_unit = || {
                let after = layout.selection(index..index + 1);
                !after.is_empty() && after == layout.selection(index - 1..index)
            };
            text.is_char_boundary(index) && (is_secret || text.as_bytes()[index].is_ascii() || !is_inside_unit())
        };
        if forwards {
            (cursor + 1..text.len()).find(is_stop).unwrap_or(text.len())
        } else {
            (1..cursor).rfind(is_stop).unwrap_or(0)
        }
    }

    fn word_step(&self, forwards: bool) -> usize {
        let is_in_word = |character: char| self.is_secret() || !character.is_whitespace();
        if forwards {
            self.text.len() - self.text[self.cursor..].trim_start().trim_start_matches(is_in_word).len()
        } else {
            self.text[..self.cursor].trim_end().trim_end_matches(is_in_word).len()
        }
    }

    fn move_to(&mut self, index: usize, extend: bool) {
        self.cursor = index;
        if !self.preedit.is_empty() {
            self.shaped = None;
        }
        if !extend {
            self.anchor = index;
        }
    }

    /// Returns whether the key was one for the field.
    pub fn key(&mut self, event: &KeyEvent, style: &TextStyle) -> bool {
        let (by_word, extend) = (event.modifiers.ctrl, event.modifiers.shift);
        let step =
            |field: &mut Self, forwards| if by_word { field.word_step(forwards) } else { field.step(style, forwards) };
        match event.keysym {
            Keysym::BackSpace | Keysym::Delete | Keysym::KP_Delete => {
                if self.selection().is_empty() {
                    self.anchor = step(self, event.keysym != Keysym::BackSpace);
                }
                self.replace(self.selection(), "");
            }
            Keysym::Left | Keysym::Right => {
                let end = self.shown_index(self.text.len());
                let layout = self.shaped(style);
                let runs_leftwards = layout.caret(0).x > layout.caret(end).x;
                let forwards = (event.keysym == Keysym::Right) != runs_leftwards;
                let target = match self.selection() {
                    selection if extend || selection.is_empty() => step(self, forwards),
                    selection if forwards => selection.end,
                    selection => selection.start,
                };
                self.move_to(target, extend);
            }
            Keysym::Home => self.move_to(0, extend),
            Keysym::End => self.move_to(self.text.len(), extend),
            Keysym::a | Keysym::A if event.modifiers.ctrl => (self.anchor, self.cursor) = (0, self.text.len()),
            _ => match &event.text {
                Some(text) => self.insert(text),
                None => return false,
            },
        }
        true
    }

    /// Aligns and scrolls the line for a box of `width`, and returns the caret's place in that box.
    fn fit(&mut self, style: &TextStyle, width: f32) -> f32 {
        let caret =
            self.shown_index(self.cursor) + self.masked(self.preedit.get(..self.preedit_cursor).unwrap_or("")).len();
        let room = (width - CARET_WIDTH).max(0.0);
        let layout = self.shaped(style);
        let line_width = layout.width().max(room);
        *layout = layout.clone().aligned_in(line_width);
        let x = layout.caret(caret).x;
        self.scroll = self.scroll.max(x - room).min(x).min(line_width - room).max(0.0);
        x - self.scroll
    }

    pub fn place_caret(&mut self, style: &TextStyle, x: f32, extend: bool) {
        if !self.preedit.is_empty() {
            return;
        }
        let scroll = self.scroll;
        let shown = self.shaped(style).hit(x + scroll, 0.0);
        let index = if self.is_secret() {
            self.text.char_indices().nth(shown / BULLET.len()).map_or(self.text.len(), |(index, _)| index)
        } else {
            boundary(&self.text, shown)
        };
        self.move_to(index, extend);
    }

    /// `line` is where the text is in the window.
    pub fn state(&mut self, style: &TextStyle, line: Rect) -> FieldState {
        let x = self.fit(style, line.width as f32) as i32;
        let start = boundary(&self.text, self.cursor.saturating_sub(SURROUNDING_BYTES));
        let end = boundary(&self.text, self.cursor + SURROUNDING_BYTES);
        FieldState {
            surrounding: self.text[start..end].to_owned(),
            cursor: self.cursor - start,
            anchor: self.anchor.clamp(start, end) - start,
            purpose: self.purpose,
            is_secret: self.is_secret(),
            caret: Rect { width: CARET_WIDTH as i32, ..line.translated(x, 0) },
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, style: &TextStyle, has_caret: bool) {
        let (width, height) = (canvas.size.width as f32, style.line_height());
        let top = ((canvas.size.height as f32 - height) / 2.0).round();
        let caret = self.fit(style, width);
        if self.text.is_empty() && self.preedit.is_empty() {
            let mut hint = self.hint.shaped(&style.max_lines(1), Some(width)).clone().aligned_in(width);
            hint.set_color(canvas.color.with_alpha(140));
            canvas.draw_text(&hint, 0.0, top);
        }

        let (scroll, cursor) = (self.scroll, self.shown_index(self.cursor));
        let preedit = cursor..cursor + self.masked(&self.preedit).len();
        let selection = self.shown_index(self.selection().start)..self.shown_index(self.selection().end);
        let layout = self.shaped(style);
        let span = |range: Range<usize>| if range.is_empty() { Vec::new() } else { merged(layout.selection(range)) };
        for (x, width) in span(selection).into_iter().filter(|_| has_caret) {
            canvas.fill_round_rect([x - scroll, top, width, height], 2.0, theme::ACCENT.with_alpha(90));
        }
        for (x, width) in span(preedit) {
            canvas.fill_round_rect([x - scroll, top + height - 1.0, width, 1.0], 0.0, canvas.color);
        }
        layout.set_color(canvas.color);
        canvas.draw_text(layout, -scroll, top);
        if has_caret {
            canvas.fill_round_rect([caret.round(), top, CARET_WIDTH, height], 0.0, theme::ACCENT);
        }
    }
}

/// Joins glyph boxes that touch into `(x, width)` spans, so that no seam shows between them.
fn merged(mut boxes: Vec<[f32; 4]>) -> Vec<(f32, f32)> {
    boxes.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut spans: Vec<(f32, f32)> = Vec::new();
    for [x, _, width, _] in boxes {
        match spans.last_mut() {
            Some((start, length)) if x <= *start + *length + 0.5 => *length = length.max(x + width - *start),
            _ => spans.push((x, width)),
        }
    }
    spans
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use smithay_client_toolkit::seat::keyboard::Modifiers;

    use super::*;

    fn press(field: &mut Field, keysym: Keysym, ctrl: bool, shift: bool) {
        let modifiers = Modifiers { ctrl, shift, ..Modifiers::default() };
        field.key(&KeyEvent { keysym, text: None, modifiers, pressed: true }, &TextStyle::default());
    }

    fn holding(text: &str) -> Field {
        let mut field = Field::new(String::new());
        field.set_text(text);
        field
    }

    #[test]
    fn backspace_takes_a_letter_with_its_accent_and_ctrl_takes_a_word() {
        let mut field = holding("one cafe\u{301}");
        press(&mut field, Keysym::BackSpace, false, false);
        assert_eq!(field.text(), "one caf");
        press(&mut field, Keysym::BackSpace, true, false);
        assert_eq!(field.text(), "one ");
    }

    #[test]
    fn arrows_follow_right_to_left_text() {
        let mut field = holding("שלום");
        press(&mut field, Keysym::Right, false, true);
        assert_eq!(field.copy(false).as_deref(), Some("ם"));
    }

    #[test]
    fn a_password_cannot_be_copied() {
        let mut field = holding("secret");
        field.set_purpose(InputPurpose::Password);
        press(&mut field, Keysym::a, true, false);
        assert_eq!((field.copy(true), field.text()), (None, "secret"));
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]

        #[test]
        fn no_edit_splits_a_character(
            is_secret: bool,
            edits in prop::collection::vec((0..9usize, "[aé ש\u{301}\n]{0,3}", 0..7usize, any::<(bool, bool)>()), 0..24),
        ) {
            let keys = [Keysym::Left, Keysym::Right, Keysym::BackSpace, Keysym::Delete, Keysym::Home, Keysym::End];
            let (mut field, style) = (holding("aéש"), TextStyle::default());
            field.set_purpose(if is_secret { InputPurpose::Pin } else { InputPurpose::Normal });
            for (choice, text, number, (ctrl, shift)) in edits {
                match choice {
                    6 => field.insert(&text),
                    7 => field.place_caret(&style, number as f32 * 6.0, shift),
                    8 => field.compose(&Composition {
                        delete_before: number,
                        delete_after: number / 2,
                        commit: if ctrl { text.clone() } else { String::new() },
                        preedit: text,
                        preedit_cursor: Some(number),
                    }),
                    key => press(&mut field, keys[key], ctrl, shift),
                }
                let state = field.state(&style, Rect::new(0, 0, 30, 20));
                prop_assert!(state.surrounding.is_char_boundary(state.cursor) && state.surrounding.is_char_boundary(state.anchor));
                prop_assert!((0..30).contains(&state.caret.x));
            }
        }
    }
}
