//! Starts a program with nothing of the compositor's but its output and its environment.

use std::ffi::OsString;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use rustix::process::{Resource, Rlimit, Signal, getrlimit, set_parent_process_death_signal, setrlimit, setsid};

/// These would lead a child to another display server, or let it speak for us.
const NOT_INHERITED: [&str; 10] = [
    "DISPLAY",
    "WAYLAND_SOCKET",
    "NOTIFY_SOCKET",
    "LISTEN_PID",
    "LISTEN_FDS",
    "LISTEN_FDNAMES",
    "WATCHDOG_PID",
    "WATCHDOG_USEC",
    "XDG_ACTIVATION_TOKEN",
    "DESKTOP_STARTUP_ID",
];

static ORIGINAL_FILE_LIMIT: OnceLock<Rlimit> = OnceLock::new();

/// Takes every descriptor that we may have, as clients use them up. Children get the
/// old limit back, since `select` cannot handle more than 1024.
pub fn raise_file_limit() {
    let limit = *ORIGINAL_FILE_LIMIT.get_or_init(|| getrlimit(Resource::Nofile));
    if let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit }) {
        tracing::warn!("cannot raise the limit on open files: {error}");
    }
}

/// What to run. It never passes through a shell.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Program {
    /// The executable and its arguments.
    pub command: Vec<OsString>,
    /// Variables to add.
    pub env: Vec<(String, String)>,
    /// The working directory, if not ours.
    pub directory: Option<PathBuf>,
}

/// How a child is tied to the compositor.
#[derive(Clone, Copy)]
pub(super) enum Tie<'a> {
    None,
    /// It is told to end when we do, and inherits these descriptors. The first is its Wayland connection.
    Service(&'a [BorrowedFd<'a>]),
}

impl Program {
    pub fn new(command: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { command: command.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Gives the pid, or the cause in words. The caller must reap the child.
    pub(super) fn start(&self, session_env: &[(&str, OsString)], tie: Tie<'_>) -> Result<i32, String> {
        let (name, arguments) = self.command.split_first().ok_or("the command is empty")?;
        let mut command = Command::new(name);
        command.args(arguments).stdin(Stdio::null());
        for variable in NOT_INHERITED {
            command.env_remove(variable);
        }
        command.envs(session_env.iter().cloned()).envs(self.env.iter().cloned());
        if let Some(directory) = &self.directory {
            if !directory.is_dir() {
                return Err(format!("cannot run {name:?}: there is no folder {directory:?}"));
            }
            command.current_dir(directory);
        }
        let (is_service, inherited) = match tie {
            Tie::None => (false, Vec::new()),
            Tie::Service(inherited) => (true, inherited.iter().map(AsRawFd::as_raw_fd).collect()),
        };
        if let Some(connection) = inherited.first() {
            command.env("WAYLAND_SOCKET", connection.to_string());
        }
        mark_descriptors_close_on_exec();
        let (limit, last_signal) = (ORIGINAL_FILE_LIMIT.get().copied(), libc::SIGRTMAX());
        // SAFETY: between fork and exec the closure makes only async-signal-safe calls, and does not allocate.
        unsafe { command.pre_exec(move || prepare_child(is_service, &inherited, limit, last_signal)) };
        match command.spawn() {
            Ok(child) => Ok(child.id() as i32),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(format!("cannot run {name:?}: no such program; install it, or give its full path"))
            }
            Err(error) => Err(format!("cannot run {name:?}: {error}")),
        }
    }
}

/// Rust marks the descriptors that it opens. C libraries, and whatever started us, may not have.
fn mark_descriptors_close_on_exec() {
    // SAFETY: with this flag, close_range closes nothing and touches no memory.
    if unsafe { libc::syscall(libc::SYS_close_range, 3, libc::c_uint::MAX, libc::CLOSE_RANGE_CLOEXEC) } == 0 {
        return;
    }
    // Linux before 5.11.
    let entries = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    for fd in entries.filter_map(|entry| entry.file_name().to_str()?.parse::<RawFd>().ok()).filter(|fd| *fd > 2) {
        // SAFETY: this sets a flag, and merely fails if the descriptor has been closed since.
        unsafe { libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) };
    }
}

fn prepare_child(is_service: bool, inherited: &[RawFd], limit: Option<Rlimit>, last_signal: i32) -> io::Result<()> {
    setsid()?;
    for signal in 1..=last_signal {
        // SAFETY: the default action needs no handler. It fails harmlessly for signals that cannot be changed.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
    super::signals::unblock_all();
    if is_service {
        set_parent_process_death_signal(Some(Signal::TERM))?;
    }
    // SAFETY: this clears a flag on a descriptor that the caller of `start` keeps open.
    if inherited.iter().any(|fd| unsafe { libc::fcntl(*fd, libc::F_SETFD, 0) } != 0) {
        return Err(io::Error::last_os_error());
    }
    if let Some(limit) = limit {
        // It fails only if someone has lowered our hard limit, and then that is the one to pass on.
        let _ = setrlimit(Resource::Nofile, limit);
    }
    Ok(())
}
