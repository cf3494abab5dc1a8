//! Draws screens and windows into memory. Secure items are black here, whoever asks.

use anyhow::{Context, Result, ensure};
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::output::Output;
use smithay::reexports::wayland_server::protocol::wl_buffer::WlBuffer;
use tiny_skia::Pixmap;

use super::composer::Composer;
use super::gles::Offscreen;
use super::layers::{LayerList, Pass};
use super::picture::{Picture, Sheet};
use super::raster;
use super::raster::{Content, Crop, Format, Layer, Pixels, Plan, Source, Target};
use super::scene::Item;
use super::screen::Role;
use super::software::{Canvas, with_shm_target};
use super::stage::Actor;
use super::view::{View, Zoom, undo};
use crate::wm::{DisplayId, Rect, Rotation, Size};

/// The most pixels in one capture: a little over 8K.
const MAX_PIXELS: i64 = 1 << 26;
const NO_GPU: &str = "only a GPU can draw into a dmabuf";

/// What to capture.
#[derive(Debug, Clone, Copy)]
pub enum Subject<'a> {
    /// A screen as it is at this moment of its animations.
    Screen {
        display: DisplayId,
        with_cursor: bool,
        /// As a person sees it, rather than as the panel's pixels lie.
        upright: bool,
    },
    /// A screen, upright and scaled to fit.
    Fitted { display: DisplayId, size: Size },
    /// The `bounds` of a screen's [cursor](Composer::cursor_shape), over black or white.
    Cursor { display: DisplayId, bounds: Rect, over_white: bool },
    /// The logical `area` of some items, scaled to fit.
    Items { items: &'a [Item], area: Rect, size: Size },
}

/// A subject, or a part of it.
#[derive(Debug, Clone, Copy)]
pub struct Shot<'a> {
    pub subject: Subject<'a>,
    /// In the pixels of the whole capture.
    pub region: Option<Rect>,
}

