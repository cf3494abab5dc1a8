//! A file that exists while the screen is locked, and so brings a killed compositor back locked.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::{env, fs};

use rustix::fs::{Access, access};

pub(super) struct Marker {
    path: PathBuf,
    counts_for_any_login: bool,
}

/// Tells one login from the next, which has had to give a password and need not start locked.
fn login_id() -> String {
    env::var("XDG_SESSION_ID").unwrap_or_default()
}

/// The folder that systemd keeps for a service. Each restart of one is a new login with no password.
/// The variable may have leaked from a display manager, whose folder is not ours to write in.
fn service_directory() -> Option<PathBuf> {
    env::split_paths(&env::var_os("RUNTIME_DIRECTORY")?).find(|folder| access(folder, Access::WRITE_OK).is_ok())
}

impl Marker {
    pub fn for_socket(socket: &OsStr) -> Self {
        let mut name = socket.to_owned();
        name.push(".locked");
        let service = service_directory();
        let counts_for_any_login = service.is_some() || login_id().is_empty();
        let folder = service.or_else(|| env::var_os("XDG_RUNTIME_DIR").map(Into::into)).unwrap_or_default();
        Self { path: folder.join(name), counts_for_any_login }
    }

    /// Whether the last compositor in this login or service ended locked.
    pub fn is_set(&self) -> bool {
        // An empty marker may be one that was cut short, so it counts for any login.
        fs::read(&self.path)
            .is_ok_and(|login| self.counts_for_any_login || login.is_empty() || login == login_id().as_bytes())
    }

    pub fn set(&self, locked: bool) {
        if let Err(error) = if locked { fs::write(&self.path, login_id()) } else { fs::remove_file(&self.path) } {
            tracing::warn!("cannot update {}: {error}", self.path.display());
        }
    }
}
