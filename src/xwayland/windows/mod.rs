//! X windows as windows of the model.

mod managed;
mod unmanaged;

use std::collections::HashMap;
use std::rc::Rc;

use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::mailbox::Mailbox;
use super::messages::{Arrival, News, Order, Placement, XWindow};
use super::sessions::Sessions;
use crate::server::{Handoff, Icon, Server, X11Notice, X11Space};
use crate::wm::{IdMap, LayerSpec, Point, Rect, SessionId, Size, WindowId};

/// A window that its client has mapped.
struct Mapped {
    /// Kept up to date. The geometry is what the client last asked for.
    asked: Arrival,
    admission: Admission,
    surface_id: Option<u32>,
    /// What X was last told.
    placed: Option<Placement>,
    /// The model's offer that this came of.
    offered: Size,
    /// The offer that the content on the screen answers.
    answers: Size,
    /// An offer in place of which the client has asked for its own size.
    declined: Option<Size>,
    /// The window that it is a dialog or a menu of.
    owner: Option<XWindow>,
    /// For an override-redirect window that belongs to none.
    overlay: Option<LayerSpec>,
    icon: Option<Rc<Icon>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Admission {
    /// It has not been on any display yet.
    Untried,
    Admitted(WindowId),
    Refused,
}

impl Mapped {
    fn id(&self) -> Option<WindowId> {
        if let Admission::Admitted(id) = self.admission { Some(id) } else { None }
    }

    /// Where X has it.
    fn geometry(&self) -> Rect {
        self.placed.map_or(self.asked.geometry, |placed| placed.geometry)
    }
}

pub(super) struct Windows {
    mailbox: Mailbox,
    pub sessions: Sessions,
    scale: f64,
    mapped: HashMap<XWindow, Mapped>,
    by_id: IdMap<WindowId, XWindow>,
    by_surface_id: HashMap<u32, XWindow>,
    /// What X was last told.
    focus: Option<XWindow>,
    stack: Vec<XWindow>,
    work_areas: Vec<Rect>,
    /// The sum of the displays' revisions that the last two came from.
    revision: Option<u64>,
}

impl Windows {
    pub fn new(mailbox: Mailbox, sessions: Sessions, scale: f64) -> Self {
        let (mapped, by_id, by_surface_id, focus, stack, work_areas, revision) = Default::default();
        Self { mailbox, sessions, scale, mapped, by_id, by_surface_id, focus, stack, work_areas, revision }
    }

    pub fn has_focus(&self) -> bool {
        self.focus.is_some()
    }

    /// The window that a surface shows, and where a position on the surface is in X.
    pub fn locate(&self, server: &Server, surface: &WlSurface, (x, y): (f64, f64)) -> Option<(XWindow, Point)> {
        let window = *self.by_id.get(&server.windows.window(surface)?)?;
        let corner = self.mapped.get(&window)?.geometry().origin();
        Some((window, Point::new(corner.x + (x * self.scale) as i32, corner.y + (y * self.scale) as i32)))
    }

    pub fn hear(&mut self, server: &mut Server, window: XWindow, news: News) {
        if let News::Arrived(arrival) = news {
            return self.arrive(server, window, *arrival);
        }
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        match news {
            News::Gone => self.forget(server, window),
            News::Surface(id) => self.claim_surface(server, window, id),
            News::Pong => {
                let session = mapped.id().and_then(|id| server.wm.window(id)).map(|window| window.session);
                session.into_iter().for_each(|session| server.wm.pong(session));
            }
            News::Icon(pixels) => {
                mapped.icon = Some(Rc::new(Icon { name: None, pixels }));
                let surface = mapped.id().and_then(|id| server.windows.surface(id));
                surface.into_iter().for_each(|surface| server.icons.set(surface, mapped.icon.clone()));
            }
            News::Bell => {
                let ringer = mapped.id().and_then(|id| server.wm.window(id)).map(|window| (window.session, window.id));
                ringer.into_iter().for_each(|(session, id)| server.wm.ring_bell(session, Some(id)));
            }
            News::Moved(geometry) => {
                mapped.asked.geometry = geometry;
                self.place_unmanaged(server, window);
            }
            News::Described(properties) if mapped.asked.is_override_redirect => mapped.asked.properties = *properties,
            news if !mapped.asked.is_override_redirect => self.hear_of_managed(server, window, news),
            _ => {}
        }
    }

    pub fn follow(&mut self, server: &mut Server, notice: X11Notice) {
        match notice {
            X11Notice::Committed(surface) => {
                let claimant = self.by_surface_id.get(&surface.id().protocol_id()).copied();
                claimant.into_iter().for_each(|window| self.show_content(server, window));
            }
            X11Notice::Changed(id) => self.by_id.get(&id).copied().into_iter().for_each(|it| self.sync(server, it)),
            X11Notice::Evicted(id) => {
                if let Some(window) = self.by_id.remove(&id) {
                    self.refuse(window);
                }
            }
            X11Notice::CloseRequested(id) => {
                self.by_id.get(&id).into_iter().for_each(|it| self.mailbox.post(Order::Close(*it)))
            }
            X11Notice::Ping(session) => match self.windows_of(server, session).first() {
                Some(window) => self.mailbox.post(Order::Ping(*window)),
                None => server.wm.pong(session),
            },
            X11Notice::Disconnect(session) => self.kill(server, session),
            X11Notice::DisplaysChanged => {
                self.revision = None;
                self.by_id.values().copied().collect::<Vec<_>>().into_iter().for_each(|it| self.sync(server, it));
            }
        }
    }

