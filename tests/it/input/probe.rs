//! A client that reports its input as short lines of text.

use std::fs::File;
use std::io::Write;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::FileExt;

use lamina::protocol::client::lamina_window_v1::LaminaWindowV1;
use lamina::wm::{Flags, Rect, WindowType};
use rustix::fs::{MemfdFlags, memfd_create};
use smithay::input::keyboard::xkb;
use wayland_client::WEnum;
use wayland_client::protocol::wl_keyboard::{self, KeyState, WlKeyboard};
use wayland_client::protocol::wl_pointer::{self, ButtonState, WlPointer};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_touch::{self, WlTouch};
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notification_v1::{self, ExtIdleNotificationV1};
use wayland_protocols::ext::idle_notify::v1::client::ext_idle_notifier_v1::ExtIdleNotifierV1;
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_manager_v1::ZwpVirtualKeyboardManagerV1;
use wayland_protocols_misc::zwp_virtual_keyboard_v1::client::zwp_virtual_keyboard_v1::ZwpVirtualKeyboardV1;

use crate::fixture::*;

pub const NOTHING: [&str; 0] = [];
pub const FREEFORM: &str = "[windowing]\nmode = \"freeform\"";

pub const KEY_TAB: u32 = 15;
pub const KEY_Y: u32 = 21;
pub const KEY_A: u32 = 30;
pub const ALT: u32 = 1 << 3;

pub struct Probe {
    client: Client,
    pub seat: WlSeat,
    pub keyboard: WlKeyboard,
    pub pointer: WlPointer,
    pub touch: WlTouch,
    /// That of the latest press that was read.
    pub serial: u32,
    xkb: Option<xkb::State>,
}

impl std::ops::Deref for Probe {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl std::ops::DerefMut for Probe {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

pub fn set_flags(window: &LaminaWindowV1, flags: Flags) {
    window.set_flags(flags.bits() as u32, (flags.bits() >> 32) as u32);
}

pub fn memory_file(bytes: &[u8]) -> File {
    let mut file = File::from(memfd_create("test", MemfdFlags::CLOEXEC).unwrap());
    file.write_all(bytes).unwrap();
    file
}

fn read_keymap(fd: OwnedFd, size: u32) -> xkb::State {
    let mut bytes = vec![0; size as usize];
    File::from(fd).read_exact_at(&mut bytes, 0).unwrap();
    let text = String::from_utf8(bytes).unwrap().trim_end_matches('\0').to_owned();
    let context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    xkb::State::new(&xkb::Keymap::new_from_string(&context, text, xkb::KEYMAP_FORMAT_TEXT_V1, 0).unwrap())
}

impl Probe {
    pub fn new(mut client: Client) -> Self {
        let (seat, qh) = (client.bind::<WlSeat>(), client.qh.clone());
        let (keyboard, pointer, touch) =
            (seat.get_keyboard(&qh, ()), seat.get_pointer(&qh, ()), seat.get_touch(&qh, ()));
        client.roundtrip();
        Self { client, seat, keyboard, pointer, touch, serial: 0, xkb: None }
    }

    /// With a toplevel, and the events that came with it forgotten.
    pub fn with_app(lamina: &Lamina, app_id: &str) -> (Self, Toplevel) {
        let mut probe = Self::new(lamina.client());
        let window = probe.toplevel(app_id, RED);
        probe.keys();
        (probe, window)
    }

    /// With a native window at a place of its own.
    pub fn with_window(lamina: &Lamina, window_type: WindowType, frame: Rect, flags: Flags) -> (Self, NativeWindow) {
        let mut probe = Self::new(lamina.client());
        let window = probe.native(window_type, GREEN, |window| {
            window.set_size(frame.width, frame.height);
            window.set_gravity(0x33);
            window.set_offset(frame.x, frame.y);
            set_flags(window, flags);
        });
        (probe, window)
    }

    /// What the keyboard got since the last call: `enter`, `leave`, `+a` and `-a`, with `Alt+` and `Ctrl+`.
    pub fn keys(&mut self) -> Vec<String> {
        self.client.roundtrip();
        let mut lines = Vec::new();
        for event in self.client.take_events(&self.keyboard) {
            match event {
                wl_keyboard::Event::Keymap { fd, size, .. } => self.xkb = Some(read_keymap(fd, size)),
                wl_keyboard::Event::Enter { keys, .. } if keys.is_empty() => lines.push("enter".to_owned()),
                wl_keyboard::Event::Enter { keys, .. } => lines.push(format!("enter with {} held", keys.len() / 4)),
                wl_keyboard::Event::Leave { .. } => lines.push("leave".to_owned()),
                wl_keyboard::Event::Modifiers { mods_depressed, mods_latched, mods_locked, group, .. } => {
                    self.xkb.as_mut().unwrap().update_mask(mods_depressed, mods_latched, mods_locked, 0, 0, group);
                }
                wl_keyboard::Event::Key { serial, key, state, .. } => {
                    let xkb = self.xkb.as_ref().unwrap();
                    let mut line = String::from(if state == WEnum::Value(KeyState::Pressed) { "+" } else { "-" });
                    for (modifier, prefix) in [(xkb::MOD_NAME_CTRL, "Ctrl+"), (xkb::MOD_NAME_ALT, "Alt+")] {
                        line += if xkb.mod_name_is_active(modifier, xkb::STATE_MODS_EFFECTIVE) { prefix } else { "" };
                    }
                    lines.push(line + &xkb::keysym_get_name(xkb.key_get_one_sym((key + 8).into())));
                    self.serial = serial;
                }
                _ => {}
            }
        }
        lines
    }

