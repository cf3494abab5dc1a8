//! Sends each input event to the window that it is for, and repeats held keys.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use smithay_client_toolkit::seat::keyboard::{self, Modifiers, RepeatInfo};
use smithay_client_toolkit::seat::pointer::{self, AxisScroll, BTN_LEFT, PointerEventKind};
use wayland_client::protocol::wl_surface::WlSurface;

use super::event::{KeyEvent, PointerAction, PointerEvent, PointerSource};
use super::link::{Link, Timer};
use super::window::WindowList;
use super::wire::{Input, Message};

/// How far one notch of a wheel scrolls, in logical pixels.
const WHEEL_STEP: f32 = 56.0;

pub(super) struct Seat {
    link: Rc<Link>,
    windows: WindowList,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    keyboard_focus: Option<WlSurface>,
    modifiers: Modifiers,
    /// The delay before the first repeat, and between the rest.
    repeat_timing: Option<(Duration, Duration)>,
    repeating: Option<(u32, Timer)>,
    main_button_down: bool,
    mouse_time: u32,
    /// Each finger's surface and latest event.
    touches: BTreeMap<i32, (WlSurface, PointerEvent)>,
}

impl State {
    fn stop_repeat(&mut self) {
        if let Some((_, timer)) = self.repeating.take() {
            timer.cancel();
        }
    }
}

impl Seat {
    pub fn new(link: Rc<Link>, windows: WindowList) -> Rc<Self> {
        Rc::new(Self { link, windows, state: RefCell::default() })
    }

    pub fn handle(self: &Rc<Self>, input: Input) {
        match input {
            Input::KeyboardFocus(surface) => {
                let mut state = self.state.borrow_mut();
                state.stop_repeat();
                state.keyboard_focus = surface;
            }
            Input::Modifiers(modifiers) => self.state.borrow_mut().modifiers = modifiers,
            Input::RepeatInfo(info) => {
                self.state.borrow_mut().repeat_timing = match info {
                    RepeatInfo::Repeat { rate, delay } => {
                        Some((Duration::from_millis(delay.into()), Duration::from_secs(1) / rate.get()))
                    }
                    RepeatInfo::Disable => None,
                };
            }
            Input::Key { event, pressed } => self.key(event, pressed),
            Input::Pointer(event) => self.mouse(&event),
            Input::TouchDown { id, time, surface, position: (x, y) } => {
                let source = PointerSource::Touch(id);
                let event = PointerEvent { source, action: PointerAction::Down, x: x as f32, y: y as f32, time };
                self.state.borrow_mut().touches.insert(id, (surface.clone(), event));
                self.send_pointer(&surface, event);
            }
            Input::TouchMotion { id, time, position: (x, y) } => {
                let touch = self.state.borrow_mut().touches.get_mut(&id).map(|touch| {
                    touch.1 = PointerEvent { action: PointerAction::Move, x: x as f32, y: y as f32, time, ..touch.1 };
                    touch.clone()
                });
                if let Some((surface, event)) = touch {
                    self.send_pointer(&surface, event);
                }
            }
            Input::TouchUp { id, time } => {
                let touch = self.state.borrow_mut().touches.remove(&id);
                if let Some((surface, last)) = touch {
                    self.send_pointer(&surface, PointerEvent { action: PointerAction::Up, time, ..last });
                }
            }
            Input::TouchCancel => {
                let touches = std::mem::take(&mut self.state.borrow_mut().touches);
                for (surface, last) in touches.into_values() {
                    self.send_pointer(&surface, PointerEvent { action: PointerAction::Cancel, ..last });
                }
            }
        }
    }

    fn key(self: &Rc<Self>, event: keyboard::KeyEvent, pressed: bool) {
        let mut state = self.state.borrow_mut();
        if pressed && !event.keysym.is_modifier_key() {
            state.stop_repeat();
            if let Some((delay, _)) = state.repeat_timing {
                state.repeating = Some((event.raw_code, self.repeat_after(delay, event.clone())));
            }
        } else if state.repeating.as_ref().is_some_and(|(code, _)| *code == event.raw_code) {
            state.stop_repeat();
        }
        drop(state);
        self.send_key(&event, pressed);
    }

