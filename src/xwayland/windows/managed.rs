//! Windows that leave their place to the window manager: apps and their dialogs.

use super::{Admission, Mapped, Windows};
use crate::server::seat::InputRequest;
use crate::server::{Server, X11Space};
use crate::wm::{Flags, Hints, Point, Rect, Role, SessionId, Size, Window, WindowId, WindowManager};
use crate::xwayland::messages::{Kind, News, Order, Placement, Properties, States, XWindow};
use crate::xwayland::sizing::SizeHints;

impl Mapped {
    fn hints(&self) -> Hints {
        let states = self.asked.states;
        let flags = if states.contains(States::FULLSCREEN) { Flags::FULLSCREEN } else { Flags::empty() };
        let title = self.asked.properties.title.clone();
        Hints { title, flags, modal: states.contains(States::MODAL), ..Hints::default() }
    }

    /// A splash screen is a picture of one size, whatever its hints.
    fn size_limits(&self) -> (Size, Size) {
        let (Properties { kind, sizes, .. }, own) = (&self.asked.properties, self.asked.geometry.size());
        if *kind == Kind::Splash { (own, own) } else { (sizes.least, sizes.most) }
    }

    fn size_for(&self, window: &Window, corner: Point, space: X11Space) -> Size {
        let (properties, layout, own) = (&self.asked.properties, &window.layout, self.asked.geometry.size());
        let offered = if self.declined == Some(layout.offered) { Size::default() } else { layout.offered };
        if window.has(Flags::FULLSCREEN) && !offered.is_empty() {
            let mode = properties.emulated_modes.iter().find(|mode| mode.origin() == corner);
            return mode.map_or(space.size_to_x(offered), |mode| mode.size());
        }
        let (least, most) = self.size_limits();
        SizeHints { least, most, ..properties.sizes }.size_for(space.size_to_x(offered), own, layout.tiled)
    }

    fn placement(&self, wm: &WindowManager, window: &Window, space: X11Space) -> Placement {
        let (layout, display) = (&window.layout, wm.display(wm.display_of(window)).map(|it| it.position));
        // X's pointer cannot leave the displays, so a window that is shown smaller than it is begins at the corner.
        let fills = layout.scale < 1.0 || window.has(Flags::FULLSCREEN);
        let (within, display) = (if fills { layout.frame } else { layout.content }, display.unwrap_or_default());
        let corner = space.point_to_x(within.translated(display.x, display.y).origin());
        let Size { width, height } = self.size_for(window, corner, space);
        let mut states = self.asked.states & States::MODAL;
        states.set(States::FULLSCREEN, window.has(Flags::FULLSCREEN));
        states.set(States::MAXIMIZED, layout.maximized);
        states.set(States::MINIMIZED, wm.task_of(window).is_some_and(|task| task.minimized));
        states.set(States::FOCUSED, window.active);
        Placement { geometry: Rect::new(corner.x, corner.y, width, height), states }
    }
}

impl Windows {
    pub(super) fn admit_managed(&mut self, server: &mut Server, window: XWindow) {
        let Some(pid) = self.mapped.get(&window).map(|mapped| mapped.asked.pid) else { return };
        let session = self.sessions.session_for(server, pid);
        let launch = server.launches.launch_for(&mut server.wm, session);
        let parent = self.parent_for(&server.wm, window, session);
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        mapped.owner = parent.and_then(|parent| self.by_id.get(&parent)).copied();
        let role = Role::Toplevel { parent, launch: launch.filter(|_| parent.is_none()) };
        let added = server.wm.add_ordinary(session, role, None, &mapped.asked.properties.class, &mapped.hints()).ok();
        let (states, geometry, sizes) = (mapped.asked.states, mapped.asked.geometry, mapped.asked.properties.sizes);
        self.note_admission(server, window, session, added);
        let Some(id) = added else { return };
        self.describe(server, window);
        if states.contains(States::MAXIMIZED) {
            server.wm.request_maximized(id, true);
        }
        self.foretell_size(server, window);
        // Java says that the user has asked for the corner when nobody has.
        if sizes.has_position && geometry.origin() != Point::default() {
            self.request_position(server, id, geometry.origin());
        }
        server.wm.place();
        self.sync(server, window);
    }

    fn parent_for(&self, wm: &WindowManager, window: XWindow, session: SessionId) -> Option<WindowId> {
        let properties = &self.mapped.get(&window)?.asked.properties;
        let named = properties.transient_for.and_then(|owner| self.mapped.get(&owner)?.id());
        // One that is transient for its whole group names the root, or a window that is never shown.
        let is_dialog = properties.transient_for.is_some() || properties.kind == Kind::Dialog;
        match named {
            Some(named) => wm.accepted_owner(session, named),
            None => wm.likely_owner(session).filter(|_| is_dialog),
        }
    }

    /// The model places a window by its size, and X must hear of that place before the window draws.
    fn foretell_size(&mut self, server: &mut Server, window: XWindow) {
        server.wm.place();
        let space = self.space(server);
        let Some(mapped) = self.mapped.get(&window) else { return };
        let Some(model) = mapped.id().and_then(|id| server.wm.window(id)).filter(|it| !it.is_drawn()) else { return };
        let size = space.size_from_x(mapped.placement(&server.wm, model, space).geometry.size());
        server.wm.set_content_size(model.id, size, model.layout.offered);
    }

