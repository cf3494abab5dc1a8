//! Checks each request's framing before the Wayland library sees it. That library panics on a null
//! string, keeps any descriptor that no request uses, and lets a client make objects without end.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use smithay::reexports::wayland_server::backend::protocol::{AllowNull, ArgumentType, Interface, MessageDesc};
use smithay::reexports::wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;

use super::keepsakes::{self, Keepsakes, Kind, Unfiled};

/// Ids are handed out densely, so this bounds a client's live objects.
const MAX_OBJECT_ID: u32 = 1 << 18;
/// Bound globals that are no keepsakes, and objects of the interfaces below, which are kept in lists or are large.
const MAX_LISTED: usize = 2048;
const LISTED: [&str; 7] = [
    "wl_data_source",
    "zwp_primary_selection_source_v1",
    "zwlr_data_control_source_v1",
    "ext_data_control_source_v1",
    "zxdg_output_v1",
    "zwlr_output_power_v1",
    "zwlr_output_configuration_v1",
];
/// The kernel limits the descriptors that we have in flight, to all clients together.
const MAX_UNREAD_FILES: usize = 256;
const ANSWERED_WITH_A_FILE: [&str; 4] =
    ["get_keyboard", "grab_keyboard", "get_default_feedback", "get_surface_feedback"];
const MAX_MESSAGE: usize = 4096;
const HEADER: usize = 8;

/// Why a client is disconnected.
#[derive(Debug, PartialEq)]
pub enum Offence {
    UnknownObject(u32),
    Malformed(&'static str),
    OverLimit(String),
}

/// What the next bytes from a client turn out to be.
#[derive(Debug, PartialEq)]
pub enum Screened {
    /// Not all of the request, or of its descriptors, has arrived.
    Incomplete,
    /// A request to an object whose interface only the library knows.
    Unresolved(u32),
    Request {
        length: usize,
        fds: usize,
        interface: &'static str,
        name: &'static str,
    },
    /// A request that has been carried out already, and that the library must not see.
    Void {
        length: usize,
    },
}

/// What we know of one client's objects.
pub struct Ledger {
    /// By id. A destroyed object's entry stays: the library refuses requests to it.
    objects: Vec<Entry>,
    listed: usize,
    keepsakes: Keepsakes,
    unfiled: VecDeque<Unfiled>,
    /// The keymaps and format tables that it has asked for since it last read all its events.
    pub unread_files: usize,
    held_fds: Rc<Cell<usize>>,
}

#[derive(Default)]
struct Entry {
    interface: Option<&'static Interface>,
    is_listed: bool,
    keepsake: Option<Kind>,
    /// A keepsake that was displaced and destroyed, which its client may not know.
    is_retired: bool,
    /// The descriptor that it keeps open: a pool's is shared by its buffers, and by their surfaces.
    holds: Option<Rc<HeldFd>>,
    /// What a surface will hold from its next commit on.
    attached: Option<Option<Rc<HeldFd>>>,
}

/// Counts itself while it exists.
struct HeldFd(Rc<Cell<usize>>);

impl Drop for HeldFd {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

pub fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_ne_bytes(bytes.get(at..at + 4)?.try_into().ok()?))
}

impl Ledger {
    pub fn new() -> Self {
        let display = Entry { interface: Some(&WL_DISPLAY_INTERFACE), ..Entry::default() };
        Self {
            objects: vec![Entry::default(), display],
            listed: 0,
            keepsakes: Keepsakes::default(),
            unfiled: VecDeque::new(),
            unread_files: 0,
            held_fds: Rc::default(),
        }
    }

    /// About how many of our descriptors the client's objects keep open.
    pub fn held_fds(&self) -> usize {
        self.held_fds.get()
    }

    /// Remembers a client-made object's interface. The server reuses its own ids unseen, so those are not kept.
    pub fn learn(&mut self, id: u32, interface: &'static Interface) {
        self.objects.get_mut(id as usize).into_iter().for_each(|entry| entry.interface = Some(interface));
    }

    /// Whether the library has had an object with this id. It needs new ones to come in order.
    pub fn has_had(&self, id: u32) -> bool {
        (2..self.objects.len()).contains(&(id as usize))
    }

    /// Notes a commit that does not go to the library.
    pub fn note_redraw(&mut self, surface: u32, buffer: Option<u32>, callback: Option<u32>) {
        if let Some(holds) = buffer.and_then(|id| self.objects.get(id as usize)).map(|entry| entry.holds.clone()) {
            self.objects.get_mut(surface as usize).into_iter().for_each(|entry| entry.holds.clone_from(&holds));
        }
        // The id of a keepsake that was retired is free, and may have been taken for the callback.
        let reused = callback.and_then(|id| self.objects.get_mut(id as usize)).filter(|entry| entry.is_retired);
        reused.into_iter().for_each(|entry| *entry = Entry::default());
    }

