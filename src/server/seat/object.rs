//! What the seat's protocol objects share: dispatch, and lists by client.

use std::collections::HashMap;

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, DataInit, Dispatch, DisplayHandle, GlobalDispatch, New, Resource};

use crate::server::State;
use crate::server::client::holds;
use crate::wm::Permissions;

/// How many objects of one input interface a client may have. Toolkits make one or two.
pub const MAX_OBJECTS: usize = 256;

pub type Init<'a> = DataInit<'a, State>;

/// The user data of every object that implements [`Object`].
pub struct Data<T = ()>(pub T);

/// A global's data: what a client must hold to see it.
pub struct Needs(pub Permissions);

/// An interface's behaviour. Destructor requests need no arm: `destroyed` follows them.
pub trait Object: Resource + 'static {
    fn bound(&self) {}

    fn request(&self, _state: &mut State, _client: &Client, _request: Self::Request, _init: &mut Init<'_>) {}

    fn destroyed(&self, _state: &mut State, _client: ClientId) {}
}

impl<I: Object, T> Dispatch<I, Data<T>> for State {
    fn request(
        state: &mut Self,
        client: &Client,
        object: &I,
        request: I::Request,
        _: &Data<T>,
        _: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        object.request(state, client, request, init);
    }

    fn destroyed(state: &mut Self, client: ClientId, object: &I, _: &Data<T>) {
        object.destroyed(state, client);
    }
}

impl<I: Object> GlobalDispatch<I, Needs> for State {
    fn bind(_: &mut Self, _: &DisplayHandle, _: &Client, new: New<I>, _: &Needs, init: &mut Init<'_>) {
        init.init(new, Data(())).bound();
    }

    fn can_view(client: Client, needs: &Needs) -> bool {
        needs.0.is_empty() || holds(&client, needs.0)
    }
}

/// What an object was created with.
pub fn data_of<T: Send + Sync + 'static>(object: &impl Resource) -> Option<&T> {
    object.data::<Data<T>>().map(|data| &data.0)
}

/// Creates an object for an event to announce, at the version of `parent`. Fails if the client is gone.
pub fn create<I: Object, T: Send + Sync + 'static>(parent: &impl Resource, data: T) -> Option<I> {
    let display = DisplayHandle::from(parent.handle().upgrade()?);
    parent.client()?.create_resource::<I, _, State>(&display, parent.version(), Data(data)).ok()
}

/// Whether the object's client is connected and holds `permissions` now.
pub fn owner_holds(object: &impl Resource, permissions: Permissions) -> bool {
    object.client().is_some_and(|client| holds(&client, permissions))
}

pub fn same_client(a: &impl Resource, b: &impl Resource) -> bool {
    a.id().same_client_as(&b.id())
}

/// Whether the object's client has stopped reading. Events that a later one supersedes are kept
/// from it, so that a moving mouse cannot overflow its buffer and disconnect it.
pub fn is_backlogged(object: &impl Resource) -> bool {
    let Some((mut handle, client)) = object.handle().upgrade().zip(object.client()) else { return false };
    handle.flush(Some(client.id())).is_err()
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
            object.post_error(0u32, format!("more than {MAX_OBJECTS} {} objects", I::interface().name));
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
