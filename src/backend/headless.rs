//! Displays in memory, for tests, benchmarks and remote desktops. Every damaged frame is really composed.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use rustix::mm::{Advice, madvise};
use smithay::backend::egl::native::EGLSurfacelessDisplay;
use smithay::backend::egl::{EGLContext, EGLDisplay};
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::backend::renderer::sync::SyncPoint;
use smithay::output::{Mode, Output};

use super::options::check_size;
use super::{Driver, FENCE_POLL, Options, RendererKind};
use crate::compose::{Canvas, Composer, Frame, Offscreen, Outcome, Panels, now, plain_output};
use crate::wm::Size;

const DEFAULT_SIZE: Size = Size::new(1280, 800);
const MAX_OUTPUTS: usize = 16;
/// A frame composed in software.
#[derive(Default)]
pub(super) struct MemoryFrame {
    /// Longer than the frame, which starts on a huge page. The rest is never touched.
    memory: Vec<u8>,
    pub size: Size,
}

impl MemoryFrame {
    const HUGE_PAGE: usize = 2 << 20;

    fn range(&self) -> std::ops::Range<usize> {
        let start = self.memory.as_ptr().align_offset(Self::HUGE_PAGE);
        start..start + self.size.width as usize * self.size.height as usize * 4
    }

    /// Huge pages spare a frame two thousand page faults at first, and as many TLB misses ever after.
    fn allocate(&mut self) {
        self.memory = vec![0; self.range().len() + Self::HUGE_PAGE];
        let range = self.range();
        let whole_pages = range.len() / Self::HUGE_PAGE * Self::HUGE_PAGE;
        // SAFETY: the range lies inside the vector, and this advice leaves its contents as they are.
        let advised = unsafe { madvise(self.memory[range].as_mut_ptr().cast(), whole_pages, Advice::LinuxHugepage) };
        if let Err(error) = advised {
            tracing::debug!("no huge pages for a frame: {error}");
        }
    }

    pub fn pixels(&self) -> Option<&[u8]> {
        self.memory.get(self.range()).filter(|pixels| !pixels.is_empty())
    }

    pub fn paint(&mut self, frame: &mut Frame<'_>) {
        let size = frame.size();
        let is_new = std::mem::replace(&mut self.size, size) != size;
        if is_new {
            self.allocate();
        }
        let range = self.range();
        let mut canvas = Canvas { pixels: &mut self.memory[range], size, stride: size.width as usize * 4 };
        frame.paint(&mut canvas, !is_new);
    }
}

struct Panel {
    output: Output,
    memory: MemoryFrame,
    offscreen: Option<Offscreen>,
    /// Of the frame before.
    fence: SyncPoint,
}

impl Panel {
    fn render(&mut self, frame: &mut Frame<'_>, gles: &mut GlesRenderer) -> Result<()> {
        let offscreen = match &mut self.offscreen {
            Some(kept) if kept.size() == frame.size() => kept,
            slot => slot.insert(Offscreen::new(gles, frame.size())?),
        };
        let elements = frame.elements(gles);
        self.fence = offscreen.draw(gles, &elements)?;
        Ok(())
    }
}

pub struct Headless {
    panels: Vec<Panel>,
    gles: Option<GlesRenderer>,
    /// When to look again at a GPU that is behind.
    awaits_gpu: Option<Duration>,
}

impl Headless {
    /// `auto` is software, which starts at once and loads no driver.
    pub(super) fn new(options: &Options) -> Result<Self> {
        let gles = (options.renderer == RendererKind::Gles).then(surfaceless_gles).transpose().map_err(|error| {
            anyhow!(
                "cannot start OpenGL ES: {error}.\nInstall libegl1 and libgl1-mesa-dri, or use --renderer software."
            )
        })?;
        tracing::info!("drawing {}", if gles.is_some() { "with GLES" } else { "in software" });
        let mut headless = Self { panels: Vec::new(), gles, awaits_gpu: None };
        for &size in if options.outputs.is_empty() { &[DEFAULT_SIZE] } else { &options.outputs[..] } {
            headless.plug(size)?;
        }
        Ok(headless)
    }

    /// Adds an output with the first name that is free, as a monitor would get a connector's.
    pub fn plug(&mut self, size: Size) -> Result<Output> {
        let size = check_size(size).map_err(anyhow::Error::msg)?;
        let name = (1..=MAX_OUTPUTS)
            .map(|number| format!("HEADLESS-{number}"))
            .find(|name| self.panels.iter().all(|panel| panel.output.name() != *name))
            .with_context(|| format!("there can be at most {MAX_OUTPUTS} headless displays"))?;
        let output = plain_output(name, "Headless", size);
        self.panels.push(Panel {
            output: output.clone(),
            memory: MemoryFrame::default(),
            offscreen: None,
            fence: SyncPoint::signaled(),
        });
        Ok(output)
    }

    pub fn unplug(&mut self, name: &str) -> Option<Output> {
        let index = self.panels.iter().position(|panel| panel.output.name() == name)?;
        Some(self.panels.remove(index).output)
    }
}

/// smithay panics if the library is missing.
pub(super) fn require_egl() -> Result<()> {
    // SAFETY: the name is a C string, and smithay is about to load the same library.
    let library = unsafe { libc::dlopen(c"libEGL.so.1".as_ptr(), libc::RTLD_LAZY) };
    ensure!(!library.is_null(), "libEGL.so.1 is missing");
    Ok(())
}

fn surfaceless_gles() -> Result<GlesRenderer> {
    require_egl()?;
    // SAFETY: nothing else in the process creates or terminates this display.
    let display = unsafe { EGLDisplay::new(EGLSurfacelessDisplay) }?;
    // SAFETY: the context is new, and so current on no other thread.
    Ok(unsafe { GlesRenderer::new(EGLContext::new(&display)?) }?)
}

impl Driver for Headless {
    fn outputs(&self) -> Vec<Output> {
        self.panels.iter().map(|panel| panel.output.clone()).collect()
    }

    fn draw(&mut self, composer: &mut Composer) {
        self.awaits_gpu = None;
        for panel in &mut self.panels {
            // Nothing else stops frames from queueing up in the driver.
            if !panel.fence.is_reached() {
                self.awaits_gpu = Some(now() + FENCE_POLL);
                continue;
            }
            let Some(mut frame) = composer.begin_frame(&panel.output) else { continue };
            match &mut self.gles {
                None => panel.memory.paint(&mut frame),
                Some(gles) => {
                    if let Err(error) = panel.render(&mut frame, gles) {
                        tracing::warn!("cannot draw {}: {error}", panel.output.name());
                        frame.finish(Outcome::Failed);
                        continue;
                    }
                }
            }
            frame.finish(Outcome::Timed);
        }
    }

    fn deadline(&self) -> Option<Duration> {
        self.awaits_gpu
    }
}

impl Panels for Headless {
    fn gles(&mut self) -> Option<&mut GlesRenderer> {
        self.gles.as_mut()
    }

    fn set_mode(&mut self, _: &Output, mode: Mode) -> Result<()> {
        check_size(Size::new(mode.size.w, mode.size.h)).map_err(anyhow::Error::msg)?;
        ensure!((1_000..=1_000_000).contains(&mode.refresh), "the refresh rate must be from 1 to 1000 Hz");
        Ok(())
    }

    fn takes_any_mode(&self) -> bool {
        true
    }

    fn framebuffer(&self, output: &Output) -> Option<&[u8]> {
        self.panels.iter().find(|panel| panel.output == *output)?.memory.pixels()
    }
}
