//! Which windows belong on the screen. The walk stops at the first task that covers the display,
//! so its cost does not grow with what is hidden.

use crate::wm::tree::{
    Artwork, Display, DrawState, HOME_BAND, NORMAL_BAND, Origin, PINNED_BAND, Task, Token, Window, WindowManager,
};
use crate::wm::values::{DisplayId, Flags, Permissions, TokenId, WindowId, WindowType, WindowingMode};

/// What one display should show.
#[derive(Default)]
pub(in crate::wm) struct Survey {
    /// Top first.
    pub activities: Vec<TokenId>,
    /// The windows that policy allows, drawn or not, top first.
    pub allowed: Vec<WindowId>,
    /// The activity in front.
    pub front: Option<TokenId>,
    pub immersive: bool,
}

/// What is in the way of ordinary content.
#[derive(Clone, Copy, PartialEq)]
enum Veil {
    None,
    Keyguard,
    /// Locked, with a show-when-locked activity or a dream in front.
    OccludedKeyguard,
}

impl WindowManager {
    pub(super) fn survey(&self, display: &Display, wanted: Vec<TokenId>) -> Survey {
        if display.is_awaited() || display.mirror.is_some() {
            return Survey::default();
        }
        let dream = self.is_dreaming_on(display);
        let mut activities = if dream { Vec::new() } else { wanted };
        let is_front = |id: &TokenId| !self.is_pinned(&self.tokens[*id]) && self.has_presence(&self.tokens[*id]);
        let mut front = activities.iter().copied().find(is_front);
        let mut veil = Veil::None;
        if self.lock.is_locked() && !display.is_dedicated() {
            front = front.filter(|front| self.shows_when_locked(&self.tokens[*front]));
            activities = front.into_iter().collect();
            // The lock screen stays until what replaces it has something to show.
            let replaces = |window: &Window| {
                self.passes_lock(window) && !window.has(Flags::HIDE_WHEN_LOCKED) && self.can_be_seen(window)
            };
            let replaced = front.is_some_and(|front| self.windows_of(front).any(|id| replaces(&self.windows[id])));
            veil = if dream || replaced { Veil::OccludedKeyguard } else { Veil::Keyguard };
        }
        let showing =
            activities.iter().map(|id| &self.tokens[*id]).find(|token| !self.is_pinned(token) && self.has_shown(token));
        let immersive = dream
            || showing
                .is_some_and(|token| self.mode_of(token) == WindowingMode::Fullscreen && self.is_immersive(token));
        let split_shows =
            activities.iter().filter_map(|id| self.tokens[*id].task()).any(|task| self.tasks[task].is_split());
        let wallpaper_shows = match veil {
            Veil::None => true,
            Veil::OccludedKeyguard => !dream,
            Veil::Keyguard => display
                .singletons
                .get(&WindowType::KEYGUARD)
                .is_some_and(|id| self.windows[*id].has(Flags::SHOW_WALLPAPER)),
        };
        let allows = |window: &Window| {
            let root = self.root_of(window);
            let by_type = match root.window_type() {
                _ if display.is_dedicated() && self.tokens[root.token].window_type == WindowType::KEYGUARD => false,
                WindowType::DREAM => dream,
                WindowType::PRESENTATION => !self.is_guest(root) || self.has_its_turn(root, display, &activities),
                WindowType::TOAST => !root.expired && !self.toasts.is_waiting(root.token),
                WindowType::WALLPAPER => wallpaper_shows,
                WindowType::DOCK_DIVIDER => split_shows || root.origin != Origin::System(Artwork::Divider),
                WindowType::INPUT_METHOD => self.keyboard.may_show(self.device.keyboard_follows_text_field) && !dream,
                _ => !(root.is_bar() && immersive && display.bars_shown_until.is_none()),
            };
            by_type
                && window.draw_state != DrawState::NoSurface
                && root.draw_state != DrawState::NoSurface
                && self.passes(veil, root)
                && (veil == Veil::None || self.passes_lock(window))
        };
        let mut allowed = self.windows_in_order(display, &activities);
        allowed.retain(|id| allows(&self.windows[*id]));
        Survey { activities, allowed, front, immersive }
    }

