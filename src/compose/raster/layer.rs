//! The geometry of what is drawn, without the pixels.

use smithay::backend::allocator::Fourcc;
use smithay::utils::Transform as BufferTransform;

use crate::wm::{Rect, Rotation, Size};

/// One rectangle of colour or pixels. Rectangles are in the target's pixels.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer {
    pub content: Content,
    /// The content is stretched to fill this.
    pub dest: Rect,
    /// Nothing is drawn outside this.
    pub clip: Option<Rect>,
    /// From 0 to 1.
    pub alpha: f32,
    /// Where the content's own alpha is ignored, so that what lies below need not be drawn. Unused
    /// while `alpha` is below 1.
    pub opaque: Vec<Rect>,
}

/// What a layer shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    /// Premultiplied RGBA.
    Solid([f32; 4]),
    Source(Source),
}

/// How to read a buffer. Its memory is supplied for each frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Source {
    pub size: Size,
    pub format: Format,
    pub crop: Crop,
    pub transform: Transform,
}

/// The part of a buffer that is shown, in the buffer's own pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Crop {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Crop {
    /// All of a buffer of this size.
    pub fn whole(size: Size) -> Self {
        Self { x: 0.0, y: 0.0, width: size.width.into(), height: size.height.into() }
    }
}

/// What drawing does to the crop: it is turned clockwise, then mirrored left to right.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Transform {
    pub quarter_turns: u8,
    pub mirrored: bool,
}

impl Transform {
    pub const NORMAL: Self = Self { quarter_turns: 0, mirrored: false };

    /// This transform followed by `other`.
    pub fn then(self, other: Self) -> Self {
        let turns = if self.mirrored { other.quarter_turns.wrapping_neg() } else { other.quarter_turns };
        Self { quarter_turns: self.quarter_turns.wrapping_add(turns) % 4, mirrored: self.mirrored != other.mirrored }
    }

    /// Whether width and height trade places.
    pub fn swaps_axes(self) -> bool {
        self.quarter_turns % 2 == 1
    }
}

impl From<Rotation> for Transform {
    fn from(rotation: Rotation) -> Self {
        Self { quarter_turns: (rotation as u32 / 90) as u8, mirrored: false }
    }
}

/// Undoes a `wl_surface.set_buffer_transform`, by which a client has mirrored its picture and then
/// turned it anticlockwise.
impl From<BufferTransform> for Transform {
    fn from(transform: BufferTransform) -> Self {
        Self { quarter_turns: (transform.degrees() / 90) as u8, mirrored: transform.flipped() }
    }
}

macro_rules! formats {
    ($($name:ident: $bytes:literal, $alpha:literal;)*) => {
        /// A pixel format, named as DRM names it. Alpha is premultiplied.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Format {
            $($name,)*
        }

        impl Format {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn fourcc(self) -> Fourcc {
                match self {
                    $(Self::$name => Fourcc::$name,)*
                }
            }

            pub fn bytes_per_pixel(self) -> usize {
                match self {
                    $(Self::$name => $bytes,)*
                }
            }

            pub fn has_alpha(self) -> bool {
                match self {
                    $(Self::$name => $alpha,)*
                }
            }
        }
    };
}

formats! {
    Argb8888: 4, true;
    Xrgb8888: 4, false;
    Abgr8888: 4, true;
    Xbgr8888: 4, false;
    Rgba8888: 4, true;
    Rgbx8888: 4, false;
    Bgra8888: 4, true;
    Bgrx8888: 4, false;
    Rgb565: 2, false;
    Argb2101010: 4, true;
    Xrgb2101010: 4, false;
    Abgr2101010: 4, true;
    Xbgr2101010: 4, false;
}

impl Format {
    pub fn from_fourcc(fourcc: Fourcc) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.fourcc() == fourcc)
    }
}
