//! xdg-shell, and the protocols that extend a toplevel. This file has xdg_wm_base and xdg_surface.

mod extensions;
mod foreign;
mod kde_decoration;
mod popup;
mod positioner;
mod toplevel;

use std::collections::HashMap;

use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_surface::{self, XdgSurface};
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_wm_base::{self, XdgWmBase};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};
use smithay::wayland::compositor::{Cacheable, get_role, give_role, with_states};

use self::popup::Popup;
use self::toplevel::Toplevel;
use super::Server;
use super::configures::Configures;
use super::launch::Launches;
use super::object::{Data, Init, Object, data_of, offer};
use super::outputs::Outputs;
use super::peer::session_of;
use super::windows::{Host, Windows, extent_of, has_buffer, size_of};
use crate::system::now;
use crate::wm::{IdMap, Permissions, Rect, SessionId, Size, WindowId, WindowManager, limits};

const TOPLEVEL_ROLE: &str = "xdg_toplevel";
const POPUP_ROLE: &str = "xdg_popup";

pub(super) struct XdgShell {
    surfaces: HashMap<WlSurface, Box<Surface>>,
    /// Each session's first xdg_wm_base, to ping it through.
    bases: IdMap<SessionId, XdgWmBase>,
    /// How many live xdg_surfaces each xdg_wm_base has made.
    surface_counts: HashMap<XdgWmBase, usize>,
    exports: foreign::Exports,
}

/// [`XdgShell`] with what it needs to make windows of its surfaces.
pub(super) struct XdgWindows<'a> {
    xdg: &'a mut XdgShell,
    wm: &'a mut WindowManager,
    windows: &'a mut Windows,
    outputs: &'a Outputs,
    launches: &'a mut Launches,
}

impl Server {
    pub(super) fn xdg_windows(&mut self) -> XdgWindows<'_> {
        let Self { xdg, wm, windows, outputs, launches, .. } = self;
        XdgWindows { xdg, wm, windows, outputs, launches }
    }
}

struct Surface {
    resource: XdgSurface,
    base: XdgWmBase,
    role: Option<Role>,
    phase: Phase,
    configures: Configures<Rect>,
}

enum Role {
    Toplevel(Box<Toplevel>),
    Popup(Box<Popup>),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Before the initial commit.
    New,
    /// It has a window, and no buffer yet.
    Added,
    Mapped,
    /// The compositor has closed it. Commits change nothing until it is unmapped.
    Closed,
}

/// The state that takes effect with the surface's own, however long that is held back.
#[derive(Clone, Copy, Default)]
struct Committed {
    geometry: Option<Rect>,
    /// What the last acknowledged configure offered: a size, and for a popup a position.
    answers: Rect,
    min_size: Size,
    max_size: Size,
}

impl Cacheable for Committed {
    fn commit(&mut self, _: &DisplayHandle) -> Self {
        *self
    }

    fn merge_into(self, into: &mut Self, _: &DisplayHandle) {
        *into = self;
    }
}

fn edit_pending(surface: &WlSurface, edit: impl FnOnce(&mut Committed)) {
    with_states(surface, |states| edit(states.cached_state.get::<Committed>().pending()));
}

impl XdgShell {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<XdgWmBase>(display, 6, Permissions::empty());
        extensions::offer_globals(display);
        kde_decoration::offer_global(display);
        let exports = foreign::Exports::new(display);
        Self { surfaces: HashMap::new(), bases: IdMap::default(), surface_counts: HashMap::new(), exports }
    }

    /// Pings a session; false if it has no xdg_wm_base.
    pub fn ping(&self, session: SessionId) -> bool {
        self.bases.get(&session).map(|base| base.ping(now())).is_some()
    }

    /// The state behind an xdg_surface, unless its wl_surface is gone.
    fn surface_mut(&mut self, resource: &XdgSurface) -> Option<&mut Surface> {
        let surface = self.surfaces.get_mut(surface_behind(resource)?)?;
        (surface.resource == *resource).then_some(surface)
    }
}

