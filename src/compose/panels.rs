//! What a back end offers to the parts below it, as a hardware composer does: its renderer and its outputs' controls.

use std::path::PathBuf;

use anyhow::{Result, bail};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::drm::{DrmDeviceFd, DrmNode, NodeType};
use smithay::backend::egl::EGLDevice;
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::output::{Mode, Output, PhysicalProperties, Subpixel};

use crate::wm::{Rotation, Size};

/// In an output's user data: the scale that suits it, unless the config names one.
#[derive(Debug)]
pub struct NativeScale(pub std::cell::Cell<f64>);

/// In an output's user data: the rotation at which its panel is upright, unless the config names one.
#[derive(Debug)]
pub struct NativeRotation(pub Rotation);

/// In an output's user data: its monitor's serial number.
#[derive(Debug)]
pub struct SerialNumber(pub String);

/// In an output's user data: its panel is part of the device.
#[derive(Debug)]
pub struct BuiltIn;

/// What an output's panel is to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Power {
    On,
    /// Dark for now. What it needs of its card stays reserved.
    Asleep,
    /// It is no display, so another monitor may have what it needed.
    Unused,
}

/// The GPU that clients should allocate on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RenderDevice {
    pub id: libc::dev_t,
    /// A file that any program can open, and render through at once.
    pub render_node: Option<PathBuf>,
}

impl From<DrmNode> for RenderDevice {
    fn from(node: DrmNode) -> Self {
        Self { id: node.dev_id(), render_node: node.dev_path().filter(|_| node.ty() == NodeType::Render) }
    }
}

/// Of an output that is no monitor, in millihertz.
pub const PLAIN_REFRESH: i32 = 60_000;

/// An output that is no monitor, with one mode.
pub fn plain_output(name: String, model: &str, size: Size) -> Output {
    let physical = PhysicalProperties {
        size: (0, 0).into(),
        subpixel: Subpixel::Unknown,
        make: "Lamina".into(),
        model: model.into(),
    };
    let output = Output::new(name, physical);
    let mode = Mode { size: (size.width, size.height).into(), refresh: PLAIN_REFRESH };
    output.set_preferred(mode);
    output.change_current_state(Some(mode), None, None, None);
    output
}

pub trait Panels {
    /// The renderer that clients' buffers are imported into; none if frames are composed in software.
    fn gles(&mut self) -> Option<&mut GlesRenderer>;

    /// The caller updates the output.
    fn set_mode(&mut self, output: &Output, mode: Mode) -> Result<()>;

    /// Whether outputs take modes that they do not list. If so, `set_mode` only checks a mode, and changes nothing.
    fn takes_any_mode(&self) -> bool {
        false
    }

    fn set_power(&mut self, _output: &Output, _power: Power) {}

    /// The length of each of an output's three gamma ramps, if it has any.
    fn gamma_size(&mut self, _output: &Output) -> Option<usize> {
        None
    }

    /// Takes the red, green and blue ramps one after another, or none for linear ones.
    fn set_gamma(&mut self, _output: &Output, _ramps: Option<&[u16]>) -> Result<()> {
        bail!("this back end has no gamma ramps")
    }

    /// The last frame as tightly packed XRGB8888, if that is cheap to read.
    fn framebuffer(&self, _output: &Output) -> Option<&[u8]> {
        None
    }

    fn render_device(&mut self) -> Option<RenderDevice> {
        let device = EGLDevice::device_for_display(self.gles()?.egl_context().display()).ok()?;
        Some(device.try_get_render_node().ok()??.into())
    }

    /// The device that scans an output out, and the formats that its planes take.
    fn scanout_formats(&mut self, _output: &Output) -> Option<(libc::dev_t, FormatSet)> {
        None
    }

    /// The device to import timelines into, if it supports explicit sync.
    fn syncobj_device(&mut self) -> Option<DrmDeviceFd> {
        None
    }
}
