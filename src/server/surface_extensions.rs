//! The protocols whose state only the composer reads.

use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::alpha_modifier::AlphaModifierState;
use smithay::wayland::compositor::with_states;
use smithay::wayland::fractional_scale::{FractionalScaleHandler, FractionalScaleManagerState, with_fractional_scale};
use smithay::wayland::presentation::PresentationState;
use smithay::wayland::single_pixel_buffer::SinglePixelBufferState;
use smithay::wayland::viewporter::ViewporterState;

use super::Server;

pub(super) fn create_globals(display: &DisplayHandle) {
    AlphaModifierState::new::<Server>(display);
    FractionalScaleManagerState::new::<Server>(display);
    PresentationState::new::<Server>(display, libc::CLOCK_MONOTONIC as u32);
    SinglePixelBufferState::new::<Server>(display);
    ViewporterState::new::<Server>(display);
}

impl FractionalScaleHandler for Server {
    /// A good guess now saves the client from drawing its first frame twice.
    fn new_fractional_scale(&mut self, surface: WlSurface) {
        if with_states(&surface, |states| with_fractional_scale(states, |scale| scale.preferred_scale())).is_none() {
            self.composer.prefer_display(&surface, self.wm.focused_display().id);
        }
    }
}

smithay::delegate_alpha_modifier!(Server);
smithay::delegate_fractional_scale!(Server);
smithay::delegate_presentation!(Server);
smithay::delegate_single_pixel_buffer!(Server);
smithay::delegate_viewporter!(Server);
