//! Keeps each `[[service]]`, the shell and a kiosk's app running.

use std::collections::HashMap;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use rustix::process::getuid;

use super::group::{GRACE, Group};
use super::spawn::{Program, Tie};
use super::{Children, Event};
use crate::system::{ancestors, random_bits, session_of};
use crate::wm::{Identity, Permissions};

const FIRST_DELAY: Duration = Duration::from_millis(100);
const LONGEST_DELAY: Duration = Duration::from_secs(10);
/// A run this long was no failure to start, and resets the back-off.
const STEADY_RUN: Duration = Duration::from_secs(10);
/// Marks the processes of a kiosk's app, even those that have left both their parent and their session.
const RUN_VARIABLE: &str = "LAMINA_KIOSK_RUN";

/// A program to keep running. With permissions, it inherits a connection that carries them.
#[derive(Clone, PartialEq)]
pub struct Service {
    pub program: Program,
    pub permissions: Permissions,
    /// Where its windows go.
    pub display: Option<String>,
    pub is_kiosk: bool,
}

struct Supervised {
    entry: Service,
    /// `None` while it waits to be started again.
    run: Option<Run>,
    next_delay: Duration,
    is_told_to_end: bool,
}

struct Run {
    pid: i32,
    since: Instant,
    /// The value of [`RUN_VARIABLE`].
    mark: Option<String>,
}

#[derive(Default)]
pub(super) struct Services {
    by_id: HashMap<u64, Supervised>,
    next_id: u64,
    /// Told to end, and not yet killed.
    stopping: Vec<Group>,
}

impl Children {
    /// Starts and stops services to match `wanted`. One whose entry has not changed is left alone.
    pub fn sync_services(&mut self, mut wanted: Vec<Service>) {
        let unwanted = self.services.by_id.extract_if(|_, service| {
            let kept = wanted.iter().position(|entry| *entry == service.entry);
            kept.map(|index| wanted.remove(index)).is_none()
        });
        for Supervised { entry, run, .. } in unwanted.map(|(_, service)| service).collect::<Vec<_>>() {
            if let Some(Run { pid, .. }) = run {
                self.end_group(Group(pid), GRACE);
                self.events.push_back(Event::ServiceEnded { pid });
            }
            self.events.extend(entry.is_kiosk.then(|| Event::KioskEnded("its command was changed".to_owned())));
        }
        for entry in wanted {
            let services = &mut self.services;
            let id = services.next_id;
            services.next_id += 1;
            services.by_id.insert(id, Supervised { entry, run: None, next_delay: FIRST_DELAY, is_told_to_end: false });
            self.start_service(id);
        }
    }

    /// The service that a process is part of: one that it descends from, or whose session it is in.
    pub fn service_of(&self, client: &Identity) -> Option<&Service> {
        let pid = client.pid;
        let running = || self.services.by_id.values().filter_map(|it| Some((it.run.as_ref()?, &it.entry)));
        running().next()?;
        let mut kin = session_of(pid).into_iter().chain(ancestors(pid));
        let by_descent = kin.find_map(|kin| running().find(|(run, _)| run.pid == kin));
        // A process can make reading its memory block. One of our own user could stop us anyway.
        let is_trusted = client.sandbox_app_id.is_none() && client.uid == getuid().as_raw();
        let by_mark =
            || running().filter(|_| is_trusted).find(|(run, _)| run.mark.as_ref().is_some_and(|mark| bears(pid, mark)));
        by_descent.or_else(by_mark).map(|(_, service)| service)
    }

    /// The pids of the running services that suit.
    pub fn pids_of(&self, suits: impl Fn(&Service) -> bool) -> Vec<i32> {
        self.services.by_id.values().filter(|it| suits(&it.entry)).filter_map(|it| Some(it.run.as_ref()?.pid)).collect()
    }

    /// Ends the service that has this pid, so that it starts again at once. A hung one gets no time to tidy up.
    pub fn restart_service(&mut self, pid: i32, is_hung: bool) {
        let mut services = self.services.by_id.values_mut();
        if let Some(service) = services.find(|service| service.run.as_ref().is_some_and(|run| run.pid == pid)) {
            (service.next_delay, service.is_told_to_end) = (FIRST_DELAY, true);
            self.end_group(Group(pid), if is_hung { Duration::ZERO } else { GRACE });
        }
    }

