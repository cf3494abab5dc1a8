//! Who has the focus, and who has a claim to it.

use crate::wm::values::{DisplayId, WindowId};

#[derive(Default)]
pub(in crate::wm) struct Focus {
    window: Option<WindowId>,
    /// The window that would have focus with no menu open.
    beneath_menus: Option<WindowId>,
    /// The top-level window that is marked active.
    active: Option<WindowId>,
    lent_to: Option<DisplayId>,
    menus: Vec<WindowId>,
}

impl Focus {
    pub fn window(&self) -> Option<WindowId> {
        self.window
    }

    pub fn replace_window(&mut self, window: Option<WindowId>) -> Option<WindowId> {
        std::mem::replace(&mut self.window, window)
    }

    pub fn replace_beneath_menus(&mut self, window: Option<WindowId>) -> Option<WindowId> {
        std::mem::replace(&mut self.beneath_menus, window)
    }

    pub fn replace_active(&mut self, window: Option<WindowId>) -> Option<WindowId> {
        std::mem::replace(&mut self.active, window)
    }

    /// The dedicated display that has the keys, as the user has pressed a window there.
    pub fn lent_to(&self) -> Option<DisplayId> {
        self.lent_to
    }

    pub fn lend_to(&mut self, display: Option<DisplayId>) {
        self.lent_to = display;
    }

    /// Ordinary popups that hold a grab, outermost first.
    pub fn menus(&self) -> &[WindowId] {
        &self.menus
    }

    pub fn push_menu(&mut self, menu: WindowId) {
        self.menus.push(menu);
    }

    pub fn pop_menu(&mut self) -> Option<WindowId> {
        self.menus.pop()
    }

    pub fn forget_menu(&mut self, window: WindowId) {
        self.menus.retain(|menu| *menu != window);
    }
}
