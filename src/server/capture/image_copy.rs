//! The requests of ext-image-copy-capture.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use smithay::reexports::wayland_protocols::ext::image_copy_capture::v1::server::{
    ext_image_copy_capture_cursor_session_v1::{self as cursor, ExtImageCopyCaptureCursorSessionV1 as Cursor},
    ext_image_copy_capture_frame_v1::{self as frame, ExtImageCopyCaptureFrameV1 as Frame, FailureReason},
    ext_image_copy_capture_manager_v1::{self as manager, ExtImageCopyCaptureManagerV1 as Manager, Options},
    ext_image_copy_capture_session_v1::{self as session, ExtImageCopyCaptureSessionV1 as Session},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource, WEnum};

use super::cursor::{CursorFeed, CursorSession};
use super::session::{Feed, Session as Stream};
use super::source::Source;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, offer};
use crate::wm::Permissions;

pub(super) fn create_global(display: &DisplayHandle) {
    offer::<Manager>(display, 1, Permissions::CAPTURE_SCREEN);
}

#[derive(Default)]
struct SessionData {
    has_frame: AtomicBool,
}

struct CursorData {
    source: Source,
    has_feed: AtomicBool,
}

struct FrameData {
    session: Session,
    buffer: Mutex<Option<WlBuffer>>,
    is_captured: AtomicBool,
}

impl Object for Manager {
    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        match request {
            manager::Request::CreateSession { session, source, options } => {
                let session = init.init(session, Data(SessionData::default()));
                let WEnum::Value(options) = options else {
                    return self.post_error(manager::Error::InvalidOption, "paint_cursors is the only option");
                };
                let feed = Feed::Screen { with_cursor: options.contains(Options::PaintCursors), watch: None };
                Stream::start(server, session, Source::of(&source), feed);
            }
            manager::Request::CreatePointerCursorSession { session, source, .. } => {
                let source = Source::of(&source);
                let handle = init.init(session, Data(CursorData { source, has_feed: AtomicBool::new(false) }));
                CursorSession::start(server, handle, source);
            }
            _ => {}
        }
    }
}

impl Object for Session {
    fn request(&self, _: &mut Server, _: &Client, request: session::Request, init: &mut Init<'_>) {
        let Some(data) = data_of::<SessionData>(self) else { return };
        let session::Request::CreateFrame { frame } = request else { return };
        init.init(
            frame,
            Data(FrameData { session: self.clone(), buffer: Mutex::default(), is_captured: AtomicBool::new(false) }),
        );
        if data.has_frame.swap(true, Ordering::Relaxed) {
            self.post_error(session::Error::DuplicateFrame, "the last frame has not been destroyed");
        }
    }
}

impl Object for Frame {
    fn request(&self, server: &mut Server, _: &Client, request: frame::Request, _: &mut Init<'_>) {
        let Some(data) = data_of::<FrameData>(self) else { return };
        let Ok(mut attached) = data.buffer.lock() else { return };
        match request {
            frame::Request::Destroy => {}
            _ if data.is_captured.load(Ordering::Relaxed) => {
                self.post_error(frame::Error::AlreadyCaptured, "this frame has been captured already");
            }
            frame::Request::AttachBuffer { buffer } => *attached = Some(buffer),
            // Otherwise of no interest, as the whole buffer is drawn.
            frame::Request::DamageBuffer { x, y, width, height } if x < 0 || y < 0 || width <= 0 || height <= 0 => {
                self.post_error(frame::Error::InvalidBufferDamage, "damage must have a size and no negative corner");
            }
            frame::Request::Capture => {
                let Some(buffer) = attached.take() else {
                    return self.post_error(frame::Error::NoBuffer, "no buffer is attached");
                };
                data.is_captured.store(true, Ordering::Relaxed);
                match server.capture.sessions.iter_mut().find(|session| session.resource == data.session) {
                    Some(session) => session.pending = Some((self.clone(), buffer)),
                    None => self.failed(FailureReason::Stopped),
                }
            }
            _ => {}
        }
    }

    fn destroyed(&self, _: &mut Server, _: ClientId) {
        if let Some(session) = data_of::<FrameData>(self).and_then(|frame| data_of::<SessionData>(&frame.session)) {
            session.has_frame.store(false, Ordering::Relaxed);
        }
    }
}

impl Object for Cursor {
    fn request(&self, server: &mut Server, _: &Client, request: cursor::Request, init: &mut Init<'_>) {
        let Some(data) = data_of::<CursorData>(self) else { return };
        let cursor::Request::GetCaptureSession { session } = request else { return };
        let session = init.init(session, Data(SessionData::default()));
        if data.has_feed.swap(true, Ordering::Relaxed) {
            return self
                .post_error(cursor::Error::DuplicateSession, "this cursor session has a capture session already");
        }
        Stream::start(server, session, data.source, Feed::Cursor(CursorFeed::default()));
    }
}
