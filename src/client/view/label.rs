//! Text with its shaping, which is by far the dearest part of a layout.

use crate::paint::{TextLayout, TextStyle};

pub(super) struct Label {
    pub text: String,
    unwrapped: Option<TextLayout>,
    wrapped: Option<(f32, TextLayout)>,
}

impl Label {
    pub fn new(text: String) -> Self {
        Self { text, unwrapped: None, wrapped: None }
    }

    pub fn shaped(&mut self, style: &TextStyle, width: Option<f32>) -> &TextLayout {
        let unwrapped = self.unwrapped.get_or_insert_with(|| TextLayout::new(&self.text, style, None));
        let Some(width) = width.filter(|&width| width < unwrapped.width()) else { return unwrapped };
        // Lines that fit in less than they were given break the same way at any width in between.
        self.wrapped.take_if(|(given, layout)| !(layout.width().min(*given)..=*given).contains(&width));
        &self.wrapped.get_or_insert_with(|| (width, TextLayout::new(&self.text, style, Some(width)))).1
    }
}
