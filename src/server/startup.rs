//! Builds the compositor and runs its loop.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use calloop::EventLoop;
use smithay::reexports::wayland_server::Display;

use super::*;
use crate::backend::{self, Backend};
use crate::config::{self, Config};
use crate::input::Input;
use crate::wm::{Identity, WindowManager};

/// What the command line says about the compositor.
pub struct Options {
    pub backend: backend::Options,
    pub socket: Option<String>,
    pub config_path: Option<PathBuf>,
    pub command: Vec<OsString>,
}

/// A compositor and its loop, with no socket and no children: clients are handed to it.
pub struct Server {
    pub state: State,
    event_loop: EventLoop<'static, State>,
}

impl Server {
    pub fn new(options: &backend::Options, config: Config) -> Result<Self> {
        let event_loop = EventLoop::try_new().context("cannot create the event loop")?;
        let wayland = Display::<State>::new().context("cannot create the Wayland display")?;
        let (display, handle) = (wayland.handle(), event_loop.handle());
        let mut backend = Backend::new::<State>(options, &handle)?;
        let own = Identity {
            pid: std::process::id() as i32,
            uid: rustix::process::getuid().as_raw(),
            exe: std::env::current_exe().ok(),
            sandbox_app_id: None,
        };
        let mut state = State {
            wm: WindowManager::new(config.settings(own.uid), own, state::random_bits),
            children: Default::default(),
            control: Default::default(),
            composer: Default::default(),
            surfaces: compositor::Surfaces::new(&display),
            shm: shm::Shm::new(&display, backend.shm_formats()),
            outputs: outputs::Outputs::new(&display),
            capture: capture::Capture::new(&display),
            output_control: output_control::OutputControl::new(&display),
            input: Input::new(&config),
            seat: seat::SeatProtocols::new(&display),
            config_path: None,
            started: Instant::now(),
            stop: event_loop.get_signal(),
            clients: client::Clients::new(wayland, &handle)?,
            windows: Default::default(),
            scenes: Default::default(),
            pacing: Default::default(),
            xdg: xdg::XdgShell::new(&display),
            layers: layer_shell::LayerShell::new(&display),
            session_lock: session_lock::SessionLock::new(&display),
            native: native::Native::new(&display),
            shells: shell::Shells::new(&display),
            foreign_toplevels: foreign_toplevel::ForeignToplevels::new(&display),
            activation: activation::Activation::new(&display),
            launches: Default::default(),
            sandboxes: security_context::Sandboxes::new(&display),
            event_stream: Default::default(),
            backend,
            config,
            display,
            event_loop: handle,
        };
        state.start_outputs();
        state.reload_input();
        Ok(Self { state, event_loop })
    }

    /// Runs until [`State::quit`].
    pub fn run(&mut self) -> Result<()> {
        self.state.refresh();
        self.event_loop.run(None::<Duration>, &mut self.state, State::refresh).context("the event loop failed")
    }
}

/// Runs the compositor as the `lamina` command does.
pub fn run(options: Options) -> Result<()> {
    let config = config::load(options.config_path.as_deref())?;
    // Before the back end, so that a taken socket does not cost the console a mode switch.
    let (socket, name) = listener::bind(options.socket.as_deref())?;
    let mut server = Server::new(&options.backend, config)?;
    let state = &mut server.state;
    state.config_path.clone_from(&options.config_path);
    state.restore_lock(&name);
    state.listen(socket)?;
    state.start_control(&name)?;
    config::watch(&state.event_loop, options.config_path, |state| {
        // The failure has been logged and shown.
        let _ = state.reload_config();
    });
    let is_session = state.backend.driver::<backend::drm::Drm>().is_some();
    state.start_processes(&name, is_session, &options.command)?;
    tracing::info!("listening on {}", name.display());
    server.run()
}
