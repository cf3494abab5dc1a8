//! xdg_popup: a sub-window of the top window, however deeply it is nested.

use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_popup::{self, XdgPopup};
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_positioner::ConstraintAdjustment;
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_wm_base;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Resource};
use smithay::wayland::compositor::with_states;
use smithay::wayland::shell::xdg::PositionerState;

use super::XdgWindows;
use super::{Committed, Phase, Role, XdgShell, positioner, surface_behind};
use crate::server::Server;
use crate::server::object::{Init, Object, over_limit};
use crate::server::windows::session_behind;
use crate::wm::{self, Hints, Point, Positioning, Rect, Window, WindowId, WindowManager, limits};

const MAX_DEPTH: usize = 32;
const MAX_POPUPS_PER_WINDOW: usize = 256;

pub(super) struct Popup {
    resource: XdgPopup,
    parent: Option<WlSurface>,
    rules: PositionerState,
    /// The parent's window when this one was added. That is always the older, so there are no cycles.
    parent_window: Option<WindowId>,
    depth: usize,
    /// Relative to its parent, as last committed.
    offset: Point,
    /// A grab waits for the initial commit: Qt asks for one before a panel's popup has a parent.
    grabs: bool,
    sent: Option<Rect>,
    reposition: Option<u32>,
}

impl Popup {
    pub fn new(resource: XdgPopup, parent: Option<WlSurface>, rules: PositionerState) -> Self {
        Self {
            resource,
            parent,
            rules,
            parent_window: None,
            depth: 0,
            offset: Point::default(),
            grabs: false,
            sent: None,
            reposition: None,
        }
    }

    pub fn reset(&mut self) {
        (self.parent_window, self.sent) = (None, None);
    }

    /// Where its rules put it now, relative to its parent.
    fn solve(&self, wm: &WindowManager) -> Option<Rect> {
        let parent = wm.window(self.parent_window?)?;
        let at = position_in_root(parent);
        let mut rules = self.rules;
        // Qt 5 has no way to ask, and its menus would run off the screen.
        if self.grabs && rules.constraint_adjustment.is_empty() {
            rules.constraint_adjustment = ConstraintAdjustment::SlideX | ConstraintAdjustment::SlideY;
        }
        Some(positioner::solve(rules, wm.popup_bounds(wm.root_of(parent)).translated(-at.x, -at.y)))
    }

    /// Sends the popup's geometry if it is due, and gives it.
    pub fn configure(&mut self, wm: &WindowManager) -> Option<Rect> {
        if self.sent.is_some() && self.reposition.is_none() && !self.rules.reactive {
            return None;
        }
        let geometry = self.solve(wm)?;
        match self.reposition.take() {
            Some(token) => self.resource.repositioned(token),
            None if self.sent == Some(geometry) => return None,
            None => {}
        }
        self.resource.configure(geometry.x, geometry.y, geometry.width, geometry.height);
        self.sent = Some(geometry);
        self.sent
    }
}

fn position_in_root(window: &Window) -> Point {
    match window.positioning {
        Positioning::Attached(position) => position,
        _ => Point::default(),
    }
}

impl XdgShell {
    fn popup_mut(&mut self, surface: &WlSurface) -> Option<&mut Popup> {
        match &mut self.surfaces.get_mut(surface)?.role {
            Some(Role::Popup(popup)) => Some(popup),
            _ => None,
        }
    }

    /// Gives a popup that was made with no parent the layer surface that it belongs to.
    pub fn adopt_popup(&mut self, resource: &XdgPopup, parent: &WlSurface) {
        if let Some(popup) = surface_behind(resource).and_then(|surface| self.popup_mut(surface)) {
            popup.parent.get_or_insert_with(|| parent.clone());
        }
    }
}

