//! Carries sleep, the lock and rotation between the model and the rest of the system.

use std::time::{Duration, Instant};

use smithay::input::keyboard::Keysym;

use super::Compositor;
use crate::backend::drm::Drm;
use crate::compose::Fence;
use crate::config::{Chord, Modifiers};
use crate::process::{Hints, Inhibitions, Program};
use crate::server::Server;
use crate::wm::LockOccasions;

/// How soon a locker that has ended without unlocking is started again.
const LOCKER_PAUSE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Device {
    /// The suspend that is waiting for us, and the first frame that has the lock screen.
    suspend: Option<(u64, Option<Fence>)>,
    released_suspend: u64,
    locker: Option<i32>,
    locker_pause: Option<Instant>,
}

impl Device {
    pub fn note_exit(&mut self, pid: i32) {
        self.locker.take_if(|locker| *locker == pid);
    }

    pub fn awaits_frame(&self) -> bool {
        self.suspend.is_some()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.locker_pause
    }
}

impl Compositor {
    pub(super) fn follow_suspend(&mut self, number: Option<u64>) {
        self.device.suspend = number.map(|number| (number, None));
        self.server.wm.set_suspending(number.is_some());
    }

    /// To be called after the frames of a turn. True if it has asked for another frame.
    pub(super) fn tend_device(&mut self) -> bool {
        let wants_frame = self.release_suspend();
        self.start_locker();
        let (wm, locks_on) = (&self.server.wm, self.config.lock.on);
        self.children.hint_session(Hints { is_idle: wm.is_asleep() || wm.is_dreaming(), is_locked: wm.is_locked() });
        self.children.claim_accelerometer(wm.wants_tilt());
        let power_key = Chord { modifiers: Modifiers::empty(), keysym: Keysym::XF86_PowerOff };
        let is_ours = self.config.idle.wake_keys.as_ref().is_some_and(|keys| keys.contains(&power_key.keysym))
            || self.config.bindings.long_press(power_key).is_some();
        self.children.inhibit(Inhibitions {
            delays_suspend: locks_on.contains(LockOccasions::SUSPEND),
            takes_power_key: is_ours && self.backend.driver::<Drm>().is_some(),
            hears_lock: locks_on.contains(LockOccasions::LOCK_SESSION),
            released: self.device.released_suspend,
        });
        wants_frame
    }

    fn release_suspend(&mut self) -> bool {
        let Server { wm, windows, composer, scenes, .. } = &mut self.server;
        match &mut self.device.suspend {
            Some((number, Some(fence))) if composer.has_presented(*fence) => self.device.released_suspend = *number,
            Some((_, fence @ None)) if wm.is_ready_to_suspend() => {
                scenes.update(wm, windows, composer);
                *fence = Some(composer.fence());
                return true;
            }
            _ => {}
        }
        false
    }

    fn start_locker(&mut self) {
        let Some(command) = &self.config.lock.command else { return self.device.locker_pause = None };
        self.device.locker_pause.take_if(|until| *until <= Instant::now());
        if self.server.wm.awaits_locker() && self.device.locker.is_none() && self.device.locker_pause.is_none() {
            let started = self.children.spawn(&Program::new(command));
            self.device.locker = started.inspect_err(|cause| tracing::warn!("no lock screen: {cause}")).ok();
            self.device.locker_pause = Some(Instant::now() + LOCKER_PAUSE);
        }
    }
}
