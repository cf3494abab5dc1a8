//! What always holds of the model, for tests and fuzzers to check.

use std::collections::BTreeSet;

use crate::wm::admission::GUARDED_FLAGS;
use crate::wm::tree::{Activity, Display, DisplayKind, Layout, PINNED_BAND, Task, Token, Window, WindowManager};
use crate::wm::values::{ActivityState, Flags, LockOccasions, TokenRule, WindowType, WindowingMode};

macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        if !$holds {
            return Err(format!($($message)*));
        }
    };
}

pub(super) use ensure;

impl WindowManager {
    /// Says what is wrong with the model, if anything. It visits every node, so it is not for a
    /// running compositor. What the displays show is checked only while no placement is due.
    pub fn check_invariants(&self) -> Result<(), String> {
        // Each step follows only links that the steps before it have checked.
        self.check_links()?;
        self.windows.values().try_for_each(|window| self.check_window(window))?;
        self.tasks.values().try_for_each(|task| self.check_task(task))?;
        self.displays().try_for_each(|display| self.check_display(display))?;
        self.check_order()?;
        if !self.needs_placement {
            self.check_placement()?;
            self.check_lock()?;
            self.check_confinement()?;
        }
        Ok(())
    }

    fn check_links(&self) -> Result<(), String> {
        let displays: BTreeSet<_> = self.display_order.iter().collect();
        ensure!(displays.len() == self.display_order.len(), "a display is listed twice");
        ensure!(displays == self.displays.keys().collect(), "the list of displays is not the table's");
        for id in [self.default_display].into_iter().chain(self.chosen_display) {
            let stands_in = |it: &Display| it.kind == DisplayKind::Placeholder && !it.is_dedicated();
            ensure!(
                self.display(id).is_some_and(|it| it.hosts_user() || stands_in(it)),
                "display {id} is not the user's"
            );
        }
        for (id, session) in self.sessions.iter() {
            for window in &session.windows {
                ensure!(self.window(*window).is_some_and(|w| w.session == *id), "session {id} lists window {window}");
            }
            for token in &session.tokens {
                ensure!(self.token(*token).is_some_and(|t| t.owner == Some(*id)), "session {id} lists token {token}");
            }
        }
        for display in self.displays() {
            for (rank, id) in &display.tokens {
                let belongs = |t: &Token| t.display == display.id && t.rank == *rank && t.activity().is_none();
                ensure!(self.token(*id).is_some_and(belongs), "display {} lists token {id}", display.id);
            }
            for (rank, id) in &display.tasks {
                let belongs = |task: &Task| task.display == display.id && task.rank == *rank;
                ensure!(self.task(*id).is_some_and(belongs), "display {} lists task {id}", display.id);
            }
        }
        for task in self.tasks.values() {
            let linked = self.display(task.display).and_then(|display| display.tasks.get(&task.rank));
            ensure!(linked == Some(&task.id), "task {} is an orphan", task.id);
            for (rank, id) in &task.activities {
                let belongs = |t: &Token| t.task() == Some(task.id) && t.rank == *rank && t.display == task.display;
                ensure!(self.token(*id).is_some_and(belongs), "task {} lists activity {id}", task.id);
            }
        }
        self.tokens.values().try_for_each(|token| self.check_token_links(token))?;
        self.windows.values().try_for_each(|window| self.check_window_links(window))?;
        ensure!(self.token_handles.len() == self.tokens.len(), "a token's handle has outlived it");
        ensure!(self.window_handles.len() == self.windows.len(), "a window's handle has outlived it");

        let mut windows = self.dirty.iter().chain(self.focus.menus()).copied().chain(self.toasts.timed_windows());
        ensure!(windows.all(|id| self.windows.contains_key(&id)), "a removed window is dirty, a menu or a toast");
        let mut sessions = self.pings.sessions().chain(self.toasts.drawers().iter().copied()).chain(self.lock_holder());
        ensure!(sessions.all(|id| self.session(id).is_some()), "a closed session is pinged, draws toasts or locks");
        ensure!(self.toasts.tokens().all(|id| self.tokens.contains_key(&id)), "a queued toast has no token");
        ensure!(
            self.launches.tokens().all(|id| self.token(id).and_then(Token::task).is_some()),
            "a launch has no task"
        );
        Ok(())
    }

