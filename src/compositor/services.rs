//! The services that the config calls for, and the connections that carry their permissions.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Compositor;
use crate::backend::drm;
use crate::config::Config;
use crate::process::{Event, GRACE, Program, Service};
use crate::shell;
use crate::system::{PeerProcess, Sources};
use crate::wm::{KioskRestart, LockOccasions, Membership, Permissions, SessionId};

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
            program: shell_program(&self.own_exe, config),
            permissions: match config.has_own_lock_screen() || config.has_spare_lock_screen() {
                true => shell::PERMISSIONS | Permissions::CONTROL_KEYGUARD,
                false => shell::PERMISSIONS,
            },
            display: None,
            is_kiosk: false,
        });
        let configured = config.services.iter();
        let configured = configured.map(|service| Service {
            program: Program { env: service.env.clone(), ..Program::new(&service.command) },
            permissions: service.permissions,
            display: service.display.clone(),
            is_kiosk: false,
        });
        let kiosk = config.kiosk.as_ref().map(|kiosk| Service {
            program: Program { env: kiosk.env.clone(), ..Program::new(&kiosk.command) },
            permissions: Permissions::empty(),
            display: None,
            is_kiosk: true,
        });
        shell.into_iter().chain(configured).chain(kiosk).collect()
    }
}

/// These give up if the name on the bus is taken, so the shell must not race them for it.
fn has_notification_daemon(config: &Config) -> bool {
    let is_one = |program: &Path| ["mako", "dunst", "fnott", "swaync"].iter().any(|name| program.ends_with(name));
    let services = config.services.iter().map(|service| Path::new(&service.command[0]));
    services.chain(config.grants.iter().filter_map(|grant| grant.to.exe.as_deref())).any(is_one)
}

fn shell_program(own_exe: &Path, config: &Config) -> Program {
    let shell = &config.shell;
    let parts = [
        (!shell.wallpaper, "--no-wallpaper"),
        (!shell.status_bar, "--no-status-bar"),
        (!shell.navigation_bar, "--no-navigation-bar"),
        (!shell.launcher, "--no-launcher"),
        (!shell.recents, "--no-recents"),
        (!shell.toasts, "--no-toasts"),
        (!shell.not_responding, "--no-not-responding"),
        (config.has_own_lock_screen(), "--lock-screen"),
        (config.has_spare_lock_screen(), "--spare-lock-screen"),
        (shell.notifications && !has_notification_daemon(config), "--notifications"),
        (shell.quick_settings, "--quick-settings"),
        (shell.volume_overlay, "--volume-overlay"),
        (shell.power_menu, "--power-menu"),
        (shell.bell_sound, "--bell-sound"),
    ];
    let mut program = Program::new([own_exe.as_os_str(), "shell".as_ref()]);
    program.command.extend(parts.into_iter().filter(|(is_given, _)| *is_given).map(|(_, flag)| flag.into()));
    program.command.extend(shell.wallpaper_image.iter().flat_map(|image| ["--wallpaper-image".into(), image.into()]));
    program.command.extend(config.lock.pam_file.iter().flat_map(|file| ["--pam-file".into(), file.into()]));
    program
}

impl Compositor {
    pub(super) fn place_client(&mut self, session: SessionId) {
        let Some(service) = self.server.wm.session(session).and_then(|it| self.children.service_of(&it.identity))
        else {
            return;
        };
        let membership = if service.is_kiosk { Membership::KioskApp } else { Membership::Service };
        self.server.wm.note_membership(session, membership);
        if let Some(display) = &service.display {
            self.server.wm.send_session_to(session, display.clone());
        }
    }

    /// One that still answered has time to end by itself, and is spared if it has another connection by then.
    pub(super) fn end_process(&mut self, session: SessionId, process: Option<PeerProcess>, is_hung: bool) {
        let service = self.services.sessions.iter().find(|(_, private)| **private == session).map(|(pid, _)| *pid);
        match (service, process) {
            (Some(pid), _) => self.children.restart_service(pid, is_hung),
            (None, Some(process)) if is_hung => process.kill(),
            (None, Some(process)) => Sources::new(&self.event_loop, |this: &mut Self| this).after(GRACE, move |this| {
                if !this.server.wm.has_session_of(process.pid) {
                    process.kill();
                }
            }),
            (None, None) => {}
        }
    }

    pub(super) fn restart_kiosk(&mut self, why: KioskRestart) {
        tracing::info!("restarting the kiosk's app, as {why}");
        // An on-screen keyboard would keep the modifiers that the last user had latched.
        let is_stale =
            |it: &Service| why == KioskRestart::Deserted && it.permissions.contains(Permissions::INPUT_METHOD);
        for pid in self.children.pids_of(|service| service.is_kiosk || is_stale(service)) {
            self.children.restart_service(pid, why == KioskRestart::Hung);
        }
    }

    pub(super) fn follow_process(&mut self, event: Event) {
        self.server.clock.advance(&mut self.server.wm);
        match event {
            Event::Quit => self.quit(),
            Event::LogindRestarted => drm::rejoin_seat(self, &self.event_loop.clone()),
            Event::Suspending(number) => self.follow_suspend(number),
            Event::LockRequested => self.server.wm.lock_on(LockOccasions::LOCK_SESSION),
            Event::Tilted(tilt) => self.server.wm.set_tilt(tilt),
            Event::Exited { pid, status } => {
                self.device.note_exit(pid);
                self.server.launches.child_exited(&mut self.server.wm, pid, status);
                if status.code().is_some_and(|code| code != 0) {
                    self.server.wm.note_failure(pid);
                }
            }
            Event::KioskStarted => self.server.wm.note_kiosk_started(),
            Event::KioskEnded(how) => self.server.wm.note_kiosk_ended(how),
            Event::ServiceConnected { stream, identity, permissions } => {
                let pid = identity.pid;
                let session = self.server.wm.open_session(identity, permissions);
                self.server.wm.note_membership(session, Membership::Service);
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
