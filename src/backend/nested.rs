//! One display in a window on another desktop, through winit.

use std::cell::Cell;

use anyhow::{Context, Result, anyhow, bail};
use calloop::LoopHandle;
use smithay::backend::allocator::Fourcc;
use smithay::backend::egl::EGLDevice;
use smithay::backend::renderer::damage::OutputDamageTracker;
use smithay::backend::renderer::gles::{GlesRenderer, GlesTexture};
use smithay::backend::renderer::{Color32F, Frame as _, ImportMem, Renderer, Texture};
use smithay::backend::winit::{self, WinitEvent, WinitGraphicsBackend};
use smithay::output::{Mode, Output};
use smithay::reexports::winit::dpi::{LogicalSize, PhysicalSize};
use smithay::reexports::winit::platform::wayland::WindowAttributesExtWayland;
use smithay::reexports::winit::window::Window;
use smithay::utils::{Physical, Rectangle, Size, Transform};

use super::headless::{MemoryFrame, require_egl};
use super::{Driver, Host, Options, RendererKind};
use crate::compose::{Composer, Frame, NativeScale, Outcome, PLAIN_REFRESH, Panels, Power, plain_output};
use crate::wm;

enum Painter {
    Gles(Option<(wm::Size, Box<OutputDamageTracker>)>),
    /// winit has no way to show memory, so the finished frame goes through a texture.
    Software(MemoryFrame, Option<GlesTexture>),
}

pub(super) struct Nested {
    painter: Painter,
    window: WinitGraphicsBackend<GlesRenderer>,
    output: Output,
    /// The desktop has lost what the window showed.
    is_exposed: bool,
    is_on: bool,
    /// A Wayland desktop takes no frames from a hidden window, and a swap would block until it does.
    awaits_desktop: bool,
}

impl Nested {
    pub fn new<H: Host>(options: &Options, event_loop: &LoopHandle<'static, H>) -> Result<Self> {
        let attributes = Window::default_attributes().with_title("Lamina").with_name("lamina", "lamina");
        let attributes = match options.outputs[..] {
            [] => attributes.with_inner_size(LogicalSize::new(1280, 800)),
            [size] => attributes.with_inner_size(PhysicalSize::new(size.width, size.height)),
            _ => bail!("the winit back end has one window.\nGive --output once, or use --backend headless."),
        };
        const INSTALL: &str = "Install libegl1 and libgl1-mesa-dri, or use --backend headless.";
        require_egl().map_err(|error| anyhow!("cannot open a window: {error}.\n{INSTALL}"))?;
        let (mut window, events) =
            winit::init_from_attributes::<GlesRenderer>(attributes).map_err(|error| match error {
                winit::Error::EventLoopCreation(_) | winit::Error::WindowCreation(_) => anyhow!(
                    "cannot open a window on the desktop that WAYLAND_DISPLAY or DISPLAY names.\n\
                 Correct the variable, or use --backend drm or --backend headless."
                ),
                error => anyhow!("cannot start OpenGL ES in the window: {error}.\n{INSTALL}"),
            })?;
        window.window().set_cursor_visible(false);

        let is_software = match options.renderer {
            RendererKind::Gles => false,
            RendererKind::Software => true,
            RendererKind::Auto => EGLDevice::device_for_display(window.renderer().egl_context().display())
                .is_ok_and(|device| device.is_software()),
        };
        tracing::info!("drawing {}", if is_software { "in software" } else { "with GLES" });
        let painter = if is_software { Painter::Software(MemoryFrame::default(), None) } else { Painter::Gles(None) };
        let size = window.window_size();
        let output = plain_output("WINIT-1".into(), "Window", wm::Size::new(size.w.max(1), size.h.max(1)));
        output.user_data().insert_if_missing(|| NativeScale(Cell::new(window.scale_factor())));

        let shown = output.clone();
        event_loop
            .insert_source(events, move |event, (), host| handle(event, &shown, host))
            .map_err(|error| error.error)?;
        Ok(Self { painter, window, output, is_exposed: false, is_on: true, awaits_desktop: false })
    }

