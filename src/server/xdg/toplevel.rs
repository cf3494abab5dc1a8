//! xdg_toplevel: an app's main window, or a dialog of one.

use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_toplevel::{
    self, ResizeEdge, WmCapabilities, XdgToplevel,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource, WEnum};

use super::XdgWindows;
use super::extensions::Extensions;
use super::{Committed, Phase, Role, XdgShell, edit_pending, surface_behind};
use crate::server::Server;
use crate::server::object::{Init, Object, over_limit, wire_array, wire_text};
use crate::server::seat::InputRequest;
use crate::server::windows::session_behind;
use crate::wm::{
    self, AddError, Flags, Grip, Hints, Point, Rect, Sides, Size, TokenId, Window, WindowId, WindowManager, WindowType,
    WindowingMode, limits,
};

/// Longer chains of dialogs are cut, so that looking for a cycle stays cheap.
const MAX_PARENT_CHAIN: usize = 64;

pub(super) struct Toplevel {
    pub resource: XdgToplevel,
    pub hints: Hints,
    pub extensions: Extensions,
    pub parent: Option<WlSurface>,
    app_id: String,
    /// The launch whose activation token it showed before it had a window.
    launch: Option<TokenId>,
    /// What it asked for before it had a window.
    starts_maximized: bool,
    starts_on: Option<WlOutput>,
    /// Where it floated when it was unmapped, so that a window that hides comes back in its place.
    floated_at: Option<Point>,
    /// `None` makes the next configure go out whatever it says.
    pub sent: Option<Configure>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Configure {
    size: Size,
    bounds: Size,
    fullscreen: bool,
    maximized: bool,
    tiled: bool,
    resizing: bool,
    activated: bool,
    suspended: bool,
}

impl Toplevel {
    pub fn new(resource: XdgToplevel) -> Self {
        if resource.version() >= 5 {
            use WmCapabilities::*;
            resource.wm_capabilities(wire_array([Maximize, Fullscreen, Minimize]));
        }
        Self {
            resource,
            hints: Hints::default(),
            extensions: Extensions::default(),
            parent: None,
            app_id: String::new(),
            launch: None,
            starts_maximized: false,
            starts_on: None,
            floated_at: None,
            sent: None,
        }
    }

    /// Unmapping discards the window's state. Names are kept: clients do not all set them again.
    pub fn reset(&mut self) {
        self.hints.flags -= Flags::FULLSCREEN;
        (self.sent, self.starts_maximized, self.starts_on) = (None, false, None);
    }

    /// Whether the committed minimum size is within the maximum; if not, the client is told.
    pub fn accepts_limits(&self, Committed { min_size, max_size, .. }: &Committed) -> bool {
        let ordered = |min: i32, max: i32| max == 0 || min <= max;
        let valid = ordered(min_size.width, max_size.width) && ordered(min_size.height, max_size.height);
        if !valid {
            self.resource.post_error(xdg_toplevel::Error::InvalidSize, "the minimum size exceeds the maximum");
        }
        valid
    }

