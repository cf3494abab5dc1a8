//! Which window takes keys, and the menus that hold the focus while they are open.

use crate::wm::layout::Survey;
use crate::wm::tree::{Activity, Display, Task, Token, Window, WindowManager};
use crate::wm::values::{DisplayId, Event, SessionId, TaskId, TokenId, WindowId, WindowType, WindowingMode};

impl WindowManager {
    /// The window that takes keys.
    pub fn focus(&self) -> Option<&Window> {
        self.window(self.focus.window()?)
    }

    /// The window that takes keys whenever they come to this display.
    pub fn focus_on(&self, display: &Display) -> Option<&Window> {
        self.window(display.focus?)
    }

    /// The window that the user's commands are about: the one with the keys, unless that is on a dedicated display.
    pub fn users_focus(&self) -> Option<&Window> {
        if self.focus.lent_to().is_some() { self.focus_on(self.focused_display()) } else { self.focus() }
    }

    /// Makes this the user's display, as a touch on it does. False if it cannot be that.
    pub fn turn_to(&mut self, id: DisplayId) -> bool {
        let can_be = self.display(id).is_some_and(|it| (it.hosts_user() || it.is_default) && self.is_lit(it));
        if can_be {
            self.focus_display(id);
            self.place();
        }
        can_be
    }

    /// The task in front on the focused display.
    pub fn front_task(&self) -> Option<&Task> {
        let resumed = |token: &&Token| token.activity().is_some_and(Activity::is_in_front);
        let front = self.focused_display().wanted.iter().filter_map(|id| self.token(*id)).find(resumed)?;
        self.task(front.task()?)
    }

    /// Whether the user is working with this session: only then may it pass the focus on.
    pub fn is_in_use(&self, session: SessionId) -> bool {
        self.focus().is_some_and(|focus| focus.session == session) || self.attention.holder(self.now) == Some(session)
    }

    /// Brings a window to the front because `asker` requested it, unless that would steal the focus.
    pub fn activate_for(&mut self, id: WindowId, asker: SessionId) -> bool {
        // The user may have left it in this very turn of the loop.
        self.place();
        let allowed = self.is_in_use(asker) && !self.is_locked();
        if allowed {
            self.activate(id);
        }
        allowed
    }

    /// Turns the user to a process, as by a tap on its notification. Returns its session, which may now take the focus.
    pub fn turn_to_process(&mut self, pid: i32, raises: bool) -> Option<SessionId> {
        let own = self.sessions.iter().filter(|(id, it)| it.identity.pid == pid && **id != self.system);
        let session =
            own.max_by_key(|(id, it)| (it.windows.len(), **id)).map(|(id, _)| *id).filter(|_| !self.is_locked())?;
        let tasks = self.sessions[session].windows().filter_map(|id| self.task_of(&self.windows[id]));
        if let Some(task) = tasks.filter(|task| raises && self.is_listed(task)).max_by_key(|task| task.last_used()) {
            self.activate_task(task.id);
        }
        self.place();
        self.attention.give(Some(session), self.now);
        Some(session)
    }

    /// Brings a window's task to the front, or gives a window outside the tasks the focus.
    pub fn activate(&mut self, id: WindowId) {
        let Some(window) = self.window(id).map(|window| self.root_of(window)) else { return };
        let (id, display, on_demand) =
            (window.id, self.display_of(window), window.focus_on_demand && window.is_focusable());
        match self.task_of(window) {
            Some(task) => self.activate_task(task.id),
            None => {
                if on_demand {
                    self.demand_focus(id);
                }
                self.focus_display(display);
            }
        }
    }

    /// Brings a task to the front, out of picture-in-picture if it is there.
    pub fn activate_task(&mut self, id: TaskId) {
        if self.task(id).is_some_and(|task| task.mode == WindowingMode::Pinned) {
            self.assign_mode(id, self.default_mode_on(self.tasks[id].display));
        }
        self.raise_task(id);
    }

    /// Lets a popup hold the focus until it is dismissed. False if its client is not the one in use.
    pub fn grab_menu(&mut self, id: WindowId) -> bool {
        let Some(window) = self.window(id).filter(|window| self.is_in_use(window.session)) else { return false };
        let (parent, nested) = (window.parent, window.window_type() == WindowType::APPLICATION_SUB_PANEL);
        if !nested || self.focus.menus().first().is_some_and(|menu| self.windows[*menu].parent != parent) {
            self.dismiss_menus();
        }
        self.focus.push_menu(id);
        self.needs_placement = true;
        true
    }

    /// The innermost of the menus that hold the focus.
    pub fn top_menu(&self) -> Option<&Window> {
        self.window(*self.focus.menus().last()?)
    }

    /// Closes every open menu, innermost first. False if there was none.
    pub(super) fn dismiss_menus(&mut self) -> bool {
        let any = !self.focus.menus().is_empty();
        while self.dismiss_top_menu() {}
        any
    }

