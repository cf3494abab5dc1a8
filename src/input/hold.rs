//! What a press has hold of until it is released. Buttons, fingers and pens share it, so each can
//! move a window or drag and drop.

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::Router;
use super::target::Target;
use super::{Spot, now};
use crate::server::same_client;
use crate::server::seat::{Drag, Position, PressPath, is_backlogged};
use crate::wm::{DisplayId, Grip, Point, Positioning, Press, Role, WindowId, limits};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Hold {
    /// The surface gets every event, wherever the press goes. `serial` is that of its latest press.
    Surface { target: Target, serial: u32 },
    /// The model moves or resizes something on this display.
    Window(DisplayId),
    /// Drag and drop.
    Drag,
    /// It was swallowed or cancelled.
    Nothing,
}

pub(super) struct DragIcon {
    surface: WlSurface,
    /// From the press to the icon's corner.
    offset: Point,
    window: Option<(WindowId, DisplayId)>,
    /// Whether it comes from a secure window, which may be gone by the time the icon is added anew on another display.
    is_secure: bool,
}

/// Who is pressing.
#[derive(Clone, Copy)]
enum Holder {
    Pointer,
    Finger(usize),
    Tool,
}

impl Router<'_> {
    /// Reports a press to the model. Gives what it has hold of, and a wallpaper that wants a copy.
    pub(super) fn hold_at(&mut self, spot: Spot) -> (Hold, Option<WindowId>) {
        self.clock.advance(self.wm);
        let press = self.wm.press_surfaces(spot.display, spot.position.into(), &self.windows.surfaces(self.composer));
        let outcome = match press {
            Press::Deliver { window, wallpaper } => (self.hold_on(window, spot), wallpaper),
            Press::Drag => (Hold::Window(spot.display), None),
            Press::Swallow => (Hold::Nothing, None),
        };
        // An app expects to have the keyboard by the time it is pressed.
        self.settle_focus();
        self.hide_modifiers_from_press();
        outcome
    }

    pub(super) fn hold_on(&self, window: WindowId, spot: Spot) -> Hold {
        self.target_in(window, spot).map_or(Hold::Nothing, |target| Hold::Surface { target, serial: 0 })
    }

    /// Moves whatever a press is dragging.
    pub(super) fn move_hold(&mut self, hold: &Hold, spot: Spot, time: u32) {
        match hold {
            Hold::Window(display) => {
                if let Some(position) = spot.seen_from(self.wm, *display) {
                    self.wm.drag_to(position.into());
                }
            }
            Hold::Drag => {
                self.place_drag_icon(spot);
                self.hover_drag(spot, time);
            }
            Hold::Surface { .. } | Hold::Nothing => {}
        }
    }

    pub(super) fn finish_hold(&mut self, hold: Hold) {
        match hold {
            Hold::Window(_) => self.wm.end_drag(),
            Hold::Drag => self.take_drag().into_iter().for_each(|drag| drag.release(&self.seat.selections)),
            Hold::Surface { .. } | Hold::Nothing => {}
        }
    }

    pub(super) fn cancel_hold(&mut self, hold: Hold) {
        match hold {
            Hold::Window(_) => self.wm.cancel_drag(),
            Hold::Drag => self.take_drag().into_iter().for_each(Drag::cancel),
            Hold::Surface { .. } | Hold::Nothing => {}
        }
    }

    /// Ends the presses of the pointer and the pen on a surface that has been destroyed.
    pub(super) fn let_go_of(&mut self, surface: &WlSurface) {
        let tool = self.input.tool.as_mut().and_then(|tool| tool.hold.as_mut());
        for hold in self.input.pointer.hold.as_mut().into_iter().chain(tool) {
            if matches!(hold, Hold::Surface { target, .. } if target.surface == *surface) {
                *hold = Hold::Nothing;
            }
        }
    }

    /// Lets a press on the client of `surface` move or resize a window, as xdg-shell asks.
    pub(super) fn begin_window_drag(&mut self, surface: &WlSurface, serial: Option<u32>, window: WindowId, grip: Grip) {
        if let Some((holder, spot)) = self.press_with(surface, serial)
            && let Some(display) = self.wm.window(window).map(|window| self.wm.display_of(window))
            && let Some(position) = spot.seen_from(self.wm, display)
            && self.wm.begin_drag(window, grip, position.into())
        {
            self.divert(holder, Hold::Window(display));
        }
    }

    pub(super) fn start_drag(&mut self, drag: Drag, icon: Option<WlSurface>, serial: u32) {
        self.settle_focus();
        let Some((holder, spot)) = self.press_with(&drag.origin, Some(serial)).filter(|_| self.seat.drag.is_none())
        else {
            return drag.cancel();
        };
        self.divert(holder, Hold::Drag);
        let origin = self.windows.window_of(self.wm, &drag.origin).and_then(|id| self.wm.window(id));
        let is_secure = origin.into_iter().chain(self.wm.focus()).any(|window| self.wm.is_secure(window));
        self.seat.drag = Some(drag);
        self.input.drag_icon =
            icon.map(|surface| DragIcon { surface, offset: Point::default(), window: None, is_secure });
        self.move_hold(&Hold::Drag, spot, now());
    }

    /// Follows what has changed under a drag at rest, and ends one whose source is gone.
    pub(super) fn refresh_drag(&mut self) {
        let Some((holder, spot)) = self.holder_of(|hold| *hold == Hold::Drag) else { return };
        if self.seat.drag.as_ref().is_some_and(Drag::is_alive) {
            self.hover_drag(spot, now());
        } else {
            self.divert(holder, Hold::Nothing);
        }
    }

    pub(super) fn move_drag_icon(&mut self, surface: &WlSurface, moved: Point) {
        let Some(icon) = self.input.drag_icon.as_mut().filter(|icon| icon.surface == *surface) else { return };
        let shift = |offset: i32, by| limits::clamp(offset.saturating_add(by));
        icon.offset = Point::new(shift(icon.offset.x, moved.x), shift(icon.offset.y, moved.y));
        if let Some((_, spot)) = self.holder_of(|hold| *hold == Hold::Drag) {
            self.place_drag_icon(spot);
        }
    }

    fn hover_drag(&mut self, spot: Spot, time: u32) {
        match self.seat.carried_window(self.wm, self.windows) {
            Some((window, offset)) => self.wm.carry_window(window, offset, spot.display, spot.position.into()),
            None => self.wm.put_window_down(),
        }
        let aim = self.drop_target_at(spot);
        if let Some(drag) = &mut self.seat.drag {
            drag.hover(&self.seat.selections, aim.as_ref().map(|(surface, at)| (surface, *at)), time);
        }
    }

    fn drop_target_at(&self, spot: Spot) -> Option<(WlSurface, Position)> {
        let target = self.hover_at(spot).0.filter(|target| !is_backlogged(&target.surface))?;
        self.position_on(&target, spot).map(|position| (target.surface, position))
    }

    fn place_drag_icon(&mut self, spot: Spot) {
        let Some(mut icon) = self.input.drag_icon.take() else { return };
        let corner = Point::new(spot.position.x as i32 + icon.offset.x, spot.position.y as i32 + icon.offset.y);
        match icon.window {
            Some((window, display)) if display == spot.display => {
                self.wm.set_positioning(window, Positioning::Absolute(corner));
            }
            _ => {
                self.windows.remove_window_of(self.wm, &icon.surface);
                let window =
                    self.windows.add_plain_window(self.wm, &icon.surface, Role::DragIcon(corner), spot.display);
                icon.window = window.map(|window| (window, spot.display));
            }
        }
        if let Some((window, _)) = icon.window {
            self.wm.carry_icon(window, Point::new(spot.position.x as i32, spot.position.y as i32), icon.is_secure);
        }
        self.input.drag_icon = Some(icon);
    }

    fn take_drag(&mut self) -> Option<Drag> {
        self.wm.put_window_down();
        if let Some(icon) = self.input.drag_icon.take() {
            self.windows.remove_window_of(self.wm, &icon.surface);
        }
        self.seat.drag.take()
    }

    /// The press that is still down with this serial on the client of `surface`, or with any on the surface itself.
    fn press_with(&self, surface: &WlSurface, wanted: Option<u32>) -> Option<(Holder, Spot)> {
        self.holder_of(|hold| match (hold, wanted) {
            (Hold::Surface { target, serial }, Some(it)) => *serial == it && same_client(&target.surface, surface),
            (Hold::Surface { target, .. }, None) => target.surface == *surface,
            _ => false,
        })
    }

    /// The X window's surface that is being pressed, and what the press is over by now. X drags and drops by itself,
    /// so such a press stays with Xwayland wherever it goes.
    pub fn x11_press(&self) -> Option<PressPath> {
        let is_on_x =
            |hold: &Hold| matches!(hold, Hold::Surface { target, .. } if self.windows.is_x11(&target.surface));
        let (_, spot, Hold::Surface { target, .. }) = self.holders().find(|(_, _, hold)| is_on_x(hold))? else {
            return None;
        };
        Some(PressPath { origin: target.surface.clone(), over: self.drop_target_at(spot) })
    }

    fn holder_of(&self, is_it: impl Fn(&Hold) -> bool) -> Option<(Holder, Spot)> {
        self.holders().find(|(_, _, hold)| is_it(hold)).map(|(holder, spot, _)| (holder, spot))
    }

    fn holders(&self) -> impl Iterator<Item = (Holder, Spot, &Hold)> {
        let (pointer, tool) = (&self.input.pointer, self.input.tool.as_ref());
        let pointer = pointer.hold.as_ref().zip(pointer.spot).map(|(hold, spot)| (Holder::Pointer, spot, hold));
        let tool = tool.and_then(|tool| Some((Holder::Tool, tool.spot, tool.hold.as_ref()?)));
        let fingers = self.input.fingers.down.iter().enumerate();
        let fingers = fingers.map(|(index, finger)| (Holder::Finger(index), finger.spot, &finger.hold));
        pointer.into_iter().chain(tool).chain(fingers)
    }

    /// Takes a press from what it holds, and gives it something else.
    fn divert(&mut self, holder: Holder, hold: Hold) {
        match holder {
            Holder::Pointer => {
                self.withdraw_pointer();
                self.input.pointer.hold = Some(hold);
            }
            Holder::Finger(index) => self.divert_finger(index, hold),
            Holder::Tool => {
                self.withdraw_tool();
                self.input.tool.iter_mut().for_each(|tool| tool.hold = Some(hold.clone()));
            }
        }
    }
}
