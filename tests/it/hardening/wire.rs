//! A client that writes bytes, for requests that no library would send.

use std::io::{IoSlice, Read};
use std::mem::MaybeUninit;
use std::os::fd::BorrowedFd;
use std::os::unix::net::UnixStream;

use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use crate::fixture::TIMEOUT;

pub const DISPLAY: u32 = 1;
pub const REGISTRY: u32 = 2;

#[derive(Debug, Clone)]
pub enum Argument {
    Word(u32),
    /// `None` is the null string.
    Text(Option<Vec<u8>>),
    Array(Vec<u8>),
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::Text(Some(text.into()))
    }
}

pub fn words(values: &[u32]) -> Vec<Argument> {
    values.iter().copied().map(Argument::Word).collect()
}

pub fn encode(object: u32, opcode: usize, arguments: &[Argument]) -> Vec<u8> {
    let mut body = Vec::new();
    for argument in arguments {
        let bytes = match argument {
            Argument::Word(word) => {
                body.extend(word.to_ne_bytes());
                continue;
            }
            Argument::Text(text) => text.as_ref().map(|text| [text, &[0][..]].concat()).unwrap_or_default(),
            Argument::Array(bytes) => bytes.clone(),
        };
        body.extend((bytes.len() as u32).to_ne_bytes());
        body.extend(&bytes);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    let header = [object, (8 + body.len() as u32) << 16 | opcode as u32];
    [header.map(u32::to_ne_bytes).as_flattened(), &body].concat()
}

/// An event, to be read argument by argument.
pub struct Event {
    pub object: u32,
    pub opcode: usize,
    body: std::collections::VecDeque<u8>,
}

impl Event {
    pub fn word(&mut self) -> u32 {
        u32::from_ne_bytes(std::array::from_fn(|_| self.body.pop_front().expect("the event is cut short")))
    }

    pub fn bytes(&mut self) -> Vec<u8> {
        let length = self.word() as usize;
        self.body.drain(..length.next_multiple_of(4)).take(length).collect()
    }

    pub fn text(&mut self) -> String {
        String::from_utf8(self.bytes()).expect("an event's text is UTF-8").trim_end_matches('\0').to_owned()
    }
}

#[derive(Clone)]
pub struct Global {
    pub name: u32,
    pub interface: String,
    pub version: u32,
}

pub struct Wire {
    pub stream: UnixStream,
    reader: std::io::BufReader<UnixStream>,
    last_id: u32,
    pub globals: Vec<Global>,
}

impl Wire {
    pub fn new(stream: UnixStream) -> Self {
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        let reader = std::io::BufReader::new(stream.try_clone().unwrap());
        let mut wire = Self { stream, reader, last_id: REGISTRY, globals: Vec::new() };
        wire.send(DISPLAY, 1, &words(&[REGISTRY]));
        wire.roundtrip(|_| {}).expect("a new client is served");
        wire
    }

    pub fn new_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    /// A failure shows in the next round trip.
    pub fn write(&self, bytes: &[u8], fds: &[BorrowedFd<'_>]) -> bool {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(28))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        assert!(fds.is_empty() || control.push(SendAncillaryMessage::ScmRights(fds)));
        sendmsg(&self.stream, &[IoSlice::new(bytes)], &mut control, SendFlags::NOSIGNAL).is_ok()
    }

    pub fn send(&self, object: u32, opcode: usize, arguments: &[Argument]) {
        self.write(&encode(object, opcode, arguments), &[]);
    }

    pub fn bind_global(&mut self, global: &Global, version: u32) -> u32 {
        let id = self.new_id();
        let arguments = [
            Argument::Word(global.name),
            global.interface.as_str().into(),
            Argument::Word(version),
            Argument::Word(id),
        ];
        self.send(REGISTRY, 0, &arguments);
        id
    }

    pub fn bind(&mut self, interface: &str) -> u32 {
        let global = self.globals.iter().find(|global| global.interface == interface).unwrap().clone();
        self.bind_global(&global, global.version)
    }

    /// Sends a request whose first argument is a new object.
    pub fn create(&mut self, object: u32, opcode: usize, rest: &[u32]) -> u32 {
        let id = self.new_id();
        self.send(object, opcode, &words(&[&[id], rest].concat()));
        id
    }

    /// Passes on every event until the compositor has handled all requests. The error is the object
    /// that it complained of, or 0, and what it said.
    pub fn roundtrip(&mut self, mut on_event: impl FnMut(Event)) -> Result<(), (u32, String)> {
        let callback = self.create(DISPLAY, 0, &[]);
        loop {
            let mut event = self.read().ok_or((0, "closed".to_owned()))?;
            match (event.object, event.opcode) {
                (DISPLAY, 0) => return Err((event.word(), (event.word(), event.text()).1)),
                (REGISTRY, 0) => {
                    self.globals.push(Global { name: event.word(), interface: event.text(), version: event.word() })
                }
                (object, _) if object == callback => return Ok(()),
                _ => on_event(event),
            }
        }
    }

    /// What the compositor must have disconnected us for.
    #[track_caller]
    pub fn expect_error(&mut self) -> String {
        self.roundtrip(|_| {}).expect_err("the client should have been disconnected").1
    }

    fn read(&mut self) -> Option<Event> {
        let mut read = |length: usize| {
            let mut bytes = vec![0; length];
            match self.reader.read_exact(&mut bytes) {
                Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => panic!("the compositor hangs"),
                result => result.ok().map(|()| bytes),
            }
        };
        let mut header = Event { object: 0, opcode: 0, body: read(8)?.into() };
        let (object, second) = (header.word(), header.word() as usize);
        Some(Event { object, opcode: second & 0xffff, body: read((second >> 16) - 8)?.into() })
    }
}
