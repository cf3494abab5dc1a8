//! wl_shm: smithay's, behind limits on pools and buffers.

use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use smithay::reexports::wayland_server::protocol::wl_shm::{self, WlShm};
use smithay::reexports::wayland_server::protocol::wl_shm_pool::{self, WlShmPool};
use smithay::reexports::wayland_server::{
    Client, Dispatch, DisplayHandle, Resource, delegate_dispatch, delegate_global_dispatch,
};
use smithay::wayland::buffer::BufferHandler;
use smithay::wayland::shm::{ShmBufferUserData, ShmHandler, ShmPoolUserData, ShmState};

use super::Server;
use super::object::{Init, over_limit};

/// The largest texture that common GPUs take.
pub(super) const MAX_BUFFER_SIDE: i32 = 16_384;

pub(super) struct Shm {
    smithay: ShmState,
}

impl Shm {
    pub fn new(display: &DisplayHandle, formats: Vec<wl_shm::Format>) -> Self {
        Self { smithay: ShmState::new::<Server>(display, formats) }
    }
}

impl ShmHandler for Server {
    fn shm_state(&self) -> &ShmState {
        &self.shm.smithay
    }
}

impl BufferHandler for Server {
    fn buffer_destroyed(&mut self, _: &WlBuffer) {
        self.composer.buffer_destroyed();
    }
}

impl Dispatch<WlShmPool, ShmPoolUserData> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        pool: &WlShmPool,
        request: wl_shm_pool::Request,
        data: &ShmPoolUserData,
        display: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        match request {
            // smithay would panic.
            wl_shm_pool::Request::Resize { size: ..=0 } => {
                pool.post_error(wl_shm::Error::InvalidFd, "a pool cannot shrink")
            }
            wl_shm_pool::Request::CreateBuffer { width, height, .. } if width.max(height) > MAX_BUFFER_SIDE => {
                over_limit(pool, format_args!("{MAX_BUFFER_SIDE} pixels along a buffer's side"));
            }
            _ => <ShmState as Dispatch<_, _, Self>>::request(server, client, pool, request, data, display, init),
        }
    }
}

delegate_global_dispatch!(Server: [WlShm: ()] => ShmState);
delegate_dispatch!(Server: [WlShm: ()] => ShmState);
delegate_dispatch!(Server: [WlBuffer: ShmBufferUserData] => ShmState);
