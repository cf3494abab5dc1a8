//! The server's side of Xwayland: one Wayland client, whose surfaces are the windows of many sessions.

use std::collections::{HashSet, VecDeque};
use std::io;
use std::os::unix::net::UnixStream;

use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};

use super::peer::Peer;
use super::windows::{Host, size_of};
use super::{Handoff, Server};
use crate::wm::{Identity, Permissions, Point, Rect, SessionId, Size, WindowId, WindowManager, limits};

/// What `xwayland`, which lies above the server, has to act on.
pub enum X11Notice {
    /// One of Xwayland's surfaces has content, and may have no window yet.
    Committed(WlSurface),
    Changed(WindowId),
    /// The model has removed a window, which need not be an X client's.
    Evicted(WindowId),
    CloseRequested(WindowId),
    Ping(SessionId),
    Disconnect(SessionId),
    DisplaysChanged,
}

/// X's coordinates. They start at the displays' top left corner, as X has no negative ones.
#[derive(Clone, Copy, PartialEq)]
pub struct X11Space {
    corner: Point,
    /// X's pixels for each logical one.
    pub scale: f64,
}

impl X11Space {
    pub fn of(wm: &WindowManager, scale: f64) -> Self {
        let frames = wm.displays().filter(|it| !it.is_private() && !it.is_awaited()).map(|display| display.frame());
        Self { corner: frames.reduce(Rect::union).unwrap_or_default().origin(), scale }
    }

    pub fn size_to_x(self, size: Size) -> Size {
        let Point { x, y } = scaled(size.width, size.height, self.scale);
        Size::new(x, y)
    }

    pub fn size_from_x(self, size: Size) -> Size {
        let Point { x, y } = scaled(size.width, size.height, self.scale.recip());
        Size::new(x, y)
    }

    pub fn point_to_x(self, at: Point) -> Point {
        scaled(at.x - self.corner.x, at.y - self.corner.y, self.scale)
    }

    pub fn point_from_x(self, at: Point) -> Point {
        let Point { x, y } = scaled(at.x, at.y, self.scale.recip());
        Point::new(x + self.corner.x, y + self.corner.y)
    }

    pub fn rect_to_x(self, rect: Rect) -> Rect {
        let (Point { x, y }, size) = (self.point_to_x(rect.origin()), self.size_to_x(rect.size()));
        Rect::new(x, y, size.width, size.height)
    }
}

fn scaled(x: i32, y: i32, by: f64) -> Point {
    let [x, y] = [x, y].map(|length| limits::clamp((f64::from(length) * by).round() as i32));
    Point::new(x, y)
}

#[derive(Default)]
pub struct X11 {
    client: Option<Client>,
    /// Those of X clients.
    sessions: HashSet<SessionId>,
    notices: VecDeque<X11Notice>,
}

impl X11 {
    pub fn take_oldest(&mut self) -> Option<X11Notice> {
        self.notices.pop_front()
    }

    /// Whether an object is Xwayland's.
    pub fn owns(&self, object: &impl Resource) -> bool {
        self.client.is_some() && object.client() == self.client
    }

    pub(super) fn has_session(&self, session: SessionId) -> bool {
        self.sessions.contains(&session)
    }

    pub(super) fn has_window(&self, wm: &WindowManager, id: WindowId) -> bool {
        !self.sessions.is_empty() && wm.window(id).is_some_and(|window| self.has_session(window.session))
    }

    pub(super) fn notify(&mut self, notice: X11Notice) {
        self.notices.extend(self.client.is_some().then_some(notice));
    }
}

impl Server {
    /// Connects Xwayland, whose buffers have `scale` pixels for each logical one. Gives its own session.
    pub fn connect_xwayland(&mut self, stream: UnixStream, identity: Identity, scale: f64) -> io::Result<SessionId> {
        let session = self.wm.open_session(identity, Permissions::empty());
        let client = self.clients.add(&mut self.wm, stream, session)?;
        client.get_data::<Peer>().into_iter().for_each(|peer| peer.become_xwayland(scale));
        self.x11.client = Some(client);
        Ok(session)
    }

    /// Ends Xwayland's session and those of its clients.
    pub fn disconnect_xwayland(&mut self, session: SessionId) {
        self.clients.disconnect(session);
        std::mem::take(&mut self.x11).sessions.into_iter().for_each(|session| self.wm.close_session(session));
    }

    /// Opens a session for an X client, which holds what it would hold as a Wayland client.
    pub fn open_x11_session(&mut self, identity: Identity) -> SessionId {
        let session = self.wm.open_session(identity, Permissions::empty());
        self.x11.sessions.insert(session);
        self.handoffs.push(Handoff::Connected(session));
        session
    }

    pub fn close_x11_session(&mut self, session: SessionId) {
        self.x11.sessions.remove(&session);
        self.wm.close_session(session);
    }

    /// Xwayland's surface with this id on the wire.
    pub fn x11_surface(&self, id: u32) -> Option<WlSurface> {
        self.x11.client.as_ref()?.object_from_protocol_id(&self.display, id).ok()
    }

    /// Makes a surface the content of a window, unless it is another's already.
    pub fn link_x11_surface(&mut self, surface: &WlSurface, id: WindowId) {
        self.windows.host(surface, Host::X11, Some("xwayland_surface"));
        if self.windows.is_x11(surface) && self.windows.window(surface).is_none() {
            self.windows.link(surface, id);
        }
    }

    pub fn remove_x11_window(&mut self, id: WindowId) {
        self.windows.unlink(id);
        self.wm.remove_window(id);
    }

    /// Tells the model of a window's content. `answers` says which offer a size is the answer to.
    pub fn show_x11_content(&mut self, id: WindowId, answers: impl FnOnce(Size) -> Size) {
        let Some(size) = self.windows.surface(id).and_then(size_of) else { return };
        self.windows.set_content(&mut self.wm, id, Point::default(), size, answers(size));
        self.note_drawing(id);
    }
}
