//! The one pass per frame that measures, lays out and draws a window.

use std::time::Duration;

use tiny_skia::Pixmap;

use super::Window;
use super::damage::Damage;
use crate::client::buffer::{Buffer, copy_swapping_red_and_blue};
use crate::client::link::Timer;
use crate::client::view::{Painter, View, to_pixels};
use crate::client::wire::{About, Ignored};
use crate::wm::{Extent, Rect, Size, WindowType};

/// Drawing goes through a strip of this size, so that a window needs no second copy of its pixels.
const STRIP_BYTES: i32 = 1 << 20;
/// A larger window is drawn at a lower scale, and stretched by the compositor.
const MAX_BUFFER_SIDE: f64 = 8192.0;
/// Spare buffers up to this size stay, which saves a bar's clock a wake-up after each tick.
const KEPT_SPARE_BYTES: usize = 1 << 20;
const TRIM_DELAY: Duration = Duration::from_secs(1);
/// How often `on_resize` callbacks may have the tree laid out again within a traversal.
const MAX_LAYOUTS: usize = 3;

/// Counts of a window's work, for tests and for finding needless redraws.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Passes over the view tree, each of which laid it out, drew it, or both.
    pub traversals: u64,
    /// Times that the tree was laid out.
    pub layouts: u64,
    /// Buffers that were sent to the compositor.
    pub frames: u64,
    /// What the latest of them changed, in buffer pixels.
    pub last_damage: Vec<Rect>,
}

#[derive(Default)]
pub(super) struct Schedule {
    needs_layout: bool,
    /// In logical pixels.
    damage: Damage,
    reveal: Option<View>,
    awaits_frame: bool,
    awaits_configure: bool,
    /// The size in the latest relayout request.
    requested: Option<Size>,
    /// The frame size that the surface was last drawn for.
    drawn: Option<Size>,
    trim_timer: Option<Timer>,
    stats: FrameStats,
}

impl Schedule {
    pub fn request_layout(&mut self) {
        self.needs_layout = true;
    }

    pub fn add_damage(&mut self, rect: Rect) {
        self.damage.add(rect);
    }

    pub fn reveal_later(&mut self, view: &View) {
        self.reveal = Some(view.clone());
    }

    pub fn stop(&mut self) {
        self.reveal = None;
        self.trim_timer.take().inspect(Timer::cancel);
    }
}

impl Window {
    /// What the window has cost so far.
    pub fn stats(&self) -> FrameStats {
        self.0.schedule.borrow().stats.clone()
    }

    pub(in crate::client) fn frame_done(&self) {
        self.0.schedule.borrow_mut().awaits_frame = false;
    }

    pub(super) fn configured(&self, room_changed: bool, available_changed: bool) {
        let mut schedule = self.0.schedule.borrow_mut();
        schedule.awaits_configure = false;
        schedule.needs_layout |= room_changed || (available_changed && self.wraps());
        if room_changed {
            // The compositor may be holding its next frame for this one.
            schedule.awaits_frame = false;
            // It may be the keyboard that took the room.
            let field = self.view().focused_view().filter(View::is_text_field);
            schedule.reveal = schedule.reveal.take().or(field);
        }
    }

    pub(super) fn params_changed(&self) {
        let has_requested = self.0.schedule.borrow().requested.is_some();
        if has_requested || self.wraps() {
            self.relayout(self.wanted_size());
        }
    }

    pub(super) fn visibility_requested(&self) {
        self.relayout(self.wanted_size());
        if !self.0.is_shown.get() && self.0.draws {
            self.blank();
        }
        self.0.schedule.borrow_mut().request_layout();
    }

    pub(super) fn visibility_changed(&self) {
        if self.is_visible() {
            // Callbacks come slowly to a hidden window.
            self.frame_done();
        } else {
            self.0.swapchain.borrow_mut().trim(false);
        }
    }

    pub(in crate::client) fn wants_traversal(&self) -> bool {
        let schedule = self.0.schedule.borrow();
        let Some(frame) = self.0.frame.get() else { return false };
        let is_ready = !schedule.awaits_frame && !schedule.awaits_configure;
        let has_work = schedule.needs_layout || !schedule.damage.is_empty() || schedule.reveal.is_some();
        // Off the screen, a window draws only what it needs in order to come back.
        let matters = self.is_visible() || schedule.drawn != Some(frame.size());
        self.0.draws && self.is_added() && self.0.is_shown.get() && is_ready && has_work && matters
    }

    pub(in crate::client) fn traverse(&self) {
        for _ in 0..MAX_LAYOUTS {
            if !self.0.schedule.borrow().needs_layout {
                break;
            }
            if self.wraps() {
                let size = self.wanted_size();
                if self.0.schedule.borrow().requested != Some(size) {
                    // The traversal goes on once the compositor has answered with a frame.
                    return self.relayout(size);
                }
            }
            self.lay_out();
        }
        if !self.is_added() || !self.0.is_shown.get() {
            return;
        }
        let reveal = self.0.schedule.borrow_mut().reveal.take();
        reveal.inspect(View::reveal);
        self.0.schedule.borrow_mut().stats.traversals += 1;
        self.draw();
        self.advance_fling();
    }

    fn wraps(&self) -> bool {
        let params = self.0.params.borrow();
        params.width == Extent::Wrap || params.height == Extent::Wrap
    }