    fn check_token_links(&self, token: &Token) -> Result<(), String> {
        let id = token.id;
        ensure!(self.token_handles.get(&token.handle) == Some(&id), "token {id}'s handle is unknown");
        let display = self.display(token.display).ok_or_else(|| format!("token {id} has no display"))?;
        let linked = match token.activity() {
            None => display.tokens.get(&token.rank) == Some(&id),
            Some(Activity { task: Some(task), .. }) => {
                self.task(*task).and_then(|task| task.activities.get(&token.rank)) == Some(&id)
            }
            Some(_) => token.windows.is_empty() && token.owner.is_some(),
        };
        ensure!(linked, "token {id} is an orphan");
        let listed = |owner| self.session(owner).is_some_and(|session| session.tokens.contains(&id));
        ensure!(token.owner.is_none_or(listed), "token {id} has outlived its owner");
        ensure!(!token.is_implicit() || !token.windows.is_empty(), "implicit token {id} has outlived its windows");
        for (rank, window) in &token.windows {
            let belongs = |window: &Window| window.token == id && window.rank == *rank && window.parent.is_none();
            ensure!(self.window(*window).is_some_and(belongs), "token {id} lists window {window}");
        }
        Ok(())
    }

    fn check_window_links(&self, window: &Window) -> Result<(), String> {
        let id = window.id;
        ensure!(self.window_handles.get(&window.handle) == Some(&id), "window {id}'s handle is unknown");
        let listed = self.session(window.session).is_some_and(|session| session.windows.contains(&id));
        ensure!(listed, "window {id} has outlived its session");
        let siblings = match window.parent {
            Some(parent) => self.window(parent).map(|parent| &parent.children),
            None => self.token(window.token).map(|token| &token.windows),
        };
        ensure!(siblings.and_then(|siblings| siblings.get(&window.rank)) == Some(&id), "window {id} is an orphan");
        for child in window.children.values() {
            let belongs = |child: &Window| {
                (child.parent, child.token, child.layer) == (Some(id), window.token, window.layer)
                    && child.children.is_empty()
            };
            ensure!(self.window(*child).is_some_and(belongs), "window {id} lists sub-window {child}");
        }
        Ok(())
    }

    fn check_window(&self, window: &Window) -> Result<(), String> {
        let (id, kind, token) = (window.id, window.window_type(), &self.tokens[window.token]);
        let fits = match kind.token_rule() {
            TokenRule::Parent => window.parent.is_some(),
            TokenRule::Activity => window.parent.is_none() && token.task().is_some(),
            TokenRule::Required => window.parent.is_none() && token.window_type == kind,
            TokenRule::Optional => window.parent.is_none() && token.activity().is_none(),
        };
        ensure!(fits, "{kind} window {id} is under the wrong kind of token");
        let held = self.permissions_for(window);
        ensure!(held.contains(window.needs), "{kind} window {id} lacks {}", window.needs - held);
        for (flag, permission) in GUARDED_FLAGS {
            ensure!(!window.has(flag) || held.contains(permission), "window {id} has {flag} without the permission");
        }
        let display = &self.displays[token.display];
        ensure!(display.providers.contains(&id) == window.provides_insets(), "window {id}'s insets are misfiled");
        ensure!(!kind.is_singleton() || display.singletons.get(&kind) == Some(&id), "window {id} is a second {kind}");
        let holds_lock = self.lock_holder() == Some(window.session);
        ensure!(kind != WindowType::KEYGUARD || holds_lock, "keyguard {id} is not the lock holder's");
        let is_known = window.session == self.system || !display.is_private() || window.parent.is_some();
        ensure!(is_known || self.may_use_display(window.session, display), "window {id} is on another app's display");
        Ok(())
    }

    fn check_task(&self, task: &Task) -> Result<(), String> {
        let id = task.id;
        ensure!(!task.activities.is_empty(), "task {id} is empty");
        ensure!(task.rank.0 == task.band(), "task {id} is in the wrong band");
        ensure!(!task.is_home || task.mode == WindowingMode::Fullscreen, "home {id} is {}", task.mode);
        ensure!(task.is_split() == self.split_partner(id).is_some(), "task {id} and its display disagree on the split");
        Ok(())
    }

