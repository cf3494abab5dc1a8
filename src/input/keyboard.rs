//! Keys: to a binding, the input method or the focused window.

use std::collections::HashMap;
use std::rc::Rc;

use smithay::input::keyboard::{Keycode, LedMapping, LedState, xkb};

use super::Router;
use super::key_state::{EVDEV_OFFSET, Held, Keyboard, Route, compile};
use super::{Action, Source, now};
use crate::config::{self, Binding, Chord, Modifiers};
use crate::server::seat::{HeldKeys, Keymap, Layout, ModifierMasks, Repeat};
use crate::wm::DisplayId;

/// More than anyone has fingers for; a virtual keyboard's further presses are ignored.
const MAX_HELD: usize = 64;

pub(super) struct Keys {
    names: config::Xkb,
    /// What the config last asked for. The user may have pressed the key since.
    num_lock: bool,
    /// All real keyboards share one state, so that Shift on one works with a letter on another.
    real: Keyboard,
    /// Every other source brings its own keymap, and says what its modifiers are.
    others: HashMap<Source, Keyboard>,
    /// The source of the latest key.
    latest: Option<Source>,
    /// The source whose modifiers have been down since they ran a binding.
    chording: Option<Source>,
    /// From a kiosk's tap or click to the next key, so that one that is pressed under the finger does not count either.
    hides_modifiers: bool,
}

impl Keys {
    pub fn new(config: &config::Input) -> Self {
        let mut real = Keyboard::new(compile(&config.xkb).expect("the bare keymap needs no files"));
        real.set_num_lock(config.num_lock);
        Self {
            names: config.xkb.clone(),
            num_lock: config.num_lock,
            real,
            others: HashMap::new(),
            latest: None,
            chording: None,
            hides_modifiers: false,
        }
    }

    /// The configured layout, and the real keyboards' modifiers.
    pub fn layout(&self, config: &config::Input) -> Layout {
        let repeat = Repeat { rate: config.repeat_rate, delay: config.repeat_delay };
        Layout { keymap: self.real.keymap.clone(), masks: self.real.masks(), repeat }
    }

    /// The keymap, modifiers and held keys that a window finds when it gains focus.
    pub fn for_new_focus(&self) -> HeldKeys<'_> {
        let keyboard = self.latest.as_ref().and_then(|source| self.of(source)).unwrap_or(&self.real);
        let held = keyboard.held.iter().filter(|held| held.route == Route::Window);
        HeldKeys {
            keymap: &keyboard.keymap,
            masks: self.told_masks(keyboard),
            keys: held.map(|held| held.key).collect(),
        }
    }

    fn told_masks(&self, keyboard: &Keyboard) -> ModifierMasks {
        let masks = keyboard.masks();
        if self.hides_modifiers { ModifierMasks { depressed: 0, latched: 0, ..masks } } else { masks }
    }

    pub(super) fn leds(&self) -> LedState {
        LedState::from_state(&self.real.state, &LedMapping::from_keymap(&self.real.keymap.xkb))
    }

    pub(super) fn holds_super(&self) -> bool {
        std::iter::once(&self.real).chain(self.others.values()).any(|it| it.modifiers().contains(Modifiers::SUPER))
    }

    pub(super) fn is_chording(&self) -> bool {
        // Shift alone does not count: it reverses the direction of Alt+Tab.
        let keyboard = self.chording.as_ref().and_then(|source| self.of(source));
        keyboard.is_some_and(|keyboard| !(keyboard.modifiers() - Modifiers::SHIFT).is_empty())
    }

    /// Keeps the keys that are down from being shown to whoever gets focus next.
    pub(super) fn swallow_held(&mut self) {
        let keyboards = self.others.values_mut().chain([&mut self.real]);
        keyboards.flat_map(|keyboard| &mut keyboard.held).for_each(|held| held.route = Route::Swallowed);
    }

    fn of(&self, source: &Source) -> Option<&Keyboard> {
        if source.is_real() { Some(&self.real) } else { self.others.get(source) }
    }

    fn of_mut(&mut self, source: &Source) -> Option<&mut Keyboard> {
        if source.is_real() { Some(&mut self.real) } else { self.others.get_mut(source) }
    }
}

