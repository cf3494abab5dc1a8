//! What a plane needs in order to show a client's buffer or the cursor.

use std::rc::Rc;

use smithay::backend::allocator::dmabuf::WeakDmabuf;
use smithay::backend::allocator::{Buffer as _, Fourcc, Modifier};
use smithay::backend::drm::DrmDeviceFd;
use smithay::backend::renderer::element::{Element, Id};
use smithay::backend::renderer::utils::CommitCounter;
use smithay::utils::Transform;

use crate::backend::drm::dumb::DumbBuffer;
use crate::backend::drm::framebuffer::{Framebuffer, Importer};
use crate::backend::drm::pipeline::Sheet;
use crate::compose::LayerElement;
use crate::control::PlaneContent;
use crate::wm::{Rect, Size};

/// Enough for several videos, as a decoder cycles through up to 20 buffers.
const MAX_IMPORTS: usize = 96;

struct Import {
    dmabuf: WeakDmabuf,
    ignores_alpha: bool,
    /// None if the card refused it.
    framebuffer: Option<Rc<Framebuffer>>,
}

/// All that a cursor's pixels depend on.
type Look = (Id, CommitCounter, Size, Transform);

pub struct Sheets {
    importer: Importer,
    imports: Vec<Import>,
    cursor_size: Size,
    cursor: Option<(Look, Option<Rc<Framebuffer>>)>,
}

impl Sheets {
    pub fn new(importer: Importer, cursor_size: Size) -> Self {
        Self { importer, imports: Vec::new(), cursor_size, cursor: None }
    }

    pub fn of_client(&mut self, element: &LayerElement) -> Option<Sheet> {
        let dmabuf = element.scanout()?.dmabuf;
        // With no modifier, only the GPU knows how the pixels lie.
        if element.alpha() < 1.0 || dmabuf.y_inverted() || dmabuf.format().modifier == Modifier::Invalid {
            return None;
        }
        let (weak, ignores_alpha) = (dmabuf.weak(), element.is_opaque());
        let known = self.imports.iter().find(|it| it.dmabuf == weak && it.ignores_alpha == ignores_alpha);
        let framebuffer = known.map(|import| import.framebuffer.clone()).unwrap_or_else(|| {
            let framebuffer = self.importer.import(&dmabuf, ignores_alpha);
            let framebuffer = framebuffer.inspect_err(|error| tracing::debug!("no plane for a buffer: {error}"));
            let framebuffer = framebuffer.ok().map(Rc::new);
            self.imports.insert(0, Import { dmabuf: weak, ignores_alpha, framebuffer: framebuffer.clone() });
            self.imports.truncate(MAX_IMPORTS);
            framebuffer
        })?;
        // The buffer's transform is to be undone, and KMS mirrors top to bottom before it turns.
        let transform = match element.transform() {
            Transform::_90 => Transform::_270,
            Transform::_270 => Transform::_90,
            Transform::Flipped => Transform::Flipped180,
            // smithay would name no rotation beside the mirroring, which the kernel refuses.
            Transform::Flipped180 => return None,
            Transform::Flipped90 => Transform::Flipped270,
            Transform::Flipped270 => Transform::Flipped90,
            same => same,
        };
        Some(Sheet { content: PlaneContent::Client, framebuffer, crop: element.src(), area: element.area(), transform })
    }

    /// A copy of it, if it fits the cursor plane.
    pub fn of_cursor(&mut self, element: &LayerElement) -> Option<Sheet> {
        let (area, Size { width, height }) = (element.area(), self.cursor_size);
        if area.width > width || area.height > height {
            return None;
        }
        let look = (element.id().clone(), element.current_commit(), area.size(), element.transform());
        let known = self.cursor.take().filter(|(known, _)| *known == look);
        let copy = known.unwrap_or_else(|| (look, copy_cursor(&self.importer.card, element, self.cursor_size)));
        let framebuffer = self.cursor.insert(copy).1.clone()?;
        Some(Sheet::whole(PlaneContent::Cursor, framebuffer, Rect::new(area.x, area.y, width, height)))
    }

    pub fn forget_the_gone(&mut self) {
        self.imports.retain(|import| !import.dmabuf.is_gone());
    }
}

fn copy_cursor(card: &DrmDeviceFd, element: &LayerElement, size: Size) -> Option<Rc<Framebuffer>> {
    let image = element.cursor_image(size)?;
    let mut buffer = DumbBuffer::new(card, size, Fourcc::Argb8888).ok()?;
    let (pixels, stride) = buffer.pixels().ok()?;
    for (from, to) in image.chunks_exact(size.width as usize * 4).zip(pixels.chunks_exact_mut(stride)) {
        to.get_mut(..from.len())?.copy_from_slice(from);
    }
    buffer.framebuffer().ok()
}
