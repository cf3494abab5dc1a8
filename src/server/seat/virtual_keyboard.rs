//! virtual-keyboard, for wtype, on-screen keyboards and remote desktops. Its keys go the way of real ones.

use std::fs::File;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use smithay::reexports::wayland_protocols_misc::zwp_virtual_keyboard_v1::server::{
    zwp_virtual_keyboard_manager_v1::{self as manager, ZwpVirtualKeyboardManagerV1},
    zwp_virtual_keyboard_v1::{Error, Request, ZwpVirtualKeyboardV1},
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{wl_keyboard::KeymapFormat, wl_seat::Capability};
use smithay::reexports::wayland_server::{Client, Resource};

use super::keymap::{Keymap, ModifierMasks};
use super::requests::VirtualEvent;
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of};
use crate::server::peer::{holds, session_of};
use crate::wm::Permissions;

/// A layout with four groups takes about a tenth of this.
const MAX_KEYMAP_BYTES: u32 = 1 << 20;

#[derive(Default)]
struct HasKeymap(AtomicBool);

/// Reads rather than maps the file: its owner may shorten it at any moment.
fn read_keymap(format: u32, fd: OwnedFd, size: u32) -> Result<Rc<Keymap>, &'static str> {
    if format != KeymapFormat::XkbV1 as u32 {
        return Err("the keymap is not in the xkb format");
    }
    if size > MAX_KEYMAP_BYTES {
        return Err("the keymap is larger than 1 MiB");
    }
    let file = File::from(fd);
    if !file.metadata().is_ok_and(|metadata| metadata.is_file()) {
        return Err("the keymap is not in a regular file");
    }
    let mut bytes = vec![0; size as usize];
    let length = file.read_at(&mut bytes, 0).map_err(|_| "the keymap cannot be read")?;
    Keymap::from_text(&String::from_utf8_lossy(&bytes[..length])).ok_or("the keymap does not compile")
}

impl Object for ZwpVirtualKeyboardManagerV1 {
    fn request(&self, server: &mut Server, client: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::CreateVirtualKeyboard { id, .. } = request else { return };
        let keyboard = init.init(id, Data(HasKeymap::default()));
        if holds(client, Permissions::INJECT_INPUT) {
            server.seat.add_virtual_device(&keyboard, Capability::Keyboard);
            session_of(client).into_iter().for_each(|session| server.wm.note_types_keys(session));
        } else {
            self.post_error(manager::Error::Unauthorized, "a virtual keyboard needs inject-input");
        }
    }
}

impl Object for ZwpVirtualKeyboardV1 {
    fn request(&self, server: &mut Server, client: &Client, request: Request, _: &mut Init<'_>) {
        let Some(HasKeymap(has_keymap)) = data_of(self).filter(|_| holds(client, Permissions::INJECT_INPUT)) else {
            return;
        };
        let event = match request {
            Request::Keymap { format, fd, size } => match read_keymap(format, fd, size) {
                Ok(keymap) => {
                    has_keymap.store(true, Relaxed);
                    VirtualEvent::Keymap(keymap)
                }
                Err(cause) => return self.post_error(Error::NoKeymap, cause),
            },
            Request::Key { .. } | Request::Modifiers { .. } if !has_keymap.load(Relaxed) => {
                return self.post_error(Error::NoKeymap, "no keymap has been set");
            }
            // Clients stamp keys with 0 or clocks of their own, which would confuse key repeat.
            Request::Key { key, state, .. } => VirtualEvent::Key { key, pressed: state != 0 },
            Request::Modifiers { mods_depressed: depressed, mods_latched: latched, mods_locked: locked, group } => {
                VirtualEvent::Modifiers(ModifierMasks { depressed, latched, locked, layout: group })
            }
            _ => return,
        };
        server.seat.requests.push_virtual(self, event);
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.virtual_devices.remove(&client, |(device, _)| *device == self.id());
        server.seat.requests.push_virtual(self, VirtualEvent::Gone);
    }
}
