//! Objects that the protocol gives a client no way to destroy: registries, and old versions of wl_shm, wl_output,
//! wl_keyboard and the like. A client drops them without a word, as Mesa does for every swapchain, so no limit may
//! count them. Of each kind we keep the first and the latest instead, and the very first answers for the others.

use std::collections::VecDeque;

use smithay::reexports::wayland_server::backend::protocol::{Interface, MessageDesc};

const KEPT_REGISTRIES: usize = 1024;
const KEPT_OTHERS: usize = 64;

/// The requests that make an object as good as any other that the same request makes.
const MAKERS: [&str; 6] = ["get_registry", "bind", "get_keyboard", "get_pointer", "get_touch", "get_data_device"];

/// Whether what a request makes may turn out to be a keepsake.
pub fn may_make_one(request: &MessageDesc) -> bool {
    MAKERS.contains(&request.name)
}

/// An object whose interface and version the library has yet to tell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unfiled {
    pub id: u32,
    /// The name of the global that it binds; 0 if it binds none.
    pub global: u32,
}

/// Names a set of objects that can stand in for each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kind(u16);

struct Shelf {
    of: (&'static str, u32, u32),
    /// Oldest first.
    ids: VecDeque<u32>,
}

/// One client's.
#[derive(Default)]
pub struct Keepsakes(Vec<Shelf>);

impl Keepsakes {
    /// Files an object, unless something can destroy it. Gives its kind, and the object that it displaces.
    pub fn add(&mut self, object: Unfiled, interface: &'static Interface, version: u32) -> Option<(Kind, Option<u32>)> {
        let destroys = |message: &MessageDesc| message.is_destructor && message.since <= version;
        if interface.requests.iter().chain(interface.events).any(destroys) {
            return None;
        }
        let of = (interface.name, version, object.global);
        let index = self.0.iter().position(|shelf| shelf.of == of).unwrap_or(self.0.len());
        let kind = Kind(index.try_into().ok()?);
        if index == self.0.len() {
            self.0.push(Shelf { of, ids: VecDeque::new() });
        }
        let ids = &mut self.0[index].ids;
        ids.push_back(object.id);
        let kept = if interface.name == "wl_registry" { KEPT_REGISTRIES } else { KEPT_OTHERS };
        Some((kind, if ids.len() > kept { ids.remove(kept / 2) } else { None }))
    }

    pub fn remove(&mut self, kind: Kind, id: u32) {
        self.0[usize::from(kind.0)].ids.retain(|other| *other != id);
    }

    /// The object that answers for those of its kind that were displaced.
    pub fn stand_in(&self, kind: Kind) -> Option<u32> {
        self.0[usize::from(kind.0)].ids.front().copied()
    }
}
