//! Tells systemd and D-Bus about the session.

use std::collections::HashSet;
use std::env;
use std::path::PathBuf;
use std::time::Duration;

use sd_notify::NotifyState;

use super::{Children, Program};

/// How long readiness waits for a bus that does not answer.
const EXPORT_PATIENCE: Duration = Duration::from_secs(5);

fn notify_ready() {
    if let Err(error) = sd_notify::notify(&[NotifyState::Ready]) {
        tracing::warn!("cannot notify the service manager: {error}");
    }
}

/// The commands that readiness is waiting for.
#[derive(Default)]
pub(super) struct Readiness(HashSet<i32>);

impl Readiness {
    pub fn exporter_exited(&mut self, pid: i32) {
        if self.0.remove(&pid) && self.0.is_empty() {
            notify_ready();
        }
    }

    fn stop_waiting(&mut self) {
        self.0.clone().into_iter().for_each(|pid| self.exporter_exited(pid));
    }
}

impl Children {
    /// Reports readiness. As the user's session, and not a guest in another desktop, first gives our
    /// variables to the programs that systemd and D-Bus will start, so that those find the display.
    pub fn announce(&mut self, is_session: bool) {
        if is_session {
            self.follow_logind();
            let names: Vec<_> = self.session_env().into_iter().map(|(name, _)| name).collect();
            let pids = exporters().filter_map(|words| {
                let started = self.spawn(&Program::new(words.iter().chain(&names)));
                started.inspect_err(|cause| tracing::warn!("{cause}")).ok()
            });
            self.readiness = Readiness(pids.collect());
        }
        if self.readiness.0.is_empty() {
            return notify_ready();
        }
        self.sources.after(EXPORT_PATIENCE, |children| children.readiness.stop_waiting());
    }
}

/// A command for each manager that this user has.
fn exporters() -> impl Iterator<Item = &'static [&'static str]> {
    let runtime = PathBuf::from(env::var_os("XDG_RUNTIME_DIR").unwrap_or_default());
    let has_systemd = runtime.join("systemd/private").exists();
    let has_bus = env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some() || runtime.join("bus").exists();
    let systemd = has_systemd.then_some(&["systemctl", "--user", "import-environment"][..]);
    systemd.into_iter().chain(has_bus.then_some(&["dbus-update-activation-environment"][..]))
}
