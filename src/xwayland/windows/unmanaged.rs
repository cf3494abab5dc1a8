//! Override-redirect windows, which place themselves. Menus and tooltips are sub-windows of the window that they come
//! from. One that comes from none is an overlay, with the permission that this takes.

use super::{Admission, Mapped, Windows};
use crate::server::Server;
use crate::wm::{
    Anchoring, Display, Flags, Hints, Insets, Interactivity, LayerSpec, Permissions, Point, Positioning, Rect, Role,
    SessionId, ShellLayer, Sides, WindowId, WindowManager,
};
use crate::xwayland::messages::{Kind, XWindow};

impl Mapped {
    fn overlay_on(&self, display: &Display, frame: Rect) -> LayerSpec {
        let margin = Insets { left: frame.x - display.position.x, top: frame.y - display.position.y, ..Insets::NONE };
        let anchoring = Anchoring { sides: Sides::LEFT | Sides::TOP, size: frame.size(), margin, exclusive_zone: -1 };
        // A launcher such as dmenu has no type. Nor has the single pixel that some programs keep for their own ends.
        let types = self.asked.properties.kind == Kind::Normal && frame.width.min(frame.height) > 1;
        let interactivity = if types { Interactivity::OnDemand } else { Interactivity::None };
        LayerSpec { layer: ShellLayer::Top, anchoring, interactivity }
    }
}

impl Windows {
    /// Admits the window once it is on a display, and from then on follows it.
    pub(super) fn place_unmanaged(&mut self, server: &mut Server, window: XWindow) {
        let Some(mapped) = self.mapped.get(&window) else { return };
        let frame = self.frame_of(server, mapped);
        match (mapped.admission, mapped.overlay) {
            (Admission::Untried, _) => self.admit_unmanaged(server, window, frame),
            (Admission::Admitted(id), None) => {
                let position = self.position_in_owner(server, mapped);
                position.into_iter().for_each(|at| server.wm.set_positioning(id, Positioning::Attached(at)));
            }
            (Admission::Admitted(id), Some(old)) => {
                let display = server.wm.window(id).and_then(|it| server.wm.display(server.wm.display_of(it)));
                let Some(new) = display.map(|display| mapped.overlay_on(display, frame)) else { return };
                server.wm.update_layer(id, &old, &new);
                self.mapped.get_mut(&window).into_iter().for_each(|mapped| mapped.overlay = Some(new));
            }
            (Admission::Refused, _) => {}
        }
    }

    /// Among the displays.
    fn frame_of(&self, server: &Server, mapped: &Mapped) -> Rect {
        let (space, geometry) = (self.space(server), mapped.geometry());
        let (at, size) = (space.point_from_x(geometry.origin()), space.size_from_x(geometry.size()));
        Rect::new(at.x, at.y, size.width, size.height)
    }

    /// X knows nothing of bars or split screens, so a menu that these would hide is shown where they do not.
    fn position_in_owner(&self, server: &Server, mapped: &Mapped) -> Option<Point> {
        let owner = self.mapped.get(&mapped.owner?)?;
        let (frame, corner) = (self.frame_of(server, mapped), self.frame_of(server, owner).origin());
        let at = Point::new(frame.x - corner.x, frame.y - corner.y);
        if !matches!(mapped.asked.properties.kind, Kind::Menu | Kind::Tooltip) {
            return Some(at);
        }
        let room = server.wm.popup_bounds(server.wm.window(owner.id()?)?);
        Some(Point::new(
            at.x.min(room.right() - frame.width).max(room.x),
            at.y.min(room.bottom() - frame.height).max(room.y),
        ))
    }

    fn owner_for(&self, wm: &WindowManager, mapped: &Mapped, session: SessionId) -> Option<WindowId> {
        let properties = &mapped.asked.properties;
        if properties.kind == Kind::Notification && wm.holds(session, Permissions::SYSTEM_ALERT_WINDOW) {
            return None;
        }
        let named = properties.transient_for.and_then(|owner| self.mapped.get(&owner)?.id());
        named.and_then(|named| wm.accepted_owner(session, named)).or_else(|| wm.likely_owner(session))
    }

    fn admit_unmanaged(&mut self, server: &mut Server, window: XWindow, frame: Rect) {
        let overlap = |display: &&Display| display.frame().intersection(frame).size();
        let under = server.wm.displays().filter(|display| display.is_physical() && !overlap(display).is_empty());
        let Some(display) = under.max_by_key(|it| overlap(it).width * overlap(it).height).map(|it| it.id) else {
            return;
        };
        let Some(pid) = self.mapped.get(&window).map(|mapped| mapped.asked.pid) else { return };
        let session = self.sessions.session_for(server, pid);
        server.wm.place();
        let owner = self.mapped.get(&window).and_then(|mapped| self.owner_for(&server.wm, mapped, session));
        let Some(mapped) = self.mapped.get_mut(&window) else { return };
        mapped.owner = owner.and_then(|owner| self.by_id.get(&owner)).copied();
        mapped.overlay = server.wm.display(display).filter(|_| owner.is_none()).map(|it| mapped.overlay_on(it, frame));

        let mapped = &self.mapped[&window];
        let (properties, takes_pointer) = (&mapped.asked.properties, mapped.asked.takes_pointer);
        let role = match owner.zip(self.position_in_owner(server, mapped)) {
            Some((owner, position)) => {
                // The menu that is open already, so that the new one does not close it.
                let open = server.wm.top_menu().filter(|menu| menu.parent == Some(owner));
                Some(Role::Popup { parent: open.map_or(owner, |menu| menu.id), position })
            }
            None => mapped.overlay.map(Role::Layer),
        };
        let hints = Hints { title: properties.title.clone(), ..Hints::default() };
        let added =
            role.and_then(|role| server.wm.add_ordinary(session, role, Some(display), &properties.class, &hints).ok());
        if let Some(model) = added.and_then(|id| server.wm.window(id)) {
            let (id, mut params) = (model.id, model.asked.clone());
            params.flags.set(Flags::NOT_TOUCHABLE, !takes_pointer || properties.kind == Kind::DragIcon);
            // Anyone may give up touches.
            let _ = server.wm.update_window(id, params);
            if properties.kind == Kind::Menu && owner.is_some() {
                server.wm.grab_menu(id);
            }
        }
        self.note_admission(server, window, session, added);
        self.show_content(server, window);
    }
}
