//! The surface that the model names for a spot, and where on it a spot lies.

use smithay::input::pointer::CursorIcon;
use smithay::reexports::wayland_server::Resource;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::utils::{Logical, Rectangle, Size};
use smithay::wayland::compositor::{SurfaceAttributes, with_states};

use super::Router;
use super::Spot;
use crate::compose;
use crate::server::seat::Position;
use crate::wm::{Grip, Hit, Sides, WindowId};

/// A window's surface, or one of its subsurfaces.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Target {
    pub window: WindowId,
    pub surface: WlSurface,
}

/// The size of a surface that is alive and has a buffer.
fn size_of(surface: &WlSurface) -> Option<Size<i32, Logical>> {
    compose::size_of(surface).filter(|_| surface.is_alive()).map(|size| (size.width, size.height).into())
}

/// Whether a position is on a surface and in its input region.
pub(super) fn accepts_input(surface: &WlSurface, position: Position) -> bool {
    size_of(surface).is_some_and(|size| Rectangle::from_size(size).to_f64().contains(position))
        && with_states(surface, |states| {
            let mut attributes = states.cached_state.get::<SurfaceAttributes>();
            attributes.current().input_region.as_ref().is_none_or(|region| region.contains(position.to_i32_floor()))
        })
}

fn cursor_for(grip: Grip) -> CursorIcon {
    let Grip::Resize(sides) = grip else {
        return if grip == Grip::Divider { CursorIcon::Grab } else { CursorIcon::Default };
    };
    match [Sides::LEFT, Sides::TOP, Sides::RIGHT, Sides::BOTTOM].map(|side| sides.contains(side)) {
        [true, true, ..] => CursorIcon::NwResize,
        [_, true, true, _] => CursorIcon::NeResize,
        [_, _, true, true] => CursorIcon::SeResize,
        [true, _, _, true] => CursorIcon::SwResize,
        [true, ..] => CursorIcon::WResize,
        [_, true, ..] => CursorIcon::NResize,
        [_, _, true, _] => CursorIcon::EResize,
        _ => CursorIcon::SResize,
    }
}

impl Router<'_> {
    pub(super) fn hit_at(&self, spot: Spot) -> Hit {
        self.wm.hit_surfaces(spot.display, spot.position.into(), &self.windows.surfaces(self.composer))
    }

    /// The window that a lone touch passes to as it slides off a slippery one.
    pub(super) fn slip_target(&self, from: WindowId, position: Position) -> Option<WindowId> {
        self.wm.slip_over_surfaces(from, position.into(), &self.windows.surfaces(self.composer))
    }

    /// The surface under a spot; failing that, the cursor for what the compositor has there.
    pub(super) fn hover_at(&self, spot: Spot) -> (Option<Target>, CursorIcon) {
        match self.hit_at(spot) {
            Hit::Window(window) => (self.target_in(window, spot), CursorIcon::Default),
            Hit::Grip(_, grip) => (None, cursor_for(grip)),
            Hit::Modal(_) | Hit::Nothing => (None, CursorIcon::Default),
        }
    }

    /// The window's surface at a spot, or its main one if the spot is outside them all.
    pub(super) fn target_in(&self, window: WindowId, spot: Spot) -> Option<Target> {
        let under = self.windows.surface_under(self.wm, window, spot.position.into()).map(|(surface, _)| surface);
        Some(Target { window, surface: under.or_else(|| self.windows.surface(window).cloned())? })
    }

    /// Whether the target's client still has it in a window.
    pub(super) fn is_mapped(&self, target: &Target) -> bool {
        size_of(&target.surface).is_some() && self.windows.window_of(self.wm, &target.surface) == Some(target.window)
    }

    /// Where a spot lies on a target as that is placed now; `None` once it has left the screen.
    pub(super) fn position_on(&self, target: &Target, spot: Spot) -> Option<Position> {
        let window = self.wm.window(target.window).filter(|window| window.visible && self.is_mapped(target))?;
        let position = spot.seen_from(self.wm, self.wm.display_of(window))?;
        self.windows.surface_position(self.wm, &target.surface, position.into()).map(Position::from)
    }

    /// The spot at a position on a target.
    pub(super) fn spot_on(&self, target: &Target, position: Position) -> Option<Spot> {
        let window = self.wm.window(target.window)?;
        let corner = Spot { display: self.wm.display_of(window), position: Position::default() };
        Some(Spot { position: (position - self.position_on(target, corner)?).upscale(window.layout.scale), ..corner })
    }

    pub(super) fn has_focus(&self, target: &Target) -> bool {
        self.wm.focus().is_some_and(|focus| focus.id == target.window)
    }
}
