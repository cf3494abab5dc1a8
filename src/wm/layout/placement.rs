//! The placement pass: from the tree to what each display shows.

use super::visibility::Survey;
use crate::wm::tree::{Display, DrawState, Positioning, WindowManager};
use crate::wm::values::{
    ActivityState, DisplayId, Event, Flags, Rect, TaskId, TokenId, WindowId, WindowType, WindowingMode,
};

/// An input method's popup, which follows the window that is typed into, is among this many from the top.
const TOP_WINDOWS: usize = 16;

impl WindowManager {
    /// Brings visibility, focus, rotation and frames up to date. It visits the windows that are on
    /// the screen or changed; hidden ones only when a display's size or bars change.
    pub fn place(&mut self) {
        // Placing can end a launch or dismiss a menu, which calls for one more look.
        while std::mem::take(&mut self.needs_placement) {
            self.commit_drawing();
            self.settle_launches();
            self.settle_floating_tasks();
            self.before_survey();
            let mut surveys = Vec::new();
            for id in self.display_order.clone() {
                let wanted = self.wanted_activities(&self.displays[id]);
                self.mark_ghosts(&wanted);
                surveys.push((id, self.survey(&self.displays[id], wanted)));
            }
            self.hide_overlays(&mut surveys);
            self.on_surveyed(&surveys);
            let mut relaid = Vec::new();
            for (display, survey) in surveys {
                self.place_display(display, survey, &mut relaid);
            }
            let dirty = std::mem::take(&mut self.dirty);
            self.lay_out_families(relaid.into_iter().chain(dirty));
            self.on_placed();
        }
    }

    /// Moves a floating task without a placement pass, so that a drag costs the same however many windows show.
    /// False if more could come of it than new frames for its own windows, and then nothing has been done.
    pub(in crate::wm) fn slide_task(&mut self, id: TaskId, to: impl FnOnce(Rect) -> Rect) -> bool {
        let task = &self.tasks[id];
        let display = &self.displays[task.display];
        let is_fixed = |id: &WindowId| self.windows[*id].positioning != Positioning::AtTextCursor;
        let is_plain = !self.needs_placement
            && display.keyboard_height() == 0
            && display.shown.iter().take(TOP_WINDOWS).all(is_fixed);
        let Some(bounds) = task.floating.filter(|_| is_plain && task.displaced.is_none()) else { return false };
        let (display, before) = (display.id, display.revision);
        let windows: Vec<_> = self.windows_in(task).map(|window| (window.id, self.can_be_seen(window))).collect();
        self.tasks[id].floating = Some(to(bounds));
        self.lay_out_families(windows.iter().map(|(id, _)| *id));
        self.events.push(Event::TaskChanged(id));
        if windows.iter().any(|(id, was_seen)| self.can_be_seen(&self.windows[*id]) != *was_seen) {
            self.task_changed(id);
        }
        let display = &mut self.displays[display];
        let since = display.slide.filter(|(task, _, until)| (*task, *until) == (id, before)).map_or(before, |it| it.1);
        display.slide = Some((id, since, display.revision));
        true
    }

    /// The windows that show of the one task that has moved, top first, if nothing else has changed on the display
    /// since it had this revision.
    pub fn slid_since(&self, display: &Display, revision: u64) -> Option<Vec<WindowId>> {
        let (task, ..) = display.slide.filter(|(_, since, until)| *since <= revision && *until == display.revision)?;
        let family = self.windows_in(self.task(task)?).flat_map(|window| self.family(window));
        Some(family.filter(|id| self.windows[*id].visible).collect())
    }

    /// Adds the windows whose frames may have changed to `relaid`.
    fn place_display(&mut self, id: DisplayId, survey: Survey, relaid: &mut Vec<WindowId>) {
        let rotation = self.rotation_for(&self.displays[id], self.requested_orientation(&survey));
        let target = self.ime_target(&survey.allowed);
        let display = &mut self.displays[id];
        (display.immersive, display.ime_target) = (survey.immersive, target);
        display.bars_shown_until = display.bars_shown_until.filter(|_| survey.immersive);
        if std::mem::replace(&mut display.rotation, rotation) != rotation {
            self.display_changed(id);
        }

        let mut shown = survey.allowed.clone();
        // Over the lock screen the keyboard shows only while there is something to type into.
        let keyboard_allowed = target.is_some() || !self.lock.is_locked();
        shown.retain(|id| {
            let window = &self.windows[*id];
            self.is_ready(window) && (keyboard_allowed || !self.is_input_method(window))
        });
        self.stack_input_method(&mut shown, target);
        self.lay_out_providers(id, |keyboard| shown.contains(&keyboard));

        let display = &mut self.displays[id];
        let geometry = Some((display.size(), display.stable_insets(), display.cutout()));
        let old = std::mem::replace(&mut display.laid_out_for, geometry);
        if old != geometry {
            self.keep_tasks_reachable(id, old.map(|(size, insets, _)| Rect::from_size(size).inset(insets)));
            relaid.extend(self.stacking_order(&self.displays[id]));
        }
        relaid.extend(&survey.allowed);
        self.update_darkness(id);
        self.update_activity_states(id, &survey);
        self.show(id, shown, relaid);
    }