    /// Tells X what a turn of the loop has left: the focus, the order of the windows, and the room between the bars.
    pub fn catch_up(&mut self, server: &Server) {
        let wm = &server.wm;
        let focus = wm.focus().and_then(|focus| self.by_id.get(&wm.root_of(focus).id)).copied();
        if std::mem::replace(&mut self.focus, focus) != focus {
            self.mailbox.post(Order::Focus(focus));
        }
        let revision = Some(wm.displays().map(|display| display.revision).sum());
        if std::mem::replace(&mut self.revision, revision) == revision {
            return;
        }
        // Xwayland goes by X's order, and not by the surface that it is told, to say which window the pointer is on.
        let shown = wm.displays().flat_map(|display| display.shown.iter().rev());
        let stack: Vec<_> = shown.filter_map(|id| self.by_id.get(id)).copied().collect();
        if self.stack != stack {
            self.stack.clone_from(&stack);
            self.mailbox.post(Order::Stack(stack));
        }
        let (space, displays) = (self.space(server), wm.displays().filter(|display| display.hosts_user()));
        let areas = displays.map(|it| space.rect_to_x(it.stable_area().translated(it.position.x, it.position.y)));
        let areas: Vec<_> = areas.collect();
        if self.work_areas != areas {
            self.work_areas.clone_from(&areas);
            self.mailbox.post(Order::WorkAreas(areas));
        }
    }

    fn space(&self, server: &Server) -> X11Space {
        X11Space::of(&server.wm, self.scale)
    }

    fn windows_of(&self, server: &Server, session: SessionId) -> Vec<XWindow> {
        let ids = server.wm.session(session).into_iter().flat_map(|session| session.windows());
        ids.filter_map(|id| self.by_id.get(&id)).copied().collect()
    }

    fn arrive(&mut self, server: &mut Server, window: XWindow, asked: Arrival) {
        self.forget(server, window);
        let is_override_redirect = asked.is_override_redirect;
        let (surface_id, placed, offered, answers, declined, owner, overlay, icon) = Default::default();
        let admission = Admission::Untried;
        self.mapped.insert(
            window,
            Mapped { asked, admission, surface_id, placed, offered, answers, declined, owner, overlay, icon },
        );
        if is_override_redirect { self.place_unmanaged(server, window) } else { self.admit_managed(server, window) }
    }

    /// Files the verdict of the admission.
    fn note_admission(&mut self, server: &mut Server, window: XWindow, session: SessionId, id: Option<WindowId>) {
        let (Some(id), Some(mapped)) = (id, self.mapped.get_mut(&window)) else {
            self.sessions.close_if_unused(server, session);
            return self.refuse(window);
        };
        mapped.admission = Admission::Admitted(id);
        self.by_id.insert(id, window);
    }

    fn refuse(&mut self, window: XWindow) {
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        mapped.admission = Admission::Refused;
        self.mailbox.post(Order::Bury(window));
        if !mapped.asked.is_override_redirect {
            self.mailbox.post(Order::Close(window));
        }
    }

    /// Takes a window out of the model, and gives the session that it was in.
    fn withdraw(&mut self, server: &mut Server, id: WindowId) -> Option<SessionId> {
        let session = server.wm.window(id).map(|window| window.session);
        self.by_id.remove(&id);
        server.remove_x11_window(id);
        session
    }

    fn forget(&mut self, server: &mut Server, window: XWindow) {
        let Some(mapped) = self.mapped.remove(&window) else { return };
        mapped.surface_id.into_iter().for_each(|id| _ = self.by_surface_id.remove(&id));
        // X will not have kept the focus for it, even if it is mapped again in this turn.
        self.focus.take_if(|focus| *focus == window);
        self.stack.retain(|other| *other != window);
        if let Some(session) = mapped.id().and_then(|id| self.withdraw(server, id)) {
            self.sessions.close_if_unused(server, session);
        }
    }

    /// The word comes by another socket than the surface, which may not be there yet. It may also be late, and the
    /// id another surface's by now; then the window that it was for has gone, and that word is on its way too.
    fn claim_surface(&mut self, server: &mut Server, window: XWindow, id: u32) {
        let former = self.by_surface_id.insert(id, window).and_then(|former| self.mapped.get_mut(&former));
        former.into_iter().for_each(|former| former.surface_id = None);
        let replaced = self.mapped.get_mut(&window).and_then(|mapped| mapped.surface_id.replace(id));
        replaced.into_iter().for_each(|id| _ = self.by_surface_id.remove(&id));
        self.show_content(server, window);
    }

    fn show_content(&mut self, server: &mut Server, window: XWindow) {
        let space = self.space(server);
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        let Some(id) = mapped.id() else { return };
        if server.windows.surface(id).is_none() {
            let surface = mapped.surface_id.and_then(|id| server.x11_surface(id));
            if let Some(surface) = surface {
                server.link_x11_surface(&surface, id);
                server.icons.set(&surface, mapped.icon.clone());
            }
        }
        server.show_x11_content(id, |size| {
            // A game in a mode that is only emulated is scaled to the size that was offered.
            if size == space.size_from_x(mapped.geometry().size()) || size == mapped.offered {
                mapped.answers = mapped.offered;
            }
            mapped.answers
        });
    }

    fn kill(&self, server: &mut Server, session: SessionId) {
        let windows = self.windows_of(server, session);
        windows.iter().for_each(|window| self.mailbox.post(Order::Kill(*window)));
        // The process behind the socket may be ssh, which carries more than this app.
        let own_pids = || windows.iter().filter_map(|window| self.mapped.get(window)?.asked.properties.own_pid);
        let process = self.sessions.process_of(session).filter(|process| own_pids().any(|pid| pid == process.pid));
        let is_hung = server.wm.session(session).is_some_and(|session| !session.responding);
        server.handoffs.push(Handoff::Dismissed { session, process: process.and_then(|it| it.to_kill()), is_hung });
    }
}
