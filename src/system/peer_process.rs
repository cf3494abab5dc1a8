//! The process at the other end of a socket, held so that a signal cannot reach another with its pid.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;

use rustix::io::Errno;
use rustix::process::{Pid, PidfdFlags, Signal, getppid, pidfd_open, pidfd_send_signal};

use super::identity::{ancestors, identity_of, peer_credentials, pin_peer};
use crate::wm::Identity;

pub struct PeerProcess {
    pub pid: i32,
    handle: OwnedFd,
}

impl PeerProcess {
    /// `None` if it is gone, or is the compositor or one of the processes that started it.
    pub fn behind(stream: &UnixStream) -> Option<Self> {
        let pid = peer_credentials(stream).pid;
        is_another(pid).then(|| pin_peer(stream, pid)).flatten().map(|handle| Self { pid, handle })
    }

    /// For the peer of a socket that is not ours, as an X client is.
    pub fn with_pid(pid: i32) -> Option<Self> {
        Some(Self { pid, handle: pidfd_open(Pid::from_raw(pid)?, PidfdFlags::empty()).ok()? })
    }

    pub fn identity(&self) -> Identity {
        let uid = std::fs::metadata(format!("/proc/{}", self.pid)).map_or(u32::MAX, |folder| folder.uid());
        identity_of(self.pid, uid, Some(&self.handle))
    }

    /// A second hold on it, unless it must not be killed.
    pub fn to_kill(&self) -> Option<Self> {
        self.try_clone().filter(|_| is_another(self.pid))
    }

    pub fn try_clone(&self) -> Option<Self> {
        Some(Self { pid: self.pid, handle: self.handle.try_clone().ok()? })
    }

    /// For one that is ours, and may well have ended by itself.
    pub fn kill_quietly(&self) {
        let _ = pidfd_send_signal(&self.handle, Signal::KILL);
    }

    pub fn kill(&self) {
        match pidfd_send_signal(&self.handle, Signal::KILL) {
            Ok(()) => tracing::info!(pid = self.pid, "ended the process of an app that was closed by force"),
            Err(Errno::SRCH) => {}
            Err(error) => tracing::warn!(pid = self.pid, "cannot end an app that was closed by force: {error}"),
        }
    }
}

/// It is readable once the process has ended.
impl AsFd for PeerProcess {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.handle.as_fd()
    }
}

fn is_another(pid: i32) -> bool {
    pid > 1 && pid != std::process::id() as i32 && !ancestors(Pid::as_raw(getppid())).any(|other| other == pid)
}