    /// The oldest object that [`Self::file`] is waiting for.
    pub fn take_unfiled(&mut self) -> Option<Unfiled> {
        self.unfiled.pop_front()
    }

    /// Notes what a new object has turned out to be. Gives the id of a keepsake that must be destroyed for it.
    pub fn file(&mut self, object: Unfiled, interface: &'static Interface, version: u32) -> Option<u32> {
        let entry = &mut self.objects[object.id as usize];
        entry.interface = Some(interface);
        let (kind, displaced) = self.keepsakes.add(object, interface, version)?;
        entry.keepsake = Some(kind);
        self.listed -= usize::from(std::mem::take(&mut entry.is_listed));
        displaced.inspect(|id| self.objects[*id as usize].is_retired = true)
    }

    /// Checks the request at the start of `bytes`, with `fds` descriptors at hand. `resolved` is its
    /// object's interface, if the last call asked for that. Where it names a retired object, it is made to name
    /// the stand-in.
    pub fn screen(
        &mut self,
        bytes: &mut [u8],
        fds: usize,
        resolved: Option<&'static Interface>,
    ) -> Result<Screened, Offence> {
        let (Some(id), Some(second)) = (word(bytes, 0), word(bytes, 4)) else { return Ok(Screened::Incomplete) };
        let (length, opcode) = ((second >> 16) as usize, (second & 0xffff) as usize);
        if !(HEADER..=MAX_MESSAGE).contains(&length) || !length.is_multiple_of(4) {
            return Err(Offence::Malformed("its length is out of range"));
        }
        let Some(message) = bytes.get_mut(..length) else { return Ok(Screened::Incomplete) };
        let id = self.redirect(message, 0).unwrap_or(id);
        let Some(interface) = resolved.or(self.objects.get(id as usize).and_then(|entry| entry.interface)) else {
            return Ok(Screened::Unresolved(id));
        };
        let request = interface.requests.get(opcode).ok_or(Offence::Malformed("there is no such request"))?;
        let needed = request.signature.iter().filter(|argument| **argument == ArgumentType::Fd).count();
        if needed > fds {
            return Ok(Screened::Incomplete);
        }
        let named = word(message, HEADER).filter(|_| request.name == "destroy_registry");
        if named.is_some_and(|registry| self.forget_registry(registry)) {
            return Ok(Screened::Void { length });
        }
        let created = self.check_arguments(request, message)?;
        self.unread_files += usize::from(ANSWERED_WITH_A_FILE.contains(&request.name));
        if self.unread_files > MAX_UNREAD_FILES {
            return Err(Offence::OverLimit(format!(
                "{MAX_UNREAD_FILES} keymaps and format tables that it has not read"
            )));
        }
        let held_by = |id: u32| self.objects.get(id as usize).and_then(|entry| entry.holds.clone());
        let holds = match request.name {
            _ if needed > 0 => {
                self.held_fds.set(self.held_fds.get() + 1);
                Some(Rc::new(HeldFd(self.held_fds.clone())))
            }
            "attach" => word(message, HEADER).and_then(held_by),
            _ if request.child_interface.is_some_and(|child| child.name == "wl_buffer") => held_by(id),
            _ => None,
        };
        match (created, self.objects.get_mut(id as usize)) {
            (Some(created), _) => self.create(created, request.child_interface, holds)?,
            (None, Some(entry)) if needed > 0 => entry.holds = holds,
            (None, Some(entry)) if request.name == "attach" => entry.attached = Some(holds),
            (None, Some(entry)) if request.name == "commit" => {
                entry.holds = entry.attached.take().unwrap_or(entry.holds.take())
            }
            (None, _) => {}
        }
        if let Some(id) = created.filter(|_| keepsakes::may_make_one(request)) {
            let global = word(message, HEADER).filter(|_| request.name == "bind").unwrap_or(0);
            self.unfiled.push_back(Unfiled { id, global });
        }
        if let Some(entry) = self.objects.get_mut(id as usize).filter(|_| request.is_destructor) {
            self.unfiled.retain(|object| object.id != id);
            self.listed -= usize::from(std::mem::take(&mut entry.is_listed));
            (entry.holds, entry.attached) = (None, None);
        }
        Ok(Screened::Request { length, fds: needed, interface: interface.name, name: request.name })
    }

