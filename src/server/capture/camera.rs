//! Takes one picture, into memory of ours or a client's buffer.

use anyhow::{Context, Result, ensure};
use smithay::backend::allocator::{Buffer, Fourcc};
use smithay::reexports::wayland_server::protocol::{wl_buffer::WlBuffer, wl_shm::Format};
use smithay::wayland::dmabuf::get_dmabuf;
use smithay::wayland::shm::{BufferData, with_buffer_contents, with_buffer_contents_mut};
use tiny_skia::Pixmap;

use crate::compose::{Composer, Destination, Painter, Panels, Shot, Subject};
use crate::wm::{DisplayId, Size};

/// The composer, with the back end's renderer and last frames at hand.
pub struct Camera<'a> {
    pub(super) composer: &'a mut Composer,
    panels: &'a mut dyn Panels,
}

/// The size of a buffer that can be captured into: wl_shm, in XRGB8888 or ARGB8888.
pub fn target_size(buffer: &WlBuffer) -> Option<Size> {
    let data = with_buffer_contents(buffer, |_, _, data| data).ok()?;
    matches!(data.format, Format::Xrgb8888 | Format::Argb8888).then_some(Size::new(data.width, data.height))
}

/// The format in which screens are captured into dmabufs.
pub(super) const DMABUF_FORMAT: Fourcc = Fourcc::Xrgb8888;

/// The dmabufs that the renderer can draw a capture into.
#[derive(Clone, PartialEq)]
pub(super) struct DmabufTargets {
    pub device: libc::dev_t,
    pub modifiers: Vec<u64>,
}

impl DmabufTargets {
    pub fn of(panels: &mut dyn Panels) -> Option<Self> {
        let device = panels.render_device()?.id;
        let formats = panels.gles()?.egl_context().dmabuf_render_formats().iter();
        let modifiers: Vec<_> = formats.filter(|it| it.code == DMABUF_FORMAT).map(|it| it.modifier.into()).collect();
        (!modifiers.is_empty()).then_some(Self { device, modifiers })
    }
}

/// As [`target_size`], for the captures that may also go into a dmabuf.
pub(super) fn screen_target_size(buffer: &WlBuffer) -> Option<Size> {
    let dmabuf = get_dmabuf(buffer).ok().filter(|dmabuf| dmabuf.format().code == DMABUF_FORMAT);
    dmabuf.map(|dmabuf| Size::new(dmabuf.size().w, dmabuf.size().h)).or_else(|| target_size(buffer))
}

/// Calls `edit` with the index and the address of each pixel of a buffer that [`target_size`] accepts.
pub(super) fn for_each_pixel(buffer: &WlBuffer, mut edit: impl FnMut(usize, *mut [u8; 4])) -> Result<()> {
    let visit = |pool: *mut u8, len: usize, BufferData { offset, width, height, stride, .. }| {
        let [offset, width, height, stride] = [offset, width, height, stride].map(|number| number as usize);
        ensure!(offset + stride * height <= len, "the buffer is outside its pool");
        for y in 0..height {
            (0..width).for_each(|x| edit(y * width + x, pool.wrapping_add(offset + y * stride + x * 4).cast()));
        }
        Ok(())
    };
    with_buffer_contents_mut(buffer, visit)?
}

impl<'a> Camera<'a> {
    pub fn new(composer: &'a mut Composer, panels: &'a mut dyn Panels) -> Self {
        Self { composer, panels }
    }

    /// A display as a person sees it, without the cursor.
    pub fn screenshot(&mut self, display: DisplayId) -> Result<Pixmap> {
        self.composer.config(display).context("no display is connected")?;
        self.capture_pixmap(Subject::Screen { display, with_cursor: false, upright: true })
    }

    pub(in crate::server) fn capture_pixmap(&mut self, subject: Subject<'_>) -> Result<Pixmap> {
        let shot = Shot { subject, region: None };
        let size = self.composer.size_of(&shot)?;
        let mut pixmap = Pixmap::new(size.width as u32, size.height as u32).context("the picture is too large")?;
        self.capture(&shot, Destination::Pixmap(&mut pixmap))?;
        Ok(pixmap)
    }

    /// Draws into a client's buffer, whose [`target_size`] must be the subject's.
    pub fn capture_into(&mut self, subject: Subject<'_>, buffer: &WlBuffer) -> Result<()> {
        self.shoot(&Shot { subject, region: None }, buffer)
    }

    pub(super) fn shoot(&mut self, shot: &Shot<'_>, buffer: &WlBuffer) -> Result<()> {
        ensure!(
            screen_target_size(buffer) == Some(self.composer.size_of(shot)?),
            "the buffer has the wrong size or format"
        );
        if let Ok(dmabuf) = get_dmabuf(buffer) {
            self.composer.settle();
            let painter = self.panels.gles().map_or(Painter::Software, Painter::Gles);
            return self.composer.capture(shot, painter, Destination::Dmabuf(dmabuf.clone()));
        }
        self.capture(shot, Destination::Shm(buffer))?;
        if with_buffer_contents(buffer, |_, _, data| data.format)? == Format::Argb8888 {
            // SAFETY: the pixel lies inside the pool, which is mapped for writing during the call.
            for_each_pixel(buffer, |_, pixel| unsafe { pixel.cast::<u8>().add(3).write(u8::MAX) })?;
        }
        Ok(())
    }

    fn capture(&mut self, shot: &Shot<'_>, destination: Destination<'_>) -> Result<()> {
        self.composer.settle();
        if let Some(pixels) = self.composer.is_on_panel(shot).and_then(|output| self.panels.framebuffer(output)) {
            return self.composer.capture(shot, Painter::Framebuffer(pixels), destination);
        }
        self.composer.capture(shot, self.panels.gles().map_or(Painter::Software, Painter::Gles), destination)
    }
}
