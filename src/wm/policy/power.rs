//! Idleness: dreams, screens that turn off, and what keeps them on.

use std::time::Duration;

use crate::wm::tree::{Display, Token, Window, WindowManager};
use crate::wm::values::{Event, Flags, WindowId, WindowType, WindowingMode};

#[derive(Default)]
pub(in crate::wm) struct Idle {
    last_activity: Duration,
    dreaming: bool,
    asleep: bool,
    /// A window on the screen keeps it on.
    held: bool,
}

impl WindowManager {
    /// Notes that the user did something. True if that woke a screen or ended a dream, in which
    /// case the event must go no further.
    pub fn user_activity(&mut self) -> bool {
        let woke = self.idle.asleep || self.displays().any(|display| self.is_dreaming_on(display));
        self.needs_placement |= woke;
        self.idle = Idle { last_activity: self.now, held: self.idle.held, ..Idle::default() };
        woke
    }

    /// Whether the screens are off until the next input.
    pub fn is_asleep(&self) -> bool {
        self.idle.asleep
    }

    /// Turns the screens off until the next input, or on.
    pub fn set_asleep(&mut self, asleep: bool) {
        self.user_activity();
        self.idle.asleep = asleep;
        self.needs_placement = true;
    }

    /// Shows the dream windows until the next input.
    pub fn start_dream(&mut self) {
        self.idle.dreaming = true;
        self.needs_placement = true;
    }

    /// Whether the dream windows may show.
    pub fn is_dreaming(&self) -> bool {
        self.idle.dreaming
    }

    /// Whether a window on the screen keeps the session from going idle.
    pub fn keeps_screen_on(&self) -> bool {
        self.idle.held
    }

    /// Makes a window act as if it had `keep-screen-on`, for idle-inhibit.
    pub fn set_inhibits_idle(&mut self, id: WindowId, inhibits: bool) {
        if let Some(window) = self.windows.get_mut(&id) {
            self.needs_placement |= std::mem::replace(&mut window.inhibits_idle, inhibits) != inhibits;
        }
    }

    pub(in crate::wm) fn is_dreaming_on(&self, display: &Display) -> bool {
        let is_dream =
            |id: &WindowId| self.windows[*id].window_type() == WindowType::DREAM && self.windows[*id].is_drawn();
        self.idle.dreaming && display.tokens.values().any(|token| self.tokens[*token].windows.values().any(is_dream))
    }

    fn idle_steps(&self) -> [Option<Duration>; 2] {
        let due = |after: Option<Duration>, done: bool| {
            after.filter(|_| !done && !self.idle.held).map(|after| self.idle.last_activity.saturating_add(after))
        };
        [due(self.settings.dream_after, self.idle.dreaming), due(self.settings.screen_off_after, self.idle.asleep)]
    }

    pub(in crate::wm) fn idle_deadline(&self) -> Option<Duration> {
        self.idle_steps().into_iter().flatten().min()
    }

    pub(in crate::wm) fn expire_idle(&mut self) {
        let [dream, sleep] = self.idle_steps().map(|due| due.is_some_and(|due| due <= self.now));
        self.idle.dreaming |= dream;
        self.idle.asleep |= sleep;
        self.needs_placement |= dream || sleep;
    }

    /// The wallpaper counts as shown even under an app that hides all of it, but holds nothing from there.
    fn is_held_on(&self, display: &Display) -> bool {
        let covers = |token: &Token| self.mode_of(token) == WindowingMode::Fullscreen && self.covers_its_task(token);
        let covered =
            || display.wallpaper_target.is_none() && display.wanted.iter().any(|id| covers(&self.tokens[*id]));
        let asks = |window: &&Window| window.inhibits_idle || window.has(Flags::KEEP_SCREEN_ON);
        let mut asking = display.shown.iter().map(|id| &self.windows[*id]).filter(asks);
        asking.any(|window| !self.is_wallpaper(window) || !covered())
    }

    pub(in crate::wm) fn update_power(&mut self) {
        let held = self.displays().filter(|display| display.is_physical()).any(|display| self.is_held_on(display));
        // The full time-out runs from when the last holder lets go.
        if std::mem::replace(&mut self.idle.held, held) && !held {
            self.idle.last_activity = self.now;
        }
        for id in &self.display_order {
            let display = &mut self.displays[*id];
            let on = !(display.forced_off || (self.idle.asleep && display.is_physical()));
            if std::mem::replace(&mut display.on, on) != on {
                self.events.push(Event::DisplayChanged(*id));
            }
        }
    }
}
