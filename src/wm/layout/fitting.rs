//! Ordinary content that will not be as small as its frame is scaled down to fit.

use super::gravity;
use crate::wm::tree::{Layout, Window};
use crate::wm::values::{Gravity, Point, Rect, Size};

/// No client is asked for a longer side than this just so that it keeps its frame's shape.
const LONGEST_SIDE: f64 = 4096.0;

fn ratio(length: i32, to: i32) -> f64 {
    f64::from(length.max(1)) / f64::from(to.max(1))
}

/// The least size of the frame's shape that the client will draw, if that is larger than the frame.
fn enlarged(window: &Window, frame: Size) -> Option<Size> {
    let (declared, most) = window.size_limits;
    let insisted = window.insisted.filter(|(given, _)| *given == frame.width).map_or(0, |(_, drawn)| drawn);
    let least = Size::new(declared.width.max(insisted), declared.height);
    let zoom = ratio(least.width, frame.width).max(ratio(least.height, frame.height));
    let side = |length: i32, least: i32| ((f64::from(length) * zoom).min(LONGEST_SIDE).round() as i32).max(least);
    let can_resize = most.is_empty() || most != declared;
    (zoom > 1.0 && f64::from(least.width.max(least.height)) <= LONGEST_SIDE && can_resize && window.matches_parent())
        .then(|| Size::new(side(frame.width, least.width), side(frame.height, least.height)))
}

/// Centres the content in the size that it answers, and scales it down if it exceeds that. Going by that size rather
/// than the frame's keeps it still while its client catches up.
pub(super) fn fit(window: &Window, layout: &mut Layout) {
    let frame = layout.frame.size();
    let enlarged = enlarged(window, frame).filter(|_| layout.tiled);
    layout.offered = enlarged.unwrap_or(layout.offered);
    let Some(measured) = window.measured.filter(|size| !size.is_empty()) else { return };
    let answered = |answer: i32, frame: i32| if answer > 0 { answer } else { frame };
    let answers = Size::new(answered(window.answers.width, frame.width), answered(window.answers.height, frame.height));
    let scaled = |size: Size, by: f64| {
        Size::new((f64::from(size.width) * by).round() as i32, (f64::from(size.height) * by).round() as i32)
    };
    let room = match enlarged {
        Some(offered) if offered == answers => frame,
        Some(_) => scaled(answers, ratio(frame.width, answers.width).max(ratio(frame.height, answers.height)).min(1.0)),
        None => answers,
    };
    layout.scale = ratio(room.width, measured.width).min(ratio(room.height, measured.height)).min(1.0);
    let size = scaled(measured, layout.scale);
    // Rounding must not leave a line of what lies beneath.
    let is_all_but_exact = (room.width - size.width).max(room.height - size.height) <= 1;
    let size = if enlarged.is_some() && is_all_but_exact {
        layout.scale = ratio(room.width, measured.width).max(ratio(room.height, measured.height)).min(1.0);
        room
    } else {
        size
    };
    let room = Rect { width: room.width, height: room.height, ..layout.frame };
    layout.content = gravity::place(Gravity::CENTER, size, room, Point::default());
}
