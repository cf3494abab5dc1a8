//! wlr-screencopy

use std::sync::atomic::{AtomicBool, Ordering};

use smithay::reexports::wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_frame_v1::{
    self as frame, ZwlrScreencopyFrameV1,
};
use smithay::reexports::wayland_protocols_wlr::screencopy::v1::server::zwlr_screencopy_manager_v1::{
    Request, ZwlrScreencopyManagerV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm};
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::camera::{Camera, DMABUF_FORMAT, screen_target_size};
use super::{Capture, is_allowed, is_over_limit, timestamp};
use crate::compose::{Composer, Shot, Subject, Watch};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, offer, same_client};
use crate::wm::{DisplayId, Permissions, Rect, Size};

pub(super) fn create_global(display: &DisplayHandle) {
    offer::<ZwlrScreencopyManagerV1>(display, 3, Permissions::CAPTURE_SCREEN);
}

/// What a frame is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Target {
    display: DisplayId,
    with_cursor: bool,
    /// In panel pixels.
    region: Rect,
    panel: Size,
}

/// What has changed since a manager's last copy of one kind.
pub(super) struct History {
    manager: ZwlrScreencopyManagerV1,
    target: Target,
    with_damage: bool,
    watch: Watch,
}

struct FrameData {
    /// None if it has already failed.
    target: Option<Target>,
    manager: ZwlrScreencopyManagerV1,
    is_used: AtomicBool,
}

pub(super) struct PendingCopy {
    frame: ZwlrScreencopyFrameV1,
    buffer: WlBuffer,
    target: Target,
    with_damage: bool,
    watch: Watch,
}

impl PendingCopy {
    /// In the buffer's pixels.
    fn damage(&self) -> Vec<Rect> {
        let (damage, region) = (self.watch.damage(), self.target.region);
        let inside = damage.rects().iter().map(|rect| rect.intersection(region)).filter(|rect| !rect.is_empty());
        inside.map(|rect| rect.translated(-region.x, -region.y)).collect()
    }
}

impl Target {
    fn new(composer: &Composer, display: DisplayId, with_cursor: bool, area: Option<Rect>) -> Option<Self> {
        let config = composer.config(display)?;
        let whole = Rect::from_size(config.size);
        let region = area.map_or(whole, |area| config.to_panel(area).intersection(whole));
        (!region.is_empty()).then_some(Self { display, with_cursor, region, panel: config.size })
    }
}

impl Capture {
    fn watch_for(
        &mut self,
        composer: &mut Composer,
        manager: &ZwlrScreencopyManagerV1,
        target: Target,
        with_damage: bool,
    ) -> Option<Watch> {
        let histories = &mut self.histories;
        histories.retain(|history| history.watch.is_alive() && history.manager.is_alive());
        let is_same = |old: &&History| (&old.manager, old.target, old.with_damage) == (manager, target, with_damage);
        if let Some(history) = histories.iter().find(is_same) {
            return Some(history.watch.clone());
        }
        if is_over_limit(manager, histories.iter().map(|history| &history.manager)) {
            histories.remove(histories.iter().position(|history| same_client(&history.manager, manager))?);
        }
        let watch = composer.watch(target.display, target.with_cursor)?;
        histories.push(History { manager: manager.clone(), target, with_damage, watch: watch.clone() });
        Some(watch)
    }

    pub(super) fn prepare_copies(&mut self, composer: &mut Composer) {
        self.copies.retain(|copy| copy.frame.is_alive());
        for copy in self.copies.iter().filter(|copy| !copy.with_damage && !copy.watch.has_ticked()) {
            composer.request_frame(copy.target.display);
        }
    }

