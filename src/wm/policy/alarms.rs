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

    /// A count that changes whenever an alarm has come forward. The system UI then makes way for it.
    pub fn rings(&self) -> u64 {
        self.rings
    }

    pub(super) fn note_leaving_alarm(&mut self) {
        let alarm = self.focus().map(|focus| self.root_of(focus).id).filter(|id| self.alarms.contains_key(id));
        self.left_alarm = alarm.or(self.left_alarm);
    }

    /// The lock screen has no way back to a call, so it is there again when the screen is next lit.
    fn return_to_left_alarm(&mut self) {
        self.left_alarm = self.left_alarm.filter(|id| self.is_locked() && self.alarms.contains_key(id));
        if !self.has_screen_on() {
            self.left_alarm.take().into_iter().for_each(|id| self.bring_forward(id));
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
        self.return_to_left_alarm();
    }

    fn ring(&mut self, id: WindowId) {
        if self.sleeps(&self.displays[self.display_of(&self.windows[id])]) {
            self.rings += 1;
            self.turn_screens_on();
            self.bring_forward(id);
        }
    }

    fn bring_forward(&mut self, id: WindowId) {
        let task = self.task_of(&self.windows[id]).filter(|task| !task.is_home).map(|task| task.id);
        task.into_iter().for_each(|task| self.activate_task(task));
    }
}
