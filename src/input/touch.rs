//! Fingers. Each stays with the window that it landed on, unless an edge swipe takes them all.

use super::Router;
use super::hold::Hold;
use super::target::Target;
use super::{Source, Spot, now};
use crate::server::seat::{Contact, Position, is_backlogged, next_serial};
use crate::wm::Rotation;
use crate::wm::gesture::{EdgeSwipe, Verdict};

/// More than any touchscreen reports; further fingers are ignored.
const MAX_FINGERS: i32 = 32;

/// A finger as its device names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FingerId {
    pub source: Source,
    pub slot: u32,
}

pub(super) struct Finger {
    id: FingerId,
    /// What clients call it. Slots would collide between devices.
    number: i32,
    pub spot: Spot,
    /// Its display's, when it landed.
    rotation: Option<Rotation>,
    pub hold: Hold,
    contact: Option<Contact>,
    /// The copy that a wallpaper gets.
    echo: Option<(Target, Contact)>,
    swipe: Option<EdgeSwipe>,
    /// Where it landed, if that is to count as a press only once it turns out to be no edge swipe.
    deferred: Option<Spot>,
}

#[derive(Default)]
pub(super) struct Fingers {
    pub down: Vec<Finger>,
    /// A hand that woke the screen is ignored whole, and so are fingers that join an edge swipe.
    ignores_more: bool,
}

impl Fingers {
    pub fn is_down(&self, id: &FingerId) -> bool {
        self.index_of(id).is_some()
    }

    fn index_of(&self, id: &FingerId) -> Option<usize> {
        self.down.iter().position(|finger| finger.id == *id)
    }
}

