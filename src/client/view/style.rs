//! How a view is placed and how it looks.

use super::View;
use crate::client::theme;
use crate::paint::Color;
use crate::paint::{TextAlign, TextStyle};
use crate::wm::{Gravity, InsetTypes, Insets};

/// A width or a height. A plain number converts to [`Length::Fixed`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Length {
    /// What the content needs, or what the parent stretches it to.
    #[default]
    Auto,
    /// This many logical pixels.
    Fixed(i32),
    /// This many hundredths of the parent's.
    Percent(f32),
}

impl Length {
    /// All of the parent's.
    pub const FILL: Self = Self::Percent(100.0);
}

impl From<i32> for Length {
    fn from(pixels: i32) -> Self {
        Self::Fixed(pixels)
    }
}

/// Where things sit along one axis when there is room to spare.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    /// At the top or the left; at the right, for right-to-left.
    Start,
    /// In the middle.
    Center,
    /// Opposite to `Start`.
    End,
    /// Filling the room, across a row or a column.
    Stretch,
    /// Spread from end to end, along a row or a column.
    SpaceBetween,
    /// Spread with equal room at both ends too, along a row or a column.
    SpaceEvenly,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Flow {
    Row,
    #[default]
    Column,
    Stack,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Style {
    pub flow: Flow,
    pub scrolls: bool,
    pub visible: bool,
    pub width: Length,
    pub height: Length,
    pub min_width: Length,
    pub min_height: Length,
    pub max_width: Length,
    pub max_height: Length,
    pub grow: f32,
    pub shrink: Option<f32>,
    pub gap: i32,
    pub wrap: bool,
    pub padding: Insets,
    pub margin: Insets,
    pub fit_insets: InsetTypes,
    pub align: Align,
    pub justify: Align,
    pub align_self: Option<Align>,
    pub gravity: Option<Gravity>,
    pub right_to_left: Option<bool>,
    pub background: Color,
    pub radius: i32,
    pub border: (i32, Color),
    pub color: Option<Color>,
    pub text: TextStyle,
    pub focusable: Option<bool>,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            flow: Flow::Column,
            scrolls: false,
            visible: true,
            width: Length::Auto,
            height: Length::Auto,
            min_width: Length::Auto,
            min_height: Length::Auto,
            max_width: Length::Auto,
            max_height: Length::Auto,
            grow: 0.0,
            shrink: None,
            gap: 0,
            wrap: false,
            padding: Insets::NONE,
            margin: Insets::NONE,
            fit_insets: InsetTypes::empty(),
            align: Align::Stretch,
            justify: Align::Start,
            align_self: None,
            gravity: None,
            right_to_left: None,
            background: Color::TRANSPARENT,
            radius: 0,
            border: (0, Color::TRANSPARENT),
            color: None,
            text: TextStyle::new(16.0, theme::TEXT),
            focusable: None,
        }
    }
}

fn symmetric(x: i32, y: i32) -> Insets {
    Insets { left: x, top: y, right: x, bottom: y }
}

/// # Layout
///
/// Rows and columns follow CSS flexbox. A row's main axis is horizontal, and a column's vertical.
impl View {
    pub(super) fn style(&self) -> Style {
        self.0.style.get()
    }

    pub(super) fn edit_style(&self, edit: impl FnOnce(&mut Style)) -> bool {
        let mut style = self.style();
        edit(&mut style);
        self.0.style.replace(style) != style
    }

    fn rearrange(&self, edit: impl FnOnce(&mut Style)) -> Self {
        if self.edit_style(edit) {
            self.request_layout();
        }
        self.clone()
    }

    /// Sets the width, padding included.
    pub fn width(&self, width: impl Into<Length>) -> Self {
        self.rearrange(|style| style.width = width.into())
    }

    /// Sets the height, padding included.
    pub fn height(&self, height: impl Into<Length>) -> Self {
        self.rearrange(|style| style.height = height.into())
    }

    /// Sets the width and the height.
    pub fn size(&self, width: impl Into<Length>, height: impl Into<Length>) -> Self {
        self.width(width).height(height)
    }

    /// Sets the least width.
    pub fn min_width(&self, width: impl Into<Length>) -> Self {
        self.rearrange(|style| style.min_width = width.into())
    }

    /// Sets the least height.
    pub fn min_height(&self, height: impl Into<Length>) -> Self {
        self.rearrange(|style| style.min_height = height.into())
    }

    /// Sets the greatest width.
    pub fn max_width(&self, width: impl Into<Length>) -> Self {
        self.rearrange(|style| style.max_width = width.into())
    }

    /// Sets the greatest height.
    pub fn max_height(&self, height: impl Into<Length>) -> Self {
        self.rearrange(|style| style.max_height = height.into())
    }

    /// Takes this share of the room that the other children leave along the parent's main axis.
    pub fn grow(&self, share: f32) -> Self {
        self.rearrange(|style| style.grow = share)
    }

