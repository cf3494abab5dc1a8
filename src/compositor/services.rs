//! The services that the config calls for, and the connections that carry their permissions.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Compositor;
use crate::backend::drm;
use crate::config::{Config, Shell};
use crate::process::{Event, Program, Service};
use crate::shell;
use crate::wm::SessionId;

pub(super) struct Services {
    /// Read at the start, because an upgrade unlinks the running file.
    own_exe: PathBuf,
    /// By the service's pid.
    sessions: HashMap<i32, SessionId>,
}

impl Services {
    pub fn new() -> Self {
        Self { own_exe: std::env::current_exe().unwrap_or_else(|_| "lamina".into()), sessions: HashMap::new() }
    }

    pub fn wanted_by(&self, config: &Config) -> Vec<Service> {
        let shell = config.shell.enabled.then(|| Service {
            program: shell_program(&self.own_exe, &config.shell),
            permissions: shell::PERMISSIONS,
            display: None,
        });
        let configured = config.services.iter();
        let configured = configured.map(|service| Service {
            program: Program { env: service.env.clone(), ..Program::new(&service.command) },
            permissions: service.permissions,
            display: service.display.clone(),
        });
        shell.into_iter().chain(configured).collect()
    }
}

fn shell_program(own_exe: &Path, shell: &Shell) -> Program {
    let parts = [
        (shell.wallpaper, "--no-wallpaper"),
        (shell.status_bar, "--no-status-bar"),
        (shell.navigation_bar, "--no-navigation-bar"),
        (shell.launcher, "--no-launcher"),
        (shell.recents, "--no-recents"),
        (shell.toasts, "--no-toasts"),
        (shell.not_responding, "--no-not-responding"),
    ];
    let mut program = Program::new([own_exe.as_os_str(), "shell".as_ref()]);
    program.command.extend(parts.into_iter().filter(|(wanted, _)| !wanted).map(|(_, flag)| flag.into()));
    program.command.extend(shell.wallpaper_image.iter().flat_map(|image| ["--wallpaper-image".into(), image.into()]));
    program
}

impl Compositor {
    pub(super) fn place_client(&mut self, session: SessionId) {
        let pid = self.server.wm.session(session).map(|session| session.identity.pid);
        if let Some(display) = pid.and_then(|pid| self.children.service_display(pid)) {
            self.server.wm.send_session_to(session, display.to_owned());
        }
    }

    pub(super) fn follow_process(&mut self, event: Event) {
        match event {
            Event::Quit => self.quit(),
            Event::LogindRestarted => drm::rejoin_seat(self, &self.event_loop.clone()),
            Event::Exited { pid, success } => self.server.launches.child_exited(&mut self.server.wm, pid, success),
            Event::ServiceConnected { stream, identity, permissions } => {
                let pid = identity.pid;
                let session = self.server.wm.open_session(identity, permissions);
                match self.server.add_client(stream, session) {
                    Ok(()) => drop(self.services.sessions.insert(pid, session)),
                    // The service finds its connection closed, ends, and is started again.
                    Err(error) => tracing::warn!("cannot connect a service: {error}"),
                }
            }
            Event::ServiceEnded { pid } => {
                self.services.sessions.remove(&pid).into_iter().for_each(|id| self.server.clients.disconnect(id));
            }
        }
    }
}
