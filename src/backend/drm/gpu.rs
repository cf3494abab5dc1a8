//! The one GLES renderer that draws for every card.

use std::ffi::CStr;
use std::fs;

use anyhow::{Result, ensure};
use smithay::backend::allocator::gbm::GbmDevice;
use smithay::backend::drm::DrmDeviceFd;
use smithay::backend::egl::{EGLContext, EGLDevice, EGLDisplay};
use smithay::backend::renderer::gles::{GlesRenderer, ffi};

use crate::backend::headless::require_egl;

pub struct Gpu {
    pub renderer: GlesRenderer,
    pub gbm: GbmDevice<DrmDeviceFd>,
    pub card: DrmDeviceFd,
    /// What clients should open: the render node, else the card.
    pub node: libc::dev_t,
    pub name: String,
}

impl Gpu {
    /// Mesa's software drivers are far slower than our own renderer, so they must be asked for.
    pub fn open(card: &DrmDeviceFd, allow_software: bool) -> Result<Self> {
        ensure!(allow_software || has_render_node(), "there is no render node");
        require_egl()?;
        let gbm = GbmDevice::new(card.clone())?;
        // SAFETY: nothing else in the process creates or terminates a display for this device.
        let display = unsafe { EGLDisplay::new(gbm.clone()) }?;
        let device = EGLDevice::device_for_display(&display).ok();
        ensure!(allow_software || !device.as_ref().is_some_and(EGLDevice::is_software), "its EGL device is software");
        // SAFETY: the context is new, and so current on no other thread.
        let mut renderer = unsafe { GlesRenderer::new(EGLContext::new(&display)?) }?;

        // SAFETY: the context is current in the closure, and GL gives null or a C string that outlives the call.
        let name = renderer.with_context(|gl| unsafe {
            let name = gl.GetString(ffi::RENDERER);
            if name.is_null() { String::new() } else { CStr::from_ptr(name.cast()).to_string_lossy().into_owned() }
        })?;
        // Some versions of Mesa name the real card as the EGL device even when they fall back to software.
        let is_software = ["llvmpipe", "softpipe", "SwiftShader"].iter().any(|driver| name.starts_with(driver));
        ensure!(allow_software || !is_software, "its driver is {name}");

        let render_node = device.and_then(|device| device.try_get_render_node().ok()?);
        let node = render_node.map_or(card.dev_id()?, |node| node.dev_id());
        Ok(Self { renderer, gbm, card: card.clone(), node, name })
    }
}

/// On many boards the GPU is not the card that scans out, so any render node counts.
fn has_render_node() -> bool {
    let entries = fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name()).any(|name| name.as_encoded_bytes().starts_with(b"renderD"))
}
