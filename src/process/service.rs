//! Keeps each `[[service]]`, and the shell, running.

use std::collections::HashMap;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitOptions, getsid, getuid, kill_process_group, waitpid};

use super::spawn::{Program, Tie};
use super::{Children, Event};
use crate::system::ancestors;
use crate::wm::{Identity, Permissions};

const FIRST_DELAY: Duration = Duration::from_millis(100);
const LONGEST_DELAY: Duration = Duration::from_secs(10);
/// A run this long was no failure to start, and resets the back-off.
const STEADY_RUN: Duration = Duration::from_secs(10);
/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(2);

/// A program to keep running. With permissions, it inherits a connection that carries them.
#[derive(Clone, PartialEq)]
pub struct Service {
    pub program: Program,
    pub permissions: Permissions,
    /// Where its windows go.
    pub display: Option<String>,
}

struct Supervised {
    entry: Service,
    /// `None` while it waits to be started again.
    run: Option<Run>,
    next_delay: Duration,
}

struct Run {
    pid: i32,
    since: Instant,
}

#[derive(Default)]
pub(super) struct Services {
    by_id: HashMap<u64, Supervised>,
    next_id: u64,
    /// Told to end, and not yet reaped.
    stopping: Vec<i32>,
}

impl Children {
    /// Starts and stops services to match `wanted`. One whose entry has not changed is left alone.
    pub fn sync_services(&mut self, mut wanted: Vec<Service>) {
        let unwanted = self.services.by_id.extract_if(|_, service| {
            let kept = wanted.iter().position(|entry| *entry == service.entry);
            kept.map(|index| wanted.remove(index)).is_none()
        });
        for run in unwanted.filter_map(|(_, service)| service.run).collect::<Vec<_>>() {
            self.stop_service(run.pid);
        }
        for entry in wanted {
            let services = &mut self.services;
            let id = services.next_id;
            services.next_id += 1;
            services.by_id.insert(id, Supervised { entry, run: None, next_delay: FIRST_DELAY });
            self.start_service(id);
        }
    }

    /// The display of the service that a process is part of: one that it descends from, or whose session it is in.
    pub fn service_display(&self, pid: i32) -> Option<&str> {
        let services = self.services.by_id.values();
        let placed: Vec<_> =
            services.filter_map(|it| Some((it.run.as_ref()?.pid, it.entry.display.as_deref()?))).collect();
        let process = Pid::from_raw(pid).filter(|_| !placed.is_empty())?;
        let mut kin = getsid(Some(process)).ok().map(Pid::as_raw_pid).into_iter().chain(ancestors(pid));
        kin.find_map(|kin| placed.iter().find(|(service, _)| *service == kin)).map(|(_, display)| *display)
    }

    fn start_service(&mut self, id: u64) {
        let Some(entry) = self.services.by_id.get(&id).map(|service| service.entry.clone()) else { return };
        match self.run_service(&entry) {
            Ok(run) => _ = self.services.by_id.entry(id).and_modify(|service| service.run = Some(run)),
            Err(cause) => self.restart_later(id, &cause),
        }
    }

    fn run_service(&mut self, entry: &Service) -> Result<Run, String> {
        let env = self.session_env();
        if entry.permissions.is_empty() {
            // Only one client can use an inherited connection, which would trip a script that starts several.
            let pid = entry.program.start(&env, Tie::Service(None))?;
            return Ok(Run { pid, since: Instant::now() });
        }
        let (ours, theirs) = UnixStream::pair().map_err(|error| format!("cannot connect a service: {error}"))?;
        let pid = entry.program.start(&env, Tie::Service(Some(theirs.as_fd())))?;
        // The pid cannot be reused before we reap it.
        let exe = std::fs::read_link(format!("/proc/{pid}/exe")).ok();
        let identity = Identity { pid, uid: getuid().as_raw(), exe, sandbox_app_id: None };
        self.events.push_back(Event::ServiceConnected { stream: ours, identity, permissions: entry.permissions });
        Ok(Run { pid, since: Instant::now() })
    }

    fn restart_later(&mut self, id: u64, cause: &str) {
        let Some(service) = self.services.by_id.get_mut(&id) else { return };
        let delay = service.next_delay;
        service.next_delay = (delay * 2).min(LONGEST_DELAY);
        tracing::warn!("service {:?}: {cause}; starting it again in {delay:?}", service.entry.program.command);
        self.sources.after(delay, move |children| children.start_service(id));
    }

    pub(super) fn service_exited(&mut self, pid: i32, how: &str) {
        let services = &mut self.services;
        services.stopping.retain(|stopping| *stopping != pid);
        let ended = services.by_id.iter_mut().find_map(|(id, service)| {
            let run = service.run.take_if(|run| run.pid == pid)?;
            if run.since.elapsed() >= STEADY_RUN {
                service.next_delay = FIRST_DELAY;
            }
            Some(*id)
        });
        if let Some(id) = ended {
            self.events.push_back(Event::ServiceEnded { pid });
            self.restart_later(id, how);
        }
    }

    fn stop_service(&mut self, pid: i32) {
        signal_group(pid, Signal::TERM);
        self.events.push_back(Event::ServiceEnded { pid });
        self.services.stopping.push(pid);
        self.sources.after(GRACE, move |children| {
            if children.services.stopping.contains(&pid) {
                signal_group(pid, Signal::KILL);
            }
        });
    }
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
