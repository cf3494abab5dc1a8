//! What the kernel has counted for a process.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

#[derive(Debug, Clone, Copy)]
pub struct Process(pub u32);

impl Process {
    /// User and system time of all its threads, including those that have ended.
    pub fn cpu_time(self) -> Result<Duration> {
        let mut clock = 0;
        // SAFETY: `clock` is a valid place for the result.
        ensure!(unsafe { libc::clock_getcpuclockid(self.0 as libc::pid_t, &mut clock) } == 0, "the process has gone");
        read_clock(clock)
    }

    pub fn resident_mib(self) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0))?;
        Ok(field(&status, "VmRSS:").context("the process has gone")? as f64 / 1024.0)
    }

    /// How often its threads have gone to sleep, which is once after each wake-up.
    pub fn wake_ups(self) -> Result<u64> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0))?.flatten();
        let statuses = threads.filter_map(|thread| fs::read_to_string(thread.path().join("status")).ok());
        Ok(statuses.filter_map(|status| field(&status, "voluntary_ctxt_switches:")).sum())
    }

    pub fn is_lamina(self) -> bool {
        fs::read_to_string(format!("/proc/{}/comm", self.0)).is_ok_and(|name| name.starts_with("lamina"))
    }

    pub fn children(self) -> Result<Vec<Process>> {
        let pids = fs::read_dir("/proc")?.flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let parent = |pid: u32| field(&fs::read_to_string(format!("/proc/{pid}/status")).ok()?, "PPid:");
        Ok(pids.filter(|&pid| parent(pid) == Some(self.0.into())).map(Process).collect())
    }
}

fn field(status: &str, name: &str) -> Option<u64> {
    status.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

pub fn read_clock(clock: libc::clockid_t) -> Result<Duration> {
    let mut time = libc::timespec::default();
    // SAFETY: `time` is a valid place for the result.
    ensure!(unsafe { libc::clock_gettime(clock, &mut time) } == 0, "cannot read clock {clock}");
    Ok(Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}
