//! The composer as the server sees it. Back ends use the part in `frame`.

use std::time::Duration;

use smithay::input::pointer::CursorImageStatus;
use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind as Flags;
use smithay::reexports::wayland_server::protocol::{
    wl_buffer::WlBuffer, wl_callback::WlCallback, wl_surface::WlSurface,
};
use smithay::wayland::dmabuf::get_dmabuf;

use super::commit::{Change, DirectCallback, Redraw, prefer};
use super::cursor::{Cursor, CursorShape};
use super::damage::Watch;
use super::layers::LayerList;
use super::picture::Storage;
use super::scene::{Item, Scene};
use super::screen::{Screen, ScreenConfig};
use super::software::Software;
use super::surfaces::{SurfaceKey, Surfaces};
use crate::wm::{DisplayId, Point, Rect};

/// A moment in the stream of scenes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fence(u64);

/// Holds every display's scene and decides when and what to draw. It has no timer of its own: see [`Self::deadline`].
pub struct Composer {
    pub(super) screens: Vec<Screen>,
    pub(super) surfaces: Surfaces,
    pub(super) cursor: Cursor,
    pub(super) software: Software,
    /// An empty list whose memory the next one is built in.
    pub(super) spare_list: LayerList,
    pub(super) fence: u64,
    /// A renderer may be keeping a buffer that nothing uses any more.
    has_let_go: bool,
    animation_scale: f32,
    offscreens_added: u64,
    scratch: Vec<Rect>,
}

impl Default for Composer {
    fn default() -> Self {
        Self {
            screens: Vec::new(),
            surfaces: Surfaces::default(),
            cursor: Cursor::default(),
            software: Software::default(),
            spare_list: LayerList::default(),
            fence: 0,
            has_let_go: false,
            animation_scale: 1.0,
            offscreens_added: 0,
            scratch: Vec::new(),
        }
    }
}

impl Composer {
    pub(super) fn screen(&self, display: DisplayId) -> Option<&Screen> {
        self.screens.iter().find(|screen| screen.id == display)
    }

    fn screen_mut(&mut self, display: DisplayId) -> Option<&mut Screen> {
        self.screens.iter_mut().find(|screen| screen.id == display)
    }

    pub fn config(&self, display: DisplayId) -> Option<&ScreenConfig> {
        self.screen(display).map(|screen| &screen.config)
    }

    /// An id for a screen that is no display of the model.
    pub fn offscreen_id(&mut self) -> DisplayId {
        self.offscreens_added += 1;
        DisplayId(u64::MAX - self.offscreens_added)
    }

