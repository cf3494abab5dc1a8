//! The one GLES renderer that draws for every card, and how its GPU is found.
//!
//! On a PC the card that displays also renders. On most boards the GPU is a device of its own with no connectors.
//! Mesa pairs it with the display controllers that it knows, and is then opened on the controller; with any other
//! controller, it is opened on the GPU's render node.

use std::ffi::CStr;
use std::fs::{self, File};
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use smithay::backend::allocator::gbm::GbmDevice;
use smithay::backend::drm::{DrmDeviceFd, DrmNode, NodeType};
use smithay::backend::egl::{EGLContext, EGLDevice, EGLDisplay};
use smithay::backend::renderer::gles::{GlesRenderer, ffi};
use smithay::reexports::drm::{Device, DriverCapability};
use smithay::wayland::drm_syncobj::supports_syncobj_eventfd;

use crate::backend::headless::require_egl;

const SYSFS: &str = "/sys/class/drm";
/// Render nodes that draw nothing: a buffer allocator, and neural accelerators.
const NOT_GPUS: [&str; 3] = ["vgem", "RKNPU", "rknpu"];

pub struct Gpu {
    pub renderer: GlesRenderer,
    pub gbm: GbmDevice<DrmDeviceFd>,
    /// What Mesa was opened on.
    device: DrmDeviceFd,
    /// What clients should open: the render node, else the card.
    pub node: DrmNode,
    /// For clients' timelines. A display controller has none, but its GPU may.
    pub syncobj_device: Option<DrmDeviceFd>,
    pub name: String,
    pub is_software: bool,
}

impl Gpu {
    /// The first real GPU behind these devices, else a driver that draws on the processor if that is allowed.
    /// Those are far slower than our own renderer.
    pub fn choose(devices: &[DrmDeviceFd], allow_software: bool) -> Result<Self> {
        ensure!(allow_software || !render_nodes(Path::new(SYSFS)).is_empty(), "there is no render node");
        require_egl()?;
        let mut best = Err(anyhow!("there is no card"));
        for device in devices {
            match Self::open(device) {
                Ok(gpu) if !gpu.is_software => return Ok(gpu),
                _ if best.is_ok() => {}
                Ok(gpu) if !allow_software => best = Err(anyhow!("its driver is {}", gpu.name)),
                opened => best = opened,
            }
        }
        best
    }

    fn open(device: &DrmDeviceFd) -> Result<Self> {
        let gbm = GbmDevice::new(device.clone())?;
        // SAFETY: nothing else in the process creates or terminates a display for this device.
        let display = unsafe { EGLDisplay::new(gbm.clone()) }?;
        // SAFETY: the context is new, and so current on no other thread.
        let mut renderer = unsafe { GlesRenderer::new(EGLContext::new(&display)?) }?;
        // SAFETY: the context is current in the closure, and GL gives null or a C string that outlives the call.
        let name = renderer.with_context(|gl| unsafe {
            let name = gl.GetString(ffi::RENDERER);
            if name.is_null() { String::new() } else { CStr::from_ptr(name.cast()).to_string_lossy().into_owned() }
        })?;
        // The EGL device is no guide: it may be the real card under a software driver, and the other way round.
        let is_software = is_software(&name);

        let own = DrmNode::from_file(device)?;
        let by_egl = EGLDevice::device_for_display(&display).ok().and_then(|it| it.try_get_render_node().ok()?);
        // Mesa 22.3 does not say which GPU it has paired a display controller with.
        let paired = || lone_gpus().into_iter().filter(|_| !is_software).find_map(|path| DrmNode::from_path(path).ok());
        let named = by_egl.filter(|node| node.ty() == NodeType::Render);
        let node = named.or_else(|| own.node_with_type(NodeType::Render)?.ok()).or_else(paired).unwrap_or(own);
        let syncobj_device = Some(device.clone())
            .filter(supports_syncobj_eventfd)
            .or_else(|| open_node(&node.dev_path().filter(|_| node != own)?).filter(supports_syncobj_eventfd));
        Ok(Self { renderer, gbm, device: device.clone(), node, syncobj_device, name, is_software })
    }

    pub fn is_on(&self, card: &DrmDeviceFd) -> bool {
        self.device == *card
    }

