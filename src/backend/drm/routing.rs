//! Which CRTC drives which monitor, and whether a card can drive them all at once.

use std::io;

use smithay::backend::drm::{DrmDevice, DrmDeviceFd};
use smithay::reexports::drm::control::atomic::AtomicModeReq;
use smithay::reexports::drm::control::{AtomicCommitFlags, Device, Mode, ResourceHandle, connector, crtc};

use super::dumb::{DumbBuffer, formats_for};
use super::pipeline::size_of;
use super::properties::Properties;

#[derive(Debug, Clone, Copy)]
pub struct Route {
    pub connector: connector::Handle,
    pub crtc: crtc::Handle,
    pub mode: Mode,
}

/// A different item for each list of choices, which have the best first. None if there are not enough to go round.
pub fn share_out<T: Copy + PartialEq>(choices: &[Vec<T>]) -> Option<Vec<T>> {
    fn serve<T: Copy + PartialEq>(
        asker: usize,
        choices: &[Vec<T>],
        given: &mut [Option<T>],
        asked: &mut Vec<T>,
    ) -> bool {
        let free = choices[asker].iter().find(|&&item| !given.contains(&Some(item)));
        // Else its holder is asked to take another.
        let found = free.or_else(|| {
            choices[asker].iter().find(|&&item| {
                let holder = given.iter().position(|held| *held == Some(item)).filter(|_| !asked.contains(&item));
                asked.push(item);
                holder.is_some_and(|holder| serve(holder, choices, given, asked))
            })
        });
        found.inspect(|&&item| given[asker] = Some(item)).is_some()
    }
    let mut given = vec![None; choices.len()];
    let is_possible = (0..choices.len()).all(|asker| serve(asker, choices, &mut given, &mut Vec::new()));
    is_possible.then(|| given.into_iter().flatten().collect())
}

/// Whether an error means that the hardware cannot do this, and not that it is busy or another program's.
pub fn is_misfit(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EINVAL | libc::ERANGE | libc::ENOSPC | libc::ENOMEM | libc::E2BIG))
}

/// Whether the card could light `wanted` beside `lit`, with all else off. Nothing on the screens changes, which
/// smithay's surfaces cannot promise. A card that cannot be asked gets the benefit of the doubt.
pub fn passes_test(device: &DrmDevice, lit: &[Route], wanted: &[Route]) -> bool {
    if !device.is_atomic() || !device.is_active() {
        return true;
    }
    let (card, mut blobs) = (device.device_fd(), Vec::new());
    let result = test(device, lit, wanted, &mut blobs);
    for blob in blobs {
        let _ = card.destroy_property_blob(blob);
    }
    !result.is_err_and(|error| is_misfit(&error))
}

fn test(device: &DrmDevice, lit: &[Route], wanted: &[Route], blobs: &mut Vec<u64>) -> io::Result<()> {
    let card = device.device_fd();
    let mut request = Request { card, request: AtomicModeReq::new() };
    let is_lit = |crtc| lit.iter().any(|route| route.crtc == crtc);
    let resources = card.resource_handles()?;
    for &connector in resources.connectors().iter().filter(|&&it| lit.iter().all(|route| route.connector != it)) {
        request.set(connector, &[("CRTC_ID", 0)])?;
    }
    for &crtc in resources.crtcs().iter().filter(|&&crtc| !is_lit(crtc)) {
        request.set(crtc, &[("ACTIVE", 0), ("MODE_ID", 0)])?;
    }
    for plane in card.plane_handles()? {
        if card.get_plane(plane)?.crtc().is_some_and(|crtc| !is_lit(crtc)) {
            request.set(plane, &[("CRTC_ID", 0), ("FB_ID", 0)])?;
        }
    }

    let (mut planes_used, mut framebuffers) = (Vec::new(), Vec::new());
    for route in wanted {
        let primaries = device.planes(&route.crtc).map_err(io::Error::other)?.primary;
        let is_free = |plane| {
            !planes_used.contains(&plane) && card.get_plane(plane).is_ok_and(|it| !it.crtc().is_some_and(is_lit))
        };
        let plane = primaries.iter().find(|plane| is_free(plane.handle)).ok_or(io::ErrorKind::NotFound)?;
        let (size, format) = (size_of(route.mode), formats_for(plane).next().ok_or(io::ErrorKind::Unsupported)?);
        let framebuffer = DumbBuffer::new(card, size, format)?.framebuffer()?;
        let (blob, crtc) = (card.create_property_blob(&route.mode)?.into(), u32::from(route.crtc).into());
        blobs.push(blob);
        request.set(route.connector, &[("CRTC_ID", crtc)])?;
        request.set(route.crtc, &[("ACTIVE", 1), ("MODE_ID", blob)])?;
        let (width, height) = (size.width as u64, size.height as u64);
        request.set(plane.handle, &[("CRTC_ID", crtc), ("FB_ID", u32::from(framebuffer.handle()).into())])?;
        request.set(plane.handle, &[("SRC_X", 0), ("SRC_Y", 0), ("SRC_W", width << 16), ("SRC_H", height << 16)])?;
        request.set(plane.handle, &[("CRTC_X", 0), ("CRTC_Y", 0), ("CRTC_W", width), ("CRTC_H", height)])?;
        // The console turns its plane for a panel that is mounted sideways. This bit is for no rotation.
        request.set(plane.handle, &[("rotation", 1)])?;
        planes_used.push(plane.handle);
        framebuffers.push(framebuffer);
    }
    card.atomic_commit(AtomicCommitFlags::TEST_ONLY | AtomicCommitFlags::ALLOW_MODESET, request.request)
}

struct Request<'a> {
    card: &'a DrmDeviceFd,
    request: AtomicModeReq,
}

impl Request<'_> {
    /// A later value replaces an earlier one, and a property that the object lacks is left out.
    fn set(&mut self, object: impl ResourceHandle, values: &[(&str, u64)]) -> io::Result<()> {
        let properties = Properties::of(self.card, object)?;
        for (property, value) in values.iter().filter_map(|&(name, value)| Some((properties.handle(name)?, value))) {
            self.request.add_raw_property(object.into(), property, value);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::share_out;

    #[test]
    fn each_gets_its_first_choice_unless_another_has_no_other() {
        assert_eq!(share_out(&[vec![2, 1], vec![1, 2]]), Some(vec![2, 1]));
        assert_eq!(share_out(&[vec![1, 2], vec![2, 3], vec![1]]), Some(vec![2, 3, 1]));
        assert_eq!(share_out(&vec![(0..15).collect(); 16]), None);
    }
}