    fn check_display(&self, display: &Display) -> Result<(), String> {
        let id = display.id;
        ensure!(display.is_default == (id == self.default_display), "display {id} is wrong about being the default");
        let is_needed = display.is_awaited() || (display.is_default && !self.displays().any(Display::hosts_user));
        ensure!(display.kind != DisplayKind::Placeholder || is_needed, "a placeholder stands beside an output");
        self.check_role(display)?;
        if let DisplayKind::Virtual { owner, .. } = display.kind {
            ensure!(self.holds(owner, display.needs()), "display {id} has outlived its owner or its permission");
        }
        for window in display.providers.iter().chain(display.singletons.values()) {
            let is_here = self.window(*window).is_some_and(|window| self.display_of(window) == id);
            ensure!(is_here, "display {id} counts on window {window}");
        }
        if let Some(split) = &display.split {
            let is = |task, mode| self.task(task).is_some_and(|task| task.mode == mode && task.display == id);
            let whole =
                is(split.primary, WindowingMode::SplitPrimary) && is(split.secondary, WindowingMode::SplitSecondary);
            ensure!(whole, "display {id}'s split has lost a half");
        }
        ensure!(display.tasks.range((PINNED_BAND, i64::MIN)..).count() <= 1, "display {id} has two pinned tasks");
        Ok(())
    }

    /// A dedicated display holds only what the config has sent there, and a mirror no app.
    fn check_role(&self, display: &Display) -> Result<(), String> {
        let (id, mut tasks) = (display.id, display.tasks.values().map(|task| &self.tasks[*task]));
        if let Some(source) = display.mirror {
            let is_source = self.display(source).is_some_and(|it| it.is_physical() && it.mirror.is_none());
            ensure!(is_source && display.is_physical(), "display {id} mirrors no output, or a mirror");
        }
        if display.is_dedicated() {
            ensure!(tasks.all(|task| self.is_task_sent(task)), "dedicated display {id} has a stray task");
            let mut tokens = display.tokens.values().map(|token| &self.tokens[*token]);
            ensure!(tokens.all(|token| self.is_sent(token)), "dedicated display {id} has a stray window");
        } else if display.mirror.is_some() {
            ensure!(tasks.all(|task| task.is_home), "mirror {id} has a task");
        }
        Ok(())
    }

    /// Every window is in the z-order once, by layer, and beside the others of its token.
    fn check_order(&self) -> Result<(), String> {
        let mut seen = BTreeSet::new();
        for display in self.displays() {
            let order = self.stacking_order(display);
            ensure!(order.iter().all(|id| seen.insert(*id)), "a window is stacked twice");
            // The input method goes to its target, whose menus it may lift, and the divider lies among the tasks.
            let lifted = display.ime_target.and_then(|target| self.window(target)).map(|target| target.token);
            let mut tokens: Vec<_> = order.iter().map(|id| &self.tokens[self.windows[*id].token]).collect();
            tokens.retain(|token| {
                Some(token.id) != lifted
                    && !matches!(
                        token.window_type,
                        WindowType::INPUT_METHOD | WindowType::INPUT_METHOD_DIALOG | WindowType::DOCK_DIVIDER
                    )
            });
            tokens.dedup_by_key(|token| token.id);
            ensure!(tokens.is_sorted_by(|above, below| above.layer() >= below.layer()), "layers are out of order");
            let distinct: BTreeSet<_> = tokens.iter().map(|token| token.id).collect();
            ensure!(distinct.len() == tokens.len(), "a token's windows are apart");
        }
        ensure!(seen.len() == self.windows.len(), "a window is not in the z-order");
        Ok(())
    }

