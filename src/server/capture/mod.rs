//! Screenshots, thumbnails and the capture protocols. The composer blacks out secure windows for all of them.

mod cursor;
mod image_copy;
mod screencopy;
mod session;
mod source;

use anyhow::{Context, Result, ensure};
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm::Format};
use smithay::reexports::wayland_server::{DisplayHandle, Resource};
use smithay::wayland::shm::{BufferData, with_buffer_contents, with_buffer_contents_mut};
use tiny_skia::Pixmap;

use super::State;
use super::object::{owner_holds, same_client};
use crate::compose::{Shot, Subject, now};
use crate::wm::{DisplayId, Permissions, Size};

/// Each costs up to a full frame of drawing per refresh.
const MAX_PER_CLIENT: usize = 32;

/// The captures that clients are waiting for.
pub struct Capture {
    copies: Vec<screencopy::PendingCopy>,
    histories: Vec<screencopy::History>,
    sessions: Vec<session::Session>,
    cursors: Vec<cursor::CursorSession>,
}

impl Capture {
    pub fn new(display: &DisplayHandle) -> Self {
        screencopy::create_global(display);
        source::create_globals(display);
        image_copy::create_global(display);
        Self { copies: Vec::new(), histories: Vec::new(), sessions: Vec::new(), cursors: Vec::new() }
    }
}

/// Asked again for every frame, as a reload can take the permission away.
fn is_allowed(resource: &impl Resource) -> bool {
    resource.is_alive() && owner_holds(resource, Permissions::CAPTURE_SCREEN)
}

fn is_over_limit<'a, R: Resource + 'a>(new: &R, others: impl Iterator<Item = &'a R>) -> bool {
    others.filter(|other| same_client(*other, new)).count() >= MAX_PER_CLIENT
}

/// The size of a buffer that can be captured into: wl_shm, in XRGB8888 or ARGB8888.
pub fn target_size(buffer: &WlBuffer) -> Option<Size> {
    let data = with_buffer_contents(buffer, |_, _, data| data).ok()?;
    matches!(data.format, Format::Xrgb8888 | Format::Argb8888).then_some(Size::new(data.width, data.height))
}

/// Calls `edit` with the index and the address of each pixel of a buffer that [`target_size`] accepts.
fn for_each_pixel(buffer: &WlBuffer, mut edit: impl FnMut(usize, *mut [u8; 4])) -> Result<()> {
    let visit = |pool: *mut u8, len: usize, BufferData { offset, width, height, stride, .. }| {
        let [offset, width, height, stride] = [offset, width, height, stride].map(|number| number as usize);
        ensure!(offset + stride * height <= len, "the buffer is outside its pool");
        for y in 0..height {
            (0..width).for_each(|x| edit(y * width + x, pool.wrapping_add(offset + y * stride + x * 4).cast()));
        }
        Ok(())
    };
    with_buffer_contents_mut(buffer, visit)?
}

/// The time as the capture protocols send it.
fn timestamp() -> (u32, u32, u32) {
    let time = now();
    ((time.as_secs() >> 32) as u32, time.as_secs() as u32, time.subsec_nanos())
}

impl State {
    /// A display as a person sees it, without the cursor.
    pub fn screenshot(&mut self, display: DisplayId) -> Result<Pixmap> {
        self.composer.config(display).context("no display is connected")?;
        self.capture_pixmap(Subject::Screen { display, with_cursor: false, upright: true })
    }

    fn capture_pixmap(&mut self, subject: Subject<'_>) -> Result<Pixmap> {
        self.backend.capture_to_pixmap(&mut self.composer, &Shot { subject, region: None })
    }

    /// Draws into a client's buffer, whose [`target_size`] must be the subject's.
    pub fn capture_into(&mut self, subject: Subject<'_>, buffer: &WlBuffer) -> Result<()> {
        self.shoot(&Shot { subject, region: None }, buffer)
    }

    fn shoot(&mut self, shot: &Shot<'_>, buffer: &WlBuffer) -> Result<()> {
        ensure!(target_size(buffer) == Some(self.composer.size_of(shot)?), "the buffer has the wrong size or format");
        self.backend.capture_to_shm(&mut self.composer, shot, buffer)?;
        if with_buffer_contents(buffer, |_, _, data| data.format)? == Format::Argb8888 {
            // SAFETY: the pixel lies inside the pool, which is mapped for writing during the call.
            for_each_pixel(buffer, |_, pixel| unsafe { pixel.cast::<u8>().add(3).write(u8::MAX) })?;
        }
        Ok(())
    }

    /// Before the frames of this turn.
    pub(super) fn prepare_captures(&mut self) {
        self.prepare_copies();
        self.prepare_sessions();
    }

    /// After them.
    pub(super) fn serve_captures(&mut self) {
        self.serve_copies();
        self.serve_cursors();
        self.serve_sessions();
    }
}
