//! The connection to X, with what every part of the window manager does on it.

use std::os::unix::net::UnixStream;

use calloop::channel::SyncSender;
use x11rb::connection::Connection;
use x11rb::errors::{ConnectionError, ReplyOrIdError};
use x11rb::protocol::res::{self, ClientIdMask, ClientIdSpec};
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ClientMessageEvent, ConnectionExt as _, CreateWindowAux, EventMask, PropMode, WindowClass,
};
use x11rb::rust_connection::{DefaultStream, RustConnection};
use x11rb::wrapper::ConnectionExt as _;

use crate::xwayland::messages::{Report, XWindow};

x11rb::atom_manager! {
    pub(super) Atoms: AtomsCookie {
        CLIPBOARD, INCR, TARGETS, TEXT, TIMESTAMP, UTF8_STRING, WL_SURFACE_ID,
        WM_CHANGE_STATE, WM_DELETE_WINDOW, WM_PROTOCOLS, WM_S0, WM_STATE, WM_TAKE_FOCUS,
        XdndActionAsk, XdndActionCopy, XdndActionMove, XdndAware, XdndDrop, XdndEnter, XdndFinished, XdndLeave,
        XdndPosition, XdndSelection, XdndStatus, XdndTypeList,
        _GTK_WORKAREAS, _GTK_WORKAREAS_D0, _MOTIF_WM_HINTS,
        _NET_ACTIVE_WINDOW, _NET_CLIENT_LIST, _NET_CLIENT_LIST_STACKING, _NET_CLOSE_WINDOW, _NET_CURRENT_DESKTOP,
        _NET_FRAME_EXTENTS, _NET_NUMBER_OF_DESKTOPS, _NET_REQUEST_FRAME_EXTENTS, _NET_SUPPORTED,
        _NET_SUPPORTING_WM_CHECK, _NET_WM_CM_S0, _NET_WM_DESKTOP, _NET_WM_ICON,
        _NET_WM_MOVERESIZE, _NET_WM_NAME, _NET_WM_PID,
        _NET_WM_PING, _NET_WM_STATE, _NET_WM_STATE_FOCUSED, _NET_WM_STATE_FULLSCREEN, _NET_WM_STATE_HIDDEN,
        _NET_WM_STATE_MAXIMIZED_HORZ, _NET_WM_STATE_MAXIMIZED_VERT, _NET_WM_STATE_MODAL, _NET_WM_WINDOW_TYPE,
        _NET_WM_WINDOW_TYPE_COMBO, _NET_WM_WINDOW_TYPE_DIALOG, _NET_WM_WINDOW_TYPE_DND,
        _NET_WM_WINDOW_TYPE_DROPDOWN_MENU, _NET_WM_WINDOW_TYPE_MENU, _NET_WM_WINDOW_TYPE_NORMAL,
        _NET_WM_WINDOW_TYPE_NOTIFICATION, _NET_WM_WINDOW_TYPE_POPUP_MENU, _NET_WM_WINDOW_TYPE_SPLASH,
        _NET_WM_WINDOW_TYPE_TOOLTIP, _NET_WORKAREA, _XSETTINGS_S0, _XSETTINGS_SETTINGS,
        _XWAYLAND_RANDR_EMU_MONITOR_RECTS,
    }
}

/// An X error is no fault of ours: any window may be gone by the time that it is asked about.
pub(super) type Outcome<T = ()> = Result<T, ReplyOrIdError>;

/// The most that is read of a property that is no selection's data, in units of four bytes.
pub(super) const PROPERTY_WORDS: u32 = 1024;

pub(super) struct Link {
    pub x: RustConnection,
    pub atoms: Atoms,
    pub root: XWindow,
    /// Never mapped. It owns our selections.
    pub own: XWindow,
    reports: SyncSender<Report>,
}

impl Link {
    pub fn open(stream: UnixStream, reports: SyncSender<Report>) -> anyhow::Result<Self> {
        let x = RustConnection::connect_to_stream(DefaultStream::from_unix_stream(stream)?.0, 0)?;
        let (atoms, root) = (Atoms::new(&x)?.reply()?, x.setup().roots[0].root);
        let mut link = Self { x, atoms, root, own: x11rb::NONE, reports };
        link.own = link.new_window(1)?;
        Ok(link)
    }

    /// A square one at the corner, which shows nothing and is not mapped.
    pub fn new_window(&self, side: u16) -> Outcome<XWindow> {
        let window = self.x.generate_id()?;
        let options = CreateWindowAux::new().override_redirect(1).event_mask(EventMask::PROPERTY_CHANGE);
        self.x.create_window(0, window, self.root, 0, 0, side, side, 0, WindowClass::INPUT_ONLY, 0, &options)?;
        Ok(window)
    }

    /// Waits while the loop is behind.
    pub fn report(&self, report: Report) -> Outcome {
        Ok(self.reports.send(report).map_err(|_| ConnectionError::UnknownError)?)
    }

    /// The same for every window of one client.
    pub fn client_of(&self, window: XWindow) -> u32 {
        window & !self.x.setup().resource_id_mask
    }

    pub fn is_ours(&self, window: XWindow) -> bool {
        self.client_of(window) == self.client_of(self.own)
    }

    /// The process that made the connection that a window belongs to, as the kernel has told X.
    pub fn pid_of(&self, window: XWindow) -> Outcome<Option<i32>> {
        let wanted = [ClientIdSpec { client: window, mask: ClientIdMask::LOCAL_CLIENT_PID }];
        let reply = res::query_client_ids(&self.x, &wanted)?.reply()?;
        Ok(reply.ids.first().and_then(|id| id.value.first()).map(|pid| pid.cast_signed()).filter(|pid| *pid > 0))
    }

    pub fn words(&self, window: XWindow, property: Atom) -> Outcome<Vec<u32>> {
        let reply = self.x.get_property(false, window, property, AtomEnum::ANY, 0, PROPERTY_WORDS)?.reply()?;
        Ok(reply.value32().into_iter().flatten().collect())
    }

    pub fn set_words(&self, window: XWindow, property: Atom, kind: impl Into<Atom>, words: &[u32]) -> Outcome {
        self.x.change_property32(PropMode::REPLACE, window, property, kind, words)?;
        Ok(())
    }

    /// Sends a message to the client that made a window.
    pub fn tell(&self, window: XWindow, kind: Atom, data: [u32; 5]) -> Outcome {
        self.x.send_event(false, window, EventMask::NO_EVENT, ClientMessageEvent::new(32, window, kind, data))?;
        Ok(())
    }
}
