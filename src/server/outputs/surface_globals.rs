//! The protocols whose state only the composer reads.

use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::alpha_modifier::AlphaModifierState;
use smithay::wayland::compositor::with_states;
use smithay::wayland::fractional_scale::{FractionalScaleHandler, FractionalScaleManagerState, with_fractional_scale};
use smithay::wayland::presentation::PresentationState;
use smithay::wayland::single_pixel_buffer::SinglePixelBufferState;
use smithay::wayland::viewporter::ViewporterState;

use crate::server::State;

pub(super) fn create(display: &DisplayHandle) {
    AlphaModifierState::new::<State>(display);
    FractionalScaleManagerState::new::<State>(display);
    PresentationState::new::<State>(display, libc::CLOCK_MONOTONIC as u32);
    SinglePixelBufferState::new::<State>(display);
    ViewporterState::new::<State>(display);
}

impl FractionalScaleHandler for State {
    /// A good guess now saves the client from drawing its first frame twice.
    fn new_fractional_scale(&mut self, surface: WlSurface) {
        if with_states(&surface, |states| with_fractional_scale(states, |scale| scale.preferred_scale())).is_none() {
            self.composer.prefer_display(&surface, self.wm.focused_display().id);
        }
    }
}

smithay::delegate_alpha_modifier!(State);
smithay::delegate_fractional_scale!(State);
smithay::delegate_presentation!(State);
smithay::delegate_single_pixel_buffer!(State);
smithay::delegate_viewporter!(State);
