//! One monitor's frames: lighting it, pacing its flips, and recovering when they fail.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use smithay::backend::drm::{DrmDevice, DrmDeviceFd, DrmSurface};
use smithay::output::Output;
use smithay::reexports::drm::control::{Device, Mode, crtc};
use tracing::{debug, info, warn};

use super::blanks::{Blanks, Flags};
use super::dumb_pipeline::DumbPipeline;
use super::gamma::Gamma;
use super::gpu::Gpu;
use super::gpu_pipeline::GpuPipeline;
use super::monitor::{Monitor, describe, name_of};
use super::pipeline::{Pipeline, size_of};
use super::quirks::Controller;
use super::routing::{Route, is_misfit};
use crate::backend::FENCE_POLL;
use crate::compose::{Composer, Frame, Outcome, Power, now};
use crate::control::PlaneReport;

/// A GPU that takes longer than this over a frame has hung.
const DRAWING_TIMEOUT: Duration = Duration::from_secs(30);
/// The failures in a row after which the pipeline is made again without modifiers, and then without the GPU's buffers.
const CAUTIOUS_AFTER: u32 = 2;
const DUMB_AFTER: u32 = 4;
/// The failures in a row after which the monitor is left dark between tries.
const REST_AFTER: u32 = 6;
const LONGEST_REST: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
enum Phase {
    Ready,
    /// Whatever was on the screen before us stays until there is something to show, or until this time.
    Splash {
        until: Duration,
    },
    /// The GPU is at work, and the kernel cannot wait for it on our behalf.
    Drawing {
        since: Duration,
        ask_again: Duration,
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
    pub power: Power,
    pub mode: Mode,
    /// The best of the monitor's modes that the card can drive.
    best: Mode,
    /// Made for the first frame that needs it.
    pipeline: Option<Box<dyn Pipeline>>,
    phase: Phase,
    blanks: Blanks,
    failures: u32,
    /// Whether any frame has reached the monitor in this mode.
    is_mode_proven: bool,
    is_mode_refused: bool,
    needs_repaint: bool,
    gamma: Gamma,
    /// The CRTC is new to us.
    needs_gamma: bool,
}

impl Head {
    pub fn new(monitor: Monitor, best: Mode) -> Self {
        let output = monitor.new_output(best);
        monitor.describe_modes(&output, best, best);
        Self {
            monitor,
            output,
            power: Power::On,
            mode: best,
            best,
            pipeline: None,
            phase: Phase::Ready,
            blanks: Blanks::default(),
            failures: 0,
            is_mode_proven: false,
            is_mode_refused: false,
            needs_repaint: false,
            gamma: Gamma::default(),
            needs_gamma: false,
        }
    }

    pub fn keep_splash(&mut self, until: Duration) {
        self.phase = Phase::Splash { until };
    }

    fn surface(&self) -> Option<&DrmSurface> {
        self.pipeline.as_ref().map(|pipeline| pipeline.surface())
    }

    pub fn crtc(&self) -> Option<crtc::Handle> {
        self.surface().map(DrmSurface::crtc)
    }

    /// How it is driven, if it is lit.
    pub fn route(&self) -> Option<Route> {
        let surface = self.surface().filter(|surface| !surface.commit_pending())?;
        Some(Route { connector: self.monitor.connector, crtc: surface.crtc(), mode: self.mode })
    }

    /// Whether a frame would have to light it first.
    pub fn wants_crtc(&self) -> bool {
        self.power == Power::On && self.pipeline.is_none() && !matches!(self.phase, Phase::Resting { .. })
    }

