//! Scrolling lists.

use super::View;
use super::style::Flow;
use crate::wm::{Insets, Point, Rect};

/// # Scrolling
impl View {
    /// Scrolls a list to this distance from its start, or as near as its latest layout allows.
    pub fn scroll_to(&self, offset: i32) -> Self {
        let offset = offset.clamp(0, self.0.scroll_range.get());
        if self.0.scroll.replace(offset) != offset {
            self.invalidate();
        }
        self.clone()
    }

    /// How far a list is scrolled from its start.
    pub fn scroll_offset(&self) -> i32 {
        self.0.scroll.get()
    }

    /// Scrolls the lists around this view until it shows, after the next layout.
    pub fn scroll_into_view(&self) {
        self.host().inspect(|host| host.reveal_later(self));
    }

    /// Returns whether the list moved.
    pub(in crate::client) fn scroll_by(&self, distance: i32) -> bool {
        let before = self.scroll_offset();
        self.scroll_to(before.saturating_add(distance)).scroll_offset() != before
    }

    pub(in crate::client) fn can_scroll(&self) -> bool {
        self.0.scroll_range.get() > 0
    }

    /// Picks the one of a horizontal and a vertical value that lies along this view's main axis.
    pub(in crate::client) fn along<T>(&self, horizontal: T, vertical: T) -> T {
        if self.style().flow == Flow::Row { horizontal } else { vertical }
    }

    /// What the children's frames are relative to, when this view is at `frame`.
    pub(super) fn children_origin(&self, frame: Rect) -> Point {
        let scroll = self.scroll_offset();
        frame.translated(self.along(-scroll, 0), self.along(0, -scroll)).origin()
    }

    pub(super) fn update_scroll_range(&self, padding: Insets) {
        let end_of = |child: &View| {
            let (frame, margin) = (child.0.frame.get(), child.style().margin);
            self.along(frame.right().saturating_add(margin.right), frame.bottom().saturating_add(margin.bottom))
        };
        let end = self.shown_children().iter().map(end_of).max().unwrap_or(0);
        let frame = self.0.frame.get();
        let room = self.along(frame.width.saturating_sub(padding.right), frame.height.saturating_sub(padding.bottom));
        let range = end.saturating_sub(room).max(0);
        if self.0.scroll_range.replace(range) != range {
            self.scroll_by(0);
            self.invalidate();
        }
    }

    pub(in crate::client) fn reveal(&self) {
        for list in self.ancestors().skip(1).filter(View::can_scroll) {
            let origin = list.bounds().origin();
            let (room, wanted) = (list.0.content_box.get().translated(origin.x, origin.y), self.bounds());
            let before = list.along(wanted.x.saturating_sub(room.x), wanted.y.saturating_sub(room.y));
            let beyond =
                list.along(wanted.right().saturating_sub(room.right()), wanted.bottom().saturating_sub(room.bottom()));
            // Of a view that is too large, the start shows.
            list.scroll_by(beyond.max(0).min(before));
        }
    }
}