    fn render(&mut self, frame: &mut Frame<'_>) -> Result<()> {
        let size = frame.size();
        let extent = Size::<i32, Physical>::from((size.width, size.height));
        match &mut self.painter {
            Painter::Gles(kept) => {
                let is_kept = kept.as_ref().is_some_and(|(old, _)| *old == size) && !self.is_exposed;
                let (age, (_, tracker)) = match kept {
                    Some(kept) if is_kept => (self.window.buffer_age().unwrap_or(0), kept),
                    _ => {
                        (0, kept.insert((size, Box::new(OutputDamageTracker::new(extent, 1.0, Transform::Flipped180)))))
                    }
                };
                let elements = frame.elements(self.window.renderer());
                let (gles, mut framebuffer) = self.window.bind()?;
                let damage = tracker.render_output(gles, &mut framebuffer, age, &elements, Color32F::BLACK)?.damage;
                drop(framebuffer);
                let Some(damage) = damage else { return Ok(()) };
                self.window.submit(Some(damage))?;
            }
            Painter::Software(memory, texture) => {
                memory.paint(frame);
                let (gles, pixels) = (self.window.renderer(), memory.pixels().context("the window has no size")?);
                let buffer_size = (size.width, size.height).into();
                let texture = match texture {
                    Some(texture) if texture.size() == buffer_size => {
                        for rect in frame.damage() {
                            let region = Rectangle::new((rect.x, rect.y).into(), (rect.width, rect.height).into());
                            gles.update_memory(texture, pixels, region)?;
                        }
                        texture
                    }
                    _ => texture.insert(gles.import_memory(pixels, Fourcc::Xrgb8888, buffer_size, false)?),
                };
                let all = [Rectangle::from_size(extent)];
                let (gles, mut framebuffer) = self.window.bind()?;
                let mut pass = gles.render(&mut framebuffer, extent, Transform::Flipped180)?;
                pass.render_texture_at(texture, (0, 0).into(), 1, 1.0, Transform::Normal, &all, &all, 1.0)?;
                drop(pass.finish()?);
                drop(framebuffer);
                self.window.submit(None)?;
            }
        }
        self.await_desktop();
        Ok(())
    }

    /// winit answers with a redraw event once the desktop wants the next frame.
    fn await_desktop(&mut self) {
        (self.is_exposed, self.awaits_desktop) = (false, true);
        self.window.window().request_redraw();
    }

    fn blank(&mut self) -> Result<()> {
        let size = self.window.window_size();
        let (gles, mut framebuffer) = self.window.bind()?;
        let mut pass = gles.render(&mut framebuffer, size, Transform::Normal)?;
        pass.clear(Color32F::BLACK, &[Rectangle::from_size(size)])?;
        drop(pass.finish()?);
        drop(framebuffer);
        self.window.submit(None)?;
        self.await_desktop();
        Ok(())
    }
}

fn handle<H: Host>(event: WinitEvent, output: &Output, host: &mut H) {
    match event {
        WinitEvent::Resized { size, scale_factor } => {
            let mode = Mode { size: (size.w.max(1), size.h.max(1)).into(), refresh: PLAIN_REFRESH };
            output.modes().into_iter().for_each(|old| output.delete_mode(old));
            output.set_preferred(mode);
            output.change_current_state(Some(mode), None, None, None);
            if let Some(native) = output.user_data().get::<NativeScale>() {
                native.0.set(scale_factor);
            }
            host.output_changed(output);
        }
        WinitEvent::Redraw => {
            if let Some(nested) = host.graphics().0.driver::<Nested>() {
                nested.is_exposed |= !std::mem::take(&mut nested.awaits_desktop);
            }
        }
        WinitEvent::Input(event) => host.input_on(output, event),
        WinitEvent::Focus(true) => {}
        WinitEvent::Focus(false) => host.focus_lost(),
        WinitEvent::CloseRequested => host.quit(),
    }
}

impl Driver for Nested {
    fn sleeps_in_calloop(&self) -> bool {
        true
    }

    fn outputs(&self) -> Vec<Output> {
        vec![self.output.clone()]
    }

    fn draw(&mut self, composer: &mut Composer) {
        if self.awaits_desktop {
            return;
        }
        if self.is_exposed && self.is_on {
            composer.repaint(&self.output);
        } else if self.is_exposed
            && let Err(error) = self.blank()
        {
            self.is_exposed = false;
            tracing::warn!("cannot blank the window: {error}");
        }
        let Some(mut frame) = composer.begin_frame(&self.output) else { return };
        let drawn = self.render(&mut frame).inspect_err(|error| tracing::warn!("cannot draw the window: {error}"));
        frame.finish(if drawn.is_ok() { Outcome::Timed } else { Outcome::Failed });
    }
}

impl Panels for Nested {
    fn gles(&mut self) -> Option<&mut GlesRenderer> {
        matches!(self.painter, Painter::Gles(_)).then(|| self.window.renderer())
    }

    fn set_mode(&mut self, _: &Output, _: Mode) -> Result<()> {
        bail!("this display has the size of its window")
    }

    fn set_power(&mut self, _: &Output, power: Power) {
        (self.is_on, self.is_exposed) = (power == Power::On, true);
    }
}
