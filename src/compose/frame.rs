//! The drawing path that all back ends share.

use std::rc::Rc;
use std::time::Duration;

use smithay::backend::renderer::gles::GlesRenderer;
use smithay::output::Output;
use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind as Flags;

use super::clock::{Wait, now};
use super::composer::Composer;
use super::damage::Pending;
use super::frame_log::{FrameRecord, take_gpu_work};
use super::gles::{self, LayerElement};
use super::layers::LayerList;
use super::picture::Picture;
use super::screen::{Role, Screen};
use super::software::Canvas;
use crate::wm::{DisplayId, Rect, Size};

/// How long after a failed frame the next one is tried.
const RETRY_AFTER: Duration = Duration::from_millis(100);

/// What became of a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// It was submitted, and the back end will call [`Composer::presented`].
    Flipping,
    /// It is up to date, and no event will say when it shows.
    Timed,
    /// It is to be tried again shortly.
    Failed,
}

/// A frame that has something new in it. It must be [finished](Self::finish).
#[must_use]
pub struct Frame<'a> {
    composer: &'a mut Composer,
    index: usize,
    /// When it is expected to show.
    blank: Duration,
    began: Duration,
    scanned_out: Vec<*const Picture>,
}

impl Composer {
    fn panel_index(&self, output: &Output) -> Option<usize> {
        self.screens.iter().position(|screen| matches!(&screen.config.role, Role::Panel(panel) if panel == output))
    }

    /// The next frame for an output, unless one is on its way, the output is off or nothing has changed.
    pub fn begin_frame(&mut self, output: &Output) -> Option<Frame<'_>> {
        self.begin(self.panel_index(output)?)
    }

    /// The frame that was [`Outcome::Flipping`] has shown since `time` on the monotonic clock.
    pub fn presented(&mut self, output: &Output, time: Duration, sequence: u64, flags: Flags) {
        let screen = self.panel_index(output).map(|index| &mut self.screens[index]);
        if let Some(screen) = screen.filter(|screen| screen.clock.wait == Wait::Flip) {
            screen.presented(time, sequence, flags);
        }
    }

    /// Has the next frame drawn in full, without waiting for a flip that is under way.
    pub fn repaint(&mut self, output: &Output) {
        if let Some(screen) = self.panel_index(output).map(|index| &mut self.screens[index]) {
            if screen.clock.wait == Wait::Flip {
                screen.abandon_frame();
            }
            screen.repaint();
        }
    }

    /// A display's latest frames, oldest first.
    pub fn frames_of(&self, display: DisplayId) -> impl Iterator<Item = &FrameRecord> {
        self.screen(display).into_iter().flat_map(|screen| &screen.log.0)
    }

    /// Runs the frames of the screens that have no panel. Only a capture draws them.
    pub fn run_virtual_frames(&mut self) {
        for index in 0..self.screens.len() {
            if !self.screens[index].is_panel()
                && let Some(frame) = self.begin(index)
            {
                frame.finish(Outcome::Timed);
            }
        }
    }

    fn begin(&mut self, index: usize) -> Option<Frame<'_>> {
        let screen = &mut self.screens[index];
        if !screen.is_due() {
            return None;
        }
        let began = now();
        let blank = screen.clock.next_blank(began, screen.config.period);
        take_gpu_work();
        self.update_list(index, blank);

        let screen = &mut self.screens[index];
        // The last list may be of a larger mode, and neither the kernel nor a texture upload takes such damage.
        screen.damage.panel.clip(screen.bounds());
        screen.watches.report(&screen.damage);
        let wait = screen.damage.panel.is_empty().then(|| screen.clock.after_empty_frame(blank));
        let frame = Frame { composer: self, index, blank, began, scanned_out: Vec::new() };
        if let Some(wait) = wait {
            frame.close(wait);
            return None;
        }
        Some(frame)
    }

    fn update_list(&mut self, index: usize, blank: Duration) {
        let screen = &mut self.screens[index];
        let is_cursor_stale = std::mem::take(&mut screen.is_cursor_stale);
        let has_moves = !screen.moved.is_empty();
        screen.is_stale = screen.is_stale || (has_moves && !screen.move_layers(&self.surfaces, &mut self.spare_list));
        screen.moved.clear();
        if std::mem::take(&mut screen.is_stale) {
            screen.stage.advance(blank, screen.config.period);
            let was_animating = std::mem::replace(&mut screen.is_animating, screen.stage.is_moving());
            let (has_moved, redact) = (was_animating || screen.is_animating, !screen.config.is_secure);
            let mut list = std::mem::take(&mut self.spare_list);
            self.list_screen(&mut list, index, false, redact);
            self.place_cursor(&mut list, index, false);
            list.finish();
            self.screens[index].swap_list(&mut list);
            self.spare_list = list;
            if has_moved {
                self.stale_mirrors();
            }
        } else if is_cursor_stale || has_moves {
            screen.damage_cursor();
            let mut list = std::mem::take(&mut screen.list);
            self.place_cursor(&mut list, index, false);
            list.finish();
            self.screens[index].list = list;
            self.screens[index].damage_cursor();
        } else {
            return;
        }
        self.screens[index].seat_audience(&mut self.surfaces);
    }

    pub(super) fn list_screen(&self, list: &mut LayerList, index: usize, upright: bool, redact: bool) {
        let screen = &self.screens[index];
        let source = self.source_of(screen);
        let passes = source.into_iter().flat_map(|source| screen.passes(source, upright, redact));
        list.build(screen.config.view(upright).target, passes, &self.surfaces);
    }

    /// The screen whose stage `screen` shows. None for a mirror of nothing, or a ring of mirrors.
    pub(super) fn source_of<'a>(&'a self, screen: &'a Screen) -> Option<&'a Screen> {
        std::iter::successors(Some(screen), |screen| self.screen(screen.mirror?))
            .take(self.screens.len())
            .find(|screen| screen.mirror.is_none())
    }

    pub(super) fn place_cursor(&mut self, list: &mut LayerList, index: usize, upright: bool) {
        let screen = &self.screens[index];
        let source = self.source_of(screen).filter(|_| screen.is_panel()).unwrap_or(screen);
        let (position, view) = (self.cursor.position_on(source), screen.view_of(source, upright));
        let scale = source.config.scale;
        if position.is_some() {
            self.cursor.flatten(scale, &self.surfaces);
        }
        list.set_cursor(&self.cursor.sheets, &self.cursor.members, position.unwrap_or_default(), &view);
        self.cursor.release();
    }
}

