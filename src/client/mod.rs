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

// Each part imports only from the rows before its own. To reach a later one, a view has a `Host`, a window
// posts a `Message`, and an activity leaves a callback with the session.
//
//   error, event, theme                 plain values
//   wire                                Wayland events become messages in an inbox
//   link                                the connection, timers, and calls that wait
//   buffer, view                        pixels, and the view tree
//   window                              a window, its gestures and its frames
//   seat, text_input                    input goes to its window
//   session                             the event loop
//   manager                             the program's handle to all that
//   activity, dialog, virtual_display   what is made with a manager
//   popup                               menus
mod activity;
mod buffer;
mod dialog;
mod error;
mod event;
mod link;
mod manager;
mod popup;
mod seat;
mod session;
mod text_input;
pub mod theme;
mod view;
mod virtual_display;
mod window;
mod wire;

pub use activity::{Activity, ActivityContext};
pub use buffer::Buffer;
pub use dialog::Dialog;
pub use error::{Error, Result};
pub use event::{
    Display, InputPurpose, KeyEvent, PointerAction, PointerEvent, PointerSource, SessionEvent, WindowEvent,
    WindowInsets,
};
pub use link::Timer;
pub use manager::{ToastLength, WindowManager};
pub use popup::Popup;
pub use smithay_client_toolkit::seat::keyboard::{Keysym, Modifiers};
pub use view::{Align, Canvas, ImageSource, Length, View, WeakView};
pub use virtual_display::VirtualDisplay;
pub use window::{FrameStats, Window};
pub use {calloop, tiny_skia, wayland_client};

pub use crate::paint::Color;
pub use crate::protocol::client::lamina_wm_v1::{ActivityFlags, DisplayFlags};
pub use crate::wm::{
    AddError, CutoutMode, Edge, Extent, FitInsets, Flags, Gravity, Handle, InsetTypes, Insets, LayoutParams,
    Orientation, Permissions, Point, ProvidedInsets, Rect, Rotation, Sides, Size, SoftInputAdjust, SoftInputMode,
    SoftInputState, WindowType,
};
