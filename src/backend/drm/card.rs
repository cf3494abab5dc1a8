//! One DRM device, and how its CRTCs are shared among its monitors.

use std::io;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::drm::{DrmDevice, DrmDeviceFd};
use smithay::output::{self, Output};
use smithay::reexports::drm::control::{Device, Event, Mode, crtc};
use smithay::reexports::drm::{Device as _, DriverCapability};
use tracing::{debug, info, warn};

use super::gpu::Gpu;
use super::head::Head;
use super::monitor::{Monitor, name_of};
use super::properties::Properties;
use super::routing::{Route, passes_test, share_out};
use super::seat::{Lease, Seat};
use crate::compose::{Composer, Power};

/// What the host must be told.
pub enum Change {
    Added(Output),
    Modes(Output),
    Removed(Output),
    Renderer,
}

pub struct Card {
    pub heads: Vec<Head>,
    /// Monitors that the card cannot drive beside its heads.
    waiting: Vec<Monitor>,
    /// A head may have given up what one of those needs.
    has_more_room: bool,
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
        Ok(Self {
            heads: Vec::new(),
            waiting: Vec::new(),
            has_more_room: false,
            device,
            has_monotonic_stamps,
            needs_tidying: true,
            _lease: lease,
        })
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
        for mut head in self.heads.extract_if(.., |head| !monitors.iter().any(|found| found.is_same(&head.monitor))) {
            head.restart();
            changes.push(Change::Removed(head.output));
            self.needs_tidying = true;
        }
        let waited = std::mem::take(&mut self.waiting);
        for monitor in monitors {
            if let Some(index) = self.heads.iter().position(|head| monitor.is_same(&head.monitor)) {
                let has_new_modes = self.heads[index].monitor.modes != monitor.modes;
                let best = has_new_modes.then(|| self.best_mode(&monitor).unwrap_or(monitor.modes[0]));
                self.heads[index].update(monitor, best);
                changes.extend(has_new_modes.then(|| Change::Modes(self.heads[index].output.clone())));
            } else {
                let (name, is_news) = (monitor.name(), !waited.iter().any(|known| known.is_same(&monitor)));
                if !self.admit(monitor, changes) && is_news {
                    warn!("{name} stays dark: the card cannot drive it in any mode beside the displays that it has");
                }
            }
        }
    }

    /// Makes a head of a monitor if the card can drive it. Else it waits for another to go.
    fn admit(&mut self, monitor: Monitor, changes: &mut Vec<Change>) -> bool {
        let Some(best) = self.best_mode(&monitor) else {
            self.waiting.push(monitor);
            return false;
        };
        if best != monitor.modes[0] {
            warn!("the card cannot drive {} in the mode that it prefers; using {}", monitor.name(), name_of(best));
        }
        let head = Head::new(monitor, best);
        changes.push(Change::Added(head.output.clone()));
        self.heads.push(head);
        true
    }

    fn best_mode(&self, monitor: &Monitor) -> Option<Mode> {
        monitor.modes.iter().copied().find(|&mode| self.can_drive(monitor, mode))
    }

    /// Whether it could, beside every other display that is in use, lit or not.
    fn can_drive(&self, monitor: &Monitor, mode: Mode) -> bool {
        let others =
            self.heads.iter().filter(|head| head.power != Power::Unused && head.monitor.connector != monitor.connector);
        let lit: Vec<_> = others.clone().filter_map(Head::route).collect();
        let dark = others.filter(|head| head.route().is_none()).map(|head| (&head.monitor, head.mode));
        let (monitors, modes): (Vec<_>, Vec<_>) = dark.chain([(monitor, mode)]).unzip();
        self.share_crtcs(&monitors, |crtc| lit.iter().all(|route| route.crtc != crtc)).is_some_and(|crtcs| {
            let wanted = monitors.iter().zip(crtcs).zip(modes);
            let wanted: Vec<_> =
                wanted.map(|((it, crtc), mode)| Route { connector: it.connector, crtc, mode }).collect();
            passes_test(&self.device, &lit, &wanted)
        })
    }

    /// Each keeps the CRTC that it has if it can, which spares a mode set.
    fn share_crtcs(&self, monitors: &[&Monitor], is_free: impl Fn(crtc::Handle) -> bool) -> Option<Vec<crtc::Handle>> {
        let inherited: Vec<_> = monitors.iter().map(|monitor| monitor.current_crtc(self.fd())).collect();
        let choices = monitors.iter().zip(&inherited).map(|(monitor, own)| {
            let mut crtcs: Vec<_> = monitor.crtcs.iter().copied().filter(|&crtc| is_free(crtc)).collect();
            crtcs.sort_by_key(|&crtc| (*own != Some(crtc), inherited.contains(&Some(crtc))));
            crtcs
        });
        share_out(&choices.collect::<Vec<_>>())
    }

    pub fn set_mode(&mut self, index: usize, wanted: output::Mode) -> Result<()> {
        let head = &self.heads[index];
        let no_such = || format!("{} has no such mode; wlr-randr lists those that it has", head.output.name());
        let mode = head.monitor.find_mode(wanted).with_context(no_such)?;
        ensure!(mode == head.mode || self.can_drive(&head.monitor, mode), "the card cannot drive that mode");
        self.heads[index].set_mode(mode);
        self.has_more_room = true;
        Ok(())
    }

    pub fn set_power(&mut self, index: usize, power: Power) {
        let head = &mut self.heads[index];
        let was_on = std::mem::replace(&mut head.power, power) == Power::On;
        if was_on != (power == Power::On) && self.device.is_active() {
            head.restart();
            self.needs_tidying |= was_on;
        }
        self.has_more_room |= power == Power::Unused;
    }

    /// The formats that a head's planes take, other than the cursor's.
    pub fn scanout_formats(&self, index: usize) -> Option<FormatSet> {
        let head = &self.heads[index];
        let planes = self.device.planes(&head.crtc().or(head.monitor.crtcs.first().copied())?).ok()?;
        Some(planes.primary.iter().chain(&planes.overlay).flat_map(|plane| plane.formats.iter().copied()).collect())
    }

    /// Has planes read YUV as EGL does, so that a video keeps its colours when it leaves one.
    fn match_video_colours(&self) {
        let card = self.fd();
        for plane in card.plane_handles().unwrap_or_default() {
            let Ok(properties) = Properties::of(card, plane) else { continue };
            for (name, choice) in [("COLOR_ENCODING", "ITU-R BT.601 YCbCr"), ("COLOR_RANGE", "YCbCr limited range")] {
                let change = properties.handle(name).zip(properties.choice(name, choice));
                if let Some((property, value)) = change.filter(|&(_, value)| value != properties.value(name))
                    && let Err(error) = card.set_property(plane, property, value)
                {
                    debug!("cannot set a plane's {name}: {error}");
                }
            }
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

    pub fn is_flip_overdue(&self, time: Duration) -> bool {
        self.heads.iter().any(|head| head.is_flipping() && head.deadline().is_some_and(|deadline| deadline <= time))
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

    pub fn draw(&mut self, composer: &mut Composer, mut gpu: Option<&mut Gpu>, changes: &mut Vec<Change>) {
        if std::mem::take(&mut self.needs_tidying) {
            self.tidy();
            self.match_video_colours();
        }
        if std::mem::take(&mut self.has_more_room) {
            for monitor in std::mem::take(&mut self.waiting) {
                self.admit(monitor, changes);
            }
        }
        for index in 0..self.heads.len() {
            let crtc = self.heads[index].wants_crtc().then(|| self.free_crtc(index)).flatten();
            // The last flip of the CRTC's previous pipeline must not pass for the first of the next.
            if crtc.is_some()
                && let Err(error) = self.read_flips()
            {
                debug!("cannot read a card's events: {error}");
            }
            let head = &mut self.heads[index];
            head.draw(composer, &mut self.device, gpu.as_deref_mut(), crtc);
            changes.extend(head.fall_back().then(|| Change::Modes(head.output.clone())));
        }
    }

    /// One that leaves the other dark heads theirs, if there are enough.
    fn free_crtc(&self, index: usize) -> Option<crtc::Handle> {
        let is_free = |crtc| self.heads.iter().all(|head| head.crtc() != Some(crtc));
        let others = self.heads.iter().enumerate().filter(|(other, head)| *other != index && head.wants_crtc());
        let monitors: Vec<_> =
            [&self.heads[index].monitor].into_iter().chain(others.map(|(_, head)| &head.monitor)).collect();
        Some(self.share_crtcs(&monitors, is_free).or_else(|| self.share_crtcs(&monitors[..1], is_free))?[0])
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