    /// A software driver crashes on a card that has gone, so it cannot wait for udev to say so. Others return errors.
    pub fn would_crash(&self) -> bool {
        self.is_software && self.device.get_driver_capability(DriverCapability::DumbBuffer).is_err()
    }

    /// Whether it is lost along with this device.
    pub fn needs(&self, device: libc::dev_t) -> bool {
        self.node.dev_id() == device || self.device.dev_id().is_ok_and(|id| id == device)
    }
}

fn is_software(renderer: &str) -> bool {
    let drivers = ["llvmpipe", "softpipe", "SwiftShader"];
    // virgl names the host's driver in brackets, but to the guest that is a GPU.
    drivers
        .iter()
        .any(|driver| renderer.starts_with(driver) || (renderer.starts_with("zink") && renderer.contains(driver)))
}

/// Whether a card has a GPU of its own, and with it the means to show memory that is scattered.
pub fn renders_by_itself(card: &DrmDeviceFd) -> bool {
    DrmNode::from_file(card).is_ok_and(|node| node.node_with_type(NodeType::Render).is_some_and(|node| node.is_ok()))
}

/// A render node needs no seat.
pub fn open_node(path: &Path) -> Option<DrmDeviceFd> {
    let file = File::options().read(true).write(true).open(path);
    let file = file.inspect_err(|error| tracing::warn!("cannot open {}: {error}", path.display())).ok()?;
    Some(DrmDeviceFd::new(OwnedFd::from(file).into()))
}

/// The render nodes of the GPUs that have no connectors.
pub fn lone_gpus() -> Vec<PathBuf> {
    lone_gpus_in(Path::new(SYSFS))
}

fn lone_gpus_in(class: &Path) -> Vec<PathBuf> {
    let is_lone_gpu = |node: &String| {
        let device = class.join(node).join("device");
        let named = [device.join("driver"), device.clone()].into_iter().filter_map(|link| fs::canonicalize(link).ok());
        let has_connectors =
            |card: &String| names_in(&device.join("drm").join(card), &format!("{card}-")).next().is_some();
        !named.into_iter().any(|path| NOT_GPUS.iter().any(|name| path.ends_with(name)))
            && !names_in(&device.join("drm"), "card").any(|card| has_connectors(&card))
    };
    render_nodes(class).into_iter().filter(is_lone_gpu).map(|node| Path::new("/dev/dri").join(node)).collect()
}

fn render_nodes(class: &Path) -> Vec<String> {
    let mut nodes: Vec<_> = names_in(class, "renderD").collect();
    nodes.sort();
    nodes
}

fn names_in(folder: &Path, prefix: &str) -> impl Iterator<Item = String> + use<> {
    let (entries, prefix) = (fs::read_dir(folder).into_iter().flatten().flatten(), prefix.to_owned());
    entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(move |name| name.starts_with(&prefix))
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_board_s_gpu_is_told_from_a_pc_card_and_an_accelerator() {
        let sys = tempfile::tempdir().unwrap();
        let devices = [("vgem", "card0"), ("i915", "card1/card1-eDP-1"), ("RKNPU", "card2"), ("panfrost", "card3")];
        for (minor, (driver, card)) in (128..).zip(devices) {
            let (device, node) =
                (sys.path().join(format!("device{minor}")), sys.path().join(format!("class/renderD{minor}")));
            for folder in [&device.join("drm").join(card), &node, &sys.path().join(driver)] {
                fs::create_dir_all(folder).unwrap();
            }
            symlink(&device, node.join("device")).unwrap();
            symlink(sys.path().join(driver), device.join("driver")).unwrap();
        }
        assert_eq!(lone_gpus_in(&sys.path().join("class")), [Path::new("/dev/dri/renderD131")]);
    }

    #[test]
    fn software_drivers_are_known_by_their_names() {
        assert!(is_software("llvmpipe (LLVM 15.0.6, 128 bits)") && is_software("zink Vulkan 1.3(llvmpipe (LLVM 19))"));
        assert!(!is_software("Mali400") && !is_software("virgl (llvmpipe (LLVM 15.0.6, 256 bits))"));
    }
}
