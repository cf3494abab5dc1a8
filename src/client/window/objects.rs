//! The Wayland objects behind a window.

use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1::WpFractionalScaleV1;
use wayland_protocols::wp::viewporter::client::wp_viewport::WpViewport;

use crate::client::link::Link;
use crate::client::wire::{About, Ignored, Queued};
use crate::protocol::client::lamina_window_v1::LaminaWindowV1;

pub(super) struct Objects {
    pub window: LaminaWindowV1,
    pub surface: WlSurface,
    pub viewport: WpViewport,
    fractional_scale: Option<WpFractionalScaleV1>,
}

impl Objects {
    pub fn new(link: &Link) -> Self {
        let queue = &link.queue_handle;
        let surface = link.compositor.create_surface(queue, Ignored);
        let scales = link.fractional_scale.as_ref();
        Self {
            viewport: link.viewporter.get_viewport(&surface, queue, Ignored),
            fractional_scale: scales.map(|scales| scales.get_fractional_scale(&surface, queue, About(surface.clone()))),
            window: link.wm.get_window(&surface, queue, Queued),
            surface,
        }
    }

    pub fn destroy(&self) {
        self.window.destroy();
        self.fractional_scale.as_ref().inspect(|scale| scale.destroy());
        self.viewport.destroy();
        self.surface.destroy();
    }
}
