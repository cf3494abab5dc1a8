//! Frames drawn by the GPU into GBM buffers, with direct scan-out and the cursor plane.

use anyhow::Result;
use smithay::backend::allocator::gbm::{GbmAllocator, GbmBuffer, GbmBufferFlags, GbmDevice};
use smithay::backend::allocator::{Fourcc, Modifier};
use smithay::backend::drm::compositor::{DrmCompositor, FrameFlags, PrimaryPlaneElement};
use smithay::backend::drm::exporter::gbm::{self, GbmFramebufferExporter};
use smithay::backend::drm::exporter::{ExportBuffer, ExportFramebuffer};
use smithay::backend::drm::gbm::GbmFramebuffer;
use smithay::backend::drm::{DrmDevice, DrmDeviceFd, DrmSurface};
use smithay::backend::renderer::Color32F;
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::output::{Mode, OutputModeSource};
use smithay::utils::Transform;
use smithay::wayland::dmabuf::get_dmabuf;

use super::gpu::Gpu;
use crate::compose::{Frame, Outcome};

const FORMATS: [Fourcc; 4] = [Fourcc::Xrgb8888, Fourcc::Xbgr8888, Fourcc::Argb8888, Fourcc::Abgr8888];
/// Overlay planes are left alone: drivers pass a test commit for them and then miss frames.
const PLANES: FrameFlags = FrameFlags::ALLOW_PRIMARY_PLANE_SCANOUT_ANY.union(FrameFlags::ALLOW_CURSOR_PLANE_SCANOUT);

/// Offers every client dmabuf to the planes of the card that renders, and none to another card's.
struct Exporter {
    gbm: GbmFramebufferExporter<DrmDeviceFd>,
    is_on_gpu: bool,
}

impl ExportFramebuffer<GbmBuffer> for Exporter {
    type Framebuffer = GbmFramebuffer;
    type Error = gbm::Error;

    fn add_framebuffer(
        &self,
        card: &DrmDeviceFd,
        buffer: ExportBuffer<'_, GbmBuffer>,
        use_opaque: bool,
    ) -> Result<Option<GbmFramebuffer>, gbm::Error> {
        self.gbm.add_framebuffer(card, buffer, use_opaque)
    }

    fn can_add_framebuffer(&self, buffer: &ExportBuffer<'_, GbmBuffer>) -> bool {
        match buffer {
            ExportBuffer::Wayland(buffer) => self.is_on_gpu && get_dmabuf(buffer).is_ok(),
            ExportBuffer::Allocator(_) => true,
        }
    }
}

pub struct GbmPipeline(DrmCompositor<GbmAllocator<DrmDeviceFd>, Exporter, (), DrmDeviceFd>);

impl GbmPipeline {
    /// `is_cautious` gives up tiled and compressed layouts, which can need more bandwidth than a card has left.
    pub fn new(device: &DrmDevice, surface: DrmSurface, gpu: &Gpu, is_cautious: bool) -> Result<Self> {
        let is_on_gpu = *device.device_fd() == gpu.card;
        let (gbm, flags) = match is_on_gpu {
            true => (gpu.gbm.clone(), GbmBufferFlags::RENDERING | GbmBufferFlags::SCANOUT),
            false => (GbmDevice::new(device.device_fd().clone())?, GbmBufferFlags::RENDERING | GbmBufferFlags::LINEAR),
        };
        let formats = gpu.renderer.egl_context().dmabuf_render_formats().iter().copied().filter(|format| {
            match (is_on_gpu, is_cautious) {
                (true, false) => true,
                (true, true) => format.modifier == Modifier::Invalid,
                // The one layout that any two devices agree on.
                (false, _) => format.modifier == Modifier::Linear,
            }
        });
        // The layers come already scaled and rotated.
        let size = Mode::from(surface.pending_mode()).size;
        let mode = OutputModeSource::Static { size, scale: 1.0.into(), transform: Transform::Normal };
        let allocator = GbmAllocator::new(gpu.gbm.clone(), flags);
        let exporter = Exporter { gbm: GbmFramebufferExporter::new(gbm.clone(), None), is_on_gpu };
        let cursor = device.cursor_size();
        Ok(Self(DrmCompositor::new(mode, surface, None, allocator, exporter, FORMATS, formats, cursor, Some(gbm))?))
    }

    pub fn surface(&self) -> &DrmSurface {
        self.0.surface()
    }

    pub fn submit(&mut self, frame: &mut Frame<'_>, renderer: &mut GlesRenderer) -> Result<Outcome> {
        let elements = frame.elements(renderer);
        let result = self.0.render_frame(renderer, &elements, Color32F::BLACK, PLANES);
        let result = result.map_err(|error| anyhow::anyhow!("{error}"))?;
        if result.needs_sync()
            && let PrimaryPlaneElement::Swapchain(primary) = &result.primary_element
        {
            primary.sync.wait()?;
        }
        frame.scanned_out(&result.states);
        if result.is_empty {
            return Ok(Outcome::Timed);
        }
        self.0.queue_frame(())?;
        Ok(Outcome::Flipping)
    }

    pub fn flipped(&mut self) {
        // It can fail only in submitting a second queued frame, and we never queue two.
        let _ = self.0.frame_submitted();
    }
}
