//! Placing a size in a rectangle, by Android's gravity or by layer-shell's anchors.

use crate::wm::tree::Anchoring;
use crate::wm::values::{Edge, Gravity, Point, Rect, Sides, Size, limits};

const PULL_BEFORE: u32 = 2;
const PULL_AFTER: u32 = 4;
const CLIP: u32 = 8;

/// A start and an end along one axis. Lengths are within `limits::COORDINATE`, so sums cannot overflow.
type Span = (i32, i32);

fn spans(rect: Rect) -> (Span, Span) {
    ((rect.x, rect.right()), (rect.y, rect.bottom()))
}

fn rect_of((left, right): Span, (top, bottom): Span) -> Rect {
    Rect::from_edges(left, top, right, bottom)
}

/// Places `size` in `container`. The offset moves it in from the edges that gravity names.
pub(in crate::wm) fn place(gravity: Gravity, size: Size, container: Rect, offset: Point) -> Rect {
    let along = |bits: u32, length: i32, (start, end): Span, offset: i32| {
        let clip = |(from, to): Span| if bits & CLIP == 0 { (from, to) } else { (from.max(start), to.min(end)) };
        match bits & (PULL_BEFORE | PULL_AFTER) {
            0 => {
                let from = start + (end - start - length) / 2 + offset;
                clip((from, from + length))
            }
            PULL_BEFORE => (start + offset, clip((start + offset, start + offset + length)).1),
            PULL_AFTER => (clip((end - offset - length, end - offset)).0, end - offset),
            _ => (start + offset, end + offset),
        }
    };
    let (horizontal, vertical) = spans(container);
    rect_of(along(gravity.0, size.width, horizontal, offset.x), along(gravity.0 >> 4, size.height, vertical, offset.y))
}

/// The corner that stays put while `sides` are dragged.
pub(in crate::wm) fn opposite(sides: Sides) -> Gravity {
    let horizontal = if sides.contains(Sides::LEFT) { Gravity::RIGHT } else { Gravity::LEFT };
    horizontal | if sides.contains(Sides::TOP) { Gravity::BOTTOM } else { Gravity::TOP }
}

/// Slides `frame` into `limit`. One that is too large takes the limit's extent; display-clip trims instead.
pub(in crate::wm) fn slide_into(frame: Rect, limit: Rect, gravity: Gravity) -> Rect {
    let along = |trim: bool, (from, to): Span, (start, end): Span| {
        if trim {
            (from.max(start), to.min(end))
        } else if to - from > end - start {
            (start, end)
        } else {
            let shift = (start - from).max(0) + (end - to).min(0);
            (from + shift, to + shift)
        }
    };
    let ((frame_x, frame_y), (limit_x, limit_y)) = (spans(frame), spans(limit));
    rect_of(
        along(gravity.contains(Gravity::DISPLAY_CLIP_HORIZONTAL), frame_x, limit_x),
        along(gravity.contains(Gravity::DISPLAY_CLIP_VERTICAL), frame_y, limit_y),
    )
}

/// Places a layer surface in `area`. `drawn` is the size that its client chose, if it has.
pub(in crate::wm) fn anchor(anchoring: &Anchoring, drawn: Option<Size>, area: Rect) -> Rect {
    let along = |(near, far): (Edge, Edge), asked: i32, drawn: Option<i32>, (start, end): Span| {
        let margin =
            |edge: Edge| anchoring.sides.contains(edge.into()).then(|| limits::clamp(anchoring.margin.get(edge)));
        let (near, far) = (margin(near), margin(far));
        let (start, end) = (start + near.unwrap_or(0), end - far.unwrap_or(0));
        let length = limits::clamp(match drawn {
            // Between opposite anchors a smaller surface is centred. Elsewhere it keeps the room that it asked for.
            Some(drawn) if near.is_some() && far.is_some() => drawn,
            Some(drawn) => drawn.max(asked),
            None if asked > 0 => asked,
            None => (end - start).max(1),
        });
        let from = match (near, far) {
            (Some(_), None) => start,
            (None, Some(_)) => end - length,
            _ => start + (end - start - length) / 2,
        };
        (from, from + length)
    };
    let (horizontal, vertical) = spans(area);
    rect_of(
        along((Edge::Left, Edge::Right), anchoring.size.width, drawn.map(|size| size.width), horizontal),
        along((Edge::Top, Edge::Bottom), anchoring.size.height, drawn.map(|size| size.height), vertical),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wm::values::Insets;

    const PARENT: Rect = Rect::new(10, 20, 200, 100);

    #[test]
    fn offsets_move_in_from_the_named_edge() {
        let at = |gravity| place(gravity, Size::new(40, 30), PARENT, Point::new(5, 7));
        assert_eq!(at(Gravity::default()), Rect::new(95, 62, 40, 30));
        assert_eq!(at(Gravity::TOP | Gravity::LEFT), Rect::new(15, 27, 40, 30));
        assert_eq!(at(Gravity::BOTTOM | Gravity::END), Rect::new(165, 83, 40, 30));
        assert_eq!(at(Gravity::FILL), Rect::new(15, 27, 200, 100));
    }

    #[test]
    fn clip_trims_only_the_unanchored_edges() {
        let gravity = Gravity::LEFT | Gravity::CLIP_HORIZONTAL | Gravity::CLIP_VERTICAL;
        assert_eq!(place(gravity, Size::new(500, 500), PARENT, Point::new(-5, 0)), Rect::new(5, 20, 205, 100));
    }

    #[test]
    fn a_frame_slides_shrinks_or_is_trimmed_into_the_display() {
        let fit = |frame, gravity| slide_into(frame, PARENT, gravity);
        assert_eq!(fit(Rect::new(200, 0, 40, 30), Gravity::default()), Rect::new(170, 20, 40, 30));
        assert_eq!(fit(Rect::new(0, 30, 400, 30), Gravity::default()), Rect::new(10, 30, 200, 30));
        assert_eq!(fit(Rect::new(200, 30, 40, 30), Gravity::DISPLAY_CLIP_HORIZONTAL), Rect::new(200, 30, 10, 30));
    }

    #[test]
    fn extreme_margins_are_clamped() {
        let margin = Insets { left: i32::MAX, top: i32::MIN, right: i32::MAX, bottom: i32::MIN };
        let frame = anchor(&Anchoring { sides: Sides::all(), margin, ..Anchoring::default() }, None, PARENT);
        assert_eq!(frame.size(), Size::new(1, limits::COORDINATE));
    }
}
