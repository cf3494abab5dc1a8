//! Keeps each `[[service]]`, and the shell, running.

use std::collections::HashMap;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitOptions, getuid, kill_process_group, waitpid};
use wayland_server::backend::{ClientId, DisconnectReason};

use super::spawn::{Program, Tie};
use crate::config::Shell;
use crate::server::State;
use crate::wm::{Identity, Permissions};

const FIRST_DELAY: Duration = Duration::from_millis(100);
const LONGEST_DELAY: Duration = Duration::from_secs(10);
/// A run this long was no failure to start, and resets the back-off.
const STEADY_RUN: Duration = Duration::from_secs(10);
/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, PartialEq)]
struct Entry {
    program: Program,
    permissions: Permissions,
}

struct Service {
    entry: Entry,
    /// `None` while it waits to be started again.
    run: Option<Run>,
    next_delay: Duration,
}

struct Run {
    pid: i32,
    since: Instant,
    connection: Option<ClientId>,
}

#[derive(Default)]
pub(super) struct Services {
    by_id: HashMap<u64, Service>,
    next_id: u64,
    /// Told to end, and not yet reaped.
    stopping: Vec<i32>,
}

impl State {
    /// Starts and stops services to match the config. One whose entry has not changed is left alone.
    pub fn sync_services(&mut self) {
        let mut wanted = self.wanted_services();
        let unwanted = self.children.services.by_id.extract_if(|_, service| {
            let kept = wanted.iter().position(|entry| *entry == service.entry);
            kept.map(|index| wanted.remove(index)).is_none()
        });
        for run in unwanted.filter_map(|(_, service)| service.run).collect::<Vec<_>>() {
            self.stop_service(run);
        }
        for entry in wanted {
            let services = &mut self.children.services;
            let id = services.next_id;
            services.next_id += 1;
            services.by_id.insert(id, Service { entry, run: None, next_delay: FIRST_DELAY });
            self.start_service(id);
        }
    }

    fn wanted_services(&self) -> Vec<Entry> {
        let shell = self.config.shell.enabled.then(|| Entry {
            program: shell_program(&self.children.own_exe, &self.config.shell),
            permissions: crate::shell::PERMISSIONS,
        });
        let configured = self.config.services.iter();
        let configured = configured
            .map(|service| Entry { program: Program::new(&service.command), permissions: service.permissions });
        shell.into_iter().chain(configured).collect()
    }

    fn start_service(&mut self, id: u64) {
        let Some(entry) = self.children.services.by_id.get(&id).map(|service| service.entry.clone()) else { return };
        match self.run_service(&entry) {
            Ok(run) => _ = self.children.services.by_id.entry(id).and_modify(|service| service.run = Some(run)),
            Err(cause) => self.restart_later(id, &cause),
        }
    }

    fn run_service(&mut self, entry: &Entry) -> Result<Run, String> {
        let env = self.session_env();
        if entry.permissions.is_empty() {
            // Only one client can use an inherited connection, which would trip a script that starts several.
            let pid = entry.program.start(&env, Tie::Service(None))?;
            return Ok(Run { pid, since: Instant::now(), connection: None });
        }
        let (ours, theirs) = UnixStream::pair().map_err(|error| format!("cannot connect a service: {error}"))?;
        let pid = entry.program.start(&env, Tie::Service(Some(theirs.as_fd())))?;
        // The pid cannot be reused before we reap it.
        let exe = std::fs::read_link(format!("/proc/{pid}/exe")).ok();
        let identity = Identity { pid, uid: getuid().as_raw(), exe, sandbox_app_id: None };
        // If this fails, the service finds its connection closed, ends, and is started again.
        let client = self.add_private_client(ours, identity, entry.permissions);
        let client = client.inspect_err(|error| tracing::warn!("cannot connect a service: {error}"));
        Ok(Run { pid, since: Instant::now(), connection: client.ok().map(|client| client.id()) })
    }

    fn restart_later(&mut self, id: u64, cause: &str) {
        let Some(service) = self.children.services.by_id.get_mut(&id) else { return };
        let delay = service.next_delay;
        service.next_delay = (delay * 2).min(LONGEST_DELAY);
        tracing::warn!("service {:?}: {cause}; starting it again in {delay:?}", service.entry.program.command);
        self.after(delay, move |state| state.start_service(id));
    }

    pub(super) fn service_exited(&mut self, pid: i32, how: &str) {
        let services = &mut self.children.services;
        services.stopping.retain(|stopping| *stopping != pid);
        let ended = services.by_id.iter_mut().find_map(|(id, service)| {
            let run = service.run.take_if(|run| run.pid == pid)?;
            if run.since.elapsed() >= STEADY_RUN {
                service.next_delay = FIRST_DELAY;
            }
            Some((*id, run))
        });
        if let Some((id, run)) = ended {
            self.disconnect_service(run);
            self.restart_later(id, how);
        }
    }

    /// Its permissions end here, even if it or a child of it lives on.
    fn disconnect_service(&mut self, run: Run) {
        if let Some(client) = run.connection {
            self.display.backend_handle().kill_client(client, DisconnectReason::ConnectionClosed);
        }
    }

    fn stop_service(&mut self, run: Run) {
        let pid = run.pid;
        signal_group(pid, Signal::TERM);
        self.disconnect_service(run);
        self.children.services.stopping.push(pid);
        self.after(GRACE, move |state| {
            if state.children.services.stopping.contains(&pid) {
                signal_group(pid, Signal::KILL);
            }
        });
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

/// Only for a child that has not been reaped, so that the group is still its own.
fn signal_group(pid: i32, signal: Signal) {
    if let Some(pid) = Pid::from_raw(pid) {
        let _ = kill_process_group(pid, signal);
    }
}

impl Drop for Services {
    fn drop(&mut self) {
        let mut running = std::mem::take(&mut self.stopping);
        running.extend(self.by_id.values().filter_map(|service| Some(service.run.as_ref()?.pid)));
        running.iter().for_each(|pid| signal_group(*pid, Signal::TERM));
        // The event loop has ended, so there is no other way to wait with a deadline.
        let deadline = Instant::now() + GRACE;
        while !running.is_empty() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
            running.retain(|pid| matches!(waitpid(Pid::from_raw(*pid), WaitOptions::NOHANG), Ok(None)));
        }
        running.iter().for_each(|pid| signal_group(*pid, Signal::KILL));
    }
}
