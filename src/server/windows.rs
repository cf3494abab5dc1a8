//! The link between surfaces and the model's windows, whichever protocol made them.

use std::cell::OnceCell;
use std::collections::HashMap;

use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::wayland::compositor::{
    BufferAssignment, SubsurfaceCachedState, SurfaceAttributes, SurfaceData, TraversalAction, get_parent, give_role,
    with_states, with_surface_tree_downward,
};

use super::peer::session_of;
use super::subsurfaces::root_of;
pub(super) use crate::compose::size_of;
use crate::compose::{Composer, place_in};
use crate::wm::{
    DisplayId, Hints, IdMap, Layout, Point, Rect, Role, SessionId, Size, Surfaces, Window, WindowId, WindowManager,
};

/// Half the width of what a finger covers, in logical pixels.
const FINGERTIP: f64 = 12.0;

/// The protocol that speaks for a surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Host {
    Xdg,
    Layer,
    Lock,
    Native,
    X11,
    /// None does: a drag icon, or an input method's popup.
    Plain,
}

struct Hosted {
    host: Host,
    window: Option<WindowId>,
}

struct Link {
    surface: WlSurface,
    /// Where in the surface the window's content begins, past any shadow.
    content_origin: Point,
}

#[derive(Default)]
pub struct Windows {
    hosted: HashMap<WlSurface, Hosted>,
    links: IdMap<WindowId, Link>,
    /// Windows whose clients await an event even if nothing has changed.
    pub(super) owed: Vec<WindowId>,
    /// New windows, whose clients have yet to hear their display's scale.
    pub(super) linked: Vec<WindowId>,
    /// Windows with new pixels, which may or may not be something to see.
    pub(super) unexamined: Vec<WindowId>,
    /// Whether a surface has moved within its window, which the model does not know of.
    pub(super) has_shifted: bool,
}

impl Windows {
    pub(super) fn is_hosted(&self, surface: &WlSurface) -> bool {
        self.hosted.contains_key(surface)
    }

    /// Puts a surface in a protocol's care. False if it has another role, or a live role object.
    pub(super) fn host(&mut self, surface: &WlSurface, host: Host, role: Option<&'static str>) -> bool {
        let free = !self.is_hosted(surface) && role.is_none_or(|role| give_role(surface, role).is_ok());
        if free {
            self.hosted.insert(surface.clone(), Hosted { host, window: None });
        }
        free
    }

    /// Whether a surface is an X window's.
    pub fn is_x11(&self, surface: &WlSurface) -> bool {
        self.host_of(surface) == Some(Host::X11)
    }

    /// The window of a surface that is no subsurface.
    pub fn window(&self, surface: &WlSurface) -> Option<WindowId> {
        self.hosted.get(surface)?.window
    }

    pub(super) fn host_of(&self, surface: &WlSurface) -> Option<Host> {
        self.hosted.get(surface).map(|hosted| hosted.host)
    }

    /// A window's root surface.
    pub fn surface(&self, id: WindowId) -> Option<&WlSurface> {
        self.links.get(&id).map(|link| &link.surface)
    }

    /// Where a window's surface has its 0, 0 on the display.
    pub fn origin(&self, window: &Window) -> (f64, f64) {
        let inner = self.links.get(&window.id).map(|link| link.content_origin).unwrap_or_default();
        let (content, scale) = (window.layout.content, window.layout.scale);
        (f64::from(content.x) - f64::from(inner.x) * scale, f64::from(content.y) - f64::from(inner.y) * scale)
    }

    /// The window that a surface or subsurface is part of.
    pub fn window_of(&self, wm: &WindowManager, surface: &WlSurface) -> Option<WindowId> {
        self.window(&root_of(surface)).filter(|id| wm.window(*id).is_some())
    }

    /// Where a window's root surface has its 0, 0 on the display, and its scale.
    pub fn surface_origin(&self, wm: &WindowManager, id: WindowId) -> Option<((f64, f64), f64)> {
        wm.window(id).map(|window| (self.origin(window), window.layout.scale))
    }