    /// Whether it belongs to a presentation that neither a permission nor the config lets cover other apps.
    pub(in crate::wm) fn is_guest(&self, window: &Window) -> bool {
        let (root, token) = (self.root_of(window), &self.tokens[window.token]);
        let covering = Permissions::SYSTEM_ALERT_WINDOW | Permissions::INTERNAL_SYSTEM_WINDOW;
        root.window_type() == WindowType::PRESENTATION
            && !root.is_ordinary()
            && !self.permissions_for(root).intersects(covering)
            && token.destination.as_ref().is_none_or(|it| !self.displays[token.display].is_reached_by(it))
    }

    /// A guest is as far in front as its app: another app that was used since, or Home, hides it.
    fn has_its_turn(&self, guest: &Window, display: &Display, activities: &[TokenId]) -> bool {
        let own = self.sessions[guest.session].windows.iter().filter_map(|id| self.task_of(&self.windows[*id]));
        let last_used = own.map(Task::last_used).max();
        let is_rival = |task: &&Task| {
            task.band() == NORMAL_BAND
                && self.main_window(task).is_some_and(|main| !self.same_app(main.session, guest.session))
        };
        let shown = activities.iter().map(|id| &self.tokens[*id]).filter(|token| self.has_shown(token));
        let rival = shown.filter_map(|token| self.task(token.task()?)).find(is_rival);
        rival.is_none_or(|rival| last_used > Some(rival.last_used()))
            && last_used.unwrap_or(0).max(guest.rank.1) > display.home_raised
            && (!guest.is_held_back || last_used > Some(guest.rank.1))
    }

    /// Whether a top-level window may show behind, or instead of, the lock screen.
    fn passes(&self, veil: Veil, window: &Window) -> bool {
        let token = &self.tokens[window.token];
        let above_keyguard = token.layer() >= WindowType::KEYGUARD.layer(true) && !window.is_inferred();
        match window.window_type() {
            _ if veil != Veil::None && window.has(Flags::HIDE_WHEN_LOCKED) => false,
            _ if veil == Veil::None || token.activity().is_some() => true,
            WindowType::KEYGUARD => veil == Veil::Keyguard,
            // A layer surface down there may as well be a desktop, with its files and notes.
            WindowType::WALLPAPER => !window.is_inferred(),
            // These have conditions of their own.
            WindowType::DREAM | WindowType::INPUT_METHOD => true,
            _ if veil == Veil::Keyguard => above_keyguard,
            WindowType::STATUS_BAR => !window.is_inferred(),
            _ => above_keyguard || window.has(Flags::SHOW_WHEN_LOCKED),
        }
    }

    /// Whether a window may come along when its activity or its parent shows over the lock screen. Only an app's main
    /// window brings others, and only that app's own.
    pub(in crate::wm) fn passes_lock(&self, window: &Window) -> bool {
        let (root, token) = (self.root_of(window), &self.tokens[window.token]);
        let main = token.windows.values().next().map(|main| &self.windows[*main]);
        let is_brought_by =
            |other: &Window| other.has(Flags::SHOW_WHEN_LOCKED) && self.same_app(other.session, root.session);
        let root_passes = token.activity().is_none() || is_brought_by(root) || main.is_some_and(is_brought_by);
        root_passes && (self.same_app(window.session, root.session) || window.has(Flags::SHOW_WHEN_LOCKED))
    }

    /// The activities from the top down to the first that covers the display.
    pub(super) fn wanted_activities(&self, display: &Display) -> Vec<TokenId> {
        let band = |band: i32, since: i64| display.tasks.range((band, since)..=(band, i64::MAX)).rev();
        let tasks =
            band(PINNED_BAND, i64::MIN).chain(band(NORMAL_BAND, display.home_raised)).chain(band(HOME_BAND, i64::MIN));
        let mut wanted = Vec::new();
        let mut halves = 0;
        for task in tasks.map(|(_, id)| &self.tasks[*id]).filter(|task| !task.minimized) {
            let mut covers_display = false;
            for token in task.activities.values().rev().map(|id| &self.tokens[*id]) {
                wanted.push(token.id);
                if self.covers_its_task(token) {
                    covers_display = self.mode_of(token) == WindowingMode::Fullscreen;
                    break;
                }
            }
            halves += i32::from(task.is_split());
            if covers_display || halves == 2 {
                break;
            }
        }
        wanted
    }

