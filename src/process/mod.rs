//! Child processes, services, signals and the session manager.

mod accelerometer;
mod follower;
mod group;
mod inhibitors;
mod logind;
mod readiness;
mod service;
mod signals;
mod spawn;
mod watchdog;

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::fd::BorrowedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::process::{WaitOptions, wait};

use self::follower::Follower;
pub use self::group::GRACE;
pub use self::inhibitors::Inhibitions;
pub use self::logind::Hints;
use self::readiness::Readiness;
pub use self::service::Service;
use self::service::Services;
use self::spawn::Tie;
pub use self::spawn::{Program, raise_file_limit};
use crate::config;
use crate::system::Sources;
use crate::wm::{Identity, Permissions, Rotation};

/// What the rest of the compositor has to act on.
pub enum Event {
    /// A signal asks the compositor to end.
    Quit,
    LogindRestarted,
    /// With the number of the suspend that is about to happen, or none once it is over.
    Suspending(Option<u64>),
    LockRequested,
    /// With the turn that stands a picture upright, or none without a sensor.
    Tilted(Option<Rotation>),
    Exited {
        pid: i32,
        status: ExitStatus,
    },
    /// A service holds the other end of `stream`, which is to carry `permissions`.
    ServiceConnected {
        stream: UnixStream,
        identity: Identity,
        permissions: Permissions,
    },
    /// A service's permissions end here, even if it or a child of it lives on.
    ServiceEnded {
        pid: i32,
    },
    KioskStarted,
    /// With how it ended, or why it could not start.
    KioskEnded(String),
}

/// What the compositor has started.
pub struct Children {
    sources: Sources<Self>,
    wayland_display: OsString,
    x_display: Option<String>,
    cursor_env: Vec<(&'static str, OsString)>,
    services: Services,
    readiness: Readiness,
    logind: Option<Follower<Hints>>,
    inhibitors: Option<Follower<Inhibitions>>,
    accelerometer: Option<Follower<bool>>,
    events: VecDeque<Event>,
}

impl Children {
    pub fn new(sources: Sources<Self>) -> Self {
        let (wayland_display, cursor_env, services, readiness, events) = Default::default();
        Self {
            sources,
            wayland_display,
            x_display: None,
            cursor_env,
            services,
            readiness,
            logind: None,
            inhibitors: None,
            accelerometer: None,
            events,
        }
    }

    /// Begins to reap children and to handle signals. Programs will be pointed at `socket`.
    pub fn start(&mut self, socket: &OsStr) -> anyhow::Result<()> {
        self.wayland_display = socket.to_owned();
        watchdog::feed(&self.sources)?;
        signals::listen(&self.sources, |children| children.reap(), |children| children.events.push_back(Event::Quit))
    }

    /// Passes the configured cursor on to the programs that start from now on.
    pub fn configure(&mut self, input: &config::Input) {
        let theme = input.cursor_theme.as_ref().map(|theme| ("XCURSOR_THEME", theme.into()));
        let size = input.cursor_size.map(|size| ("XCURSOR_SIZE", size.to_string().into()));
        self.cursor_env = theme.into_iter().chain(size).collect();
    }

    /// Starts a program and gives its pid. An [`Event::Exited`] follows when it ends.
    pub fn spawn(&self, program: &Program) -> Result<i32, String> {
        program.start(&self.session_env(), Tie::None)
    }

    /// Starts a program that ends with the compositor, and inherits descriptors. The first is its Wayland connection.
    pub fn spawn_helper(&self, program: &Program, inherited: &[BorrowedFd<'_>]) -> Result<Identity, String> {
        program.start(&self.session_env(), Tie::Service(inherited)).map(service::identity_of_child)
    }

    /// Points the programs that start from now on at an X server, or at none.
    pub fn set_x_display(&mut self, name: Option<String>) {
        self.x_display = name;
    }

    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// What a program needs to find this session and look like it.
    fn session_env(&self) -> Vec<(&'static str, OsString)> {
        let session = [
            ("WAYLAND_DISPLAY", self.wayland_display.clone()),
            ("XDG_CURRENT_DESKTOP", "lamina".into()),
            ("XDG_SESSION_TYPE", "wayland".into()),
        ];
        // Java waits in vain for a frame around its windows, unless it is told that none will come.
        let x11 = self
            .x_display
            .iter()
            .flat_map(|name| [("DISPLAY", name.into()), ("_JAVA_AWT_WM_NONREPARENTING", "1".into())]);
        session.into_iter().chain(x11).chain(self.cursor_env.iter().cloned()).collect()
    }

    fn reap(&mut self) {
        while let Ok(Some((pid, status))) = wait(WaitOptions::NOHANG) {
            let (pid, status) = (pid.as_raw_pid(), ExitStatus::from_raw(status.as_raw()));
            self.readiness.exporter_exited(pid);
            self.service_exited(pid, status);
            self.events.push_back(Event::Exited { pid, status });
        }
    }
}
