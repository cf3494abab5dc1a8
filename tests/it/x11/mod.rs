//! X11 programs, through a real Xwayland.

mod admission;
mod client;
mod lifetime;
mod programs;
mod sharing;
mod windows;

use std::fs;

use lamina::wm::report::WindowReport;
use lamina::wm::{Rect, WindowType};
use x11rb::protocol::xproto::ConnectionExt as _;

use self::client::XClient;
use crate::fixture::*;
use crate::programs::FREEFORM;

const STRICT: &str = "[permissions]\nmode = 'strict'\n[xwayland]\nenabled = true\n";
/// A GTK window that a file can be dragged from, and that prints what is dropped on it.
pub const CARRIER: &str = concat!("/usr/bin/python3 ", env!("CARGO_MANIFEST_DIR"), "/tests/it/x11/carrier.py");

impl Lamina {
    /// What a program that Lamina starts finds in `DISPLAY`.
    #[track_caller]
    pub fn x_display(&self) -> String {
        self.msg("spawn sh -c 'echo $DISPLAY > display.new; mv display.new display'");
        let name = self.wait_for("the display's name", || fs::read_to_string(self.path("display")).ok());
        fs::remove_file(self.path("display")).unwrap();
        name.trim_end().to_owned()
    }

    /// Starts a command line with X as its only display server.
    #[track_caller]
    pub fn spawn_x(&self, line: &str) -> Guest {
        let toolkits = "GDK_BACKEND=x11 QT_QPA_PLATFORM=xcb SDL_VIDEODRIVER=x11";
        self.spawn(&format!("env -u WAYLAND_DISPLAY DISPLAY={} {toolkits} {line}", self.x_display()))
    }

    /// Drags from a [`CARRIER`] to another window, and returns once that has taken the drop.
    #[track_caller]
    pub fn carry(&self, carrier: &Guest, from: &WindowReport, to: &WindowReport) {
        self.carry_until(carrier, from, to, || true);
    }

    /// The same, for a target that says yes before it is ready.
    #[track_caller]
    pub fn carry_until(&self, carrier: &Guest, from: &WindowReport, to: &WindowReport, is_ready: impl Fn() -> bool) {
        let said = carrier.stdout().len();
        let has_said = |word: &str| carrier.stdout()[said..].contains(word);
        let point_at = |WindowReport { frame, display, .. }: &WindowReport, by: i32| {
            self.msg(&format!(
                "input --display {display} move {} {}",
                frame.x + frame.width / 2 + by,
                frame.y + frame.height / 2
            ));
        };
        point_at(from, 0);
        self.msg("input press left");
        for (window, word) in [(from, "began"), (to, "accepted")] {
            let mut offsets = (20..28).cycle();
            self.wait_for(&format!("the carrier to say {word}"), || {
                offsets.next().into_iter().for_each(|by| point_at(window, by));
                self.wait_until_idle(carrier.pid());
                has_said(word) && (window.id == from.id || is_ready())
            });
        }
        self.wait_until_idle(to.pid);
        self.msg("input release left");
        self.wait_for("the drag to end", || has_said("ended"));
        assert!(!has_said("failed"));
    }

    #[track_caller]
    pub fn shown_titled(&self, title: &str) -> WindowReport {
        self.wait_for_window(|window| window.title == title)
    }

    fn xwayland_pid(&self) -> Option<i32> {
        let is_it =
            |pid: &i32| fs::read_to_string(format!("/proc/{pid}/cmdline")).is_ok_and(|it| it.contains("-rootless"));
        self.dump().sessions.iter().map(|session| session.pid).find(is_it)
    }
}