    /// Sends the toplevel's state if it has changed, and gives the size that was offered.
    pub fn configure(&mut self, wm: &WindowManager, window: &Window, size: Size) -> Option<Rect> {
        use xdg_toplevel::State::*;
        let layout = &window.layout;
        let fullscreen = window.has(Flags::FULLSCREEN) && window.window_type().is_application();
        let configure = Configure {
            size,
            bounds: layout.available,
            fullscreen,
            maximized: layout.maximized && !fullscreen,
            tiled: layout.tiled,
            resizing: layout.resizing,
            // A new app that will fill the screen is about to be in front, and need not draw it all twice.
            activated: window.active || (!window.is_drawn() && layout.tiled && window.window_type().is_application()),
            suspended: wm.is_suspended(window),
        };
        if self.sent.replace(configure) == Some(configure) {
            return None;
        }
        let version = self.resource.version();
        if version >= 4 {
            self.resource.configure_bounds(configure.bounds.width, configure.bounds.height);
        }
        let tiled = configure.tiled && version >= 2;
        let states = [
            (Maximized, configure.maximized),
            (Fullscreen, configure.fullscreen),
            (Resizing, configure.resizing),
            (Activated, configure.activated),
            (TiledLeft, tiled),
            (TiledRight, tiled),
            (TiledTop, tiled),
            (TiledBottom, tiled),
            (Suspended, configure.suspended && version >= 6),
        ];
        let states = wire_array(states.into_iter().filter_map(|(state, holds)| holds.then_some(state)));
        self.resource.configure(configure.size.width, configure.size.height, states);
        self.extensions.configure_decoration();
        Some(Rect::from_size(configure.size))
    }
}

impl XdgShell {
    pub(super) fn toplevel_mut(&mut self, surface: &WlSurface) -> Option<&mut Toplevel> {
        match &mut self.surfaces.get_mut(surface)?.role {
            Some(Role::Toplevel(toplevel)) => Some(toplevel),
            _ => None,
        }
    }

    /// The surface behind a toplevel object, unless either is gone.
    pub(super) fn live_surface<'a>(&mut self, resource: &'a XdgToplevel) -> Option<&'a WlSurface> {
        surface_behind(resource).filter(|surface| self.toplevel_mut(surface).is_some_and(|t| t.resource == *resource))
    }

    /// Remembers that a toplevel which has no window yet is what `launch` was for.
    pub fn expect_launch(&mut self, surface: &WlSurface, launch: TokenId) {
        self.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.launch = Some(launch));
    }
}

fn sides_of(edge: ResizeEdge) -> Sides {
    let bits = edge as u32;
    let named = [
        (ResizeEdge::Top, Sides::TOP),
        (ResizeEdge::Bottom, Sides::BOTTOM),
        (ResizeEdge::Left, Sides::LEFT),
        (ResizeEdge::Right, Sides::RIGHT),
    ];
    named.into_iter().filter(|(edge, _)| bits & *edge as u32 != 0).map(|(_, side)| side).collect()
}

impl Object for XdgToplevel {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_toplevel::Request, _: &mut Init<'_>) {
        use xdg_toplevel::Request::*;
        let Some(surface) = server.xdg.live_surface(self) else { return };
        let window = server.windows.window(surface);
        let mut begin_drag = |serial, grip| {
            let drag = window.map(|window| InputRequest::WindowDrag { surface: surface.clone(), serial, window, grip });
            drag.into_iter().for_each(|drag| server.seat.requests.push(drag));
        };
        match request {
            SetTitle { mut title } => {
                limits::cut(&mut title);
                server.xdg_windows().edit_hints(surface, |hints| hints.title = title);
                server.xdg_windows().follow_new_name(surface);
            }
            SetAppId { app_id } => {
                server.xdg.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.app_id = wire_text(&app_id));
                window.into_iter().for_each(|id| server.wm.set_app_id(id, app_id.clone()));
                server.xdg_windows().follow_new_name(surface);
            }
            SetParent { parent } => {
                let parent = parent.as_ref().and_then(|parent| server.xdg.live_surface(parent)).cloned();
                if !server.xdg_windows().set_toplevel_parent(surface, parent) {
                    self.post_error(xdg_toplevel::Error::InvalidParent, "a toplevel cannot be its own ancestor");
                }
            }
            SetMinSize { width, height } | SetMaxSize { width, height } if width < 0 || height < 0 => {
                self.post_error(xdg_toplevel::Error::InvalidSize, "a size cannot be negative");
            }
            SetMinSize { width, height } => {
                edit_pending(surface, |pending| pending.min_size = Size::new(width, height))
            }
            SetMaxSize { width, height } => {
                edit_pending(surface, |pending| pending.max_size = Size::new(width, height))
            }
            Move { serial, .. } => begin_drag(Some(serial), Grip::Move),
            Resize { serial, edges: WEnum::Value(edge), .. } => begin_drag(Some(serial), Grip::Resize(sides_of(edge))),
            Resize { .. } => self.post_error(xdg_toplevel::Error::InvalidResizeEdge, "there is no such edge"),
            SetMaximized => server.xdg_windows().request_maximized(surface, true),
            UnsetMaximized => server.xdg_windows().request_maximized(surface, false),
            SetFullscreen { output } => server.xdg_windows().request_fullscreen(surface, true, output),
            UnsetFullscreen => server.xdg_windows().request_fullscreen(surface, false, None),
            SetMinimized => window.into_iter().for_each(|id| server.wm.request_minimize(id)),
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(surface) = server.xdg.live_surface(self) {
            server.xdg_windows().role_destroyed(surface);
        }
    }
}

