//! A window's buffers: as few as will do, and for no longer than they are needed.

use super::damage::Damage;
use crate::client::buffer::Buffer;
use crate::client::error::Result;
use crate::client::link::Link;
use crate::wm::{Rect, Size};

#[derive(Default)]
pub(super) struct Swapchain {
    /// The buffer on the surface.
    front: Option<Buffer>,
    /// Earlier buffers, with where each differs from the front one.
    spares: Vec<(Buffer, Damage)>,
    is_opaque: bool,
}

impl Swapchain {
    /// The size of the buffer on the surface.
    pub fn size(&self) -> Option<Size> {
        self.front.as_ref().map(Buffer::size)
    }

    /// Makes a buffer the front one that is up to date outside `damage`, which may have to grow for that.
    pub fn next(&mut self, link: &Link, size: Size, is_opaque: bool, damage: &mut Damage) -> Result<&mut Buffer> {
        let whole = Rect::from_size(size);
        let can_continue = self.is_opaque == is_opaque
            && self.front.as_ref().is_some_and(|front| front.size() == size && front.is_mapped());
        if !can_continue {
            damage.add(whole);
            // Until the commit that follows, the compositor still shows the old front buffer.
            let next = Buffer::new(link, size, is_opaque)?;
            self.spares.clear();
            self.spares.extend(self.front.take().map(|mut old| {
                old.unmap();
                (old, Damage::default())
            }));
            self.is_opaque = is_opaque;
            return Ok(self.front.insert(next));
        }

        let next = match self.front.take_if(|front| !front.is_held()) {
            Some(released) => released,
            None => self.catch_up_spare(link, size, damage)?,
        };
        self.spares.extend(self.front.take().map(|old| (old, Damage::default())));
        for (_, stale) in &mut self.spares {
            damage.rects().iter().for_each(|&rect| stale.add(rect));
        }
        Ok(self.front.insert(next))
    }

    fn catch_up_spare(&mut self, link: &Link, size: Size, damage: &Damage) -> Result<Buffer> {
        let (mut buffer, stale) = match self.spares.iter().position(|(spare, _)| !spare.is_held()) {
            Some(index) => self.spares.swap_remove(index),
            None => {
                let mut all = Damage::default();
                all.add(Rect::from_size(size));
                (Buffer::new(link, size, self.is_opaque)?, all)
            }
        };
        if let Some(front) = &mut self.front {
            let (from, to) = (front.pixels(), buffer.pixels());
            for rect in stale.rects().iter().filter(|&&rect| !damage.rects().iter().any(|drawn| drawn.covers(rect))) {
                for y in rect.y..rect.bottom() {
                    let start = (y * size.width + rect.x) as usize * 4;
                    let row = start..start + rect.width as usize * 4;
                    to[row.clone()].copy_from_slice(&from[row]);
                }
            }
        }
        Ok(buffer)
    }

    /// Lets go of what the latest commit replaced for good.
    pub fn committed(&mut self) {
        self.spares.retain(|(spare, _)| spare.is_mapped());
    }

    pub fn spare_bytes(&self) -> usize {
        self.spares.iter().map(|(spare, _)| spare.size().width as usize * spare.size().height as usize * 4).sum()
    }

    /// Keeps only the front buffer. Without its pixels, the next frame has to be drawn whole.
    pub fn trim(&mut self, keep_pixels: bool) {
        self.spares.clear();
        if let Some(front) = self.front.as_mut().filter(|_| !keep_pixels) {
            front.unmap();
        }
    }
}
