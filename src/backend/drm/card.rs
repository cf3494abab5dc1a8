//! One DRM device, and how its CRTCs are shared among its monitors.

use std::io;
use std::path::Path;

use anyhow::{Result, ensure};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use smithay::backend::drm::{DrmDevice, DrmDeviceFd};
use smithay::output::Output;
use smithay::reexports::drm::control::{Device, Event, crtc};
use smithay::reexports::drm::{Device as _, DriverCapability};
use tracing::{debug, info, warn};

use super::gpu::Gpu;
use super::head::Head;
use super::monitor::Monitor;
use super::seat::{Lease, Seat};
use crate::compose::Composer;

/// What the host must be told.
pub enum Change {
    Added(Output),
    Modes(Output),
    Removed(Output),
}

pub struct Card {
    pub heads: Vec<Head>,
    device: DrmDevice,
    has_monotonic_stamps: bool,
    /// Something that is not ours may still be lit.
    needs_tidying: bool,
    _lease: Lease,
}

impl Card {
    /// Leaves the screen as it is, so that a boot splash stays up until our first frame.
    pub fn open(seat: &Seat, path: &Path) -> Result<Self> {
        let lease = seat.lease(path)?;
        fcntl_setfl(&lease.fd, fcntl_getfl(&lease.fd)? | OFlags::NONBLOCK)?;
        let fd = DrmDeviceFd::new(lease.fd.try_clone()?.into());
        ensure!(
            fd.resource_handles().is_ok_and(|resources| !resources.crtcs().is_empty()),
            "it cannot drive a display"
        );
        let has_monotonic_stamps =
            fd.get_driver_capability(DriverCapability::MonotonicTimestamp).is_ok_and(|is| is == 1);
        // We read flips ourselves, to be able to do so before a CRTC is used again.
        let (device, _) = DrmDevice::new(fd, false)?;
        info!("using {} with {} mode setting", path.display(), if device.is_atomic() { "atomic" } else { "legacy" });
        Ok(Self { heads: Vec::new(), device, has_monotonic_stamps, needs_tidying: true, _lease: lease })
    }

    pub fn id(&self) -> libc::dev_t {
        self.device.device_id()
    }

    pub fn fd(&self) -> &DrmDeviceFd {
        self.device.device_fd()
    }

    /// Brings the heads up to date with what is plugged in.
    pub fn rescan(&mut self, changes: &mut Vec<Change>) {
        let monitors = match Monitor::probe_all(self.fd()) {
            Ok(monitors) => monitors,
            Err(error) => return warn!("cannot list a card's connectors: {error}"),
        };
        let is_same = |a: &Monitor, b: &Monitor| a.connector == b.connector && a.identity == b.identity;
        for mut head in self.heads.extract_if(.., |head| !monitors.iter().any(|found| is_same(found, &head.monitor))) {
            head.restart();
            changes.push(Change::Removed(head.output));
            self.needs_tidying = true;
        }
        for monitor in monitors {
            if let Some(head) = self.heads.iter_mut().find(|head| is_same(&monitor, &head.monitor)) {
                changes.extend(head.update(monitor).then(|| Change::Modes(head.output.clone())));
            } else {
                let head = Head::new(monitor);
                changes.push(Change::Added(head.output.clone()));
                self.heads.push(head);
            }
        }
    }

    pub fn set_power(&mut self, index: usize, is_on: bool) {
        let head = &mut self.heads[index];
        if std::mem::replace(&mut head.is_on, is_on) != is_on && self.device.is_active() {
            head.restart();
            self.needs_tidying |= !is_on;
        }
    }

    pub fn pause(&mut self) {
        self.device.pause();
    }

    /// Another session may have changed anything, so every head starts afresh.
    pub fn resume(&mut self) {
        self.heads.iter_mut().for_each(Head::restart);
        if let Err(error) = self.device.activate(false) {
            warn!("cannot take a card back: {error}");
        }
        self.needs_tidying = true;
    }

    /// Hands each reported flip to its head.
    pub fn read_flips(&mut self) -> io::Result<()> {
        let events = match self.device.receive_events() {
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {
                return Ok(());
            }
            events => events?,
        };
        for event in events {
            if let Event::PageFlip(flip) = event
                && let Some(head) = self.heads.iter_mut().find(|head| head.crtc() == Some(flip.crtc))
            {
                head.flipped(self.has_monotonic_stamps.then_some(flip.duration), flip.frame);
            }
        }
        Ok(())
    }

    pub fn draw(&mut self, composer: &mut Composer, mut gpu: Option<&mut Gpu>) {
        if std::mem::take(&mut self.needs_tidying) {
            self.tidy();
        }
        for index in 0..self.heads.len() {
            let crtc = self.heads[index].wants_crtc().then(|| self.free_crtc(index)).flatten();
            // The last flip of the CRTC's previous pipeline must not pass for the first of the next.
            if crtc.is_some()
                && let Err(error) = self.read_flips()
            {
                debug!("cannot read a card's events: {error}");
            }
            self.heads[index].draw(composer, &mut self.device, gpu.as_deref_mut(), crtc);
        }
    }

    /// The CRTC that the monitor already has, which spares a mode set, else the one that others need least.
    fn free_crtc(&self, index: usize) -> Option<crtc::Handle> {
        let monitor = &self.heads[index].monitor;
        let own = monitor.current_crtc(self.fd());
        let waiting = || self.heads.iter().filter(|head| head.wants_crtc()).map(|head| &head.monitor);
        let inherited: Vec<_> = waiting().filter_map(|monitor| monitor.current_crtc(self.fd())).collect();
        let free =
            monitor.crtcs.iter().copied().filter(|&crtc| self.heads.iter().all(|head| head.crtc() != Some(crtc)));
        free.min_by_key(|crtc| {
            (own != Some(*crtc), inherited.contains(crtc), waiting().filter(|other| other.crtcs.contains(crtc)).count())
        })
    }

    /// Turns off the CRTCs that no head will take over, and the planes that another session left on the rest.
    fn tidy(&self) {
        let card = self.fd();
        for &crtc in self.device.crtcs().iter().filter(|&&crtc| self.heads.iter().all(|head| head.crtc() != Some(crtc)))
        {
            let planes =
                self.device.planes(&crtc).into_iter().flat_map(|planes| [planes.cursor, planes.overlay]).flatten();
            let mut result = planes
                .filter(|plane| card.get_plane(plane.handle).is_ok_and(|info| info.crtc() == Some(crtc)))
                .try_for_each(|plane| card.set_plane(plane.handle, crtc, None, 0, (0, 0, 0, 0), (0, 0, 0, 0)));
            let is_wanted =
                self.heads.iter().any(|head| head.wants_crtc() && head.monitor.current_crtc(card) == Some(crtc));
            if !is_wanted && card.get_crtc(crtc).is_ok_and(|info| info.mode().is_some()) {
                result = result.and(card.set_crtc(crtc, None, (0, 0), &[], None));
            }
            if let Err(error) = result {
                warn!("cannot turn off what another program left on the screen: {error}");
            }
        }
    }
}

impl Drop for Card {
    /// The kernel puts the console back once the card is closed. Pausing keeps smithay from blanking the screen
    /// first, and from restoring framebuffers that are long gone.
    fn drop(&mut self) {
        self.heads.iter().for_each(Head::restore_gamma);
        self.device.pause();
    }
}