    /// Tells the model what the window's properties and states say.
    fn describe(&mut self, server: &mut Server, window: XWindow) {
        let space = self.space(server);
        let Some((mapped, id)) = self.mapped.get(&window).and_then(|it| Some((it, it.id()?))) else { return };
        let (properties, (least, most)) = (&mapped.asked.properties, mapped.size_limits());
        let is_fullscreen = mapped.asked.states.contains(States::FULLSCREEN);
        let [least, most] =
            [least, most].map(|size| if is_fullscreen { Size::default() } else { space.size_from_x(size) });
        server.wm.set_size_limits(id, least, most);
        server.wm.set_wants_title_bar(id, properties.wants_title_bar && properties.kind != Kind::Splash);
        // No flag that X can ask for needs a permission.
        let _ = server.wm.update_hints(id, &mapped.hints());
    }

    pub(super) fn hear_of_managed(&mut self, server: &mut Server, window: XWindow, news: News) {
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        let Some(model) = mapped.id().and_then(|id| server.wm.window(id)) else { return };
        let (id, layout) = (model.id, model.layout);
        // The user may have changed this.
        mapped.asked.states.set(States::FULLSCREEN, model.asked.flags.contains(Flags::FULLSCREEN));
        match news {
            News::Described(properties) => self.follow_properties(server, window, id, *properties),
            News::AsksGeometry { position, width, height } => {
                if width.or(height).is_some() {
                    let now = if layout.tiled { mapped.asked.geometry } else { mapped.geometry() };
                    let (width, height) = (width.unwrap_or(now.width), height.unwrap_or(now.height));
                    mapped.asked.geometry = Rect { width, height, ..mapped.asked.geometry };
                    mapped.declined = (!layout.tiled && !layout.resizing).then_some(layout.offered);
                }
                // It is owed an answer even if nothing changes.
                mapped.placed = None;
                position.into_iter().for_each(|position| self.request_position(server, id, position));
                self.foretell_size(server, window);
            }
            News::AsksStates(states, gains) => {
                let has = mapped.placed.is_some_and(|placed| placed.states.intersects(states));
                let gains = gains.unwrap_or(!has);
                mapped.asked.states.set(states, gains);
                self.describe(server, window);
                if states.contains(States::MAXIMIZED) {
                    server.wm.request_maximized(id, gains);
                }
                if states.contains(States::MINIMIZED) && gains {
                    server.wm.request_minimize(id);
                }
            }
            News::AsksFront { is_for_user } => server.wm.request_front(id, is_for_user),
            News::AsksDrag(grip) => {
                if let Some(surface) = server.windows.surface(id).cloned() {
                    server.seat.requests.push(InputRequest::WindowDrag { surface, serial: None, window: id, grip });
                }
            }
            _ => {}
        }
        server.wm.place();
        self.sync(server, window);
    }

    fn follow_properties(&mut self, server: &mut Server, window: XWindow, id: WindowId, properties: Properties) {
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        let before = std::mem::replace(&mut mapped.asked.properties, properties);
        let (now, owner) = (&mapped.asked.properties, mapped.owner);
        let has_new_owner = before.transient_for != now.transient_for && now.transient_for != owner;
        if before.class != now.class {
            server.wm.set_app_id(id, now.class.clone());
        }
        self.describe(server, window);
        // A window keeps its type, token and rules for life, so it has to come in again.
        if has_new_owner || server.wm.has_outgrown_its_rules(id) {
            let past = server.wm.past_of(id);
            server.wm.release_launch(id);
            self.withdraw(server, id);
            self.mapped.get_mut(&window).into_iter().for_each(|mapped| mapped.admission = Admission::Untried);
            self.admit_managed(server, window);
            let successor = self.mapped.get(&window).and_then(Mapped::id);
            successor.zip(past).into_iter().for_each(|(id, past)| server.wm.succeed(id, past));
            self.show_content(server, window);
        }
    }

    fn request_position(&self, server: &mut Server, id: WindowId, at: Point) {
        let at = self.space(server).point_from_x(at);
        let display = server.wm.window(id).and_then(|window| server.wm.display(server.wm.display_of(window)));
        if let Some(corner) = display.map(|display| display.position) {
            server.wm.request_position(id, Point::new(at.x - corner.x, at.y - corner.y));
        }
    }

    /// Tells X whatever has changed for a window.
    pub(super) fn sync(&mut self, server: &mut Server, window: XWindow) {
        let space = self.space(server);
        let Some(mapped) = self.mapped.get_mut(&window).filter(|it| !it.asked.is_override_redirect) else { return };
        let Some(model) = mapped.id().and_then(|id| server.wm.window(id)) else { return };
        mapped.declined.take_if(|declined| *declined != model.layout.offered);
        let placement = mapped.placement(&server.wm, model, space);
        if mapped.placed.replace(placement) != Some(placement) {
            self.mailbox.post(Order::Place(window, placement));
        }
        // It will not draw again for an offer that leaves its size as it is.
        if std::mem::replace(&mut mapped.offered, model.layout.offered) != mapped.offered {
            self.show_content(server, window);
        }
    }
}
