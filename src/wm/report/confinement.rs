//! The invariants that keep each app in its place. They hold once windows are placed.

use super::invariants::ensure;
use crate::wm::tree::{Display, Positioning, Window, WindowManager};
use crate::wm::values::{Flags, Permissions, Rect, WindowType, WindowingMode};

impl WindowManager {
    pub(super) fn check_confinement(&self) -> Result<(), String> {
        for display in self.displays() {
            for window in display.shown.iter().map(|id| &self.windows[*id]) {
                self.check_reach(window, display)?;
                self.check_secrecy(window)?;
            }
            self.check_ghosts(display)?;
        }
        let holds_screen = |window: &Window| {
            let asks = window.inhibits_idle || window.has(Flags::KEEP_SCREEN_ON);
            asks && window.visible && self.root_of(window).window_type() != WindowType::TOAST && !self.is_ghost(window)
        };
        ensure!(
            !self.keeps_screen_on() || self.windows.values().any(holds_screen),
            "a toast or a ghost holds the screen"
        );
        self.check_kiosk_screen()
    }

    fn check_reach(&self, window: &Window, display: &Display) -> Result<(), String> {
        let (id, root, size) = (window.id, self.root_of(window), display.size());
        let reach = window.layout.clip.unwrap_or(display.bounds());
        let is_within = |bounds: Rect| reach.is_empty() || bounds.covers(reach);
        if let Some(task) = self.task_of(window).filter(|task| task.is_split() || task.mode == WindowingMode::Pinned) {
            ensure!(is_within(self.task_bounds(task, task.mode)), "window {id} reaches out of its task");
        }
        let is_trusted = self.permissions_for(root).contains(Permissions::INTERNAL_SYSTEM_WINDOW);
        if root.window_type() == WindowType::TOAST && !is_trusted {
            ensure!(reach.height <= size.height / 4 && is_within(root.layout.frame), "toast {id} can hide an app");
        }
        if matches!(window.positioning, Positioning::Absolute(_)) {
            ensure!(reach.width <= size.width / 2 && reach.height <= size.height / 2, "drag icon {id} is unbounded");
        }
        Ok(())
    }

    fn check_secrecy(&self, window: &Window) -> Result<(), String> {
        let (root, token) = (self.root_of(window), &self.tokens[window.token]);
        let owners =
            token.windows.range(..root.rank).filter(|_| token.activity().is_some()).map(|(_, id)| &self.windows[*id]);
        let is_owned_by_one = owners.chain([root]).any(|owner| owner.has(Flags::SECURE));
        ensure!(!is_owned_by_one || self.is_secure(window), "window {} belongs to a secure one, and is not", window.id);
        Ok(())
    }

    /// An activity with nothing to see has neither the keys nor the front while another app is seen right beneath it.
    fn check_ghosts(&self, display: &Display) -> Result<(), String> {
        for pair in display.wanted.windows(2) {
            let [upper, lower] = [pair[0], pair[1]].map(|id| &self.tokens[id]);
            let are_rivals = self.app_of(upper).zip(self.app_of(lower)).is_some_and(|(a, b)| !self.same_app(a, b));
            if are_rivals && !self.has_something_to_see(upper) && self.has_something_to_see(lower) {
                let has_keys = self.focus_on(display).is_some_and(|focus| focus.token == upper.id);
                let is_in_front = upper.activity().is_some_and(|activity| activity.is_in_front());
                ensure!(!has_keys && !is_in_front, "activity {} displaces another with nothing to see", upper.id);
            }
        }
        Ok(())
    }

    fn check_kiosk_screen(&self) -> Result<(), String> {
        for window in self.windows.values() {
            ensure!(!self.is_shut_out(window.session), "the kiosk has let window {} in", window.id);
            let needs_button = window.visible && self.has_close_bar(window);
            ensure!(!needs_button || window.layout.title_bar.is_some(), "window {} has no close button", window.id);
        }
        let is_waiting = self.is_kiosk() && !self.is_locked() && !self.kiosk_app_has_window();
        let has_something = !self.default_display().shown.is_empty();
        ensure!(!is_waiting || has_something, "the kiosk's screen is just black");
        Ok(())
    }
}