/// The wl_surface that an xdg_surface or a role object was made for.
fn surface_behind(object: &impl Resource) -> Option<&WlSurface> {
    data_of::<WlSurface>(object)
}

impl Object for XdgWmBase {
    fn bound(&self, server: &mut Server, client: &Client) {
        session_of(client).map(|session| server.xdg.bases.entry(session).or_insert_with(|| self.clone()));
    }

    fn request(&self, server: &mut Server, client: &Client, request: xdg_wm_base::Request, init: &mut Init<'_>) {
        match request {
            xdg_wm_base::Request::CreatePositioner { id } => {
                drop(init.init(id, Data(positioner::Positioner::default())))
            }
            xdg_wm_base::Request::GetXdgSurface { id, surface } => {
                let resource = init.init(id, Data(surface.clone()));
                let has_other_role = get_role(&surface).is_some_and(|role| role != TOPLEVEL_ROLE && role != POPUP_ROLE);
                if has_other_role || !server.windows.host(&surface, Host::Xdg, None) {
                    return self.post_error(xdg_wm_base::Error::Role, "the surface has another role");
                }
                let base = self.clone();
                *server.xdg.surface_counts.entry(base.clone()).or_default() += 1;
                let xdg = Surface { resource, base, role: None, phase: Phase::New, configures: Configures::default() };
                server.xdg.surfaces.insert(surface.clone(), Box::new(xdg));
                if has_buffer(&surface) {
                    self.post_error(xdg_wm_base::Error::InvalidSurfaceState, "the surface has a buffer already");
                }
            }
            xdg_wm_base::Request::Pong { .. } => {
                session_of(client).into_iter().for_each(|session| server.wm.pong(session))
            }
            xdg_wm_base::Request::Destroy if server.xdg.surface_counts.get(self).is_some_and(|count| *count > 0) => {
                self.post_error(xdg_wm_base::Error::DefunctSurfaces, "it still has xdg_surfaces");
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.xdg.surface_counts.remove(self);
        for (session, _) in server.xdg.bases.extract_if(|_, base| base == self) {
            // A ping may be on its way through this very object.
            server.wm.pong(session);
        }
    }
}

impl Object for XdgSurface {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_surface::Request, init: &mut Init<'_>) {
        let Some(surface) = surface_behind(self) else { return };
        let role = match request {
            xdg_surface::Request::GetToplevel { id } => {
                Role::Toplevel(Box::new(Toplevel::new(init.init(id, Data(surface.clone())))))
            }
            xdg_surface::Request::GetPopup { id, parent, positioner } => {
                let resource = init.init(id, Data(surface.clone()));
                let Some(rules) = positioner::rules_of(&positioner) else {
                    let base = server.xdg.surface_mut(self).map(|xdg| &xdg.base);
                    return base.into_iter().for_each(positioner::reject);
                };
                Role::Popup(Box::new(Popup::new(resource, parent.as_ref().and_then(surface_behind).cloned(), rules)))
            }
            request => {
                server.xdg.surface_mut(self).into_iter().for_each(|xdg| xdg.request(surface, &request));
                if matches!(request, xdg_surface::Request::AckConfigure { .. }) {
                    server.xdg_windows().popup_acknowledged(surface);
                }
                return;
            }
        };
        let Some(xdg) = server.xdg.surface_mut(self) else { return };
        if xdg.role.is_some() {
            return self.post_error(xdg_surface::Error::AlreadyConstructed, "the xdg_surface has a role object");
        }
        if give_role(surface, if matches!(role, Role::Toplevel(_)) { TOPLEVEL_ROLE } else { POPUP_ROLE }).is_err() {
            return xdg.base.post_error(xdg_wm_base::Error::Role, "the surface has had another role");
        }
        xdg.role = Some(role);
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(surface) = surface_behind(self).filter(|_| server.xdg.surface_mut(self).is_some()) {
            server.xdg_windows().forget(surface);
            server.windows.release(&mut server.wm, surface);
        }
    }
}

impl Surface {
    fn request(&mut self, surface: &WlSurface, request: &xdg_surface::Request) {
        use xdg_surface::{Error, Request};
        match *request {
            Request::Destroy if self.role.is_some() => {
                self.resource.post_error(Error::DefunctRoleObject, "destroy the toplevel or popup first");
            }
            Request::Destroy => {}
            _ if get_role(surface).is_none() => {
                self.resource.post_error(Error::NotConstructed, "the xdg_surface has no role")
            }
            Request::SetWindowGeometry { width: ..=0, .. } | Request::SetWindowGeometry { height: ..=0, .. } => {
                self.resource.post_error(Error::InvalidSize, "the window geometry is empty");
            }
            Request::SetWindowGeometry { x, y, width, height } => {
                let [x, y, width, height] = [x, y, width, height].map(limits::clamp);
                edit_pending(surface, |pending| pending.geometry = Some(Rect::new(x, y, width, height)));
            }
            Request::AckConfigure { serial } => match self.configures.acknowledge(serial) {
                Some(offered) => edit_pending(surface, |pending| pending.answers = offered),
                // Qt and others acknowledge a serial twice, which does no harm.
                None if self.configures.any_acknowledged => {}
                None => self.resource.post_error(Error::InvalidSerial, "no configure has that serial"),
            },
            _ => {}
        }
    }
}

impl XdgWindows<'_> {
    /// A buffer is about to be attached. A toplevel or popup that has skipped its initial commit is
    /// forgiven, as Mir and smithay have taught clients to expect: this stands in for it.
    pub(super) fn attaching(&mut self, surface: &WlSurface) {
        match self.xdg.surfaces.get(surface) {
            Some(xdg) if xdg.role.is_none() && get_role(surface).is_none() => {
                xdg.resource.post_error(xdg_surface::Error::UnconfiguredBuffer, "the xdg_surface has no role")
            }
            Some(xdg) if xdg.phase == Phase::New => self.add_window(surface),
            _ => {}
        }
    }

