//! The cursor as a stream of its own, for a remote desktop that draws it at the far end.

use anyhow::Result;
use smithay::reexports::wayland_protocols::ext::image_copy_capture::v1::server::ext_image_copy_capture_cursor_session_v1::ExtImageCopyCaptureCursorSessionV1 as Handle;
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::reexports::wayland_server::Resource;

use super::camera::{Camera, for_each_pixel};
use super::source::Source;
use super::{is_allowed, is_over_limit};
use crate::compose::{Composer, CursorShape, Subject};
use crate::server::Server;
use crate::server::windows::Windows;
use crate::wm::{DisplayId, Rect, Size, WindowManager};

/// Of a cursor's picture; a larger one is cut off.
const MAX_SIDE: i32 = 512;
/// Announced until a cursor has shown.
const FIRST_SIZE: Size = Size::new(24, 24);

/// Reports where the cursor is.
pub(super) struct CursorSession {
    handle: Handle,
    source: Source,
    screen: DisplayId,
    sent: Option<CursorShape>,
}

/// Supplies its picture.
#[derive(Default)]
pub(super) struct CursorFeed {
    /// The bounds and the stamp of the last picture that showed, and whether it still does.
    latest: Option<(Rect, u64)>,
    is_showing: bool,
    drawn: Option<(Rect, u64)>,
}

impl CursorFeed {
    /// Gives the size that buffers must have.
    pub fn update(&mut self, shape: Option<CursorShape>) -> Size {
        self.is_showing = shape.is_some();
        if let Some(CursorShape { bounds, stamp, .. }) = shape {
            self.latest = Some((
                Rect { width: bounds.width.min(MAX_SIDE), height: bounds.height.min(MAX_SIDE), ..bounds },
                stamp,
            ));
        }
        self.latest.map_or(FIRST_SIZE, |(bounds, _)| bounds.size())
    }

    /// Says whether there was a new picture to draw.
    pub fn draw(&mut self, camera: &mut Camera<'_>, display: DisplayId, buffer: &WlBuffer) -> Result<bool> {
        let Some((bounds, _)) = self.latest.filter(|_| self.is_showing && self.latest != self.drawn) else {
            return Ok(false);
        };
        // Frames have no alpha, but how much of a white ground comes through gives it away.
        let over_black = camera.capture_pixmap(Subject::Cursor { display, bounds, over_white: false })?;
        let over_white = camera.capture_pixmap(Subject::Cursor { display, bounds, over_white: true })?;
        for_each_pixel(buffer, |index, pixel| {
            let (dark, light) = (over_black.pixels()[index], over_white.pixels()[index]);
            let alpha = u8::MAX - light.green().saturating_sub(dark.green());
            // SAFETY: the pixel lies inside the pool, which is mapped for writing during the call.
            unsafe { pixel.write([dark.blue(), dark.green(), dark.red(), alpha]) };
        })?;
        self.drawn = self.latest;
        Ok(true)
    }
}

impl CursorSession {
    pub fn start(server: &mut Server, handle: Handle, source: Source) {
        let others = server.capture.cursors.iter().map(|session| &session.handle);
        let is_greedy = is_over_limit(&handle, others.filter(|other| other.is_alive()));
        if let Some(screen) = source.open_screen(&mut server.composer).filter(|_| !is_greedy) {
            server.capture.cursors.push(Self { handle, source, screen, sent: None });
        }
    }

    /// Says whether it goes on.
    pub fn serve(&mut self, wm: &WindowManager, windows: &Windows, composer: &mut Composer) -> bool {
        let Self { handle, source, screen, sent } = self;
        let goes_on = is_allowed(handle) && source.update_screen(wm, windows, composer, *screen).is_some();
        let shape = composer.cursor_shape(*screen).filter(|_| goes_on);
        match (std::mem::replace(sent, shape), shape) {
            (Some(_), None) => handle.leave(),
            (old, Some(new)) => {
                if old.is_none() {
                    handle.enter();
                }
                if old.is_none_or(|old| old.position != new.position) {
                    handle.position(new.position.x, new.position.y);
                }
                if old.is_none_or(|old| old.bounds != new.bounds) {
                    handle.hotspot(-new.bounds.x, -new.bounds.y);
                }
            }
            (None, None) => {}
        }
        if !goes_on {
            source.close_screen(composer, *screen);
        }
        goes_on
    }
}
