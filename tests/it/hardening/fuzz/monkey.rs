//! A client that sends well-formed nonsense to any object that it has.

use std::collections::HashMap;
use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};

use fastrand::Rng;
use rustix::fs::{MemfdFlags, memfd_create};
use wayland_client::backend::protocol::{AllowNull, ArgumentType, Interface, MessageDesc};

use super::globals::interface_named;
use crate::hardening::wire::{Argument, DISPLAY, Event, Wire, encode, words};

const EXTREMES: [i32; 12] =
    [0, -1, -2, 1, i32::MAX, i32::MIN, i32::MAX - 1, i32::MIN + 1, 0xffff, 1 << 24, -(1 << 24), 100_000];
const TEXTS: [&[u8]; 9] = [
    b"",
    b"HEADLESS-1",
    b"HEADLESS-2",
    b"osk",
    b"ruled",
    b"text/plain",
    b"\x1b[2J<a>\"&",
    b"\xff\xfe",
    "a\u{202e}\u{4e16}".as_bytes(),
];
const KEYMAP: &[u8] = b"xkb_keymap{xkb_keycodes{<A>=9;};xkb_types{};xkb_compat{};xkb_symbols{key<A>{[a]};};};\0";
pub const POOL_BYTES: u32 = 1 << 16;

/// What all monkeys have seen and learnt.
#[derive(Default)]
pub struct Lore {
    /// Handles, tokens and names from events, which pass between clients.
    texts: Vec<Vec<u8>>,
    /// How often each request was sent, and how often it was the last. Fatal ones are sent less, to get further.
    pub tally: HashMap<(&'static str, &'static str), (u32, u32)>,
    pub requests: u64,
}

impl Lore {
    pub fn newest_handle(&self) -> Option<Vec<u8>> {
        self.texts.iter().rfind(|text| text.len() == 32).cloned()
    }
}

#[derive(Clone, Copy)]
pub struct Object {
    pub id: u32,
    pub interface: &'static Interface,
    version: u32,
    last_request: &'static str,
    /// From its newest configure.
    pub serial: u32,
}

pub struct Monkey {
    pub wire: Wire,
    pub objects: Vec<Object>,
    dead: Vec<u32>,
    serials: Vec<u32>,
    pub random: Rng,
}

impl Monkey {
    pub fn new(stream: UnixStream, seed: u64) -> Self {
        let mut monkey = Self {
            wire: Wire::new(stream),
            objects: vec![],
            dead: vec![],
            serials: vec![0],
            random: Rng::with_seed(seed),
        };
        for global in monkey.wire.globals.clone() {
            let interface = interface_named(&global.interface);
            let newest = global.version.min(interface.version);
            let version = if monkey.random.u8(..4) == 0 { monkey.random.u32(1..=newest) } else { newest };
            let id = monkey.wire.bind_global(&global, version);
            monkey.objects.push(Object { id, interface, version, last_request: "", serial: 0 });
        }
        monkey
    }

    pub fn any(&mut self, interface: &str) -> Option<u32> {
        let fitting: Vec<_> = self.objects.iter().filter(|object| object.interface.name == interface).collect();
        // The newest is the one most likely to be in a state worth disturbing.
        if self.random.bool() { fitting.last().copied() } else { self.random.choice(fitting) }.map(|object| object.id)
    }

    /// Sends a request by name, with `given` for its leading arguments and random ones for the rest.
    /// Gives the object that it creates, if any, or 0.
    pub fn call(&mut self, lore: &mut Lore, id: u32, request: &str, given: &[Argument]) -> Option<u32> {
        let place = self.objects.iter().position(|object| object.id == id)?;
        let object = self.objects[place];
        let mut requests = object.interface.requests.iter().enumerate();
        let (opcode, description) = requests.find(|(_, r)| r.name == request && r.since <= object.version)?;
        let (mut arguments, fds) = self.arguments(lore, description, given)?;
        let mut created = 0;
        if let Some(place) =
            description.signature.iter().filter(|a| **a != ArgumentType::Fd).position(|a| *a == ArgumentType::NewId)
        {
            created = self.wire.new_id();
            arguments[place] = Argument::Word(created);
            self.objects.push(Object {
                id: created,
                interface: description.child_interface?,
                last_request: "",
                serial: 0,
                ..object
            });
        }
        self.wire.write(&encode(id, opcode, &arguments), &fds.iter().map(AsFd::as_fd).collect::<Vec<_>>());
        self.objects[place].last_request = description.name;
        if description.is_destructor {
            self.dead.push(self.objects.remove(place).id);
        }
        lore.tally.entry((object.interface.name, description.name)).or_default().0 += 1;
        lore.requests += 1;
        Some(created)
    }

    /// As [`Self::call`], on any object of an interface.
    pub fn call_any(&mut self, lore: &mut Lore, interface: &str, request: &str, given: &[u32]) -> Option<u32> {
        let id = self.any(interface)?;
        self.call(lore, id, request, &words(given))
    }

    pub fn flail(&mut self, lore: &mut Lore) {
        let recent = self.objects.len().saturating_sub(if self.random.bool() { 8 } else { usize::MAX });
        let Some(object) = self.random.choice(&self.objects[recent..]).copied() else { return };
        let Some(request) = self.random.choice(object.interface.requests) else { return };
        let (sent, fatal) = lore.tally.get(&(object.interface.name, request.name)).copied().unwrap_or_default();
        let reluctance = 1 + 60 * fatal / (sent + 4) + if request.is_destructor { 4 } else { 0 };
        if self.random.u32(..reluctance) == 0 {
            self.call(lore, object.id, request.name, &[]);
        }
    }

