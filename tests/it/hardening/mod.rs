//! No client can bring the session down, or cost another client anything.

mod faults;
mod fuzz;
mod lifetime;
mod limits;
mod soak;
mod wire;

use std::fs;

use crate::fixture::*;

/// A well-behaved client, to show that it has lost nothing.
struct Bystander {
    client: Client,
    window: Toplevel,
}

impl Bystander {
    fn new(lamina: &Lamina) -> Self {
        let mut client = lamina.client();
        let window = client.toplevel("bystander", BLUE);
        Self { client, window }
    }

    /// It can still hand over a new buffer, and gets a frame for it.
    #[track_caller]
    fn assert_served(&mut self) {
        self.client.draw_toplevel(&self.window, GREEN);
        self.client.wait_frame(&self.window.surface);
    }
}

fn open_files(pid: i32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

/// A field of /proc/PID/status, in KiB.
fn memory(pid: i32, field: &str) -> usize {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().nth(1)?.parse().ok()).unwrap()
}

/// A number from the environment, for the long runs that docs/limits.md describes.
fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}
