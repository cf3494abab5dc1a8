//! Input objects by client, and whether a client is keeping up.

use std::collections::HashMap;

use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::backend::ClientId;

use crate::server::object::over_limit;

/// How many objects of one input interface a client may have. Toolkits make one or two.
pub const MAX_OBJECTS: usize = 256;

/// Whether the object of a device that has gone comes back to life with the next of its kind, as before version 5.
pub fn outlives_its_device(object: &impl Resource) -> bool {
    object.version() < 5
}

/// Whether the object's client has stopped reading. Events that a later one supersedes are kept
/// from it, so that a moving mouse cannot overflow its buffer and disconnect it.
pub fn is_backlogged(object: &impl Resource) -> bool {
    object.client().is_some_and(|client| crate::server::peer::is_behind(&client))
}

/// Whether to send it a descriptor, which is then counted. A client that is merely busy still gets a few.
pub fn takes_descriptor(object: &impl Resource) -> bool {
    object.client().is_some_and(|client| crate::server::peer::takes_descriptor(&client))
}

/// The client's pixels for each logical one. Only Xwayland's can be other than 1.
pub fn density_of(object: &impl Resource) -> f64 {
    crate::server::peer::x11_scale_of(object).unwrap_or(1.0)
}

/// Entries filed under the client that owns them, so that an event costs the same however many connect.
pub struct ByClient<T>(HashMap<ClientId, Vec<T>>);

impl<T> Default for ByClient<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> ByClient<T> {
    /// Files `entry` under the client of `object`, or disconnects a client that has too many.
    pub fn add<I: Resource>(&mut self, object: &I, entry: T) {
        let Some(client) = object.client() else { return };
        let entries = self.0.entry(client.id()).or_default();
        if entries.len() < MAX_OBJECTS {
            entries.push(entry);
        } else {
            over_limit(object, format_args!("{MAX_OBJECTS} input objects like {}", I::interface().name));
        }
    }

    pub fn remove(&mut self, client: &ClientId, is_it: impl Fn(&T) -> bool) -> Option<T> {
        let entries = self.0.get_mut(client)?;
        let removed = entries.iter().position(is_it).map(|index| entries.remove(index));
        if entries.is_empty() {
            self.0.remove(client);
        }
        removed
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|_, entries| {
            entries.retain(&mut keep);
            !entries.is_empty()
        });
    }

    /// The entries of the client that owns `object`.
    pub fn beside(&self, object: &impl Resource) -> &[T] {
        object.client().and_then(|client| self.0.get(&client.id())).map_or(&[], Vec::as_slice)
    }

    pub fn beside_mut(&mut self, object: &impl Resource) -> &mut [T] {
        object.client().and_then(|client| self.0.get_mut(&client.id())).map_or(&mut [], Vec::as_mut_slice)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.values().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.values_mut().flatten()
    }
}
