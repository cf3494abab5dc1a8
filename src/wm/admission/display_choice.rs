//! The displays that a client may use, and the one that its new window goes to.

use std::time::Duration;

use crate::wm::tree::{Display, DisplayKind, DisplayRef, Task, WindowManager};
use crate::wm::values::{AddError, Destination, DisplayId, Refusal, Ruling, SessionId};

/// How long a program's windows go to the display that it was started from, while it has no task to go by.
const START_COUNTS_FOR: Duration = Duration::from_secs(60);

impl WindowManager {
    /// Sends a session's windows to the display of this name whenever that is connected, as `[[service]] display`
    /// does. Only this and a rule open a dedicated display.
    pub fn send_session_to(&mut self, id: SessionId, name: String) {
        if let Some(session) = self.sessions.get_mut(&id) {
            session.destination = Some(Destination { name, is_vouched: true });
        }
    }

    /// Notes that a program has been started for this display. The keys go there too, unless that would take them
    /// from a display that the user has touched.
    pub fn note_start(&mut self, display: DisplayId) {
        self.launches.set_unanswered(Some((display, self.now)));
        let users = self.focused_display().id;
        if self.display(display).is_some_and(|it| !it.is_dedicated())
            && (display == users || self.last_pressed != Some(users))
        {
            self.focus_display(display);
        }
    }

    /// Notes that a session is of a program that was started from this display.
    pub fn note_started_on(&mut self, id: SessionId, display: DisplayId) {
        self.launches.set_unanswered(None);
        if let Some(session) = self.sessions.get_mut(&id) {
            session.started_on = Some((display, self.now + START_COUNTS_FOR));
        }
    }

    /// Whether `session` may see and use `display`.
    pub fn may_use_display(&self, session: SessionId, display: &Display) -> bool {
        let is_sent = || self.destinations(session, None).any(|destination| display.is_reached_by(&destination));
        self.may_know_of(session, display) && (!display.is_dedicated() || is_sent())
    }

    /// The display that `session` means, if it may use it.
    pub fn resolve_display(&self, session: SessionId, display: &DisplayRef) -> Result<DisplayId, Refusal> {
        let display = &self.displays[self.find_display(session, display)?];
        if self.may_use_display(session, display) { Ok(display.id) } else { Err(kept_off(display)) }
    }

    /// Where a session's windows go unless they or a rule name a display.
    pub fn display_for(&self, session: SessionId) -> &Display {
        let sent = self.destinations(session, None).find_map(|destination| self.destined_display(&destination));
        sent.unwrap_or_else(|| self.focused_display())
    }

    /// As [`Self::resolve_display`], but a dedicated display is left for policy to refuse: a rule or a token may open it.
    pub(super) fn find_display(&self, session: SessionId, display: &DisplayRef) -> Result<DisplayId, Refusal> {
        let found = match display {
            DisplayRef::Focused => Some(self.display_for(session)),
            DisplayRef::Name(name) => self.display_named(name),
            DisplayRef::Id(id) => self.display(*id),
        };
        let known = found.filter(|display| self.may_know_of(session, display)).map(|display| display.id);
        known.ok_or_else(|| Refusal::new(AddError::InvalidDisplay, "there is no such display, or it is private"))
    }

    /// As [`Self::display_for`], for a new task. An app stays where it was started, whoever has touched what since.
    pub(super) fn display_for_task(&self, id: SessionId) -> DisplayId {
        let (session, otherwise) = (&self.sessions[id], self.display_for(id).id);
        if session.destination.is_some() || self.displays().filter(|display| display.hosts_user()).count() < 2 {
            return otherwise;
        }
        let hosts_user = |display: &DisplayId| self.display(*display).is_some_and(Display::hosts_user);
        let is_free = |task: &&Task| !task.is_home && task.destination.is_none() && hosts_user(&task.display);
        let tasks = session.windows.iter().filter_map(|window| self.task_of(&self.windows[*window])).filter(is_free);
        let chosen = match tasks.max_by_key(|task| (task.display == otherwise, task.last_used())) {
            Some(task) => self.launches.unanswered(session.connected_at, self.now).or(Some(task.display)),
            None => {
                let started_on = session.started_on.filter(|(_, until)| self.now < *until);
                started_on.map(|(display, _)| display).or(self.launches.unanswered(session.connected_at, self.now))
            }
        };
        chosen.filter(hosts_user).unwrap_or(otherwise)
    }

    /// Where the config sends a window, with a rule's word before its service's.
    pub(super) fn destinations(
        &self,
        session: SessionId,
        ruling: Option<&Ruling>,
    ) -> impl Iterator<Item = Destination> + use<> {
        let of_service = self.session(session).and_then(|session| session.destination.clone());
        ruling.and_then(Ruling::destination).into_iter().chain(of_service)
    }

    /// The destination to keep for what is being added to `display`. A dedicated display takes nothing without one.
    pub(in crate::wm) fn destination_on(
        &self,
        session: SessionId,
        ruling: Option<&Ruling>,
        display: DisplayId,
    ) -> Option<Destination> {
        let display = &self.displays[display];
        if session == self.system && display.is_dedicated() {
            // The divider of a split that rules have asked for.
            let name = display.traits.alias.as_deref().unwrap_or(display.name()).to_owned();
            return Some(Destination { name, is_vouched: true });
        }
        self.destinations(session, ruling).find(|it| !display.is_dedicated() || display.is_reached_by(it))
    }

    fn may_know_of(&self, session: SessionId, display: &Display) -> bool {
        match display.kind {
            DisplayKind::Virtual { owner, private: true, .. } => {
                session == self.system || (self.sessions.contains_key(&session) && self.same_app(session, owner))
            }
            _ => true,
        }
    }
}

/// The refusal of something that the config has not sent to this dedicated display.
pub(in crate::wm) fn kept_off(display: &Display) -> Refusal {
    let reason =
        format!("{} is dedicated, and shows only what a [[service]] or a [[rule]] sends there", display.name());
    Refusal::new(AddError::InvalidDisplay, reason)
}