    /// The surface of a window that takes input at a position on its display, and the position in that.
    pub fn surface_under(
        &self,
        wm: &WindowManager,
        id: WindowId,
        position: (f64, f64),
    ) -> Option<(WlSurface, (f64, f64))> {
        self.under(id, wm.window(id)?.to_content(position))
    }

    /// Maps a position on the display into a surface, inside it or not.
    pub fn surface_position(&self, wm: &WindowManager, surface: &WlSurface, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let ((left, top), scale) = self.surface_origin(wm, self.window_of(wm, surface)?)?;
        let ancestry =
            std::iter::successors(Some(surface.clone()), get_parent).filter(|surface| get_parent(surface).is_some());
        Some(ancestry.fold(((x - left) / scale, (y - top) / scale), |(x, y), subsurface| {
            let at = with_states(&subsurface, |states| {
                states.cached_state.get::<SubsurfaceCachedState>().current().location
            });
            (x - f64::from(at.x), y - f64::from(at.y))
        }))
    }

    /// What the model needs to know of the surfaces in order to say what is at a position.
    pub fn surfaces<'a>(&'a self, composer: &'a Composer) -> impl Surfaces + 'a {
        Contents { windows: self, composer }
    }

    /// Makes a window of a surface whose role has no requests of its own for that.
    pub fn add_plain_window(
        &mut self,
        wm: &mut WindowManager,
        surface: &WlSurface,
        role: Role,
        display: DisplayId,
    ) -> Option<WindowId> {
        self.remove_window_of(wm, surface);
        let session = session_behind(surface).filter(|_| !self.is_hosted(surface))?;
        let id = wm.add_ordinary(session, role, Some(display), "", &Hints::default()).ok()?;
        self.host(surface, Host::Plain, None);
        self.link(surface, id);
        self.plain_committed(wm, surface);
        Some(id)
    }

    /// Removes a window that [`Self::add_plain_window`] made.
    pub fn remove_window_of(&mut self, wm: &mut WindowManager, surface: &WlSurface) {
        if self.host_of(surface) == Some(Host::Plain) {
            self.release(wm, surface);
        }
    }

    pub(super) fn link(&mut self, surface: &WlSurface, id: WindowId) {
        let Some(hosted) = self.hosted.get_mut(surface) else { return };
        hosted.window = Some(id);
        self.links.insert(id, Link { surface: surface.clone(), content_origin: Point::default() });
        self.linked.push(id);
    }

    /// Removes a surface's window at its client's request.
    pub(super) fn unmap(&mut self, wm: &mut WindowManager, surface: &WlSurface) {
        if let Some(id) = self.window(surface) {
            self.unlink(id);
            wm.remove_window(id);
        }
    }

    /// Removes a surface's window, and frees it for a new role object.
    pub(super) fn release(&mut self, wm: &mut WindowManager, surface: &WlSurface) {
        self.unmap(wm, surface);
        self.hosted.remove(surface);
    }

    /// Reports what an ordinary client has drawn, in answer to the offered size `answers`.
    pub(super) fn set_content(
        &mut self,
        wm: &mut WindowManager,
        id: WindowId,
        origin: Point,
        size: Size,
        answers: Size,
    ) {
        if let Some(link) = self.links.get_mut(&id).filter(|link| link.content_origin != origin) {
            link.content_origin = origin;
            self.has_shifted = true;
        }
        wm.set_content_size(id, size, answers);
        wm.set_drawn(id, true);
    }

    pub(super) fn plain_committed(&mut self, wm: &mut WindowManager, surface: &WlSurface) {
        match (self.window(surface), size_of(surface)) {
            (Some(id), Some(size)) => self.set_content(wm, id, Point::default(), size, Size::default()),
            (Some(id), None) => wm.set_drawn(id, false),
            (None, _) => {}
        }
    }

    /// The surface of a window that takes input at a position in its content, and the position in that.
    fn under(&self, id: WindowId, (x, y): (f64, f64)) -> Option<(WlSurface, (f64, f64))> {
        let link = self.links.get(&id)?;
        let (x, y) = (x + f64::from(link.content_origin.x), y + f64::from(link.content_origin.y));
        let (surface, at) = surface_at(&link.surface, Point::new(x.floor() as i32, y.floor() as i32))?;
        Some((surface, (x - f64::from(at.x), y - f64::from(at.y))))
    }

