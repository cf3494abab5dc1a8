//! The ways to stack some layers and the composed frame so that the picture is the same as if all were composed.

use crate::wm::Rect;

#[derive(Debug, Clone, Copy)]
pub struct Layer {
    pub area: Rect,
    pub is_opaque: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// The layer with this index.
    Lifted(usize),
    /// The rest, with a hole for each opaque layer that was lifted out.
    Composed { is_see_through: bool },
}

/// Bottom first.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stack {
    pub slots: Vec<Slot>,
    /// Which of them is for the primary plane. Many drivers will not run without it.
    pub primary: usize,
}

/// The stacks that have these layers on planes of their own, the cheapest first. `layers` are front first.
pub fn stacks(layers: &[Layer], lifted: &[usize]) -> Vec<Stack> {
    // The only plane that takes a video may be one of the lowest.
    let (high, low) = (stacks_with(layers, lifted, false), stacks_with(layers, lifted, true));
    if high == low { high } else { [high, low].concat() }
}

fn stacks_with(layers: &[Layer], lifted: &[usize], sinks_opaque: bool) -> Vec<Stack> {
    let (mut over, mut under) = (Vec::new(), Vec::new());
    for index in (0..layers.len()).filter(|index| lifted.contains(index)) {
        let covers = |above: usize| !layers[above].area.intersection(layers[index].area).is_empty();
        let is_covered = (0..index).any(|above| covers(above) && !over.contains(&Slot::Lifted(above)));
        if !(is_covered || (sinks_opaque && layers[index].is_opaque)) {
            over.insert(0, Slot::Lifted(index));
        } else if layers[index].is_opaque {
            under.insert(0, Slot::Lifted(index));
        } else {
            // It would need the composed frame both above and below it.
            return Vec::new();
        }
    }
    let slots = [&under[..], &[Slot::Composed { is_see_through: !under.is_empty() }], &over].concat();
    let mut stacks = vec![Stack { slots: slots.clone(), primary: under.len() }];
    if !under.is_empty() {
        // On most cards no plane lies beneath the primary one, so the composed frame moves up to an overlay.
        stacks.push(Stack { slots: slots.clone(), primary: 0 });
        // And where the primary plane must fill the screen, it can show that frame again, unseen.
        stacks.push(Stack { slots: [&[Slot::Composed { is_see_through: false }], &slots[..]].concat(), primary: 0 });
    }
    stacks
}

/// The stack in which nothing is composed.
pub fn all_lifted(layers: usize) -> Stack {
    Stack { slots: (0..layers).rev().map(Slot::Lifted).collect(), primary: 0 }
}

/// A plane for each slot, as indices into `planes` planes that are bottom first.
pub fn seat(
    stack: &Stack,
    planes: usize,
    primary: usize,
    mut takes: impl FnMut(usize, usize) -> bool,
) -> Option<Vec<usize>> {
    let mut next = 0;
    let seats = (0..stack.slots.len()).map(|slot| {
        let mut range = match slot.cmp(&stack.primary) {
            std::cmp::Ordering::Less => next..primary,
            std::cmp::Ordering::Equal => primary..primary + 1,
            std::cmp::Ordering::Greater => next..planes,
        };
        range.find(|&plane| takes(plane, slot)).inspect(|plane| next = plane + 1)
    });
    seats.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The layers that count at a point, front first, down to the first opaque one.
    fn seen(layers: &[Layer], order: impl Iterator<Item = usize>, x: i32) -> Vec<usize> {
        let mut seen = Vec::new();
        for index in order.filter(|&index| (layers[index].area.x..layers[index].area.right()).contains(&x)) {
            seen.push(index);
            if layers[index].is_opaque {
                break;
            }
        }
        seen
    }

    /// The order in which a stack shows the layers at a point. The composed frame ends at a hole, and at the bottom.
    fn shown(layers: &[Layer], lifted: &[usize], stack: &Stack, x: i32) -> Vec<usize> {
        let is_drawn = |index: &usize| !lifted.contains(index) || layers[*index].is_opaque;
        let composed = seen(layers, (0..layers.len()).filter(is_drawn), x);
        let mut order = Vec::new();
        for slot in stack.slots.iter().rev() {
            match *slot {
                Slot::Lifted(index) => order.push(index),
                Slot::Composed { is_see_through } => {
                    order.extend(composed.iter().filter(|index| !lifted.contains(index)));
                    if !is_see_through || !composed.last().is_some_and(|last| lifted.contains(last)) {
                        break;
                    }
                }
            }
        }
        seen(layers, order.into_iter(), x)
    }

    #[test]
    fn every_stack_shows_what_composition_would() {
        let mut random = fastrand::Rng::with_seed(12);
        let mut with_holes = 0;
        for _ in 0..3000 {
            let mut layer =
                || Layer { area: Rect::new(random.i32(0..12), 0, random.i32(1..6), 1), is_opaque: random.bool() };
            let layers: Vec<_> = (0..5).map(|_| layer()).collect();
            let lifted: Vec<_> = (0..5).filter(|_| random.bool()).collect();
            let stacks = stacks(&layers, &lifted);
            with_holes += usize::from(stacks.len() > 1);
            for (stack, x) in stacks.iter().flat_map(|stack| (0..18).map(move |x| (stack, x))) {
                assert_eq!(shown(&layers, &lifted, stack, x), seen(&layers, 0..5, x), "{layers:?} {stack:?} at {x}");
            }
        }
        assert!(with_holes > 100);
    }

    #[test]
    fn slots_keep_their_order_around_the_primary_plane() {
        let stack = Stack { slots: vec![Slot::Lifted(0); 3], primary: 1 };
        assert_eq!(seat(&stack, 4, 1, |plane, _| plane != 2), Some(vec![0, 1, 3]));
        assert_eq!(seat(&stack, 4, 0, |_, _| true), None);
        assert_eq!(seat(&stack, 2, 1, |_, _| true), None);
    }
}
