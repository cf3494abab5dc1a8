//! The back end for real screens: DRM/KMS and libinput, on a seat.
//!
//! A card has a head for each monitor. A head that shows frames has a pipeline: the GPU's under GLES, else dumb
//! buffers. Whatever upsets a head (a mode, power, a VT switch, a failure) drops its pipeline, and the next frame
//! makes a new one.

mod blanks;
mod card;
mod console;
mod dumb;
mod dumb_pipeline;
mod edid;
mod events;
mod framebuffer;
mod gamma;
mod gpu;
mod gpu_pipeline;
mod head;
mod libinput;
mod monitor;
mod pipeline;
mod properties;
mod quirks;
mod routing;
mod seat;

use std::io::IsTerminal;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use calloop::{LoopHandle, RegistrationToken};
use smithay::backend::allocator::format::FormatSet;
use smithay::backend::drm::{DrmDeviceFd, DrmNode, NodeType};
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::backend::udev::{all_gpus, primary_gpu};
use smithay::input::keyboard::LedState;
use smithay::output::{Mode, Output};
use smithay::reexports::udev::MonitorBuilder;
use tracing::{debug, info, warn};

use self::card::{Card, Change};
pub use self::events::{advance, hear_card, rejoin_seat};
use self::gpu::{Gpu, lone_gpus, open_node};
use self::head::Head;
use self::libinput::Inputs;
use self::seat::Seat;
use super::{Driver, Host, RendererKind};
use crate::compose::{Composer, Panels, Power, RenderDevice, now};
use crate::config;
use crate::control::PlaneReport;
use crate::system::{Poller, Wake};

/// The cards to use instead of all the seat's, separated by commas, as stable paths have colons in them.
const DEVICES_VARIABLE: &str = "LAMINA_DRM_DEVICES";
/// How long the boot splash may stay up while no window shows.
const SPLASH_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Drm {
    cards: Vec<Card>,
    gpu: Option<Gpu>,
    renderer: RendererKind,
    /// The devices among which a GPU was last looked for.
    searched: Vec<libc::dev_t>,
    poller: Poller,
    seat_source: Option<RegistrationToken>,
    /// What the host has yet to be told.
    changes: Vec<Change>,
    inputs: Inputs,
    seat: Seat,
    /// False while another session has the seat.
    is_active: bool,
}

impl Drm {
    pub(super) fn new<H: Host>(
        event_loop: &LoopHandle<'static, H>,
        poller: &Poller,
        renderer: RendererKind,
    ) -> Result<Self> {
        let (seat, seat_events) = Seat::join()?;
        let udev = MonitorBuilder::new().and_then(|monitor| monitor.match_subsystem("drm")?.listen());
        let udev = udev.context("cannot watch for graphics cards; is udev running?")?;
        let mut drm = Self {
            cards: Vec::new(),
            gpu: None,
            renderer,
            searched: Vec::new(),
            poller: poller.clone(),
            seat_source: None,
            changes: Vec::new(),
            inputs: Inputs::new(&seat)?,
            seat,
            is_active: true,
        };
        for path in named_devices().into_iter().flatten().filter(|path| !path.exists()) {
            warn!("{DEVICES_VARIABLE} names {}, which is not there", path.display());
        }
        let refusals = drm.rescan();
        if drm.cards.is_empty() {
            let cause =
                if refusals.is_empty() { "this seat has no /dev/dri/card*".into() } else { refusals.join("; ") };
            ensure!(
                may_wait_for_card(),
                "no DRM device: {cause}.\nLoad a graphics driver and boot without nomodeset, or use --backend headless."
            );
            warn!("no DRM device yet: {cause}; waiting for a graphics driver");
            events::wait_for_card(event_loop)?;
        }
        if let Err(error) = drm.find_gpu() {
            bail!(
                "cannot start OpenGL ES: {error:#}.\nInstall libegl1 and libgl1-mesa-dri, or use --renderer software."
            );
        }
        // The host asks for the outputs and the renderer that there are at first.
        drm.changes.clear();
        let until = now() + SPLASH_TIMEOUT;
        drm.heads_mut().for_each(|head| head.keep_splash(until));
        if drm.heads().next().is_none() && !drm.cards.is_empty() {
            warn!("no monitor is connected; waiting for one");
        }
        events::watch(event_loop, &mut drm, seat_events, udev)?;
        Ok(drm)
    }

    /// Opens the cards that are new and probes every connector. Says why each card that it left alone is of no use.
    fn rescan(&mut self) -> Vec<String> {
        let mut refusals = Vec::new();
        if !self.is_active {
            return refusals;
        }
        for path in card_paths(&self.seat.name()).into_iter().filter(|path| !is_render_node(path)) {
            if let Err(error) = self.open_card(&path) {
                let refusal = format!("{}: {error:#}", path.display());
                debug!("not using {refusal}");
                refusals.push(refusal);
            }
        }
        self.cards.iter_mut().for_each(|card| card.rescan(&mut self.changes));
        refusals
    }

    fn open_card(&mut self, path: &Path) -> Result<()> {
        let id = path.metadata()?.rdev();
        if self.cards.iter().all(|card| card.id() != id) {
            let card = Card::open(&self.seat, path)?;
            self.poller.watch(card.fd(), Wake::Card(card.id())).context("cannot watch it")?;
            self.cards.push(card);
        }
        Ok(())
    }

    /// Lets go of a card or a render node.
    fn close_device(&mut self, id: libc::dev_t) {
        self.searched.retain(|&other| other != id);
        for card in self.cards.extract_if(.., |card| card.id() == id) {
            self.poller.forget(card.fd());
            self.changes.extend(card.heads.iter().map(|head| Change::Removed(head.output.clone())));
        }
        self.drop_gpu_if(|gpu| gpu.needs(id));
    }