    pub(super) fn serve_copies(&mut self, camera: &mut Camera<'_>) {
        let mut due = Vec::new();
        for copy in std::mem::take(&mut self.copies) {
            let config = camera.composer.config(copy.target.display).filter(|config| config.size == copy.target.panel);
            let Some(config) = config.filter(|_| is_allowed(&copy.frame) && copy.buffer.is_alive()) else {
                copy.frame.failed();
                continue;
            };
            let damage = if copy.with_damage { copy.damage() } else { Vec::new() };
            // A plain copy waits for the frame clock, so that a recorder cannot spin.
            let is_due = if copy.with_damage { !damage.is_empty() } else { copy.watch.has_ticked() || !config.is_lit };
            if is_due { due.push((copy, damage)) } else { self.copies.push(copy) }
        }
        for (PendingCopy { frame, buffer, target, watch, .. }, damage) in due {
            let subject = Subject::Screen { display: target.display, with_cursor: target.with_cursor, upright: false };
            if let Err(error) = camera.shoot(&Shot { subject, region: Some(target.region) }, &buffer) {
                tracing::debug!("a screen copy failed: {error:#}");
                frame.failed();
                continue;
            }
            watch.reset();
            frame.flags(frame::Flags::empty());
            damage
                .iter()
                .for_each(|rect| frame.damage(rect.x as u32, rect.y as u32, rect.width as u32, rect.height as u32));
            let (seconds_high, seconds_low, nanoseconds) = timestamp();
            frame.ready(seconds_high, seconds_low, nanoseconds);
        }
    }
}

impl Object for ZwlrScreencopyManagerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        let (frame, cursor, output, area) = match request {
            Request::CaptureOutput { frame, overlay_cursor, output } => (frame, overlay_cursor, output, None),
            Request::CaptureOutputRegion { frame, overlay_cursor, output, x, y, width, height } => {
                (frame, overlay_cursor, output, Some(Rect::new(x, y, width, height)))
            }
            _ => return,
        };
        let display = server.outputs.display_of(&output).filter(|_| is_allowed(self));
        let target = display.and_then(|display| Target::new(&server.composer, display, cursor != 0, area));
        let frame =
            init.init(frame, Data(FrameData { target, manager: self.clone(), is_used: AtomicBool::new(false) }));
        let Some(Target { region, .. }) = target else { return frame.failed() };
        frame.buffer(wl_shm::Format::Xrgb8888, region.width as u32, region.height as u32, region.width as u32 * 4);
        if frame.version() >= frame::EVT_BUFFER_DONE_SINCE {
            // xdg-desktop-portal-wlr does not start without it, even where no client can make a dmabuf.
            frame.linux_dmabuf(DMABUF_FORMAT as u32, region.width as u32, region.height as u32);
            frame.buffer_done();
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.capture.histories.retain(|history| history.manager != *self);
    }
}

impl Object for ZwlrScreencopyFrameV1 {
    fn request(&self, server: &mut Server, _: &Client, request: frame::Request, _: &mut Init<'_>) {
        let Some(data) = data_of::<FrameData>(self) else { return };
        let (buffer, with_damage) = match request {
            frame::Request::Copy { buffer } => (buffer, false),
            frame::Request::CopyWithDamage { buffer } => (buffer, true),
            _ => return,
        };
        let Some(target) = data.target else { return };
        if data.is_used.swap(true, Ordering::Relaxed) {
            return self.post_error(frame::Error::AlreadyUsed, "this frame has been copied already");
        }
        if screen_target_size(&buffer) != Some(target.region.size()) {
            return self.post_error(frame::Error::InvalidBuffer, "the buffer is not what the buffer event described");
        }
        let others = server.capture.copies.iter().map(|copy| &copy.frame);
        let is_greedy = is_over_limit(self, others.filter(|other| other.is_alive()));
        match server.capture.watch_for(&mut server.composer, &data.manager, target, with_damage).filter(|_| !is_greedy)
        {
            Some(watch) => {
                server.capture.copies.push(PendingCopy { frame: self.clone(), buffer, target, with_damage, watch })
            }
            None => self.failed(),
        }
    }
}
