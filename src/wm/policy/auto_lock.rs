//! When the device locks by itself, and who then shows the lock screen.

use crate::wm::tree::{Lock, WindowManager};
use crate::wm::values::{LockOccasions, Permissions, Refusal, SessionId, WindowType};

impl WindowManager {
    /// Locks, and leaves it to the device's lock screen to take over. With none, nobody could unlock.
    pub fn lock_device(&mut self) -> Result<(), &'static str> {
        if !self.device.power.has_locker && self.standby_locker.is_none() {
            return Err("there is no lock screen; set [shell] lock-screen = true, or [lock] command");
        }
        if !self.is_locked() {
            self.is_lock_asked_for = true;
            self.set_lock(Lock::Abandoned);
        }
        Ok(())
    }

    /// Locks if the settings name this occasion.
    pub fn lock_on(&mut self, occasion: LockOccasions) {
        if self.device.power.lock_on.intersects(occasion) && !self.is_locked() {
            self.set_lock(Lock::Abandoned);
        }
    }

    /// Has this session hold the lock whenever no other does. It gives way to any that asks for it.
    pub fn offer_lock_screen(&mut self, session: SessionId) -> Result<(), Refusal> {
        self.require(session, Permissions::CONTROL_KEYGUARD, "being the lock screen")?;
        self.check_kiosk(session).map_err(|refusal| self.refuse(session, "being the lock screen", refusal))?;
        self.standby_locker = Some(session);
        self.needs_placement = true;
        Ok(())
    }

    /// Whether it is locked, and no client has come to hold the lock.
    pub fn awaits_locker(&self) -> bool {
        self.lock == Lock::Abandoned
    }

    /// Says that the system is about to suspend, or has resumed. A pocketed device may be resumed by its modem.
    pub fn set_suspending(&mut self, is_suspending: bool) {
        self.is_suspending = is_suspending;
        if is_suspending && self.device.power.has_wake_keys {
            self.set_asleep(true);
        }
        self.needs_placement = true;
    }

    /// Whether the system is about to suspend, and every screen that is on has the lock screen or what may cover it.
    pub fn is_ready_to_suspend(&self) -> bool {
        let has_no_lock_screen = |id| {
            let display = &self.displays[id];
            let is_it = |it| {
                self.windows[it].window_type() == WindowType::KEYGUARD || self.task_of(&self.windows[it]).is_some()
            };
            display.hosts_user() && !self.is_dark(display) && !display.shown.iter().copied().any(is_it)
        };
        self.is_suspending && !self.needs_placement && !self.display_order.iter().copied().any(has_no_lock_screen)
    }

    /// These hold for as long as their cause does, so an unlock that crosses with the power key opens nothing.
    pub(super) fn keep_lock(&mut self) {
        if !self.has_screen_on() {
            self.lock_on(LockOccasions::SCREEN_OFF);
        }
        if self.is_suspending {
            self.lock_on(LockOccasions::SUSPEND);
        }
        if self.is_lid_closed && self.displays().all(|it| !it.is_physical() || it.traits.built_in) {
            self.lock_on(LockOccasions::LID);
        }
        let may_lock = |id: &SessionId| self.holds(*id, Permissions::CONTROL_KEYGUARD) && !self.is_shut_out(*id);
        self.standby_locker = self.standby_locker.filter(may_lock);
        let may_take_over = self.is_lock_asked_for || !self.device.power.is_standby_spare;
        if let Some(session) = self.standby_locker.filter(|_| self.awaits_locker() && may_take_over) {
            self.set_lock(Lock::Requested(session));
        }
    }
}
