//! What changed, as a few rectangles that never need the heap.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use crate::wm::Rect;

const CAPACITY: usize = 16;

/// Covers at least everything that was added. The rectangles may overlap.
#[derive(Debug, Clone, Copy, Default)]
pub struct Damage {
    rects: [Rect; CAPACITY],
    len: usize,
}

fn area(rect: Rect) -> i64 {
    i64::from(rect.width) * i64::from(rect.height)
}

impl Damage {
    pub fn rects(&self) -> &[Rect] {
        &self.rects[..self.len]
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn add(&mut self, mut rect: Rect) {
        if rect.is_empty() || self.rects().iter().any(|known| known.covers(rect)) {
            return;
        }
        if self.len == CAPACITY {
            let growth = |known: &&Rect| area(known.union(rect)) - area(**known);
            rect = self.rects.iter().min_by_key(growth).map_or(rect, |nearest| nearest.union(rect));
        }
        let known = std::mem::take(self);
        for &kept in known.rects().iter().filter(|known| !rect.covers(**known)).chain([&rect]) {
            self.rects[self.len] = kept;
            self.len += 1;
        }
    }

    pub fn extend(&mut self, rects: &[Rect]) {
        rects.iter().for_each(|&rect| self.add(rect));
    }

    /// Forgets what lies outside `bounds`.
    pub fn clip(&mut self, bounds: Rect) {
        std::mem::take(self).rects().iter().for_each(|rect| self.add(rect.intersection(bounds)));
    }
}

/// The damage of the frame to come.
#[derive(Debug, Default)]
pub(super) struct Pending {
    /// What the panel needs.
    pub panel: Damage,
    /// What captures may know of. Where a secure window changes would tell which key was pressed.
    pub public: Damage,
    pub cursor: Damage,
}

#[derive(Debug)]
struct Watched {
    with_cursor: bool,
    damage: RefCell<Damage>,
    ticked: Cell<bool>,
}

/// Collects a screen's damage for one capture client, in panel pixels, until it is dropped.
#[derive(Debug, Clone)]
pub struct Watch(Rc<Watched>);

impl Watch {
    /// False once its screen is gone, even if another has taken the id.
    pub fn is_alive(&self) -> bool {
        Rc::weak_count(&self.0) > 0
    }

    /// Whether a frame has begun since the last [`Self::reset`].
    pub fn has_ticked(&self) -> bool {
        self.0.ticked.get()
    }

    pub fn damage(&self) -> Damage {
        *self.0.damage.borrow()
    }

    pub fn reset(&self) {
        self.0.ticked.set(false);
        self.0.damage.take();
    }
}

/// The watches on one screen.
#[derive(Debug, Default)]
pub(super) struct Watches(Vec<Weak<Watched>>);

impl Watches {
    /// A new watch, for which all of `bounds` is news.
    pub fn add(&mut self, with_cursor: bool, bounds: Rect) -> Watch {
        let mut damage = Damage::default();
        damage.add(bounds);
        let watched = Rc::new(Watched { with_cursor, damage: RefCell::new(damage), ticked: Cell::new(true) });
        self.0.retain(|watch| watch.strong_count() > 0);
        self.0.push(Rc::downgrade(&watched));
        Watch(watched)
    }

    pub fn report(&mut self, pending: &Pending) {
        self.0.retain(|watch| {
            let Some(watch) = watch.upgrade() else { return false };
            let mut damage = watch.damage.borrow_mut();
            damage.extend(pending.public.rects());
            if watch.with_cursor {
                damage.extend(pending.cursor.rects());
            }
            watch.ticked.set(true);
            true
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn covers_everything_added(added in prop::collection::vec((0..500, 0..500, 1..60, 1..60), 0..80)) {
            let added: Vec<_> = added.into_iter().map(|(x, y, width, height)| Rect::new(x, y, width, height)).collect();
            let mut damage = Damage::default();
            damage.extend(&added);
            for rect in added {
                prop_assert!(damage.rects().iter().any(|known| known.covers(rect)));
            }
        }
    }
}
