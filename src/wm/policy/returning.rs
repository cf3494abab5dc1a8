//! What becomes of a display's tasks when it goes away, and what it gets back when it returns.

use super::mirrors::share_a_position;
use crate::wm::tree::{Displacement, DisplaySpec, NORMAL_BAND, Positioning, Task, Token, Window, WindowManager};
use crate::wm::values::{DisplayId, DisplayTraits, Point, Rotation, TaskId, TokenId, WindowType, WindowingMode};

/// A display that has been taken away, as it was then.
#[derive(Debug)]
#[non_exhaustive]
pub struct ParkedDisplay {
    /// Its set-up.
    pub spec: DisplaySpec,
    /// What it was for.
    pub traits: DisplayTraits,
    /// The rotation that the user had chosen.
    pub rotation: Rotation,
    /// Where it was among the displays.
    pub position: Point,
    seniority: i64,
    shared_its_position: bool,
    was_focused: bool,
}

impl WindowManager {
    /// Removes an output's display, as [`Self::remove_display`] does, so that it can be put back.
    pub fn park_display(&mut self, id: DisplayId) -> Option<ParkedDisplay> {
        let display = self.display(id).filter(|display| display.is_physical())?;
        let parked = ParkedDisplay {
            spec: display.spec.clone(),
            traits: display.traits.clone(),
            rotation: display.user_rotation,
            position: display.position,
            seniority: display.seniority,
            shared_its_position: self.displays().any(|other| share_a_position(display, other)),
            was_focused: self.focused_display().id == id,
        };
        self.remove_display(id);
        Some(parked)
    }

    /// Puts a display back in its place among the others, with the user's rotation and the tasks that nobody has
    /// moved on since. It may come with another name, panel or set-up.
    pub fn unpark_display(&mut self, parked: ParkedDisplay, mut spec: DisplaySpec, traits: DisplayTraits) -> DisplayId {
        for displaced in self.tasks.values_mut().filter_map(|task| task.displaced.as_mut()) {
            if displaced.from == parked.spec.name {
                displaced.from.clone_from(&spec.name);
            }
        }
        // Another display may have moved into its place meanwhile, and nobody has asked for a mirror.
        let is_taken = self.displays().any(|it| it.hosts_user() && it.spec.position == spec.position);
        if is_taken && spec.position == parked.spec.position && !parked.shared_its_position {
            spec.position = None;
        }
        // A task that merely came over the user's when its display went does not take the keys back with it.
        let is_in_use = |task: &&Task| {
            let is_typed_into = self.main_window(task).is_some_and(|main| self.last_input == Some(main.session));
            !task.is_home && (task.displaced.is_none() || parked.was_focused || is_typed_into)
        };
        let (front, users) = (self.front_task().filter(is_in_use).map(|task| task.id), self.focused_display().id);
        let keeps_rotation = spec.rotation == parked.spec.rotation;
        let id = self.connect_display(spec, traits, parked.seniority);
        if keeps_rotation {
            self.displays[id].user_rotation = parked.rotation;
        }
        let default = self.default_display();
        if self.displays[id].hosts_user() && parked.seniority < default.seniority && !default.spec.default {
            self.make_default(id);
        }
        // The user goes on typing into the same app, wherever that now is.
        let display = front.and_then(|task| self.task(task)).map(|task| task.display);
        let display = display.or(Some(users).filter(|_| !parked.was_focused));
        let hosts_user = |id: &DisplayId| self.display(*id).is_some_and(|display| display.hosts_user());
        self.chosen_display = display.filter(hosts_user).or(self.chosen_display);
        id
    }

    /// Notes where a display's tasks are. One that is only passing through keeps the place that it first lost.
    pub(super) fn mark_displaced(&mut self, id: DisplayId, is_leaving: impl Fn(&Self, &Task) -> bool) -> Vec<TaskId> {
        let display = &self.displays[id];
        let leaving: Vec<_> = display.tasks.values().copied().filter(|it| is_leaving(self, &self.tasks[*it])).collect();
        for task in leaving.iter().filter(|_| display.is_physical()) {
            let Task { displaced, mode, floating, .. } = &mut self.tasks[*task];
            let from = display.name().to_owned();
            displaced.get_or_insert_with(|| Box::new(Displacement { from, mode: *mode, floating: *floating }));
        }
        leaving
    }

    /// Hands the default display what can live on there, and deletes this one.
    pub(super) fn vacate(&mut self, id: DisplayId, was_default: bool) {
        if !self.displays[id].is_private() {
            self.evacuate(id, self.default_display, was_default, |_, _| true);
            self.move_keyboard(id, self.default_display);
            for token in self.travelling_tokens(id) {
                self.transfer_token(token, self.default_display);
            }
        }
        self.delete_display(id);
    }

