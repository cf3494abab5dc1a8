//! A whole window that follows a finger up or down, and then glides the rest of the way. It is never drawn again for it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::client::{Timer, Window};
use crate::wm::{Flags, Gravity, LayoutParams};

const GLIDE: Duration = Duration::from_millis(180);
const FRAME: Duration = Duration::from_millis(16);
/// What keeps the keys with the app while the window is not yet the user's choice.
const PASSIVE: Flags = Flags::NOT_FOCUSABLE;

#[derive(Default, Clone)]
pub struct Slide(Rc<RefCell<Option<Timer>>>);

/// `params` for a window that a finger holds `y` below its place.
pub fn held_at(params: LayoutParams, y: i32) -> LayoutParams {
    LayoutParams { y, gravity: Gravity::TOP, flags: params.flags | PASSIVE | Flags::LAYOUT_NO_LIMITS, ..params }
}

fn move_to(window: &Window, y: i32) {
    // It fails only for a window that is gone.
    let _ = window.update(LayoutParams { y, ..window.params() });
}

impl Slide {
    pub fn hold(&self, window: &Window, y: i32) {
        self.0.take().inspect(Timer::cancel);
        move_to(window, y);
    }

    /// Glides to its place, and takes the keys.
    pub fn open(&self, window: &Window) {
        let params = window.params();
        let _ = window.update(LayoutParams { flags: params.flags - PASSIVE, ..params });
        self.glide(window.clone(), (window.params().y, 0), Instant::now());
    }

    /// Glides to `y`, and is removed.
    pub fn close(&self, window: &Window, y: i32) {
        let _ = window.update(held_at(window.params(), window.params().y));
        self.glide(window.clone(), (window.params().y, y), Instant::now());
    }

    fn glide(&self, window: Window, (from, to): (i32, i32), start: Instant) {
        let wm = window.window_manager();
        let length = GLIDE.as_secs_f64() * wm.animator_scale();
        let left = if length > 0.0 { (1.0 - start.elapsed().as_secs_f64() / length).max(0.0) } else { 0.0 };
        self.hold(&window, to + (f64::from(from - to) * left.powi(3)) as i32);
        if left > 0.0 && window.is_added() {
            let this = self.clone();
            self.0.replace(Some(wm.post_delayed(FRAME, move || this.glide(window, (from, to), start))));
        } else if window.params().flags.contains(PASSIVE) {
            window.remove();
        }
    }
}
