//! Owns X's selections for Wayland clients, and watches for X clients that take them.

use std::os::fd::OwnedFd;

use rustix::pipe::{PipeFlags, pipe_with};
use x11rb::protocol::Event;
use x11rb::protocol::xfixes::{self, SelectionEventMask};
use x11rb::protocol::xproto::{Atom, AtomEnum, ConnectionExt as _, SelectionRequestEvent, Timestamp};
use x11rb::{CURRENT_TIME, NONE};

use super::link::{Link, Outcome};
use super::mime::Types;
use super::transfers::{Transfers, answer};
use crate::server::seat::Slot;
use crate::xwayland::messages::{Channel, DragOutNews, Report, XWindow};

pub(super) struct Selection {
    channel: Channel,
    atom: Atom,
    owner: XWindow,
    /// When it was taken, or for a drag when it last moved: owners refuse a request from before.
    pub time: Timestamp,
    /// What we have to give, and what the X client that owns it has.
    ours: Types,
    pub theirs: Types,
}

pub(super) struct Selections {
    all: [Selection; 3],
    pub transfers: Transfers,
}

impl Selections {
    pub fn new(link: &Link) -> Outcome<Self> {
        let all = [
            (Channel::Selection(Slot::Clipboard), link.atoms.CLIPBOARD),
            (Channel::Selection(Slot::Primary), AtomEnum::PRIMARY.into()),
            (Channel::Drag, link.atoms.XdndSelection),
        ];
        let changes = SelectionEventMask::SET_SELECTION_OWNER
            | SelectionEventMask::SELECTION_WINDOW_DESTROY
            | SelectionEventMask::SELECTION_CLIENT_CLOSE;
        for (_, atom) in all {
            xfixes::select_selection_input(&link.x, link.own, atom, changes)?;
        }
        let (owner, time) = (NONE, CURRENT_TIME);
        let all = all.map(|(channel, atom)| Selection {
            channel,
            atom,
            owner,
            time,
            ours: Types::default(),
            theirs: Types::default(),
        });
        Ok(Self { all, transfers: Transfers::default() })
    }

    pub fn of(&mut self, channel: Channel) -> &mut Selection {
        &mut self.all[if let Channel::Selection(slot) = channel { slot as usize } else { 2 }]
    }

    /// Takes a selection for a Wayland client that has these types, and gives X's names for them.
    pub fn offer(&mut self, link: &Link, channel: Channel, mime_types: Vec<String>) -> Outcome<Vec<Atom>> {
        let selection = self.of(channel);
        (selection.ours, selection.owner) = (Types::named(link, mime_types)?, link.own);
        link.x.set_selection_owner(link.own, selection.atom, CURRENT_TIME)?;
        Ok(selection.ours.atoms())
    }

    pub fn withdraw(&mut self, link: &Link, channel: Channel) -> Outcome {
        let selection = self.of(channel);
        selection.ours = Types::default();
        if selection.owner == link.own {
            // With the time that we took it at, this cannot undo a client's later claim.
            link.x.set_selection_owner(NONE, selection.atom, selection.time)?;
        }
        Ok(())
    }

    pub fn fetch(&mut self, link: &Link, channel: Channel, mime_type: &str, sink: OwnedFd) -> Outcome {
        let Selection { atom, time, theirs, .. } = self.of(channel);
        let (atom, time, Some(target)) = (*atom, *time, theirs.atom(mime_type)) else { return Ok(()) };
        self.transfers.download(link, atom, target, time, sink)
    }

    pub fn hear(&mut self, link: &Link, event: &Event, is_sent: bool) -> Outcome {
        self.transfers.hear(event);
        let named = match event {
            Event::XfixesSelectionNotify(it) if !is_sent => it.selection,
            Event::SelectionNotify(it) if it.requestor == link.own => it.selection,
            Event::SelectionRequest(it) if !is_sent => it.selection,
            _ => return Ok(()),
        };
        let selection = self.all.iter_mut().find(|selection| selection.atom == named);
        match (event, selection) {
            (Event::XfixesSelectionNotify(it), Some(selection)) => {
                selection.pass_to(link, it.owner, it.selection_timestamp)
            }
            (Event::SelectionNotify(it), Some(selection)) => selection.learn_types(link, it.property),
            (Event::SelectionRequest(it), Some(selection)) => selection.serve(link, &mut self.transfers, *it),
            (Event::SelectionRequest(it), None) => answer(link, it, NONE),
            _ => Ok(()),
        }
    }
}

impl Selection {
    fn pass_to(&mut self, link: &Link, owner: XWindow, time: Timestamp) -> Outcome {
        let was_ours = std::mem::replace(&mut self.owner, owner) == link.own;
        self.time = time;
        match self.channel {
            _ if owner == link.own || (owner == NONE && was_ours) => Ok(()),
            Channel::Drag => {
                link.report(Report::DragOut(if owner == NONE { DragOutNews::Left } else { DragOutNews::Began }))
            }
            Channel::Selection(slot) if owner == NONE => {
                link.report(Report::Copied { slot, mime_types: None, pid: None })
            }
            Channel::Selection(_) => {
                Ok(link.x.convert_selection(link.own, self.atom, link.atoms.TARGETS, self.atom, time).map(drop)?)
            }
        }
    }

    fn learn_types(&mut self, link: &Link, property: Atom) -> Outcome {
        let (Channel::Selection(slot), false) = (self.channel, [NONE, link.own].contains(&self.owner)) else {
            return Ok(());
        };
        // The oldest programs cannot list their types, and have text.
        let atoms = if property == NONE { vec![AtomEnum::STRING.into()] } else { link.words(link.own, self.atom)? };
        self.theirs = Types::of_atoms(link, &atoms)?;
        link.report(Report::Copied { slot, mime_types: Some(self.theirs.names()), pid: link.pid_of(self.owner)? })
    }

    fn serve(&self, link: &Link, transfers: &mut Transfers, mut request: SelectionRequestEvent) -> Outcome {
        // The oldest programs name no property.
        if request.property == NONE {
            request.property = request.target;
        }
        let (atoms, SelectionRequestEvent { requestor, target, property, .. }) = (&link.atoms, request);
        if requestor == link.root || link.is_ours(requestor) {
            return answer(link, &request, NONE);
        } else if target == atoms.TARGETS {
            let targets = [&[atoms.TARGETS, atoms.TIMESTAMP][..], &self.ours.atoms()].concat();
            link.set_words(requestor, property, AtomEnum::ATOM, &targets)?;
        } else if target == atoms.TIMESTAMP {
            link.set_words(requestor, property, AtomEnum::INTEGER, &[self.time])?;
        } else if let Some((name, (reader, pipe))) = self.ours.name(target).zip(pipe_with(PipeFlags::CLOEXEC).ok()) {
            let pid = link.pid_of(requestor)?;
            link.report(Report::Paste { channel: self.channel, mime_type: name.to_owned(), pipe, pid })?;
            return transfers.upload(link, request, reader);
        } else {
            return answer(link, &request, NONE);
        }
        answer(link, &request, property)
    }
}
