//! When a kiosk's app is started again: once it hangs, has no window, or has been left by its user.

use std::time::Duration;

use crate::wm::tree::{Session, WindowManager};
use crate::wm::values::{Event, KioskRestart, SessionId};

/// How often the apps are pinged, as nobody may be there to find one hung.
const ROUND: Duration = Duration::from_secs(5);
/// How long an app that is not responding has to recover.
const PATIENCE: Duration = Duration::from_secs(8);

impl WindowManager {
    /// The kiosk's command is being started.
    pub fn note_kiosk_started(&mut self) {
        self.kiosk_run.start(self.now);
    }

    /// It has ended or could not start, and `how` says which. What is left of it is disconnected.
    pub fn note_kiosk_ended(&mut self, how: String) {
        self.kiosk_run.end(how, self.now);
        self.events.extend(self.sessions_where(Session::is_kiosk_app).into_iter().map(Event::Disconnect));
        self.needs_placement = true;
    }

    /// Says, once, that the kiosk's command is to be ended and started again.
    pub fn take_kiosk_restart(&mut self) -> Option<KioskRestart> {
        self.kiosk_run.take_restart()
    }

    /// Follows a placement pass.
    pub(super) fn watch_kiosk(&mut self) {
        let has_window = self.is_kiosk() && self.kiosk_app_has_window();
        self.kiosk_run.note_window(has_window, self.now);
        let has_apps = has_window || (self.is_kiosk() && !self.tasks.is_empty());
        self.next_round = has_apps.then(|| self.next_round.unwrap_or(self.now + ROUND));
    }

    pub(super) fn next_kiosk_deadline(&self) -> Option<Duration> {
        let restart = self.kiosk_run.next_due(self.device.kiosk.as_ref()?.reset_after);
        restart.map(|(due, _)| due).into_iter().chain(self.next_round).min()
    }

    pub(super) fn expire_kiosk(&mut self) {
        let Some(kiosk) = &self.device.kiosk else { return };
        if let Some((_, why)) = self.kiosk_run.next_due(kiosk.reset_after).filter(|(due, _)| *due <= self.now) {
            self.kiosk_run.order_restart(why, self.now);
            if why == KioskRestart::Deserted {
                self.clear_for_next_user();
            }
        }
        if self.next_round.take_if(|due| *due <= self.now).is_some() {
            self.make_round();
            self.watch_kiosk();
        }
    }

    fn make_round(&mut self) {
        let has_task = |session: &Session| session.windows().any(|id| self.task_of(&self.windows[id]).is_some());
        for id in self.sessions_where(|it| has_task(it) || (it.is_kiosk_app() && !it.windows.is_empty())) {
            let session = &self.sessions[id];
            if session.responding {
                self.expect_answer(id);
            } else if self.now >= session.hung_at + PATIENCE {
                self.events.push(Event::Disconnect(id));
                if self.sessions[id].is_kiosk_app() {
                    self.kiosk_run.order_restart(KioskRestart::Hung, self.now);
                }
            }
        }
    }

    /// Closes what the last user had open in the programs that are merely allowed.
    fn clear_for_next_user(&mut self) {
        let is_guests = |session: SessionId| self.sessions[session].membership.is_none();
        let tasks = self.tasks().into_iter().filter(|task| self.is_listed(task));
        let left = tasks.filter(|task| self.main_window(task).is_some_and(|main| is_guests(main.session)));
        left.map(|task| task.id).collect::<Vec<_>>().into_iter().for_each(|task| self.close_task(task, false));
    }

    fn sessions_where(&self, suits: impl Fn(&Session) -> bool) -> Vec<SessionId> {
        let mut found: Vec<_> = self.sessions.iter().filter(|(_, it)| suits(it)).map(|(id, _)| *id).collect();
        found.sort();
        found
    }
}
