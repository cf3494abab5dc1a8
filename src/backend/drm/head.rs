//! One monitor's frames: lighting it, pacing its flips, and recovering when they fail.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use smithay::backend::drm::{DrmDevice, DrmDeviceFd, DrmSurface};
use smithay::output::{self, Output};
use smithay::reexports::drm::control::{Device, Mode, crtc};
use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind as Flags;
use tracing::{debug, info, warn};

use super::dumb_pipeline::DumbPipeline;
use super::gbm_pipeline::GbmPipeline;
use super::gpu::Gpu;
use super::monitor::Monitor;
use crate::compose::{Composer, Frame, Outcome, now};
use crate::wm::Size;

/// A flip that takes longer than this is never going to be reported.
const FLIP_TIMEOUT: Duration = Duration::from_secs(5);
/// The failures in a row after which the pipeline is made again without modifiers, and then without GBM.
const CAUTIOUS_AFTER: u32 = 2;
const DUMB_AFTER: u32 = 4;
/// The failures in a row after which the monitor is left dark between tries.
const REST_AFTER: u32 = 6;
const LONGEST_REST: Duration = Duration::from_secs(30);

/// Everything between a frame and a CRTC. Dropping it turns the CRTC off, unless the card is paused.
enum Pipeline {
    Gbm(Box<GbmPipeline>),
    Dumb(Box<DumbPipeline>),
}

impl Pipeline {
    fn surface(&self) -> &DrmSurface {
        match self {
            Self::Gbm(pipeline) => pipeline.surface(),
            Self::Dumb(pipeline) => pipeline.surface(),
        }
    }
}

#[derive(Clone, Copy)]
enum Phase {
    Ready,
    /// Whatever was on the screen before us stays until there is something to show, or until this time.
    Splash {
        until: Duration,
    },
    Flipping {
        since: Duration,
    },
    /// The frame shows, or counts as showing, from `time`.
    Flipped {
        time: Duration,
        sequence: u32,
        flags: Flags,
    },
    /// Frames are dropped after many failures.
    Resting {
        until: Duration,
    },
}

pub struct Head {
    pub monitor: Monitor,
    pub output: Output,
    pub is_on: bool,
    mode: Mode,
    /// Made for the first frame that needs it.
    pipeline: Option<Pipeline>,
    phase: Phase,
    last_flip: Duration,
    failures: u32,
    needs_repaint: bool,
    /// The red, green and blue ramps, one after another.
    gamma: Option<Vec<u16>>,
}

impl Head {
    pub fn new(monitor: Monitor) -> Self {
        let (output, mode) = (monitor.new_output(), monitor.modes[0]);
        monitor.describe_modes(&output, mode);
        Self {
            monitor,
            output,
            is_on: true,
            mode,
            pipeline: None,
            phase: Phase::Ready,
            last_flip: Duration::ZERO,
            failures: 0,
            needs_repaint: false,
            gamma: None,
        }
    }

    pub fn keep_splash(&mut self, until: Duration) {
        self.phase = Phase::Splash { until };
    }

    pub fn surface(&self) -> Option<&DrmSurface> {
        self.pipeline.as_ref().map(Pipeline::surface)
    }

    pub fn crtc(&self) -> Option<crtc::Handle> {
        self.surface().map(DrmSurface::crtc)
    }

    /// Whether a frame would have to light it first.
    pub fn wants_crtc(&self) -> bool {
        self.is_on && self.pipeline.is_none() && !matches!(self.phase, Phase::Resting { .. })
    }

    /// Lets go of the CRTC and the buffers. If it is on, the next frame sets them up afresh.
    pub fn restart(&mut self) {
        self.restore_gamma();
        self.pipeline = None;
        self.needs_repaint = true;
        if !matches!(self.phase, Phase::Splash { .. }) {
            self.phase = Phase::Ready;
        }
    }

    /// Takes in a new probe of the same monitor, and says whether its modes have changed.
    pub fn update(&mut self, monitor: Monitor) -> bool {
        let old = std::mem::replace(&mut self.monitor, monitor);
        // A virtual machine's preferred mode follows its window.
        let kept = self.monitor.find_mode(self.mode.into()).filter(|_| self.mode != old.modes[0]);
        let mode = kept.unwrap_or(self.monitor.modes[0]);
        if std::mem::replace(&mut self.mode, mode) != mode || self.monitor.has_bad_link {
            self.restart();
        }
        let has_changed = old.modes != self.monitor.modes;
        if has_changed {
            self.monitor.describe_modes(&self.output, mode);
        }
        has_changed
    }

