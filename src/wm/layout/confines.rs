//! How far a window reaches: nothing of it shows or is touched outside its confines.

use crate::wm::tree::{Display, Layout, Origin, Positioning, Window, WindowManager};
use crate::wm::values::{Permissions, Point, Rect, Size, WindowId, WindowType, WindowingMode, limits};

/// The room for a shadow around a freeform task that is not in front.
const SHADOW: i32 = 48;
const WIDEST_TOAST: i32 = 640;
/// How far from the finger a drag icon shows.
const ICON_REACH: i32 = 256;
/// The height of a kiosk's bar with a close button: a fingertip's.
pub(super) const CLOSE_BAR_HEIGHT: i32 = 48;

impl WindowManager {
    /// Says where the finger or the pointer is that carries a drag icon, and whether it comes from a secure window.
    pub fn carry_icon(&mut self, icon: WindowId, at: Point, is_secure: bool) {
        let Some(window) = self.windows.get_mut(&icon).filter(|it| it.window_type() == WindowType::DRAG) else {
            return;
        };
        window.carried_at = Some(Point::new(limits::clamp(at.x), limits::clamp(at.y)));
        self.mark_dirty(icon);
        if is_secure {
            self.inherit_secrecy(icon);
        }
    }

    /// Whether its title bar is a kiosk's, with a close button and nothing else.
    pub fn has_close_bar(&self, window: &Window) -> bool {
        let token = &self.tokens[window.token];
        let display = &self.displays[token.display];
        self.device.kiosk.is_some()
            && window.window_type().is_application()
            && window.window_type() != WindowType::APPLICATION_STARTING
            && display.kiosk_base != Some(window.id)
            && !matches!(self.mode_of(token), WindowingMode::Freeform | WindowingMode::Pinned)
            && !display.is_dedicated()
            && !self.is_all_of_home(window)
    }

    /// The most that a window may measure, if it is a toast from a client that may not cover other apps.
    pub(super) fn largest_size(&self, window: &Window, display: &Display) -> Option<Size> {
        let is_bounded = window.window_type() == WindowType::TOAST
            && !self.permissions_for(window).contains(Permissions::INTERNAL_SYSTEM_WINDOW);
        let Size { width, height } = is_bounded.then(|| display.size())?;
        Some(Size::new((width * 9 / 10).min(WIDEST_TOAST), height / 4))
    }

    /// The rectangle that a window with this layout must stay within, if any.
    pub(super) fn confines(&self, window: &Window, layout: &Layout) -> Option<Rect> {
        let (root, token) = (self.root_of(window), &self.tokens[window.token]);
        let display = &self.displays[token.display];
        let root_frame = if root.id == window.id { layout.frame } else { root.layout.frame };
        if let Some(most) = self.largest_size(root, display) {
            return Some(Rect { width: most.width, height: most.height, ..root_frame }.intersection(root_frame));
        }
        if let (Positioning::Absolute(corner), Origin::Ordinary) = (window.positioning, &window.origin) {
            let at = window.carried_at.unwrap_or(Point::new(limits::clamp(corner.x), limits::clamp(corner.y)));
            let reach = ICON_REACH.min(display.size().width.min(display.size().height) / 4);
            return Some(Rect::new(at.x, at.y, 0, 0).grown(reach));
        }
        match self.mode_of(token) {
            WindowingMode::Fullscreen => None,
            // The menus of the app in use reach out of its window, as on any desktop.
            WindowingMode::Freeform if token.activity()?.is_in_front() => None,
            WindowingMode::Freeform if root.is_ordinary() => Some(layout.container.union(root_frame).grown(SHADOW)),
            WindowingMode::Freeform => Some(layout.container.grown(SHADOW)),
            WindowingMode::SplitPrimary | WindowingMode::SplitSecondary | WindowingMode::Pinned => {
                Some(layout.container)
            }
        }
    }
}
