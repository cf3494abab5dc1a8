//! Windows that light the screen, as an alarm or a call does.

use crate::wm::tree::WindowManager;
use crate::wm::values::{Flags, WindowId};

impl WindowManager {
    /// Brings a window with `turn-screen-on` forward once more, as when its app asks to be activated.
    pub fn ring_again(&mut self, id: WindowId) {
        if let Some(has_rung) = self.alarms.get_mut(&id) {
            (*has_rung, self.needs_placement) = (false, true);
        }
    }

    /// Each rings once when it comes to have something to see, so that the power key can still silence it.
    pub(super) fn ring_alarms(&mut self) {
        let is_alarm = |id: &WindowId| self.windows.get(id).is_some_and(|it| it.has(Flags::TURN_SCREEN_ON));
        self.alarms.retain(|id, _| is_alarm(id));
        for id in self.dirty.iter().filter(|id| is_alarm(id)) {
            self.alarms.entry(*id).or_default();
        }
        for id in self.alarms.keys().copied().collect::<Vec<_>>() {
            let can_be_seen = self.can_be_seen(&self.windows[id]);
            if self.alarms.insert(id, can_be_seen) == Some(false) && can_be_seen {
                self.ring(id);
            }
        }
    }

    fn ring(&mut self, id: WindowId) {
        let window = &self.windows[id];
        if !self.sleeps(&self.displays[self.display_of(window)]) {
            return;
        }
        let task = self.task_of(window).filter(|task| !task.is_home).map(|task| task.id);
        self.turn_screens_on();
        task.into_iter().for_each(|task| self.activate_task(task));
    }
}
