//! Every wl_surface, and the events that the composer owes them.

use std::cell::Cell;
use std::time::Duration;

use slotmap::{SecondaryMap, SlotMap, new_key_type};
use smithay::reexports::wayland_server::protocol::{wl_callback::WlCallback, wl_surface::WlSurface};
use smithay::wayland::compositor::{Barrier, SurfaceData, TraversalAction, with_states, with_surface_tree_upward};

use super::clock::now;
use super::commit::{DirectCallback, Surface};
use super::picture::Sheet;
use crate::wm::DisplayId;

/// How long a surface that nobody sees waits for its frame callback.
const HIDDEN_PERIOD: Duration = Duration::from_secs(1);

new_key_type! {
    /// A surface, as the composer knows it.
    pub struct SurfaceKey;
}

#[derive(Debug, Default)]
pub(super) struct Surfaces {
    pub all: SlotMap<SurfaceKey, Surface>,
    committed: Vec<SurfaceKey>,
    /// Those with unanswered frame callbacks or feedback.
    waiting: SecondaryMap<SurfaceKey, ()>,
    hidden_deadline: Option<Duration>,
    /// Each with its time, unless its surface has gone.
    pub answered: Vec<(DirectCallback, Option<u32>)>,
}

fn key_in(states: &SurfaceData) -> &Cell<SurfaceKey> {
    states.data_map.get_or_insert(Cell::default)
}

impl Surfaces {
    /// Reads a commit. `density` is its client's pixels for each logical one.
    pub fn commit(&mut self, handle: &WlSurface, density: impl FnOnce() -> f64) {
        let key = with_states(handle, |states| {
            let key = key_in(states);
            if !self.all.contains_key(key.get()) {
                key.set(self.all.insert(Surface::new(handle.clone(), density())));
            }
            self.all[key.get()].read(states);
            key.get()
        });
        if self.all[key].picture.is_none() {
            self.all[key].move_to(None);
        }
        self.queue(key);
    }

    /// Has the screens hear of a surface's change before their next frame.
    pub fn queue(&mut self, key: SurfaceKey) {
        if !std::mem::replace(&mut self.all[key].is_queued, true) {
            self.committed.push(key);
        }
    }

    pub fn key_of(handle: &WlSurface) -> SurfaceKey {
        with_states(handle, |states| key_in(states).get())
    }

    /// Forgets a surface, and says whether it had anything to show.
    pub fn remove(&mut self, handle: &WlSurface) -> bool {
        let key = Self::key_of(handle);
        self.stop_waiting(key);
        let Some(mut surface) = self.all.remove(key) else { return false };
        surface.discard_feedback();
        self.answered.extend(surface.direct_callbacks.iter().map(|callback| (*callback, None)));
        surface.move_to(None);
        surface.picture.is_some()
    }

    pub fn pacer_of(&self, handle: &WlSurface) -> Option<DisplayId> {
        self.all.get(Self::key_of(handle))?.pacer
    }

    /// Gives up a surface's frame callbacks unanswered.
    pub fn take_callbacks(&mut self, handle: &WlSurface) -> Vec<WlCallback> {
        let key = Self::key_of(handle);
        self.all.get_mut(key).map(|surface| std::mem::take(&mut surface.callbacks)).unwrap_or_default()
    }

    /// The next surface that has been committed.
    pub fn next_commit(&mut self) -> Option<SurfaceKey> {
        let key = std::iter::from_fn(|| self.committed.pop()).find(|&key| self.all.contains_key(key))?;
        let surface = &mut self.all[key];
        surface.is_queued = false;
        if surface.is_waiting() {
            self.waiting.insert(key, ());
            self.hidden_deadline.get_or_insert_with(|| now() + HIDDEN_PERIOD);
        }
        Some(key)
    }

    /// Appends a tree's pictures, bottom first, and all its surfaces.
    pub fn flatten(&self, root: &WlSurface, sheets: &mut Vec<Sheet>, members: &mut Vec<SurfaceKey>) {
        let locate = |states: &SurfaceData, (x, y): (f64, f64)| {
            let surface = self.all.get(key_in(states).get())?;
            Some((surface.picture.as_ref()?, (x + f64::from(surface.offset.0), y + f64::from(surface.offset.1))))
        };
        with_surface_tree_upward(
            root,
            (0.0, 0.0),
            |_, states, &parent| match locate(states, parent) {
                Some((_, offset)) => TraversalAction::DoChildren(offset),
                None => TraversalAction::SkipChildren,
            },
            |_, states, &parent| {
                members.push(key_in(states).get());
                sheets
                    .extend(locate(states, parent).map(|(picture, offset)| Sheet { picture: picture.clone(), offset }));
            },
            |_, _, _| true,
        );
    }

    /// Sends a surface's frame callbacks. Its feedback must have been taken.
    pub fn answer(&mut self, key: SurfaceKey, time: Duration) {
        if let Some(surface) = self.all.get_mut(key) {
            surface.callbacks.drain(..).for_each(|callback| callback.done(time.as_millis() as u32));
            self.answered.extend(surface.direct_callbacks.drain(..).map(|it| (it, Some(time.as_millis() as u32))));
            surface.barrier.take().inspect(Barrier::signal);
        }
        self.stop_waiting(key);
    }

    fn stop_waiting(&mut self, key: SurfaceKey) {
        if self.waiting.remove(key).is_some() && self.waiting.is_empty() {
            self.hidden_deadline = None;
        }
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.hidden_deadline
    }

    /// Answers the surfaces that no screen paces, if it is time.
    pub fn answer_hidden(&mut self, time: Duration) {
        if self.hidden_deadline.is_none_or(|deadline| time < deadline) {
            return;
        }
        self.hidden_deadline = Some(time + HIDDEN_PERIOD);
        let hidden: Vec<_> = self.waiting.keys().filter(|&key| self.all[key].pacer.is_none()).collect();
        for key in hidden {
            self.all[key].discard_feedback();
            self.answer(key, time);
        }
    }
}
