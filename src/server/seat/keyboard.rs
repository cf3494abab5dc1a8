//! wl_keyboard. Each source of keys has its own keymap, which a client gets just before its first key.

use std::collections::HashMap;

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_keyboard::{KeyState, WlKeyboard};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{DisplayHandle, Resource};

use super::by_client::{ByClient, MAX_OBJECTS};
use super::keymap::{Keymap, ModifierMasks};
use super::next_serial;
use crate::server::State;
use crate::server::object::{Object, same_client};

/// Keys a second, and milliseconds before the first repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repeat {
    pub rate: i32,
    pub delay: i32,
}

/// One wl_keyboard and what it was last told.
struct Listener {
    object: WlKeyboard,
    keymap: Option<u64>,
    modifiers: Option<ModifierMasks>,
}

impl Listener {
    fn use_keymap(&mut self, keymap: &Keymap) {
        if self.keymap == Some(keymap.digest) {
            return;
        }
        match keymap.file.send(&self.object) {
            Ok(()) => (self.keymap, self.modifiers) = (Some(keymap.digest), None),
            Err(error) => tracing::warn!("cannot send a keymap: {error}"),
        }
    }

    fn use_modifiers(&mut self, masks: ModifierMasks, serial: u32) {
        if self.modifiers.replace(masks) != Some(masks) {
            self.object.modifiers(serial, masks.depressed, masks.latched, masks.locked, masks.layout);
        }
    }

    fn use_repeat(&self, repeat: Repeat) {
        if self.object.version() >= 4 {
            self.object.repeat_info(repeat.rate, repeat.delay);
        }
    }

    fn enter(&mut self, surface: &WlSurface, serial: u32, keys: &[u32], masks: ModifierMasks) {
        self.object.enter(serial, surface, keys.iter().flat_map(|key| key.to_ne_bytes()).collect());
        self.modifiers = None;
        self.use_modifiers(masks, serial);
    }
}

#[derive(Default)]
pub struct Keyboards {
    listeners: ByClient<Listener>,
    /// How many each client has ever made.
    made: HashMap<ClientId, usize>,
    focus: Option<WlSurface>,
    /// The keys that the focus believes to be down.
    down: Vec<u32>,
}

impl Keyboards {
    pub fn focus(&self) -> Option<&WlSurface> {
        self.focus.as_ref()
    }

    /// Whether a client may make another. Each costs us a file descriptor until the client reads its
    /// keymap, so destroyed ones count too.
    pub(super) fn admit(&mut self, display: &DisplayHandle, client: ClientId) -> bool {
        let backend = display.backend_handle();
        self.made.retain(|client, _| backend.get_client_data(client.clone()).is_ok());
        let made = self.made.entry(client).or_default();
        *made += 1;
        *made <= MAX_OBJECTS
    }

    pub(super) fn add(&mut self, object: WlKeyboard, keymap: &Keymap, masks: ModifierMasks, repeat: Repeat) {
        let mut listener = Listener { object: object.clone(), keymap: None, modifiers: None };
        listener.use_keymap(keymap);
        listener.use_repeat(repeat);
        if let Some(focus) = self.focus.as_ref().filter(|focus| same_client(*focus, &object)) {
            listener.enter(focus, next_serial(), &self.down, masks);
        }
        self.listeners.add(&object, listener);
    }

    pub(super) fn leave(&mut self) {
        let Some(surface) = self.focus.take() else { return };
        let serial = next_serial();
        for listener in self.listeners.beside(&surface) {
            listener.object.leave(serial, &surface);
        }
        self.down.clear();
    }

    pub(super) fn enter(
        &mut self,
        surface: WlSurface,
        serial: u32,
        keymap: &Keymap,
        masks: ModifierMasks,
        keys: Vec<u32>,
    ) {
        for listener in self.listeners.beside_mut(&surface) {
            listener.use_keymap(keymap);
            listener.enter(&surface, serial, &keys, masks);
        }
        (self.focus, self.down) = (Some(surface), keys);
    }

    /// Makes the focus read keys by this keymap and these modifiers.
    pub fn set_state(&mut self, keymap: &Keymap, masks: ModifierMasks) {
        let Some(focus) = &self.focus else { return };
        let serial = next_serial();
        for listener in self.listeners.beside_mut(focus) {
            listener.use_keymap(keymap);
            listener.use_modifiers(masks, serial);
        }
    }

    /// Sends an evdev key. A client never sees a key go down twice, or up without going down.
    pub(super) fn key(&mut self, serial: u32, time: u32, key: u32, pressed: bool) {
        let Some(focus) = &self.focus else { return };
        if self.down.contains(&key) == pressed {
            return;
        }
        self.down.retain(|down| *down != key);
        self.down.extend(pressed.then_some(key));
        for listener in self.listeners.beside(focus) {
            listener.object.key(serial, time, key, key_state(pressed));
        }
    }

    pub fn set_repeat(&self, repeat: Repeat) {
        self.listeners.iter().for_each(|listener| listener.use_repeat(repeat));
    }
}

pub(super) fn key_state(pressed: bool) -> KeyState {
    if pressed { KeyState::Pressed } else { KeyState::Released }
}

impl Object for WlKeyboard {
    fn destroyed(&self, state: &mut State, client: ClientId) {
        state.seat.keyboards.listeners.remove(&client, |listener| listener.object == *self);
    }
}
