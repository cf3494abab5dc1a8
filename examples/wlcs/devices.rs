//! The suite's mouse and fingers, which enter where libinput's do.

use lamina::input::{FingerId, Router, Source, Spot, now, now_in_microseconds};
use wayland_sys::common::{wl_fixed_t, wl_fixed_to_double};

use crate::compositor::Remote;

fn source() -> Source {
    Source::Device("wlcs".into())
}

fn spot(input: &Router<'_>, position: (f64, f64)) -> Spot {
    input.spot_at(position.into()).expect("there is a display")
}

pub struct Mouse(pub Remote);

impl Mouse {
    fn button(&self, button: i32, pressed: bool) {
        self.0.route(move |input| input.pointer_button(&source(), button.cast_unsigned(), pressed, now()));
    }
}

impl wlcs::Pointer for Mouse {
    fn move_absolute(&mut self, x: wl_fixed_t, y: wl_fixed_t) {
        let position = (wl_fixed_to_double(x), wl_fixed_to_double(y));
        self.0.route(move |input| input.move_pointer_to(spot(input, position), now()));
    }

    fn move_relative(&mut self, dx: wl_fixed_t, dy: wl_fixed_t) {
        let delta = (wl_fixed_to_double(dx), wl_fixed_to_double(dy)).into();
        self.0.route(move |input| input.move_pointer_by(delta, delta, now_in_microseconds()));
    }

    fn button_up(&mut self, button: i32) {
        self.button(button, false);
    }

    fn button_down(&mut self, button: i32) {
        self.button(button, true);
    }
}

pub struct Finger {
    remote: Remote,
    id: FingerId,
}

impl Finger {
    pub fn new(remote: Remote, slot: u32) -> Self {
        Self { remote, id: FingerId { source: source(), slot } }
    }

    fn frame(&self, event: impl FnOnce(&mut Router<'_>, FingerId) + Send + 'static) {
        let id = self.id.clone();
        self.remote.route(|input| {
            event(input, id);
            input.touch_frame();
        });
    }
}

// WLCS 1.5 passes whole pixels here, although its header says fixed point.
impl wlcs::Touch for Finger {
    fn touch_down(&mut self, x: i32, y: i32) {
        self.frame(move |input, id| input.touch_down(id, spot(input, (x.into(), y.into())), now()));
    }

    fn touch_move(&mut self, x: i32, y: i32) {
        self.frame(move |input, id| input.touch_slide(&id, spot(input, (x.into(), y.into())).position, now()));
    }

    fn touch_up(&mut self) {
        self.frame(|input, id| input.touch_up(&id, now()));
    }
}