    fn wanted_size(&self) -> Size {
        let params = self.0.params.borrow();
        self.view().measure((params.width, params.height), self.0.available.get(), &self.0.insets.borrow())
    }

    fn relayout(&self, size: Size) {
        self.proxy().relayout(size.width, size.height, self.0.is_shown.get().into());
        let mut schedule = self.0.schedule.borrow_mut();
        schedule.requested = Some(size);
        schedule.awaits_configure = true;
    }

    fn lay_out(&self) {
        let mut schedule = self.0.schedule.borrow_mut();
        schedule.needs_layout = false;
        schedule.stats.layouts += 1;
        drop(schedule);
        self.view().lay_out(self.frame().size(), &self.insets()).iter().for_each(View::notify_resize);
    }

    /// Takes the picture off the surface.
    fn blank(&self) {
        self.surface().attach(None, 0, 0);
        self.surface().commit();
        self.0.swapchain.take();
        let mut schedule = self.0.schedule.borrow_mut();
        (schedule.drawn, schedule.awaits_frame) = (None, false);
    }

    fn draw(&self) {
        let size = self.frame().size();
        let (logical, drawn) = {
            let mut schedule = self.0.schedule.borrow_mut();
            (std::mem::take(&mut schedule.damage), schedule.drawn)
        };
        let scale = self.scale().min(MAX_BUFFER_SIDE / f64::from(size.width.max(size.height).max(1)));
        if size.is_empty() {
            if drawn.is_some() {
                self.blank();
            }
            return;
        }
        let whole = to_pixels(Rect::from_size(size), scale);
        let whole = Rect::new(0, 0, whole.width.max(1), whole.height.max(1));
        let mut damage = Damage::default();
        logical.rects().iter().for_each(|&rect| damage.add(to_pixels(rect, scale).intersection(whole)));
        if drawn != Some(size) || self.0.swapchain.borrow().size() != Some(whole.size()) {
            damage.add(whole);
        }
        if damage.is_empty() {
            return;
        }

        // A canvas's callback may do anything to the window, so nothing of it stays borrowed meanwhile.
        let mut swapchain = self.0.swapchain.take();
        let is_opaque = self.view().is_opaque();
        match swapchain.next(self.link(), whole.size(), is_opaque, &mut damage) {
            Ok(buffer) => {
                damage.rects().iter().for_each(|&rect| self.paint(buffer, rect, scale));
                if !self.is_added() || !self.0.is_shown.get() {
                    return;
                }
                self.commit(buffer, size, is_opaque, &damage);
                swapchain.committed();
            }
            Err(error) => tracing::warn!("cannot draw {self:?}: {error}"),
        }
        self.0.swapchain.replace(swapchain);
        self.trim_later();
    }

    fn paint(&self, buffer: &mut Buffer, rect: Rect, scale: f64) {
        let stride = buffer.size().width as usize * 4;
        let rows = (STRIP_BYTES / 4 / rect.width).max(1);
        for top in (rect.y..rect.bottom()).step_by(rows as usize) {
            let area = Rect::new(rect.x, top, rect.width, rows).intersection(rect);
            let Some(pixmap) = Pixmap::new(area.width as u32, area.height as u32) else { continue };
            let (shows_focus_ring, window_has_focus) = (self.0.shows_focus_ring.get(), self.has_focus());
            let mut painter = Painter { pixmap, area, scale, shows_focus_ring, window_has_focus };
            painter.paint(self.view());
            let target = buffer.pixels().chunks_exact_mut(stride).skip(top as usize);
            for (from, to) in painter.pixmap.data().chunks_exact(area.width as usize * 4).zip(target) {
                copy_swapping_red_and_blue(from, &mut to[area.x as usize * 4..]);
            }
        }
    }

    fn commit(&self, buffer: &Buffer, size: Size, is_opaque: bool, damage: &Damage) {
        let (link, surface) = (self.link(), self.surface());
        self.viewport().set_destination(size.width, size.height);
        let region = is_opaque.then(|| link.compositor.create_region(&link.queue_handle, Ignored));
        region.as_ref().inspect(|region| region.add(0, 0, size.width, size.height));
        surface.set_opaque_region(region.as_ref());
        region.inspect(|region| region.destroy());
        buffer.attach_to(surface);
        for rect in damage.rects() {
            surface.damage_buffer(rect.x, rect.y, rect.width, rect.height);
        }
        surface.frame(&link.queue_handle, About(surface.clone()));
        surface.commit();

        let mut schedule = self.0.schedule.borrow_mut();
        (schedule.drawn, schedule.awaits_frame) = (Some(size), true);
        schedule.stats.frames += 1;
        schedule.stats.last_damage = damage.rects().to_vec();
    }

    /// Whether a partial redraw is likely enough to keep the front buffer mapped for.
    fn keeps_pixels(&self) -> bool {
        self.is_visible() && self.0.params.borrow().window_type != WindowType::WALLPAPER
    }

    fn trim_later(&self) {
        let mut schedule = self.0.schedule.borrow_mut();
        schedule.trim_timer.take().inspect(Timer::cancel);
        if !self.keeps_pixels() || self.0.swapchain.borrow().spare_bytes() > KEPT_SPARE_BYTES {
            let window = self.downgrade();
            schedule.trim_timer = Some(self.link().post_delayed(TRIM_DELAY, move || {
                window.upgrade().inspect(|window| window.0.swapchain.borrow_mut().trim(window.keeps_pixels()));
            }));
        }
    }
}
