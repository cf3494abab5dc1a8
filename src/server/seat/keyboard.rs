//! wl_keyboard. Each source of keys has its own keymap, which a client gets just before its first key.

use std::rc::Rc;

use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_keyboard::{KeyState, WlKeyboard};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::by_client::{ByClient, outlives_its_device};
use super::keymap::{Keymap, ModifierMasks};
use super::next_serial;
use crate::server::Server;
use crate::server::object::{Object, same_client};

/// Keys a second, and milliseconds before the first repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repeat {
    pub rate: i32,
    pub delay: i32,
}

/// How the real keyboards stand, which is what a client is told until a key comes from elsewhere.
pub struct Layout {
    pub keymap: Rc<Keymap>,
    pub masks: ModifierMasks,
    pub repeat: Repeat,
}

/// What a window finds when it gains focus.
pub struct HeldKeys<'a> {
    pub keymap: &'a Keymap,
    pub masks: ModifierMasks,
    pub keys: Vec<u32>,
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
    focus: Option<WlSurface>,
    /// The keys that the focus believes to be down.
    down: Vec<u32>,
}

impl Keyboards {
    pub fn focus(&self) -> Option<&WlSurface> {
        self.focus.as_ref()
    }

    pub(super) fn add(&mut self, object: WlKeyboard, &Layout { ref keymap, masks, repeat }: &Layout) {
        let mut listener = Listener { object: object.clone(), keymap: None, modifiers: None };
        listener.use_keymap(keymap);
        listener.use_repeat(repeat);
        if let Some(focus) = self.focus.as_ref().filter(|focus| same_client(*focus, &object)) {
            listener.enter(focus, next_serial(), &self.down, masks);
        }
        self.listeners.add(&object, listener);
    }

    pub(super) fn reaches(&self, surface: &WlSurface) -> bool {
        !self.listeners.beside(surface).is_empty()
    }

    /// The last keyboard has gone.
    pub(super) fn retire(&mut self) {
        if let Some(surface) = &self.focus {
            let retired = self.listeners.beside(surface).iter().filter(|it| !outlives_its_device(&it.object));
            retired.for_each(|listener| listener.object.leave(next_serial(), surface));
        }
        self.listeners.retain(|listener| outlives_its_device(&listener.object));
    }

    pub(super) fn leave(&mut self) {
        let Some(surface) = self.focus.take() else { return };
        let serial = next_serial();
        for listener in self.listeners.beside(&surface) {
            listener.object.leave(serial, &surface);
        }
        self.down.clear();
    }

    pub(super) fn enter(&mut self, surface: WlSurface, serial: u32, HeldKeys { keymap, masks, keys }: HeldKeys<'_>) {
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

    pub(super) fn set_repeat(&self, repeat: Repeat) {
        self.listeners.iter().for_each(|listener| listener.use_repeat(repeat));
    }
}

pub(super) fn key_state(pressed: bool) -> KeyState {
    if pressed { KeyState::Pressed } else { KeyState::Released }
}

impl Object for WlKeyboard {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.keyboards.listeners.remove(&client, |listener| listener.object == *self);
    }
}