impl Router<'_> {
    /// Presses or releases an evdev key.
    pub fn key(&mut self, source: &Source, key: u32, pressed: bool, time: u32) {
        let Some(keyboard) = self.input.keys.of_mut(source) else { return };
        let Some(code) = key.checked_add(EVDEV_OFFSET).map(Keycode::new) else { return };
        let action;
        let route = match (pressed, keyboard.held.iter().position(|held| held.key == key)) {
            (false, Some(index)) => {
                let route = keyboard.held.remove(index).route;
                action = self.release_binding(source, code);
                route
            }
            (true, None) if keyboard.held.len() < MAX_HELD => {
                let typed_on = self.wm.focus().map_or(self.wm.focused_display().id, |it| self.wm.display_of(it));
                let is_spent = self.note_key_on(typed_on, source, code);
                self.settle_focus();
                self.input.keys.hides_modifiers &= self.input.keys.of(source).is_some_and(|it| it.is_modifier(code));
                let is_taken;
                (action, is_taken) = match self.terminal_for(source, code) {
                    Some(number) if self.config.input.vt_switching => (Some(Action::SwitchTerminal(number)), true),
                    None if !is_spent => self.press_binding(source, code),
                    _ => (None, is_spent),
                };
                if is_taken || self.is_ignored(source, code) { Route::Swallowed } else { self.route_for(source) }
            }
            _ => return,
        };
        self.send_key_state(source, route);
        self.send_key(route, time, key, pressed);
        let Some(keyboard) = self.input.keys.of_mut(source) else { return };
        let direction = if pressed { xkb::KeyDirection::Down } else { xkb::KeyDirection::Up };
        let changed = if source.is_real() { keyboard.state.update_key(code, direction) } else { 0 };
        if pressed {
            keyboard.held.push(Held { key, source: source.clone(), route });
            self.input.keys.latest = Some(source.clone());
        }
        self.release_ignored_keys(source);
        // An input method may have taken over since the press, but the app must see the modifier go up.
        self.send_key_state(source, route);
        self.seat.layout.masks = self.input.keys.real.masks();
        if changed & xkb::STATE_LEDS != 0 {
            self.input.actions.push_back(Action::SetLeds(self.input.keys.leds()));
        }
        if let Some(Action::Run(_)) = action {
            self.input.keys.chording = Some(source.clone());
        }
        self.input.actions.extend(action);
        if let Some(focus) = self.wm.focus().filter(|_| pressed && route != Route::Swallowed) {
            self.wm.note_input(focus.id);
            if *source != Source::Compositor {
                self.wm.forget_back();
            }
        }
        self.modifiers_changed(source);
    }

    /// True if the key woke the screen, or the device slept through it, and it must go no further.
    fn note_key_on(&mut self, display: DisplayId, source: &Source, code: Keycode) -> bool {
        self.clock.advance(self.wm);
        let is_spent = self.wm.key_activity_on(display, self.kind_of_key(source, code));
        if self.wm.display(display).is_some_and(|display| !self.wm.is_asleep() || display.is_dedicated()) {
            self.seat.idle.note_activity();
        }
        is_spent
    }

    /// Gives a source that is no real keyboard its keymap.
    pub(super) fn set_keymap(&mut self, source: Source, keymap: Rc<Keymap>) {
        self.release_keys(&source);
        self.input.keys.others.insert(source, Keyboard::new(keymap));
    }

    pub(super) fn set_modifiers(&mut self, source: &Source, masks: ModifierMasks) {
        let Some(keyboard) = self.input.keys.others.get_mut(source) else { return };
        if keyboard.masks() != masks {
            masks.apply_to(&mut keyboard.state);
            self.input.keys.latest = Some(source.clone());
            self.settle_focus();
            self.release_ignored_keys(source);
            self.modifiers_changed(source);
        }
    }

    pub(super) fn release_keys(&mut self, source: &Source) {
        self.abandon_binding(|other| other == source);
        let held = self.input.keys.of(source).into_iter().flat_map(|keyboard| &keyboard.held);
        let keys: Vec<_> = held.filter(|held| held.source == *source).map(|held| held.key).collect();
        keys.into_iter().rev().for_each(|key| self.key(source, key, false, now()));
        self.set_modifiers(source, ModifierMasks::default());
    }

    pub(super) fn release_real_keys(&mut self) {
        self.abandon_binding(Source::is_real);
        while let Some(held) = self.input.keys.real.held.last() {
            let (source, key) = (held.source.clone(), held.key);
            self.key(&source, key, false, now());
        }
    }

    pub(super) fn forget_keyboard(&mut self, source: &Source) {
        self.input.keys.others.remove(source);
        self.input.keys.latest.take_if(|latest| latest == source);
    }

    pub(super) fn reload_keyboard(&mut self) {
        self.seat.set_repeat(self.input.keys.layout(&self.config.input).repeat);
        if self.input.keys.names != self.config.input.xkb
            && let Some(keymap) = compile(&self.config.input.xkb)
        {
            self.release_real_keys();
            self.seat.keyboards.set_state(&keymap, ModifierMasks::default());
            self.input.keys.real = Keyboard::new(keymap);
            self.input.keys.names = self.config.input.xkb.clone();
        } else if self.input.keys.num_lock == self.config.input.num_lock {
            return;
        }
        let keys = &mut self.input.keys;
        keys.num_lock = self.config.input.num_lock;
        keys.real.set_num_lock(keys.num_lock);
        self.seat.keyboards.set_state(&keys.real.keymap, keys.real.masks());
        self.seat.layout = keys.layout(&self.config.input);
        self.input.actions.push_back(Action::SetLeds(keys.leds()));
    }

    /// No client can inhibit this way out, and none can take it for the user.
    fn terminal_for(&self, source: &Source, code: Keycode) -> Option<i32> {
        self.input.keys.of(source).filter(|_| source.is_real())?.virtual_terminal(code)
    }

    pub(super) fn chords_of(&self, source: &Source, code: Keycode) -> Vec<Chord> {
        self.input.keys.of(source).into_iter().flat_map(|keyboard| keyboard.chords(code)).collect()
    }

    fn is_ignored(&self, source: &Source, code: Keycode) -> bool {
        matches!(self.binding_for(source, code), Some((_, Binding::Ignore)))
    }

    /// An app repeats a held key by itself, so `n` and then Ctrl would make a Ctrl+n that was never pressed.
    fn release_ignored_keys(&mut self, source: &Source) {
        for index in 0..self.input.keys.of(source).map_or(0, |keyboard| keyboard.held.len()) {
            let Some(&Held { key, route, .. }) = self.input.keys.of(source).map(|it| &it.held[index]) else { return };
            if route != Route::Swallowed && self.is_ignored(source, Keycode::new(key + EVDEV_OFFSET)) {
                self.input.keys.of_mut(source).into_iter().for_each(|it| it.held[index].route = Route::Swallowed);
                self.send_key(route, now(), key, false);
            }
        }
    }

    fn send_key(&mut self, route: Route, time: u32, key: u32, pressed: bool) {
        match route {
            Route::Swallowed => {}
            Route::InputMethod => self.seat.input_method.grab.iter().for_each(|grab| grab.key(time, key, pressed)),
            Route::Window => self.seat.send_key(time, key, pressed),
        }
    }

    fn route_for(&self, source: &Source) -> Route {
        let virtual_keyboard = match source {
            Source::Compositor => return Route::Window,
            Source::Virtual(id) => Some(id),
            Source::Device(_) | Source::Injected => None,
        };
        // A password typed at the lock screen passes through nobody else.
        if self.seat.input_method.intercepts(virtual_keyboard) && !self.input.locked {
            Route::InputMethod
        } else {
            Route::Window
        }
    }

    /// On a kiosk, has the app believe that no modifier is held, until it gets a key.
    pub(super) fn hide_modifiers_from_press(&mut self) {
        self.input.keys.hides_modifiers = self.wm.keeps_presses_plain();
        if self.input.keys.hides_modifiers {
            let HeldKeys { keymap, masks, .. } = self.input.keys.for_new_focus();
            self.seat.keyboards.set_state(keymap, masks);
        }
    }

    fn send_key_state(&mut self, source: &Source, route: Route) {
        let Some(keyboard) = self.input.keys.of(source) else { return };
        match (route, &mut self.seat.input_method.grab) {
            (Route::Window, _) => self.seat.keyboards.set_state(&keyboard.keymap, self.input.keys.told_masks(keyboard)),
            (Route::InputMethod, Some(grab)) => grab.set_state(&keyboard.keymap, keyboard.masks()),
            _ => {}
        }
    }

    fn modifiers_changed(&mut self, source: &Source) {
        self.send_key_state(source, self.route_for(source));
        if !self.input.keys.is_chording() && self.input.keys.chording.take().is_some() {
            self.input.actions.push_back(Action::EndChord);
        }
    }
}
