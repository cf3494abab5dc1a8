//! An X display's number, and the socket that its clients connect to.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;

use rustix::io::Errno;
use rustix::net::{AddressFamily, SocketAddrUnix, SocketFlags, SocketType, bind, socket_with};
use rustix::process::{Pid, test_kill_process};

/// X clients look nowhere else.
const FOLDER: &str = "/tmp/.X11-unix";
const NUMBERS: u32 = 256;

pub(super) struct Socket {
    number: u32,
    pub listener: UnixListener,
    /// Clients try this name first, so nobody else may have it. Nothing listens there, since sandboxes can reach it.
    _abstract_name: OwnedFd,
}

fn socket_path(number: u32) -> PathBuf {
    format!("{FOLDER}/X{number}").into()
}

fn lock_path(number: u32) -> PathBuf {
    format!("/tmp/.X{number}-lock").into()
}

impl Socket {
    /// Takes the lowest free number.
    pub fn claim() -> io::Result<Self> {
        if fs::create_dir(FOLDER).is_ok() {
            fs::set_permissions(FOLDER, Permissions::from_mode(0o1777))?;
        }
        (1..NUMBERS).fold(Self::at(0), |claimed, number| claimed.or_else(|_| Self::at(number)))
    }

    /// The value for `DISPLAY`.
    pub fn name(&self) -> String {
        format!(":{}", self.number)
    }

    /// Hangs up on the clients that are waiting for a server.
    pub fn turn_away(&self) {
        if self.listener.set_nonblocking(true).is_ok() {
            self.listener.incoming().take(1024).map_while(Result::ok).for_each(drop);
        }
    }

    fn at(number: u32) -> io::Result<Self> {
        let (path, lock) = (socket_path(number), lock_path(number));
        let name = socket_with(AddressFamily::UNIX, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
        bind(&name, &SocketAddrUnix::new_abstract_name(path.as_os_str().as_encoded_bytes())?)?;
        if is_held(number) {
            return Err(io::ErrorKind::AddrInUse.into());
        }
        remove_files(number);
        writeln!(File::create_new(&lock)?, "{:>10}", std::process::id())?;
        let listener = UnixListener::bind(&path).inspect_err(|_| drop(fs::remove_file(&lock)))?;
        let socket = Self { number, listener, _abstract_name: name };
        // Xwayland would refuse other users too, but only after they had made it start.
        fs::set_permissions(&path, Permissions::from_mode(0o700))?;
        Ok(socket)
    }
}

/// Whether the files of this number are a live server's, which may be in another network namespace.
fn is_held(number: u32) -> bool {
    let is_short_file = fs::symlink_metadata(lock_path(number)).is_ok_and(|it| it.is_file() && it.len() < 64);
    let text = is_short_file.then(|| fs::read_to_string(lock_path(number)).ok()).flatten();
    let holder = text.and_then(|text| Pid::from_raw(text.trim().parse::<i32>().ok()?.max(0)));
    let is_other = |pid: Pid| pid.as_raw_pid() as u32 != std::process::id();
    holder.is_some_and(|pid| is_other(pid) && test_kill_process(pid) != Err(Errno::SRCH)) || is_answering(number)
}

/// Without waiting: a server whose queue is full would otherwise hold up the compositor.
fn is_answering(number: u32) -> bool {
    let connect = || {
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let probe = UnixStream::from(socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?);
        rustix::net::connect(&probe, &SocketAddrUnix::new(socket_path(number))?)
    };
    !matches!(connect(), Err(Errno::NOENT | Errno::CONNREFUSED))
}

/// They may not be there, and if they are another user's, making them anew fails.
fn remove_files(number: u32) {
    let _ = fs::remove_file(socket_path(number));
    let _ = fs::remove_file(lock_path(number));
}

impl Drop for Socket {
    fn drop(&mut self) {
        remove_files(self.number);
    }
}
