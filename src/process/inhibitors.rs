//! Has logind wait with a suspend until the screen is locked and leave the power key alone, and hears its calls to lock.

use zbus::OwnedFd;

use super::follower::Errand;
use super::{Children, Event};
use crate::system::{Bus, Remote};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Inhibitions {
    pub delays_suspend: bool,
    pub takes_power_key: bool,
    pub hears_lock: bool,
    /// The number of the last suspend that may go ahead.
    pub released: u64,
}

impl Children {
    pub fn inhibit(&mut self, wish: Inhibitions) {
        if self.inhibitors.is_none() && wish != Inhibitions::default() {
            let logind = Remote::LOGIND;
            let rules = vec![logind.restarts(), logind.signal("PrepareForSleep"), logind.signal("Lock")];
            self.inhibitors = Some(self.follow("logind's calls to lock", rules, wish, follow));
        }
        self.inhibitors.iter().for_each(|inhibitors| inhibitors.wish(wish));
    }
}

struct Inhibitor {
    what: &'static str,
    mode: &'static str,
    why: &'static str,
    /// The inner `None` is a refusal.
    answer: Option<Option<OwnedFd>>,
}

impl Inhibitor {
    fn hold(&mut self, bus: &Bus, is_wanted: bool) {
        let Self { what, mode, why, answer } = self;
        answer.take_if(|_| !is_wanted);
        if is_wanted && answer.is_none() {
            let held = bus.call(Remote::LOGIND, "Inhibit", &(*what, "Lamina", *why, *mode));
            let complain = |error: &_| tracing::warn!("logind grants no {what} inhibitor, which takes polkit: {error}");
            *answer = Some(held.inspect_err(complain).ok());
        }
    }
}

fn follow(errand: &Errand<Inhibitions>) {
    let mut suspend = Inhibitor { what: "sleep", mode: "delay", why: "To lock the screen first", answer: None };
    let mut key = Inhibitor { what: "handle-power-key", mode: "block", why: "The key is bound", answer: None };
    let (mut suspends, mut is_suspending) = (0, false);
    for (wish, signal) in errand.cues() {
        match signal {
            Some(signal) if errand.is_signal(&signal, Remote::LOGIND, "PrepareForSleep") => {
                is_suspending = signal.body().deserialize().unwrap_or(false);
                suspends += u64::from(is_suspending);
                errand.report(Event::Suspending(is_suspending.then_some(suspends)));
            }
            Some(signal) if errand.is_signal(&signal, Remote::BUS, "NameOwnerChanged") => {
                // One that ended in the middle of a suspend never says that it is over.
                if std::mem::take(&mut is_suspending) {
                    errand.report(Event::Suspending(None));
                }
                if errand.bus.owner_of(Remote::LOGIND).is_some() {
                    [&mut suspend, &mut key].into_iter().for_each(|it| drop(it.answer.take_if(|held| held.is_none())));
                }
            }
            Some(signal) if signal.header().member().is_some_and(|member| member == "Lock") => {
                let session = errand.bus.own_session();
                if session.is_ok_and(|path| errand.is_signal(&signal, Remote::logind_session(&path), "Lock")) {
                    errand.report(Event::LockRequested);
                }
            }
            _ => {}
        }
        suspend.hold(&errand.bus, wish.delays_suspend && !(is_suspending && wish.released == suspends));
        key.hold(&errand.bus, wish.takes_power_key);
    }
}