    /// Gives up this share of what is missing along the parent's main axis.
    ///
    /// By default text and containers give way in a row, lists do in a column, and nothing with a
    /// fixed size does.
    pub fn shrink(&self, share: f32) -> Self {
        self.rearrange(|style| style.shrink = Some(share))
    }

    /// Sets the distance between children.
    pub fn gap(&self, gap: i32) -> Self {
        self.rearrange(|style| style.gap = gap)
    }

    /// Lets children continue on another line, which turns a row into a grid.
    pub fn wrap(&self, wrap: bool) -> Self {
        self.rearrange(|style| style.wrap = wrap)
    }

    /// Sets the room inside every edge.
    pub fn padding(&self, padding: i32) -> Self {
        self.padding_xy(padding, padding)
    }

    /// Sets the room inside the left and right edges, and inside the top and bottom ones.
    pub fn padding_xy(&self, x: i32, y: i32) -> Self {
        self.padding_each(symmetric(x, y))
    }

    /// Sets the room inside each edge.
    pub fn padding_each(&self, padding: Insets) -> Self {
        self.rearrange(|style| style.padding = padding)
    }

    /// Sets the room outside every edge.
    pub fn margin(&self, margin: i32) -> Self {
        self.margin_each(symmetric(margin, margin))
    }

    /// Sets the room outside each edge.
    pub fn margin_each(&self, margin: Insets) -> Self {
        self.rearrange(|style| style.margin = margin)
    }

    /// Adds the window's insets of these types to the padding.
    pub fn fit_insets(&self, types: InsetTypes) -> Self {
        self.rearrange(|style| style.fit_insets = types)
    }

    /// Places the children across the main axis. The default stretches them.
    pub fn align(&self, align: Align) -> Self {
        self.rearrange(|style| style.align = align)
    }

    /// Places the children along the main axis.
    pub fn justify(&self, justify: Align) -> Self {
        self.rearrange(|style| style.justify = justify)
    }

    /// Centres the children on both axes.
    pub fn center(&self) -> Self {
        self.align(Align::Center).justify(Align::Center)
    }

    /// Overrides the parent's [`align`](Self::align) for this view.
    pub fn align_self(&self, align: Align) -> Self {
        self.rearrange(|style| style.align_self = Some(align))
    }

    /// Places this view in a [`stack`](Self::stack), as gravity places a window in its parent frame.
    pub fn gravity(&self, gravity: Gravity) -> Self {
        self.rearrange(|style| style.gravity = Some(gravity))
    }

    /// Makes rows start at the right, here and in the views inside. Text finds its own direction.
    pub fn right_to_left(&self, right_to_left: bool) -> Self {
        self.rearrange(|style| style.right_to_left = Some(right_to_left))
    }

    /// Shows or hides the view. A hidden view takes no room.
    pub fn visible(&self, visible: bool) -> Self {
        if self.style().visible != visible {
            self.invalidate();
            self.0.frame.take();
        }
        self.rearrange(|style| style.visible = visible)
    }
}

/// # Looks
impl View {
    fn repaint(&self, edit: impl FnOnce(&mut Style)) -> Self {
        if self.edit_style(edit) {
            self.invalidate();
        }
        self.clone()
    }

    fn reshape(&self, edit: impl FnOnce(&mut TextStyle)) -> Self {
        if self.edit_style(|style| edit(&mut style.text)) {
            self.0.content.borrow_mut().forget_shaping();
            self.invalidate();
            self.request_layout();
        }
        self.clone()
    }

    /// Fills the view with a colour.
    pub fn background(&self, color: Color) -> Self {
        self.repaint(|style| style.background = color)
    }

    /// Rounds the corners of the background, the border, the highlights and an image.
    pub fn radius(&self, radius: i32) -> Self {
        self.repaint(|style| style.radius = radius)
    }

    /// Draws a line just inside the edges. It takes no room.
    pub fn border(&self, width: i32, color: Color) -> Self {
        self.repaint(|style| style.border = (width, color))
    }

    /// Sets the colour of text and of the pressed and hover highlights, here and in the views inside.
    pub fn color(&self, color: Color) -> Self {
        self.repaint(|style| style.color = Some(color))
    }

    /// Sets the size of this view's text. The default is 16.
    pub fn font_size(&self, size: f32) -> Self {
        self.reshape(|text| text.size = size)
    }

    /// Makes this view's text bold.
    pub fn bold(&self, bold: bool) -> Self {
        self.reshape(|text| text.bold = bold)
    }

    /// Ends this view's text with an ellipsis after this many lines.
    pub fn max_lines(&self, lines: usize) -> Self {
        self.reshape(|text| text.max_lines = Some(lines))
    }

    /// Places each line of this view's text.
    pub fn text_align(&self, align: Align) -> Self {
        self.reshape(|text| {
            text.align = match align {
                Align::Center => TextAlign::Center,
                Align::End => TextAlign::End,
                _ => TextAlign::Start,
            };
        })
    }

    /// Whether the view covers every pixel of its frame.
    pub(in crate::client) fn is_opaque(&self) -> bool {
        let style = self.style();
        style.visible && style.background.is_opaque() && style.radius <= 0
    }
}
