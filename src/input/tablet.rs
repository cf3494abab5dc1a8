//! Pens. A client that speaks the tablet protocol gets them as they are, and any other as the pointer.

use smithay::backend::input::TabletToolDescriptor;
use smithay::input::pointer::CursorImageStatus;

use super::Router;
use super::hold::Hold;
use super::{Source, Spot, now};
use crate::control::MouseButton;
use crate::server::seat::{ToolAxes, is_backlogged};

const BTN_STYLUS: u32 = 0x14b;

/// What a tool near a tablet is doing.
#[derive(Debug, Clone)]
pub struct ToolEvent {
    /// The tablet's device id.
    pub tablet: String,
    pub tool: TabletToolDescriptor,
    pub spot: Spot,
    pub axes: ToolAxes,
    /// Whether the tip has just gone down, or up.
    pub tip: Option<bool>,
    /// An evdev button, and whether it has just been pressed or released.
    pub button: Option<(u32, bool)>,
    pub time: u32,
}

pub(super) struct Tool {
    pub source: Source,
    pub spot: Spot,
    /// While its tip is down on a client that speaks the protocol.
    pub hold: Option<Hold>,
}

impl Router<'_> {
    pub fn move_tool(&mut self, event: ToolEvent) {
        let ToolEvent { tablet, tool, spot, axes, tip, button, time } = event;
        let source = Source::Device(tablet.clone());
        let woke = self.note_activity_on(spot.display);
        self.settle_focus();
        let mut hold = self.input.tool.take().and_then(|tool| tool.hold);
        let hovered = self.hover_at(spot).0.filter(|target| self.seat.tablets.is_understood_by(&target.surface));
        if hold.is_none() && (hovered.is_none() || self.input.pointer.hold.is_some()) {
            self.seat.tablets.leave(time);
            self.input.tool = Some(Tool { source: source.clone(), spot, hold: None });
            self.move_pointer_to(spot, time);
            let barrel = |code| if code == BTN_STYLUS { MouseButton::Right } else { MouseButton::Middle };
            let tip = tip.map(|down| (MouseButton::Left, down));
            for (button, pressed) in tip.into_iter().chain(button.map(|(code, pressed)| (barrel(code), pressed))) {
                self.pointer_button(&source, button as u32, pressed && !woke, time);
            }
            return;
        }

        self.input.pointer.in_use &= self.input.pointer.hold.is_some();
        if tip == Some(true) && hold.is_none() {
            hold = Some(if woke { Hold::Nothing } else { self.hold_at(spot).0 });
        }
        let target = match &hold {
            Some(Hold::Surface { target, .. }) => Some(target.clone()),
            Some(other) => {
                self.move_hold(other, spot, time);
                None
            }
            None => hovered,
        };
        match target.and_then(|target| Some((self.position_on(&target, spot)?, target.surface))) {
            None => self.seat.tablets.leave(time),
            Some((_, surface)) if tip.is_none() && button.is_none() && is_backlogged(&surface) => {}
            Some((position, surface)) => {
                self.seat.tablets.point_at(&tablet, &tool, &surface, position, time);
                self.seat.tablets.axes(axes);
                if let (Some(down), Some(Hold::Surface { serial, .. })) = (tip, &mut hold) {
                    *serial = self.seat.serial_for(&surface);
                    self.seat.tablets.tip(*serial, down);
                }
                if let Some((button, pressed)) = button {
                    let serial = self.seat.serial_for(&surface);
                    self.seat.tablets.button(serial, button, pressed);
                }
                self.seat.tablets.frame(time);
            }
        }
        if let Some(hold) = hold.take_if(|_| tip == Some(false)) {
            self.finish_hold(hold);
        }
        self.input.tool = Some(Tool { source, spot, hold });
    }

    /// The tool has left the tablet.
    pub fn tool_away(&mut self, time: u32) {
        self.seat.tablets.leave(time);
        let Some(tool) = self.input.tool.take() else { return };
        self.release_buttons(|source| *source == tool.source);
        self.input.pointer.in_use &= self.input.pointer.hold.is_some();
        if let Some(hold) = tool.hold {
            self.cancel_hold(hold);
        }
    }

    /// Takes the tool off its surface; a tip that is down does nothing more until it lifts.
    pub(super) fn withdraw_tool(&mut self) {
        self.seat.tablets.leave(now());
        if let Some(hold) = self.input.tool.as_mut().and_then(|tool| tool.hold.as_mut()) {
            let hold = std::mem::replace(hold, Hold::Nothing);
            self.cancel_hold(hold);
        }
    }

    pub(super) fn tool_cursor(&self) -> Option<(Spot, CursorImageStatus)> {
        Some((self.input.tool.as_ref()?.spot, self.seat.tablets.cursor()?.0.clone()))
    }
}
