//! A stream of captures of one source.

use anyhow::Result;
use smithay::reexports::wayland_protocols::ext::image_copy_capture::v1::server::{
    ext_image_copy_capture_frame_v1::{ExtImageCopyCaptureFrameV1, FailureReason},
    ext_image_copy_capture_session_v1::ExtImageCopyCaptureSessionV1,
};
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm};
use smithay::utils::Transform;

use super::camera::{Camera, DMABUF_FORMAT, DmabufTargets, screen_target_size, target_size};
use super::cursor::CursorFeed;
use super::source::Source;
use super::{is_allowed, is_over_limit, timestamp};
use crate::compose::{Composer, Subject, Watch};
use crate::server::Server;
use crate::server::windows::Windows;
use crate::wm::{DisplayId, Rect, Size, WindowManager};

/// What a session's frames show.
pub(super) enum Feed {
    Screen { with_cursor: bool, watch: Option<Watch> },
    Cursor(CursorFeed),
}

pub(super) struct Session {
    pub resource: ExtImageCopyCaptureSessionV1,
    /// The frame that waits to be drawn.
    pub pending: Option<(ExtImageCopyCaptureFrameV1, WlBuffer)>,
    source: Source,
    screen: DisplayId,
    feed: Feed,
    /// As last announced.
    size: Size,
    dmabufs: Option<DmabufTargets>,
}

impl Session {
    /// Starts a stream, or tells the client that it has stopped.
    pub fn start(server: &mut Server, resource: ExtImageCopyCaptureSessionV1, source: Source, feed: Feed) {
        let held = server.capture.sessions.iter().filter(|session| session.is_held());
        let is_greedy = is_over_limit(&resource, held.map(|session| &session.resource));
        let screen = source.open_screen(&mut server.composer).filter(|_| !is_greedy);
        let Some(screen) = screen else { return resource.stopped() };
        let mut session = Self { resource, pending: None, source, screen, feed, size: Size::default(), dmabufs: None };
        // At once, as clients expect the constraints within one round trip.
        if session.prepare(&server.wm, &server.windows, &mut server.composer, server.capture.dmabufs.as_ref()) {
            server.capture.sessions.push(session);
        }
    }

    /// One that its client has destroyed stays listed until the turn ends.
    fn is_held(&self) -> bool {
        self.resource.is_alive() || self.pending.as_ref().is_some_and(|(frame, _)| frame.is_alive())
    }

    fn announce(&mut self, size: Size, dmabufs: Option<&DmabufTargets>) {
        let dmabufs = dmabufs.filter(|_| matches!(self.feed, Feed::Screen { .. }));
        if (self.size, self.dmabufs.as_ref()) == (size, dmabufs) {
            return;
        }
        (self.size, self.dmabufs) = (size, dmabufs.cloned());
        self.resource.buffer_size(size.width as u32, size.height as u32);
        if let Feed::Screen { .. } = self.feed {
            self.resource.shm_format(wl_shm::Format::Xrgb8888);
        }
        self.resource.shm_format(wl_shm::Format::Argb8888);
        if let Some(DmabufTargets { device, modifiers }) = dmabufs {
            self.resource.dmabuf_device(device.to_ne_bytes().to_vec());
            self.resource
                .dmabuf_format(DMABUF_FORMAT as u32, modifiers.iter().flat_map(|it| it.to_ne_bytes()).collect());
        }
        self.resource.done();
    }

    /// Says whether it goes on.
    pub fn prepare(
        &mut self,
        wm: &WindowManager,
        windows: &Windows,
        composer: &mut Composer,
        dmabufs: Option<&DmabufTargets>,
    ) -> bool {
        self.pending.take_if(|(frame, _)| !frame.is_alive());
        // A frame outlives its session.
        let is_wanted =
            self.pending.as_ref().map_or_else(|| is_allowed(&self.resource), |(frame, _)| is_allowed(frame));
        let is_running = is_wanted && self.source.update_screen(wm, windows, composer, self.screen).is_some();
        let size = match &mut self.feed {
            _ if !is_running => None,
            Feed::Screen { watch: Some(watch), .. } if !watch.is_alive() => None,
            Feed::Screen { with_cursor, watch } => {
                *watch = watch.take().or_else(|| composer.watch(self.screen, *with_cursor));
                composer.config(self.screen).map(|config| config.size)
            }
            Feed::Cursor(feed) => Some(feed.update(composer.cursor_shape(self.screen))),
        };
        match size {
            Some(size) => self.announce(size, dmabufs),
            None => {
                self.resource.stopped();
                self.pending.iter().for_each(|(frame, _)| frame.failed(FailureReason::Stopped));
                self.source.close_screen(composer, self.screen);
            }
        }
        size.is_some()
    }

    pub fn serve(&mut self, camera: &mut Camera<'_>) {
        let Some((frame, buffer)) = self.pending.take() else { return };
        let size_of = if self.dmabufs.is_some() { screen_target_size } else { target_size };
        if !buffer.is_alive() || size_of(&buffer) != Some(self.size) {
            return frame.failed(FailureReason::BufferConstraints);
        }
        match self.draw(camera, &buffer) {
            Ok(None) => self.pending = Some((frame, buffer)),
            Ok(Some((transform, damage))) => {
                frame.transform(transform.into());
                damage.iter().for_each(|rect| frame.damage(rect.x, rect.y, rect.width, rect.height));
                let (seconds_high, seconds_low, nanoseconds) = timestamp();
                frame.presentation_time(seconds_high, seconds_low, nanoseconds);
                frame.ready();
            }
            Err(error) => {
                tracing::debug!("a capture failed: {error:#}");
                frame.failed(FailureReason::Unknown);
            }
        }
    }

    /// None while nothing has changed.
    fn draw(&mut self, camera: &mut Camera<'_>, buffer: &WlBuffer) -> Result<Option<(Transform, Vec<Rect>)>> {
        let (display, whole) = (self.screen, Rect::from_size(self.size));
        match &mut self.feed {
            Feed::Screen { with_cursor, watch: Some(watch) } if !watch.damage().is_empty() => {
                camera.capture_into(Subject::Screen { display, with_cursor: *with_cursor, upright: false }, buffer)?;
                let damage = watch.damage();
                watch.reset();
                let damage = damage.rects().iter().map(|rect| rect.intersection(whole)).filter(|rect| !rect.is_empty());
                let transform = camera.composer.config(display).map(|config| config.transform()).unwrap_or_default();
                Ok(Some((transform, damage.collect())))
            }
            Feed::Screen { .. } => Ok(None),
            Feed::Cursor(feed) => Ok(feed.draw(camera, display, buffer)?.then(|| (Transform::Normal, vec![whole]))),
        }
    }
}
