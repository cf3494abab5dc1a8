//! What the loop and the window manager's thread tell each other. Geometry is in X's pixels.

use std::os::fd::OwnedFd;

use smithay::reexports::wayland_server::protocol::wl_data_device_manager::DndAction;

use super::sizing::SizeHints;
use crate::server::IconPixels;
use crate::server::seat::Slot;
use crate::wm::{Grip, Point, Rect};

pub(super) type XWindow = u32;

/// What a window says it is for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Normal,
    Dialog,
    Splash,
    Menu,
    Tooltip,
    DragIcon,
    Notification,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Properties {
    pub title: String,
    pub class: String,
    pub kind: Kind,
    pub transient_for: Option<XWindow>,
    pub sizes: SizeHints,
    pub wants_title_bar: bool,
    /// The pid that its client knows itself by. That of an ssh tunnel is another.
    pub own_pid: Option<i32>,
    /// The modes that its client has switched displays to, which Xwayland only pretends to do.
    pub emulated_modes: Vec<Rect>,
}

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq)]
    pub(super) struct States: u8 {
        const FULLSCREEN = 1;
        const MAXIMIZED = 1 << 1;
        const MODAL = 1 << 2;
        const MINIMIZED = 1 << 3;
        const FOCUSED = 1 << 4;
    }
}

/// A window that is to be shown.
pub(super) struct Arrival {
    pub pid: Option<i32>,
    /// It is placed by its client, and is mapped already.
    pub is_override_redirect: bool,
    pub takes_pointer: bool,
    pub geometry: Rect,
    pub states: States,
    pub properties: Properties,
}

pub(super) enum News {
    Arrived(Box<Arrival>),
    /// Its pixels come in the wl_surface with this id.
    Surface(u32),
    Described(Box<Properties>),
    /// An override-redirect window has moved or changed size.
    Moved(Rect),
    AsksGeometry {
        position: Option<Point>,
        width: Option<i32>,
        height: Option<i32>,
    },
    /// To gain these, to lose them, or with `None` to toggle them.
    AsksStates(States, Option<bool>),
    AsksFront {
        is_for_user: bool,
    },
    AsksDrag(Grip),
    Icon(IconPixels),
    Bell,
    Pong,
    Gone,
}

/// One of X's three selections that carry data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Channel {
    Selection(Slot),
    Drag,
}

/// From the thread to the loop.
pub(super) enum Report {
    Ready,
    Window(XWindow, News),
    /// An X client has taken a selection and has these types, or with `None` has given it up.
    Copied {
        slot: Slot,
        mime_types: Option<Vec<String>>,
        pid: Option<i32>,
    },
    /// An X client wants a Wayland client's data.
    Paste {
        channel: Channel,
        mime_type: String,
        pipe: OwnedFd,
        pid: Option<i32>,
    },
    DragOut(DragOutNews),
    DragIn(XWindow, DragInNews),
}

impl Report {
    pub fn arriving_pid(&self) -> Option<i32> {
        if let Self::Window(_, News::Arrived(arrival)) = self { arrival.pid } else { None }
    }
}

/// Of a drag from an X client.
pub(super) enum DragOutNews {
    Began,
    Offered(Vec<String>, DndAction),
    Left,
    Dropped,
}

/// What an X window says to a drag from a Wayland client.
pub(super) enum DragInNews {
    /// What it would do with a drop, which may be nothing.
    Would(DndAction),
    Finished {
        is_taken: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Placement {
    pub geometry: Rect,
    pub states: States,
}

/// From the loop to the thread.
pub(super) enum Order {
    /// The first of these for a window also maps it.
    Place(XWindow, Placement),
    Close(XWindow),
    /// Keeps a window that is not shown from taking input meant for one that is.
    Bury(XWindow),
    Kill(XWindow),
    Ping(XWindow),
    Focus(Option<XWindow>),
    /// The windows on the screen, bottom first.
    Stack(Vec<XWindow>),
    WorkAreas(Vec<Rect>),
    /// A Wayland client has a selection with these types, or none has.
    Offer(Slot, Option<Vec<String>>),
    /// Write an X client's data to a descriptor.
    Fetch(Channel, String, OwnedFd),
    DragOut(DragOutOrder),
    DragIn(DragInOrder),
}

pub(super) enum DragOutOrder {
    /// Whether the drag is over something other than an X window.
    Intercept(bool),
    Accepts(bool),
    Chooses(DndAction),
    Finish {
        is_taken: bool,
    },
}

pub(super) enum DragInOrder {
    Enter(XWindow, Vec<String>, DndAction),
    Move(Point),
    Leave,
    Drop,
}
