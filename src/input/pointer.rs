//! The pointer: one for all mice and touchpads, across all displays.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use smithay::input::pointer::{AxisFrame, CursorIcon, CursorImageStatus};
use smithay::reexports::wayland_server::Resource;

use super::Router;
use super::hold::Hold;
use super::target::{Target, accepts_input};
use super::{Source, Spot, now};
use crate::config;
use crate::control::MouseButton;
use crate::server::seat::{GestureStep, Position, is_backlogged};
use crate::wm::WindowId;

/// How far one wheel click scrolls, as libinput has it.
pub(super) const PIXELS_PER_CLICK: f64 = 15.0;
/// More than any mouse has; a virtual pointer's further presses are ignored.
const MAX_BUTTONS: usize = 32;

#[derive(Default)]
pub(super) struct Pointer {
    /// `None` until it is first used.
    pub spot: Option<Spot>,
    /// Whether a mouse has been used since the last touch. Until then it has no cursor and hovers over nothing.
    pub in_use: bool,
    /// The devices that have moved it.
    mice: HashSet<Source>,
    last_used: Option<Instant>,
    /// False while it is not in use, and once it has rested for the configured time.
    pub shows_cursor: bool,
    /// Where an absolute device last asked for it to be.
    last_absolute: Option<Spot>,
    buttons: Vec<(Source, u32)>,
    /// From the first button down to the last up.
    pub hold: Option<Hold>,
    /// The window on which that began, and where and when.
    pressed: Option<(WindowId, Spot, u32)>,
    hover: Option<Target>,
    /// The cursor for a part of the screen that is the compositor's.
    icon: CursorIcon,
}

impl Pointer {
    pub fn hides_at(&self, config: &config::Input) -> Option<Instant> {
        self.last_used.filter(|_| self.hold.is_none())?.checked_add(config.hide_cursor_after?)
    }
}