    fn start_service(&mut self, id: u64) {
        let Some(entry) = self.services.by_id.get(&id).map(|service| service.entry.clone()) else { return };
        self.events.extend(entry.is_kiosk.then_some(Event::KioskStarted));
        match self.run_service(&entry) {
            Ok(run) => _ = self.services.by_id.entry(id).and_modify(|service| service.run = Some(run)),
            Err(cause) => self.restart_later(id, &cause),
        }
    }

    fn run_service(&mut self, entry: &Service) -> Result<Run, String> {
        let (mut env, mark) = (self.session_env(), entry.is_kiosk.then(|| format!("{:x}", random_bits())));
        env.extend(mark.as_ref().map(|mark| (RUN_VARIABLE, mark.into())));
        if entry.permissions.is_empty() {
            // Only one client can use an inherited connection, which would trip a script that starts several.
            let pid = entry.program.start(&env, Tie::Service(&[]))?;
            return Ok(Run { pid, since: Instant::now(), mark });
        }
        let (ours, theirs) = UnixStream::pair().map_err(|error| format!("cannot connect a service: {error}"))?;
        let pid = entry.program.start(&env, Tie::Service(&[theirs.as_fd()]))?;
        let identity = identity_of_child(pid);
        self.events.push_back(Event::ServiceConnected { stream: ours, identity, permissions: entry.permissions });
        Ok(Run { pid, since: Instant::now(), mark })
    }

    fn restart_later(&mut self, id: u64, cause: &str) {
        let Some(service) = self.services.by_id.get_mut(&id) else { return };
        let delay = service.next_delay;
        service.next_delay = (delay * 2).min(LONGEST_DELAY);
        if !std::mem::take(&mut service.is_told_to_end) {
            tracing::warn!("service {:?}: {cause}; starting it again in {delay:?}", service.entry.program.command);
        }
        self.events.extend(service.entry.is_kiosk.then(|| Event::KioskEnded(cause.to_owned())));
        self.sources.after(delay, move |children| children.start_service(id));
    }

    pub(super) fn service_exited(&mut self, pid: i32, status: ExitStatus) {
        let ended = self.services.by_id.iter_mut().find_map(|(id, service)| {
            let run = service.run.take_if(|run| run.pid == pid)?;
            if run.since.elapsed() >= STEADY_RUN {
                service.next_delay = FIRST_DELAY;
            }
            Some((*id, service.next_delay, status.success() && run.since.elapsed() < GRACE))
        });
        if let Some((id, delay, was_brief)) = ended {
            // What it leaves behind would pile up, and may hold the locks that the next run needs.
            self.end_group(Group(pid), delay.min(GRACE));
            self.events.push_back(Event::ServiceEnded { pid });
            let advice = if was_brief { " at once, though it must stay in the foreground" } else { "" };
            self.restart_later(id, &format!("it ended ({status}){advice}"));
        }
    }

    fn end_group(&mut self, group: Group, grace: Duration) {
        if group.ask_to_end() {
            self.services.stopping.push(group);
            self.sources.after(grace, move |children| {
                children.services.stopping.extract_if(.., |other| *other == group).for_each(Group::kill);
            });
        }
    }
}

/// The pid cannot be reused before we reap it.
pub(super) fn identity_of_child(pid: i32) -> Identity {
    let exe = std::fs::read_link(format!("/proc/{pid}/exe")).ok();
    Identity { pid, uid: getuid().as_raw(), exe, sandbox_app_id: None }
}

fn bears(pid: i32, mark: &str) -> bool {
    let entry = format!("{RUN_VARIABLE}={mark}");
    let environment = std::fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
    environment.split(|byte| *byte == 0).any(|other| other == entry.as_bytes())
}

impl Drop for Services {
    fn drop(&mut self) {
        let running = self.by_id.values().filter_map(|service| Some(Group(service.run.as_ref()?.pid)));
        Group::end_all(running.chain(self.stopping.drain(..)).collect());
    }
}
