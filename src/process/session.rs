//! Tells systemd and D-Bus about the session.

use std::env;
use std::path::PathBuf;
use std::time::Duration;

use sd_notify::NotifyState;

use super::Program;
use crate::server::State;

/// How long readiness waits for a bus that does not answer.
const EXPORT_PATIENCE: Duration = Duration::from_secs(5);

fn notify_ready() {
    if let Err(error) = sd_notify::notify(&[NotifyState::Ready]) {
        tracing::warn!("cannot notify the service manager: {error}");
    }
}

impl State {
    /// Reports readiness. As the user's session, first gives our variables to the
    /// programs that systemd and D-Bus will start, so that those find the display.
    pub(super) fn announce(&mut self, is_session: bool) {
        if is_session {
            let names: Vec<_> = self.session_env().into_iter().map(|(name, _)| name).collect();
            let pids = exporters().filter_map(|words| {
                let started = self.spawn(Program::new(words.iter().chain(&names)));
                started.inspect_err(|cause| tracing::warn!("{cause}")).ok()
            });
            self.children.exporting = pids.collect();
        }
        if self.children.exporting.is_empty() {
            return notify_ready();
        }
        self.after(EXPORT_PATIENCE, |state| {
            for pid in state.children.exporting.clone() {
                state.exporter_exited(pid);
            }
        });
    }

    pub(super) fn exporter_exited(&mut self, pid: i32) {
        if self.children.exporting.remove(&pid) && self.children.exporting.is_empty() {
            notify_ready();
        }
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
