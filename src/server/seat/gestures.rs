//! pointer-gestures: swipes, pinches and holds on a touchpad.

use smithay::reexports::wayland_protocols::wp::pointer_gestures::zv1::server::{
    zwp_pointer_gesture_hold_v1::ZwpPointerGestureHoldV1,
    zwp_pointer_gesture_pinch_v1::ZwpPointerGesturePinchV1,
    zwp_pointer_gesture_swipe_v1::ZwpPointerGestureSwipeV1,
    zwp_pointer_gestures_v1::{Request, ZwpPointerGesturesV1},
};
use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::by_client::ByClient;
use super::{Position, next_serial};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GestureKind {
    Swipe,
    Pinch,
    Hold,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum GestureStep {
    Begin {
        kind: GestureKind,
        fingers: u32,
    },
    /// A swipe ignores `scale` and `rotation`.
    Update {
        delta: Position,
        scale: f64,
        rotation: f64,
    },
    End {
        cancelled: bool,
    },
}

#[derive(Clone, PartialEq)]
enum Listener {
    Swipe(ZwpPointerGestureSwipeV1),
    Pinch(ZwpPointerGesturePinchV1),
    Hold(ZwpPointerGestureHoldV1),
}

#[derive(Default)]
pub struct Gestures {
    listeners: ByClient<Listener>,
    /// Those that were told of the gesture under way.
    following: Vec<Listener>,
}

impl Gestures {
    /// Sends a step to whoever had the pointer when the gesture began.
    pub fn send(&mut self, focus: Option<&WlSurface>, time: u32, step: GestureStep) {
        match step {
            GestureStep::Begin { kind, fingers } => {
                self.end(time, true);
                let Some(surface) = focus else { return };
                let serial = next_serial();
                for listener in self.listeners.beside(surface) {
                    match (listener, kind) {
                        (Listener::Swipe(swipe), GestureKind::Swipe) => swipe.begin(serial, time, surface, fingers),
                        (Listener::Pinch(pinch), GestureKind::Pinch) => pinch.begin(serial, time, surface, fingers),
                        (Listener::Hold(hold), GestureKind::Hold) => hold.begin(serial, time, surface, fingers),
                        _ => continue,
                    }
                    self.following.push(listener.clone());
                }
            }
            GestureStep::Update { delta, scale, rotation } => {
                for listener in &self.following {
                    match listener {
                        Listener::Swipe(swipe) => swipe.update(time, delta.x, delta.y),
                        Listener::Pinch(pinch) => pinch.update(time, delta.x, delta.y, scale, rotation),
                        Listener::Hold(_) => {}
                    }
                }
            }
            GestureStep::End { cancelled } => self.end(time, cancelled),
        }
    }

    pub fn end(&mut self, time: u32, cancelled: bool) {
        for listener in self.following.drain(..) {
            match listener {
                Listener::Swipe(swipe) => swipe.end(next_serial(), time, cancelled.into()),
                Listener::Pinch(pinch) => pinch.end(next_serial(), time, cancelled.into()),
                Listener::Hold(hold) => hold.end(next_serial(), time, cancelled.into()),
            }
        }
    }

    fn remove(&mut self, client: ClientId, gone: Listener) {
        self.listeners.remove(&client, |listener| *listener == gone);
    }
}

impl Object for ZwpPointerGesturesV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Request, init: &mut Init<'_>) {
        let listener = match request {
            Request::GetSwipeGesture { id, .. } => Listener::Swipe(init.init(id, Data(()))),
            Request::GetPinchGesture { id, .. } => Listener::Pinch(init.init(id, Data(()))),
            Request::GetHoldGesture { id, .. } => Listener::Hold(init.init(id, Data(()))),
            _ => return,
        };
        server.seat.gestures.listeners.add(self, listener);
    }
}

impl Object for ZwpPointerGestureSwipeV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.gestures.remove(client, Listener::Swipe(self.clone()));
    }
}

impl Object for ZwpPointerGesturePinchV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.gestures.remove(client, Listener::Pinch(self.clone()));
    }
}

impl Object for ZwpPointerGestureHoldV1 {
    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.gestures.remove(client, Listener::Hold(self.clone()));
    }
}