    fn add_window(&mut self, surface: &WlSurface) {
        match self.xdg.surfaces.get(surface).and_then(|xdg| xdg.role.as_ref()) {
            Some(Role::Toplevel(_)) => self.add_toplevel(surface),
            Some(Role::Popup(_)) => self.add_popup(surface),
            None => {}
        }
    }

    pub(super) fn committed(&mut self, surface: &WlSurface) {
        let Some(xdg) = self.xdg.surfaces.get_mut(surface) else { return };
        let has_content = size_of(surface).is_some();
        let committed = with_states(surface, |states| *states.cached_state.get::<Committed>().current());
        match (&xdg.role, xdg.phase) {
            // A commit between destroying the role object and the xdg_surface is common, and harmless.
            (None, _) if get_role(surface).is_some() => {}
            (None, _) => xdg.resource.post_error(xdg_surface::Error::NotConstructed, "the xdg_surface has no role"),
            (Some(Role::Toplevel(toplevel)), _) if !toplevel.accepts_limits(&committed) => {}
            (Some(Role::Popup(_)), Phase::Closed) => {}
            (_, Phase::Closed) if has_content => {}
            (_, Phase::Mapped | Phase::Closed) if !has_content => self.reset(surface),
            (Some(_), Phase::New) => {
                self.add_window(surface);
                if has_content && self.windows.window(surface).is_some() {
                    self.committed(surface);
                }
            }
            _ if has_content => {
                let is_first = std::mem::replace(&mut xdg.phase, Phase::Mapped) != Phase::Mapped;
                self.report_content(surface, &committed, is_first);
            }
            _ => {}
        }
    }

