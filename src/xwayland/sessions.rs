//! A session for each process that shows an X window, so that permissions, rules and kiosks go by who that is.

use std::collections::HashMap;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction, RegistrationToken};

use super::Xwayland;
use crate::server::Server;
use crate::system::{PeerProcess, Sources};
use crate::wm::{Identity, Permissions, SessionId, WindowManager};

/// X's own limit on its clients.
const MAX_SESSIONS: usize = 2048;

struct Known {
    session: SessionId,
    process: PeerProcess,
    watch: RegistrationToken,
}

pub(super) struct Sessions {
    sources: Sources<Xwayland>,
    /// A session lasts as long as its process: a new one would have a starting app's right to come to the front.
    by_pid: HashMap<i32, Known>,
}

/// One that is gone, or out of sight in another namespace, counts as sandboxed.
fn stranger() -> Identity {
    Identity { pid: 0, uid: u32::MAX, exe: None, sandbox_app_id: Some(String::new()) }
}

/// Whether an X client that may have no window holds `permissions`.
pub(super) fn process_holds(wm: &WindowManager, pid: Option<i32>, permissions: Permissions) -> bool {
    let identity = pid.and_then(PeerProcess::with_pid).map_or_else(stranger, |process| process.identity());
    wm.settings().permissions.permissions_of(&identity).contains(permissions)
}

impl Sessions {
    pub fn new(sources: Sources<Xwayland>) -> Self {
        Self { sources, by_pid: HashMap::new() }
    }

    /// Opens a session for a process. False if it has one, or is gone.
    pub fn meet(&mut self, server: &mut Server, pid: i32) -> bool {
        !self.by_pid.contains_key(&pid) && self.open(server, pid).is_some()
    }

    /// A window from a process that could not be met gets a session of its own.
    pub fn session_for(&self, server: &mut Server, pid: Option<i32>) -> SessionId {
        let known = pid.and_then(|pid| self.by_pid.get(&pid)).map(|known| known.session);
        known.unwrap_or_else(|| server.open_x11_session(stranger()))
    }

    fn open(&mut self, server: &mut Server, pid: i32) -> Option<()> {
        let process = PeerProcess::with_pid(pid).filter(|_| self.by_pid.len() < MAX_SESSIONS)?;
        let source = Generic::new(process.try_clone()?, Interest::READ, Mode::OneShot);
        let on_end = move |_, _: &mut _, xwayland: &mut Xwayland| {
            xwayland.ended_pids.push(pid);
            Ok(PostAction::Continue)
        };
        let watch = self.sources.insert(source, on_end).ok()?;
        let session = server.open_x11_session(process.identity());
        self.by_pid.insert(pid, Known { session, process, watch });
        Some(())
    }

    pub fn process_of(&self, session: SessionId) -> Option<&PeerProcess> {
        self.by_pid.values().find(|known| known.session == session).map(|known| &known.process)
    }

    /// A child may have inherited the connection, so the session lasts until its windows have gone too.
    pub fn process_ended(&mut self, server: &mut Server, pid: i32) {
        if let Some(Known { session, watch, .. }) = self.by_pid.remove(&pid) {
            self.sources.remove(watch);
            self.close_if_unused(server, session);
        }
    }

    pub fn close_if_unused(&self, server: &mut Server, session: SessionId) {
        let has_windows = server.wm.session(session).is_some_and(|session| session.windows().len() > 0);
        if !has_windows && self.process_of(session).is_none() {
            server.close_x11_session(session);
        }
    }
}

impl Drop for Sessions {
    fn drop(&mut self) {
        self.by_pid.values().for_each(|known| self.sources.remove(known.watch));
    }
}
