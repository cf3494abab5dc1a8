//! XDND, in which we are the source for a Wayland client's drag, and the target for an X client's.

use smithay::reexports::wayland_server::protocol::wl_data_device_manager::DndAction;
use x11rb::protocol::xproto::{Atom, AtomEnum, ClientMessageEvent};
use x11rb::{CURRENT_TIME, NONE};

use super::cover::{Cover, XDND_VERSION};
use super::link::{Link, Outcome};
use super::mime::Types;
use super::selections::Selections;
use crate::wm::Point;
use crate::xwayland::messages::{Channel, DragInNews, DragInOrder, DragOutNews, DragOutOrder, Report, XWindow};

/// Best first.
fn actions(link: &Link) -> [(DndAction, Atom); 3] {
    let atoms = &link.atoms;
    [
        (DndAction::Copy, atoms.XdndActionCopy),
        (DndAction::Move, atoms.XdndActionMove),
        (DndAction::Ask, atoms.XdndActionAsk),
    ]
}

fn atom_for(link: &Link, wanted: DndAction) -> Atom {
    actions(link).into_iter().find(|(action, _)| wanted.contains(*action)).map_or(NONE, |(_, atom)| atom)
}

/// One that Wayland lacks, such as a link, is taken for a copy.
fn action_for(link: &Link, named: Atom) -> DndAction {
    actions(link).into_iter().find(|(_, atom)| *atom == named).map_or(DndAction::Copy, |(action, _)| action)
}

/// The X window that a Wayland client's drag is over.
struct Target {
    window: XWindow,
    version: u32,
    actions: DndAction,
    /// It is sent no other position until it has answered one.
    is_thinking: bool,
    unsent: Option<Point>,
}

/// The X window whose drag is over a Wayland client.
struct Origin {
    window: XWindow,
    asked: Option<DndAction>,
    is_accepted: bool,
    action: DndAction,
    has_dropped: bool,
}

#[derive(Default)]
pub(super) struct Xdnd {
    target: Option<Target>,
    origin: Option<Origin>,
}

impl Xdnd {
    pub fn steer_in(&mut self, link: &Link, selections: &mut Selections, order: DragInOrder) -> Outcome {
        let atoms = &link.atoms;
        match (order, &mut self.target) {
            (DragInOrder::Enter(window, mime_types, actions), target) => {
                *target = None;
                let Some(version) = link.words(window, atoms.XdndAware)?.first().map(|it| XDND_VERSION.min(*it)) else {
                    return Ok(());
                };
                let types = selections.offer(link, Channel::Drag, mime_types)?;
                link.set_words(link.own, atoms.XdndTypeList, AtomEnum::ATOM, &types)?;
                let [first, second, third] = [0, 1, 2].map(|place| types.get(place).copied().unwrap_or(NONE));
                *target = Some(Target { window, version, actions, is_thinking: false, unsent: None });
                link.tell(
                    window,
                    atoms.XdndEnter,
                    [link.own, version << 24 | u32::from(types.len() > 3), first, second, third],
                )
            }
            (DragInOrder::Move(to), Some(target)) => {
                target.unsent = Some(to);
                target.send_position(link)
            }
            (DragInOrder::Drop, Some(target)) => {
                link.tell(target.window, atoms.XdndDrop, [link.own, 0, CURRENT_TIME, 0, 0])
            }
            (DragInOrder::Leave, Some(target)) => {
                link.tell(target.window, atoms.XdndLeave, [link.own, 0, 0, 0, 0])?;
                self.target = None;
                Ok(())
            }
            (_, None) => Ok(()),
        }
    }

    pub fn steer_out(&mut self, link: &Link, cover: &mut Cover, order: DragOutOrder) -> Outcome {
        match (order, &mut self.origin) {
            (DragOutOrder::Intercept(is_up), _) => cover.set_up(link, is_up),
            (DragOutOrder::Accepts(is_accepted), Some(origin)) => {
                origin.is_accepted = is_accepted;
                origin.send_status(link, cover)
            }
            (DragOutOrder::Chooses(action), Some(origin)) => {
                origin.action = action;
                origin.send_status(link, cover)
            }
            (DragOutOrder::Finish { is_taken }, Some(origin)) if origin.has_dropped => {
                let action = if is_taken { atom_for(link, origin.action) } else { NONE };
                link.tell(origin.window, link.atoms.XdndFinished, [cover.window, is_taken.into(), action, 0, 0])?;
                self.origin = None;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn hear(
        &mut self,
        link: &Link,
        selections: &mut Selections,
        cover: &Cover,
        message: &ClientMessageEvent,
    ) -> Outcome {
        let (atoms, kind, data) = (&link.atoms, message.type_, message.data.as_data32());
        let (sender, selection) = (data[0], selections.of(Channel::Drag));
        if kind == atoms.XdndEnter && message.window == cover.window {
            let types = if data[1] & 1 == 0 { data[2..].to_vec() } else { link.words(sender, atoms.XdndTypeList)? };
            selection.theirs = Types::of_atoms(link, &types)?;
            let (asked, action) = (None, DndAction::None);
            self.origin = Some(Origin { window: sender, asked, is_accepted: false, action, has_dropped: false });
        }
        if let Some(target) =
            self.target.as_mut().filter(|target| target.window == sender && message.window == link.own)
        {
            if kind == atoms.XdndStatus {
                let action = if data[1] & 1 == 0 { DndAction::None } else { action_for(link, data[4]) };
                target.is_thinking = false;
                target.send_position(link)?;
                link.report(Report::DragIn(sender, DragInNews::Would(action)))?;
            } else if kind == atoms.XdndFinished {
                let is_taken = target.version < 5 || data[1] & 1 != 0;
                self.target = None;
                link.report(Report::DragIn(sender, DragInNews::Finished { is_taken }))?;
            }
        }
        let Some(origin) = self.origin.as_mut().filter(|it| it.window == sender && message.window == cover.window)
        else {
            return Ok(());
        };
        if kind == atoms.XdndPosition {
            let asked = action_for(link, data[4]);
            selection.time = data[3];
            if origin.asked.replace(asked) != Some(asked) {
                link.report(Report::DragOut(DragOutNews::Offered(selection.theirs.names(), asked | DndAction::Copy)))?;
            }
            origin.send_status(link, cover)
        } else if kind == atoms.XdndDrop {
            (selection.time, origin.has_dropped) = (data[2], true);
            link.report(Report::DragOut(DragOutNews::Dropped))
        } else if kind == atoms.XdndLeave {
            self.origin = None;
            link.report(Report::DragOut(DragOutNews::Left))
        } else {
            Ok(())
        }
    }
}

impl Target {
    fn send_position(&mut self, link: &Link) -> Outcome {
        let Some(Point { x, y }) = self.unsent.take_if(|_| !self.is_thinking) else { return Ok(()) };
        let at = u32::from(x as u16) << 16 | u32::from(y as u16);
        self.is_thinking = true;
        link.tell(self.window, link.atoms.XdndPosition, [link.own, 0, at, CURRENT_TIME, atom_for(link, self.actions)])
    }
}

impl Origin {
    fn send_status(&self, link: &Link, cover: &Cover) -> Outcome {
        if self.has_dropped {
            return Ok(());
        }
        let action = if self.is_accepted { atom_for(link, self.action) } else { NONE };
        // The second bit asks for every position.
        link.tell(self.window, link.atoms.XdndStatus, [cover.window, u32::from(action != NONE) | 2, 0, 0, action])
    }
}