    pub fn is_flipping(&self) -> bool {
        matches!(self.phase, Phase::Flipping { .. })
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

    /// Takes in a new probe of the same monitor, with the best mode if its modes have changed.
    pub fn update(&mut self, monitor: Monitor, best: Option<Mode>) {
        self.monitor = monitor;
        if self.monitor.has_bad_link {
            self.restart();
        }
        let Some(best) = best else { return };
        // A virtual machine's preferred mode follows its window.
        let kept = self.monitor.find_mode(describe(self.mode)).filter(|_| self.mode != self.best);
        self.best = best;
        self.set_mode(kept.unwrap_or(best));
        self.monitor.describe_modes(&self.output, best, self.mode);
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if std::mem::replace(&mut self.mode, mode) != mode {
            (self.failures, self.is_mode_proven, self.is_mode_refused) = (0, false, false);
            // A paused card is not ours to touch, and every head restarts when it comes back.
            if self.surface().is_none_or(DrmSurface::is_active) {
                self.restart();
            }
        }
    }

    /// Leaves a mode that the card keeps refusing, though it passed the test or could not be tested.
    pub fn fall_back(&mut self) -> bool {
        let lesser = self.monitor.modes.iter().find(|mode| mode.clock() < self.mode.clock());
        let Some(&mode) = lesser.filter(|_| std::mem::take(&mut self.is_mode_refused)) else { return false };
        warn!("the card cannot drive {} at {}; trying {}", self.output.name(), name_of(self.mode), name_of(mode));
        if self.best == self.mode {
            self.best = mode;
        }
        self.set_mode(mode);
        self.monitor.describe_modes(&self.output, self.best, mode);
        true
    }

    pub fn gamma_size(&self, card: &DrmDeviceFd) -> Option<usize> {
        let crtc = self.crtc().or(self.monitor.crtcs.first().copied())?;
        Some(card.get_crtc(crtc).ok()?.gamma_length() as usize).filter(|&size| size > 1)
    }

    pub fn set_gamma(&mut self, ramps: Option<&[u16]>) -> Result<()> {
        self.gamma.set(self.pipeline.as_ref().map(|pipeline| pipeline.surface()), ramps)
    }

    pub fn restore_gamma(&self) {
        self.gamma.unload(self.surface());
    }

    pub fn planes(&self) -> Vec<PlaneReport> {
        self.pipeline.as_ref().map(|pipeline| pipeline.planes(&self.output.name())).unwrap_or_default()
    }

    pub fn release_buffers(&mut self) {
        self.pipeline.iter_mut().for_each(|pipeline| pipeline.release_buffers());
    }

    /// Draws a frame if one is due. `free_crtc` is for a head that [wants one](Self::wants_crtc).
    pub fn draw(
        &mut self,
        composer: &mut Composer,
        device: &mut DrmDevice,
        gpu: Option<&mut Gpu>,
        free_crtc: Option<crtc::Handle>,
    ) {
        if let Phase::Drawing { since, .. } = self.phase {
            if let Err(error) = self.flip_if_ready(gpu, since) {
                self.fail(&error);
                composer.repaint(&self.output);
            }
            return;
        }
        // The composer gives up on a flip when the mode or the session changes. The kernel does not.
        if self.is_flipping() {
            return;
        }
        if std::mem::take(&mut self.needs_repaint) {
            composer.repaint(&self.output);
        }
        let Some(mut frame) = composer.begin_frame(&self.output) else { return };
        let is_dropped = match self.phase {
            Phase::Splash { .. } => frame.is_blank(),
            Phase::Resting { .. } => true,
            _ => false,
        };
        if is_dropped || self.power != Power::On {
            return frame.finish(Outcome::Timed);
        }
        let outcome = self.submit(&mut frame, device, gpu, free_crtc);
        frame.finish(outcome.inspect_err(|error| self.fail(error)).unwrap_or(Outcome::Failed));
    }

    fn submit(
        &mut self,
        frame: &mut Frame<'_>,
        device: &mut DrmDevice,
        mut gpu: Option<&mut Gpu>,
        free_crtc: Option<crtc::Handle>,
    ) -> Result<Outcome> {
        ensure!(frame.size() == size_of(self.mode), "the frame was made for another mode");
        let pipeline = match self.pipeline.take() {
            Some(pipeline) => pipeline,
            None => {
                let crtc = free_crtc.context("the card has no CRTC left; disable another display")?;
                self.needs_gamma = true;
                self.new_pipeline(device, crtc, gpu.as_deref_mut())?
            }
        };
        self.phase = Phase::Ready;
        if !self.pipeline.insert(pipeline).prepare(frame, gpu.as_deref_mut().map(|gpu| &mut gpu.renderer))? {
            return Ok(Outcome::Timed);
        }
        self.flip_if_ready(gpu, now())?;
        Ok(Outcome::Flipping)
    }

    fn flip_if_ready(&mut self, gpu: Option<&mut Gpu>, since: Duration) -> Result<()> {
        let pipeline = self.pipeline.as_mut().context("the frame has been dropped")?;
        if !pipeline.is_ready() {
            ensure!(now() < since + DRAWING_TIMEOUT, "the GPU never finished drawing");
            self.phase = Phase::Drawing { since, ask_again: now() + FENCE_POLL };
            return Ok(());
        }
        pipeline.flip(gpu.map(|gpu| &mut gpu.renderer), self.blanks.are_reported())?;
        self.phase = Phase::Flipping { since: now() };
        if std::mem::take(&mut self.needs_gamma)
            && let Err(error) = self.gamma.reload(self.surface())
        {
            warn!("cannot set the gamma of {}: {error}", self.output.name());
        }
        Ok(())
    }

    fn new_pipeline(
        &self,
        device: &mut DrmDevice,
        crtc: crtc::Handle,
        mut gpu: Option<&mut Gpu>,
    ) -> Result<Box<dyn Pipeline>> {
        let (name, connectors) = (self.output.name(), [self.monitor.connector]);
        if Controller::of(device.device_fd()).keeps_first_layout() {
            device.set_crtc(crtc, None, (0, 0), &[], None).context("cannot turn the console's picture off")?;
        }
        if let Some(gpu) = gpu.as_deref_mut().filter(|_| self.failures < DUMB_AFTER) {
            let surface = device.create_surface(crtc, self.mode, &connectors)?;
            match GpuPipeline::new(device, surface, gpu, self.failures >= CAUTIOUS_AFTER) {
                Ok(pipeline) => return Ok(Box::new(pipeline)),
                Err(error) => debug!("{name} gets dumb buffers: {error:#}"),
            }
        }
        if gpu.is_some() {
            info!("{name} cannot show the GPU's buffers, so its frames are copied");
        }
        let surface = device.create_surface(crtc, self.mode, &connectors)?;
        Ok(Box::new(DumbPipeline::new(surface, gpu.map(|gpu| &mut gpu.renderer))?))
    }

    fn fail(&mut self, error: &anyhow::Error) {
        self.failures = self.failures.saturating_add(1);
        // One failure is usual: the seat takes the card away just before it says so.
        if matches!(self.failures, CAUTIOUS_AFTER | REST_AFTER) {
            warn!("cannot show a frame on {}, and will try again: {error:#}", self.output.name());
        } else {
            debug!("cannot show a frame on {}: {error:#}", self.output.name());
        }
        let is_misfit = error.chain().filter_map(|cause| cause.downcast_ref()).any(is_misfit);
        // A legacy driver that has taken the mode and refuses the flip has no flips.
        if is_misfit && self.surface().is_some_and(|it| it.is_legacy() && !it.commit_pending()) {
            self.blanks.give_up();
        }
        self.is_mode_refused = is_misfit && !self.is_mode_proven && self.failures > DUMB_AFTER;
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

    fn period(&self) -> Duration {
        Duration::from_secs(1000) / describe(self.mode).refresh as u32
    }

    /// The kernel reports a flip, with its time if that is on the monotonic clock.
    pub fn flipped(&mut self, stamp: Option<Duration>, sequence: u32) {
        self.blanks.note_report();
        if self.is_flipping() {
            let (time, flags) = self.blanks.reported(stamp, now(), self.period());
            self.note_shown();
            self.phase = Phase::Flipped { time, sequence, flags };
        }
    }

    fn note_shown(&mut self) {
        self.needs_repaint |= self.pipeline.as_mut().is_some_and(|pipeline| pipeline.flipped());
        (self.failures, self.is_mode_proven) = (0, true);
    }

    /// When [`Self::advance`] and [`Self::draw`] are next needed.
    pub fn deadline(&self) -> Option<Duration> {
        match self.phase {
            Phase::Ready => None,
            Phase::Splash { until } | Phase::Resting { until } => Some(until),
            Phase::Drawing { ask_again, .. } => Some(ask_again),
            Phase::Flipping { since } if self.blanks.are_reported() => Some(since + self.blanks.patience()),
            Phase::Flipping { since } => Some(since + self.period()),
            // Some drivers stamp a real flip slightly in the future.
            Phase::Flipped { flags, .. } if !flags.is_empty() => Some(Duration::from_nanos(1)),
            Phase::Flipped { time, .. } => Some(time),
        }
    }

    pub fn advance(&mut self, composer: &mut Composer, time: Duration) {
        let is_left_to_draw = matches!(self.phase, Phase::Drawing { .. });
        if is_left_to_draw || self.deadline().is_none_or(|deadline| deadline > time) {
            return;
        }
        match std::mem::replace(&mut self.phase, Phase::Ready) {
            Phase::Flipped { time, sequence, flags } => composer.presented(&self.output, time, sequence.into(), flags),
            Phase::Flipping { .. } if self.blanks.give_up() => {
                self.note_shown();
                composer.presented(&self.output, time, 0, Flags::empty());
            }
            Phase::Flipping { .. } => {
                self.restart();
                self.fail(&anyhow!("the card never reported a page flip"));
                composer.repaint(&self.output);
            }
            _ => composer.repaint(&self.output),
        }
    }
}
