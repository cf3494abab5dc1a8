//! The lock: who holds it, and what ends it.

use std::time::Duration;

use crate::wm::admission::AddRequest;
use crate::wm::tree::{Artwork, DisplayRef, Lock, WindowManager};
use crate::wm::values::{
    AddError, Event, Extent, Flags, Gravity, LayoutParams, Permissions, Refusal, SessionId, WindowId, WindowType,
};

const NOTICE_MARGIN: i32 = 48;
/// How long a lock screen may take to start before the screen says that there is none.
const LOCKER_START: Duration = Duration::from_secs(5);
/// Longer than anyone pauses within a password.
const TYPING_PAUSE: Duration = Duration::from_secs(10);

impl WindowManager {
    /// Whether the screen is locked.
    pub fn is_locked(&self) -> bool {
        self.lock.is_locked()
    }

    /// The session that can unlock.
    pub fn lock_holder(&self) -> Option<SessionId> {
        self.lock.holder()
    }

    /// The shortest spell without input that a session may be told of. Shorter ones would let it count and time the
    /// keys of a password.
    pub fn shortest_idle_time(&self, session: SessionId) -> Duration {
        let is_secret = self.is_locked() || self.focus().is_some_and(|it| it.session != session && self.is_secure(it));
        if is_secret && !self.holds(session, Permissions::CONTROL_KEYGUARD) { TYPING_PAUSE } else { Duration::ZERO }
    }

    /// Locks with no holder, as when the last run ended while locked.
    pub fn start_locked(&mut self) {
        self.set_lock(Lock::Abandoned);
    }

    /// Locks the screen for `session`, unless a live client holds the lock. One that only stands by gives way.
    pub fn lock(&mut self, session: SessionId) -> Result<(), Refusal> {
        self.require(session, Permissions::CONTROL_KEYGUARD, "locking the screen")?;
        self.check_kiosk(session).map_err(|refusal| self.refuse(session, "locking the screen", refusal))?;
        if self.lock_holder().is_some_and(|holder| holder == session || Some(holder) != self.standby_locker) {
            let refusal = Refusal::new(AddError::MultipleSingleton, "the lock is held already");
            return Err(self.refuse(session, "locking the screen", refusal));
        }
        self.set_lock(Lock::Requested(session));
        self.keyguards().into_iter().for_each(|window| self.drop_window(window, "another lock screen took over"));
        Ok(())
    }

    /// Unlocks, if `session` holds the lock.
    pub fn unlock(&mut self, session: SessionId) {
        if self.lock_holder() == Some(session) {
            self.set_lock(Lock::Open);
            self.keyguards().into_iter().for_each(|window| self.drop_window(window, "the screen was unlocked"));
        }
    }

    /// The holder is gone, or has lost its permission, without unlocking.
    pub fn abandon_lock(&mut self, session: SessionId) {
        if self.lock_holder() != Some(session) {
            return;
        }
        let keyguards = self.keyguards();
        let transient = |id: &WindowId| self.windows[*id].has(Flags::UNLOCK_ON_DEATH);
        let unlocks = self.lock == Lock::ByWindow(session) && !keyguards.is_empty() && keyguards.iter().all(transient);
        self.set_lock(if unlocks { Lock::Open } else { Lock::Abandoned });
        keyguards.into_iter().for_each(|window| self.drop_window(window, "its client no longer holds the lock"));
    }

    pub(super) fn lock_for_window(&mut self, session: SessionId) {
        if self.lock_holder().is_none() {
            let stands_by = self.standby_locker == Some(session);
            self.set_lock(if stands_by { Lock::Requested(session) } else { Lock::ByWindow(session) });
        }
    }

    pub(super) fn unlock_for_window(&mut self, session: SessionId) {
        if self.lock == Lock::ByWindow(session) && self.keyguards().is_empty() {
            self.unlock(session);
        }
    }

    pub(super) fn keyguards(&self) -> Vec<WindowId> {
        self.displays().filter_map(|display| display.singletons.get(&WindowType::KEYGUARD).copied()).collect()
    }

    pub(super) fn set_lock(&mut self, lock: Lock) {
        if lock.is_locked() != self.is_locked() {
            self.events.push(Event::LockChanged(lock.is_locked()));
            self.dismiss_menus();
            self.cancel_drag();
            self.cycle = None;
            self.attention.give(None, self.now);
            self.displays.values_mut().for_each(|display| display.revision += 1);
        }
        self.lock = lock;
        self.is_lock_asked_for &=
            lock == Lock::Abandoned || lock.holder().is_some_and(|it| Some(it) == self.standby_locker);
        let is_locker_due = lock == Lock::Abandoned && (self.device.power.has_locker || self.is_lock_asked_for);
        self.locker_due = is_locker_due.then(|| self.now.saturating_add(LOCKER_START));
        self.needs_placement = true;
        self.update_lock_notice();
    }

    pub(super) fn expire_locker(&mut self) {
        if self.locker_due.take_if(|due| *due <= self.now).is_some() {
            self.update_lock_notice();
        }
    }

    /// A black screen that takes no input looks like a crash, so one without a locker says why.
    pub(super) fn update_lock_notice(&mut self) {
        if let Some(notice) = self.lock_notice.take() {
            self.drop_window(notice, "the lock changed hands");
        }
        if self.lock == Lock::Abandoned && self.locker_due.is_none() {
            let params = LayoutParams {
                width: Extent::Wrap,
                height: Extent::Wrap,
                gravity: Gravity::BOTTOM,
                y: NOTICE_MARGIN,
                flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE,
                title: "Locked, but the lock screen has stopped. Start it again to unlock.".to_owned(),
                ..LayoutParams::new(WindowType::KEYGUARD_DIALOG)
            };
            let request =
                AddRequest { display: DisplayRef::Id(self.default_display), ..AddRequest::new(self.system, params) };
            self.lock_notice = self.add_artwork(Artwork::LockNotice, request).ok();
        }
    }
}