impl XdgWindows<'_> {
    pub(super) fn add_toplevel(&mut self, surface: &WlSurface) {
        let Some(session) = session_behind(surface) else { return };
        let by_ancestry = self.launches.launch_for(self.wm, session);
        let Some(toplevel) = self.xdg.toplevel_mut(surface) else { return };
        let parent = toplevel.parent.as_ref().and_then(|parent| self.windows.window(parent));
        let launch = toplevel.launch.take().or(by_ancestry).filter(|_| parent.is_none());
        let display = toplevel.starts_on.take().and_then(|output| self.outputs.display_of(&output));
        let role = wm::Role::Toplevel { parent, launch };
        // A flag that is refused must not cost the client its window, so those come after.
        let plain = Hints { flags: toplevel.hints.flags - Flags::TRUSTED_OVERLAY, ..toplevel.hints.clone() };
        let id = match self.wm.add_ordinary(session, role, display, &toplevel.app_id, &plain) {
            Ok(id) => id,
            Err(_) if self.wm.is_shut_out(session) => return self.evicted(surface),
            Err(refusal) if refusal.code == AddError::PermissionDenied && refusal.missing.is_empty() => {
                return over_limit(surface, refusal.reason);
            }
            Err(_) => return self.evicted(surface),
        };
        let task = self.wm.window(id).and_then(|window| self.wm.task_of(window)).map(|task| task.id);
        if let (Some(task), Some(position), None) = (task, toplevel.floated_at.take(), parent) {
            self.wm.move_task(task, position);
        }
        if toplevel.starts_maximized {
            self.wm.request_maximized(id, true);
        }
        toplevel.extensions.send_handle(self.wm.window(id));
        self.xdg.surfaces.get_mut(surface).into_iter().for_each(|xdg| xdg.phase = Phase::Added);
        self.windows.link(surface, id);
        self.update_title_bar(surface);
        self.edit_hints(surface, |_| {});
    }

    /// Before a toplevel's window goes: notes where it was, and hands its dialogs to its own parent.
    pub(super) fn toplevel_unmapping(&mut self, surface: &WlSurface) {
        let Some(window) = self.windows.window(surface).and_then(|id| self.wm.window(id)) else { return };
        let (Some(toplevel), Some(task)) = (self.xdg.toplevel_mut(surface), self.wm.task_of(window)) else { return };
        let floats = task.mode == WindowingMode::Freeform && !window.layout.tiled;
        toplevel.floated_at = floats.then(|| window.layout.container.origin());
        let grandparent = toplevel.parent.clone();
        for other in self.wm.windows_in(task).filter_map(|window| self.windows.surface(window.id)) {
            if let Some(dialog) = self.xdg.toplevel_mut(other).filter(|other| other.parent.as_ref() == Some(surface)) {
                dialog.parent.clone_from(&grandparent);
            }
        }
    }

    /// Adds a toplevel again if its new title or app id calls for other rules before it has drawn.
    fn follow_new_name(&mut self, surface: &WlSurface) {
        let Some(id) = self.windows.window(surface).filter(|id| self.wm.has_outgrown_its_rules(*id)) else { return };
        self.wm.release_launch(id).into_iter().for_each(|launch| self.xdg.expect_launch(surface, launch));
        self.dismiss_child_popups(surface);
        self.windows.unmap(self.wm, surface);
        self.add_toplevel(surface);
    }

    /// Changes a toplevel's hints. A change that is refused is undone.
    pub(super) fn edit_hints(&mut self, surface: &WlSurface, edit: impl FnOnce(&mut Hints)) {
        let Some(toplevel) = self.xdg.toplevel_mut(surface) else { return };
        edit(&mut toplevel.hints);
        let Some(id) = self.windows.window(surface) else { return };
        if let Err(refusal) = self.wm.update_hints(id, &toplevel.hints) {
            toplevel.hints.flags -= Flags::TRUSTED_OVERLAY;
            toplevel.extensions.send_refusal(&refusal);
        }
    }

    /// Makes a toplevel the dialog of another, or of none. False if that would make a cycle.
    pub(super) fn set_toplevel_parent(&mut self, surface: &WlSurface, parent: Option<WlSurface>) -> bool {
        let xdg = &mut self.xdg;
        let ancestors = std::iter::successors(parent.clone(), |ancestor| xdg.toplevel_mut(ancestor)?.parent.clone());
        let ancestors: Vec<_> = ancestors.take(MAX_PARENT_CHAIN).collect();
        if ancestors.contains(surface) {
            return false;
        }
        let parent = parent.filter(|_| ancestors.len() < MAX_PARENT_CHAIN);
        let parent_token = parent
            .as_ref()
            .and_then(|parent| self.windows.window_of(self.wm, parent))
            .and_then(|id| self.wm.window(id))
            .map(|w| w.token);
        self.xdg.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.parent.clone_from(&parent));
        let Some(window) = self.windows.window_of(self.wm, surface).and_then(|id| self.wm.window(id)) else {
            return true;
        };
        let dialog_of = (window.window_type() == WindowType::APPLICATION).then_some(window.token);
        // A window keeps its type and token for life, so it has to come in again.
        if window.window_type().is_application() && dialog_of != parent_token {
            let past = self.wm.past_of(window.id);
            self.dismiss_child_popups(surface);
            self.windows.unmap(self.wm, surface);
            self.add_toplevel(surface);
            self.windows.window(surface).zip(past).into_iter().for_each(|(id, past)| self.wm.succeed(id, past));
            self.committed(surface);
            self.windows.unexamined.extend(self.windows.window(surface));
        }
        true
    }

    /// xdg-shell wants a configure in answer to these requests, even if nothing comes of them.
    pub(super) fn owe_configure(&mut self, surface: &WlSurface) {
        self.xdg.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.sent = None);
        self.windows.owed.extend(self.windows.window(surface));
    }

    fn request_maximized(&mut self, surface: &WlSurface, maximized: bool) {
        match self.windows.window(surface) {
            Some(id) => self.wm.request_maximized(id, maximized),
            None => {
                self.xdg.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.starts_maximized = maximized)
            }
        }
        self.owe_configure(surface);
    }

    fn request_fullscreen(&mut self, surface: &WlSurface, fullscreen: bool, output: Option<WlOutput>) {
        self.edit_hints(surface, |hints| hints.flags.set(Flags::FULLSCREEN, fullscreen));
        match (self.windows.window(surface), output.as_ref().and_then(|output| self.outputs.display_of(output))) {
            (Some(id), Some(display)) => self.wm.request_display(id, display),
            (None, _) => {
                self.xdg.toplevel_mut(surface).into_iter().for_each(|toplevel| toplevel.starts_on.clone_from(&output))
            }
            (Some(_), None) => {}
        }
        self.owe_configure(surface);
    }

    /// Makes a toplevel fullscreen, or not, as if it had asked. False if the window is no toplevel's.
    pub(in crate::server) fn set_fullscreen(&mut self, id: WindowId, fullscreen: bool) -> bool {
        let surface = self.windows.surface(id).cloned().filter(|surface| self.xdg.toplevel_mut(surface).is_some());
        surface.map(|surface| self.request_fullscreen(&surface, fullscreen, None)).is_some()
    }
}
