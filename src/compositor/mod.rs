//! The loop. It owns the other parts, starts them, and carries events between them.
//!
//! No part can reach this one. Each queues what it needs of another, and [`Compositor::refresh`] hands it on
//! in the same turn.

mod commands;
mod device;
mod displays;
mod host;
mod monkey;
mod operands;
mod screenshots;
mod services;
mod startup;
mod turn;
mod waiting;

use anyhow::{Context, Result};
use calloop::LoopHandle;

use self::services::Services;
pub use self::startup::{Options, run};
use self::turn::Pacing;
use crate::backend::{self, Backend, Headless, Host as _};
use crate::config::{self, Config};
use crate::control::{Command, Control};
use crate::input::{Input, Router};
use crate::process::Children;
use crate::server::{Server, Switchboard};
use crate::system::{Poller, Sources, random_bits};
use crate::wm::{Identity, Permissions, Size, WindowManager};
use crate::xwayland::Xwayland;

pub type EventLoop = calloop::EventLoop<'static, Compositor>;

pub struct Compositor {
    // First, so that services stop while their sockets are still open.
    children: Children,
    control: Control,
    // Before the back end, whose renderer its textures belong to.
    pub server: Server,
    backend: Backend,
    input: Input,
    xwayland: Xwayland,
    services: Services,
    device: device::Device,
    config: Config,
    config_source: config::Source,
    /// What has been logged of the config's display names that match nothing.
    unmatched_displays: Vec<String>,
    /// Bindings that inject input, and wait for clients to bind its kind of device.
    deferred_bindings: Vec<Command>,
    pacing: Pacing,
    event_loop: LoopHandle<'static, Self>,
    poller: Poller,
    is_quitting: bool,
}

impl Compositor {
    /// A compositor with no socket and no children: clients are handed to it.
    pub fn new(event_loop: &EventLoop, options: &backend::Options, config: Config) -> Result<Self> {
        let handle = event_loop.handle();
        let poller = Poller::new().context("cannot create the event loop")?;
        let mut backend = Backend::new(options, &handle, &poller)?;
        let own = Identity {
            pid: std::process::id() as i32,
            uid: rustix::process::getuid().as_raw(),
            exe: std::env::current_exe().ok(),
            sandbox_app_id: None,
        };
        let mut wm = WindowManager::new(config.settings(own.uid), own, random_bits);
        wm.set_device_settings(config.device_settings());
        let input = Input::new(&config);
        let sources = Sources::new(&handle, |this: &mut Self| &mut this.server);
        let mut server = Server::new(wm, sources, poller.clone(), backend.shm_formats(), input.layout(&config))?;
        server.offer_dmabufs(backend.panels());
        if backend.announces_devices() {
            server.seat.capabilities.follow_devices();
        }
        backend.configure_input(&config.input);
        let connected = backend.outputs();
        server.change_outputs(backend.panels(), |outputs| {
            outputs.reload(&config);
            connected.iter().for_each(|output| outputs.connect(output, &config));
        });
        let mut compositor = Self {
            children: Children::new(Sources::new(&handle, |this: &mut Self| &mut this.children)),
            control: Control::new(Sources::new(&handle, |this: &mut Self| &mut this.control)),
            server,
            backend,
            input,
            xwayland: Xwayland::new(Sources::new(&handle, |this: &mut Self| &mut this.xwayland)),
            services: Services::new(),
            device: Default::default(),
            config,
            config_source: config::Source::default(),
            unmatched_displays: Vec::new(),
            deferred_bindings: Vec::new(),
            pacing: Pacing::default(),
            event_loop: handle,
            poller,
            is_quitting: false,
        };
        compositor.report_unmatched_displays();
        Ok(compositor)
    }

    /// Ends the session after this turn of the loop.
    pub fn quit(&mut self) {
        self.is_quitting = true;
    }

    /// Lets `events` feed input, and then carries out the bindings that they pressed.
    pub fn route<T>(&mut self, events: impl FnOnce(&mut Router<'_>) -> T) -> T {
        let result = events(&mut self.router());
        self.hand_on();
        result
    }

    pub fn change_outputs<T>(&mut self, change: impl FnOnce(&mut Switchboard<'_>, &Config) -> T) -> T {
        self.server.change_outputs(self.backend.panels(), |outputs| change(outputs, &self.config))
    }

    /// Plugs in a headless display and gives its name.
    pub fn plug(&mut self, size: Size) -> Result<String> {
        let output = self.headless()?.plug(size)?;
        self.output_added(&output);
        Ok(output.name())
    }

    pub fn unplug(&mut self, name: &str) -> Result<()> {
        let output = self.headless()?.unplug(name).with_context(|| format!("there is no headless display {name:?}"))?;
        self.change_outputs(|outputs, _| outputs.disconnect(&output));
        Ok(())
    }

    fn headless(&mut self) -> Result<&mut Headless> {
        self.backend.driver().context("only the headless back end can plug and unplug displays")
    }

    fn router(&mut self) -> Router<'_> {
        self.input.router(&mut self.server, &self.config)
    }

    /// Reads the config file again. A bad one changes nothing, and is shown as a toast.
    fn reload_config(&mut self) -> Result<(), String> {
        self.config = self.config_source.reload(&self.config).map_err(|error| {
            tracing::warn!("keeping the running config: {error}");
            self.server.wm.announce(format!("Config not reloaded: {error}"));
            error.to_string()
        })?;
        self.server
            .apply_settings(self.config.settings(rustix::process::getuid().as_raw()), self.config.device_settings());
        let policy = &self.server.wm.settings().permissions;
        self.control.retain_subscribers(|peer| policy.permissions_of(peer).contains(Permissions::DUMP));
        self.router().reload();
        self.backend.configure_input(&self.config.input);
        self.change_outputs(|outputs, config| outputs.reload(config));
        self.report_unmatched_displays();
        self.children.configure(&self.config.input);
        self.children.set_x_display(self.xwayland.configure(&mut self.server, &self.config));
        self.children.sync_services(self.services.wanted_by(&self.config));
        self.server.event_stream.note_config_reloaded();
        tracing::info!("reloaded the config");
        Ok(())
    }
}
