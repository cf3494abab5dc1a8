//! Framebuffers: the names by which a card knows the buffers that it shows.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;

use anyhow::Result;
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::allocator::format::get_opaque;
use smithay::backend::allocator::gbm::GbmDevice;
use smithay::backend::allocator::{Buffer as _, Format, Fourcc, Modifier};
use smithay::backend::drm::gbm::{GbmFramebuffer, framebuffer_from_dmabuf};
use smithay::backend::drm::{DrmDeviceFd, Framebuffer as _};
use smithay::reexports::drm::Device as _;
use smithay::reexports::drm::buffer::{self, PlanarBuffer};
use smithay::reexports::drm::control::{Device, FbCmd2Flags, framebuffer};
use smithay::utils::DevPath;

/// Dropping one that is on a plane turns the plane off.
pub enum Framebuffer {
    Gbm(GbmFramebuffer),
    Plain { card: DrmDeviceFd, handle: framebuffer::Handle, format: Format },
}

/// A buffer as the kernel wants it described.
pub struct Layout {
    pub size: (u32, u32),
    pub code: Fourcc,
    /// None for rows one after another, which a driver that knows no modifiers assumes.
    pub modifier: Option<Modifier>,
    pub handles: [Option<buffer::Handle>; 4],
    pub pitches: [u32; 4],
    pub offsets: [u32; 4],
}

impl Framebuffer {
    pub fn add(card: &DrmDeviceFd, layout: &Layout) -> io::Result<Self> {
        let flags = if layout.modifier.is_some() { FbCmd2Flags::MODIFIERS } else { FbCmd2Flags::empty() };
        let format = Format { code: layout.code, modifier: layout.modifier.unwrap_or(Modifier::Invalid) };
        Ok(Self::Plain { card: card.clone(), handle: card.add_planar_framebuffer(layout, flags)?, format })
    }

    pub fn handle(&self) -> framebuffer::Handle {
        match self {
            Self::Gbm(framebuffer) => *framebuffer.as_ref(),
            Self::Plain { handle, .. } => *handle,
        }
    }

    pub fn format(&self) -> Format {
        match self {
            Self::Gbm(framebuffer) => framebuffer.format(),
            Self::Plain { format, .. } => *format,
        }
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        if let Self::Plain { card, handle, .. } = self {
            // It fails only when the card is gone, and its framebuffers with it.
            let _ = card.destroy_framebuffer(*handle);
        }
    }
}

/// Makes framebuffers of dmabufs.
pub struct Importer {
    pub card: DrmDeviceFd,
    gbm: Option<GbmDevice<DrmDeviceFd>>,
}

impl Importer {
    /// `gbm` is Mesa's, if that has this card's descriptor. It then shares our buffer handles and counts their users,
    /// so we may not close one. As it imports only what its GPU can, such as no NV12, we open the card again if we may.
    pub fn new(card: &DrmDeviceFd, gbm: Option<&GbmDevice<DrmDeviceFd>>) -> Self {
        let again = gbm.and_then(|_| File::options().read(true).write(true).open(card.dev_path()?).ok());
        match again.map(|file| DrmDeviceFd::new(OwnedFd::from(file).into())) {
            Some(card) => {
                // Whoever opens a card that has no master becomes it.
                let _ = card.release_master_lock();
                Self { card, gbm: None }
            }
            None => Self { card: card.clone(), gbm: gbm.cloned() },
        }
    }

    pub fn import(&self, dmabuf: &Dmabuf, ignores_alpha: bool) -> Result<Framebuffer> {
        if let Some(gbm) = &self.gbm {
            return Ok(Framebuffer::Gbm(framebuffer_from_dmabuf(&self.card, gbm, dmabuf, ignores_alpha, false)?));
        }
        let Format { code, modifier } = dmabuf.format();
        let mut layout = Layout {
            size: (dmabuf.width(), dmabuf.height()),
            code: get_opaque(code).filter(|_| ignores_alpha).unwrap_or(code),
            modifier: dmabuf.has_modifier().then_some(modifier),
            handles: [None; 4],
            pitches: [0; 4],
            offsets: [0; 4],
        };
        let parts = dmabuf.handles().zip(dmabuf.strides()).zip(dmabuf.offsets()).take(4);
        let opened = parts.enumerate().try_for_each(|(part, ((fd, pitch), offset))| {
            (layout.pitches[part], layout.offsets[part]) = (pitch, offset);
            self.card.prime_fd_to_buffer(fd).map(|handle| layout.handles[part] = Some(handle))
        });
        let framebuffer = opened.and_then(|()| Framebuffer::add(&self.card, &layout));
        for (part, handle) in layout.handles.iter().enumerate() {
            // Parts of one buffer share a handle. The framebuffer keeps the buffer alive without it.
            if let Some(handle) = handle.filter(|_| !layout.handles[..part].contains(handle)) {
                let _ = self.card.close_buffer(handle);
            }
        }
        Ok(framebuffer?)
    }
}

impl PlanarBuffer for Layout {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn format(&self) -> Fourcc {
        self.code
    }

    fn modifier(&self) -> Option<Modifier> {
        self.modifier
    }

    fn pitches(&self) -> [u32; 4] {
        self.pitches
    }

    fn handles(&self) -> [Option<buffer::Handle>; 4] {
        self.handles
    }

    fn offsets(&self) -> [u32; 4] {
        self.offsets
    }
}
