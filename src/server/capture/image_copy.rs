//! The requests of ext-image-copy-capture.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use smithay::reexports::wayland_protocols::ext::image_copy_capture::v1::server::{
    ext_image_copy_capture_frame_v1::{self as frame, ExtImageCopyCaptureFrameV1 as Frame, FailureReason},
    ext_image_copy_capture_manager_v1::{self as manager, ExtImageCopyCaptureManagerV1 as Manager, Options},
    ext_image_copy_capture_session_v1::{self as session, ExtImageCopyCaptureSessionV1 as Session},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::reexports::wayland_server::{
    Client, DataInit, Dispatch, DisplayHandle, GlobalDispatch, New, Resource, WEnum,
};

use super::may_capture;
use super::session::Feed;
use super::source::{Source, manager_global};
use crate::server::State;

pub(super) fn create_global(display: &DisplayHandle) {
    display.create_global::<State, Manager, ()>(1, ());
}

#[derive(Default)]
pub(in crate::server) struct SessionData {
    has_frame: AtomicBool,
}

pub(in crate::server) struct FrameData {
    session: Session,
    buffer: Mutex<Option<WlBuffer>>,
    is_captured: AtomicBool,
}

manager_global!(Manager);

impl Dispatch<Manager, ()> for State {
    fn request(
        state: &mut Self,
        _: &Client,
        manager: &Manager,
        request: manager::Request,
        (): &(),
        _: &DisplayHandle,
        init: &mut DataInit<'_, Self>,
    ) {
        match request {
            manager::Request::CreateSession { session, source, options } => {
                let session = init.init(session, SessionData::default());
                let WEnum::Value(options) = options else {
                    return manager.post_error(manager::Error::InvalidOption, "paint_cursors is the only option");
                };
                let feed = Feed::Screen { with_cursor: options.contains(Options::PaintCursors), watch: None };
                state.start_session(session, source.data().copied().unwrap_or(Source::Gone), feed);
            }
            manager::Request::CreatePointerCursorSession { session, source, .. } => {
                state.start_cursor_session(session, source.data().copied().unwrap_or(Source::Gone), init);
            }
            _ => {}
        }
    }
}

impl Dispatch<Session, SessionData> for State {
    fn request(
        _: &mut Self,
        _: &Client,
        session: &Session,
        request: session::Request,
        data: &SessionData,
        _: &DisplayHandle,
        init: &mut DataInit<'_, Self>,
    ) {
        let session::Request::CreateFrame { frame } = request else { return };
        init.init(
            frame,
            FrameData { session: session.clone(), buffer: Mutex::default(), is_captured: AtomicBool::new(false) },
        );
        if data.has_frame.swap(true, Ordering::Relaxed) {
            session.post_error(session::Error::DuplicateFrame, "the last frame has not been destroyed");
        }
    }
}

impl Dispatch<Frame, FrameData> for State {
    fn request(
        state: &mut Self,
        _: &Client,
        frame: &Frame,
        request: frame::Request,
        data: &FrameData,
        _: &DisplayHandle,
        _: &mut DataInit<'_, Self>,
    ) {
        let Ok(mut attached) = data.buffer.lock() else { return };
        match request {
            frame::Request::Destroy => {}
            _ if data.is_captured.load(Ordering::Relaxed) => {
                frame.post_error(frame::Error::AlreadyCaptured, "this frame has been captured already");
            }
            frame::Request::AttachBuffer { buffer } => *attached = Some(buffer),
            // Otherwise of no interest, as the whole buffer is drawn.
            frame::Request::DamageBuffer { x, y, width, height } if x < 0 || y < 0 || width <= 0 || height <= 0 => {
                frame.post_error(frame::Error::InvalidBufferDamage, "damage must have a size and no negative corner");
            }
            frame::Request::Capture => {
                let Some(buffer) = attached.take() else {
                    return frame.post_error(frame::Error::NoBuffer, "no buffer is attached");
                };
                data.is_captured.store(true, Ordering::Relaxed);
                match state.capture.sessions.iter_mut().find(|session| session.resource == data.session) {
                    Some(session) => session.pending = Some((frame.clone(), buffer)),
                    None => frame.failed(FailureReason::Stopped),
                }
            }
            _ => {}
        }
    }

    fn destroyed(_: &mut Self, _: ClientId, _: &Frame, data: &FrameData) {
        if let Some(session) = data.session.data::<SessionData>() {
            session.has_frame.store(false, Ordering::Relaxed);
        }
    }
}
