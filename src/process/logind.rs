//! Tells logind whether the session is idle and locked, and notices when logind is restarted.

use std::path::Path;

use super::follower::Errand;
use super::{Children, Event};
use crate::system::Remote;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Hints {
    pub is_idle: bool,
    pub is_locked: bool,
}

impl Children {
    /// Does nothing unless logind or elogind is running.
    pub(super) fn follow_logind(&mut self) {
        if Path::new("/run/systemd/seats").exists() {
            self.logind = Some(self.follow("logind", vec![Remote::LOGIND.restarts()], Hints::default(), follow));
        }
    }

    pub fn hint_session(&mut self, hints: Hints) {
        self.logind.iter().for_each(|logind| logind.wish(hints));
    }
}

/// Only changes are sent, so that swayidle or a locker may set a hint too. An earlier run may have left the lock's.
fn follow(errand: &Errand<Hints>) {
    let mut sent = [Some(false), None];
    for (Hints { is_idle, is_locked }, signal) in errand.cues() {
        let change = signal.filter(|signal| errand.is_signal(signal, Remote::BUS, "NameOwnerChanged"));
        let change = change.and_then(|change| change.body().deserialize::<(String, String, String)>().ok());
        match change.map(|(_, _, new_owner)| new_owner.is_empty()) {
            Some(true) => continue,
            Some(false) => errand.report(Event::LogindRestarted),
            None => {}
        }
        for ((method, hint), sent) in
            [("SetIdleHint", is_idle), ("SetLockedHint", is_locked)].into_iter().zip(&mut sent)
        {
            if *sent != Some(hint) {
                let session = errand.bus.own_session();
                let result = session.and_then(|path| errand.bus.call(Remote::logind_session(&path), method, &hint));
                *sent =
                    result.inspect_err(|error| tracing::debug!("logind refuses {method}: {error}")).ok().map(|()| hint);
            }
        }
    }
}
