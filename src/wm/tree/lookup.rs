//! Finding displays and windows, and what they belong to.

use super::manager::WindowManager;
use super::nodes::{Display, DisplayKind, Task, Window};
use crate::wm::values::{DisplayId, Flags, SessionId, WindowId, WindowType};

impl WindowManager {
    /// Every display, oldest first.
    pub fn displays(&self) -> impl Iterator<Item = &Display> {
        self.display_order.iter().map(|id| &self.displays[*id])
    }

    /// The display with this id.
    pub fn display(&self, id: DisplayId) -> Option<&Display> {
        self.displays.get(&id)
    }

    /// The display with this name.
    pub fn display_named(&self, name: &str) -> Option<&Display> {
        self.displays().find(|display| display.name() == name)
    }

    /// The display that tasks fall back to.
    pub fn default_display(&self) -> &Display {
        &self.displays[self.default_display]
    }

    /// The display that was last touched, or last had a task raised.
    pub fn focused_display(&self) -> &Display {
        &self.displays[self.focused_display]
    }

    pub(in crate::wm) fn virtual_displays_of(&self, session: SessionId) -> Vec<DisplayId> {
        let owned = |display: &&Display| matches!(display.kind, DisplayKind::Virtual { owner, .. } if owner == session);
        self.displays().filter(owned).map(|display| display.id).collect()
    }

    /// Virtual displays are not trusted with the keyboard.
    pub(in crate::wm) fn focus_display(&mut self, id: DisplayId) {
        if !self.displays[id].is_virtual() {
            self.focused_display = id;
        }
        self.needs_placement = true;
    }

    /// The window with this id.
    pub fn window(&self, id: WindowId) -> Option<&Window> {
        self.windows.get(&id)
    }

    /// The display that a window is on.
    pub fn display_of(&self, window: &Window) -> DisplayId {
        self.tokens[window.token].display
    }

    /// The task that a window is in.
    pub fn task_of(&self, window: &Window) -> Option<&Task> {
        self.tokens[window.token].task().map(|task| &self.tasks[task])
    }

    /// A sub-window's parent; any other window itself.
    pub fn root_of<'a>(&'a self, window: &'a Window) -> &'a Window {
        window.parent.map_or(window, |parent| &self.windows[parent])
    }

    /// Whether a window must be black in captures. Menus and dialogs of a secure app are secure too.
    pub fn is_secure(&self, window: &Window) -> bool {
        let root = self.root_of(window);
        let main = || self.tokens[window.token].windows.values().next().map(|main| &self.windows[*main]);
        window.has(Flags::SECURE)
            || root.has(Flags::SECURE)
            || (root.is_ordinary() && main().is_some_and(|main| main.has(Flags::SECURE)))
    }

    pub(in crate::wm) fn is_wallpaper(&self, window: &Window) -> bool {
        self.root_of(window).window_type() == WindowType::WALLPAPER
    }

    /// Whether a window is part of the input method, and moves with it.
    pub(in crate::wm) fn is_input_method(&self, window: &Window) -> bool {
        matches!(self.tokens[window.token].window_type, WindowType::INPUT_METHOD | WindowType::INPUT_METHOD_DIALOG)
    }

    pub(in crate::wm) fn mark_dirty(&mut self, id: WindowId) {
        self.dirty.insert(id);
        self.needs_placement = true;
    }
}
