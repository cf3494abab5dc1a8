//! Finds out who is at the other end of a socket, in a way that a recycled pid cannot fool, and who started it.

use std::fs;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::net::{AddressFamily, SocketFlags, SocketType, netlink, socket_with};
use rustix::process::{Pid, PidfdFlags, pidfd_open};

use crate::wm::Identity;

/// Reads a peer's identity. What cannot be established is left out, and so matches no grant.
pub fn identify(stream: &UnixStream) -> Identity {
    let libc::ucred { pid, uid, .. } = peer_credentials(stream);
    identity_of(pid, uid, pin_peer(stream, pid).as_ref())
}

/// `process` holds the one that has `pid`, if it could be pinned.
pub(super) fn identity_of(pid: i32, uid: u32, process: Option<&OwnedFd>) -> Identity {
    let own_uid = rustix::process::getuid().as_raw();
    let exe = executable_of(pid);
    // Flatpak before 1.15.6 passes the socket straight in, with no security context.
    let in_flatpak = Path::new(&format!("/proc/{pid}/root/.flatpak-info")).exists();
    // One that has left its socket to another process may have been in a sandbox as well.
    let has_vanished =
        pid > 0 && process.map_or_else(|| uid == own_uid && is_gone(pid), |process| !is_running(process));
    // If the process still runs, its pid was its own all through the reads above.
    let exe = exe.filter(|_| process.is_some() && !has_vanished);
    Identity { pid, uid, exe, sandbox_app_id: (in_flatpak || has_vanished).then(String::new) }
}

/// Not rustix's call: that cannot represent pid 0, which a peer in another pid namespace has.
pub(super) fn peer_credentials(stream: &UnixStream) -> libc::ucred {
    let nobody = libc::ucred { pid: 0, uid: u32::MAX, gid: u32::MAX };
    socket_option(stream, libc::SO_PEERCRED, nobody).unwrap_or(nobody)
}

/// `T` must be plain integers, as the kernel fills it in.
fn socket_option<T: Copy>(stream: &UnixStream, option: libc::c_int, mut value: T) -> Option<T> {
    let mut length = size_of::<T>() as libc::socklen_t;
    // SAFETY: the kernel writes at most `length` bytes to `value`, for which any bytes are valid.
    let result =
        unsafe { libc::getsockopt(stream.as_raw_fd(), libc::SOL_SOCKET, option, (&raw mut value).cast(), &mut length) };
    (result == 0).then_some(value)
}

/// A descriptor for the very process that connected.
pub(super) fn pin_peer(stream: &UnixStream, pid: i32) -> Option<OwnedFd> {
    match socket_option(stream, libc::SO_PEERPIDFD, -1) {
        // SAFETY: the kernel has just opened this descriptor for us, and nothing else knows of it.
        Some(fd) => Some(unsafe { OwnedFd::from_raw_fd(fd) }),
        None if std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOPROTOOPT) => pin_by_socket(stream, pid),
        None => None,
    }
}

/// Before Linux 6.5 the pid may have been recycled already. Whoever has it now is the peer only if
/// it holds the socket's other end.
fn pin_by_socket(stream: &UnixStream, pid: i32) -> Option<OwnedFd> {
    let process = pidfd_open(Pid::from_raw(pid)?, PidfdFlags::empty()).ok()?;
    let other_end = PathBuf::from(format!("socket:[{}]", peer_inode(stream)?));
    let mut descriptors = fs::read_dir(format!("/proc/{pid}/fd")).ok()?.flatten();
    descriptors.any(|entry| fs::read_link(entry.path()).is_ok_and(|target| target == other_end)).then_some(process)
}