impl Router<'_> {
    /// The cursor stays until this device, and every other that has moved it, is gone.
    pub(super) fn note_mouse(&mut self, source: Source) {
        self.input.pointer.mice.insert(source);
    }

    pub(super) fn forget_mouse(&mut self, source: &Source) {
        let pointer = &mut self.input.pointer;
        if pointer.mice.remove(source) && pointer.mice.is_empty() && pointer.hold.is_none() {
            pointer.in_use = false;
        }
    }

    /// Moves the pointer as a mouse does.
    pub fn move_pointer_by(&mut self, delta: Position, unaccelerated: Position, microseconds: u64) {
        let time = (microseconds / 1000) as u32;
        self.note_activity();
        let from = self.use_pointer();
        if !self.seat.pointers.focus().is_some_and(is_backlogged) {
            self.seat.pointers.relative_motion(microseconds, delta, unaccelerated);
        }
        let to = from.moved_by(self.wm, delta);
        self.steer_pointer(from, to, time);
    }

    /// Moves the pointer as a pen or a virtual machine's mouse does.
    pub fn move_pointer_to(&mut self, to: Spot, time: u32) {
        self.note_activity_on(to.display);
        (self.input.pointer.in_use, self.input.pointer.last_used) = (true, Some(Instant::now()));
        let from = self.input.pointer.spot.unwrap_or(to);
        // A game that has locked the pointer would otherwise not notice such a device at all.
        if self.seat.constraints.active().is_some_and(|constraint| constraint.is_lock())
            && let Some(before) = self.input.pointer.last_absolute.filter(|before| before.display == to.display)
        {
            let delta = to.position - before.position;
            self.seat.pointers.relative_motion(super::now_in_microseconds(), delta, delta);
        }
        self.input.pointer.last_absolute = Some(to);
        self.steer_pointer(from, to, time);
    }

    /// Presses or releases an evdev button.
    pub fn pointer_button(&mut self, source: &Source, button: u32, pressed: bool, time: u32) {
        let buttons = &mut self.input.pointer.buttons;
        match (pressed, buttons.iter().position(|(by, held)| by == source && *held == button)) {
            (true, None) if buttons.len() < MAX_BUTTONS => {
                let is_news = buttons.iter().all(|(_, held)| *held != button);
                buttons.push((source.clone(), button));
                if is_news {
                    self.press_button(button, time);
                }
            }
            (false, Some(index)) => {
                buttons.remove(index);
                if buttons.iter().all(|(_, held)| *held != button) {
                    self.release_button(button, time);
                }
            }
            _ => {}
        }
    }

    pub fn scroll(&mut self, frame: &AxisFrame) {
        if self.note_activity() {
            return;
        }
        self.use_pointer();
        self.rule_out_tap();
        self.aim_pointer(frame.time);
        if !self.seat.pointers.focus().is_some_and(is_backlogged) {
            self.seat.pointers.scroll(frame);
            self.seat.pointers.frame();
        }
    }

    pub fn pointer_gesture(&mut self, step: GestureStep, time: u32) {
        let is_update = matches!(step, GestureStep::Update { .. });
        if !(self.note_activity() || is_update && self.seat.pointers.focus().is_some_and(is_backlogged)) {
            self.seat.gestures.send(self.seat.pointers.focus(), time, step);
        }
    }

    /// Brings the pointer into play, and says where it is.
    fn use_pointer(&mut self) -> Spot {
        let spot = Spot::on_some_display(self.wm, self.input.pointer.spot);
        (self.input.pointer.spot, self.input.pointer.in_use) = (Some(spot), true);
        self.input.pointer.last_used = Some(Instant::now());
        spot
    }

    fn press_button(&mut self, button: u32, time: u32) {
        let woke = self.note_activity();
        self.rule_out_tap();
        self.settle_focus();
        let spot = self.use_pointer();
        if self.input.pointer.hold.is_none() {
            let hold = if woke {
                Hold::Nothing
            } else {
                self.grab_window(spot, button).unwrap_or_else(|| self.hold_at(spot).0)
            };
            self.input.pointer.pressed =
                if let Hold::Surface { target, .. } = &hold { Some((target.window, spot, time)) } else { None };
            self.input.pointer.hold = Some(hold);
        }
        self.aim_pointer_at_once(time);
        if let Some(Hold::Surface { target, serial }) = &mut self.input.pointer.hold {
            *serial = self.seat.serial_for(&target.surface);
            self.seat.pointers.button(*serial, time, button, true);
        }
        self.seat.pointers.frame();
    }

    /// With Super, the left button moves a floating window from anywhere in it, and the right one resizes it.
    fn grab_window(&mut self, spot: Spot, button: u32) -> Option<Hold> {
        let resizes = button == MouseButton::Right as u32;
        if !(self.input.keys.holds_super() && (resizes || button == MouseButton::Left as u32)) {
            return None;
        }
        let window = self.hit_at(spot).window()?;
        self.wm.grab_window(window, resizes, spot.position.into()).then_some(Hold::Window(spot.display))
    }

    fn release_button(&mut self, button: u32, time: u32) {
        self.aim_pointer_at_once(time);
        if let Some(Hold::Surface { target, .. }) = &self.input.pointer.hold {
            // Qt forgets a press when the pointer leaves the surface, so it is told again.
            if self.has_slid_to_choose(target.window, time) {
                let serial = self.seat.serial_for(&target.surface);
                self.seat.pointers.button(serial, time, button, true);
                self.seat.pointers.frame();
            }
            let serial = self.seat.serial_for(&target.surface);
            self.seat.pointers.button(serial, time, button, false);
            self.seat.pointers.frame();
        }
        if self.input.pointer.buttons.is_empty()
            && let Some(hold) = self.input.pointer.hold.take()
        {
            self.finish_hold(hold);
            self.aim_pointer(time);
            self.seat.pointers.frame();
        }
    }

    pub(super) fn release_buttons(&mut self, is_from: impl Fn(&Source) -> bool) {
        let held: Vec<_> = self.input.pointer.buttons.iter().filter(|(source, _)| is_from(source)).cloned().collect();
        held.into_iter().for_each(|(source, button)| self.pointer_button(&source, button, false, now()));
    }

    fn steer_pointer(&mut self, from: Spot, to: Spot, time: u32) {
        let to = self.constrained(from, to);
        self.input.pointer.spot = Some(to);
        if let Some(hold) = self.input.pointer.hold.clone() {
            self.move_hold(&hold, to, time);
        }
        self.aim_pointer(time);
        self.seat.pointers.frame();
    }

    /// As far from `from` towards `to` as the active constraint lets the pointer go.
    fn constrained(&self, from: Spot, to: Spot) -> Spot {
        let Some((constraint, target)) = self.seat.constraints.active().zip(self.input.pointer.hover.as_ref()) else {
            return to;
        };
        let allows = |position| {
            let local = self.position_on(target, Spot { position, ..from });
            local.is_some_and(|local| constraint.allows(local) && accepts_input(&target.surface, local))
        };
        if constraint.is_lock() {
            return from;
        }
        let Some(goal) = to.seen_from(self.wm, from.display) else { return from };
        // One axis after the other, so that it slides along a wall.
        let mut position = from.position;
        for step in [Position::new(goal.x - position.x, 0.0), Position::new(0.0, goal.y - position.y)] {
            if allows(position + step) {
                position += step;
                continue;
            }
            let is_sideways = step.x != 0.0;
            let mut step = step.downscale(2.0);
            while step.x.abs() + step.y.abs() > 1.0 / 256.0 {
                if allows(position + step) {
                    position += step;
                }
                step = step.downscale(2.0);
            }
            // It rests on the last pixel, so that a client that rounds does not see it outside.
            let Position { x, y, .. } = position;
            let resting = if is_sideways { Position::new(x.floor(), y) } else { Position::new(x, y.floor()) };
            if allows(resting) {
                position = resting;
            }
        }
        Spot::on_some_display(self.wm, Some(Spot { position, ..from }))
    }

    /// Tells clients where the pointer is now, but spares one that has stopped reading mere motion.
    pub(super) fn aim_pointer(&mut self, time: u32) {
        let aim = self.pointer_aim();
        let surface = aim.as_ref().map(|(target, _)| &target.surface);
        if !self.seat.pointers.would_move(aim.as_ref().map(|(target, at)| (&target.surface, *at)))
            || !surface.is_some_and(is_backlogged)
        {
            self.point_at(aim, time);
        }
    }

    fn aim_pointer_at_once(&mut self, time: u32) {
        let aim = self.pointer_aim();
        self.point_at(aim, time);
    }

    fn pointer_aim(&mut self) -> Option<(Target, Position)> {
        let spot = self.input.pointer.spot.filter(|_| self.input.pointer.in_use)?;
        self.pass_press(spot);
        match &self.input.pointer.hold {
            Some(Hold::Window(_) | Hold::Drag) => return None,
            Some(Hold::Surface { target, .. }) => match self.position_on(target, spot) {
                Some(position) => return Some((target.clone(), position)),
                None => self.input.pointer.hold = Some(Hold::Nothing),
            },
            None if self.seat.awaits_x11_drop => return None,
            Some(Hold::Nothing) | None => {}
        }
        let (target, icon) = self.hover_at(spot);
        self.input.pointer.icon = icon;
        let position = self.position_on(target.as_ref()?, spot)?;
        Some((target?, position))
    }

    fn pass_press(&mut self, spot: Spot) {
        let Some(Hold::Surface { target: held, serial }) = &self.input.pointer.hold else { return };
        let Some((pressed, ..)) = self.input.pointer.pressed.filter(|(it, ..)| self.wm.owns_menu(*it)) else { return };
        // X passes it on by itself, and would take a new surface to mean that the buttons are up.
        let is_ours_to_pass = !self.windows.is_x11(&held.surface);
        let passes =
            |over: &Target| is_ours_to_pass && over.window != held.window && self.wm.passes_press(pressed, over.window);
        if let Some(target) = self.hover_at(spot).0.filter(passes) {
            self.input.pointer.hold = Some(Hold::Surface { target, serial: *serial });
        }
    }

    fn has_slid_to_choose(&self, over: WindowId, time: u32) -> bool {
        let Some(((pressed, from, at), to)) = self.input.pointer.pressed.zip(self.input.pointer.spot) else {
            return false;
        };
        let (moved, held) = (to.position - from.position, Duration::from_millis(time.wrapping_sub(at).into()));
        over != pressed && self.wm.is_deliberate_slide(moved.x.hypot(moved.y), held)
    }

    fn point_at(&mut self, aim: Option<(Target, Position)>, time: u32) {
        let focus = aim.as_ref().map(|(target, position)| (&target.surface, *position));
        // Only the window with keyboard focus may hold the pointer, so switching away always frees it.
        let may_constrain = aim.as_ref().is_some_and(|(target, _)| self.has_focus(target));
        self.seat.point_at(focus, may_constrain, time);
        self.input.pointer.hover = aim.map(|(target, _)| target);
    }

    /// Takes the pointer off its surface. A client counts its buttons as released from then on.
    pub(super) fn withdraw_pointer(&mut self) {
        if let Some(hold) = self.input.pointer.hold.as_mut().map(|hold| std::mem::replace(hold, Hold::Nothing)) {
            self.cancel_hold(hold);
        }
        self.point_at(None, now());
    }

    /// Follows what has moved, appeared or gone under a pointer at rest.
    pub(super) fn refresh_pointer(&mut self) {
        self.input.pointer.spot = self.input.pointer.spot.map(|spot| Spot::on_some_display(self.wm, Some(spot)));
        if let Some((surface, hint)) = self.seat.constraints.take_warp()
            && let Some(target) = self.input.pointer.hover.as_ref().filter(|target| target.surface == surface)
            && accepts_input(&surface, hint)
            && let Some(spot) = self.spot_on(target, hint)
        {
            self.input.pointer.spot = Some(Spot::on_some_display(self.wm, Some(spot)));
        }
        self.aim_pointer(now());
        let pointer = &mut self.input.pointer;
        pointer.shows_cursor =
            pointer.in_use && pointer.hides_at(&self.config.input).is_none_or(|at| Instant::now() < at);
    }

    pub(super) fn pointer_cursor(&self) -> Option<(Spot, CursorImageStatus)> {
        let pointer = &self.input.pointer;
        let is_clients = self.seat.pointers.focus().is_some() || matches!(pointer.hold, Some(Hold::Drag));
        let owner = pointer.hover.as_ref().map_or(self.wm.focus(), |target| self.wm.window(target.window));
        let image = match &self.seat.pointers.cursor.0 {
            _ if !is_clients => CursorImageStatus::Named(pointer.icon),
            CursorImageStatus::Surface(surface) if !surface.is_alive() => CursorImageStatus::Hidden,
            // Captures include the cursor, so a secure window's own picture for it is not used.
            CursorImageStatus::Surface(_) if owner.is_some_and(|it| self.wm.is_secure(it)) => {
                CursorImageStatus::default_named()
            }
            image => image.clone(),
        };
        Some((pointer.spot.filter(|_| pointer.shows_cursor)?, image))
    }
}
