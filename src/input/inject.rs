//! `lamina msg input`

use smithay::backend::input::{Axis, AxisSource};
use smithay::input::pointer::AxisFrame;
use smithay::reexports::wayland_server::protocol::wl_seat::Capability;

use super::Router;
use super::pointer::PIXELS_PER_CLICK;
use super::{FingerId, Source, Spot, now};
use crate::control::Injection;
use crate::server::seat::{Position, WHEEL_CLICK};
use crate::wm::{DisplayId, WindowManager};

/// Taps and swipes use a finger that `down` is unlikely to be holding.
const OWN_FINGER: u32 = u32::MAX;
const SWIPE_STEPS: u32 = 16;
const MAX_CLICKS: f64 = 10_000.0;

fn finger(slot: u32) -> FingerId {
    FingerId { source: Source::Injected, slot }
}

/// The kind of device that an injection stands in for.
pub fn device_of(injection: &Injection) -> Capability {
    use Injection::*;
    match injection {
        Tap { .. } | Swipe { .. } | Down { .. } | Slide { .. } | Up { .. } => Capability::Touch,
        Move { .. } | Click { .. } | Press { .. } | Release { .. } | Scroll { .. } => Capability::Pointer,
        Key { .. } | Hold { .. } | Text { .. } => Capability::Keyboard,
    }
}

impl Router<'_> {
    /// Sends input as a device would. Positions are on `display`.
    pub fn inject(&mut self, display: DisplayId, injection: Injection) -> Result<(), String> {
        let size = self.wm.display(display).ok_or("no such display")?.size();
        let spot = |wm: &WindowManager, x: f64, y: f64| {
            if (0.0..=f64::from(size.width)).contains(&x) && (0.0..=f64::from(size.height)).contains(&y) {
                Ok(Spot { display, position: (x, y).into() }.within(size).through_mirror(wm))
            } else {
                Err(format!("{x}, {y} is outside the display, which is {}x{}", size.width, size.height))
            }
        };
        let time = now();
        match injection {
            Injection::Tap { x, y } => self.swipe(spot(self.wm, x, y)?, None, 0),
            Injection::Swipe { x1, y1, x2, y2, milliseconds } => {
                self.swipe(spot(self.wm, x1, y1)?, Some(spot(self.wm, x2, y2)?.position), milliseconds);
            }
            Injection::Down { finger: slot, .. } if self.input.fingers.is_down(&finger(slot)) => {
                return Err(format!("finger {slot} is already down"));
            }
            Injection::Slide { finger: slot, .. } | Injection::Up { finger: slot }
                if !self.input.fingers.is_down(&finger(slot)) =>
            {
                return Err(format!("finger {slot} is not down"));
            }
            Injection::Down { finger: slot, x, y } => self.touch_down(finger(slot), spot(self.wm, x, y)?, time),
            Injection::Slide { finger: slot, x, y } => {
                self.touch_slide(&finger(slot), spot(self.wm, x, y)?.position, time)
            }
            Injection::Up { finger: slot } => self.touch_up(&finger(slot), time),
            Injection::Move { x, y } => self.move_pointer_to(spot(self.wm, x, y)?, time),
            Injection::Click { x, y, button } => {
                // A mouse would have woken the screen on its way there; this click is what does.
                let asleep = self.note_activity_on(spot(self.wm, x, y)?.display);
                self.move_pointer_to(spot(self.wm, x, y)?, time);
                if !asleep {
                    self.pointer_button(&Source::Injected, button as u32, true, time);
                    self.pointer_button(&Source::Injected, button as u32, false, time);
                }
            }
            Injection::Press { button } => self.pointer_button(&Source::Injected, button as u32, true, time),
            Injection::Release { button } => self.pointer_button(&Source::Injected, button as u32, false, time),
            Injection::Scroll { down, right } => {
                let mut frame = AxisFrame::new(time).source(AxisSource::Wheel);
                for (axis, clicks) in [(Axis::Vertical, down), (Axis::Horizontal, right)] {
                    if !(-MAX_CLICKS..=MAX_CLICKS).contains(&clicks) {
                        return Err(format!("cannot scroll by {clicks} clicks; the most is {MAX_CLICKS}"));
                    }
                    frame = frame.value(axis, clicks * PIXELS_PER_CLICK);
                    frame = frame.v120(axis, (clicks * f64::from(WHEEL_CLICK)) as i32);
                }
                self.scroll(&frame);
            }
            Injection::Key { ref name } | Injection::Hold { ref name } => {
                let is_long = matches!(injection, Injection::Hold { .. });
                self.press_chord(name.parse().map_err(|error| format!("{error}"))?, is_long)?;
            }
            Injection::Text { text } => self.type_text(&text)?,
        }
        self.touch_frame();
        Ok(())
    }

    /// A whole stroke at once, stamped as if it had just ended.
    fn swipe(&mut self, from: Spot, to: Option<Position>, milliseconds: u32) {
        let (finger, end) = (finger(OWN_FINGER), now());
        let start = end.wrapping_sub(milliseconds);
        self.touch_down(finger.clone(), from, start);
        self.touch_frame();
        if let Some(to) = to {
            for step in 1..=SWIPE_STEPS {
                let progress = f64::from(step) / f64::from(SWIPE_STEPS);
                let position = from.position + (to - from.position).upscale(progress);
                self.touch_slide(&finger, position, start.wrapping_add((f64::from(milliseconds) * progress) as u32));
                self.touch_frame();
            }
        }
        self.touch_up(&finger, end);
    }
}
