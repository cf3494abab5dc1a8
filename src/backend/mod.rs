//! Outputs and input devices. Every back end draws through [`Composer::begin_frame`], and none knows the server.

pub mod drm;
mod headless;
mod nested;
mod options;

use std::any::Any;
use std::time::Duration;

use anyhow::{Result, bail};
use calloop::LoopHandle;
use smithay::backend::allocator::Fourcc;
use smithay::backend::input::{InputBackend, InputEvent};
use smithay::backend::renderer::{ImportMem, Renderer};
use smithay::input::keyboard::LedState;
use smithay::output::Output;
use smithay::reexports::wayland_server::protocol::wl_shm;
use smithay::wayland::shm::fourcc_to_shm_format;

pub use self::headless::Headless;
pub use self::options::{BackendKind, Options, RendererKind};
use crate::compose::raster::Format;
use crate::compose::{Composer, Panels};
use crate::control::PlaneReport;
use crate::system::Poller;

/// How often to look at a fence that the kernel cannot wait on for us.
const FENCE_POLL: Duration = Duration::from_millis(1);

/// What a back end needs of the state that its event sources are handed.
pub trait Host: Sized + 'static {
    fn graphics(&mut self) -> (&mut Backend, &mut Composer);
    /// Its modes and its current mode are set.
    fn output_added(&mut self, output: &Output);
    /// The back end has changed its modes, its current mode or its native scale.
    fn output_changed(&mut self, output: &Output);
    fn output_removed(&mut self, output: &Output);
    /// The GPU has come, gone or been replaced.
    fn renderer_changed(&mut self);
    /// udev says which output the input device with this id lies on.
    fn device_mounted(&mut self, device: String, output: String);
    fn input<B: InputBackend + 'static>(&mut self, event: InputEvent<B>);
    /// An event whose absolute positions are on this output.
    fn input_on<B: InputBackend + 'static>(&mut self, output: &Output, event: InputEvent<B>);
    /// Another session has taken the devices, or has given them back.
    fn session_changed(&mut self, is_active: bool);
    /// The keys and buttons that are down will not be seen coming up.
    fn focus_lost(&mut self);
    fn quit(&mut self);
}

/// One kind of back end.
pub trait Driver: Panels + Any {
    /// Those that are connected. The host hears of later changes.
    fn outputs(&self) -> Vec<Output>;

    /// Draws the frames that are due. Called after every turn of the loop, and the only place to draw.
    fn draw(&mut self, composer: &mut Composer);

    /// When to call [`Self::draw`] even if nothing else happens.
    fn deadline(&self) -> Option<Duration> {
        None
    }

    /// Frees what it keeps of buffers that are gone, other than their textures.
    fn release_buffers(&mut self) {}

    /// What its cards are showing.
    fn planes(&self) -> Vec<PlaneReport> {
        Vec::new()
    }

    /// Whether calloop has to do the waiting, because one of its sources acts just before that.
    fn sleeps_in_calloop(&self) -> bool {
        false
    }

    /// Whether all its input comes from devices that it has announced.
    fn announces_devices(&self) -> bool {
        false
    }

    /// Sets the options of the input devices, and of those that come later.
    fn configure_input(&mut self, _config: &crate::config::Input) {}

    fn switch_vt(&mut self, _vt: i32) {}

    fn set_leds(&mut self, _leds: LedState) {}
}

/// The back end in use. Dereferences to its [`Driver`].
pub struct Backend {
    driver: Box<dyn Driver>,
}

impl Backend {
    /// The error says the cause and the cure.
    pub fn new<H: Host>(options: &Options, event_loop: &LoopHandle<'static, H>, poller: &Poller) -> Result<Self> {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let is_on_desktop = ["WAYLAND_DISPLAY", "WAYLAND_SOCKET", "DISPLAY"].into_iter().any(is_set);
        let driver: Box<dyn Driver> = match (options.backend, is_on_desktop) {
            (BackendKind::Headless, _) => Box::new(Headless::new(options)?),
            (BackendKind::Winit | BackendKind::Auto, true) => Box::new(nested::Nested::new(options, event_loop)?),
            (BackendKind::Winit, false) => bail!(
                "there is no desktop to open a window on: neither WAYLAND_DISPLAY nor DISPLAY is set.\n\
                 Use --backend drm on a text console, or --backend headless."
            ),
            (BackendKind::Drm, _) | (BackendKind::Auto, false) => {
                Box::new(drm::Drm::new(event_loop, poller, options.renderer)?)
            }
        };
        Ok(Self { driver })
    }

    /// The driver, if it is of this kind.
    pub fn driver<D: Driver>(&mut self) -> Option<&mut D> {
        (&mut *self.driver as &mut dyn Any).downcast_mut()
    }

    /// What the server may borrow of it.
    pub fn panels(&mut self) -> &mut dyn Panels {
        &mut *self.driver
    }

    /// Draws what is due. To be called after every turn of the loop.
    pub fn run_frames(&mut self, composer: &mut Composer) {
        composer.settle();
        self.driver.draw(composer);
        composer.run_virtual_frames();
        if composer.take_has_let_go() {
            self.driver.release_buffers();
            if let Some(Err(error)) = self.driver.gles().map(Renderer::cleanup_texture_cache) {
                tracing::debug!("cannot free textures: {error}");
            }
        }
    }

    /// The formats that every renderer in use can read.
    pub fn shm_formats(&mut self) -> Vec<wl_shm::Format> {
        let by_gles: Option<Vec<Fourcc>> = self.driver.gles().map(|gles| gles.mem_formats().collect());
        let formats = Format::ALL.iter().map(|format| format.fourcc());
        formats
            .filter(|format| by_gles.as_ref().is_none_or(|known| known.contains(format)))
            .filter_map(fourcc_to_shm_format)
            .collect()
    }
}

impl std::ops::Deref for Backend {
    type Target = dyn Driver;

    fn deref(&self) -> &Self::Target {
        &*self.driver
    }
}

impl std::ops::DerefMut for Backend {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.driver
    }
}