    /// What is below an activity stays until it has something to show, so that no frame is black.
    pub(in crate::wm) fn covers_its_task(&self, token: &Token) -> bool {
        let fills = |window: &Window| {
            let opaque = window.matches_parent() && window.params.alpha >= 1.0;
            (opaque || window.has(Flags::SHOW_WALLPAPER)) && self.can_be_seen(window)
        };
        token.activity().is_some_and(|activity| !activity.translucent)
            && token.windows.values().any(|id| fills(&self.windows[*id]))
    }

    fn has_shown(&self, token: &Token) -> bool {
        token.activity().is_some_and(|it| it.all_drawn && !it.is_ghost) || self.starting_window(token.id).is_some()
    }

    /// A toplevel that has not drawn may never do so, and takes nothing from the app in front.
    pub(super) fn has_presence(&self, token: &Token) -> bool {
        self.has_shown(token) || token.activity().is_some_and(|activity| !activity.implicit && !activity.is_ghost)
    }

    pub(in crate::wm) fn shows_when_locked(&self, token: &Token) -> bool {
        token.windows.values().any(|id| self.windows[*id].has(Flags::SHOW_WHEN_LOCKED))
    }

    /// Drops other apps' overlays and toasts from the user's displays while a window there asks for that.
    pub(super) fn hide_overlays(&self, surveys: &mut [(DisplayId, Survey)]) {
        let is_users = |id: DisplayId| !self.displays[id].is_dedicated();
        let allowed = surveys.iter().filter(|(id, _)| is_users(*id)).flat_map(|(_, survey)| &survey.allowed);
        let mut allowed = allowed.map(|id| &self.windows[*id]);
        if !allowed.any(|window| window.has(Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS) && self.is_ready(window)) {
            return;
        }
        for (_, survey) in surveys.iter_mut().filter(|(id, _)| is_users(*id)) {
            survey.allowed.retain(|id| {
                let root = self.root_of(&self.windows[*id]);
                let overlay = root.window_type().is_alert() || root.window_type() == WindowType::TOAST;
                !overlay
                    || root.has(Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS)
                    || self.holds(root.session, Permissions::INTERNAL_SYSTEM_WINDOW)
            });
        }
    }

    /// Anyone may show a toast, or a window that cannot be seen, so neither gets a say over the display.
    pub(in crate::wm) fn has_no_say(&self, window: &Window) -> bool {
        self.root_of(window).window_type() == WindowType::TOAST || self.is_ghost(window)
    }

    /// Whatever its flags say.
    pub(in crate::wm) fn takes_no_input(&self, window: &Window) -> bool {
        self.has_no_say(window) || (self.lock.is_locked() && self.is_wallpaper(window))
    }

    /// The first activity window that asks for the wallpaper; failing that, the lowest other one.
    pub(super) fn wallpaper_target(&self, shown: &[WindowId]) -> Option<WindowId> {
        let asks = |window: &&Window| window.has(Flags::SHOW_WALLPAPER) && !self.has_no_say(window);
        let mut asking = shown.iter().map(|id| &self.windows[*id]).filter(asks);
        let of_activity = asking.clone().find(|window| self.task_of(window).is_some());
        of_activity.or_else(|| asking.next_back()).map(|window| window.id)
    }

    /// The topmost window that the keyboard stacks above; none without a keyboard.
    pub(super) fn ime_target(&self, allowed: &[WindowId]) -> Option<WindowId> {
        let mut windows = allowed.iter().map(|id| &self.windows[*id]);
        windows.clone().find(|window| window.window_type() == WindowType::INPUT_METHOD)?;
        let eligible = |window: &&Window| {
            let typed_into =
                window.is_focusable() && (!window.focus_on_demand || self.focus.window() == Some(window.id));
            let by_flags = typed_into != window.has(Flags::ALT_FOCUSABLE_IM);
            (by_flags || window.window_type() == WindowType::APPLICATION_STARTING)
                && (window.window_type() != WindowType::SCREENSHOT || window.is_ordinary())
                && self.is_ready(window)
                && !self.is_input_method(window)
                && !self.takes_no_input(window)
                && !self.is_pinned(&self.tokens[window.token])
        };
        windows.find(eligible).map(|window| window.id)
    }

    pub(in crate::wm) fn is_dreaming_on(&self, display: &Display) -> bool {
        let is_dream =
            |id: &WindowId| self.windows[*id].window_type() == WindowType::DREAM && self.windows[*id].is_drawn();
        self.idle.is_dreaming()
            && display.tokens.values().any(|token| self.tokens[*token].windows.values().any(is_dream))
    }
}
