//! Moves data between pipes and X's properties, a piece at a time. However much there is, and however slow either side,
//! a transfer holds one piece.

use std::os::fd::OwnedFd;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags};
use rustix::io::Errno;
use x11rb::NONE;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ConnectionExt as _, EventMask, PropMode, Property, SELECTION_NOTIFY_EVENT, SelectionNotifyEvent,
    SelectionRequestEvent, Timestamp,
};
use x11rb::wrapper::ConnectionExt as _;

use super::link::{Link, Outcome};
use super::toplevels::listen_to;
use crate::xwayland::messages::XWindow;

/// It fits in one request without X's extension for large ones.
const PIECE: usize = 128 << 10;
/// In each direction. The oldest makes way, so that those who never finish cannot lock the others out.
const MAX_TRANSFERS: usize = 32;
/// A transfer that has stood still for this long is given up.
const PATIENCE: Duration = Duration::from_secs(60);

/// Tells a client that what it asked for is in this property, or with none that it cannot have it.
pub(super) fn answer(link: &Link, request: &SelectionRequestEvent, property: Atom) -> Outcome {
    let SelectionRequestEvent { time, requestor, selection, target, .. } = *request;
    let response_type = SELECTION_NOTIFY_EVENT;
    let notice = SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
    link.x.send_event(false, requestor, EventMask::NO_EVENT, notice)?;
    Ok(())
}

/// From a Wayland client to an X client.
struct Upload {
    request: SelectionRequestEvent,
    /// None at its end.
    pipe: Option<OwnedFd>,
    piece: Vec<u8>,
    is_in_pieces: bool,
    /// The client has yet to take what is in the property.
    is_untaken: bool,
    moved_at: Instant,
}

impl Upload {
    fn wants_more(&self) -> Option<&OwnedFd> {
        self.pipe.as_ref().filter(|_| self.piece.len() < PIECE)
    }

    /// False once it is over.
    fn advance(&mut self, link: &Link) -> Outcome<bool> {
        while let Some(pipe) = self.wants_more() {
            let mut buffer = [0; 16 << 10];
            match rustix::io::read(pipe, &mut buffer) {
                Err(Errno::AGAIN | Errno::INTR) => break,
                Ok(0) | Err(_) => self.pipe = None,
                Ok(length) => self.piece.extend_from_slice(&buffer[..length]),
            }
            self.moved_at = Instant::now();
        }
        if self.is_untaken || self.wants_more().is_some() {
            return Ok(true);
        }
        let SelectionRequestEvent { requestor, property, target, .. } = self.request;
        if self.pipe.is_some() && !std::mem::replace(&mut self.is_in_pieces, true) {
            listen_to(link, requestor)?;
            link.set_words(requestor, property, link.atoms.INCR, &[PIECE as u32])?;
            self.is_untaken = true;
            return answer(link, &self.request, property).map(|()| true);
        }
        let (piece, kind) =
            (std::mem::take(&mut self.piece), if target == link.atoms.TEXT { link.atoms.UTF8_STRING } else { target });
        link.x.change_property8(PropMode::REPLACE, requestor, property, kind, &piece)?;
        self.is_untaken = true;
        if !self.is_in_pieces {
            answer(link, &self.request, if piece.is_empty() { NONE } else { property })?;
        }
        // An empty piece says that it was the last.
        Ok(self.is_in_pieces && !piece.is_empty())
    }

    fn abandon(&self, link: &Link) -> Outcome {
        if self.is_in_pieces { Ok(()) } else { answer(link, &self.request, NONE) }
    }
}

/// From an X client to a Wayland client, through a window of its own.
struct Download {
    window: XWindow,
    sink: OwnedFd,
    unwritten: Vec<u8>,
    /// How many words of the property have been read, while there is one to read.
    offset: Option<u32>,
    is_in_pieces: bool,
    is_complete: bool,
    moved_at: Instant,
}

