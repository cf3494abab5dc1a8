//! The part of a window that must be drawn again.

use crate::wm::Rect;

/// Each rectangle costs a walk of the view tree, so there are few.
const MAX_RECTS: usize = 8;

/// A few rectangles that do not overlap.
#[derive(Debug, Clone, Default)]
pub(super) struct Damage(Vec<Rect>);

fn area(rect: Rect) -> i64 {
    i64::from(rect.width) * i64::from(rect.height)
}

impl Damage {
    pub fn add(&mut self, mut rect: Rect) {
        if rect.is_empty() {
            return;
        }
        loop {
            let overlapping = self.0.iter().position(|other| !other.intersection(rect).is_empty());
            let cheapest =
                || (0..self.0.len()).min_by_key(|&index| area(self.0[index].union(rect)) - area(self.0[index]));
            match overlapping.or_else(|| cheapest().filter(|_| self.0.len() == MAX_RECTS)) {
                Some(index) => rect = rect.union(self.0.swap_remove(index)),
                None => return self.0.push(rect),
            }
        }
    }

    pub fn rects(&self) -> &[Rect] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn distant_rectangles_stay_apart() {
        let (a, b) = (Rect::new(0, 0, 10, 10), Rect::new(500, 500, 10, 10));
        let mut damage = Damage::default();
        [a, b, Rect::new(2, 2, 3, 3), Rect::default()].into_iter().for_each(|rect| damage.add(rect));
        assert!(damage.rects().len() == 2 && damage.rects().contains(&a) && damage.rects().contains(&b));
    }

    proptest! {
        #[test]
        fn covers_all_that_was_added_without_overlap(added in prop::collection::vec((0..999, 0..999, 1..99, 1..99), 0..40)) {
            let added: Vec<_> = added.into_iter().map(|(x, y, width, height)| Rect::new(x, y, width, height)).collect();
            let mut damage = Damage::default();
            added.iter().for_each(|&rect| damage.add(rect));
            let rects = damage.rects();
            prop_assert!(rects.len() <= MAX_RECTS);
            prop_assert!(added.iter().all(|&rect| rects.iter().any(|kept| kept.covers(rect))));
            for (index, rect) in rects.iter().enumerate() {
                prop_assert!(rects[..index].iter().all(|other| other.intersection(*rect).is_empty()));
            }
        }
    }
}
