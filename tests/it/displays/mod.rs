//! Several displays: their roles, each as its own place, and what outlasts a monitor.

mod dedicated;
mod listing;
mod mirrors;
mod places;
mod returning;
mod unseen;

use lamina::control::MonitorReport;
use lamina::wm::report::WindowReport;

use crate::input::probe::{NOTHING, Probe};
use crate::policy::support::*;

impl Lamina {
    /// The titles of what shows on a display, top first.
    #[track_caller]
    fn titles_on(&self, display: &str) -> Vec<String> {
        let is_there = |window: &WindowReport| window.visible && window.display == display;
        self.windows().into_iter().filter(is_there).map(|window| window.title).collect()
    }

    #[track_caller]
    fn monitors(&self) -> Vec<MonitorReport> {
        serde_json::from_str(&self.msg("displays --json")).unwrap()
    }

    #[track_caller]
    fn tap_on(&self, display: &str) {
        self.msg(&format!("input --display {display} tap 100 100"));
    }

    /// An app of a connection of its own, on a display that the user has just touched.
    #[track_caller]
    fn app_on(&self, display: &str, title: &str) -> (Probe, Toplevel) {
        self.tap_on(display);
        let app = Probe::with_app(self, title);
        assert_eq!(self.titled(title).display, display);
        app
    }

    #[track_caller]
    fn randr(&self, arguments: &str) {
        let finished = self.run(&format!("wlr-randr {arguments}"));
        assert!(finished.status.success(), "{finished:?}");
    }
}