impl Download {
    /// False once it is over. It reads no more than one piece, so that the others get their turns.
    fn advance(&mut self, link: &Link) -> Outcome<bool> {
        if let Some(offset) = self.offset.filter(|_| self.unwritten.is_empty()) {
            // X deletes the property with its last word, which asks the owner for the next piece.
            let words = (PIECE / 4) as u32;
            let reply =
                link.x.get_property(true, self.window, link.atoms.CLIPBOARD, AtomEnum::ANY, offset, words)?.reply()?;
            self.offset = (reply.bytes_after > 0).then_some(offset + words);
            if reply.type_ == link.atoms.INCR && !self.is_in_pieces {
                self.is_in_pieces = true;
            } else {
                let is_last_piece = !self.is_in_pieces || (reply.value.is_empty() && reply.type_ != NONE);
                (self.is_complete, self.unwritten) = (self.offset.is_none() && is_last_piece, reply.value);
            }
            self.moved_at = Instant::now();
        }
        if !self.unwritten.is_empty() {
            match rustix::io::write(&self.sink, &self.unwritten) {
                Ok(length) => (self.moved_at, _) = (Instant::now(), self.unwritten.drain(..length)),
                Err(Errno::AGAIN | Errno::INTR) => {}
                Err(_) => return Ok(false),
            }
        }
        Ok(!self.is_complete || !self.unwritten.is_empty())
    }
}

#[derive(Default)]
pub(super) struct Transfers {
    uploads: Vec<Upload>,
    downloads: Vec<Download>,
}

impl Transfers {
    /// Answers a request with what comes out of `pipe`.
    pub fn upload(&mut self, link: &Link, request: SelectionRequestEvent, pipe: OwnedFd) -> Outcome {
        let pipe = rustix::io::ioctl_fionbio(&pipe, true).ok().map(|()| pipe);
        let (piece, is_in_pieces, is_untaken) = Default::default();
        self.uploads.push(Upload { request, pipe, piece, is_in_pieces, is_untaken, moved_at: Instant::now() });
        if self.uploads.len() > MAX_TRANSFERS { self.uploads.remove(0).abandon(link) } else { Ok(()) }
    }

    pub fn download(&mut self, link: &Link, selection: Atom, target: Atom, time: Timestamp, sink: OwnedFd) -> Outcome {
        if rustix::io::ioctl_fionbio(&sink, true).is_err() {
            return Ok(());
        }
        let window = link.new_window(1)?;
        link.x.convert_selection(window, selection, target, link.atoms.CLIPBOARD, time)?;
        let (unwritten, offset, is_in_pieces, is_complete) = Default::default();
        let moved_at = Instant::now();
        self.downloads.push(Download { window, sink, unwritten, offset, is_in_pieces, is_complete, moved_at });
        if self.downloads.len() > MAX_TRANSFERS {
            link.x.destroy_window(self.downloads.remove(0).window)?;
        }
        Ok(())
    }

    pub fn hear(&mut self, event: &Event) {
        match event {
            Event::SelectionNotify(it) => {
                for download in self.downloads.iter_mut().filter(|download| download.window == it.requestor) {
                    (download.offset, download.is_complete) = ((it.property != NONE).then_some(0), it.property == NONE);
                }
            }
            Event::PropertyNotify(it) if it.state == Property::NEW_VALUE => {
                let awaits = |download: &&mut Download| download.window == it.window && download.is_in_pieces;
                self.downloads.iter_mut().filter(awaits).for_each(|download| _ = download.offset.get_or_insert(0));
            }
            Event::PropertyNotify(it) => {
                let is_taken =
                    |upload: &&mut Upload| (upload.request.requestor, upload.request.property) == (it.window, it.atom);
                for upload in self.uploads.iter_mut().filter(is_taken) {
                    (upload.is_untaken, upload.moved_at) = (false, Instant::now());
                }
            }
            _ => {}
        }
    }

    /// A connection that fails here is found out by the next read.
    pub fn advance(&mut self, link: &Link) {
        self.uploads.retain_mut(|upload| match upload.moved_at.elapsed() < PATIENCE {
            true => upload.advance(link).unwrap_or(false),
            false => upload.abandon(link).is_ok_and(|()| false),
        });
        self.downloads.retain_mut(|download| {
            let goes_on = download.moved_at.elapsed() < PATIENCE && download.advance(link).unwrap_or(false);
            goes_on || link.x.destroy_window(download.window).is_ok_and(|_| false)
        });
    }

    /// The descriptors to wait for, and how long at the most.
    pub fn awaited(&self) -> (impl Iterator<Item = PollFd<'_>>, Option<Duration>) {
        let reading = self.uploads.iter().filter_map(Upload::wants_more).map(|pipe| PollFd::new(pipe, PollFlags::IN));
        let writing = self.downloads.iter().filter(|it| !it.unwritten.is_empty() || it.offset.is_some());
        let is_idle = self.uploads.is_empty() && self.downloads.is_empty();
        (reading.chain(writing.map(|it| PollFd::new(&it.sink, PollFlags::OUT))), (!is_idle).then_some(PATIENCE))
    }
}
