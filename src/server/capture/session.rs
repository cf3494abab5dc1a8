//! A stream of captures of one source.

use anyhow::Result;
use smithay::reexports::wayland_protocols::ext::image_copy_capture::v1::server::{
    ext_image_copy_capture_frame_v1::{ExtImageCopyCaptureFrameV1, FailureReason},
    ext_image_copy_capture_session_v1::ExtImageCopyCaptureSessionV1,
};
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm};
use smithay::utils::Transform;

use super::cursor::CursorFeed;
use super::source::Source;
use super::{is_allowed, is_over_limit, target_size, timestamp};
use crate::compose::{Subject, Watch};
use crate::server::State;
use crate::server::outputs::to_transform;
use crate::wm::{DisplayId, Rect, Size};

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
}

impl Session {
    fn announce(&mut self, size: Size) {
        if std::mem::replace(&mut self.size, size) == size {
            return;
        }
        self.resource.buffer_size(size.width as u32, size.height as u32);
        if let Feed::Screen { .. } = self.feed {
            self.resource.shm_format(wl_shm::Format::Xrgb8888);
        }
        self.resource.shm_format(wl_shm::Format::Argb8888);
        self.resource.done();
    }
}

impl State {
    pub(super) fn start_session(&mut self, resource: ExtImageCopyCaptureSessionV1, source: Source, feed: Feed) {
        let is_greedy = is_over_limit(&resource, self.capture.sessions.iter().map(|session| &session.resource));
        let Some(screen) = self.open_screen(source).filter(|_| !is_greedy) else { return resource.stopped() };
        let mut session = Session { resource, pending: None, source, screen, feed, size: Size::default() };
        // At once, as clients expect the constraints within one round trip.
        if self.prepare_session(&mut session) {
            self.capture.sessions.push(session);
        }
    }

    pub(super) fn prepare_sessions(&mut self) {
        let mut sessions = std::mem::take(&mut self.capture.sessions);
        sessions.retain_mut(|session| self.prepare_session(session));
        self.capture.sessions = sessions;
    }

    /// Says whether it goes on.
    fn prepare_session(&mut self, session: &mut Session) -> bool {
        session.pending.take_if(|(frame, _)| !frame.is_alive());
        // A frame outlives its session.
        let is_wanted =
            session.pending.as_ref().map_or_else(|| is_allowed(&session.resource), |(frame, _)| is_allowed(frame));
        let is_running = is_wanted && self.update_screen(session.source, session.screen).is_some();
        let size = match &mut session.feed {
            _ if !is_running => None,
            Feed::Screen { watch: Some(watch), .. } if !watch.is_alive() => None,
            Feed::Screen { with_cursor, watch } => {
                *watch = watch.take().or_else(|| self.composer.watch(session.screen, *with_cursor));
                self.composer.config(session.screen).map(|config| config.size)
            }
            Feed::Cursor(feed) => Some(feed.update(self.composer.cursor_shape(session.screen))),
        };
        match size {
            Some(size) => session.announce(size),
            None => {
                session.resource.stopped();
                session.pending.iter().for_each(|(frame, _)| frame.failed(FailureReason::Stopped));
                self.close_screen(session.source, session.screen);
            }
        }
        size.is_some()
    }

    pub(super) fn serve_sessions(&mut self) {
        let mut sessions = std::mem::take(&mut self.capture.sessions);
        for session in &mut sessions {
            let Some((frame, buffer)) = session.pending.take() else { continue };
            if !buffer.is_alive() || target_size(&buffer) != Some(session.size) {
                frame.failed(FailureReason::BufferConstraints);
                continue;
            }
            match self.draw_session(session, &buffer) {
                Ok(None) => session.pending = Some((frame, buffer)),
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
        self.capture.sessions = sessions;
    }

    /// None while nothing has changed.
    fn draw_session(&mut self, session: &mut Session, buffer: &WlBuffer) -> Result<Option<(Transform, Vec<Rect>)>> {
        let (display, whole) = (session.screen, Rect::from_size(session.size));
        match &mut session.feed {
            Feed::Screen { with_cursor, watch: Some(watch) } if !watch.damage().is_empty() => {
                self.capture_into(Subject::Screen { display, with_cursor: *with_cursor, upright: false }, buffer)?;
                let damage = watch.damage();
                watch.reset();
                let damage = damage.rects().iter().map(|rect| rect.intersection(whole)).filter(|rect| !rect.is_empty());
                let rotation = self.composer.config(display).map(|config| config.rotation).unwrap_or_default();
                Ok(Some((to_transform(rotation), damage.collect())))
            }
            Feed::Screen { .. } => Ok(None),
            Feed::Cursor(feed) => {
                Ok(self.draw_cursor(feed, display, buffer)?.then(|| (Transform::Normal, vec![whole])))
            }
        }
    }
}
