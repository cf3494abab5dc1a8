//! Everyday Wayland programs, and the conformance suite.

mod desktop;
pub mod heavy;
pub mod portal;
mod toolkits;
mod toplevels;
mod wlcs;

use lamina::wm::report::WindowReport;
use lamina::wm::{Flags, WindowType};

use crate::fixture::*;

pub const FREEFORM: &str = "[windowing]\nmode = 'freeform'";

/// What a user does to a program, and what they look for.
impl Lamina {
    #[track_caller]
    pub fn focused_app(&self, app_id: &str) -> WindowReport {
        self.wait_for_window(|window| window.app_id.contains(app_id) && window.focused)
    }

    #[track_caller]
    pub fn wait_until_gone(&self, window: &WindowReport) {
        self.wait_for("the window to go", || self.windows().iter().all(|other| other.id != window.id));
    }

    #[track_caller]
    pub fn keys(&self, chords: &str) {
        chords.split(' ').for_each(|chord| drop(self.msg(&format!("input key {chord}"))));
    }

    #[track_caller]
    pub fn wait_for_clipboard(&self, text: &str) {
        self.wait_for(&format!("{text:?} on the clipboard"), || self.run("wl-paste --no-newline").stdout == text);
    }

    /// Waits for a menu of `app`, and closes it with Escape.
    #[track_caller]
    pub fn dismiss_menu(&self, app: &WindowReport) {
        let menu = self.wait_for_window(|window| window.parent == Some(app.id));
        assert_eq!(menu.window_type, WindowType::APPLICATION_PANEL);
        assert!(self.dump().displays[0].frame.covers(menu.frame), "the menu leaves the display: {:?}", menu.frame);
        self.keys("Escape");
        self.wait_until_gone(&menu);
    }

    /// Waits for a dialog of `app`, and closes it as the user would any window.
    #[track_caller]
    pub fn dismiss_dialog(&self, app: &WindowReport) {
        let dialog = self.wait_for_window(|window| window.window_type == WindowType::APPLICATION && window.focused);
        assert_eq!(dialog.token, app.token);
        // One that starts too large is asked to shrink, rather than left scaled down.
        self.wait_for_window(|window| window.id == dialog.id && window.scale == 1.0);
        self.keys("Alt+F4");
        self.wait_until_gone(&dialog);
        self.wait_for_window(|window| window.id == app.id && window.focused);
    }

    #[track_caller]
    pub fn wait_for_fullscreen(&self, app: &WindowReport, fullscreen: bool) {
        self.wait_for_window(|window| window.id == app.id && window.flags.contains(Flags::FULLSCREEN) == fullscreen);
    }
}

#[test]
fn the_docs_list_every_global_with_its_version() {
    let docs = include_str!("../../../docs/compatibility.md");
    let lamina = Lamina::start();
    for Global { interface, version, .. } in lamina.client().globals() {
        let row = docs.lines().find(|row| row.contains(&format!("`{interface}`")));
        assert!(row.is_some_and(|row| row.contains(&format!("| {version} |"))), "add {interface} {version}");
    }
}