    pub(super) fn unlink(&mut self, id: WindowId) -> Option<(WlSurface, Host)> {
        let surface = self.links.remove(&id)?.surface;
        let hosted = self.hosted.get_mut(&surface).filter(|hosted| hosted.window == Some(id))?;
        hosted.window = None;
        Some((surface, hosted.host))
    }
}

struct Contents<'a> {
    windows: &'a Windows,
    composer: &'a Composer,
}

impl Surfaces for Contents<'_> {
    fn accepts(&self, window: &Window, position: (f64, f64)) -> bool {
        self.windows.under(window.id, position).is_some()
    }

    /// One pixel would not do: it may be part of a letter in a watermark.
    fn is_opaque(&self, window: &Window, (x, y): (f64, f64)) -> Option<bool> {
        let Some(Link { surface, content_origin }) = self.windows.links.get(&window.id) else { return Some(false) };
        let Layout { content, scale, .. } = window.layout;
        let near = |at: f64, by: f64, length: i32| {
            at + by.clamp(-at.max(0.0), (f64::from(length) / scale - at - 1.0).max(0.0))
        };
        let mut verdict = Some(true);
        for (right, down) in [(0.0, 0.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)] {
            let (x, y) = (near(x, right * FINGERTIP, content.width), near(y, down * FINGERTIP, content.height));
            match self
                .composer
                .is_opaque_at(surface, (x + f64::from(content_origin.x), y + f64::from(content_origin.y)))
            {
                Some(true) => {}
                Some(false) => return Some(false),
                None => verdict = None,
            }
        }
        verdict
    }
}

/// The topmost surface of a tree that takes input at a pixel, and where its 0, 0 lies.
fn surface_at(root: &WlSurface, pixel: Point) -> Option<(WlSurface, Point)> {
    let found = OnceCell::new();
    let placed = |states: &SurfaceData, parent: &Point| {
        place_in(states).map(|it| Rect { x: it.x.saturating_add(parent.x), y: it.y.saturating_add(parent.y), ..it })
    };
    with_surface_tree_downward(
        root,
        Point::default(),
        |_, states, parent| {
            placed(states, parent).map_or(TraversalAction::SkipChildren, |it| TraversalAction::DoChildren(it.origin()))
        },
        |surface, states, parent| {
            let Some(place) = placed(states, parent).filter(|place| place.contains(pixel)) else { return };
            let mut attributes = states.cached_state.get::<SurfaceAttributes>();
            let region = &attributes.current().input_region;
            if region.as_ref().is_none_or(|region| region.contains((pixel.x - place.x, pixel.y - place.y))) {
                found.get_or_init(|| (surface.clone(), place.origin()));
            }
        },
        |_, _, _| found.get().is_none(),
    );
    found.into_inner()
}

/// From a surface's 0, 0 to the furthest corner of any subsurface that shows.
pub(super) fn extent_of(surface: &WlSurface) -> Size {
    let mut extent = Size::default();
    with_surface_tree_downward(
        surface,
        (0, 0),
        |_, states, (x, y)| {
            let Some(place) = place_in(states) else { return TraversalAction::SkipChildren };
            let (x, y): (i32, i32) = (x + place.x, y + place.y);
            extent = Size::new(
                extent.width.max(x.saturating_add(place.width)),
                extent.height.max(y.saturating_add(place.height)),
            );
            TraversalAction::DoChildren((x, y))
        },
        |_, _, _| {},
        |_, _, _| true,
    );
    extent
}

/// Whether a buffer is attached or committed.
pub(super) fn has_buffer(surface: &WlSurface) -> bool {
    let attached = with_states(surface, |states| {
        matches!(states.cached_state.get::<SurfaceAttributes>().pending().buffer, Some(BufferAssignment::NewBuffer(_)))
    });
    attached || size_of(surface).is_some()
}

pub(super) fn session_behind(object: &impl Resource) -> Option<SessionId> {
    session_of(&object.client()?)
}