    pub fn set_mode(&mut self, wanted: output::Mode) -> Result<()> {
        let Some(mode) = self.monitor.find_mode(wanted) else {
            bail!("{} has no such mode; wlr-randr lists those that it has", self.output.name());
        };
        if mode != self.mode {
            if let Some(surface) = self.surface().filter(|surface| surface.is_active()) {
                surface.use_mode(mode).context("the card cannot drive that mode")?;
            }
            (self.mode, self.failures) = (mode, 0);
            // A paused card is not ours to touch, and every head restarts when it comes back.
            if self.surface().is_none_or(DrmSurface::is_active) {
                self.restart();
            }
        }
        Ok(())
    }

    pub fn gamma_size(&self, card: &DrmDeviceFd) -> Option<usize> {
        let crtc = self.crtc().or(self.monitor.crtcs.first().copied())?;
        Some(card.get_crtc(crtc).ok()?.gamma_length() as usize).filter(|&size| size > 1)
    }

    pub fn set_gamma(&mut self, ramps: Option<&[u16]>) -> Result<()> {
        match ramps {
            Some(ramps) => self.load_gamma(ramps)?,
            None => self.restore_gamma(),
        }
        self.gamma = ramps.map(<[u16]>::to_vec);
        Ok(())
    }

    /// Takes our ramps out of the CRTC, so that its next user does not inherit them.
    pub fn restore_gamma(&self) {
        let Some(size) = self.gamma.as_ref().map(|ramps| ramps.len() / 3) else { return };
        if let Err(error) = self.load_gamma(&linear_ramp(size).repeat(3)) {
            debug!("cannot restore the gamma of {}: {error}", self.output.name());
        }
    }

    fn load_gamma(&self, ramps: &[u16]) -> Result<()> {
        if let Some(surface) = self.surface().filter(|surface| surface.is_active()) {
            let size = ramps.len() / 3;
            surface.set_gamma(surface.crtc(), &ramps[..size], &ramps[size..2 * size], &ramps[2 * size..])?;
        }
        Ok(())
    }

    /// Draws a frame if one is due. `free_crtc` is for a head that [wants one](Self::wants_crtc).
    pub fn draw(
        &mut self,
        composer: &mut Composer,
        device: &mut DrmDevice,
        gpu: Option<&mut Gpu>,
        free_crtc: Option<crtc::Handle>,
    ) {
        if std::mem::take(&mut self.needs_repaint) {
            composer.repaint(&self.output);
        }
        let Some(mut frame) = composer.begin_frame(&self.output) else { return };
        let is_dropped = match self.phase {
            Phase::Splash { .. } => frame.is_blank(),
            Phase::Resting { .. } => true,
            _ => false,
        };
        if is_dropped || !self.is_on {
            return frame.finish(Outcome::Timed);
        }
        match self.submit(&mut frame, device, gpu, free_crtc) {
            Ok(outcome) => {
                self.phase = if outcome == Outcome::Flipping { Phase::Flipping { since: now() } } else { Phase::Ready };
                frame.finish(outcome);
            }
            Err(error) => {
                self.fail(&format!("{error:#}"));
                frame.finish(Outcome::Failed);
            }
        }
    }

    fn submit(
        &mut self,
        frame: &mut Frame<'_>,
        device: &mut DrmDevice,
        gpu: Option<&mut Gpu>,
        free_crtc: Option<crtc::Handle>,
    ) -> Result<Outcome> {
        let (width, height) = self.mode.size();
        ensure!(frame.size() == Size::new(width.into(), height.into()), "the frame was made for another mode");
        let is_new = self.pipeline.is_none();
        if is_new {
            let crtc = free_crtc.context("the card has no CRTC left; disable another display")?;
            self.pipeline = Some(self.new_pipeline(device, crtc, gpu.as_deref())?);
        }
        let outcome = match (&mut self.pipeline, gpu.map(|gpu| &mut gpu.renderer)) {
            (Some(Pipeline::Gbm(pipeline)), Some(gles)) => pipeline.submit(frame, gles)?,
            (Some(Pipeline::Dumb(pipeline)), gles) => pipeline.submit(frame, gles)?,
            _ => bail!("the GPU has gone"),
        };
        if is_new && let Some(Err(error)) = self.gamma.as_ref().map(|ramps| self.load_gamma(ramps)) {
            warn!("cannot set the gamma of {}: {error}", self.output.name());
        }
        Ok(outcome)
    }

    fn new_pipeline(&self, device: &mut DrmDevice, crtc: crtc::Handle, gpu: Option<&Gpu>) -> Result<Pipeline> {
        let connectors = [self.monitor.connector];
        if let Some(gpu) = gpu.filter(|_| self.failures < DUMB_AFTER) {
            for is_cautious in [false, true].into_iter().skip(usize::from(self.failures >= CAUTIOUS_AFTER)) {
                let surface = device.create_surface(crtc, self.mode, &connectors)?;
                match GbmPipeline::new(device, surface, gpu, is_cautious) {
                    Ok(pipeline) => return Ok(Pipeline::Gbm(Box::new(pipeline))),
                    Err(error) => debug!("GBM does not work on {}: {error:#}", self.output.name()),
                }
            }
        }
        if gpu.is_some() {
            info!("{} cannot show the GPU's buffers, so its frames are copied", self.output.name());
        }
        Ok(Pipeline::Dumb(Box::new(DumbPipeline::new(device.create_surface(crtc, self.mode, &connectors)?)?)))
    }

