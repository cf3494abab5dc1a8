//! What a view shows inside its padding.

use std::cell::LazyCell;
use std::rc::Rc;

use tiny_skia::Pixmap;

use super::field::Field;
use super::handlers::{Callback, Draw};
use super::label::Label;
use crate::paint::{Fit, IconTheme, Image, TextStyle, letter_icon};
use crate::wm::Size;

thread_local! {
    static ICONS: LazyCell<IconTheme> = const { LazyCell::new(IconTheme::load) };
}

#[derive(Default)]
pub(super) enum Content {
    #[default]
    None,
    Label(Label),
    Picture(Picture),
    Field(Box<Field>),
    Canvas(Callback<Draw>),
}

impl Content {
    /// The width and height that it asks for, given at most `width`.
    pub fn measure(&mut self, style: &TextStyle, width: Option<f32>) -> (f32, f32) {
        match self {
            Self::None | Self::Canvas(_) => (0.0, 0.0),
            Self::Label(label) => {
                let layout = label.shaped(style, width);
                (layout.width(), layout.height())
            }
            Self::Picture(picture) => {
                let (own_width, own_height) = picture.size();
                let shrink = width.map_or(1.0, |width| (width / own_width).min(1.0));
                (own_width * shrink, own_height * shrink)
            }
            Self::Field(_) => (style.size * 12.0, style.line_height()),
        }
    }

    pub fn forget_shaping(&mut self) {
        match self {
            Self::Label(label) => *label = Label::new(std::mem::take(&mut label.text)),
            Self::Field(field) => field.forget_shaping(),
            _ => {}
        }
    }
}

/// What an [image view](super::View::image) shows.
#[derive(Debug, Clone)]
pub enum ImageSource {
    /// Pixels, which views may share.
    Pixels(Rc<Pixmap>),
    /// A PNG or an SVG.
    Image(Image),
    /// An icon's name in the icon theme, or its absolute path. It is read when it is first drawn.
    Icon(String),
}

impl From<Rc<Pixmap>> for ImageSource {
    fn from(pixmap: Rc<Pixmap>) -> Self {
        Self::Pixels(pixmap)
    }
}

impl From<Pixmap> for ImageSource {
    fn from(pixmap: Pixmap) -> Self {
        Rc::new(pixmap).into()
    }
}

impl From<Image> for ImageSource {
    fn from(image: Image) -> Self {
        Self::Image(image)
    }
}

pub(super) struct Picture {
    source: ImageSource,
    rendered: Option<(Size, Rc<Pixmap>)>,
}

impl Picture {
    pub fn new(source: ImageSource) -> Self {
        Self { source, rendered: None }
    }

    fn size(&self) -> (f32, f32) {
        match &self.source {
            ImageSource::Pixels(pixmap) => (pixmap.width() as f32, pixmap.height() as f32),
            ImageSource::Image(image) => image.size(),
            ImageSource::Icon(_) => (48.0, 48.0),
        }
    }

    /// The picture at the largest size that fits in `room` pixels.
    pub fn rendered(&mut self, room: Size) -> Rc<Pixmap> {
        let (own_width, own_height) = self.size();
        let scale = (room.width as f32 / own_width).min(room.height as f32 / own_height);
        let (width, height) = ((own_width * scale).round() as u32, (own_height * scale).round() as u32);
        self.rendered.take_if(|(made_for, _)| *made_for != room);
        let render = || match &self.source {
            ImageSource::Pixels(pixmap) if (pixmap.width(), pixmap.height()) == (width, height) => pixmap.clone(),
            ImageSource::Pixels(pixmap) => {
                Rc::new(Image::from(Pixmap::clone(pixmap)).render(width, height, Fit::Cover))
            }
            ImageSource::Image(image) => Rc::new(image.render(width, height, Fit::Cover)),
            ImageSource::Icon(name) => {
                Rc::new(ICONS.with(|icons| icons.render(name, width)).unwrap_or_else(|| letter_icon(name, width)))
            }
        };
        self.rendered.get_or_insert_with(|| (room, render())).1.clone()
    }
}