    /// Lays out each of `windows` once, parents before their sub-windows.
    fn lay_out_families(&mut self, windows: impl Iterator<Item = WindowId>) {
        let mut roots: Vec<_> = windows.filter_map(|id| Some(self.root_of(self.window(id)?).id)).collect();
        // An input method's popup follows the window that is typed into.
        roots.sort_unstable_by_key(|id| (self.windows[*id].positioning == Positioning::AtTextCursor, *id));
        roots.dedup();
        for root in roots {
            // Those were laid out in their own order, each against the ones before it.
            if !self.windows[root].provides_insets() {
                self.lay_out(root);
            }
            let children: Vec<_> = self.windows[root].children.values().copied().collect();
            children.into_iter().for_each(|child| self.lay_out(child));
        }
    }

    fn update_darkness(&mut self, id: DisplayId) {
        let is_dark = self.is_dark(&self.displays[id]);
        let display = &mut self.displays[id];
        if std::mem::replace(&mut display.is_dark, is_dark) != is_dark {
            self.events.extend(display.shown.iter().copied().map(Event::WindowChanged));
        }
    }

    fn update_activity_states(&mut self, display: DisplayId, survey: &Survey) {
        let before = std::mem::replace(&mut self.displays[display].wanted, survey.activities.clone());
        let mut now = survey.activities.clone();
        now.sort_unstable();
        let left = before.into_iter().filter(|id| now.binary_search(id).is_err());
        let stopped = left.filter(|id| self.token(*id).is_some_and(|token| token.display == display));
        // A ghost on top is resumed beside the front, as an app adds its window only then.
        let hopeful = survey.activities.iter().copied().find(|id| !self.is_pinned(&self.tokens[*id]));
        let hopeful = hopeful.filter(|id| self.tokens[*id].activity().is_some_and(|it| it.is_ghost && !it.implicit));
        let state_of = |id: TokenId| {
            if [survey.front, hopeful].contains(&Some(id)) { ActivityState::Resumed } else { ActivityState::Paused }
        };
        let mut states: Vec<_> = stopped.map(|id| (id, ActivityState::Stopped)).collect();
        // Bottom first, so that the old front is paused before the new one resumes.
        states.extend(survey.activities.iter().rev().map(|id| (*id, state_of(*id))));
        for (id, state) in states {
            let Some(activity) = self.tokens[id].activity_mut() else { continue };
            let leads = state == ActivityState::Resumed;
            // One that starts in the dark gets as far as its first frame.
            let state =
                if self.displays[display].is_dark && activity.all_drawn { ActivityState::Stopped } else { state };
            let has_changed_place = std::mem::replace(&mut activity.leads, leads) != leads;
            if std::mem::replace(&mut activity.state, state) != state {
                self.events.push(Event::ActivityState(id, state));
            } else if has_changed_place {
                self.events.extend(activity.task.map(Event::TaskChanged));
            }
        }
    }

    fn show(&mut self, id: DisplayId, shown: Vec<WindowId>, relaid: &mut Vec<WindowId>) {
        self.choose_dims(id, &shown);
        self.displays[id].wallpaper_target = self.wallpaper_target(&shown);
        let display = &mut self.displays[id];
        if shown.iter().any(|window| self.dirty.contains(window)) {
            display.revision += 1;
        }
        if display.shown == shown {
            return;
        }
        display.revision += 1;
        let mut before = std::mem::replace(&mut display.shown, shown.clone());
        let mut now = shown.clone();
        now.sort_unstable();
        before.retain(|window| now.binary_search(window).is_err());
        for hidden in before {
            // One that moved to a display that was placed earlier in this pass is still on a screen.
            let Some(window) = self.window(hidden) else { continue };
            let display = self.display_of(window);
            if display == id || !self.displays[display].shown.contains(&hidden) {
                self.windows[hidden].visible = false;
                self.events.push(Event::WindowChanged(hidden));
                relaid.push(hidden);
            }
        }
        for entering in shown {
            if !self.windows[entering].visible {
                let enter = self.enter_effect(&self.windows[entering]);
                let window = &mut self.windows[entering];
                (window.visible, window.enter, window.draw_state) = (true, enter, DrawState::HasDrawn);
                self.events.push(Event::WindowChanged(entering));
            }
        }
    }

    /// One dim for each container: the display, or a task that shares it. The topmost request wins.
    fn choose_dims(&mut self, display: DisplayId, shown: &[WindowId]) {
        let mut dimmed = Vec::new();
        for id in shown {
            let window = &self.windows[*id];
            // A dialog that leaves its frame to us gets one only in freeform, and would not stand out elsewhere.
            let unframed = window.is_ordinary()
                && window.window_type() == WindowType::APPLICATION
                && window.wants_title_bar
                && self.mode_of(&self.tokens[window.token]) != WindowingMode::Freeform;
            let asks = (unframed || window.has(Flags::DIM_BEHIND)) && !self.has_no_say(window);
            let container = asks.then(|| {
                let token = &self.tokens[window.token];
                token.task().filter(|_| self.mode_of(token) != WindowingMode::Fullscreen)
            });
            let dims = container.is_some_and(|container| !dimmed.contains(&container));
            dimmed.extend(container.filter(|_| dims));
            if std::mem::replace(&mut self.windows[*id].dims, dims) != dims {
                self.displays[display].revision += 1;
            }
        }
    }
}
