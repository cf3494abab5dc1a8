//! What the server asks to have on a display. A scene is declarative: the composer compares it with
//! the one before to find damage and to start animations.

use std::sync::Arc;

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use tiny_skia::Pixmap;

use crate::wm::{DisplayId, Effect, Rect, Size, WindowId};

/// Identifies an item from one scene to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ItemKey {
    /// A window's content.
    Window(WindowId),
    /// The dim layer just below a window.
    Dim(WindowId),
    /// The black that fills the rest of a window's frame, or that stands behind the lock screen.
    Backdrop(WindowId),
    /// A window's title bar.
    TitleBar(WindowId),
    /// One of the eight pieces of a window's border and shadow.
    Rim(WindowId, u8),
    /// The dim over a display that is about to go off.
    Dusk,
}

impl ItemKey {
    /// The window that the item belongs to.
    pub fn window(self) -> Option<WindowId> {
        let (Self::Window(id) | Self::Dim(id) | Self::Backdrop(id) | Self::TitleBar(id) | Self::Rim(id, _)) = self
        else {
            return None;
        };
        Some(id)
    }
}

/// What an item shows.
#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    /// A surface with its subsurfaces.
    Surface(WlSurface),
    /// Premultiplied RGBA.
    Solid { size: Size, color: [f32; 4] },
    /// The compositor's own artwork, stretched to `size`.
    Image { size: Size, image: Image },
}

/// Shared pixels that compare by identity.
#[derive(Debug, Clone)]
pub struct Image(pub Arc<Pixmap>);

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// One thing on a display. Lengths are logical pixels in the display's rotated coordinates.
#[derive(Debug, Clone, PartialEq)]
pub struct Item {
    pub key: ItemKey,
    pub content: Content,
    /// Where the content's own 0, 0 lies.
    pub origin: (f64, f64),
    /// Scales the content about `origin`.
    pub scale: f64,
    pub alpha: f32,
    /// The window's frame: effects move and scale about it, and a secure item is black all over it.
    pub frame: Rect,
    /// Nothing is drawn outside this.
    pub clip: Option<Rect>,
    /// Black in captures and on displays that are not secure.
    pub secure: bool,
    /// Played when the key appears.
    pub enter: Effect,
    /// Played on its last picture when the key is gone from the next scene.
    pub exit: Effect,
    /// Travels to a new origin and scale instead of jumping there.
    pub glide: bool,
}

/// Everything on one display but the cursor.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Scene {
    /// Bottom first, over black.
    pub items: Vec<Item>,
    /// Ends every running animation and starts none, so that nothing lingers over a lock.
    pub cut: bool,
    /// Windows that have left only because another task now covers them. They hold instead of playing their exit.
    pub held: Vec<WindowId>,
    /// Shows that display's scene instead, scaled to fit.
    pub mirror: Option<DisplayId>,
}