impl Router<'_> {
    pub fn touch_down(&mut self, id: FingerId, spot: Spot, time: u32) {
        self.touch_cancel(&id);
        let woke = self.note_activity_on(spot.display);
        self.settle_focus();
        if self.input.pointer.hold.is_none() {
            self.input.pointer.in_use = false;
            self.aim_pointer(time);
        }
        let fingers = &self.input.fingers.down;
        let is_free = |number: &i32| fingers.iter().all(|finger| finger.number != *number);
        let Some(number) = (0..MAX_FINGERS).find(is_free) else { return };
        let is_alone = fingers.iter().all(|finger| finger.spot.display != spot.display);
        self.input.fingers.ignores_more = woke || self.input.fingers.ignores_more && !is_alone;
        let rotation = self.wm.display(spot.display).map(|display| display.rotation);
        let mut finger = Finger {
            id,
            number,
            spot,
            rotation,
            hold: Hold::Nothing,
            contact: None,
            echo: None,
            swipe: None,
            deferred: None,
        };
        if !self.input.fingers.ignores_more {
            for other in 0..self.input.fingers.down.len() {
                if self.input.fingers.down[other].spot.display == spot.display {
                    self.rule_out_swipe(other, time);
                }
            }
            finger.swipe = self.begin_edge_swipe(spot, time).filter(|_| is_alone);
            if finger.swipe.is_some() && self.wm.disturbs_back(self.hit_at(spot)) {
                finger.deferred = Some(spot);
            } else {
                self.press_finger(&mut finger, time);
            }
        }
        self.input.fingers.down.push(finger);
    }

    fn press_finger(&mut self, finger: &mut Finger, time: u32) {
        let spot = finger.spot;
        let (hold, wallpaper) = self.hold_at(spot);
        // A title bar or the divider may well be dragged from the display's edge.
        finger.swipe.take_if(|_| matches!(hold, Hold::Window(_)));
        self.land(finger, hold, time);
        finger.echo = wallpaper.and_then(|window| self.target_in(window, spot)).and_then(|target| {
            let (position, number) = (self.position_on(&target, spot)?, finger.number + MAX_FINGERS);
            let contact = self.seat.touches.down(&target.surface, next_serial(), time, number, position);
            Some((target, contact))
        });
    }

    /// A finger has turned out to make no edge swipe. If its press has waited, that comes now.
    fn rule_out_swipe(&mut self, index: usize, time: u32) {
        let finger = &mut self.input.fingers.down[index];
        finger.swipe = None;
        let Some(landed) = finger.deferred.take() else { return };
        let mut finger = self.input.fingers.down.remove(index);
        let current = std::mem::replace(&mut finger.spot, landed);
        self.press_finger(&mut finger, time);
        self.seat.touches.frame();
        finger.spot = current;
        self.input.fingers.down.insert(index, finger);
    }

    /// Slides a finger to a position on the display where it went down.
    pub fn touch_slide(&mut self, id: &FingerId, position: Position, time: u32) {
        let Some(index) = self.input.fingers.index_of(id) else { return };
        self.note_activity_on(self.input.fingers.down[index].spot.display);
        let finger = &mut self.input.fingers.down[index];
        finger.spot.position = position;
        match finger.swipe.as_mut().map(|swipe| swipe.slide(position.into(), time)) {
            Some(Verdict::Claimed) => {
                finger.deferred = None;
                self.input.fingers.ignores_more = true;
                return self.cancel_finger(index);
            }
            Some(Verdict::Rejected) => self.rule_out_swipe(index, time),
            Some(Verdict::Undecided) | None => {}
        }
        let Finger { hold, spot, .. } = &self.input.fingers.down[index];
        let (hold, spot) = (hold.clone(), *spot);
        let Hold::Surface { target, .. } = &hold else { return self.move_hold(&hold, spot, time) };
        if self.input.fingers.down.len() == 1
            && let Some(window) = self.slip_target(target.window, position)
        {
            self.cancel_finger(index);
            let mut finger = self.input.fingers.down.remove(index);
            self.land(&mut finger, self.hold_on(window, spot), time);
            return self.input.fingers.down.push(finger);
        }
        let finger = &self.input.fingers.down[index];
        let echo = finger.echo.as_ref().map(|(target, contact)| (target, contact));
        for (target, contact) in finger.contact.as_ref().map(|contact| (target, contact)).into_iter().chain(echo) {
            if let Some(position) = self.position_on(target, spot).filter(|_| !is_backlogged(&target.surface)) {
                self.seat.touches.motion(contact, time, position);
            }
        }
    }

    pub fn touch_up(&mut self, id: &FingerId, time: u32) {
        let Some(index) = self.input.fingers.index_of(id) else { return };
        if self.input.fingers.down[index].deferred.is_some() {
            self.rule_out_swipe(index, time);
        }
        let finger = self.input.fingers.down.remove(index);
        // First, so that an app has heard of a drop by the time it hears that the finger has gone.
        self.finish_hold(finger.hold.clone());
        if let Some(contact) = &finger.contact {
            let serial = match &finger.hold {
                Hold::Surface { target, .. } => self.seat.serial_for(&target.surface),
                _ => next_serial(),
            };
            self.seat.touches.up(contact, serial, time);
        }
        if let Some((_, contact)) = &finger.echo {
            self.seat.touches.up(contact, next_serial(), time);
        }
        if let Some(swipe) = finger.swipe.and_then(|swipe| swipe.lift(time)) {
            self.wm.edge_swipe(finger.spot.display, swipe.edge, swipe.held);
        }
    }

    /// Forgets a finger that its device has lost, or found to be a palm.
    pub fn touch_cancel(&mut self, id: &FingerId) {
        if let Some(index) = self.input.fingers.index_of(id) {
            self.cancel_finger(index);
            self.input.fingers.down.remove(index);
        }
    }

    /// Ends a group of touch events that belong together.
    pub fn touch_frame(&mut self) {
        self.seat.touches.frame();
    }

    fn begin_edge_swipe(&self, spot: Spot, time: u32) -> Option<EdgeSwipe> {
        let is_live =
            |edge| self.wm.takes_edge_swipe(spot.display, edge) && self.wm.allows_edge_swipe_from(self.hit_at(spot));
        EdgeSwipe::begin(self.wm.display(spot.display)?.size(), spot.position.into(), time, is_live)
    }

    fn land(&mut self, finger: &mut Finger, hold: Hold, time: u32) {
        finger.hold = hold;
        if let Hold::Surface { target, serial } = &mut finger.hold
            && let Some(position) = self.position_on(target, finger.spot)
        {
            *serial = self.seat.serial_for(&target.surface);
            finger.contact = Some(self.seat.touches.down(&target.surface, *serial, time, finger.number, position));
        }
    }

    /// Takes a finger from whatever it holds. It stays down, and does nothing more until it lifts.
    pub(super) fn cancel_finger(&mut self, index: usize) {
        let fingers = &mut self.input.fingers.down;
        let hold = std::mem::replace(&mut fingers[index].hold, Hold::Nothing);
        let echo = fingers[index].echo.take().map(|(_, contact)| contact);
        for contact in fingers[index].contact.take().into_iter().chain(echo) {
            self.seat.touches.frame();
            contact.cancel();
            // The protocol cannot cancel one finger: the client drops all of its own.
            for other in fingers.iter_mut() {
                other.echo.take_if(|(_, other)| other.shares_client_with(&contact));
                if other.contact.take_if(|other| other.shares_client_with(&contact)).is_some()
                    && other.hold != Hold::Drag
                {
                    other.hold = Hold::Nothing;
                }
            }
        }
        self.cancel_hold(hold);
    }

    /// Gives a finger something else to hold. It is no edge swipe after that.
    pub(super) fn divert_finger(&mut self, index: usize, hold: Hold) {
        // Qt gives up a drag whose touch is cancelled, so that one ends when the finger lifts.
        let contact = self.input.fingers.down[index].contact.take_if(|_| hold == Hold::Drag);
        self.cancel_finger(index);
        let finger = &mut self.input.fingers.down[index];
        (finger.hold, finger.contact, finger.swipe, finger.deferred) = (hold, contact, None, None);
    }

    pub(super) fn cancel_fingers(&mut self, is_affected: impl Fn(&Finger) -> bool) {
        for index in 0..self.input.fingers.down.len() {
            if is_affected(&self.input.fingers.down[index]) {
                self.divert_finger(index, Hold::Nothing);
            }
        }
    }

    pub(super) fn release_fingers(&mut self, is_from: impl Fn(&Source) -> bool) {
        self.cancel_fingers(|finger| is_from(&finger.id.source));
        self.input.fingers.down.retain(|finger| !is_from(&finger.id.source));
    }

    /// Ends the touches on surfaces that have left the screen, and on displays that have turned or gone dark.
    pub(super) fn refresh_fingers(&mut self) {
        let swipe = |it: &Finger| Some((it.spot.display, it.swipe.as_ref()?.edge()?, it.spot.position.into()));
        self.wm.follow_edge_swipe(self.input.fingers.down.iter().find_map(swipe));
        for index in 0..self.input.fingers.down.len() {
            let finger = &self.input.fingers.down[index];
            let display =
                self.wm.display(finger.spot.display).filter(|it| self.wm.takes_input(it) && !self.wm.is_dark(it));
            if display.map(|display| display.rotation) != finger.rotation {
                self.divert_finger(index, Hold::Nothing);
                continue;
            }
            let Hold::Surface { target, .. } = &finger.hold else { continue };
            if self.position_on(target, finger.spot).is_some() {
                continue;
            }
            if self.is_mapped(target) {
                self.cancel_finger(index);
                continue;
            }
            // The client took the surface away itself, and keeps its other fingers.
            let finger = &mut self.input.fingers.down[index];
            finger.hold = Hold::Nothing;
            if let Some(contact) = finger.contact.take() {
                self.seat.touches.up(&contact, next_serial(), now());
            }
        }
    }
}
