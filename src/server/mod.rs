//! Wayland requests become operations on the model, and changes in the model become events.
//! Nothing here decides anything: that is for [`crate::wm`].
//!
//! Each protocol is a file or a folder, with a struct of its own in [`Server`]. What a protocol needs of
//! the parts above this one, it queues: a [`seat::InputRequest`] for input, else a [`Handoff`].

mod activation;
mod back_trial;
mod bell;
mod capture;
mod configures;
mod connection;
mod dmabuf;
mod fixes;
mod foreign_toplevel;
mod handoff;
mod held_commits;
mod icons;
mod launch;
mod layer_shell;
mod listener;
mod native;
mod object;
mod output_control;
mod outputs;
mod peer;
mod roles;
mod scene;
pub mod seat;
mod security_context;
mod session_lock;
mod settle;
mod shm;
mod subsurfaces;
mod surface_extensions;
mod surfaces;
mod windows;
mod wl_drm;
mod x11;
mod xdg;

use anyhow::{Context, Result};
use smithay::reexports::wayland_server::protocol::wl_shm;
use smithay::reexports::wayland_server::{Display, DisplayHandle};

pub use self::capture::Camera;
pub use self::handoff::Handoff;
pub use self::icons::{ICON_SIDE, Icon, IconPixels};
pub use self::launch::Splash;
pub use self::listener::bind_socket;
pub use self::object::same_client;
pub use self::outputs::{Setup, Switchboard, monitor_of};
pub use self::windows::Windows;
pub use self::x11::{X11Notice, X11Space};
use crate::compose::Composer;
use crate::control::EventStream;
use crate::system::{Clock, Poller, Sources};
use crate::wm::WindowManager;

/// What every request is dispatched on: the model, the composer, and each protocol's state.
pub struct Server {
    pub wm: WindowManager,
    pub composer: Composer,
    pub clock: Clock,
    pub display: DisplayHandle,
    pub clients: connection::Clients,
    pub windows: Windows,
    pub seat: seat::Seat,
    pub connectors: outputs::Connectors,
    pub scenes: scene::Scenes,
    pub launches: launch::Launches,
    pub session_lock: session_lock::SessionLock,
    pub event_stream: EventStream,
    pub handoffs: handoff::Handoffs,
    pub held_commits: held_commits::HeldCommits,
    pub icons: icons::Icons,
    pub x11: x11::X11,

    sources: Sources<Self>,
    surfaces: surfaces::Surfaces,
    shm: shm::Shm,
    dmabufs: dmabuf::Dmabufs,
    outputs: outputs::Outputs,
    capture: capture::Capture,
    output_control: output_control::OutputControl,
    xdg: xdg::XdgShell,
    layers: layer_shell::LayerShell,
    native: native::Native,
    shells: native::Shells,
    foreign_toplevels: foreign_toplevel::ForeignToplevels,
    activation: activation::Activation,
    sandboxes: security_context::Sandboxes,
    before_back: back_trial::Before,
}

impl Server {
    /// A server with every global but those of outputs, and no socket.
    pub fn new(
        wm: WindowManager,
        sources: Sources<Self>,
        poller: Poller,
        shm_formats: Vec<wl_shm::Format>,
        layout: seat::Layout,
    ) -> Result<Self> {
        let library = Display::<Self>::new().context("cannot create the Wayland display")?;
        let display = library.handle();
        fixes::create_global(&display);
        bell::create_global(&display);
        held_commits::create_globals(&display);
        surface_extensions::create_globals(&display);
        Ok(Self {
            surfaces: surfaces::Surfaces::new(&display),
            shm: shm::Shm::new(&display, shm_formats),
            outputs: outputs::Outputs::new(&display, sources.clone()),
            capture: capture::Capture::new(&display),
            output_control: output_control::OutputControl::new(&display),
            seat: seat::Seat::new(&display, layout),
            xdg: xdg::XdgShell::new(&display),
            layers: layer_shell::LayerShell::new(&display),
            session_lock: session_lock::SessionLock::new(&display),
            native: native::Native::new(&display),
            shells: native::Shells::new(&display),
            foreign_toplevels: foreign_toplevel::ForeignToplevels::new(&display),
            activation: activation::Activation::new(&display),
            sandboxes: security_context::Sandboxes::new(&display),
            clients: connection::Clients::new(library, &sources, poller)?,
            composer: Composer::default(),
            clock: Clock::start(),
            windows: Windows::default(),
            connectors: Default::default(),
            scenes: Default::default(),
            launches: Default::default(),
            event_stream: EventStream::default(),
            handoffs: Default::default(),
            held_commits: Default::default(),
            icons: icons::Icons::new(&display),
            x11: Default::default(),
            dmabufs: Default::default(),
            before_back: Default::default(),
            wm,
            sources,
            display,
        })
    }
}
