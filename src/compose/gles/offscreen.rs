//! A frame in the GPU's own memory, which can be read back. It needs nothing of GLES 3, as smithay's way does.

use anyhow::{Result, ensure};
use smithay::backend::allocator::Fourcc;
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::renderer::damage::OutputDamageTracker;
use smithay::backend::renderer::gles::{GlesRenderbuffer, GlesRenderer, ffi};
use smithay::backend::renderer::sync::SyncPoint;
use smithay::backend::renderer::{Bind, Color32F, Offscreen as _, Renderer};
use smithay::utils::Transform;

use super::element::LayerElement;
use crate::wm::{Rect, Size};

pub struct Offscreen {
    size: Size,
    buffer: GlesRenderbuffer,
    tracker: OutputDamageTracker,
    holds_frame: bool,
}

impl Offscreen {
    pub fn new(gles: &mut GlesRenderer, size: Size) -> Result<Self> {
        let extent = (size.width, size.height);
        let buffer = gles.create_buffer(Fourcc::Abgr8888, extent.into())?;
        Ok(Self { size, buffer, tracker: OutputDamageTracker::new(extent, 1.0, Transform::Normal), holds_frame: false })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Starts to draw what differs from the last time. The fence tells when that is done.
    pub fn draw(&mut self, gles: &mut GlesRenderer, elements: &[LayerElement]) -> Result<SyncPoint> {
        let age = usize::from(std::mem::take(&mut self.holds_frame));
        let mut target = gles.bind(&mut self.buffer)?;
        let drawn = self.tracker.render_output(gles, &mut target, age, elements, Color32F::BLACK)?;
        self.holds_frame = true;
        Ok(drawn.sync)
    }

    /// Tightly packed XBGR8888. It waits for whatever is still being drawn.
    pub fn read(&mut self, gles: &mut GlesRenderer, area: Rect) -> Result<Vec<u8>> {
        ensure!(Rect::from_size(self.size).covers(area), "cannot read outside the frame");
        let mut pixels = vec![0; area.width as usize * area.height as usize * 4];
        let mut target = gles.bind(&mut self.buffer)?;
        let mut pass = gles.render(&mut target, (self.size.width, self.size.height).into(), Transform::Normal)?;
        let Rect { x, y, width, height } = area;
        // SAFETY: the pass has bound our buffer, no pack buffer or row length is set, and `pixels` fits the area.
        let error = pass.with_context(|gl| unsafe {
            gl.GetError();
            gl.ReadPixels(x, y, width, height, ffi::RGBA, ffi::UNSIGNED_BYTE, pixels.as_mut_ptr().cast());
            gl.GetError()
        })?;
        ensure!(error == ffi::NO_ERROR, "cannot read from the GPU (error {error:#x})");
        Ok(pixels)
    }
}

/// Draws a whole frame into a client's buffer. No capture protocol has a fence, so it waits until that is done.
pub fn draw_into(gles: &mut GlesRenderer, dmabuf: &mut Dmabuf, size: Size, elements: &[LayerElement]) -> Result<()> {
    let mut tracker = OutputDamageTracker::new((size.width, size.height), 1.0, Transform::Normal);
    let mut target = gles.bind(dmabuf)?;
    Ok(tracker.render_output(gles, &mut target, 0, elements, Color32F::BLACK)?.sync.wait()?)
}
