//! The back end for real screens: DRM/KMS and libinput, on a seat.
//!
//! A card has a head for each monitor. A head that shows frames has a pipeline: GBM buffers under GLES, else dumb
//! buffers. Whatever upsets a head (a mode, power, a VT switch, a failure) drops its pipeline, and the next frame
//! makes a new one.

mod alarm;
mod card;
mod dumb;
mod dumb_pipeline;
mod edid;
mod events;
mod gbm_pipeline;
mod gpu;
mod head;
mod libinput;
mod monitor;
mod seat;

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use calloop::{LoopHandle, RegistrationToken};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::drm::DrmDeviceFd;
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::backend::udev::{UdevBackend, all_gpus, primary_gpu};
use smithay::input::keyboard::LedState;
use smithay::output::{Mode, Output};
use smithay::wayland::drm_syncobj::supports_syncobj_eventfd;
use tracing::{debug, info, warn};

use self::alarm::Alarm;
use self::card::{Card, Change};
use self::gpu::Gpu;
use self::head::Head;
use self::libinput::Inputs;
use self::seat::Seat;
use super::{Driver, Host, RendererKind};
use crate::compose::{Composer, Panels, now};
use crate::config;

/// The cards to use instead of all the seat's, separated by commas, as stable paths have colons in them.
const DEVICES_VARIABLE: &str = "LAMINA_DRM_DEVICES";
/// How long the boot splash may stay up while no window shows.
const SPLASH_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Drm {
    cards: Vec<Card>,
    gpu: Option<Gpu>,
    card_sources: HashMap<libc::dev_t, RegistrationToken>,
    inputs: Inputs,
    seat: Seat,
    /// False while another session has the seat.
    is_active: bool,
    alarm: Alarm,
}

impl Drm {
    pub(super) fn new<H: Host>(event_loop: &LoopHandle<'static, H>, renderer: RendererKind) -> Result<Self> {
        let (seat, seat_events) = Seat::join()?;
        let udev = UdevBackend::new(seat.name()).context("cannot watch for graphics cards; is udev running?")?;
        let mut drm = Self {
            cards: Vec::new(),
            gpu: None,
            card_sources: HashMap::new(),
            inputs: Inputs::new(&seat)?,
            seat,
            is_active: true,
            alarm: Alarm::new(event_loop, events::advance)?,
        };
        let refusals = drm.rescan(event_loop, &mut Vec::new());
        if drm.cards.is_empty() {
            bail!(
                "no DRM device: {}.\nLoad a graphics driver and boot without nomodeset, or use --backend headless.",
                if refusals.is_empty() { "this seat has no /dev/dri/card*".to_owned() } else { refusals.join("; ") }
            );
        }
        drm.gpu = choose_gpu(&drm.cards, renderer)?;
        let until = now() + SPLASH_TIMEOUT;
        drm.cards.iter_mut().flat_map(|card| &mut card.heads).for_each(|head| head.keep_splash(until));
        if drm.heads().next().is_none() {
            warn!("no monitor is connected; waiting for one");
        }
        events::watch(event_loop, &drm, seat_events, udev)?;
        Ok(drm)
    }

    /// Opens the cards that are new and probes every connector. Says why each card that it left alone is of no use.
    fn rescan<H: Host>(&mut self, event_loop: &LoopHandle<'static, H>, changes: &mut Vec<Change>) -> Vec<String> {
        let mut refusals = Vec::new();
        if !self.is_active {
            return refusals;
        }
        for path in card_paths(&self.seat.name()) {
            if let Err(error) = self.open_card(&path, event_loop) {
                let refusal = format!("{}: {error:#}", path.display());
                debug!("not using {refusal}");
                refusals.push(refusal);
            }
        }
        self.cards.iter_mut().for_each(|card| card.rescan(changes));
        refusals
    }

    fn open_card<H: Host>(&mut self, path: &Path, event_loop: &LoopHandle<'static, H>) -> Result<()> {
        if !self.card_sources.contains_key(&path.metadata()?.rdev()) {
            let card = Card::open(&self.seat, path)?;
            self.card_sources.insert(card.id(), events::watch_card(event_loop, &card)?);
            self.cards.push(card);
        }
        Ok(())
    }

    fn close_card<H>(&mut self, id: libc::dev_t, event_loop: &LoopHandle<'static, H>, changes: &mut Vec<Change>) {
        let Some(index) = self.cards.iter().position(|card| card.id() == id) else { return };
        let card = self.cards.remove(index);
        changes.extend(card.heads.iter().map(|head| Change::Removed(head.output.clone())));
        if let Some(source) = self.card_sources.remove(&id) {
            event_loop.remove(source);
        }
        if self.gpu.take_if(|gpu| gpu.card == *card.fd()).is_some() {
            warn!("the GPU has gone; drawing in software from now on");
            self.cards.iter_mut().flat_map(|card| &mut card.heads).for_each(Head::restart);
        }
    }