/// Asks sock_diag(7) for the inode of a socket's other end.
fn peer_inode(stream: &UnixStream) -> Option<u32> {
    const SOCK_DIAG_BY_FAMILY: u16 = 20;
    const UDIAG_SHOW_PEER: u32 = 4;
    const UNIX_DIAG_PEER: u16 = 2;
    /// The lengths of `nlmsghdr` with `unix_diag_req`, and with `unix_diag_msg`.
    const REQUEST: u32 = 40;
    const REPLY: usize = 32;
    let inode = rustix::fs::fstat(stream).ok()?.st_ino as u32;
    let mut request = REQUEST.to_ne_bytes().to_vec();
    request.extend([SOCK_DIAG_BY_FAMILY, libc::NLM_F_REQUEST as u16].map(u16::to_ne_bytes).as_flattened());
    request.extend([0; 8]);
    request.extend([libc::AF_UNIX as u8, 0, 0, 0]);
    // Any state, this inode, its peer, and no cookie.
    request.extend([u32::MAX, inode, UDIAG_SHOW_PEER, u32::MAX, u32::MAX].map(u32::to_ne_bytes).as_flattened());
    let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
    let mut kernel =
        fs::File::from(socket_with(AddressFamily::NETLINK, SocketType::RAW, flags, Some(netlink::SOCK_DIAG)).ok()?);
    kernel.write_all(&request).ok()?;
    let mut reply = [0; 256];
    let length = kernel.read(&mut reply).ok()?;
    let attribute =
        reply[..length].get(REPLY..REPLY + 8).filter(|_| reply[4..6] == SOCK_DIAG_BY_FAMILY.to_ne_bytes())?;
    (attribute[2..4] == UNIX_DIAG_PEER.to_ne_bytes()).then_some(u32::from_ne_bytes(attribute[4..].try_into().ok()?))
}

fn is_gone(pid: i32) -> bool {
    fs::metadata(format!("/proc/{pid}/root")).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound)
}

fn is_running(process: &OwnedFd) -> bool {
    poll(&mut [PollFd::new(process, PollFlags::IN)], Some(&Timespec::default())) == Ok(0)
}

/// The path of a process's executable, if that path means the same file to us. In a mount namespace
/// of its own a process can put any file at any path.
fn executable_of(pid: i32) -> Option<PathBuf> {
    let link = format!("/proc/{pid}/exe");
    let path = fs::read_link(&link).ok()?;
    let (theirs, ours) = (fs::metadata(&link).ok()?, fs::metadata(&path).ok()?);
    (theirs.dev() == ours.dev() && theirs.ino() == ours.ino()).then_some(path)
}

/// `pid`, its parent, and so on, up to but without the compositor or init.
pub fn ancestors(pid: i32) -> impl Iterator<Item = i32> {
    // Pids can be reused while we walk, so a cycle is possible.
    const DEEPEST: usize = 64;
    let own = std::process::id() as i32;
    std::iter::successors(Some(pid), |pid| parent_of(*pid)).take_while(move |pid| *pid > 1 && *pid != own).take(DEEPEST)
}

fn parent_of(pid: i32) -> Option<i32> {
    relative_of(pid, 1)
}

/// The pid of the session's leader. A leader outside our pid namespace has none, which rustix's `getsid` cannot say.
pub fn session_of(pid: i32) -> Option<i32> {
    relative_of(pid, 3)
}

fn relative_of(pid: i32, field: usize) -> Option<i32> {
    // "PID (NAME) STATE PARENT GROUP SESSION ...", where the process chooses NAME.
    let stat = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    let after_name = stat.rsplit(|byte| *byte == b')').next()?;
    str::from_utf8(after_name).ok()?.split_whitespace().nth(field)?.parse().ok().filter(|pid| *pid > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_socket_pair_names_this_process() {
        let (ours, _theirs) = UnixStream::pair().unwrap();
        let identity = identify(&ours);
        assert_eq!((identity.pid as u32, identity.exe), (std::process::id(), std::env::current_exe().ok()));
    }

    #[test]
    fn a_process_that_only_has_the_pid_is_not_the_peer() {
        let (ours, _theirs) = UnixStream::pair().unwrap();
        let mut stranger = std::process::Command::new("sleep").arg("60").spawn().unwrap();
        let pinned = pin_by_socket(&ours, stranger.id() as i32);
        stranger.kill().unwrap();
        stranger.wait().unwrap();
        assert!(pinned.is_none());
        assert!(pin_by_socket(&ours, std::process::id() as i32).is_some());
    }

    #[test]
    fn ancestors_stop_below_this_process() {
        let mut child = std::process::Command::new("sleep").arg("60").spawn().unwrap();
        let pid = child.id() as i32;
        assert_eq!(parent_of(pid), Some(std::process::id() as i32));
        assert_eq!(ancestors(pid).collect::<Vec<_>>(), [pid]);
        child.kill().unwrap();
        child.wait().unwrap();
    }
}
