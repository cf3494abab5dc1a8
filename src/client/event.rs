//! What a session, a window and a view are told.

use smithay_client_toolkit::seat::keyboard::{Keysym, Modifiers};
pub use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::ContentPurpose as InputPurpose;

use crate::protocol::client::lamina_wm_v1::DisplayFlags;
use crate::wm::{InsetTypes, Insets, Permissions, Point, Rect, Rotation, Size};

/// A change that concerns the whole session.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SessionEvent {
    /// A display appeared or changed.
    DisplayChanged(Display),
    /// The display of this name went away.
    DisplayRemoved(String),
    /// A config reload changed what the session holds.
    Permissions(Permissions),
    /// Animations should now take this many times as long.
    AnimatorScale(f64),
}

/// A display that the session may use.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Display {
    /// Its name, for [`WindowManager::on_display`](super::WindowManager::on_display).
    pub name: String,
    /// Its size in logical pixels, after rotation.
    pub size: Size,
    /// Panel pixels to a logical pixel.
    pub scale: f64,
    /// How far its content is turned.
    pub rotation: Rotation,
    /// What it is fit for.
    pub flags: DisplayFlags,
}

/// Something that happened to a window.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum WindowEvent {
    /// It has a new frame, in its display's coordinates.
    Frame(Rect),
    /// Something else covers its edges now.
    Insets(WindowInsets),
    /// It should have this many buffer pixels to a logical pixel.
    Scale(f64),
    /// It gained or lost focus.
    Focus(bool),
    /// It came onto the screen or left it.
    Visibility(bool),
    /// A touch or click went down outside it, at this position relative to its frame.
    OutsideTouch(Point),
    /// The user went back. [`Window::on_back`](super::Window::on_back) decides what comes of it.
    Back,
    /// A touch or the mouse, relative to its frame.
    Pointer(PointerEvent),
    /// A key.
    Key(KeyEvent),
    /// It was removed, by either side, for this reason. No event follows.
    Removed(String),
}

/// How far bars, the keyboard and the cutout reach into a window's frame.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct WindowInsets(pub(super) Vec<(InsetTypes, Insets)>);

impl WindowInsets {
    /// How far any of `types` reaches in from each edge.
    pub fn of(&self, types: InsetTypes) -> Insets {
        self.iter().filter(|(kind, _)| types.intersects(*kind)).fold(Insets::NONE, |all, (_, insets)| all.max(insets))
    }

    /// Each type that overlaps the frame.
    pub fn iter(&self) -> impl Iterator<Item = (InsetTypes, Insets)> {
        self.0.iter().copied()
    }
}

/// What made a [`PointerEvent`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PointerSource {
    /// The finger with this number.
    Touch(i32),
    /// The mouse, or a touchpad.
    Mouse,
}

/// What a finger or the mouse did.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum PointerAction {
    /// A finger or the main button went down.
    Down,
    /// It moved while down.
    Move,
    /// It came up.
    Up,
    /// The system or a scrolling list took the gesture over.
    Cancel,
    /// The mouse moved with the main button up.
    Hover,
    /// The mouse left the window.
    Leave,
    /// Another mouse button changed.
    Button {
        /// Its Linux input code, such as 0x111 for the right button.
        code: u32,
        /// Whether it went down.
        pressed: bool,
    },
    /// A wheel or a touchpad scrolled by this many logical pixels.
    Scroll {
        /// Rightwards.
        dx: f32,
        /// Downwards.
        dy: f32,
    },
}

/// A touch or mouse event. The position is in logical pixels from the receiver's top left corner.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PointerEvent {
    /// Which finger, or the mouse.
    pub source: PointerSource,
    /// What it did.
    pub action: PointerAction,
    /// Rightwards.
    pub x: f32,
    /// Downwards.
    pub y: f32,
    /// Milliseconds from an arbitrary start.
    pub time: u32,
}

impl PointerEvent {
    pub(super) fn point(&self) -> Point {
        Point::new(self.x.floor() as i32, self.y.floor() as i32)
    }
}

/// A key that went down, repeated or came up.
#[derive(Debug, Clone)]
pub struct KeyEvent {
    /// What the key means under the current layout.
    pub keysym: Keysym,
    /// The text that it types. Control characters and shortcuts type none.
    pub text: Option<String>,
    /// The modifiers that are held.
    pub modifiers: Modifiers,
    /// Whether it went down or repeated.
    pub pressed: bool,
}

impl PartialEq for KeyEvent {
    fn eq(&self, other: &Self) -> bool {
        let held = |keys: Modifiers| [keys.ctrl, keys.alt, keys.shift, keys.logo, keys.caps_lock, keys.num_lock];
        (self.keysym, &self.text, self.pressed, held(self.modifiers))
            == (other.keysym, &other.text, other.pressed, held(other.modifiers))
    }
}
