//! The library for programs: typed windows, activities and a small set of views.
//!
//! ```no_run
//! use lamina::client::{Color, Extent, Gravity, LayoutParams, View, WindowManager, WindowType};
//!
//! fn main() -> lamina::client::Result<()> {
//!     let wm = WindowManager::get()?;
//!     let badge = View::text("Recording").padding(12).background(Color::hex(0xb3261e)).radius(12);
//!     let params = LayoutParams {
//!         width: Extent::Wrap,
//!         height: Extent::Wrap,
//!         gravity: Gravity::TOP | Gravity::RIGHT,
//!         ..LayoutParams::new(WindowType::APPLICATION_OVERLAY)
//!     };
//!     wm.add_view(&badge, params)?;
//!     wm.run()
//! }
//! ```
//!
//! | Start with | To |
//! |---|---|
//! | [`WindowManager`] | add, update and remove windows, and run the event loop |
//! | [`Activity`] | write an app's screens, with a lifecycle and a back stack |
//! | [`View`] | build what a window shows |
//! | [`Window`] | follow a window's frame, insets and focus, or bring your own buffers |
//! | [`Dialog`], [`Popup`] | ask a question, or offer a menu |
//!
//! Everything lives on one thread, and every handle is a cheap reference-counted clone. Callbacks
//! run from the event loop and may call anything but the loop itself. Lengths are logical pixels.
#![warn(missing_docs)]

mod activity;
mod buffer;
mod clipboard;
mod devices;
mod dialog;
mod display;
mod error;
mod event;
mod manager;
mod popup;
mod seat;
mod session;
mod text_input;
pub mod theme;
mod view;
mod window;
mod wire;

pub use activity::{Activity, ActivityContext};
pub use buffer::Buffer;
pub use dialog::Dialog;
pub use display::{Display, VirtualDisplay};
pub use error::{Error, Result};
pub use event::{KeyEvent, PointerAction, PointerEvent, PointerSource, SessionEvent, WindowEvent, WindowInsets};
pub use manager::{ToastLength, WindowManager};
pub use popup::Popup;
pub use session::Timer;
pub use smithay_client_toolkit::seat::keyboard::{Keysym, Modifiers};
pub use view::{Align, Canvas, ImageSource, Length, View, WeakView};
pub use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::ContentPurpose as InputPurpose;
pub use window::{FrameStats, Window};
pub use {calloop, tiny_skia, wayland_client};

pub use crate::paint::Color;
pub use crate::protocol::client::lamina_wm_v1::{ActivityFlags, DisplayFlags};
pub use crate::wm::{
    AddError, CutoutMode, Edge, Extent, FitInsets, Flags, Gravity, Handle, InsetTypes, Insets, LayoutParams,
    Orientation, Permissions, Point, ProvidedInsets, Rect, Rotation, Sides, Size, SoftInputAdjust, SoftInputMode,
    SoftInputState, WindowType,
};
