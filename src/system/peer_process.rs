//! The process at the other end of a socket, held so that a signal cannot reach another with its pid.

use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use rustix::io::Errno;
use rustix::process::{Pid, Signal, getppid, pidfd_send_signal};

use super::identity::{ancestors, peer_credentials, pin_peer};

pub struct PeerProcess {
    pub pid: i32,
    handle: OwnedFd,
}

impl PeerProcess {
    /// `None` if it is gone, or is the compositor or one of the processes that started it.
    pub fn behind(stream: &UnixStream) -> Option<Self> {
        let pid = peer_credentials(stream).pid;
        let is_ours = pid == std::process::id() as i32 || ancestors(Pid::as_raw(getppid())).any(|other| other == pid);
        (pid > 1 && !is_ours).then(|| pin_peer(stream, pid)).flatten().map(|handle| Self { pid, handle })
    }

    pub fn kill(&self) {
        match pidfd_send_signal(&self.handle, Signal::KILL) {
            Ok(()) => tracing::info!(pid = self.pid, "ended the process of an app that was closed by force"),
            Err(Errno::SRCH) => {}
            Err(error) => tracing::warn!(pid = self.pid, "cannot end an app that was closed by force: {error}"),
        }
    }
}