    fn report_content(&mut self, surface: &WlSurface, committed: &Committed, is_first: bool) {
        let Some(id) = self.windows.window(surface) else { return };
        let all = Rect::from_size(extent_of(surface));
        // Subsurfaces may reach left of and above the surface, and so may the geometry.
        let trim =
            |rect: Rect| Rect::from_edges(rect.x, rect.y, rect.right().min(all.width), rect.bottom().min(all.height));
        let geometry = committed.geometry.map(trim).filter(|geometry| !geometry.is_empty()).unwrap_or(all);
        let is_popup = self.popup_committed(surface, committed.answers);
        let answers = if is_popup { Size::default() } else { committed.answers.size() };
        self.wm.set_size_limits(id, committed.min_size, committed.max_size);
        self.windows.set_content(self.wm, id, geometry.origin(), geometry.size(), answers);
        if is_first && !answers.is_empty() && answers != geometry.size() {
            self.insist_on_size(surface, id, geometry.size());
        }
    }

    /// mpv ignores the size in its first configure, and after that heeds only changes. So a toplevel
    /// that starts at a size of its own is offered that one, and then the right one again.
    fn insist_on_size(&mut self, surface: &WlSurface, id: WindowId, drawn: Size) {
        self.configure(surface, id, Some(drawn));
        self.configure(surface, id, None);
    }

    /// Unmaps a surface, which must then start over with an initial commit.
    fn reset(&mut self, surface: &WlSurface) {
        self.dismiss_child_popups(surface);
        self.toplevel_unmapping(surface);
        self.windows.unmap(self.wm, surface);
        let Some(xdg) = self.xdg.surfaces.get_mut(surface) else { return };
        xdg.phase = Phase::New;
        match &mut xdg.role {
            Some(Role::Toplevel(toplevel)) => toplevel.reset(),
            Some(Role::Popup(popup)) => popup.reset(),
            None => {}
        }
        edit_pending(surface, |pending| pending.answers = Rect::default());
    }

    fn role_destroyed(&mut self, surface: &WlSurface) {
        self.reset(surface);
        self.revoke_exports(surface);
        if let Some(xdg) = self.xdg.surfaces.get_mut(surface) {
            xdg.role = None;
            // Configures that are on their way may still be acknowledged.
            xdg.configures.excuse_unknown(Rect::default());
            edit_pending(surface, |pending| *pending = Committed::default());
        }
    }

    pub(super) fn forget(&mut self, surface: &WlSurface) {
        self.dismiss_child_popups(surface);
        self.toplevel_unmapping(surface);
        self.revoke_exports(surface);
        if let Some(xdg) = self.xdg.surfaces.remove(surface) {
            self.xdg.surface_counts.entry(xdg.base).and_modify(|count| *count -= 1);
        }
    }

    pub(super) fn sync(&mut self, surface: &WlSurface, id: WindowId) {
        self.configure(surface, id, None);
    }

    /// Sends a configure if one is due. For a toplevel, `size` replaces the model's.
    fn configure(&mut self, surface: &WlSurface, id: WindowId, size: Option<Size>) {
        let (Some(xdg), Some(window)) = (self.xdg.surfaces.get_mut(surface), self.wm.window(id)) else { return };
        let offered = match &mut xdg.role {
            Some(Role::Toplevel(toplevel)) => {
                toplevel.configure(self.wm, window, size.unwrap_or(window.layout.offered))
            }
            Some(Role::Popup(popup)) => popup.configure(self.wm),
            None => None,
        };
        if let Some(offered) = offered {
            xdg.resource.configure(xdg.configures.push(offered));
        }
    }

    /// Asks a toplevel to close, or dismisses a popup.
    pub(super) fn close(&mut self, surface: &WlSurface) {
        match self.xdg.surfaces.get(surface).and_then(|xdg| xdg.role.as_ref()) {
            Some(Role::Toplevel(toplevel)) => toplevel.resource.close(),
            Some(Role::Popup(_)) => self.dismiss_popup(surface),
            None => {}
        }
    }

    /// The model refused or removed the surface's window.
    pub(super) fn evicted(&mut self, surface: &WlSurface) {
        self.close(surface);
        if let Some(xdg) = self.xdg.surfaces.get_mut(surface) {
            xdg.phase = Phase::Closed;
        }
    }
}
