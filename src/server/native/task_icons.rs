//! Tells shells of the icons that windows have given themselves. A shell asks for each, so that no app can flood it.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use smithay::reexports::wayland_server::Resource;

use crate::protocol::server::lamina_shell_v1::{EVT_ICON_CHANGED_SINCE, LaminaShellV1};
use crate::server::icons::{Icon, Icons};
use crate::server::windows::Windows;
use crate::wm::{IdMap, TaskId, WindowManager};

/// A message holds 4 KiB with its header.
const BYTES_AT_ONCE: usize = 4000;

#[derive(Default)]
pub struct TaskIcons {
    icons: IdMap<TaskId, Rc<Icon>>,
    /// For each shell, the tasks that it has heard of and not asked for.
    unasked: HashMap<LaminaShellV1, HashSet<TaskId>>,
    /// The tasks whose main window may be another.
    pub stale: Vec<TaskId>,
}

impl TaskIcons {
    pub fn add_shell(&mut self, shell: &LaminaShellV1) {
        if shell.version() >= EVT_ICON_CHANGED_SINCE {
            self.icons.keys().for_each(|task| shell.icon_changed(task.0 as u32));
            self.unasked.insert(shell.clone(), self.icons.keys().copied().collect());
        }
    }

    pub fn keep_shells(&mut self, shells: &[LaminaShellV1]) {
        self.unasked.retain(|shell, _| shells.contains(shell));
    }

    pub fn sync(&mut self, wm: &WindowManager, windows: &Windows, icons: &mut Icons) {
        let changed = icons.changed.drain().filter_map(|surface| wm.task_of(wm.window(windows.window(&surface)?)?));
        self.stale.extend(changed.map(|task| task.id));
        for id in self.stale.drain(..) {
            let Some(task) = wm.task(id).filter(|task| wm.is_listed(task)) else {
                self.icons.remove(&id);
                self.unasked.values_mut().for_each(|unasked| _ = unasked.remove(&id));
                continue;
            };
            // The shell's windows show in captures.
            let main = wm.main_window(task).filter(|window| !wm.is_secure(window));
            let icon = main.and_then(|window| icons.of(windows.surface(window.id)?));
            if self.icons.get(&id) != icon {
                self.icons.remove(&id);
                self.icons.extend(icon.map(|icon| (id, icon.clone())));
                let unaware = self.unasked.iter_mut().filter_map(|(shell, tasks)| tasks.insert(id).then_some(shell));
                unaware.for_each(|shell| shell.icon_changed(id.0 as u32));
            }
        }
    }

    pub fn send(&mut self, shell: &LaminaShellV1, task: TaskId) {
        self.unasked.get_mut(shell).map(|unasked| unasked.remove(&task));
        let icon = self.icons.get(&task);
        let parts = icon.into_iter().flat_map(|icon| icon.pixels.rgba.chunks(BYTES_AT_ONCE));
        parts.for_each(|bytes| shell.icon_pixels(bytes.to_vec()));
        shell.icon(task.0 as u32, icon.and_then(|icon| icon.name.clone()));
    }
}
