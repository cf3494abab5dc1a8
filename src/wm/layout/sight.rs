//! Whether a window has anything to see. One that has not displaces nobody: it hides no other app, and takes neither
//! its keys nor its touches.

use super::frames::offset_in;
use super::gravity;
use crate::wm::tree::{Positioning, Token, Window, WindowManager};
use crate::wm::values::{Extent, Flags, Rect, Size, TokenId, WindowId, WindowType, limits};

/// Roughly where a window asks to be. Its real frame will not do: that depends on the bars and the rotation, which
/// depend on whether it can be seen.
fn asked_frame(window: &Window, bounds: Rect) -> Rect {
    let (params, measured) = (&window.params, window.measured);
    let length = |extent: Extent, measured: Option<i32>, room: i32| match extent {
        Extent::Match => measured.filter(|_| window.is_ordinary()).unwrap_or(room),
        Extent::Fixed(pixels) => measured.unwrap_or(pixels),
        Extent::Wrap => measured.unwrap_or(room),
    };
    let size = Size::new(
        length(params.width, measured.map(|size| size.width), bounds.width),
        length(params.height, measured.map(|size| size.height), bounds.height),
    );
    match window.positioning {
        Positioning::Attached(at) => Rect::from_size(size).translated(limits::clamp(at.x), limits::clamp(at.y)),
        _ if window.has(Flags::LAYOUT_NO_LIMITS) => {
            gravity::place(params.gravity, size, bounds, offset_in(params, bounds))
        }
        _ => Rect::from_size(size),
    }
}

impl WindowManager {
    /// Whether [`Self::set_blank`] makes a difference to this window. Other types need a permission or take no input.
    pub fn goes_by_sight(&self, window: &Window) -> bool {
        self.task_of(window).is_some() || self.root_of(window).window_type() == WindowType::PRESENTATION
    }

    /// Says whether a window's surfaces have less than [`limits::VISIBLE_AREA`] that is not all but transparent.
    pub fn set_blank(&mut self, id: WindowId, is_blank: bool) {
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.is_blank != is_blank) {
            window.is_blank = is_blank;
            self.mark_dirty(id);
        }
    }

    /// Whether the user would see it, if nothing were in the way.
    pub(in crate::wm) fn can_be_seen(&self, window: &Window) -> bool {
        if !self.is_ready(window) || window.is_blank || window.params.alpha < limits::VISIBLE_ALPHA {
            return false;
        }
        let display = &self.displays[self.display_of(window)];
        let bounds = Rect::from_size(display.size_at(display.user_rotation));
        let seen = asked_frame(window, bounds).intersection(bounds);
        i64::from(seen.width) * i64::from(seen.height) >= i64::from(limits::VISIBLE_AREA)
    }

    pub(in crate::wm) fn has_something_to_see(&self, token: &Token) -> bool {
        self.windows_of(token.id).any(|id| self.can_be_seen(&self.windows[id]))
    }

    /// Whether it has nothing to see, and would otherwise be in another app's way.
    pub fn is_ghost(&self, window: &Window) -> bool {
        match self.tokens[window.token].activity() {
            Some(activity) => activity.is_ghost,
            None => self.is_guest(window) && !self.can_be_seen(window),
        }
    }

    /// `wanted` is top first.
    pub(super) fn mark_ghosts(&mut self, wanted: &[TokenId]) {
        let mut seen_below = None;
        for id in wanted.iter().rev() {
            let token = &self.tokens[*id];
            let (app, is_seen) = (self.app_of(token), self.has_something_to_see(token));
            let is_over_another = seen_below.is_some_and(|below| app.is_none_or(|app| !self.same_app(app, below)));
            seen_below = app.filter(|_| is_seen).or(seen_below);
            if let Some(activity) = self.tokens[*id].activity_mut() {
                activity.is_ghost = !is_seen && is_over_another;
            }
        }
    }
}