    fn check_placement(&self) -> Result<(), String> {
        let mut shown = BTreeSet::new();
        for display in self.displays() {
            for id in &display.shown {
                let is_due = |window: &Window| self.display_of(window) == display.id && self.is_ready(window);
                ensure!(self.window(*id).is_some_and(is_due) && shown.insert(*id), "window {id} must not show");
            }
            let is_covered = display.is_dedicated()
                && display.shown.iter().any(|id| self.windows[*id].window_type() == WindowType::KEYGUARD);
            ensure!(!is_covered, "the lock screen covers dedicated display {}", display.id);
            let has_no_view = display.is_awaited() || display.mirror.is_some();
            ensure!(!has_no_view || display.shown.is_empty(), "display {} has no view of its own", display.id);
            let fronts = display.wanted.iter().filter_map(|id| self.token(*id)?.activity());
            let resumed = fronts.filter(|activity| activity.is_in_front()).count();
            ensure!(resumed <= 1, "display {} has {resumed} activities in front", display.id);
        }
        for window in self.windows.values() {
            let (id, Layout { frame, scale, .. }) = (window.id, window.layout);
            ensure!(window.visible == shown.contains(&id), "window {id} is wrong about being visible");
            ensure!(!window.visible || self.root_of(window).visible, "sub-window {id} shows without its parent");
            ensure!(frame.width >= 0 && frame.height >= 0 && scale > 0.0 && scale <= 1.0, "window {id} is inside out");
        }
        for token in self.tokens.values() {
            let display = &self.displays[token.display];
            let runs = |it: &Activity| display.wanted.contains(&token.id) && !(self.is_dark(display) && it.all_drawn);
            let agrees = token.activity().is_none_or(|it| runs(it) == (it.state != ActivityState::Stopped));
            ensure!(agrees, "activity {} is wrong about being on the screen", token.id);
        }
        if let Some(id) = self.focus.window() {
            let window = self.window(id).ok_or("a removed window has focus")?;
            ensure!(window.is_focusable() || self.focus.menus().contains(&id), "window {id} cannot have focus");
            let display = &self.displays[self.display_of(window)];
            ensure!(!display.is_virtual(), "a virtual display has focus");
            ensure!(self.takes_input(display), "display {} has focus, and takes no input", display.id);
            let is_lent = self.focus.lent_to() == Some(display.id);
            ensure!(!display.is_dedicated() || is_lent, "dedicated display {} has taken the keys", display.id);
            ensure!(
                window.visible || !self.is_ready(window),
                "{} window {id} has focus while hidden",
                window.window_type()
            );
        }
        Ok(())
    }

    /// Nothing below the keyguard shows or has focus, but what may show when locked.
    fn check_lock(&self) -> Result<(), String> {
        if !self.is_locked() {
            let locks_on = |occasion| self.device.power.lock_on.contains(occasion);
            ensure!(self.has_screen_on() || !locks_on(LockOccasions::SCREEN_OFF), "the screen is off, and unlocked");
            ensure!(!self.is_suspending || !locks_on(LockOccasions::SUSPEND), "the system suspends unlocked");
            return Ok(());
        }
        let may_show = |window: &Window| {
            let (root, token) = (self.root_of(window), &self.tokens[window.token]);
            match root.window_type() {
                _ if self.displays[token.display].is_dedicated() => true,
                _ if root.has(Flags::HIDE_WHEN_LOCKED) => false,
                _ if token.activity().is_some() => {
                    let main = token.windows.values().next().map(|main| &self.windows[*main]);
                    let vouches =
                        |it: &Window| it.has(Flags::SHOW_WHEN_LOCKED) && self.same_app(it.session, window.session);
                    [window, root].into_iter().chain(main).any(vouches)
                }
                WindowType::KEYGUARD | WindowType::INPUT_METHOD => true,
                _ if root.has(Flags::SHOW_WHEN_LOCKED) => true,
                _ if root.is_inferred() => false,
                WindowType::WALLPAPER | WindowType::STATUS_BAR => true,
                WindowType::DREAM => self.is_dreaming(),
                _ => token.layer() >= WindowType::KEYGUARD.layer(true),
            }
        };
        for window in self.windows.values().filter(|window| window.visible || self.focus.window() == Some(window.id)) {
            ensure!(may_show(window), "{} window {} gets past the lock", window.window_type(), window.id);
        }
        let on_wallpaper = self.focus().is_some_and(|focus| self.is_wallpaper(focus));
        ensure!(!on_wallpaper, "the wallpaper has focus while locked");
        Ok(())
    }
}
