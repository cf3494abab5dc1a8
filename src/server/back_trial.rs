//! Compares how a window looked when it was sent the back key with how it looks a moment later.
//!
//! Damage would not do: many clients report all of a window for a blink of its caret.

use tiny_skia::Pixmap;

use super::Server;
use super::capture::Camera;
use super::scene::items_of;
use crate::compose::{Panels, Subject};
use crate::wm::{Size, WindowId};

/// The window is judged in this many patches each way, of this many pixels each way.
const PATCHES: usize = 16;
const PATCH_SIDE: usize = 16;
/// A caret touches at most a few patches, and a clock or a spinner hardly more.
const TELLING_PATCHES: usize = 10;
/// How far a channel must change, in a few of a patch's pixels.
const TELLING_CHANGE: u8 = 24;
const TELLING_PIXELS: usize = 4;

/// The window on trial, and its picture if one could be taken.
#[derive(Default)]
pub struct Before(Option<(WindowId, Option<Pixmap>)>);

impl Server {
    pub fn has_back_trial_step(&mut self) -> bool {
        let trial = self.wm.back_trial();
        self.before_back.0.take_if(|(window, _)| trial.is_none_or(|trial| trial.window != *window));
        trial.is_some_and(|trial| trial.is_over || self.before_back.0.is_none())
    }

    pub fn step_back_trial(&mut self, panels: &mut dyn Panels) {
        let Some(trial) = self.wm.back_trial() else { return };
        let now = self.picture_of(trial.window, panels);
        match self.before_back.0.take() {
            Some((_, before)) => self.wm.judge_back(before.zip(now).is_none_or(|(before, now)| differ(&before, &now))),
            None => self.before_back.0 = Some((trial.window, now)),
        }
    }

    fn picture_of(&mut self, id: WindowId, panels: &mut dyn Panels) -> Option<Pixmap> {
        let area = self.wm.window(id)?.layout.frame;
        let side = |length: i32| (PATCHES * PATCH_SIDE) as i32 * length / area.width.max(area.height).max(1);
        let size = Size::new(side(area.width).max(1), side(area.height).max(1));
        let subject = Subject::Items { items: &items_of(&self.wm, &self.windows, id), area, size };
        Camera::new(&mut self.composer, panels).capture_pixmap(subject).ok().filter(|_| !self.wm.is_locked())
    }
}

fn differ(before: &Pixmap, now: &Pixmap) -> bool {
    let (width, height) = (now.width() as usize, now.height() as usize);
    let mut changes = [0; PATCHES * PATCHES];
    for (index, (old, new)) in before.data().chunks(4).zip(now.data().chunks(4)).enumerate() {
        let patch = index / width * PATCHES / height * PATCHES + index % width * PATCHES / width;
        changes[patch] += usize::from(old.iter().zip(new).any(|(old, new)| old.abs_diff(*new) >= TELLING_CHANGE));
    }
    before.width() != now.width() || changes.iter().filter(|count| **count >= TELLING_PIXELS).count() >= TELLING_PATCHES
}