    fn arguments(
        &mut self,
        lore: &Lore,
        request: &MessageDesc,
        given: &[Argument],
    ) -> Option<(Vec<Argument>, Vec<OwnedFd>)> {
        let (mut arguments, mut fds) = (Vec::new(), Vec::new());
        let (mut given, mut interfaces) = (given.iter().cloned(), request.arg_interfaces.iter());
        for kind in request.signature {
            let interface = matches!(kind, ArgumentType::Object(_)).then(|| interfaces.next()).flatten();
            match kind {
                ArgumentType::Fd => fds.push(self.descriptor(request.name, fds.len())),
                ArgumentType::NewId => arguments.push(Argument::Word(0)),
                _ => arguments
                    .push(given.next().or_else(|| self.argument(lore, request.name, *kind, interface.copied()))?),
            }
        }
        Some((arguments, fds))
    }

    fn argument(
        &mut self,
        lore: &Lore,
        request: &str,
        kind: ArgumentType,
        interface: Option<&Interface>,
    ) -> Option<Argument> {
        let roll = self.random.u16(..1000);
        Some(match kind {
            ArgumentType::Str(AllowNull::Yes) if roll < 500 => Argument::Text(None),
            ArgumentType::Str(_) => Argument::Text(match roll {
                999 => None,
                970.. => Some(vec![0xff; 1800]),
                600.. if !lore.texts.is_empty() => self.random.choice(&lore.texts).cloned(),
                _ => self.random.choice(TEXTS).map(<[u8]>::to_vec),
            }),
            // This is a command line, which must never name a real program.
            ArgumentType::Array if request == "launch" => {
                Argument::Array(self.random.choice([&b""[..], b"\0", b"/nonexistent/x\0"])?.to_vec())
            }
            ArgumentType::Array => Argument::Array((0..self.random.usize(..9)).map(|_| self.random.u8(..)).collect()),
            ArgumentType::Object(AllowNull::Yes) if roll < 200 => Argument::Word(0),
            ArgumentType::Object(_) if roll == 999 => Argument::Word(*self.random.choice(&self.dead)?),
            ArgumentType::Object(_) => Argument::Word(self.any(interface?.name)?),
            _ if roll < 130 => Argument::Word(self.random.choice(EXTREMES)? as u32),
            ArgumentType::Uint if roll < 400 => Argument::Word(*self.random.choice(self.serials.iter().rev().take(4))?),
            ArgumentType::Uint if roll < 450 => Argument::Word(self.random.u32(..)),
            ArgumentType::Uint => Argument::Word(self.random.u32(..) % self.random.choice([2, 4, 16, 300])?),
            ArgumentType::Fixed => Argument::Word((self.random.i32(-8..64) << self.random.u8(..9)) as u32),
            _ => Argument::Word(self.random.i32(-8..200) as u32),
        })
    }

    fn descriptor(&mut self, request: &str, nth: usize) -> OwnedFd {
        let mut file = File::from(memfd_create("monkey", MemfdFlags::CLOEXEC).unwrap());
        match (request, nth, self.random.u8(..20)) {
            (_, _, 0) => return file.into(),
            (_, _, 1) | ("create_listener", 1, _) => return std::io::pipe().unwrap().0.into(),
            ("create_listener", ..) => {
                let name = SocketAddr::from_abstract_name(format!("lamina-monkey-{}", fastrand::u128(..))).unwrap();
                return UnixListener::bind_addr(&name).unwrap().into();
            }
            ("keymap", ..) => std::io::Write::write_all(&mut file, KEYMAP).unwrap(),
            _ => {}
        }
        file.set_len(POOL_BYTES.into()).unwrap();
        file.into()
    }

    /// Reads events until the compositor has caught up. `None` if it has disconnected us.
    pub fn catch_up(&mut self, lore: &mut Lore) -> Option<()> {
        let mut events = Vec::new();
        if let Err((culprit, _)) = self.wire.roundtrip(|event| events.push(event)) {
            let culprit = self.objects.iter().find(|object| object.id == culprit)?;
            lore.tally.entry((culprit.interface.name, culprit.last_request)).or_default().1 += 1;
            return None;
        }
        events.into_iter().for_each(|event| self.learn(lore, event));
        Some(())
    }

    fn learn(&mut self, lore: &mut Lore, mut event: Event) {
        if event.object == DISPLAY {
            let deleted = event.word();
            return self.objects.retain(|object| object.id != deleted);
        }
        let Some(place) = self.objects.iter().position(|object| object.id == event.object) else { return };
        let object = self.objects[place];
        let description = &object.interface.events[event.opcode];
        assert!(
            description.since <= object.version,
            "{}.{} is too new for its object",
            object.interface.name,
            description.name
        );
        for (index, kind) in description.signature.iter().enumerate() {
            match kind {
                ArgumentType::Fd => {}
                ArgumentType::Array => drop(event.bytes()),
                ArgumentType::Str(_) => lore.texts.push(event.text().into_bytes()),
                ArgumentType::NewId => {
                    let (id, interface) = (event.word(), description.child_interface.unwrap());
                    self.objects.retain(|object| object.id != id);
                    self.objects.push(Object { id, interface, last_request: "", serial: 0, ..object });
                }
                ArgumentType::Uint if index == 0 => {
                    self.serials.push(event.word());
                    if let Some(configured) = self.objects.get_mut(place).filter(|_| description.name == "configure") {
                        configured.serial = self.serials[self.serials.len() - 1];
                    }
                }
                _ => drop(event.word()),
            }
        }
        lore.texts.retain(|text| text.len() <= 64);
        lore.texts.drain(..lore.texts.len().saturating_sub(24));
    }
}
