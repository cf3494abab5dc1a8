//! wl_drm, which came before linux-dmabuf. libva before 2.21, Xwayland 22 and Mesa before 22 find the GPU through it.

use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::Arc;

use smithay::backend::allocator::dmabuf::{Dmabuf, DmabufFlags};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::allocator::{Fourcc, Modifier};
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::{Client, DisplayHandle, GlobalDispatch, New, Resource};

use super::Server;
use super::object::{Data, Init, Object, data_of};
use super::shm::MAX_BUFFER_SIDE;
use crate::protocol::server::wl_drm::{Error, Request, WlDrm};

/// The one capability: buffers come as descriptors.
const PRIME: u32 = 1;

pub struct Gpu {
    render_node: String,
    formats: Vec<Fourcc>,
}

pub(super) fn create_global(display: &DisplayHandle, render_node: &Path, formats: &FormatSet) -> GlobalId {
    // The protocol has no modifiers.
    let formats = formats.iter().filter(|format| format.modifier == Modifier::Invalid).map(|format| format.code);
    let gpu = Gpu { render_node: render_node.to_string_lossy().into_owned(), formats: formats.collect() };
    display.create_global::<Server, WlDrm, _>(2, Arc::new(gpu))
}

impl GlobalDispatch<WlDrm, Arc<Gpu>> for Server {
    fn bind(_: &mut Self, _: &DisplayHandle, _: &Client, new: New<WlDrm>, gpu: &Arc<Gpu>, init: &mut Init<'_>) {
        let drm = init.init(new, Data(gpu.clone()));
        drm.device(gpu.render_node.clone());
        gpu.formats.iter().for_each(|&format| drm.format(format as u32));
        if drm.version() >= 2 {
            drm.capabilities(PRIME);
        }
    }
}

impl Object for WlDrm {
    fn request(&self, _: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        match request {
            // A render node needs none.
            Request::Authenticate { .. } => self.authenticated(),
            Request::CreatePrimeBuffer {
                id,
                name,
                width,
                height,
                format,
                offset0,
                stride0,
                offset1,
                stride1,
                offset2,
                stride2,
            } => {
                let mut offered = data_of::<Arc<Gpu>>(self).into_iter().flat_map(|gpu| &gpu.formats);
                let Some(&format) = offered.find(|&&known| known as u32 == format) else {
                    return self.post_error(Error::InvalidFormat, "that format is not on offer");
                };
                match dmabuf(
                    &name,
                    (width, height),
                    format,
                    [(offset0, stride0), (offset1, stride1), (offset2, stride2)],
                ) {
                    Some(dmabuf) => drop(init.init(id, dmabuf)),
                    None => {
                        self.post_error(Error::InvalidName, "the buffer's size, offsets or strides are out of range")
                    }
                }
            }
            _ => self.post_error(Error::InvalidName, "buffers must be sent as descriptors, with create_prime_buffer"),
        }
    }
}

/// The planes end at the first with no stride.
fn dmabuf(file: &OwnedFd, (width, height): (i32, i32), format: Fourcc, planes: [(i32, i32); 3]) -> Option<Dmabuf> {
    [width, height].iter().all(|side| (1..=MAX_BUFFER_SIDE).contains(side)).then_some(())?;
    let mut dmabuf = Dmabuf::builder((width, height), format, Modifier::Invalid, DmabufFlags::empty());
    for (index, (offset, stride)) in (0..).zip(planes).take_while(|(_, (_, stride))| *stride != 0) {
        dmabuf.add_plane(file.try_clone().ok()?, index, offset.try_into().ok()?, stride.try_into().ok()?);
    }
    dmabuf.build()
}
