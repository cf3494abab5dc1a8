//! A service's process group: the program, and whatever it has started.

use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, test_kill_process_group, waitpid};

/// The time between SIGTERM and SIGKILL.
pub const GRACE: Duration = Duration::from_secs(2);

/// The kernel keeps the leader's pid for the group as long as that has a member, so it is to be let go of soon after.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Group(pub i32);

impl Group {
    /// False if nobody is left in it.
    pub fn ask_to_end(self) -> bool {
        // A stopped process would not hear.
        self.signal(Signal::TERM) && self.signal(Signal::CONT)
    }

    pub fn kill(self) {
        self.signal(Signal::KILL);
    }

    fn signal(self, signal: Signal) -> bool {
        Pid::from_raw(self.0).is_some_and(|pid| kill_process_group(pid, signal).is_ok())
    }

    /// For when the event loop has ended, and there is no other way to wait with a deadline.
    pub fn end_all(mut groups: Vec<Self>) {
        let is_alive = |group: &Self| {
            let _ = waitpid(Pid::from_raw(group.0), WaitOptions::NOHANG);
            Pid::from_raw(group.0).is_some_and(|pid| test_kill_process_group(pid).is_ok())
        };
        groups.retain(|group| group.ask_to_end());
        let deadline = Instant::now() + GRACE;
        while !groups.is_empty() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
            groups.retain(is_alive);
        }
        groups.into_iter().for_each(Self::kill);
    }
}
