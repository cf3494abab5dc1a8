//! Which rules apply to an ordinary window, what they lend its client, and what they do to its task.

use super::permissions::{GUARDED_FLAGS, Needs};
use crate::wm::tree::{Display, DrawState, Window, WindowManager};
use crate::wm::values::{
    Event, Extent, Flags, Identity, LayoutParams, Permissions, Point, Refusal, Rule, Ruling, SessionId, Size, WindowId,
    WindowType, WindowingMode, limits,
};

const UNVOUCHED: &str = "a rule that matches no exe, uid or sandbox";

/// Checks what `rule` would raise against what is held.
fn check(rule: &Rule, held: Permissions) -> Result<Permissions, Refusal> {
    let mut needs = Needs::new(held);
    if let Some(kind) = rule.window_type {
        needs.for_ruled_type(kind)?;
    }
    needs.for_params(&LayoutParams { flags: rule.flags, ..LayoutParams::default() })?;
    if rule.home {
        needs.all(Permissions::MANAGE_TASKS, "being home")?;
    }
    let flags = GUARDED_FLAGS.iter().filter(|(flag, _)| rule.flags.contains(*flag));
    Ok(needs.used | flags.map(|(_, permission)| *permission).collect())
}

impl WindowManager {
    fn matching_rules(&self, client: &Identity, app_id: &str, title: &str) -> Vec<usize> {
        let matches = |rule: &Rule| rule.matches(client, app_id, title);
        (0..self.settings.rules.len()).filter(|place| matches(&self.settings.rules[*place])).collect()
    }

    /// Whether a window has yet to draw, and other rules match it than when it was added. It should
    /// then be added again: some programs, foot among them, name a window only after its first commit.
    pub fn has_outgrown_its_rules(&self, id: WindowId) -> bool {
        // Removing a keyguard would unlock the screen.
        let is_open = |window: &&Window| {
            window.follows_rules()
                && window.draw_state == DrawState::DrawPending
                && window.window_type() != WindowType::KEYGUARD
        };
        self.window(id).filter(is_open).is_some_and(|window| {
            let now = self.matching_rules(&self.sessions[window.session].identity, &window.app_id, &window.asked.title);
            now != window.ruling.as_ref().map_or(&[][..], |ruling| &ruling.matched)
        })
    }

    /// Merges the rules that match. An app id or a title is only the client's claim, so a rule that
    /// names nothing else raises a window no further than the client could itself.
    pub(super) fn ruling_for(&mut self, id: SessionId, app_id: &str, title: &str) -> Option<Box<Ruling>> {
        let session = self.sessions.get(&id).filter(|_| !self.settings.rules.is_empty())?;
        let matched = self.matching_rules(&session.identity, app_id, title);
        let mut ruling = Box::new(Ruling { title: title.to_owned(), matched: matched.clone(), ..Ruling::default() });
        for rule in matched.into_iter().map(|place| &self.settings.rules[place]) {
            let mut held = session.permissions;
            if rule.client.matches(&session.identity) {
                held |= session.ceiling(&self.settings.permissions);
                ruling.lent |=
                    check(rule, Permissions::all()).unwrap_or_default() & session.ceiling(&self.settings.permissions);
            } else if let Err(refusal) = check(rule, held) {
                self.refusals.record(&session.identity, UNVOUCHED, refusal);
                // Secure only ever takes from the client's reach, so it holds regardless.
                ruling.rule.flags |= rule.flags & Flags::SECURE;
                continue;
            }
            ruling.merge(rule);
            if rule.display.is_some() {
                ruling.vouches_for_display = held.contains(Permissions::MANAGE_DISPLAYS);
            }
        }
        let named = ruling.rule.display.as_ref().and_then(|name| self.display_named(name));
        if named.is_some_and(Display::is_dedicated) && !ruling.vouches_for_display {
            let refusal = Refusal::needs("a dedicated display", Permissions::MANAGE_DISPLAYS);
            self.refusals.record(&session.identity, UNVOUCHED, refusal);
            ruling.rule.display = None;
        }
        ruling.rule.home &= (session.permissions | ruling.lent).contains(Permissions::MANAGE_TASKS);
        Some(ruling)
    }

    /// Matches the rules again after they or the app id changed. Type and frame stay as admitted.
    /// Returns whether the window still has the permissions that admitted it.
    pub(in crate::wm) fn reapply_rules(&mut self, id: WindowId) -> bool {
        let window = &self.windows[id];
        if window.follows_rules() {
            let old = window.ruling.clone().unwrap_or_default();
            let title = if window.ruling.is_some() { old.title.clone() } else { window.asked.title.clone() };
            let (session, app_id) = (window.session, window.app_id.clone());
            let mut new = self.ruling_for(session, &app_id, &title).unwrap_or_default();
            let Rule { flags, alpha, soft_input, orientation, .. } = new.rule;
            new.rule = Rule { flags, alpha, soft_input, orientation, ..old.rule };
            (new.title, new.matched, new.vouches_for_display) = (title, old.matched, old.vouches_for_display);
            self.windows[id].ruling = Some(new);
        }
        self.adjust_params(id);
        let window = &self.windows[id];
        self.permissions_for(window).contains(window.needs)
    }

    /// An ordinary client changed its app id.
    pub fn set_app_id(&mut self, id: WindowId, mut app_id: String) {
        limits::cut(&mut app_id);
        let Some(window) = self.windows.get_mut(&id).filter(|window| window.app_id != app_id) else { return };
        window.app_id = app_id;
        self.name_task_after(id);
        if !self.reapply_rules(id) {
            self.drop_window(id, "the rule that admitted it no longer matches");
        }
    }

    /// Applies what rules say about the task of a new main window.
    pub(super) fn set_up_task_for(&mut self, id: WindowId) {
        self.name_task_after(id);
        let window = &self.windows[id];
        let task = self.tokens[window.token].task().filter(|_| window.window_type() == WindowType::BASE_APPLICATION);
        let Some(task) = task else { return };
        let Rule { mode, home, size, offset, .. } =
            window.ruling.as_ref().map(|ruling| ruling.rule.clone()).unwrap_or_default();
        // The task may be a launch's, or a parent's.
        if let Some(destination) = self.destinations(window.session, window.ruling.as_deref()).next()
            && self.tasks[task].destination.is_none()
        {
            if let Some(target) = self.destined_display(&destination) {
                self.transfer_task(task, self.host_of(target.id));
            }
            self.tasks[task].destination = Some(destination);
        }
        if home {
            self.windows[id].needs |= Permissions::MANAGE_TASKS;
        }
        if home && !self.tasks[task].is_home {
            self.leave_split(task);
            (self.tasks[task].is_home, self.tasks[task].mode) = (true, WindowingMode::Fullscreen);
            self.restack_task(task);
        } else if let Some(mode) = mode {
            // A split needs a second task; without one the task starts in the default mode.
            let _ = self.change_mode(task, mode);
        }
        if let (WindowingMode::Freeform, Some((Extent::Fixed(width), Extent::Fixed(height)))) =
            (self.tasks[task].mode, size)
        {
            self.resize_task(task, Size::new(width, height));
            if let Some((x, y)) = offset {
                self.move_task(task, Point::new(x, y));
            }
        }
    }

    fn name_task_after(&mut self, id: WindowId) {
        let window = &self.windows[id];
        let task = self.tokens[window.token].task().filter(|_| window.window_type() == WindowType::BASE_APPLICATION);
        if let Some(task) = task {
            self.tasks[task].app_id.clone_from(&window.app_id);
            self.events.push(Event::TaskChanged(task));
        }
    }
}
