//! Tells when a commit has had its place in a frame.

use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::compositor::{Barrier, Cacheable, SurfaceData, with_states};

/// A newer one replaces an older, which nothing can be waiting for: that would have held the newer one back.
#[derive(Default)]
struct Committed(Option<Barrier>);

impl Cacheable for Committed {
    fn commit(&mut self, _: &DisplayHandle) -> Self {
        std::mem::take(self)
    }

    fn merge_into(self, into: &mut Self, _: &DisplayHandle) {
        into.0 = self.0.or(into.0.take());
    }
}

/// A barrier that falls when a frame callback of the surface's next commit would be answered.
pub fn signal_once_shown(surface: &WlSurface) -> Barrier {
    let barrier = Barrier::new(false);
    with_states(surface, |states| states.cached_state.get::<Committed>().pending().0 = Some(barrier.clone()));
    barrier
}

pub(super) fn take_barrier(states: &SurfaceData) -> Option<Barrier> {
    states.cached_state.has::<Committed>().then(|| states.cached_state.get::<Committed>().current().0.take())?
}
