//! The passing of time.

use std::time::Duration;

use crate::wm::tree::WindowManager;

impl WindowManager {
    /// Tells the model the time since it was made, and lets whatever is due happen.
    pub fn advance(&mut self, now: Duration) {
        self.now = self.now.max(now);
        if self.next_deadline().is_some_and(|deadline| deadline <= self.now) {
            self.expire_pings();
            self.expire_launches();
            self.expire_toasts();
            self.needs_placement |= self.idle.expire(self.timeouts(), self.now);
            self.expire_locker();
            self.expire_back();
            self.expire_transient_bars();
            self.expire_kiosk();
            self.needs_placement |= self.keyboard.expire(self.now);
        }
    }

    /// When [`Self::advance`] next has something to do.
    pub fn next_deadline(&self) -> Option<Duration> {
        let bars = self.displays().filter_map(|display| display.bars_shown_until);
        let others = [
            self.pings.next_deadline(),
            self.launches.next_deadline(),
            self.toasts.next_deadline(),
            self.idle.next_deadline(self.timeouts()),
            self.locker_due,
            self.next_back_deadline(),
            self.next_kiosk_deadline(),
            self.keyboard.next_deadline(),
        ];
        bars.chain(others.into_iter().flatten()).min()
    }
}
