//! Everything between a frame and a CRTC.

use std::rc::Rc;

use anyhow::Result;
use smithay::backend::drm::{DrmSurface, PlaneConfig, PlaneInfo, PlaneState};
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::reexports::drm::control::{Device, Mode, PlaneType, plane};
use smithay::utils::{Buffer, Rectangle, Transform};

use super::framebuffer::Framebuffer;
use crate::compose::{Frame, to_rectangle};
use crate::control::{PlaneContent, PlaneReport};
use crate::wm::{Rect, Size};

/// Dropping it turns the CRTC off, unless the card is paused. None of these waits for the GPU or the panel.
pub trait Pipeline {
    fn surface(&self) -> &DrmSurface;

    /// Starts to draw a frame. False if the panel shows just that already.
    fn prepare(&mut self, frame: &mut Frame<'_>, gles: Option<&mut GlesRenderer>) -> Result<bool>;

    /// Whether the frame that was prepared can be flipped to.
    fn is_ready(&self) -> bool;

    fn flip(&mut self, gles: Option<&mut GlesRenderer>, wants_event: bool) -> Result<()>;

    /// The frame is on the panel. True if another must follow, even with nothing new in it.
    fn flipped(&mut self) -> bool {
        false
    }

    /// Frees what it keeps of buffers that are gone.
    fn release_buffers(&mut self) {}

    /// Of the last flip, bottom first.
    fn planes(&self, display: &str) -> Vec<PlaneReport>;
}

pub fn size_of(mode: Mode) -> Size {
    Size::new(mode.size().0.into(), mode.size().1.into())
}

/// A framebuffer, and where it shows.
#[derive(Clone)]
pub struct Sheet {
    pub content: PlaneContent,
    pub framebuffer: Rc<Framebuffer>,
    pub crop: Rectangle<f64, Buffer>,
    pub area: Rect,
    /// As KMS counts it.
    pub transform: Transform,
}

impl Sheet {
    /// All of a framebuffer, pixel for pixel.
    pub fn whole(content: PlaneContent, framebuffer: Rc<Framebuffer>, area: Rect) -> Self {
        let crop = to_rectangle(Rect::from_size(area.size())).to_f64();
        Self { content, framebuffer, crop, area, transform: Transform::Normal }
    }

    pub fn on(&self, plane: plane::Handle) -> PlaneState<'static> {
        let config = PlaneConfig {
            src: self.crop,
            dst: to_rectangle(self.area),
            transform: self.transform,
            alpha: 1.0,
            damage_clips: None,
            fb: self.framebuffer.handle(),
            fence: None,
        };
        PlaneState { handle: plane, config: Some(config) }
    }

    pub fn report(&self, display: &str, plane: &PlaneInfo) -> PlaneReport {
        let kind = match plane.type_ {
            PlaneType::Primary => "primary",
            PlaneType::Overlay => "overlay",
            PlaneType::Cursor => "cursor",
        };
        PlaneReport {
            display: display.to_owned(),
            id: plane.handle.into(),
            kind: kind.to_owned(),
            content: self.content,
            format: self.framebuffer.format().code.to_string(),
            frame: self.area,
        }
    }
}

/// Shows these planes from the next vertical blank on, setting the mode first if need be.
///
/// A pipeline's first frame may need that even in the console's mode: i.MX6 cannot flip to another format or pitch.
pub fn commit(surface: &DrmSurface, planes: Vec<PlaneState<'_>>, is_first: bool, wants_event: bool) -> Result<()> {
    if surface.is_legacy() && !wants_event {
        // Such a driver may have no page flips at all, and may upload only what it is told is dirty.
        let framebuffer = planes.first().and_then(|plane| plane.config.as_ref()).map(|config| config.fb);
        surface.commit(planes, false)?;
        let _ = framebuffer.map(|framebuffer| surface.dirty_framebuffer(framebuffer, &[]));
    } else if is_first || surface.commit_pending() {
        surface.commit(planes, wants_event)?;
    } else {
        surface.page_flip(planes, wants_event)?;
    }
    Ok(())
}
