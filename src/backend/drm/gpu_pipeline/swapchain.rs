//! The pair of buffers that the GPU draws into and a card shows, and whose memory they are in.

use std::rc::Rc;

use anyhow::{Context, Result, anyhow, ensure};
use smithay::backend::allocator::dmabuf::{AsDmabuf, Dmabuf};
use smithay::backend::allocator::format::{get_opaque, has_alpha};
use smithay::backend::allocator::gbm::{GbmAllocator, GbmBufferFlags};
use smithay::backend::allocator::{Allocator, Buffer, Format, Fourcc, Modifier};
use smithay::backend::drm::DrmSurface;
use smithay::backend::drm::gbm::framebuffer_from_bo;
use smithay::backend::renderer::Bind;
use tracing::debug;
use tracing::subscriber::NoSubscriber;

use crate::backend::drm::dumb::DumbBuffer;
use crate::backend::drm::framebuffer::{Framebuffer, Importer};
use crate::backend::drm::gpu::{Gpu, renders_by_itself};
use crate::backend::drm::pipeline::{Sheet, size_of};
use crate::backend::drm::quirks::Controller;
use crate::control::PlaneContent;
use crate::wm::{Rect, Size};

/// The best first. Alpha is of use only for a hole over another plane.
const WITH_ALPHA: [Fourcc; 2] = [Fourcc::Argb8888, Fourcc::Abgr8888];
const FORMATS: [Fourcc; 8] = [
    Fourcc::Xrgb8888,
    Fourcc::Xbgr8888,
    Fourcc::Argb8888,
    Fourcc::Abgr8888,
    Fourcc::Xrgb2101010,
    Fourcc::Xbgr2101010,
    Fourcc::Rgb565,
    Fourcc::Bgr565,
];
/// Small GPUs write whole tiles, and want rows to start at multiples of up to 256 bytes.
const TILE: Size = Size::new(64, 16);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Memory {
    /// Mesa drives this card. On a board, it takes the memory from the display controller by itself.
    Mesa { may_tile: bool },
    /// The card's dumb buffers. A display controller with no IOMMU can show no other.
    Card,
    /// Another card's GPU's, in plain rows.
    Gpu,
}

pub struct Target {
    pub dmabuf: Dmabuf,
    pub opaque: Sheet,
    /// The same with its alpha, if it has any.
    pub translucent: Option<Sheet>,
    /// How many frames ago it was drawn; 0 if it holds none.
    pub age: usize,
}

/// The one to draw into next comes first.
pub fn allocate(surface: &DrmSurface, gpu: &mut Gpu, importer: &Importer, is_cautious: bool) -> Result<[Target; 2]> {
    let memories: &[Memory] = match gpu.is_on(surface.device_fd()) {
        // Tiled and compressed layouts can need more bandwidth than a card has left.
        true if is_cautious => &[Memory::Mesa { may_tile: false }],
        true => &[Memory::Mesa { may_tile: true }, Memory::Mesa { may_tile: false }],
        false if renders_by_itself(surface.device_fd()) => &[Memory::Gpu, Memory::Card],
        false => &[Memory::Card, Memory::Gpu],
    };
    let has_overlays = !surface.is_legacy() && !surface.planes().overlay.is_empty();
    let codes = WITH_ALPHA.into_iter().filter(|_| has_overlays).chain(FORMATS);
    for (code, &memory) in codes.flat_map(|code| memories.iter().map(move |memory| (code, memory))) {
        let mut target = || Target::new(surface, gpu, importer, code, memory);
        match target().and_then(|first| Ok([first, target()?])) {
            Ok(targets) => return Ok(targets),
            Err(error) => debug!("no {code} frames in {memory:?} memory: {error:#}"),
        }
    }
    Err(anyhow!("the GPU and the card have no kind of buffer in common"))
}

impl Target {
    fn new(surface: &DrmSurface, gpu: &mut Gpu, importer: &Importer, code: Fourcc, memory: Memory) -> Result<Self> {
        let (card, size, formats) =
            (surface.device_fd(), size_of(surface.pending_mode()), &surface.plane_info().formats);
        let shown_as = [get_opaque(code).unwrap_or(code), code];
        let shown_as = shown_as.into_iter().find(|code| formats.iter().any(|format| format.code == *code));
        let shown_as = shown_as.context("the plane does not take it")?;
        let from_gpu = |flags, modifiers: &[Modifier]| {
            let mut allocator = GbmAllocator::new(gpu.gbm.clone(), GbmBufferFlags::RENDERING | flags);
            allocator.create_buffer(size.width as u32, size.height as u32, code, modifiers)
        };
        let (mut dmabuf, object) = match memory {
            Memory::Mesa { may_tile } => {
                let drawable = gpu.renderer.egl_context().dmabuf_render_formats().iter().filter(|it| it.code == code);
                let is_shared = |&modifier: &Modifier| formats.contains(&Format { code: shown_as, modifier });
                let modifiers = drawable.map(|format| format.modifier).filter(is_shared);
                let controller = Controller::of(card);
                let modifiers = modifiers.filter(|&modifier| controller.shows(modifier, size, size));
                let modifiers: Vec<_> = modifiers.filter(|it| may_tile != (*it == Modifier::Invalid)).collect();
                ensure!(!modifiers.is_empty(), "they share no layout");
                let object = from_gpu(GbmBufferFlags::SCANOUT, &modifiers)?;
                (object.export()?, Some(object))
            }
            Memory::Card => {
                let whole = |length: i32, tile: i32| (length + tile - 1) / tile * tile;
                let padded = Size::new(whole(size.width, TILE.width), whole(size.height, TILE.height));
                (DumbBuffer::new(card, padded, code)?.into_dmabuf(size)?, None)
            }
            Memory::Gpu => (from_gpu(GbmBufferFlags::LINEAR, &[Modifier::Linear])?.export()?, None),
        };
        ensure!(dmabuf.size() == (size.width, size.height).into(), "the buffer has another size");

        let sheet = |ignores_alpha| -> Result<Sheet> {
            let framebuffer = match &object {
                Some(object) => Framebuffer::Gbm(framebuffer_from_bo(card, object, ignores_alpha)?),
                None => importer.import(&dmabuf, ignores_alpha)?,
            };
            Ok(Sheet::whole(PlaneContent::Composed, Rc::new(framebuffer), Rect::from_size(size)))
        };
        let opaque = sheet(shown_as != code)?;
        let translucent = has_alpha(code).then(|| sheet(false).ok()).flatten();
        // A legacy driver has no way to test but to do it.
        if !surface.is_legacy() {
            surface.test_state([opaque.on(surface.plane())], true)?;
        }
        // smithay logs an error for each kind that does not work, and the next kind may well.
        let bound = tracing::subscriber::with_default(NoSubscriber::new(), || gpu.renderer.bind(&mut dmabuf).map(drop));
        bound.context("the GPU cannot draw into it")?;
        Ok(Self { dmabuf, opaque, translucent, age: 0 })
    }
}