    /// Adds a screen, or brings it up to date. Its output must already have the new scale and transform.
    pub fn configure(&mut self, display: DisplayId, config: ScreenConfig) {
        let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == display) else {
            self.screens.push(Screen::new(display, config));
            return;
        };
        if screen.config == config {
            return;
        }
        let old = std::mem::replace(&mut screen.config, config);
        let new = &screen.config;
        self.has_let_go = true;
        if (old.scale, old.rotation, old.flip) != (new.scale, new.rotation, new.flip) {
            let on_output =
                self.surfaces.all.values().filter(|s| s.output.is_some() && s.output.as_ref() == new.output());
            on_output.for_each(|surface| prefer(&surface.handle, new.scale, new.transform()));
        }
        if !new.is_lit || (old.size, old.scale) != (new.size, new.scale) {
            screen.stage.cut();
        } else if old.rotation != new.rotation {
            screen.stage.begin_turn(old.rotation, self.animation_scale, |key| screen.list.sheets_of(key));
        }
        let is_lit = new.is_lit;
        if !is_lit || old.role != new.role {
            screen.abandon_frame();
        }
        if !is_lit {
            screen.list.clear();
            screen.seat_audience(&mut self.surfaces);
        }
        screen.repaint();
        self.stale_mirrors();
    }

    pub fn remove(&mut self, display: DisplayId) {
        self.has_let_go = true;
        for mut screen in self.screens.extract_if(.., |screen| screen.id == display) {
            screen.abandon_frame();
            screen.list.clear();
            screen.seat_audience(&mut self.surfaces);
            if let Some(output) = screen.config.output() {
                let on_output = self.surfaces.all.values_mut().filter(|s| s.output.as_ref() == Some(output));
                on_output.for_each(|surface| surface.move_to(None));
            }
        }
        self.stale_mirrors();
    }

    pub fn set_scene(&mut self, display: DisplayId, scene: Scene) {
        let scale = self.animation_scale;
        let Some(screen) = self.screen_mut(display) else { return };
        let is_cut = scene.cut || !screen.config.is_lit || scale == 0.0;
        let was_cut_short = is_cut && screen.stage.cut();
        if !was_cut_short && screen.mirror == scene.mirror && screen.stage.shows(&scene.items) {
            return;
        }
        screen.mirror = scene.mirror;
        screen.stage.hold(&scene.held);
        screen.stage.set(scene.items, if is_cut { 0.0 } else { scale }, |key| screen.list.sheets_of(key));
        screen.is_stale = true;
        self.stale_mirrors();
    }

    /// Gives some of a scene's items new places. False if one is not in the scene, and then nothing has been done.
    pub fn move_items(&mut self, display: DisplayId, items: Vec<Item>) -> bool {
        let Some(screen) = self.screen_mut(display) else { return false };
        let places: Option<Vec<_>> = items.iter().map(|item| screen.stage.place_of(item.key)).collect();
        let Some(places) = places else { return false };
        for (place, item) in places.into_iter().zip(items) {
            screen.is_stale |= screen.stage.actors[place].item.content != item.content;
            screen.stage.move_actor(place, item);
            screen.moved.extend((!screen.moved.contains(&place)).then_some(place));
        }
        self.stale_mirrors();
        true
    }

    pub(super) fn stale_mirrors(&mut self) {
        self.screens.iter_mut().filter(|screen| screen.mirror.is_some()).for_each(|screen| screen.is_stale = true);
    }

    /// Multiplies the length of animations that start from now on. 0 also ends those that run.
    pub fn set_animation_scale(&mut self, scale: f32) {
        let scale = if scale > 0.0 { scale.min(20.0) } else { 0.0 };
        if std::mem::replace(&mut self.animation_scale, scale) != scale && scale == 0.0 {
            self.screens.iter_mut().for_each(|screen| screen.is_stale |= screen.stage.cut());
        }
    }

    /// To be called as each commit is applied. `density` is its client's pixels for each logical one.
    pub fn commit(&mut self, surface: &WlSurface, density: impl FnOnce() -> f64) {
        self.surfaces.commit(surface, density);
    }

    pub fn key_of(surface: &WlSurface) -> SurfaceKey {
        Surfaces::key_of(surface)
    }

    /// Takes a commit that has bypassed the surface's own state. `None` if it is more than new pixels, and has not
    /// been taken. Else the buffer that the caller must release, if any.
    pub fn redraw(&mut self, key: SurfaceKey, redraw: Redraw<'_>) -> Option<Option<WlBuffer>> {
        let released = self.surfaces.all.get_mut(key)?.redraw(redraw)?;
        self.surfaces.queue(key);
        Some(released)
    }

    /// Whether its frame callbacks come at a screen's rate.
    pub fn is_paced(&self, key: SurfaceKey) -> bool {
        self.surfaces.all.get(key).is_some_and(|surface| surface.pacer.is_some())
    }

    /// The direct callbacks that are over, each with its time unless its surface has gone.
    pub fn take_answered(&mut self) -> impl Iterator<Item = (DirectCallback, Option<u32>)> {
        self.surfaces.answered.drain(..)
    }

    /// Gives the frame callbacks that will now never be answered.
    pub fn surface_destroyed(&mut self, surface: &WlSurface) -> Vec<WlCallback> {
        self.has_let_go = true;
        let callbacks = self.surfaces.take_callbacks(surface);
        if self.surfaces.remove(surface) {
            self.restack();
        }
        callbacks
    }

    pub fn buffer_destroyed(&mut self) {
        self.has_let_go = true;
    }

    /// Whether a buffer may have fallen out of use since the last call, with no frame to come that would free it.
    pub fn take_has_let_go(&mut self) -> bool {
        std::mem::take(&mut self.has_let_go)
    }

    /// A surface tree has changed without a commit.
    pub fn restack(&mut self) {
        self.screens.iter_mut().for_each(|screen| screen.is_stale = true);
    }

    /// Tells the screens of the commits since the last call.
    pub fn settle(&mut self) {
        while let Some(key) = self.surfaces.next_commit() {
            let surface = &mut self.surfaces.all[key];
            let (change, damage) = (std::mem::take(&mut surface.change), std::mem::take(&mut surface.damage));
            self.has_let_go |= surface.pacer.is_none();
            for screen in &mut self.screens {
                // A picture that has been redrawn and then moved is still the same one.
                if let Some(picture) = surface.picture.as_ref().filter(|_| !damage.is_empty()) {
                    screen.damage_picture(picture, &damage, &mut self.scratch);
                }
                screen.is_stale |= change == Change::Layout;
                let paces = || surface.pacer.map_or_else(|| screen.list.audience.contains(&key), |id| id == screen.id);
                screen.is_wanted |= surface.is_waiting() && paces();
            }
        }
    }

    /// From when on a commit of this surface would show no sooner than `due`.
    pub fn time_to_commit(&self, surface: &WlSurface, due: Duration) -> Duration {
        let Some(screen) = self.surfaces.pacer_of(surface).and_then(|id| self.screen(id)) else { return due };
        let period = screen.config.period;
        screen.clock.next_blank(due.saturating_sub(Duration::from_nanos(1)), period).saturating_sub(period)
    }

    /// Tells a surface that is not shown yet the scale and transform of the display that it is bound for.
    pub fn prefer_display(&self, surface: &WlSurface, display: DisplayId) {
        if let Some(config) = self.config(display) {
            prefer(surface, config.scale, config.transform());
        }
    }

    /// The surface that a display would gain most by scanning out: one that covers it, else the largest dmabuf.
    pub fn scanout_surface(&self, display: DisplayId) -> Option<WlSurface> {
        let screen = self.screen(display)?;
        let shown = screen.list.backings[..screen.list.cursor_start()].iter().filter(|it| !it.visible.is_empty());
        let candidates = shown.filter_map(|backing| {
            let Storage::Client { surface, buffer } = &*backing.picture.storage.borrow() else { return None };
            let area = i64::from(backing.visible.width) * i64::from(backing.visible.height);
            (backing.visible == screen.bounds() || get_dmabuf(buffer).is_ok()).then(|| (area, surface.clone()))
        });
        candidates.max_by_key(|(area, _)| *area).map(|(_, surface)| surface)
    }

    /// A surface's hotspot is read from its `CursorImageSurfaceData`; call this again when that changes.
    pub fn set_cursor(&mut self, image: CursorImageStatus) {
        if self.cursor.image != image || matches!(image, CursorImageStatus::Surface(_)) {
            self.cursor.image = image;
            self.stale_cursor();
        }
    }

    /// In the display's logical coordinates. None takes the cursor off every display.
    pub fn move_cursor(&mut self, position: Option<(DisplayId, (f64, f64))>) {
        if self.cursor.position != position {
            self.stale_cursor();
            self.cursor.position = position;
            self.stale_cursor();
        }
    }

    /// What is not given comes from `XCURSOR_THEME` and `XCURSOR_SIZE`.
    pub fn set_cursor_theme(&mut self, name: Option<&str>, size: impl Into<Option<u32>>) {
        self.cursor.set_theme(name, size.into());
        self.stale_cursor();
    }

    /// Has a screen show the cursor of the display that it is a part of, with its own 0, 0 at `origin` there.
    pub fn follow_cursor(&mut self, screen: DisplayId, display: DisplayId, origin: Point) {
        if let Some(screen) = self.screen_mut(screen) {
            let source = (display, origin);
            screen.is_cursor_stale |= std::mem::replace(&mut screen.cursor_source, source) != source;
        }
    }

    fn stale_cursor(&mut self) {
        for screen in &mut self.screens {
            screen.is_cursor_stale |= screen.mirror.is_some() || self.cursor.position_on(screen).is_some();
        }
    }

    /// How the cursor looks on a screen, if it is there.
    pub fn cursor_shape(&mut self, display: DisplayId) -> Option<CursorShape> {
        let screen = self.screens.iter().find(|screen| screen.id == display)?;
        self.cursor.shape_on(screen, &self.surfaces)
    }

    /// Marks the scenes as they are now, for [`Self::has_presented`].
    pub fn fence(&mut self) -> Fence {
        self.fence += 1;
        self.screens.iter_mut().for_each(|screen| screen.is_wanted = true);
        Fence(self.fence)
    }

    /// Whether no panel shows anything from before the fence.
    pub fn has_presented(&self, fence: Fence) -> bool {
        self.screens.iter().all(|screen| !screen.is_panel() || !screen.config.is_lit || screen.shown_fence >= fence.0)
    }

    /// Follows a screen's damage, for a capture.
    pub fn watch(&mut self, display: DisplayId, with_cursor: bool) -> Option<Watch> {
        let screen = self.screen_mut(display)?;
        Some(screen.watches.add(with_cursor, Rect::from_size(screen.config.size)))
    }

    /// Asks for a frame even if nothing changes.
    pub fn request_frame(&mut self, display: DisplayId) {
        if let Some(screen) = self.screen_mut(display) {
            screen.is_wanted = true;
        }
    }

    /// Whether the commits so far leave anything to do before the next blank.
    pub fn has_work(&mut self) -> bool {
        self.settle();
        self.has_let_go || self.screens.iter().any(Screen::is_due)
    }

    /// When [`Self::tick`] is next needed. None while nothing happens.
    pub fn deadline(&self) -> Option<Duration> {
        self.screens.iter().filter_map(|screen| screen.clock.deadline()).chain(self.surfaces.deadline()).min()
    }

    /// Does what was waiting for `time`: the vertical blanks that no device reports, and hidden surfaces' callbacks.
    pub fn tick(&mut self, time: Duration) {
        for screen in &mut self.screens {
            if let Some(blank) = screen.clock.deadline().filter(|&blank| blank <= time) {
                screen.presented(blank, 0, Flags::empty());
            }
        }
        self.surfaces.answer_hidden(time);
    }
}
