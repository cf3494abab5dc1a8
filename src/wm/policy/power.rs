//! Dreams, screens that turn off, and what keeps them on.

use crate::wm::tree::{Display, Timeouts, Token, Window, WindowManager};
use crate::wm::values::{DisplayId, Event, Flags, KeyKind, WindowId, WindowingMode};

impl WindowManager {
    /// Notes that the user did something. True if that woke a screen or ended a dream, in which
    /// case the event must go no further.
    pub fn user_activity(&mut self) -> bool {
        let woke = self.idle.is_asleep() || self.displays().any(|display| self.is_dreaming_on(display));
        self.needs_placement |= woke || self.idle.is_dimmed();
        self.idle.wake(self.now);
        woke
    }

    /// As [`Self::user_activity`], for a touch on this display. A dedicated one is always awake, and wakes no other.
    pub fn user_activity_on(&mut self, display: DisplayId) -> bool {
        self.is_deaf_on(display) || self.wake_from(display)
    }

    /// As [`Self::user_activity_on`], for a key. Volume and media keys work in the dark, and leave it dark.
    pub fn key_activity_on(&mut self, display: DisplayId, key: KeyKind) -> bool {
        match key {
            KeyKind::Wake => self.wake_from(display),
            KeyKind::Media { is_bound } if self.is_asleep() && (is_bound || self.device.power.has_wake_keys) => false,
            _ => self.user_activity_on(display),
        }
    }

    /// Whether the device sleeps, and takes no notice of what happens on this display but for its wake keys.
    pub fn is_deaf_on(&self, display: DisplayId) -> bool {
        self.is_asleep() && self.device.power.has_wake_keys && !self.display(display).is_some_and(Display::is_dedicated)
    }

    fn wake_from(&mut self, display: DisplayId) -> bool {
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

    pub(super) fn timeouts(&self) -> Timeouts {
        let power = &self.device.power;
        let on_lock_screen = power.lock_screen_off_after.filter(|_| self.idle.is_on_lock_screen());
        let sleep = self.settings.screen_off_after.into_iter().chain(on_lock_screen).min();
        let dim = sleep.zip(power.dim_for).map(|(sleep, dim_for)| sleep - dim_for.min(sleep / 2));
        Timeouts { dim, dream: self.settings.dream_after, sleep }
    }

    pub(super) fn update_power(&mut self) {
        let held = self.displays().filter(|display| self.sleeps(display)).any(|display| self.is_held_on(display));
        self.idle.set_held(held, self.now);
        let is_on_lock_screen = self.is_locked() && self.front_task().is_none();
        self.idle.set_on_lock_screen(is_on_lock_screen && self.device.power.lock_screen_off_after.is_some(), self.now);
        for id in &self.display_order {
            let display = &self.displays[*id];
            let on = !(display.forced_off || display.is_awaited() || (self.idle.is_asleep() && self.sleeps(display)));
            let is_dimmed = self.idle.is_dimmed() && !self.idle.is_asleep() && self.sleeps(display);
            let display = &mut self.displays[*id];
            display.revision += u64::from(std::mem::replace(&mut display.is_dimmed, is_dimmed) != is_dimmed);
            if std::mem::replace(&mut display.on, on) != on {
                self.events.push(Event::DisplayChanged(*id));
            }
        }
    }
}
