//! Screenshots, thumbnails and the capture protocols. The composer blacks out secure windows for all of them.

mod camera;
mod cursor;
mod image_copy;
mod screencopy;
mod session;
mod source;

use smithay::reexports::wayland_server::{DisplayHandle, Resource};

use self::camera::DmabufTargets;
pub use self::camera::{Camera, target_size};
use super::object::{owner_holds, same_client};
use super::windows::Windows;
use crate::compose::{Composer, Panels, now};
use crate::wm::{Permissions, WindowManager};

/// Each costs up to a full frame of drawing per refresh.
const MAX_PER_CLIENT: usize = 32;

/// The captures that clients are waiting for.
pub struct Capture {
    copies: Vec<screencopy::PendingCopy>,
    histories: Vec<screencopy::History>,
    sessions: Vec<session::Session>,
    cursors: Vec<cursor::CursorSession>,
    dmabufs: Option<DmabufTargets>,
}

impl Capture {
    pub fn new(display: &DisplayHandle) -> Self {
        screencopy::create_global(display);
        source::create_globals(display);
        image_copy::create_global(display);
        Self { copies: Vec::new(), histories: Vec::new(), sessions: Vec::new(), cursors: Vec::new(), dmabufs: None }
    }

    pub fn follow_renderer(&mut self, panels: &mut dyn Panels) {
        self.dmabufs = DmabufTargets::of(panels);
    }

    /// Before the frames of this turn.
    pub fn prepare(&mut self, wm: &WindowManager, windows: &Windows, composer: &mut Composer) {
        self.prepare_copies(composer);
        self.sessions.retain_mut(|session| session.prepare(wm, windows, composer, self.dmabufs.as_ref()));
    }

    /// After them.
    pub fn serve(&mut self, wm: &WindowManager, windows: &Windows, camera: &mut Camera<'_>) {
        self.serve_copies(camera);
        self.cursors.retain_mut(|session| session.serve(wm, windows, camera.composer));
        self.sessions.iter_mut().for_each(|session| session.serve(camera));
    }
}

/// Asked again for every frame, as a reload can take the permission away.
fn is_allowed(resource: &impl Resource) -> bool {
    resource.is_alive() && owner_holds(resource, Permissions::CAPTURE_SCREEN)
}

fn is_over_limit<'a, R: Resource + 'a>(new: &R, others: impl Iterator<Item = &'a R>) -> bool {
    others.filter(|other| same_client(*other, new)).count() >= MAX_PER_CLIENT
}

/// The time as the capture protocols send it.
fn timestamp() -> (u32, u32, u32) {
    let time = now();
    ((time.as_secs() >> 32) as u32, time.as_secs() as u32, time.subsec_nanos())
}
