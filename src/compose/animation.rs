//! How effects look over time.

use std::time::Duration;

use super::view::{Edges, Zoom};
use crate::wm::{Edge, Effect, Rect};

/// How small a zooming window is when it is invisible.
const ZOOM_FROM: f64 = 0.88;
pub(super) const GLIDE_LENGTH: Duration = Duration::from_millis(220);
pub(super) const TURN_LENGTH: Duration = Duration::from_millis(300);

/// How long an effect takes at an animation scale of 1.
pub(super) fn length_of(effect: Effect) -> Duration {
    Duration::from_millis(match effect {
        Effect::None => 0,
        Effect::Fade => 150,
        Effect::Zoom | Effect::Slide(_) => 220,
        // Outlasts whatever comes in above.
        Effect::Hold => 240,
    })
}

/// A number on its way to a goal, fast at first and then slowing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion {
    pub value: f64,
    from: f64,
    to: f64,
    length: Duration,
    /// Set by the first frame, so that a slow start skips nothing.
    start: Option<Duration>,
}

impl Motion {
    /// None if it would take no time.
    pub fn new(from: f64, to: f64, length: Duration, scale: f32) -> Option<Self> {
        let length = length.mul_f32(scale);
        (!length.is_zero()).then_some(Self { value: from, from, to, length, start: None })
    }

    /// Moves on to the frame that shows at `time`, and says whether there is more to come.
    pub fn advance(&mut self, time: Duration, period: Duration) -> bool {
        let start = *self.start.get_or_insert(time.saturating_sub(period));
        let progress = time.saturating_sub(start).div_duration_f64(self.length).min(1.0);
        self.value = self.to + (self.from - self.to) * (1.0 - progress).powi(3);
        progress < 1.0
    }
}

/// Where an effect puts a window with this frame, and how opaque, at a presence between 0 (gone) and 1.
pub(super) fn pose(effect: Effect, presence: f64, frame: Rect, display: Edges) -> (Zoom, f32) {
    let (frame, absence) = (Edges::from(frame), 1.0 - presence);
    match effect {
        Effect::None | Effect::Hold => (Zoom::NONE, 1.0),
        Effect::Fade => (Zoom::NONE, presence as f32),
        Effect::Zoom => {
            let shrink = (1.0 - ZOOM_FROM) * absence;
            let shift = ((frame.left + frame.right) / 2.0 * shrink, (frame.top + frame.bottom) / 2.0 * shrink);
            (Zoom { scale: 1.0 - shrink, shift }, presence as f32)
        }
        Effect::Slide(edge) => {
            let (x, y) = match edge {
                Edge::Left => (display.left - frame.right, 0.0),
                Edge::Top => (0.0, display.top - frame.bottom),
                Edge::Right => (display.right - frame.left, 0.0),
                Edge::Bottom => (0.0, display.bottom - frame.top),
            };
            (Zoom { scale: 1.0, shift: (x * absence, y * absence) }, 1.0)
        }
    }
}
