//! All that joins one run of Xwayland to the server.

use super::clipboard::Clipboard;
use super::drag_in::DragIn;
use super::drag_out::DragOut;
use super::mailbox::Mailbox;
use super::messages::{Channel, News, Report};
use super::sessions::{Sessions, process_holds};
use super::windows::Windows;
use crate::server::Server;
use crate::server::seat::Slot;
use crate::wm::Permissions;

pub(super) struct Bridge {
    pub windows: Windows,
    pub drag_out: DragOut,
    clipboard: Clipboard,
    drag_in: DragIn,
    /// Whether X has come to serve its clients.
    pub is_ready: bool,
}

impl Bridge {
    pub fn new(mailbox: &Mailbox, sessions: Sessions, scale: f64) -> Self {
        Self {
            windows: Windows::new(mailbox.clone(), sessions, scale),
            drag_out: DragOut::new(mailbox.clone()),
            clipboard: Clipboard::new(mailbox.clone()),
            drag_in: DragIn::new(mailbox.clone()),
            is_ready: false,
        }
    }

    pub fn hear(&mut self, server: &mut Server, report: Report) {
        match report {
            Report::Ready => self.is_ready = true,
            Report::Window(window, news) => {
                if matches!(news, News::Gone) {
                    self.drag_in.window_gone(window);
                }
                self.windows.hear(server, window, news);
            }
            Report::Copied { slot, mime_types, pid } => {
                let is_allowed = self.may_use_selections(server, pid);
                self.clipboard.copied(server, slot, mime_types, is_allowed);
            }
            Report::Paste { channel: Channel::Selection(slot), mime_type, pipe, pid } => {
                if self.may_use_selections(server, pid) {
                    Clipboard::paste(server, slot, mime_type, pipe);
                }
            }
            Report::Paste { channel: Channel::Drag, mime_type, pipe, .. } => self.drag_in.paste(mime_type, pipe),
            Report::DragOut(news) => self.drag_out.hear(news),
            Report::DragIn(window, news) => self.drag_in.hear(window, news),
        }
    }

    /// As for a Wayland client, but the focus of one X client counts for all: nothing keeps them from each other.
    fn may_use_selections(&self, server: &Server, pid: Option<i32>) -> bool {
        self.windows.has_focus() || process_holds(&server.wm, pid, Permissions::READ_CLIPBOARD)
    }

    pub fn catch_up(&mut self, server: &mut Server) {
        self.windows.catch_up(server);
        self.clipboard.catch_up(server);
        self.drag_in.catch_up(server, &self.windows);
    }

    pub fn close(mut self, server: &mut Server) {
        self.drag_out.end();
        server.seat.awaits_x11_drop = false;
        [Slot::Clipboard, Slot::Primary].into_iter().for_each(|slot| Clipboard::forget(server, slot));
    }
}
