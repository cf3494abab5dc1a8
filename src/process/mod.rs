//! Child processes, services, signals and the session manager.

mod service;
mod session;
mod signals;
mod spawn;

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::ExitStatus;

use rustix::process::{WaitOptions, wait};
pub use spawn::{Program, raise_file_limit};

use crate::server::State;

/// What the compositor has started.
#[derive(Default)]
pub struct Children {
    wayland_display: OsString,
    /// Read at the start, because an upgrade unlinks the running file.
    own_exe: PathBuf,
    services: service::Services,
    /// The commands that readiness is waiting for.
    exporting: HashSet<i32>,
}

impl State {
    /// Handles signals, starts `command` and the services, and reports readiness.
    /// `is_session` says that we own the seat, and are not a guest in another desktop.
    pub fn start_processes(&mut self, socket: &OsStr, is_session: bool, command: &[OsString]) -> anyhow::Result<()> {
        self.children.wayland_display = socket.to_owned();
        self.children.own_exe = std::env::current_exe().unwrap_or_else(|_| "lamina".into());
        signals::listen(&self.event_loop)?;
        if !command.is_empty() {
            self.spawn(Program::new(command)).map_err(anyhow::Error::msg)?;
        }
        self.sync_services();
        self.announce(is_session);
        Ok(())
    }

    /// Starts a program and gives its pid. [`State::child_exited`] is called when it ends.
    pub fn spawn(&mut self, program: Program) -> Result<i32, String> {
        program.start(&self.session_env(), spawn::Tie::None)
    }

    /// What a program needs to find this session and look like it.
    fn session_env(&self) -> Vec<(&'static str, OsString)> {
        let mut env = vec![
            ("WAYLAND_DISPLAY", self.children.wayland_display.clone()),
            ("XDG_CURRENT_DESKTOP", "lamina".into()),
            ("XDG_SESSION_TYPE", "wayland".into()),
        ];
        let input = &self.config.input;
        env.extend(input.cursor_theme.as_ref().map(|theme| ("XCURSOR_THEME", theme.into())));
        env.extend(input.cursor_size.map(|size| ("XCURSOR_SIZE", size.to_string().into())));
        env
    }

    fn reap_children(&mut self) {
        while let Ok(Some((pid, status))) = wait(WaitOptions::NOHANG) {
            let (pid, status) = (pid.as_raw_pid(), ExitStatus::from_raw(status.as_raw()));
            self.exporter_exited(pid);
            self.service_exited(pid, &format!("it ended ({status})"));
            self.child_exited(pid, status.success());
        }
    }
}

/// `pid`, its parent, and so on, up to but without the compositor or init.
pub fn ancestors(pid: i32) -> impl Iterator<Item = i32> {
    // Pids can be reused while we walk, so a cycle is possible.
    const DEEPEST: usize = 64;
    let own = std::process::id() as i32;
    std::iter::successors(Some(pid), |pid| parent_of(*pid)).take_while(move |pid| *pid > 1 && *pid != own).take(DEEPEST)
}

fn parent_of(pid: i32) -> Option<i32> {
    // "PID (NAME) STATE PARENT ...", where the process chooses NAME.
    let stat = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    let after_name = stat.rsplit(|byte| *byte == b')').next()?;
    str::from_utf8(after_name).ok()?.split_whitespace().nth(1)?.parse().ok()
}

#[cfg(test)]
mod tests {
    #[test]
    fn ancestors_stop_below_this_process() {
        let mut child = std::process::Command::new("sleep").arg("60").spawn().unwrap();
        let pid = child.id() as i32;
        assert_eq!(super::parent_of(pid), Some(std::process::id() as i32));
        assert_eq!(super::ancestors(pid).collect::<Vec<_>>(), [pid]);
        child.kill().unwrap();
        child.wait().unwrap();
    }
}
