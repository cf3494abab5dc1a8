//! Frames in a pair of dumb buffers: drawn in software, or copied from a GPU that this card cannot share with.

use anyhow::{Context, Result};
use smithay::backend::allocator::Fourcc;
use smithay::backend::drm::{DrmSurface, PlaneConfig, PlaneDamageClips, PlaneState};
use smithay::backend::renderer::damage::OutputDamageTracker;
use smithay::backend::renderer::gles::{GlesRenderer, GlesTexture};
use smithay::backend::renderer::{Bind, Color32F, ExportMem, Offscreen};
use smithay::utils::{Rectangle, Transform};

use super::dumb::DumbBuffer;
use crate::compose::{Canvas, Damage, Frame, Outcome};
use crate::wm::{Rect, Size};

pub struct DumbPipeline {
    /// Before the buffers, so that it lets go of them first.
    surface: DrmSurface,
    /// The next to draw into comes first.
    buffers: [DumbBuffer; 2],
    /// How many of them hold a frame.
    filled: usize,
    last_damage: Damage,
    readback: Option<Readback>,
}

impl DumbPipeline {
    pub fn new(surface: DrmSurface) -> Result<Self> {
        let (width, height) = surface.pending_mode().size();
        let size = Size::new(width.into(), height.into());
        let allocate = || DumbBuffer::new(surface.device_fd(), size).context("cannot allocate a dumb buffer");
        Ok(Self {
            buffers: [allocate()?, allocate()?],
            surface,
            filled: 0,
            last_damage: Damage::default(),
            readback: None,
        })
    }

    pub fn surface(&self) -> &DrmSurface {
        &self.surface
    }

    pub fn submit(&mut self, frame: &mut Frame<'_>, gles: Option<&mut GlesRenderer>) -> Result<Outcome> {
        // Until this frame is known to be on its way, neither buffer is worth keeping.
        let filled = std::mem::take(&mut self.filled);
        let age = if filled == self.buffers.len() { filled } else { 0 };
        let mut canvas = self.buffers[0].canvas();
        let size = canvas.size;
        match (gles, &mut self.readback) {
            (None, _) => frame.paint(&mut canvas, age),
            (Some(gles), Some(readback)) => readback.paint(frame, gles, &mut canvas, age)?,
            (Some(gles), slot) => slot.insert(Readback::new(gles, size)?).paint(frame, gles, &mut canvas, age)?,
        }

        // Drivers that upload each buffer separately need what changed since this one was last shown.
        let mut damage = std::mem::take(&mut self.last_damage);
        damage.extend(frame.damage());
        self.last_damage.extend(frame.damage());
        if age == 0 {
            damage.add(Rect::from_size(size));
        }
        self.flip(size, damage.rects())?;
        self.buffers.swap(0, 1);
        self.filled = (filled + 1).min(self.buffers.len());
        Ok(Outcome::Flipping)
    }

    fn flip(&self, size: Size, damage: &[Rect]) -> Result<()> {
        let all = Rect::from_size(size);
        let (src, dst) = (to_rectangle(all).to_f64(), to_rectangle(all));
        let damage = damage.iter().copied().map(to_rectangle);
        let clips = PlaneDamageClips::from_damage(self.surface.device_fd(), src, dst, damage).ok().flatten();
        let config = PlaneConfig {
            src,
            dst,
            transform: Transform::Normal,
            alpha: 1.0,
            damage_clips: clips.as_ref().map(PlaneDamageClips::blob),
            fb: self.buffers[0].framebuffer,
            fence: None,
        };
        let planes = [PlaneState { handle: self.surface.plane(), config: Some(config) }];
        if self.surface.commit_pending() {
            self.surface.commit(planes, true)?;
        } else {
            self.surface.page_flip(planes, true)?;
        }
        Ok(())
    }
}

fn to_rectangle<Space>(rect: Rect) -> Rectangle<i32, Space> {
    Rectangle::new((rect.x, rect.y).into(), (rect.width, rect.height).into())
}

/// Draws with the GPU, which alone can read every client's buffers, and copies what changed.
struct Readback {
    texture: GlesTexture,
    tracker: OutputDamageTracker,
}

impl Readback {
    fn new(gles: &mut GlesRenderer, size: Size) -> Result<Self> {
        let extent = (size.width, size.height);
        let texture = gles.create_buffer(Fourcc::Abgr8888, extent.into())?;
        Ok(Self { texture, tracker: OutputDamageTracker::new(extent, 1.0, Transform::Normal) })
    }

    fn paint(
        &mut self,
        frame: &mut Frame<'_>,
        gles: &mut GlesRenderer,
        canvas: &mut Canvas<'_>,
        age: usize,
    ) -> Result<()> {
        let elements = frame.elements(gles);
        let mut framebuffer = gles.bind(&mut self.texture)?;
        let rendered = self.tracker.render_output(gles, &mut framebuffer, age, &elements, Color32F::BLACK)?;
        let Some(changed) = rendered.damage.into_iter().flatten().copied().reduce(Rectangle::merge) else {
            // The tracker does not count such a frame, so its ages would no longer be the buffers'.
            drop(framebuffer);
            return self.paint(frame, gles, canvas, 0);
        };
        let area = Rect::new(changed.loc.x, changed.loc.y, changed.size.w, changed.size.h);
        let area = area.intersection(Rect::from_size(canvas.size));
        let mapping = gles.copy_framebuffer(&framebuffer, to_rectangle(area), Fourcc::Abgr8888)?;
        let rows = gles.map_texture(&mapping)?.chunks_exact(area.width.max(1) as usize * 4);
        for (from, to) in rows.zip(canvas.pixels.chunks_exact_mut(canvas.stride).skip(area.y as usize)) {
            let to = &mut to.as_chunks_mut::<4>().0[area.x as usize..];
            for (&[red, green, blue, _], to) in from.as_chunks::<4>().0.iter().zip(to) {
                *to = [blue, green, red, u8::MAX];
            }
        }
        Ok(())
    }
}