    fn repeat_after(self: &Rc<Self>, delay: Duration, event: keyboard::KeyEvent) -> Timer {
        let seat = self.clone();
        self.link.post_delayed(delay, move || {
            // After a stall, the key's release may be waiting in the socket.
            if seat.link.sync().is_err() {
                return;
            }
            let is_current = !seat.has_queued_keys();
            let mut state = seat.state.borrow_mut();
            let Some((_, interval)) = state.repeat_timing else { return };
            state.repeating = Some((event.raw_code, seat.repeat_after(interval, event.clone())));
            let has_focus =
                state.keyboard_focus.as_ref().is_some_and(|surface| seat.windows.with_surface(surface).is_some());
            if !has_focus {
                state.stop_repeat();
            }
            drop(state);
            if is_current {
                seat.send_key(&event, true);
            }
        })
    }

    fn has_queued_keys(&self) -> bool {
        self.link.has_queued(|message| matches!(message, Message::Input(Input::Key { .. } | Input::KeyboardFocus(_))))
    }

    fn send_key(&self, event: &keyboard::KeyEvent, pressed: bool) {
        let (window, modifiers) = {
            let state = self.state.borrow();
            (state.keyboard_focus.as_ref().and_then(|surface| self.windows.with_surface(surface)), state.modifiers)
        };
        let is_shortcut = modifiers.ctrl || modifiers.alt || modifiers.logo;
        let text =
            event.utf8.clone().filter(|text| !is_shortcut && !text.is_empty() && !text.contains(char::is_control));
        if let Some(window) = window {
            window.handle_key(KeyEvent { keysym: event.keysym, text, modifiers, pressed });
        }
    }

    fn mouse(&self, event: &pointer::PointerEvent) {
        let mut state = self.state.borrow_mut();
        let was_down = state.main_button_down;
        let (action, time) = match event.kind {
            PointerEventKind::Enter { .. } => (PointerAction::Hover, state.mouse_time),
            PointerEventKind::Leave { .. } => (PointerAction::Leave, state.mouse_time),
            PointerEventKind::Motion { time } if was_down => (PointerAction::Move, time),
            PointerEventKind::Motion { time } => (PointerAction::Hover, time),
            PointerEventKind::Press { button: BTN_LEFT, time, .. } => (PointerAction::Down, time),
            PointerEventKind::Release { button: BTN_LEFT, time, .. } => (PointerAction::Up, time),
            PointerEventKind::Press { button, time, .. } => {
                (PointerAction::Button { code: button, pressed: true }, time)
            }
            PointerEventKind::Release { button, time, .. } => {
                (PointerAction::Button { code: button, pressed: false }, time)
            }
            PointerEventKind::Axis { horizontal, vertical, time, .. } => {
                (PointerAction::Scroll { dx: distance(horizontal), dy: distance(vertical) }, time)
            }
        };
        state.mouse_time = time;
        state.main_button_down = match action {
            PointerAction::Down => true,
            PointerAction::Up | PointerAction::Leave | PointerAction::Hover => false,
            _ => was_down,
        };
        drop(state);

        let (x, y) = (event.position.0 as f32, event.position.1 as f32);
        let translated = PointerEvent { source: PointerSource::Mouse, action, x, y, time };
        if was_down && action == PointerAction::Leave {
            self.send_pointer(&event.surface, PointerEvent { action: PointerAction::Cancel, ..translated });
        }
        self.send_pointer(&event.surface, translated);
    }

    fn send_pointer(&self, surface: &WlSurface, event: PointerEvent) {
        if let Some(window) = self.windows.with_surface(surface) {
            window.handle_pointer(event);
        }
    }
}

fn distance(axis: AxisScroll) -> f32 {
    match (axis.value120, axis.discrete) {
        (0, 0) => axis.absolute as f32,
        (0, notches) => notches as f32 * WHEEL_STEP,
        (value120, _) => value120 as f32 / 120.0 * WHEEL_STEP,
    }
}
