//! Turns touches and the mouse into presses, clicks, long clicks, scrolls and flings.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use smithay_client_toolkit::seat::pointer::BTN_RIGHT;
use wayland_protocols::wp::cursor_shape::v1::client::wp_cursor_shape_device_v1::Shape;

use super::Window;
use crate::client::event::{PointerAction, PointerEvent, PointerSource, WindowEvent};
use crate::client::link::Timer;
use crate::client::view::View;
use crate::client::wire::Message;

/// How far a finger may wander before it is a drag.
const SLOP: f32 = 8.0;
const LONG_PRESS: Duration = Duration::from_millis(500);
/// A fling's speed comes from this many milliseconds before the finger lifts.
const VELOCITY_WINDOW_MS: u32 = 100;
/// In logical pixels a second.
const MIN_FLING_SPEED: f32 = 60.0;
const MAX_FLING_SPEED: f32 = 8000.0;
/// The seconds in which a fling slows to 1/e of its speed.
const FLING_DECAY: f32 = 0.35;

#[derive(Default)]
pub(super) struct Gestures {
    active: HashMap<PointerSource, Gesture>,
    hovered: Option<View>,
    fling: Option<Fling>,
    /// The fraction of a pixel that a touchpad has scrolled but the list has not.
    wheel_remainder: f32,
}

struct Gesture {
    down: PointerEvent,
    /// The view that the gesture is for, until a list takes it over.
    target: Option<View>,
    /// The lists under the finger, innermost first.
    lists: Vec<View>,
    stage: Stage,
    long_press: Option<Timer>,
    recent: VecDeque<PointerEvent>,
}

enum Stage {
    /// It may still become a click or a scroll.
    Undecided,
    /// Only the target's own callback hears more of it.
    Claimed,
    /// The list's offset is `origin` less the finger's position.
    Scrolling { list: View, origin: f32 },
}

struct Fling {
    list: View,
    start: Instant,
    speed: f32,
    travelled: i32,
}

impl Gesture {
    fn release_target(&mut self) {
        self.long_press.take().inspect(Timer::cancel);
        self.target.as_ref().inspect(|target| target.set_pressed(false));
    }

    fn claim(&mut self) {
        self.release_target();
        self.stage = Stage::Claimed;
    }

    fn start_scroll(&mut self, list: View, event: &PointerEvent) {
        self.release_target();
        if let Some(target) = self.target.take() {
            target.offer_pointer(&PointerEvent { action: PointerAction::Cancel, ..*event });
        }
        let origin = list.scroll_offset() as f32 + list.along(self.down.x, self.down.y);
        self.stage = Stage::Scrolling { list, origin };
    }

    fn moved(&mut self, event: &PointerEvent) {
        self.recent.retain(|earlier| event.time.wrapping_sub(earlier.time) <= VELOCITY_WINDOW_MS);
        self.recent.push_back(*event);
        if self.target.as_ref().is_some_and(|target| target.offer_pointer(event)) {
            self.claim();
        }
        if matches!(self.stage, Stage::Undecided) {
            self.decide(event);
        }
        if let Stage::Scrolling { list, origin } = &mut self.stage {
            let position = list.along(event.x, event.y);
            let wanted = (*origin - position).round() as i32;
            if list.scroll_to(wanted).scroll_offset() != wanted {
                // At an end, turning back should move the list at once.
                *origin = list.scroll_offset() as f32 + position;
            }
        }
    }

    fn decide(&mut self, event: &PointerEvent) {
        let (dx, dy) = ((event.x - self.down.x).abs(), (event.y - self.down.y).abs());
        let field = self.target.as_ref().filter(|target| target.is_text_field());
        if let Some(field) = field.filter(|_| event.source == PointerSource::Mouse) {
            return field.place_caret(event.x, true);
        }
        if dx.max(dy) <= SLOP {
            return;
        }
        self.long_press.take().inspect(Timer::cancel);
        if let Some(list) = self.lists.iter().find(|list| list.along(dx > dy, dy >= dx)) {
            self.start_scroll(list.clone(), event);
        } else if self.target.as_ref().is_some_and(|target| !target.bounds().contains(event.point())) {
            self.claim();
        }
    }

    /// How fast `list` was being scrolled when the finger lifted.
    fn speed(&self, list: &View, up: &PointerEvent) -> f32 {
        let first = self.recent.iter().find(|earlier| up.time.wrapping_sub(earlier.time) <= VELOCITY_WINDOW_MS);
        let Some(first) = first.filter(|first| first.time != up.time) else { return 0.0 };
        let seconds = up.time.wrapping_sub(first.time) as f32 / 1000.0;
        (list.along(first.x - up.x, first.y - up.y) / seconds).clamp(-MAX_FLING_SPEED, MAX_FLING_SPEED)
    }
}

impl Window {
    pub(in crate::client) fn handle_pointer(&self, event: PointerEvent) {
        self.emit(&WindowEvent::Pointer(event));
        if !self.is_added() {
            return;
        }
        match event.action {
            PointerAction::Down => self.pointer_down(&event),
            PointerAction::Move | PointerAction::Up | PointerAction::Cancel => self.continue_gesture(&event),
            PointerAction::Hover => self.hover(&event),
            PointerAction::Leave => self.set_hovered(None),
            PointerAction::Scroll { dx, dy } => self.wheel(&event, dx, dy),
            PointerAction::Button { code, pressed } => {
                let is_right_click = code == BTN_RIGHT && pressed;
                let mut path = self.path_at(&event).into_iter();
                path.any(|view| view.offer_pointer(&event) || (is_right_click && view.perform_long_click()));
            }
        }
    }