    fn heads(&self) -> impl Iterator<Item = &Head> {
        self.cards.iter().flat_map(|card| &card.heads)
    }

    /// An output's card, and the index of its head.
    fn find(&mut self, output: &Output) -> Result<(&mut Card, usize)> {
        let found = self.cards.iter_mut().find_map(|card| {
            let index = card.heads.iter().position(|head| head.output == *output)?;
            Some((card, index))
        });
        found.context("the monitor has been unplugged")
    }
}

/// The card that the machine booted on comes first.
fn card_paths(seat: &str) -> Vec<PathBuf> {
    if let Some(list) = std::env::var(DEVICES_VARIABLE).ok().filter(|list| !list.is_empty()) {
        return list.split(',').map(PathBuf::from).collect();
    }
    let primary = primary_gpu(seat).ok().flatten();
    let mut paths = all_gpus(seat).unwrap_or_default();
    paths.sort_by_key(|path| Some(path) != primary.as_ref());
    paths
}

fn choose_gpu(cards: &[Card], renderer: RendererKind) -> Result<Option<Gpu>> {
    let passes: &[bool] = match renderer {
        RendererKind::Software => &[],
        RendererKind::Auto => &[false],
        RendererKind::Gles => &[false, true],
    };
    let mut cause = "--renderer asks for it".to_owned();
    for &allow_software in passes {
        for card in cards {
            match Gpu::open(card.fd(), allow_software) {
                Ok(gpu) => {
                    info!("drawing with GLES on {}", gpu.name);
                    return Ok(Some(gpu));
                }
                Err(error) => cause = format!("no card has a GPU driver ({error:#})"),
            }
        }
    }
    if renderer == RendererKind::Gles {
        bail!("cannot start OpenGL ES: {cause}.\nInstall libegl1 and libgl1-mesa-dri, or use --renderer software.");
    }
    info!("drawing in software, as {cause}");
    Ok(None)
}

impl Driver for Drm {
    fn outputs(&self) -> Vec<Output> {
        self.heads().map(|head| head.output.clone()).collect()
    }

    fn draw(&mut self, composer: &mut Composer) {
        if self.is_active {
            self.cards.iter_mut().for_each(|card| card.draw(composer, self.gpu.as_mut()));
        }
        let deadline = self.heads().filter_map(Head::deadline).min();
        self.alarm.set(deadline.filter(|_| self.is_active));
    }

    fn switch_vt(&mut self, vt: i32) {
        self.seat.switch_vt(vt);
    }

    fn set_leds(&mut self, leds: LedState) {
        self.inputs.set_leds(leds);
    }

    fn configure_input(&mut self, config: &config::Input) {
        self.inputs.configure(config);
    }
}

impl Panels for Drm {
    fn gles(&mut self) -> Option<&mut GlesRenderer> {
        self.gpu.as_mut().map(|gpu| &mut gpu.renderer)
    }

    fn set_mode(&mut self, output: &Output, mode: Mode) -> Result<()> {
        let (card, index) = self.find(output)?;
        card.heads[index].set_mode(mode)
    }

    fn set_power(&mut self, output: &Output, is_on: bool) {
        if let Ok((card, index)) = self.find(output) {
            card.set_power(index, is_on);
        }
    }

    fn gamma_size(&mut self, output: &Output) -> Option<usize> {
        let (card, index) = self.find(output).ok()?;
        card.heads[index].gamma_size(card.fd())
    }

    fn set_gamma(&mut self, output: &Output, ramps: Option<&[u16]>) -> Result<()> {
        let (card, index) = self.find(output)?;
        card.heads[index].set_gamma(ramps)
    }

    fn render_device(&mut self) -> Option<libc::dev_t> {
        self.gpu.as_ref().map(|gpu| gpu.node)
    }

    fn scanout_formats(&mut self, output: &Output) -> Option<(libc::dev_t, FormatSet)> {
        let gpu = self.gpu.as_ref()?;
        let card = self.cards.iter().find(|card| *card.fd() == gpu.card)?;
        let surface = card.heads.iter().find(|head| head.output == *output)?.surface()?;
        Some((card.id(), surface.plane_info().formats.clone()))
    }

    fn syncobj_device(&mut self) -> Option<DrmDeviceFd> {
        self.gpu.as_ref().map(|gpu| gpu.card.clone()).filter(supports_syncobj_eventfd)
    }
}
