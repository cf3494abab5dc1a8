//! Finding displays and windows, and what they belong to.

use super::manager::WindowManager;
use super::nodes::{Display, DisplayKind, Task, Window};
use crate::wm::values::{Destination, DisplayId, SessionId, WindowId, WindowType};

impl WindowManager {
    /// Every display, oldest first.
    pub fn displays(&self) -> impl Iterator<Item = &Display> {
        self.display_order.iter().map(|id| &self.displays[*id])
    }

    /// The display with this id.
    pub fn display(&self, id: DisplayId) -> Option<&Display> {
        self.displays.get(&id)
    }

    /// The display with this name or alias.
    pub fn display_named(&self, name: &str) -> Option<&Display> {
        self.displays().find(|display| display.answers_to(name))
    }

    /// The display that tasks fall back to.
    pub fn default_display(&self) -> &Display {
        &self.displays[self.default_display]
    }

    /// The user's display: the one that was last touched or switched to, unless that is off and another is not.
    /// It is never a dedicated one.
    pub fn focused_display(&self) -> &Display {
        let chosen = &self.displays[self.chosen_display.unwrap_or(self.default_display)];
        let mut others = [self.default_display()].into_iter().chain(self.displays()).filter(|it| it.hosts_user());
        if self.is_lit(chosen) { chosen } else { others.find(|other| self.is_lit(other)).unwrap_or(chosen) }
    }

    /// Whether its windows can be seen, on it or on a mirror, when the device is awake.
    pub(in crate::wm) fn is_lit(&self, display: &Display) -> bool {
        !display.forced_off || self.displays().any(|other| other.mirror == Some(display.id) && !other.forced_off)
    }

    /// Whether it goes off with the device. A mirror does as its source.
    pub(in crate::wm) fn sleeps(&self, display: &Display) -> bool {
        !display.is_virtual() && !display.mirror.map_or(display, |source| &self.displays[source]).is_dedicated()
    }

    /// Whether nobody can see its windows, as it is off and so is any mirror of it.
    pub fn is_dark(&self, display: &Display) -> bool {
        !self.is_lit(display) || (self.idle.is_asleep() && self.sleeps(display))
    }

    /// Whether a window has drawn and cannot be seen, so that its client may as well rest.
    pub fn is_suspended(&self, window: &Window) -> bool {
        window.is_drawn() && (!window.visible || self.displays[self.display_of(window)].is_dark)
    }

    /// The display that a destination names, if that is there and open to it.
    pub(in crate::wm) fn destined_display(&self, destination: &Destination) -> Option<&Display> {
        self.displays().find(|display| display.is_reached_by(destination))
    }

    /// Where a task goes that is meant for this display: for a mirror, to what it shows.
    pub(in crate::wm) fn host_of(&self, id: DisplayId) -> DisplayId {
        match self.displays[id].mirror.filter(|_| !self.displays[id].is_dedicated()) {
            Some(source) if self.displays[source].hosts_user() => source,
            Some(_) => self.default_display,
            None => id,
        }
    }

    pub(in crate::wm) fn virtual_displays_of(&self, session: SessionId) -> Vec<DisplayId> {
        let owned = |display: &&Display| matches!(display.kind, DisplayKind::Virtual { owner, .. } if owner == session);
        self.displays().filter(owned).map(|display| display.id).collect()
    }

    /// Sends the keys to a display. A dedicated one only borrows them, and a virtual one is not trusted with them.
    pub(in crate::wm) fn focus_display(&mut self, id: DisplayId) {
        let display = &self.displays[id];
        if display.is_dedicated() {
            self.focus.lend_to(Some(id));
        } else if display.hosts_user() || display.is_default {
            self.chosen_display = Some(id);
            self.focus.lend_to(None);
        }
        self.needs_placement = true;
    }

    /// Gives a window its display's focus, although it is not the topmost or takes it only when asked.
    pub(in crate::wm) fn demand_focus(&mut self, id: WindowId) {
        let display = self.display_of(&self.windows[id]);
        self.displays[display].demanded = Some(id);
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

    /// Whether it is the main window of home's only activity, which the user cannot close.
    pub(in crate::wm) fn is_all_of_home(&self, window: &Window) -> bool {
        self.task_of(window).is_some_and(|task| task.is_home && task.activities.len() == 1)
            && self.tokens[window.token].windows.values().next() == Some(&window.id)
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
