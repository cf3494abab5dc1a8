//! Frames in a pair of dumb buffers: drawn in software, or copied from a GPU that this card cannot share with.

use anyhow::{Context, Result, anyhow};
use smithay::backend::allocator::Fourcc;
use smithay::backend::drm::{DrmSurface, PlaneDamageClips};
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::backend::renderer::sync::SyncPoint;

use super::dumb::{DumbBuffer, bytes_per_pixel, formats_for};
use super::pipeline::{Pipeline, Sheet, commit, size_of};
use crate::compose::raster::from_xrgb;
use crate::compose::{Canvas, Damage, Frame, Offscreen, to_rectangle};
use crate::control::{PlaneContent, PlaneReport};
use crate::wm::{Rect, Size};

struct Page {
    buffer: DumbBuffer,
    sheet: Sheet,
}

/// Where a frame is drawn.
enum Source {
    /// In the page itself.
    Direct,
    /// In XRGB8888 memory, for a panel that takes another format.
    Shadow(Vec<u32>),
    /// By the GPU, which alone can read every client's buffers.
    Gpu(Box<Offscreen>, SyncPoint),
}

pub struct DumbPipeline {
    /// Before the pages, so that it lets go of them first.
    surface: DrmSurface,
    /// The next to draw into comes first.
    pages: [Page; 2],
    size: Size,
    format: Fourcc,
    source: Source,
    /// What each page lacks of the latest frame.
    stale: [Damage; 2],
    is_new: bool,
}

impl DumbPipeline {
    pub fn new(surface: DrmSurface, gles: Option<&mut GlesRenderer>) -> Result<Self> {
        let size = size_of(surface.pending_mode());
        let page = |format| -> Result<Page> {
            let buffer = DumbBuffer::new(surface.device_fd(), size, format).context("cannot allocate a dumb buffer")?;
            let sheet = Sheet::whole(PlaneContent::Composed, buffer.framebuffer()?, Rect::from_size(size));
            // A legacy driver has no way to test but to do it.
            if !surface.is_legacy() {
                surface.test_state([sheet.on(surface.plane())], true)?;
            }
            Ok(Page { buffer, sheet })
        };
        let mut found = Err(anyhow!("the panel takes no pixel format that Lamina can draw"));
        for format in formats_for(surface.plane_info()) {
            found = found.or_else(|_| Ok((format, [page(format)?, page(format)?])));
        }
        let (format, pages) = found?;
        let source = match gles {
            Some(gles) => Source::Gpu(Box::new(Offscreen::new(gles, size)?), SyncPoint::signaled()),
            None if format == Fourcc::Xrgb8888 => Source::Direct,
            None => Source::Shadow(vec![0; size.width as usize * size.height as usize]),
        };
        let mut stale = Damage::default();
        stale.add(Rect::from_size(size));
        Ok(Self { surface, pages, size, format, source, stale: [stale; 2], is_new: true })
    }

    /// Brings the next page up to date from wherever the frame was drawn.
    fn fill_page(&mut self, gles: Option<&mut GlesRenderer>) -> Result<()> {
        let (pixels, stride) = self.pages[0].buffer.pixels()?;
        let (format, bytes) = (self.format, bytes_per_pixel(self.format));
        let mut write = |x: i32, y: i32, row: &[u8]| {
            from_xrgb(&mut pixels[y as usize * stride + x as usize * bytes..], format, row);
        };
        let stale = self.stale[0].rects();
        match &mut self.source {
            Source::Direct => {}
            Source::Shadow(shadow) => {
                for (rect, y) in stale.iter().flat_map(|rect| (rect.y..rect.bottom()).map(move |y| (rect, y))) {
                    let row = &shadow[y as usize * self.size.width as usize..][rect.x as usize..rect.right() as usize];
                    write(rect.x, y, bytemuck::cast_slice(row));
                }
            }
            Source::Gpu(offscreen, _) => {
                let area = stale.iter().copied().fold(Rect::default(), Rect::union);
                let mut copy = offscreen.read(gles.context("the GPU has gone")?, area)?;
                copy.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel.swap(0, 2));
                (area.y..)
                    .zip(copy.chunks_exact(area.width.max(1) as usize * 4))
                    .for_each(|(y, row)| write(area.x, y, row));
            }
        }
        Ok(())
    }
}

impl Pipeline for DumbPipeline {
    fn surface(&self) -> &DrmSurface {
        &self.surface
    }

    fn prepare(&mut self, frame: &mut Frame<'_>, gles: Option<&mut GlesRenderer>) -> Result<bool> {
        self.stale.iter_mut().for_each(|stale| stale.extend(frame.damage()));
        let (size, stale) = (self.size, self.stale[0].rects());
        match &mut self.source {
            Source::Direct => {
                let (pixels, stride) = self.pages[0].buffer.pixels()?;
                frame.paint_over(&mut Canvas { pixels, size, stride }, stale);
            }
            Source::Shadow(shadow) => {
                let pixels = bytemuck::cast_slice_mut(shadow);
                frame.paint_over(&mut Canvas { pixels, size, stride: size.width as usize * 4 }, stale);
            }
            Source::Gpu(offscreen, fence) => {
                let gles = gles.context("the GPU has gone")?;
                let elements = frame.elements(gles);
                *fence = offscreen.draw(gles, &elements)?;
            }
        }
        Ok(true)
    }

    fn is_ready(&self) -> bool {
        !matches!(&self.source, Source::Gpu(_, fence) if !fence.is_reached())
    }

    fn flip(&mut self, gles: Option<&mut GlesRenderer>, wants_event: bool) -> Result<()> {
        self.fill_page(gles)?;
        // Drivers that upload each buffer separately need what changed since this one was last shown.
        let (sheet, damage) = (&self.pages[0].sheet, self.stale[0].rects().iter().copied().map(to_rectangle));
        let clips =
            PlaneDamageClips::from_damage(self.surface.device_fd(), sheet.crop, to_rectangle(sheet.area), damage);
        let clips = clips.ok().flatten();
        let mut plane = sheet.on(self.surface.plane());
        plane.config.iter_mut().for_each(|config| config.damage_clips = clips.as_ref().map(PlaneDamageClips::blob));
        commit(&self.surface, vec![plane], self.is_new, wants_event)?;
        self.is_new = false;
        self.pages.swap(0, 1);
        self.stale = [self.stale[1], Damage::default()];
        Ok(())
    }

    fn planes(&self, display: &str) -> Vec<PlaneReport> {
        vec![self.pages[1].sheet.report(display, self.surface.plane_info())]
    }
}
