//! The kinds of view.

use super::View;
use super::canvas::Canvas;
use super::content::{Content, ImageSource, Picture};
use super::field::Field;
use super::handlers::Callback;
use super::label::Label;
use super::style::{Align, Flow, Style};
use crate::client::theme;

/// # Kinds of view
impl View {
    fn container(flow: Flow, scrolls: bool) -> Self {
        Self::new(Style { flow, scrolls, ..Style::default() }, Content::None)
    }

    /// A container whose children sit side by side.
    pub fn row() -> Self {
        Self::container(Flow::Row, false)
    }

    /// A container whose children sit one below another.
    pub fn column() -> Self {
        Self::container(Flow::Column, false)
    }

    /// A container whose children overlap, the last on top. Each fills it, unless it has a size or
    /// a [`gravity`](Self::gravity). Left to its content, a stack is as large as its first child.
    pub fn stack() -> Self {
        Self::container(Flow::Stack, false)
    }

    /// A column that scrolls by touch, wheel and keys. Every child is laid out, but only those in
    /// view are drawn.
    pub fn list() -> Self {
        Self::container(Flow::Column, true)
    }

    /// A row that scrolls, as a [`list`](Self::list) does.
    pub fn horizontal_list() -> Self {
        Self::container(Flow::Row, true)
    }

    /// Empty room that pushes its neighbours apart.
    pub fn spacer() -> Self {
        Self::column().grow(1.0)
    }

    /// Text in any script, which wraps to the width that it gets.
    pub fn text(text: impl Into<String>) -> Self {
        Self::new(Style::default(), Content::Label(Label::new(text.into())))
    }

    /// A label on the accent colour that calls `on_click`.
    pub fn button(label: impl Into<String>, on_click: impl FnMut(&View) + 'static) -> Self {
        let text = Self::text(label).bold(true).font_size(15.0).max_lines(1).text_align(Align::Center);
        let shape = text.padding_xy(22, 10).min_height(44).radius(22);
        shape.background(theme::ACCENT).color(theme::ON_ACCENT).on_click(on_click)
    }

    /// One line of editable text, which shows `hint` while it is empty. It takes keys and an input
    /// method's text, and asks for the on-screen keyboard while it has focus.
    pub fn text_field(hint: impl Into<String>) -> Self {
        let field = Self::new(Style::default(), Content::Field(Box::new(Field::new(hint.into()))));
        field.padding_xy(14, 10).min_height(44).radius(12).background(theme::SURFACE)
    }

    /// A picture, scaled to fit the view. Left to itself, one of its pixels is a logical pixel.
    pub fn image(image: impl Into<ImageSource>) -> Self {
        Self::new(Style::default(), Content::Picture(Picture::new(image.into())))
    }

    /// The icon theme's icon of this name, or the file at this path, at `size` square. A tile with
    /// the name's initial stands in for one that is missing.
    pub fn icon(name: impl Into<String>, size: i32) -> Self {
        Self::image(ImageSource::Icon(name.into())).size(size, size)
    }

    /// A view that `draw` paints, over its background. It has no size of its own.
    ///
    /// A large area is drawn in strips, so `draw` may run several times for one frame and must
    /// paint the same picture each time. To animate, call [`invalidate`](Self::invalidate) from it.
    pub fn canvas(draw: impl FnMut(&View, &mut Canvas) + 'static) -> Self {
        Self::new(Style::default(), Content::Canvas(Callback::<super::handlers::Draw>::new(Box::new(draw))))
    }
}

/// # Content
impl View {
    /// Replaces the text of a text view, a button or a text field.
    pub fn set_text(&self, text: impl Into<String>) -> Self {
        let text = text.into();
        if self.get_text() == text {
            return self.clone();
        }
        if self.is_text_field() {
            self.edit_field(|field| field.set_text(&text));
        } else if let Content::Label(label) = &mut *self.0.content.borrow_mut() {
            *label = Label::new(text);
            self.invalidate();
            self.request_layout();
        }
        self.clone()
    }

    /// The text of a text view, a button or a text field. Other views have none.
    pub fn get_text(&self) -> String {
        match &*self.0.content.borrow() {
            Content::Label(label) => label.text.clone(),
            Content::Field(field) => field.text().to_owned(),
            _ => String::new(),
        }
    }

    /// Replaces the picture of an image or an icon.
    pub fn set_image(&self, image: impl Into<ImageSource>) -> Self {
        if let Content::Picture(picture) = &mut *self.0.content.borrow_mut() {
            *picture = Picture::new(image.into());
            self.invalidate();
            self.request_layout();
        }
        self.clone()
    }
}
