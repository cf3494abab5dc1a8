//! Turns Wayland events into queued messages.
//!
//! No code of the program's runs from here. That is what lets a callback make a blocking call such
//! as `add_view`, which reads further events while it waits for its answer.

mod clipboard;
mod devices;
mod message;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use smithay_client_toolkit::dispatch2::Dispatch2;
use smithay_client_toolkit::registry::{ProvidesRegistryState, RegistryState};
use smithay_client_toolkit::seat::SeatState;
use smithay_client_toolkit::{delegate_dispatch2, delegate_registry, registry_handlers};
use wayland_client::globals::GlobalList;
use wayland_client::protocol::{wl_buffer, wl_callback, wl_surface::WlSurface};
use wayland_client::{Connection, Proxy, QueueHandle};
use wayland_protocols::wp::fractional_scale::v1::client::wp_fractional_scale_v1;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3;

use self::clipboard::Clipboard;
use self::devices::Devices;
pub(super) use self::message::{Input, Message};
use super::event::{Display, SessionEvent};
use crate::protocol::client::lamina_wm_v1::DisplayFlags;
use crate::protocol::client::{
    lamina_activity_v1, lamina_token_v1, lamina_virtual_display_v1, lamina_window_v1, lamina_wm_v1,
};
use crate::wm::{Permissions, Rotation, Size};

/// The state that the event queue dispatches to.
pub(super) struct Wire {
    registry: RegistryState,
    pub devices: Devices,
    pub clipboard: Clipboard,
    pub inbox: VecDeque<Message>,
    pub displays: Vec<Display>,
    pub permissions: Permissions,
    pub animator_scale: f64,
}

impl Wire {
    pub fn new(globals: &GlobalList, queue: &QueueHandle<Self>) -> Self {
        let devices = Devices::new(globals, queue);
        Self {
            registry: RegistryState::new(globals),
            clipboard: Clipboard::new(globals, queue, devices.seat()),
            devices,
            inbox: VecDeque::new(),
            displays: Vec::new(),
            permissions: Permissions::empty(),
            animator_scale: 1.0,
        }
    }

    pub fn registry_state(&self) -> &RegistryState {
        &self.registry
    }

    fn session_event(&mut self, event: lamina_wm_v1::Event) {
        let event = match event {
            lamina_wm_v1::Event::Permissions { names } => {
                self.permissions = names.split(',').filter_map(|name| name.parse::<Permissions>().ok()).collect();
                SessionEvent::Permissions(self.permissions)
            }
            lamina_wm_v1::Event::AnimatorScale { scale } => {
                self.animator_scale = scale;
                SessionEvent::AnimatorScale(scale)
            }
            lamina_wm_v1::Event::Display { name, width, height, scale, rotation, flags } => {
                let display = Display {
                    name,
                    size: Size::new(width, height),
                    // The wire has 256ths, and scales are 120ths.
                    scale: (scale * 120.0).round().max(1.0) / 120.0,
                    rotation: Rotation::from_value(rotation as i32).unwrap_or_default(),
                    flags: DisplayFlags::from_bits_truncate(flags.into()),
                };
                match self.displays.iter_mut().find(|known| known.name == display.name) {
                    Some(known) => known.clone_from(&display),
                    None => self.displays.push(display.clone()),
                }
                SessionEvent::DisplayChanged(display)
            }
            lamina_wm_v1::Event::DisplayRemoved { name } => {
                self.displays.retain(|display| display.name != name);
                SessionEvent::DisplayRemoved(name)
            }
        };
        self.inbox.push_back(Message::Session(event));
    }
}

impl ProvidesRegistryState for Wire {
    fn registry(&mut self) -> &mut RegistryState {
        &mut self.registry
    }

    registry_handlers![SeatState];
}

delegate_registry!(Wire);
delegate_dispatch2!(Wire);

/// User data for an object whose events do not matter.
pub(super) struct Ignored;

/// User data for an object whose events go to the inbox.
pub(super) struct Queued;

/// User data for an object that reports on a surface.
pub(super) struct About(pub WlSurface);

/// User data for a buffer: whether the compositor holds it.
pub(super) struct Held(pub Arc<AtomicBool>);

/// User data for a global that the program bound: the index of its handler.
pub(super) struct Bound(pub usize);

impl<I: Proxy> Dispatch2<I, Wire> for Ignored {
    fn event(&self, _: &mut Wire, _: &I, _: I::Event, _: &Connection, _: &QueueHandle<Wire>) {}
}

impl<I: Proxy<Event: 'static> + 'static> Dispatch2<I, Wire> for Bound {
    fn event(&self, wire: &mut Wire, proxy: &I, event: I::Event, _: &Connection, _: &QueueHandle<Wire>) {
        wire.inbox.push_back(Message::Bound(self.0, Box::new((proxy.clone(), event))));
    }
}

macro_rules! dispatch {
    ($($interface:ty, |$data:tt: $kind:ty, $wire:tt, $proxy:tt, $event:tt| $body:expr;)*) => {$(
        impl Dispatch2<$interface, Wire> for $kind {
            fn event(
                &self,
                $wire: &mut Wire,
                $proxy: &$interface,
                $event: <$interface as Proxy>::Event,
                _: &Connection,
                _: &QueueHandle<Wire>,
            ) {
                let $data = self;
                $body
            }
        }
    )*};
}

dispatch! {
    lamina_wm_v1::LaminaWmV1, |_: Queued, wire, _, event| wire.session_event(event);
    lamina_window_v1::LaminaWindowV1, |_: Queued, wire, proxy, event|
        wire.inbox.push_back(Message::Window(proxy.clone(), event));
    lamina_activity_v1::LaminaActivityV1, |_: Queued, wire, proxy, event|
        wire.inbox.push_back(Message::Activity(proxy.clone(), event));
    lamina_token_v1::LaminaTokenV1, |_: Queued, wire, proxy, event|
        wire.inbox.push_back(Message::Token(proxy.clone(), event));
    lamina_virtual_display_v1::LaminaVirtualDisplayV1, |_: Queued, wire, proxy, event|
        wire.inbox.push_back(Message::VirtualDisplay(proxy.clone(), event));
    zwp_text_input_v3::ZwpTextInputV3, |_: Queued, wire, _, event|
        wire.inbox.push_back(Message::TextInput(event));
    wl_callback::WlCallback, |about: About, wire, _, _| wire.inbox.push_back(Message::FrameDone(about.0.clone()));
    wp_fractional_scale_v1::WpFractionalScaleV1, |about: About, wire, _, event|
        if let wp_fractional_scale_v1::Event::PreferredScale { scale } = event {
            wire.inbox.push_back(Message::Scale(about.0.clone(), f64::from(scale.max(1)) / 120.0));
        };
    wl_buffer::WlBuffer, |held: Held, _, _, _| held.0.store(false, Ordering::Relaxed);
}

/// Makes `text` fit for a Wayland message, which has no room for NUL or for more than 4 KiB.
pub(super) fn wire_text(text: &str) -> String {
    const LIMIT: usize = 2048;
    let end = (0..=LIMIT.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0);
    text[..end].replace('\0', "")
}

#[cfg(test)]
mod tests {
    use super::wire_text;

    #[test]
    fn wire_text_is_cut_between_characters_and_has_no_nul() {
        assert_eq!(wire_text("a\0b"), "ab");
        assert_eq!(wire_text(&"語".repeat(2000)), "語".repeat(682));
    }
}