    /// What the pointer got since the last call, but for frames.
    pub fn pointing(&mut self) -> Vec<String> {
        self.client.roundtrip();
        let events = self.client.take_events(&self.pointer);
        assert!(matches!(events.last(), None | Some(wl_pointer::Event::Frame)), "no frame follows {events:?}");
        let describe = |event| match event {
            wl_pointer::Event::Enter { surface_x, surface_y, .. } => {
                Some(format!("enter {surface_x:.0},{surface_y:.0}"))
            }
            wl_pointer::Event::Motion { surface_x, surface_y, .. } => {
                Some(format!("move {surface_x:.0},{surface_y:.0}"))
            }
            wl_pointer::Event::Leave { .. } => Some("leave".to_owned()),
            wl_pointer::Event::Button { serial, state: WEnum::Value(ButtonState::Pressed), .. } => {
                self.serial = serial;
                Some("press".to_owned())
            }
            wl_pointer::Event::Button { .. } => Some("release".to_owned()),
            wl_pointer::Event::Axis { value, .. } => Some(format!("scroll {value}")),
            wl_pointer::Event::AxisValue120 { value120, .. } => Some(format!("wheel {value120}")),
            _ => None,
        };
        events.into_iter().filter_map(describe).collect()
    }

    /// The touches since the last call, but for frames.
    pub fn touches(&mut self) -> Vec<String> {
        self.client.roundtrip();
        let events = self.client.take_events(&self.touch);
        let is_closed = matches!(events.last(), None | Some(wl_touch::Event::Frame | wl_touch::Event::Cancel));
        assert!(is_closed, "no frame follows {events:?}");
        let describe = |event| match event {
            wl_touch::Event::Down { serial, id, x, y, .. } => {
                self.serial = serial;
                Some(format!("down {id} {x:.0},{y:.0}"))
            }
            wl_touch::Event::Motion { id, x, y, .. } => Some(format!("slide {id} {x:.0},{y:.0}")),
            wl_touch::Event::Up { id, .. } => Some(format!("up {id}")),
            wl_touch::Event::Cancel => Some("cancel".to_owned()),
            _ => None,
        };
        events.into_iter().filter_map(describe).collect()
    }

    /// A virtual keyboard with a layout. Its keymap ends in a NUL, as most clients' do.
    pub fn virtual_keyboard(&mut self, layout: &str) -> ZwpVirtualKeyboardV1 {
        let manager = self.client.bind::<ZwpVirtualKeyboardManagerV1>();
        let keyboard = manager.create_virtual_keyboard(&self.seat, &self.client.qh, ());
        let context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
        let keymap = xkb::Keymap::new_from_names(&context, "evdev", "pc105", layout, "", None, 0).unwrap();
        let text = keymap.get_as_string(xkb::KEYMAP_FORMAT_TEXT_V1) + "\0";
        keyboard.keymap(1, memory_file(text.as_bytes()).as_fd(), text.len() as u32);
        keyboard
    }

    pub fn notify_when_idle(&mut self, milliseconds: u32) -> ExtIdleNotificationV1 {
        let notification = self.client.bind::<ExtIdleNotifierV1>().get_idle_notification(
            milliseconds,
            &self.seat,
            &self.client.qh,
            (),
        );
        self.client.roundtrip();
        notification
    }

    pub fn wait_until_idled(&mut self, notification: &ExtIdleNotificationV1) {
        self.client.wait_event(notification, |event| matches!(event, ext_idle_notification_v1::Event::Idled));
    }

    /// Presses and releases a key of a virtual keyboard.
    pub fn strike(&mut self, keyboard: &ZwpVirtualKeyboardV1, key: u32) {
        keyboard.key(0, key, 1);
        keyboard.key(0, key, 0);
        self.client.roundtrip();
    }
}

/// The app id of the window with focus.
pub fn focused(lamina: &Lamina) -> String {
    lamina.windows().into_iter().find(|window| window.focused).map(|window| window.app_id).unwrap_or_default()
}

/// A terminal that writes each line typed into it to the file `typed`.
pub fn terminal(lamina: &Lamina) -> Guest {
    let foot = lamina.spawn("foot sh -c 'stty -echo; cat > typed'");
    lamina.wait_for_window(|window| window.app_id == "foot" && window.focused);
    lamina.wait_for("the shell in the terminal", || lamina.path("typed").exists());
    foot
}

#[track_caller]
pub fn wait_until_typed(lamina: &Lamina, expected: &str) {
    let lines = |text: &str| text.matches('\n').count();
    let typed = lamina.wait_for("the lines to arrive", || {
        std::fs::read_to_string(lamina.path("typed")).ok().filter(|it| lines(it) >= lines(expected))
    });
    assert_eq!(typed, expected);
}
