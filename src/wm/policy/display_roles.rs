//! Which display is the default, and what a dedicated one keeps off.

use crate::wm::admission::{AddRequest, kept_off};
use crate::wm::tree::{Display, DisplayKind, DisplaySpec, Task, Token, WindowManager};
use crate::wm::values::{DisplayId, DisplayRole, DisplayTraits, Refusal, WindowType};

impl WindowManager {
    /// Names the dedicated displays that are to have a placeholder while they are not connected, so that what the
    /// config sends there waits for them. Any other such placeholder goes, and its tasks are the user's again.
    pub fn await_displays(&mut self, wanted: &[(DisplaySpec, DisplayTraits)]) {
        let is_wanted = |display: &Display| wanted.iter().any(|(spec, _)| display.answers_to(&spec.name));
        let unwanted = self.displays().filter(|display| display.is_awaited() && !is_wanted(display));
        for id in unwanted.map(|display| display.id).collect::<Vec<_>>() {
            self.vacate(id, false);
        }
        for (spec, traits) in wanted {
            if [&spec.name].into_iter().chain(&traits.alias).all(|name| self.display_named(name).is_none()) {
                let id = self.insert_display(DisplayKind::Placeholder, spec.clone());
                self.displays[id].traits =
                    DisplayTraits { role: DisplayRole::Dedicated, mirror: None, ..traits.clone() };
                self.display_changed(id);
            }
        }
        self.review_displays();
    }

    /// Puts everything where it belongs now that a display has come, gone or changed.
    pub(super) fn review_displays(&mut self) {
        self.choose_mirrors();
        let was_default = self.default_display;
        self.choose_default();
        let needless = self.displays().filter(|display| self.is_needless(display));
        for id in needless.map(|display| display.id).collect::<Vec<_>>() {
            self.vacate(id, id == was_default);
        }
        self.display_order.clone().into_iter().for_each(|id| self.clear_strays(id));
        self.return_tasks();
        self.return_tokens();
        self.chosen_display.take_if(|id| !self.displays[*id].hosts_user());
    }

    /// The configured one, else the one that it is, else the oldest, else a placeholder.
    fn choose_default(&mut self) {
        let hosts = self.displays().filter(|display| display.hosts_user());
        let best = hosts.min_by_key(|it| (!it.spec.default, !it.is_default, it.seniority)).map(|display| display.id);
        let current = self.default_display();
        match best {
            Some(best) => self.make_default(best),
            None if current.kind == DisplayKind::Placeholder && !current.is_dedicated() => {}
            None => {
                let id = self.insert_display(DisplayKind::Placeholder, DisplaySpec::placeholder());
                self.display_changed(id);
                self.make_default(id);
            }
        }
    }

    /// Whether it is a placeholder whose place an output has taken.
    fn is_needless(&self, display: &Display) -> bool {
        let is_connected = || self.displays().any(|other| other.is_physical() && other.answers_to(display.name()));
        display.kind == DisplayKind::Placeholder && !display.is_default && (!display.is_dedicated() || is_connected())
    }

    /// Takes from a display what it held before it became dedicated, or a mirror.
    fn clear_strays(&mut self, id: DisplayId) {
        let display = &self.displays[id];
        if display.is_dedicated() {
            let tokens = display.tokens.values().copied().filter(|token| !self.is_sent(&self.tokens[*token]));
            for token in tokens.collect::<Vec<_>>() {
                self.evict_token(token, "its display is now dedicated");
            }
            self.evacuate(id, self.default_display, false, |wm, task| !wm.is_task_sent(task));
        } else if display.mirror.is_some() {
            self.evacuate(id, self.host_of(id), false, |_, task| !task.is_home);
        }
    }

    /// Whether a window token has its display from the config. A lock surface may be anywhere, as it stays hidden here.
    pub(in crate::wm) fn is_sent(&self, token: &Token) -> bool {
        token.window_type == WindowType::KEYGUARD
            || token.destination.as_ref().is_some_and(|it| self.displays[token.display].is_reached_by(it))
    }

    pub(in crate::wm) fn is_task_sent(&self, task: &Task) -> bool {
        task.destination.as_ref().is_some_and(|it| self.displays[task.display].is_reached_by(it))
    }

    /// For a window that joins no token. Whoever holds one that is on the display has been let in by its owner.
    pub(super) fn check_dedication(&self, request: &AddRequest, id: DisplayId) -> Result<(), Refusal> {
        let display = &self.displays[id];
        let is_let_in = !display.is_dedicated()
            || request.params.window_type == WindowType::KEYGUARD
            || self.destination_on(request.session, request.ruling.as_deref(), id).is_some();
        if is_let_in { Ok(()) } else { Err(kept_off(display)) }
    }
}
