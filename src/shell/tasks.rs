//! The shell's copy of the compositor's task list.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::own_icons::OwnIcon;
use crate::protocol::client::lamina_shell_v1::{Event, Mode, TaskFlags};
use crate::wm::Size;

/// Each takes up to 16 KiB. Further tasks show their app's.
const MAX_OWN_ICONS: usize = 256;

#[derive(Debug, Clone)]
pub struct Task {
    pub id: u32,
    pub app_id: String,
    pub title: String,
    pub display: String,
    pub mode: Mode,
    pub flags: TaskFlags,
    pub size: Size,
    pub icon: Option<OwnIcon>,
    /// It has rung the bell since it last had the focus.
    pub is_calling: bool,
    last_used: u32,
}

impl Task {
    pub fn is(&self, flags: TaskFlags) -> bool {
        self.flags.contains(flags)
    }

    /// The title, unless it only repeats the app's name. The shell's windows show in captures, so a
    /// secure window's title stays out of them too.
    pub fn title_beside(&self, name: &str) -> Option<&str> {
        let shows = !(self.title.is_empty() || self.title.eq_ignore_ascii_case(name) || self.is(TaskFlags::Secure));
        shows.then_some(&self.title)
    }
}

#[derive(Default)]
pub struct Tasks(HashMap<u32, Task>);

impl Tasks {
    pub fn apply(&mut self, event: Event) {
        match event {
            Event::Task { task: id, app_id, title, display, mode, flags, width, height, last_used } => {
                let mode = mode.into_result().unwrap_or(Mode::Fullscreen);
                let flags = TaskFlags::from_bits_truncate(flags.into());
                let size = Size::new(width, height);
                let (icon, was_calling) = self.0.remove(&id).map(|old| (old.icon, old.is_calling)).unwrap_or_default();
                let is_calling = was_calling && !flags.contains(TaskFlags::Focused);
                self.0.insert(id, Task { id, app_id, title, display, mode, flags, size, icon, is_calling, last_used });
            }
            Event::TaskRemoved { task } => drop(self.0.remove(&task)),
            _ => {}
        }
    }

    pub fn set_icon(&mut self, id: u32, icon: Option<OwnIcon>) {
        let has_room = self.0.values().filter(|task| task.id != id && task.icon.is_some()).count() < MAX_OWN_ICONS;
        self.0.get_mut(&id).into_iter().for_each(|task| task.icon = icon.clone().filter(|_| has_room));
    }

    pub fn note_bell(&mut self, id: u32) {
        self.0.get_mut(&id).into_iter().for_each(|task| task.is_calling = !task.is(TaskFlags::Focused));
    }

    pub fn get(&self, id: u32) -> Option<&Task> {
        self.0.get(&id)
    }

    /// Every task of a display but home, in no order.
    pub fn apps(&self, display: &str) -> impl Iterator<Item = &Task> {
        self.0.values().filter(move |task| task.display == display && !task.is(TaskFlags::Home))
    }

    /// The same, the most recently used first.
    pub fn recent(&self, display: &str) -> Vec<&Task> {
        let mut tasks: Vec<_> = self.apps(display).collect();
        tasks.sort_by_key(|task| Reverse((task.last_used, task.id)));
        tasks
    }

    /// The most recently used of the tasks that are `wanted`, home included.
    pub fn front(&self, wanted: impl Fn(&Task) -> bool) -> Option<&Task> {
        self.0.values().filter(|task| wanted(task)).max_by_key(|task| (task.last_used, task.id))
    }
}