    /// The window tokens that the config has sent somewhere and that could be on any display, as a camera's could.
    fn travelling_tokens(&self, id: DisplayId) -> Vec<TokenId> {
        let can_move = |window: &Window| {
            let kind = window.window_type();
            window.positioning == Positioning::Gravity
                && !(kind.is_singleton() || window.provides_insets())
                && !matches!(
                    kind,
                    WindowType::PRESENTATION | WindowType::PRIVATE_PRESENTATION | WindowType::DOCK_DIVIDER
                )
        };
        let travels = |token: &&Token| {
            token.destination.is_some()
                && token.is_implicit()
                && token.windows.values().all(|id| can_move(&self.windows[*id]))
        };
        self.displays[id].tokens.values().map(|id| &self.tokens[*id]).filter(travels).map(|token| token.id).collect()
    }

    /// Moves those to where the config sends them, if that is there now.
    pub(super) fn return_tokens(&mut self) {
        for id in self.display_order.iter().flat_map(|id| self.travelling_tokens(*id)).collect::<Vec<_>>() {
            let token = &self.tokens[id];
            let sent = token.destination.as_ref().and_then(|destination| self.destined_display(destination));
            if let Some(to) = sent.map(|display| display.id).filter(|to| *to != token.display) {
                self.transfer_token(id, to);
            }
        }
    }

    /// Moves tasks to the top of another display. A home goes along only if it `keeps_home` and there is none there.
    pub(super) fn evacuate(
        &mut self,
        from: DisplayId,
        to: DisplayId,
        keeps_home: bool,
        is_leaving: impl Fn(&Self, &Task) -> bool,
    ) {
        // Among windows that all stay in sight, what is being typed must not go to a newcomer.
        let is_users = self.chosen_display.map_or(!keeps_home, |chosen| chosen == to);
        let in_use = self.front_task().filter(|it| is_users && it.display == to && it.mode == WindowingMode::Freeform);
        let in_use = in_use.map(|task| task.id);
        let (home_raised, keeps_home) = (self.displays[from].home_raised, keeps_home && !self.has_home(to));
        for id in self.mark_displaced(from, is_leaving) {
            let task = &mut self.tasks[id];
            if task.is_home && !keeps_home {
                self.finish_task(id, "its display was removed");
                continue;
            }
            // What was behind home there must not come out in front here.
            task.minimized |= task.band() == NORMAL_BAND && task.last_used() < home_raised;
            self.transfer_task(id, to);
        }
        in_use.into_iter().for_each(|task| self.bring_to_front(task));
    }

    /// Removes a window token that may not stay on its display. A keyboard moves instead.
    pub(super) fn evict_token(&mut self, id: TokenId, reason: &'static str) {
        match self.token(id) {
            Some(token) if self.is_roaming(token) => self.transfer_token(id, self.default_display),
            _ => self.drop_token(id, reason),
        }
    }

    /// Moves each task to the display that the config sends it to, or that it lost, if that is there now.
    pub(super) fn return_tasks(&mut self) {
        let away = self.tasks().into_iter().filter(|task| task.destination.is_some() || task.displaced.is_some());
        let mut has_half = false;
        for id in away.map(|task| task.id).collect::<Vec<_>>() {
            let task = &self.tasks[id];
            let sent = task.destination.as_ref().and_then(|destination| self.destined_display(destination));
            let lost = task.displaced.as_ref().and_then(|displaced| self.display_named(&displaced.from));
            let lost =
                lost.filter(|it| it.hosts_user() && !(task.is_home && it.id != task.display && self.has_home(it.id)));
            let Some(to) = sent.or(lost).map(|display| self.host_of(display.id)) else { continue };
            let has_moved = task.display != to;
            self.transfer_task(id, to);
            let Some(was) = self.tasks[id].displaced.take().filter(|_| has_moved) else { continue };
            let is_half = matches!(was.mode, WindowingMode::SplitPrimary | WindowingMode::SplitSecondary);
            // A split is made when its second half is back.
            let is_due =
                if is_half { std::mem::replace(&mut has_half, true) } else { was.mode == WindowingMode::Pinned };
            if is_due && !self.tasks[id].minimized {
                has_half &= !is_half;
                let _ = self.change_mode(id, was.mode);
            }
            let task = &mut self.tasks[id];
            if task.mode == was.mode && was.floating.is_some() {
                task.floating = was.floating;
            }
        }
    }
}