    /// Only a bind makes an object without naming its interface.
    fn create(
        &mut self,
        id: u32,
        interface: Option<&'static Interface>,
        holds: Option<Rc<HeldFd>>,
    ) -> Result<(), Offence> {
        if id > MAX_OBJECT_ID {
            return Err(Offence::OverLimit(format!("{MAX_OBJECT_ID} objects")));
        }
        if id == 0 || id as usize > self.objects.len() {
            return Err(Offence::UnknownObject(id));
        }
        self.objects.resize_with(self.objects.len().max(id as usize + 1), Entry::default);
        let is_listed = interface.is_none_or(|interface| LISTED.contains(&interface.name));
        let entry = Entry { interface, is_listed, holds, ..Entry::default() };
        // The id is free again if the server has destroyed the object, as `finished` events do.
        self.listed -= usize::from(std::mem::replace(&mut self.objects[id as usize], entry).is_listed);
        self.listed += usize::from(is_listed);
        if self.listed > MAX_LISTED {
            return Err(Offence::OverLimit(format!("{MAX_LISTED} bound globals, data sources and output objects")));
        }
        Ok(())
    }

    /// Checks that the arguments fit the message, and gives the id of the object that it creates.
    fn check_arguments(&self, request: &MessageDesc, message: &mut [u8]) -> Result<Option<u32>, Offence> {
        const SHORT: Offence = Offence::Malformed("it is shorter than its arguments");
        let (mut at, mut created) = (HEADER, None);
        for argument in request.signature.iter().filter(|argument| **argument != ArgumentType::Fd) {
            let value = word(message, at).ok_or(SHORT)?;
            at += 4;
            match argument {
                ArgumentType::Str(AllowNull::No) if value == 0 => return Err(Offence::Malformed("a string is null")),
                ArgumentType::Str(_) | ArgumentType::Array if value as usize > message.len() - at => return Err(SHORT),
                ArgumentType::Str(_) | ArgumentType::Array => at += (value as usize).next_multiple_of(4),
                ArgumentType::Object(_) => drop(self.redirect(message, at - 4)),
                ArgumentType::NewId => created = Some(value),
                _ => {}
            }
        }
        Ok(created)
    }

    /// If the id at `at` is a retired object's, replaces it with the stand-in's, and gives that.
    fn redirect(&self, message: &mut [u8], at: usize) -> Option<u32> {
        let entry = self.objects.get(word(message, at)? as usize).filter(|entry| entry.is_retired)?;
        let stand_in = self.keepsakes.stand_in(entry.keepsake?)?;
        message[at..at + 4].copy_from_slice(&stand_in.to_ne_bytes());
        Some(stand_in)
    }

    /// Notes that wl_fixes is about to destroy an object. True if it is a registry that was retired before.
    fn forget_registry(&mut self, id: u32) -> bool {
        let is_registry = |entry: &&mut Entry| entry.interface.is_some_and(|it| it.name == "wl_registry");
        let Some(entry) = self.objects.get_mut(id as usize).filter(is_registry) else { return false };
        entry.keepsake.take().into_iter().for_each(|kind| self.keepsakes.remove(kind, id));
        self.unfiled.retain(|object| object.id != id);
        std::mem::take(&mut entry.is_retired)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(id: u32, opcode: u32, arguments: &[u32]) -> Vec<u8> {
        let header = [id, (8 + 4 * arguments.len() as u32) << 16 | opcode];
        header.iter().chain(arguments).flat_map(|word| word.to_ne_bytes()).collect()
    }

    #[test]
    fn requests_are_checked_against_their_objects() {
        let mut ledger = Ledger::new();
        let mut screen = |bytes: &[u8]| ledger.screen(&mut bytes.to_vec(), 0, None);
        let get_registry = message(1, 1, &[2]);
        assert_eq!(screen(&get_registry[..10]), Ok(Screened::Incomplete));
        assert_eq!(
            screen(&get_registry),
            Ok(Screened::Request { length: 12, fds: 0, interface: "wl_display", name: "get_registry" })
        );
        assert_eq!(screen(&message(2, 0, &[1, 0, 1, 3])), Err(Offence::Malformed("a string is null")));
        assert_eq!(
            screen(&message(2, 0, &[1, u32::MAX, 1, 3])),
            Err(Offence::Malformed("it is shorter than its arguments"))
        );
        assert_eq!(screen(&message(1, 0, &[9])), Err(Offence::UnknownObject(9)));
        assert_eq!(screen(&message(7, 0, &[])), Ok(Screened::Unresolved(7)));
    }
}