impl Frame<'_> {
    fn screen(&self) -> &Screen {
        &self.composer.screens[self.index]
    }

    /// The panel's size in pixels.
    pub fn size(&self) -> Size {
        self.screen().config.size
    }

    /// Whether it shows nothing but the cursor.
    pub fn is_blank(&self) -> bool {
        self.screen().list.cursor_start() == 0
    }

    /// What differs from the frame before, in panel pixels. No rectangle is empty or reaches beyond the panel.
    pub fn damage(&self) -> &[Rect] {
        self.screen().damage.panel.rects()
    }

    /// Draws in software what has changed, or everything if the canvas does not hold the frame before.
    pub fn paint(&mut self, canvas: &mut Canvas<'_>, holds_last_frame: bool) {
        let (damage, all) = (self.screen().damage.panel, [self.screen().bounds()]);
        self.paint_over(canvas, if holds_last_frame { damage.rects() } else { &all });
    }

    /// Draws these parts in software.
    pub fn paint_over(&mut self, canvas: &mut Canvas<'_>, parts: &[Rect]) {
        let Composer { software, screens, .. } = &mut *self.composer;
        software.paint_in_time(&screens[self.index].list, canvas, parts, screens[self.index].config.period);
    }

    /// The layers for GLES, front first. They are in panel pixels: draw them at scale 1 with no transform.
    pub fn elements(&mut self, renderer: &mut GlesRenderer) -> Vec<LayerElement> {
        gles::elements(&self.screen().list, renderer)
    }

    /// Notes that an element went onto a plane, for presentation feedback.
    pub fn scanned_out(&mut self, element: &LayerElement) {
        self.scanned_out.extend(element.picture().map(Rc::as_ptr));
    }

    /// Sends the frame callbacks and starts the wait for the next frame.
    pub fn finish(self, outcome: Outcome) {
        let (screen, blank) = (&mut self.composer.screens[self.index], self.blank);
        // When a secure window changes would tell when its keys are pressed.
        if outcome != Outcome::Failed && screen.is_panel() && !screen.list.has_secure {
            let (draw_calls, uploaded_bytes) = take_gpu_work();
            let damaged_pixels = screen.damage.panel.rects().iter().map(|it| it.width as u64 * it.height as u64).sum();
            let (took, is_animating) = (now().saturating_sub(self.began), screen.is_animating);
            let is_late = took > screen.config.period;
            screen.log.add(FrameRecord {
                time: blank,
                took,
                is_late,
                damaged_pixels,
                is_animating,
                draw_calls,
                uploaded_bytes,
            });
        }
        match outcome {
            Outcome::Flipping => self.close(Wait::Flip),
            // The black at start-up must not hold up the first window.
            Outcome::Timed if screen.list.layers.is_empty() => {
                let wait = screen.clock.after_empty_frame(blank);
                self.close(wait);
            }
            Outcome::Timed => self.close(Wait::Until(blank)),
            Outcome::Failed => {
                screen.abandon_frame();
                screen.repaint();
                screen.clock.wait = Wait::Until(blank + RETRY_AFTER);
            }
        }
    }

    fn close(self, wait: Wait) {
        let Composer { screens, surfaces, fence, .. } = self.composer;
        let screen = &mut screens[self.index];
        screen.damage = Pending::default();
        screen.clock.wait = wait;
        screen.drawn_fence = *fence;
        // Once a period, or a client that commits nothing new would spin.
        screen.is_wanted = screen.has_answered;
        if screen.has_answered {
            return;
        }
        let time = now();
        for &key in &screen.list.audience {
            let Some(surface) = surfaces.all.get_mut(key) else { continue };
            if surface.is_waiting() && *surface.pacer.get_or_insert(screen.id) == screen.id {
                let picture = surface.picture.as_deref().map(std::ptr::from_ref);
                let is_scanned_out = picture.is_some_and(|picture| self.scanned_out.contains(&picture));
                screen.feedback.extend(surface.feedback.drain(..).map(|feedback| (feedback, is_scanned_out)));
                surfaces.answer(key, time);
                screen.has_answered = true;
            }
        }
    }
}
