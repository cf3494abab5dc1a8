//! Recognises a finger's swipe in from a display's edge. What the swipe means is decided elsewhere.

use crate::wm::values::{Edge, Size};

/// How near an edge a swipe starts, in logical pixels.
const EDGE_WIDTH: f64 = 20.0;
/// How far it travels inwards before it is taken from the app.
const CLAIM_DISTANCE: f64 = 24.0;
/// How far in it must be when the finger lifts; sliding back calls it off.
const FINISH_DISTANCE: f64 = 40.0;
/// A finger that rests this many milliseconds at the edge is pressing, not swiping.
const CLAIM_WITHIN: u32 = 500;
/// A swipe that lasts this many milliseconds after it is claimed is held.
const HOLD_AFTER: u32 = 400;

/// Whose a finger is, so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The app's, for now.
    Undecided,
    /// The system's: the app's touches are cancelled.
    Claimed,
    /// The app's, for good.
    Rejected,
}

/// A finished swipe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Swipe {
    /// Where it came from.
    pub edge: Edge,
    /// Whether the finger lingered before it lifted.
    pub held: bool,
}

/// Follows one finger that went down at an edge. Times are milliseconds, and may wrap.
#[derive(Debug, Clone)]
pub struct EdgeSwipe {
    /// Two in a corner, until the direction decides.
    edges: Vec<Edge>,
    start: (f64, f64),
    position: (f64, f64),
    started_at: u32,
    claimed: Option<(Edge, u32)>,
}

impl EdgeSwipe {
    /// Starts following a finger, if it is at an edge of the display that `is_live` accepts.
    pub fn begin(display: Size, (x, y): (f64, f64), time: u32, is_live: impl Fn(Edge) -> bool) -> Option<Self> {
        let depth = |edge| match edge {
            Edge::Left => x,
            Edge::Top => y,
            Edge::Right => f64::from(display.width) - x,
            Edge::Bottom => f64::from(display.height) - y,
        };
        let edges: Vec<_> =
            Edge::ALL.iter().copied().filter(|edge| depth(*edge) <= EDGE_WIDTH && is_live(*edge)).collect();
        (!edges.is_empty()).then_some(Self { edges, start: (x, y), position: (x, y), started_at: time, claimed: None })
    }

    /// Takes the finger's next position.
    pub fn slide(&mut self, position: (f64, f64), time: u32) -> Verdict {
        self.position = position;
        if self.claimed.is_some() {
            return Verdict::Claimed;
        }
        if time.wrapping_sub(self.started_at) > CLAIM_WITHIN {
            return Verdict::Rejected;
        }
        let travelled = (position.0 - self.start.0).abs().max((position.1 - self.start.1).abs());
        if travelled < CLAIM_DISTANCE {
            return Verdict::Undecided;
        }
        self.claimed = self.edges.iter().find(|edge| self.inwards(**edge) >= travelled).map(|edge| (*edge, time));
        if self.claimed.is_some() { Verdict::Claimed } else { Verdict::Rejected }
    }

    /// The edge that it comes from, once it is the system's.
    pub fn edge(&self) -> Option<Edge> {
        self.claimed.map(|(edge, _)| edge)
    }

    /// What the finger did, now that it has lifted.
    pub fn lift(self, time: u32) -> Option<Swipe> {
        let (edge, claimed_at) = self.claimed.filter(|(edge, _)| self.inwards(*edge) >= FINISH_DISTANCE)?;
        // An event stamped before the claim is no hold of 49 days.
        Some(Swipe { edge, held: time.wrapping_sub(claimed_at).cast_signed() >= HOLD_AFTER.cast_signed() })
    }

    fn inwards(&self, edge: Edge) -> f64 {
        match edge {
            Edge::Left => self.position.0 - self.start.0,
            Edge::Top => self.position.1 - self.start.1,
            Edge::Right => self.start.0 - self.position.0,
            Edge::Bottom => self.start.1 - self.position.1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn begin(x: f64, y: f64, time: u32) -> Option<EdgeSwipe> {
        EdgeSwipe::begin(Size::new(400, 800), (x, y), time, |_| true)
    }

    #[test]
    fn each_edge_gives_its_swipe() {
        for (x, y, edge) in [
            (0.0, 400.0, Edge::Left),
            (399.0, 400.0, Edge::Right),
            (200.0, 5.0, Edge::Top),
            (200.0, 790.0, Edge::Bottom),
        ] {
            let mut swipe = begin(x, y, 0).unwrap();
            assert_eq!(swipe.slide((200.0, 400.0), 100), Verdict::Claimed);
            assert_eq!(swipe.lift(120), Some(Swipe { edge, held: false }));
        }
    }

    #[test]
    fn only_live_edges_start_one() {
        assert!(begin(200.0, 400.0, 0).is_none());
        assert!(EdgeSwipe::begin(Size::new(400, 800), (0.0, 400.0), 0, |edge| edge == Edge::Top).is_none());
    }

    #[test]
    fn a_tap_a_scroll_and_a_long_press_stay_the_apps() {
        let mut tap = begin(5.0, 400.0, 0).unwrap();
        assert_eq!(tap.slide((9.0, 402.0), 30), Verdict::Undecided);
        assert_eq!(tap.lift(60), None);
        assert_eq!(begin(5.0, 400.0, 0).unwrap().slide((20.0, 300.0), 50), Verdict::Rejected);
        assert_eq!(begin(5.0, 400.0, 0).unwrap().slide((200.0, 400.0), 900), Verdict::Rejected);
    }

    #[test]
    fn direction_decides_in_a_corner() {
        let mut swipe = begin(5.0, 795.0, 0).unwrap();
        swipe.slide((10.0, 600.0), 50);
        assert_eq!(swipe.lift(60).unwrap().edge, Edge::Bottom);
    }

    #[test]
    fn sliding_back_calls_it_off() {
        let mut swipe = begin(5.0, 400.0, 0).unwrap();
        swipe.slide((100.0, 400.0), 50);
        assert_eq!(swipe.slide((10.0, 400.0), 100), Verdict::Claimed);
        assert_eq!(swipe.lift(120), None);
    }

    #[test]
    fn lingering_holds_it_even_as_the_clock_wraps() {
        let mut swipe = begin(200.0, 799.0, u32::MAX - 20).unwrap();
        assert_eq!(swipe.slide((200.0, 600.0), 50), Verdict::Claimed);
        assert!(swipe.lift(600).unwrap().held);
    }
}