/// What makes the pixels.
pub enum Painter<'a> {
    Software,
    Gles(&'a mut GlesRenderer),
    /// The XRGB8888 frame that the screen already shows: see [`Composer::is_on_panel`].
    Framebuffer(&'a [u8]),
}

/// Where they go. It must have the shot's size.
pub enum Destination<'a> {
    Pixmap(&'a mut Pixmap),
    /// An XRGB8888 shm buffer.
    Shm(&'a WlBuffer),
    /// Only [`Painter::Gles`] can draw into it.
    Dmabuf(Dmabuf),
}

impl Composer {
    /// The size of a shot in pixels.
    pub fn size_of(&self, shot: &Shot<'_>) -> Result<Size> {
        let whole = match shot.subject {
            Subject::Screen { display, upright, .. } => {
                self.config(display).context("no such display")?.view(upright).target
            }
            Subject::Items { size, .. } | Subject::Fitted { size, .. } => size,
            Subject::Cursor { bounds, .. } => bounds.size(),
        };
        let size = shot.region.map_or(whole, Rect::size);
        let pixels = i64::from(size.width) * i64::from(size.height);
        ensure!(!size.is_empty() && pixels <= MAX_PIXELS, "cannot capture {}x{} pixels", size.width, size.height);
        Ok(size)
    }

    /// The output whose last frame is just what the shot would show.
    pub fn is_on_panel(&self, shot: &Shot<'_>) -> Option<&Output> {
        let Subject::Screen { display, with_cursor, .. } = shot.subject else { return None };
        let screen = self.screen(display)?;
        let Role::Panel(output) = &screen.config.role else { return None };
        let shows_cursor = screen.list.cursor_start() < screen.list.layers.len();
        let is_current = screen.config.is_lit && !screen.has_changed();
        (is_current && !screen.list.has_secure && (with_cursor || !shows_cursor)).then_some(output)
    }

    /// Commits must have been [settled](Self::settle).
    pub fn capture(&mut self, shot: &Shot<'_>, painter: Painter<'_>, mut destination: Destination<'_>) -> Result<()> {
        let size = self.size_of(shot)?;
        match painter {
            Painter::Software => {
                let list = self.list_shot(shot)?;
                match &mut destination {
                    Destination::Shm(buffer) => self.software.paint_shm(&list, buffer)?,
                    Destination::Dmabuf(_) => anyhow::bail!(NO_GPU),
                    Destination::Pixmap(pixmap) => {
                        let mut canvas = Canvas { pixels: pixmap.data_mut(), size, stride: size.width as usize * 4 };
                        self.software.paint(&list, &mut canvas, &[Rect::from_size(size)]);
                    }
                }
            }
            Painter::Gles(renderer) => {
                let elements = super::gles::elements(&self.list_shot(shot)?, renderer);
                if let Destination::Dmabuf(dmabuf) = &mut destination {
                    return super::gles::draw_into(renderer, dmabuf, size, &elements);
                }
                let mut offscreen = Offscreen::new(renderer, size)?;
                drop(offscreen.draw(renderer, &elements)?);
                let pixels = offscreen.read(renderer, Rect::from_size(size))?;
                let source = whole_source(size, Format::Xbgr8888, raster::Transform::NORMAL);
                self.copy(&pixels, source, Rect::from_size(size), size, &mut destination)?;
            }
            Painter::Framebuffer(pixels) => {
                let Subject::Screen { display, upright, .. } = shot.subject else {
                    anyhow::bail!("items have no frame")
                };
                let config = self.config(display).context("no such display")?;
                let turn = if upright { undo(config.rotation) } else { Rotation::Deg0 };
                let transform = raster::Transform { mirrored: upright && config.flip, ..turn.into() };
                let origin = shot.region.unwrap_or_default();
                let dest = Rect::from_size(turn.apply_to(config.size)).translated(-origin.x, -origin.y);
                self.copy(
                    pixels,
                    whole_source(config.size, Format::Xrgb8888, transform),
                    dest,
                    size,
                    &mut destination,
                )?;
            }
        }
        if let Destination::Pixmap(pixmap) = destination {
            for pixel in pixmap.data_mut().as_chunks_mut::<4>().0 {
                *pixel = [pixel[2], pixel[1], pixel[0], u8::MAX];
            }
        }
        Ok(())
    }

    fn list_shot(&mut self, shot: &Shot<'_>) -> Result<LayerList> {
        let mut list = LayerList::default();
        match shot.subject {
            Subject::Screen { display, with_cursor, upright } => {
                let index = self.screens.iter().position(|screen| screen.id == display).context("no such display")?;
                self.list_screen(&mut list, index, upright, true);
                if with_cursor {
                    self.place_cursor(&mut list, index, upright);
                }
            }
            Subject::Fitted { display, size } => {
                let screen = self.screen(display).context("no such display")?;
                let pass = self.source_of(screen).map(|source| {
                    let area = source.config.area(source.config.rotation);
                    let view = View::upright(Zoom::NONE, size).fit(area);
                    Pass { actors: &source.stage.actors, view, area, alpha: 1.0, redact: true }
                });
                list.build(size, pass, &self.surfaces);
            }
            Subject::Cursor { display, bounds, over_white } => {
                let scale = self.config(display).context("no such display")?.scale;
                let zoom = Zoom { scale, shift: (-f64::from(bounds.x), -f64::from(bounds.y)) };
                self.cursor.flatten(scale, &self.surfaces);
                if over_white {
                    let picture = Picture::solid(Size::new(1 << 20, 1 << 20), [1.0; 4]);
                    self.cursor.sheets.insert(0, Sheet { picture, offset: (-1e5, -1e5) });
                }
                list.size = bounds.size();
                list.set_cursor(&self.cursor.sheets, &[], (0.0, 0.0), &View::upright(zoom, list.size));
                self.cursor.release();
            }
            Subject::Items { items, area, size } => {
                let actors: Vec<_> = items.iter().cloned().map(Actor::still).collect();
                let view = View::upright(Zoom::NONE, size).fit(area.into());
                list.build(
                    size,
                    [Pass { actors: &actors, view, area: area.into(), alpha: 1.0, redact: true }],
                    &self.surfaces,
                );
            }
        }
        if let Some(region) = shot.region {
            list.crop(region);
        }
        list.finish();
        Ok(list)
    }

    /// Draws tightly packed `pixels` at `dest` in a destination of `size`.
    fn copy(&mut self, pixels: &[u8], source: Source, dest: Rect, size: Size, to: &mut Destination<'_>) -> Result<()> {
        let pixels = Pixels::new(pixels, source.size.width as usize * 4);
        let mut plan = Plan::default();
        plan.rebuild(
            size,
            &[Layer { content: Content::Source(source), dest, clip: None, alpha: 1.0, opaque: Vec::new() }],
        );
        let mut draw = |target: &mut Target<'_>| {
            self.software.renderer.draw(&plan, target, &[Rect::from_size(size)], |_| Some(pixels));
        };
        match to {
            Destination::Shm(buffer) => with_shm_target(buffer, draw)?,
            Destination::Dmabuf(_) => anyhow::bail!(NO_GPU),
            Destination::Pixmap(pixmap) => draw(
                &mut Target::new(pixmap.data_mut(), size, size.width as usize * 4)
                    .context("the pixmap is too small")?,
            ),
        }
        Ok(())
    }
}

fn whole_source(size: Size, format: Format, transform: raster::Transform) -> Source {
    Source { size, format, crop: Crop::whole(size), transform }
}
