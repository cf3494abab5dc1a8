//! The kiosk, and apps that try to get out of their place.

mod background;
mod kiosk;
mod processes;
mod reach;
mod secrets;

use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::input::probe::{NOTHING, Probe};
use crate::policy::support::*;

const CLEAR: u32 = 0x0100_0000;

fn sandboxed(lamina: &Lamina, app_id: &str) -> Probe {
    Probe::new(lamina.sandboxed_client(app_id))
}

/// An app that is in front and has been touched, with the events of that forgotten.
fn in_use(lamina: &Lamina, app_id: &str, color: u32) -> (Probe, Toplevel) {
    let mut app = sandboxed(lamina, app_id);
    let window = app.toplevel(app_id, color);
    lamina.msg("input tap 400 300");
    assert_eq!(app.touches().len(), 2);
    app.keys();
    (app, window)
}

pub fn send_signal(pid: i32, signal: Signal) {
    kill_process(Pid::from_raw(pid).unwrap(), signal).unwrap();
}

/// A zombie has ended too.
pub fn is_running(pid: i32) -> bool {
    fs::read(format!("/proc/{pid}/cmdline")).is_ok_and(|line| !line.is_empty())
}