    pub(super) fn dismiss_top_menu(&mut self) -> bool {
        let Some(menu) = self.focus.pop_menu() else { return false };
        self.events.push(Event::CloseRequested(menu));
        self.needs_placement = true;
        true
    }

    pub(super) fn update_focus(&mut self, surveys: &[(DisplayId, Survey)]) {
        for (id, survey) in surveys {
            self.displays[*id].focus = self.focus_in(&self.displays[*id], survey);
        }
        // An app that starts again there must not find the keys waiting for it.
        let holds_keys = |it: &Display| it.is_dedicated() && it.focus.is_some() && self.takes_input(it);
        let lent_to = self.focus.lent_to().filter(|id| self.display(*id).is_some_and(holds_keys));
        self.focus.lend_to(lent_to);
        let may_have_keys = |it: &Display| !it.is_virtual() && !it.is_dedicated() && self.takes_input(it);
        let mut trusted: Vec<_> =
            surveys.iter().filter(|(id, _)| Some(*id) == lent_to || may_have_keys(&self.displays[*id])).collect();
        let first = lent_to.unwrap_or(self.focused_display().id);
        trusted.sort_by_key(|(id, _)| *id != first);
        let natural = trusted
            .iter()
            .map(|(id, survey)| (self.displays[*id].focus, survey.front))
            .find(|(window, front)| window.is_some() || front.is_some())
            .and_then(|(window, _)| window);
        let is_allowed = |menu: &WindowId| trusted.iter().any(|(_, survey)| survey.allowed.contains(menu));
        if self.focus.replace_beneath_menus(natural) != natural || !self.focus.menus().iter().all(is_allowed) {
            self.dismiss_menus();
        }
        // A keyboard's own menu leaves the focus with the text field.
        let takes_keys = |menu: &Window| self.is_ready(menu) && !self.is_input_method(menu);
        let menu = self.focus.menus().iter().rev().copied().find(|menu| takes_keys(&self.windows[*menu]));
        let focus = menu.or(natural);
        let was_secure = self.focus().is_some_and(|focus| self.is_secure(focus));
        let old = self.focus.replace_window(focus);
        if old != focus {
            let has_gone = old
                .and_then(|id| self.window(id))
                .is_none_or(|old| !self.has_something_to_see(&self.tokens[old.token]));
            self.attention.follow_focus(focus.map(|id| self.windows[id].session), has_gone, self.now);
            // The keyboard is as secure as what it types into.
            if was_secure || has_gone || self.focus().is_some_and(|focus| self.is_secure(focus)) {
                self.displays.values_mut().filter(|it| it.ime_target.is_some()).for_each(|it| it.revision += 1);
            }
            self.events.extend([old, focus].into_iter().flatten().map(Event::WindowChanged));
            self.events.push(Event::FocusChanged(focus));
        }

        let active = natural.map(|id| self.root_of(&self.windows[id]).id);
        let was_active = self.focus.replace_active(active);
        if was_active != active {
            for (id, active) in [(was_active, false), (active, true)] {
                let Some(window) = id.and_then(|id| self.windows.get_mut(&id)) else { continue };
                window.active = active;
                self.displays[self.tokens[window.token].display].revision +=
                    u64::from(window.layout.title_bar.is_some());
                self.events.push(Event::WindowChanged(window.id));
            }
            self.follow_soft_input_state(active);
        }
    }

    fn focus_in(&self, display: &Display, survey: &Survey) -> Option<WindowId> {
        let is_own_dialog =
            |window: &Window| window.window_type() == WindowType::INPUT_METHOD_DIALOG && !self.is_locked();
        let takes_keys = |window: &&Window| {
            window.is_focusable()
                && (self.is_ready(window) || !window.is_ordinary())
                && (!window.focus_on_demand || display.demanded == Some(window.id))
                && !self.is_pinned(&self.tokens[window.token])
                && !self.takes_no_input(window)
                && (!self.is_input_method(window) || is_own_dialog(window))
        };
        let mut candidates = survey.allowed.iter().map(|id| &self.windows[*id]).filter(takes_keys);
        let top = candidates.next()?;
        if self.tokens[top.token].activity().is_none() {
            return Some(top.id);
        }
        // What was pressed may lie lower: a desktop surface, or a window with a dialog that is not modal.
        let demanded = display.demanded.and_then(|id| candidates.find(|window| window.id == id));
        let demanded = demanded.filter(|window| window.token != top.token || !top.is_touch_modal());
        let place = |token: TokenId| survey.activities.iter().position(|activity| *activity == token);
        let below_front = survey.front.is_some_and(|front| place(front) < place(top.token));
        demanded.or((!below_front).then_some(top)).map(|window| window.id)
    }
}
