//! Sends keys to the focused view and its ancestors, and navigates with those that are left.

use smithay_client_toolkit::seat::keyboard::Keysym;

use super::Window;
use crate::client::event::{KeyEvent, WindowEvent};
use crate::client::view::View;
use crate::wm::Edge;

/// How far an arrow key scrolls a list that has nothing to focus.
const ARROW_STEP: i32 = 48;

impl Window {
    pub(in crate::client) fn handle_key(&self, event: KeyEvent) {
        self.emit(&WindowEvent::Key(event.clone()));
        if !self.is_added() {
            return;
        }
        let target = self.view().focused_view().unwrap_or_else(|| self.view().clone());
        let path: Vec<View> = target.ancestors().collect();
        let was_ring_shown = self.0.shows_focus_ring.get();
        if event.pressed && !event.keysym.is_modifier_key() {
            self.show_focus_ring(true);
        }
        let is_used =
            path.iter().any(|view| view.offer_key(&event) || (view.is_focused() && view.edit_with_key(&event)));
        let is_shortcut = event.modifiers.ctrl || event.modifiers.alt || event.modifiers.logo;
        if !is_used && event.pressed && !is_shortcut {
            self.navigate(&event, was_ring_shown);
        }
    }

    pub(super) fn show_focus_ring(&self, show: bool) {
        if self.0.shows_focus_ring.replace(show) != show {
            self.view().focused_view().inspect(View::invalidate);
        }
    }

    fn navigate(&self, event: &KeyEvent, was_ring_shown: bool) {
        let focused = self.view().focused_view();
        // After a touch, the first key only shows where the focus is.
        let may_move = was_ring_shown || focused.as_ref().is_none_or(View::is_text_field);
        match (event.keysym, focused) {
            (Keysym::Return | Keysym::KP_Enter | Keysym::space, Some(focused)) => {
                focused.perform_click();
            }
            (Keysym::Menu, Some(focused)) => {
                focused.perform_long_click();
            }
            (Keysym::Page_Up, _) => self.scroll_with_key(|list| -page(list)),
            (Keysym::Page_Down, _) => self.scroll_with_key(page),
            _ if !may_move => {}
            (Keysym::Tab | Keysym::ISO_Left_Tab, _) => {
                if let Some(next) = self.view().next_focus(event.modifiers.shift || event.keysym != Keysym::Tab) {
                    next.request_focus();
                }
            }
            (Keysym::Left, _) => self.move_towards(Edge::Left, -ARROW_STEP, 0),
            (Keysym::Right, _) => self.move_towards(Edge::Right, ARROW_STEP, 0),
            (Keysym::Up, _) => self.move_towards(Edge::Top, 0, -ARROW_STEP),
            (Keysym::Down, _) => self.move_towards(Edge::Bottom, 0, ARROW_STEP),
            _ => {}
        }
    }

    /// Moves the focus, or scrolls by `dx` or `dy` if nothing lies that way.
    fn move_towards(&self, edge: Edge, dx: i32, dy: i32) {
        if let Some(next) = self.view().focus_towards(edge) {
            next.request_focus();
        } else {
            self.scroll_with_key(|list| list.along(dx, dy));
        }
    }

    /// Scrolls the list around the focused view, else the window's first.
    fn scroll_with_key(&self, distance: impl Fn(&View) -> i32) {
        let around = self.view().focused_view().and_then(|view| view.ancestors().find(View::can_scroll));
        if let Some(list) = around.or_else(|| self.view().shown_views().into_iter().find(View::can_scroll)) {
            list.scroll_by(distance(&list));
        }
    }
}

/// A little less than the list shows, so that the reader keeps their place.
fn page(list: &View) -> i32 {
    let bounds = list.bounds();
    list.along(bounds.width, bounds.height) / 8 * 7
}
