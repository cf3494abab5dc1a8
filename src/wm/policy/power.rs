//! Dreams, screens that turn off, and what keeps them on.

use crate::wm::tree::{Display, Token, Window, WindowManager};
use crate::wm::values::{DisplayId, Event, Flags, WindowId, WindowingMode};

impl WindowManager {
    /// Notes that the user did something. True if that woke a screen or ended a dream, in which
    /// case the event must go no further.
    pub fn user_activity(&mut self) -> bool {
        let woke = self.idle.is_asleep() || self.displays().any(|display| self.is_dreaming_on(display));
        self.needs_placement |= woke;
        self.idle.wake(self.now);
        woke
    }

    /// As [`Self::user_activity`], for a touch on this display. A dedicated one is always awake, and wakes no other.
    pub fn user_activity_on(&mut self, display: DisplayId) -> bool {
        self.kiosk_run.note_use(self.now);
        !self.display(display).is_some_and(Display::is_dedicated) && self.user_activity()
    }

    /// Whether the windows on a display may be pressed and typed into.
    pub fn takes_input(&self, display: &Display) -> bool {
        let is_barred = display.is_awaited() || (display.is_dedicated() && self.is_locked());
        self.is_lit(display) && display.mirror.is_none() && !is_barred
    }

    /// Whether the user has a screen that is on.
    pub fn has_screen_on(&self) -> bool {
        self.displays().any(|display| self.sleeps(display) && !display.forced_off) && !self.is_asleep()
    }

    /// Lights the user's displays, whatever has turned them off.
    pub fn turn_screens_on(&mut self) {
        self.displays.values_mut().filter(|it| !it.is_dedicated()).for_each(|display| display.forced_off = false);
        self.set_asleep(false);
    }

    /// Whether it goes off with the device. A mirror does as its source.
    fn sleeps(&self, display: &Display) -> bool {
        !display.is_virtual() && !display.mirror.map_or(display, |source| &self.displays[source]).is_dedicated()
    }

    /// Whether the screens are off until the next input.
    pub fn is_asleep(&self) -> bool {
        self.idle.is_asleep()
    }

    /// Turns the screens off until the next input, or on. Dedicated displays stay as they are.
    pub fn set_asleep(&mut self, asleep: bool) {
        self.user_activity();
        self.idle.set_asleep(asleep);
        self.needs_placement = true;
    }

    /// Keeps one display off, or lets it follow the idle state again.
    pub fn set_display_power(&mut self, id: DisplayId, on: bool) {
        if let Some(display) = self.displays.get_mut(&id) {
            display.forced_off = !on;
            self.needs_placement = true;
        }
    }

    /// Shows the dream windows until the next input.
    pub fn start_dream(&mut self) {
        self.idle.dream();
        self.needs_placement = true;
    }

    /// Whether the dream windows may show.
    pub fn is_dreaming(&self) -> bool {
        self.idle.is_dreaming()
    }

    /// Whether a window on the screen keeps the session from going idle.
    pub fn keeps_screen_on(&self) -> bool {
        self.idle.is_held()
    }

    /// Makes a window act as if it had `keep-screen-on`, for idle-inhibit.
    pub fn set_inhibits_idle(&mut self, id: WindowId, inhibits: bool) {
        if let Some(window) = self.windows.get_mut(&id) {
            self.needs_placement |= std::mem::replace(&mut window.inhibits_idle, inhibits) != inhibits;
        }
    }

    /// The wallpaper counts as shown even under an app that hides all of it, but holds nothing from there.
    fn is_held_on(&self, display: &Display) -> bool {
        let covers = |token: &Token| self.mode_of(token) == WindowingMode::Fullscreen && self.covers_its_task(token);
        let covered =
            || display.wallpaper_target.is_none() && display.wanted.iter().any(|id| covers(&self.tokens[*id]));
        let asks =
            |window: &&Window| (window.inhibits_idle || window.has(Flags::KEEP_SCREEN_ON)) && !self.has_no_say(window);
        let mut asking = display.shown.iter().map(|id| &self.windows[*id]).filter(asks);
        asking.any(|window| !self.is_wallpaper(window) || !covered())
    }

    pub(super) fn update_power(&mut self) {
        let held = self.displays().filter(|display| self.sleeps(display)).any(|display| self.is_held_on(display));
        self.idle.set_held(held, self.now);
        for id in &self.display_order {
            let display = &self.displays[*id];
            let on = !(display.forced_off || display.is_awaited() || (self.idle.is_asleep() && self.sleeps(display)));
            if std::mem::replace(&mut self.displays[*id].on, on) != on {
                self.events.push(Event::DisplayChanged(*id));
            }
        }
    }
}
