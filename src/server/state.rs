//! The one owner of the compositor's state.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use calloop::timer::{TimeoutAction, Timer};
use calloop::{LoopHandle, LoopSignal};
use smithay::reexports::wayland_server::DisplayHandle;

use super::*;
use crate::backend::Backend;
use crate::compose::Composer;
use crate::config::{self, Config};
use crate::control::Control;
use crate::input::Input;
use crate::process::Children;
use crate::wm::{Permissions, WindowManager};

/// Everything, on one event loop. Each subject keeps its own struct, and its methods in its own files.
pub struct State {
    pub wm: WindowManager,
    pub config: Config,
    pub display: DisplayHandle,
    pub event_loop: LoopHandle<'static, State>,
    // First among the owners of resources, so that services stop while their sockets are still open.
    pub children: Children,
    pub control: Control,
    pub composer: Composer,
    pub backend: Backend,
    pub outputs: outputs::Outputs,
    pub capture: capture::Capture,
    pub(super) output_control: output_control::OutputControl,
    pub input: Input,
    pub seat: seat::SeatProtocols,

    pub(super) config_path: Option<PathBuf>,
    pub(super) started: Instant,
    pub(super) stop: LoopSignal,
    pub(super) clients: client::Clients,
    pub(super) surfaces: compositor::Surfaces,
    pub(super) shm: shm::Shm,
    pub(super) windows: windows::Windows,
    pub(super) scenes: scene::Scenes,
    pub(super) pacing: refresh::Pacing,
    pub(super) xdg: xdg::XdgShell,
    pub(super) layers: layer_shell::LayerShell,
    pub(super) session_lock: session_lock::SessionLock,
    pub(super) native: native::Native,
    pub(super) shells: shell::Shells,
    pub(super) foreign_toplevels: foreign_toplevel::ForeignToplevels,
    pub(super) activation: activation::Activation,
    pub(super) launches: launch::Launches,
    pub(super) sandboxes: security_context::Sandboxes,
    pub(super) event_stream: event_stream::EventStream,
}

impl State {
    /// Ends the session after this turn of the loop.
    pub fn quit(&mut self) {
        self.stop.stop();
    }

    /// Runs `action` once, when `delay` has passed.
    pub(crate) fn after(&self, delay: Duration, action: impl Fn(&mut State) + 'static) {
        let timer = self.event_loop.insert_source(Timer::from_duration(delay), move |_, (), state| {
            action(state);
            TimeoutAction::Drop
        });
        if let Err(error) = timer {
            tracing::error!("cannot set a timer: {error}");
        }
    }

    /// Reads the config file again. A bad one changes nothing, and is shown as a toast.
    pub fn reload_config(&mut self) -> Result<(), String> {
        self.config = config::reload(self.config_path.as_deref(), &self.config).map_err(|error| {
            tracing::warn!("keeping the running config: {error}");
            self.wm.announce(format!("Config not reloaded: {error}"));
            error.to_string()
        })?;
        self.wm.set_settings(self.config.settings(rustix::process::getuid().as_raw()));
        self.publish_permissions();
        let policy = &self.wm.settings().permissions;
        self.control.retain_subscribers(|peer| policy.permissions_of(peer).contains(Permissions::DUMP));
        self.reload_input();
        self.reload_outputs();
        self.sync_services();
        self.stream_config_reloaded();
        tracing::info!("reloaded the config");
        Ok(())
    }
}

/// Unguessable bits, for handles and activation tokens.
pub(super) fn random_bits() -> u128 {
    let mut bytes = [0; 16];
    // A request this small is never cut short, and only a signal can interrupt it.
    let filled =
        rustix::io::retry_on_intr(|| rustix::rand::getrandom(&mut bytes, rustix::rand::GetRandomFlags::empty()));
    filled.expect("the kernel provides random bytes");
    u128::from_ne_bytes(bytes)
}
