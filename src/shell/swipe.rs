//! Cards that go when they are swiped sideways.

use std::cell::Cell;

use crate::client::{PointerAction, View};
use crate::wm::Insets;

/// How far a finger moves before it drags something.
pub const SLOP: f32 = 16.0;

/// Has a card follow a sideways drag, and calls `dismiss` if it is let go far enough out.
pub fn to_dismiss(card: &View, dismiss: impl Fn() + 'static) {
    let start = Cell::new(None);
    card.on_pointer(move |card, event| {
        let x = event.x + card.bounds().x as f32;
        let shift = |by: i32| card.margin_each(Insets { left: by, right: -by, ..Insets::NONE });
        match (event.action, start.get()) {
            (PointerAction::Down, _) => start.set(Some((x, event.y, false))),
            (PointerAction::Move, Some((from_x, from_y, dragging))) => {
                let dragging = dragging || (x - from_x).abs() > SLOP.max((event.y - from_y).abs());
                start.set(Some((from_x, from_y, dragging)));
                shift(if dragging { (x - from_x) as i32 } else { 0 });
                return dragging;
            }
            (PointerAction::Up | PointerAction::Cancel, Some((from_x, _, dragging))) => {
                start.set(None);
                shift(0);
                if dragging
                    && event.action == PointerAction::Up
                    && (x - from_x).abs() > card.bounds().width as f32 / 3.0
                {
                    dismiss();
                }
                return dragging;
            }
            _ => {}
        }
        false
    });
}