impl Object for XdgPopup {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_popup::Request, _: &mut Init<'_>) {
        let Some(surface) = surface_behind(self) else { return };
        let Some((phase, base)) = server.xdg.surfaces.get(surface).map(|xdg| (xdg.phase, xdg.base.clone())) else {
            return;
        };
        let Some(popup) = server.xdg.popup_mut(surface).filter(|popup| popup.resource == *self) else { return };
        match request {
            xdg_popup::Request::Grab { .. } if phase == Phase::Mapped => {
                self.post_error(xdg_popup::Error::InvalidGrab, "the popup is mapped already");
            }
            xdg_popup::Request::Grab { .. } if !popup.grabs => {
                popup.grabs = true;
                server.xdg_windows().grab_for_popup(surface);
            }
            xdg_popup::Request::Reposition { positioner, token } => {
                let Some(rules) = positioner::rules_of(&positioner) else { return positioner::reject(&base) };
                (popup.rules, popup.reposition) = (rules, Some(token));
                server.windows.owed.extend(server.windows.window(surface));
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let is_current =
            |surface: &&WlSurface| server.xdg.popup_mut(surface).is_some_and(|popup| popup.resource == *self);
        if let Some(surface) = surface_behind(self).filter(is_current) {
            server.xdg_windows().role_destroyed(surface);
        }
    }
}

impl XdgWindows<'_> {
    pub(super) fn add_popup(&mut self, surface: &WlSurface) {
        let Some(parent) = self.xdg.popup_mut(surface).and_then(|popup| popup.parent.clone()) else {
            let base = self.xdg.surfaces.get(surface).map(|xdg| &xdg.base);
            return base
                .into_iter()
                .for_each(|base| base.post_error(xdg_wm_base::Error::InvalidPopupParent, "the popup has no parent"));
        };
        let depth = self.xdg.popup_mut(&parent).map_or(0, |popup| popup.depth) + 1;
        let (Some(parent), Some(session)) =
            (self.windows.window_of(self.wm, &parent).and_then(|id| self.wm.window(id)), session_behind(surface))
        else {
            return self.evicted(surface);
        };
        if depth > MAX_DEPTH || self.wm.family(self.wm.root_of(parent)).nth(MAX_POPUPS_PER_WINDOW).is_some() {
            return over_limit(
                surface,
                format_args!("{MAX_POPUPS_PER_WINDOW} popups on a window, nested {MAX_DEPTH} deep"),
            );
        }
        let (parent, position) = (parent.id, position_in_root(parent));
        let Ok(id) = self.wm.add_ordinary(session, wm::Role::Popup { parent, position }, None, "", &Hints::default())
        else {
            return self.evicted(surface);
        };
        self.windows.link(surface, id);
        self.xdg.surfaces.get_mut(surface).into_iter().for_each(|xdg| xdg.phase = Phase::Added);
        let Some(popup) = self.xdg.popup_mut(surface) else { return };
        (popup.parent_window, popup.depth, popup.offset) = (Some(parent), depth, Point::default());
        if popup.grabs {
            self.grab_for_popup(surface);
        }
    }

    fn grab_for_popup(&mut self, surface: &WlSurface) {
        if self.windows.window(surface).is_some_and(|id| !self.wm.grab_menu(id)) {
            self.dismiss_popup(surface);
        }
    }

    /// Puts a popup where the configure that it answers said. False if it is no popup.
    pub(super) fn popup_committed(&mut self, surface: &WlSurface, answers: Rect) -> bool {
        let Some(popup) = self.xdg.popup_mut(surface) else { return false };
        // One that drew before it answered any goes where it is being told to.
        let geometry = if answers.is_empty() { popup.solve(self.wm).unwrap_or_default() } else { answers };
        self.place_popup(surface, geometry.origin());
        true
    }

    /// A popup that only moves has nothing to draw, and need not commit.
    pub(super) fn popup_acknowledged(&mut self, surface: &WlSurface) {
        if self.xdg.popup_mut(surface).is_none() {
            return;
        }
        let (old, new) = with_states(surface, |states| {
            let mut committed = states.cached_state.get::<Committed>();
            (committed.current().answers, committed.pending().answers)
        });
        if !old.is_empty() && old.size() == new.size() {
            self.place_popup(surface, new.origin());
        }
    }

    /// Moves a popup to `offset` from its parent, with the popups that open from it.
    fn place_popup(&mut self, surface: &WlSurface, offset: Point) {
        let Some(popup) = self.xdg.popup_mut(surface) else { return };
        popup.offset = offset;
        let parent = popup.parent_window.and_then(|id| self.wm.window(id)).map(position_in_root).unwrap_or_default();
        let positioning =
            Positioning::Attached(Point::new(limits::clamp(parent.x + offset.x), limits::clamp(parent.y + offset.y)));
        let moved =
            self.windows.window(surface).and_then(|id| self.wm.window(id)).filter(|w| w.positioning != positioning);
        if let Some(id) = moved.map(|window| window.id) {
            self.wm.set_positioning(id, positioning);
            for child in self.child_popups(surface) {
                let offset = self.xdg.popup_mut(&child).map(|popup| popup.offset).unwrap_or_default();
                self.place_popup(&child, offset);
            }
        }
    }

    /// The popups that open directly from a surface, newest first.
    fn child_popups(&mut self, surface: &WlSurface) -> Vec<WlSurface> {
        let Some(window) = self.windows.window(surface).and_then(|id| self.wm.window(id)) else { return Vec::new() };
        let family = self.wm.family(self.wm.root_of(window)).filter_map(|id| self.windows.surface(id));
        let opens_from_it =
            |child: &&WlSurface| self.xdg.popup_mut(child).is_some_and(|p| p.parent_window == Some(window.id));
        family.filter(opens_from_it).cloned().collect()
    }

    pub(super) fn dismiss_child_popups(&mut self, surface: &WlSurface) {
        self.child_popups(surface).iter().for_each(|child| self.dismiss_popup(child));
    }

    /// Takes a popup off the screen at once, innermost first, and tells its client.
    pub(super) fn dismiss_popup(&mut self, surface: &WlSurface) {
        self.dismiss_child_popups(surface);
        self.windows.unmap(self.wm, surface);
        let Some(xdg) = self.xdg.surfaces.get_mut(surface).filter(|xdg| xdg.phase != Phase::Closed) else { return };
        xdg.phase = Phase::Closed;
        if let Some(Role::Popup(popup)) = &xdg.role {
            popup.resource.popup_done();
        }
    }
}
