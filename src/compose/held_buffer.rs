//! A client's buffer while anything of ours may read it.

use std::rc::Rc;

use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::wayland::drm_syncobj::DrmSyncPoint;

/// The client has it back once the last clone is dropped.
#[derive(Debug, Clone)]
pub struct HeldBuffer(Rc<Hold>);

#[derive(Debug)]
struct Hold {
    buffer: WlBuffer,
    release_point: Option<DrmSyncPoint>,
}

impl HeldBuffer {
    pub(super) fn new(buffer: WlBuffer, release_point: Option<DrmSyncPoint>) -> Self {
        Self(Rc::new(Hold { buffer, release_point }))
    }

    /// Holds another in its place. If that ends the hold on this one, it is given to the caller to release.
    pub(super) fn exchange(&mut self, buffer: WlBuffer) -> Option<WlBuffer> {
        match Rc::get_mut(&mut self.0) {
            Some(hold) if hold.release_point.is_none() => return Some(std::mem::replace(&mut hold.buffer, buffer)),
            _ => *self = Self::new(buffer, None),
        }
        None
    }
}

impl std::ops::Deref for HeldBuffer {
    type Target = WlBuffer;

    fn deref(&self) -> &WlBuffer {
        &self.0.buffer
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.buffer.release();
        if let Some(Err(error)) = self.release_point.as_ref().map(DrmSyncPoint::signal) {
            tracing::warn!("cannot signal a buffer's release: {error}");
        }
    }
}
