//! Which view takes keys, and where Tab and the arrows move that.

use super::View;
use crate::wm::{Edge, Rect};

/// # Focus
impl View {
    /// Says whether Tab and the arrow keys stop here. By default they stop at text fields and at
    /// whatever can be clicked.
    pub fn focusable(&self, focusable: bool) -> Self {
        self.edit_style(|style| style.focusable = Some(focusable));
        self.clone()
    }

    /// Makes this the view that its window's keys go to, and scrolls it into view.
    pub fn request_focus(&self) -> Self {
        if !self.is_focused() {
            self.clear_focus();
            self.set_state(&self.0.focused, true);
        }
        self.scroll_into_view();
        self.clone()
    }

    /// Takes the focus from whichever view in this one's tree has it.
    pub fn clear_focus(&self) {
        self.root().unfocus();
    }

    /// Whether this view has the focus within its window.
    pub fn is_focused(&self) -> bool {
        self.0.focused.get()
    }

    /// The view that has the focus, if it is this one or shows inside it.
    pub fn focused_view(&self) -> Option<View> {
        if !self.style().visible {
            return None;
        }
        if self.is_focused() {
            return Some(self.clone());
        }
        self.0.children.borrow().iter().find_map(View::focused_view)
    }

    fn unfocus(&self) {
        self.set_state(&self.0.focused, false);
        self.0.children.borrow().iter().for_each(View::unfocus);
    }

    /// This view and those that show inside it, in the order of the tree.
    pub(in crate::client) fn shown_views(&self) -> Vec<View> {
        let inside = self.shown_children().into_iter().flat_map(|child| child.shown_views());
        std::iter::once(self.clone()).chain(inside).collect()
    }

    fn focusable_views(&self) -> Vec<View> {
        let mut views = self.shown_views();
        views.retain(|view| view.style().focusable.unwrap_or_else(|| view.is_clickable() || view.is_text_field()));
        views
    }

    /// Where Tab goes within this root.
    pub(in crate::client) fn next_focus(&self, backwards: bool) -> Option<View> {
        let mut views = self.focusable_views();
        if backwards {
            views.reverse();
        }
        let next = views.iter().position(View::is_focused).map_or(0, |index| (index + 1) % views.len());
        views.into_iter().nth(next)
    }

    /// Where an arrow key goes within this root.
    pub(in crate::client) fn focus_towards(&self, edge: Edge) -> Option<View> {
        let Some(from) = self.focused_view() else { return self.next_focus(false) };
        let start = from.bounds();
        let candidates = self.focusable_views().into_iter().filter(|view| *view != from);
        let scored = candidates.filter_map(|view| {
            // What a list has scrolled out of sight comes before what lies beyond the list.
            let leaves_list =
                from.ancestors().find(View::can_scroll).is_some_and(|list| view.ancestors().all(|v| v != list));
            Some(((leaves_list, distance(start, view.bounds(), edge)?), view))
        });
        scored.min_by_key(|(score, _)| *score).map(|(_, view)| view)
    }
}

/// How far `to` is from `from` in the direction of `edge`, if it lies that way. Straying sideways
/// costs most, so that a grid is walked along its rows and columns.
fn distance(from: Rect, to: Rect, edge: Edge) -> Option<(i64, i64)> {
    let spans = |rect: Rect| {
        let [left, top, right, bottom] = [rect.x, rect.y, rect.right(), rect.bottom()].map(i64::from);
        match edge {
            Edge::Right => ((left, right), (top, bottom)),
            Edge::Left => ((-right, -left), (top, bottom)),
            Edge::Bottom => ((top, bottom), (left, right)),
            Edge::Top => ((-bottom, -top), (left, right)),
        }
    };
    let ((from_along, from_across), (to_along, to_across)) = (spans(from), spans(to));
    let ahead = to_along.0 - from_along.1;
    let aside = (to_across.0 - from_across.1).max(from_across.0 - to_across.1);
    let is_vertical = matches!(edge, Edge::Top | Edge::Bottom);
    // Left and Right stay in their row; Up and Down may reach into a shorter one.
    (ahead >= 0 && (aside < 0 || is_vertical))
        .then(|| (ahead + 2 * (aside + 1).max(0), (to_across.0 - from_across.0).abs()))
}