    /// The views under the event, innermost first.
    fn path_at(&self, event: &PointerEvent) -> Vec<View> {
        self.view().view_at(event.point()).iter().flat_map(View::ancestors).collect()
    }

    fn pointer_down(&self, event: &PointerEvent) {
        self.continue_gesture(&PointerEvent { action: PointerAction::Cancel, ..*event });
        self.show_focus_ring(false);
        let path = self.path_at(event);
        let fling = self.0.gestures.borrow_mut().fling.take();
        let mut gesture = Gesture {
            down: *event,
            target: None,
            lists: path.iter().filter(|view| view.can_scroll()).cloned().collect(),
            stage: Stage::Undecided,
            long_press: None,
            recent: VecDeque::from([*event]),
        };
        match fling.filter(|fling| path.contains(&fling.list)) {
            // Catching a moving list is no click.
            Some(fling) => gesture.start_scroll(fling.list, event),
            None => {
                let wants = |view: &View| view.offer_pointer(event) || view.is_clickable() || view.is_text_field();
                gesture.target = path.into_iter().find(wants);
            }
        }
        if let Some(target) = &gesture.target {
            target.set_pressed(target.is_clickable());
            if target.is_text_field() && event.source == PointerSource::Mouse {
                self.focus_field(target, event);
            }
            if target.is_long_clickable() {
                let (window, source) = (self.downgrade(), event.source);
                let long_press = move || {
                    window.upgrade().inspect(|window| window.long_press(source));
                };
                gesture.long_press = Some(self.link().post_delayed(LONG_PRESS, long_press));
            }
        }
        self.0.gestures.borrow_mut().active.insert(event.source, gesture);
    }

    fn continue_gesture(&self, event: &PointerEvent) {
        // Callbacks run below, so the gesture is taken out of the window meanwhile.
        let Some(mut gesture) = self.0.gestures.borrow_mut().active.remove(&event.source) else { return };
        if gesture.target.as_ref().is_some_and(|target| target.window().as_ref() != Some(self)) {
            gesture.release_target();
            gesture.target = None;
        }
        if event.action == PointerAction::Move {
            gesture.moved(event);
            self.0.gestures.borrow_mut().active.insert(event.source, gesture);
            return;
        }

        gesture.release_target();
        if let Some(target) = &gesture.target {
            target.offer_pointer(event);
        }
        match (&gesture.stage, &gesture.target) {
            _ if event.action == PointerAction::Cancel => {}
            (Stage::Scrolling { list, .. }, _) => {
                let speed = gesture.speed(list, event);
                let fling = Fling { list: list.clone(), start: Instant::now(), speed, travelled: 0 };
                self.0.gestures.borrow_mut().fling = Some(fling);
                self.advance_fling();
            }
            (Stage::Undecided, Some(target)) => {
                if target.is_text_field() && event.source != PointerSource::Mouse {
                    self.focus_field(target, event);
                }
                target.perform_click();
            }
            _ => {}
        }
    }

    fn focus_field(&self, field: &View, event: &PointerEvent) {
        field.request_focus().place_caret(event.x, false);
        self.link().post(Message::RestartTextInput);
    }

    fn long_press(&self, source: PointerSource) {
        let target = self.0.gestures.borrow_mut().active.get_mut(&source).and_then(|gesture| {
            gesture.claim();
            gesture.target.clone()
        });
        if let Some(target) = target.filter(|target| target.window().as_ref() == Some(self)) {
            target.perform_long_click();
        }
    }

    fn hover(&self, event: &PointerEvent) {
        let path = self.path_at(event);
        path.iter().any(|view| view.offer_pointer(event));
        let target = path.into_iter().find(|view| view.is_clickable() || view.is_text_field());
        let shape = if target.as_ref().is_some_and(View::is_text_field) { Shape::Text } else { Shape::Default };
        self.link().set_cursor(shape);
        self.set_hovered(target);
    }

    fn set_hovered(&self, view: Option<View>) {
        let previous = std::mem::replace(&mut self.0.gestures.borrow_mut().hovered, view.clone());
        previous.filter(|previous| Some(previous) != view.as_ref()).inspect(|previous| previous.set_hovered(false));
        view.inspect(|view| view.set_hovered(true));
    }

    fn wheel(&self, event: &PointerEvent, dx: f32, dy: f32) {
        for view in self.path_at(event) {
            if view.offer_pointer(event) {
                return;
            }
            if view.can_scroll() {
                let mut gestures = self.0.gestures.borrow_mut();
                // Most wheels turn only one way, and that has to move a row too.
                let distance = view.along(dx + dy, dy) + gestures.wheel_remainder;
                (gestures.wheel_remainder, gestures.fling) = (distance.fract(), None);
                if view.scroll_by(distance as i32) {
                    break;
                }
            }
        }
        let under = self.path_at(event).into_iter().find(View::is_clickable);
        self.set_hovered(under);
    }

    /// Moves a flung list on, which asks for the frame after which this is called again.
    pub(super) fn advance_fling(&self) {
        let mut gestures = self.0.gestures.borrow_mut();
        let Some(fling) = &mut gestures.fling else { return };
        let remaining = (-fling.start.elapsed().as_secs_f32() / FLING_DECAY).exp();
        let travelled = (fling.speed * FLING_DECAY * (1.0 - remaining)) as i32;
        let step = travelled - std::mem::replace(&mut fling.travelled, travelled);
        let has_hit_end = step != 0 && !fling.list.scroll_by(step);
        if has_hit_end || (fling.speed * remaining).abs() < MIN_FLING_SPEED {
            gestures.fling = None;
        } else {
            fling.list.invalidate();
        }
    }
}