    fn drop_gpu_if(&mut self, is_gone: impl FnOnce(&Gpu) -> bool) {
        if self.gpu.as_ref().is_some_and(is_gone) {
            warn!("the GPU has gone; drawing in software until there is one");
            self.searched.clear();
            self.set_gpu(None);
        }
    }

    /// Looks for a better renderer if a device has come. It fails if GLES was asked for and there is none.
    fn find_gpu(&mut self) -> Result<()> {
        if self.cards.is_empty() || !self.is_active || self.gpu.as_ref().is_some_and(|gpu| !gpu.is_software) {
            return Ok(());
        }
        let named: Vec<_> = named_devices().into_iter().flatten().filter(|path| is_render_node(path)).collect();
        let nodes = if named.is_empty() { lone_gpus() } else { named };
        let node_ids = nodes.iter().filter_map(|path| Some(path.metadata().ok()?.rdev()));
        let ids: Vec<_> = self.cards.iter().map(Card::id).chain(node_ids).collect();
        if ids.iter().all(|id| self.searched.contains(id)) {
            return Ok(());
        }
        self.searched = ids;
        if self.renderer == RendererKind::Software {
            info!("drawing in software, as --renderer asks for it");
            return Ok(());
        }
        let cards = self.cards.iter().map(|card| card.fd().clone());
        let devices: Vec<_> = cards.chain(nodes.iter().filter_map(|path| open_node(path))).collect();
        match Gpu::choose(&devices, self.renderer == RendererKind::Gles && self.gpu.is_none()) {
            Ok(gpu) => {
                info!("drawing with GLES on {}, through {}", gpu.name, gpu.node);
                self.set_gpu(Some(gpu));
            }
            Err(_) if self.gpu.is_some() => {}
            Err(error) if self.renderer == RendererKind::Gles => return Err(error),
            Err(error) => info!("drawing in software, as no card has a GPU driver ({error:#})"),
        }
        Ok(())
    }

    fn set_gpu(&mut self, gpu: Option<Gpu>) {
        self.heads_mut().for_each(Head::restart);
        self.gpu = gpu;
        self.changes.push(Change::Renderer);
    }

    fn heads_mut(&mut self) -> impl Iterator<Item = &mut Head> {
        self.cards.iter_mut().flat_map(|card| &mut card.heads)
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

fn named_devices() -> Option<Vec<PathBuf>> {
    let list = std::env::var(DEVICES_VARIABLE).ok().filter(|list| !list.is_empty())?;
    Some(list.split(',').map(PathBuf::from).collect())
}

fn is_render_node(path: &Path) -> bool {
    DrmNode::from_path(path).is_ok_and(|node| node.ty() == NodeType::Render)
}

/// At boot a driver may still be loading. A person who has typed the command, or has named a card, wants the error.
fn may_wait_for_card() -> bool {
    std::env::var_os("NOTIFY_SOCKET").is_some() || (!std::io::stderr().is_terminal() && named_devices().is_none())
}

/// The card that the machine booted on comes first.
fn card_paths(seat: &str) -> Vec<PathBuf> {
    if let Some(paths) = named_devices() {
        return paths;
    }
    let primary = primary_gpu(seat).ok().flatten();
    let mut paths = all_gpus(seat).unwrap_or_default();
    paths.sort_by_key(|path| Some(path) != primary.as_ref());
    paths
}

impl Driver for Drm {
    fn outputs(&self) -> Vec<Output> {
        self.heads().map(|head| head.output.clone()).collect()
    }

    fn draw(&mut self, composer: &mut Composer) {
        if self.is_active {
            self.drop_gpu_if(Gpu::would_crash);
            self.cards.iter_mut().for_each(|card| card.draw(composer, self.gpu.as_mut(), &mut self.changes));
        }
    }

    fn deadline(&self) -> Option<Duration> {
        let at_once = (!self.changes.is_empty()).then_some(Duration::ZERO);
        at_once.or_else(|| self.heads().filter_map(Head::deadline).min()).filter(|_| self.is_active)
    }

    fn release_buffers(&mut self) {
        self.heads_mut().for_each(Head::release_buffers);
    }

    fn planes(&self) -> Vec<PlaneReport> {
        self.heads().filter(|_| self.is_active).flat_map(Head::planes).collect()
    }

    fn switch_vt(&mut self, vt: i32) {
        self.seat.switch_vt(vt);
    }

    fn set_leds(&mut self, leds: LedState) {
        self.inputs.set_leds(leds);
    }

    fn announces_devices(&self) -> bool {
        true
    }

    fn configure_input(&mut self, config: &config::Input) {
        self.seat.hold_keyboards(!config.vt_switching);
        self.inputs.configure(config);
    }
}

impl Panels for Drm {
    fn gles(&mut self) -> Option<&mut GlesRenderer> {
        self.gpu.as_mut().map(|gpu| &mut gpu.renderer)
    }

    fn set_mode(&mut self, output: &Output, mode: Mode) -> Result<()> {
        let (card, index) = self.find(output)?;
        card.set_mode(index, mode)
    }

    fn set_power(&mut self, output: &Output, power: Power) {
        if let Ok((card, index)) = self.find(output) {
            card.set_power(index, power);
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

    fn render_device(&mut self) -> Option<RenderDevice> {
        self.gpu.as_ref().map(|gpu| gpu.node.into())
    }

    fn scanout_formats(&mut self, output: &Output) -> Option<(libc::dev_t, FormatSet)> {
        let (card, index) = self.find(output).ok()?;
        Some((card.id(), card.scanout_formats(index)?))
    }

    fn syncobj_device(&mut self) -> Option<DrmDeviceFd> {
        self.gpu.as_ref()?.syncobj_device.clone()
    }
}
