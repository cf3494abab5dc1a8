//! What waits in the inbox.

use std::any::Any;

use smithay_client_toolkit::seat::keyboard::{KeyEvent, Modifiers, RepeatInfo};
use smithay_client_toolkit::seat::pointer::PointerEvent;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3;

use crate::client::event::SessionEvent;
use crate::protocol::client::{lamina_activity_v1, lamina_token_v1, lamina_virtual_display_v1, lamina_window_v1};

pub(in crate::client) enum Message {
    Session(SessionEvent),
    Window(lamina_window_v1::LaminaWindowV1, lamina_window_v1::Event),
    Activity(lamina_activity_v1::LaminaActivityV1, lamina_activity_v1::Event),
    Token(lamina_token_v1::LaminaTokenV1, lamina_token_v1::Event),
    VirtualDisplay(lamina_virtual_display_v1::LaminaVirtualDisplayV1, lamina_virtual_display_v1::Event),
    TextInput(zwp_text_input_v3::Event),
    /// The user pressed a text field, which asks for the on-screen keyboard again.
    RestartTextInput,
    FrameDone(WlSurface),
    Scale(WlSurface, f64),
    Input(Input),
    /// Work that must wait until the current callback has returned.
    Call(Box<dyn FnOnce()>),
    /// The proxy and event of a global that the program bound, for the handler at this index.
    Bound(usize, Box<dyn Any>),
}

pub(in crate::client) enum Input {
    KeyboardFocus(Option<WlSurface>),
    Key { event: KeyEvent, pressed: bool },
    Modifiers(Modifiers),
    RepeatInfo(RepeatInfo),
    Pointer(PointerEvent),
    TouchDown { id: i32, time: u32, surface: WlSurface, position: (f64, f64) },
    TouchMotion { id: i32, time: u32, position: (f64, f64) },
    TouchUp { id: i32, time: u32 },
    TouchCancel,
}