    fn fail(&mut self, cause: &str) {
        self.failures = self.failures.saturating_add(1);
        // One failure is usual: the seat takes the card away just before it says so.
        if matches!(self.failures, CAUTIOUS_AFTER | REST_AFTER) {
            warn!("cannot show a frame on {}, and will try again: {cause}", self.output.name());
        } else {
            debug!("cannot show a frame on {}: {cause}", self.output.name());
        }
        if self.failures >= CAUTIOUS_AFTER {
            self.restart();
        }
        // A repaint would cut short the composer's pause before its next try.
        self.needs_repaint = false;
        self.phase = match self.failures.checked_sub(REST_AFTER) {
            Some(rests) => Phase::Resting { until: now() + Duration::from_secs(1 << rests.min(5)).min(LONGEST_REST) },
            None => Phase::Ready,
        };
    }

    /// The kernel reports a flip, with its time if that is on the monotonic clock.
    pub fn flipped(&mut self, stamp: Option<Duration>, sequence: u32) {
        if !matches!(self.phase, Phase::Flipping { .. }) {
            return;
        }
        if let Some(Pipeline::Gbm(pipeline)) = &mut self.pipeline {
            pipeline.flipped();
        }
        let period = Duration::from_secs(1000) / output::Mode::from(self.mode).refresh.max(1000) as u32;
        let (time, flags) = presentation(stamp, now(), self.last_flip, period);
        (self.phase, self.last_flip, self.failures) = (Phase::Flipped { time, sequence, flags }, time, 0);
    }

    /// When [`Self::advance`] is next needed.
    pub fn deadline(&self) -> Option<Duration> {
        match self.phase {
            Phase::Ready => None,
            Phase::Splash { until } | Phase::Resting { until } => Some(until),
            Phase::Flipping { since } => Some(since + FLIP_TIMEOUT),
            // Some drivers stamp a real flip slightly in the future.
            Phase::Flipped { flags, .. } if !flags.is_empty() => Some(Duration::from_nanos(1)),
            Phase::Flipped { time, .. } => Some(time),
        }
    }

    pub fn advance(&mut self, composer: &mut Composer, time: Duration) {
        if self.deadline().is_none_or(|deadline| deadline > time) {
            return;
        }
        match std::mem::replace(&mut self.phase, Phase::Ready) {
            Phase::Flipped { time, sequence, flags } => composer.presented(&self.output, time, sequence.into(), flags),
            Phase::Flipping { .. } => {
                self.restart();
                self.fail("the card never reported a page flip");
                composer.repaint(&self.output);
            }
            _ => composer.repaint(&self.output),
        }
    }
}

/// When a flip counts as shown. A card with no vertical blank reports flips at once, and is held to its mode's rate.
fn presentation(stamp: Option<Duration>, now: Duration, last: Duration, period: Duration) -> (Duration, Flags) {
    let stamp = stamp.filter(|&stamp| !stamp.is_zero() && stamp < now + period);
    match stamp.unwrap_or(now) {
        time if time < last + period * 9 / 10 => (last + period, Flags::empty()),
        time if stamp.is_some() => (time, Flags::Vsync | Flags::HwCompletion | Flags::HwClock),
        time => (time, Flags::Vsync | Flags::HwCompletion),
    }
}

fn linear_ramp(size: usize) -> Vec<u16> {
    (0..size).map(|step| (step * usize::from(u16::MAX) / (size - 1).max(1)) as u16).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: fn(u64) -> Duration = Duration::from_millis;

    #[test]
    fn a_flip_that_comes_at_once_waits_for_the_period() {
        assert_eq!(presentation(Some(MS(1002)), MS(1002), MS(1000), MS(16)), (MS(1016), Flags::empty()));
    }

    #[test]
    fn a_real_stamp_is_kept_and_a_senseless_one_is_not() {
        let shown = |stamp| presentation(Some(stamp), MS(1017), MS(1000), MS(16));
        assert_eq!(shown(MS(1016)), (MS(1016), Flags::Vsync | Flags::HwCompletion | Flags::HwClock));
        assert_eq!(shown(MS(0)), (MS(1017), Flags::Vsync | Flags::HwCompletion));
        assert_eq!(shown(MS(9000)), (MS(1017), Flags::Vsync | Flags::HwCompletion));
    }

    #[test]
    fn a_linear_ramp_spans_the_range() {
        assert_eq!(linear_ramp(4), [0, 0x5555, 0xaaaa, 0xffff]);
    }
}
