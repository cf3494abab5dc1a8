//! What the protocols that we implement ourselves share: dispatch, globals and refusals.

use std::ffi::CString;
use std::time::Duration;

use smithay::reexports::wayland_server::backend::protocol::Interface;
use smithay::reexports::wayland_server::backend::{ClientId, GlobalId, ObjectId};
use smithay::reexports::wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;
use smithay::reexports::wayland_server::{Client, DataInit, Dispatch, DisplayHandle, GlobalDispatch, New, Resource};

use super::Server;
use super::peer::{holds, permissions_of};
use crate::system::Sources;
use crate::wm::{Permissions, Rect};

/// wl_display's error for a client that asks for more than it may have.
const NO_MEMORY: u32 = 2;
const FIRST_SERVER_ID: u32 = 0xff00_0000;
const MAX_ANNOUNCED_OBJECTS: u32 = 1 << 16;

/// Beyond any buffer, and far from overflow.
pub const REACH: i32 = 1 << 24;

pub type Init<'a> = DataInit<'a, Server>;

/// The user data of every object that implements [`Object`].
pub struct Data<T = ()>(pub T);

/// A global's data: a client must hold one of these to see it, unless there are none.
pub struct Needs(pub Permissions);

/// An interface's behaviour. Destructor requests need no arm: `destroyed` follows them.
pub trait Object: Resource + 'static {
    /// A further condition for seeing this interface's global.
    fn is_visible_to(_client: &Client) -> bool {
        true
    }

    fn bound(&self, _server: &mut Server, _client: &Client) {}

    fn request(&self, _server: &mut Server, _client: &Client, _request: Self::Request, _init: &mut Init<'_>) {}

    fn destroyed(&self, _server: &mut Server, _client: ClientId) {}
}

impl<I: Object, T> Dispatch<I, Data<T>> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        object: &I,
        request: I::Request,
        _: &Data<T>,
        _: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        object.request(server, client, request, init);
    }

    fn destroyed(server: &mut Self, client: ClientId, object: &I, _: &Data<T>) {
        // An object that dies with its client must not pass for one that was given up on purpose.
        server.clients.close_dead_sessions(&mut server.wm);
        object.destroyed(server, client);
    }
}

impl<I: Object> GlobalDispatch<I, Needs> for Server {
    fn bind(server: &mut Self, _: &DisplayHandle, client: &Client, new: New<I>, _: &Needs, init: &mut Init<'_>) {
        init.init(new, Data(())).bound(server, client);
    }

    fn can_view(client: Client, needs: &Needs) -> bool {
        (needs.0.is_empty() || permissions_of(&client).intersects(needs.0)) && I::is_visible_to(&client)
    }
}

/// Offers a global to the clients that hold one of `needs`.
pub fn offer<I: Object>(display: &DisplayHandle, version: u32, needs: Permissions) {
    display.create_global::<Server, I, _>(version, Needs(needs));
}

/// Takes a global away. For a while it can still be bound, by a client that has not yet heard.
pub fn withdraw(display: &DisplayHandle, sources: &Sources<Server>, global: GlobalId) {
    display.disable_global::<Server>(global.clone());
    sources.after(Duration::from_secs(10), move |server| server.display.remove_global::<Server>(global.clone()));
}

/// What an object was created with.
pub fn data_of<T: Send + Sync + 'static>(object: &impl Resource) -> Option<&T> {
    object.data::<Data<T>>().map(|data| &data.0)
}

/// Creates an object for an event to announce, at the version of `parent`. Fails if the client is gone.
pub fn create<I: Object, T: Send + Sync + 'static>(parent: &impl Resource, data: T) -> Option<I> {
    let display = DisplayHandle::from(parent.handle().upgrade()?);
    let object = parent.client()?.create_resource::<I, _, Server>(&display, parent.version(), Data(data)).ok()?;
    // The lowest free id is used, so it tells how many the client has left undestroyed.
    if object.id().protocol_id() - FIRST_SERVER_ID >= MAX_ANNOUNCED_OBJECTS {
        over_limit(parent, format_args!("{MAX_ANNOUNCED_OBJECTS} offers and handles that were never destroyed"));
    }
    Some(object)
}

/// Destroys an object that no request of its own will, so that its client can use the id again.
pub fn destroy(display: &DisplayHandle, object: &ObjectId) {
    // It fails only if the object is gone already.
    let _ = display.backend_handle().destroy_object::<Server>(object);
}

/// Whether the object's client is connected and holds `permissions` now.
pub fn owner_holds(object: &impl Resource, permissions: Permissions) -> bool {
    object.client().is_some_and(|client| holds(&client, permissions))
}

pub fn same_client(a: &impl Resource, b: &impl Resource) -> bool {
    a.id().same_client_as(&b.id())
}

/// Disconnects the object's client for going past a limit, and tells it which.
pub fn over_limit(object: &impl Resource, limit: impl std::fmt::Display) {
    if let Some((handle, client)) = object.handle().upgrade().zip(object.client()) {
        fail_client(&handle.into(), client.id(), NO_MEMORY, &format!("over a limit: {limit}"));
    }
}

/// Disconnects a client with one of wl_display's errors.
pub fn fail_client(display: &DisplayHandle, client: ClientId, code: u32, message: &str) {
    static DISPLAY: &Interface = &WL_DISPLAY_INTERFACE;
    let handle = display.backend_handle();
    if let Ok(object) = handle.object_for_protocol_id(client, DISPLAY, 1) {
        handle.post_error(object, code, CString::new(wire_text(message)).unwrap_or_default());
    }
}

/// The part of a client's rectangle that is within reach, or `None` if it is empty.
pub fn within_reach(x: i32, y: i32, width: i32, height: i32) -> Option<Rect> {
    let reach = Rect::new(-REACH, -REACH, 2 * REACH, 2 * REACH);
    Some(Rect::new(x, y, width, height).intersection(reach)).filter(|rect| !rect.is_empty())
}

/// Text as the wire can carry it: no NUL, and short enough for one message.
pub fn wire_text(text: &str) -> String {
    let mut text = text.replace('\0', "\u{fffd}");
    crate::wm::limits::cut(&mut text);
    text
}

/// A list of enum values as a wire array.
pub fn wire_array(values: impl IntoIterator<Item = impl Into<u32>>) -> Vec<u8> {
    values.into_iter().flat_map(|value| value.into().to_ne_bytes()).collect()
}
