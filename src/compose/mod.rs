//! Turns each display's scene into frames.
//!
//! A [`Scene`] goes onto a stage, which animates it. The stage is flattened into a list of layers in panel pixels,
//! and either renderer draws that list. The list is kept until something other than pixels changes.

mod animation;
mod attachment;
mod barrier;
mod capture;
mod clock;
mod commit;
mod composer;
mod cursor;
mod damage;
mod frame;
mod frame_log;
mod gles;
mod held_buffer;
mod layers;
mod opacity;
mod panels;
mod picture;
pub mod raster;
mod scene;
mod screen;
mod software;
mod stage;
mod surfaces;
mod view;

pub use attachment::{place_in, size_of};
pub use barrier::signal_once_shown;
pub use capture::{Destination, Painter, Shot, Subject};
pub use clock::now;
pub use commit::{DirectCallback, Redraw};
pub use composer::{Composer, Fence};
pub use cursor::CursorShape;
pub use damage::{Damage, Watch};
pub use frame::{Frame, Outcome};
pub use frame_log::FrameRecord;
pub use gles::{LayerElement, Offscreen, Scanout};
pub use held_buffer::HeldBuffer;
pub use panels::{
    BuiltIn, NativeRotation, NativeScale, PLAIN_REFRESH, Panels, Power, RenderDevice, SerialNumber, plain_output,
};
pub use scene::*;
pub use screen::{Role, ScreenConfig};
pub use software::Canvas;
pub use surfaces::SurfaceKey;
pub use view::to_rectangle;
