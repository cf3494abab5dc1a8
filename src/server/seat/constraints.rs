//! pointer-constraints and pointer-warp: a surface locks the pointer in place, keeps it within a region, or moves it.

use smithay::reexports::wayland_protocols::wp::pointer_constraints::zv1::server::{
    zwp_confined_pointer_v1::{self, ZwpConfinedPointerV1},
    zwp_locked_pointer_v1::{self, ZwpLockedPointerV1},
    zwp_pointer_constraints_v1::{self, Lifetime, ZwpPointerConstraintsV1},
};
use smithay::reexports::wayland_protocols::wp::pointer_warp::v1::server::wp_pointer_warp_v1::{self, WpPointerWarpV1};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::{wl_region::WlRegion, wl_surface::WlSurface};
use smithay::reexports::wayland_server::{Client, Resource, WEnum};
use smithay::wayland::compositor::{RegionAttributes, get_region_attributes};

use super::Position;
use super::by_client::{ByClient, density_of};
use crate::server::Server;
use crate::server::object::{Data, Init, Object};

#[derive(Clone, PartialEq)]
enum Kind {
    Lock(ZwpLockedPointerV1),
    Confine(ZwpConfinedPointerV1),
}

pub struct Constraint {
    kind: Kind,
    pub surface: WlSurface,
    persistent: bool,
    /// A one-shot constraint that has had its turn.
    spent: bool,
    region: Option<RegionAttributes>,
    pending_region: Option<Option<RegionAttributes>>,
    hint: Option<Position>,
    pending_hint: Option<Position>,
}

impl Constraint {
    pub fn is_lock(&self) -> bool {
        matches!(self.kind, Kind::Lock(_))
    }

    /// Whether its region has this position on its surface.
    pub fn allows(&self, position: Position) -> bool {
        self.region.as_ref().is_none_or(|region| region.contains(position.to_i32_floor()))
    }
}

#[derive(Default)]
pub struct Constraints {
    all: ByClient<Constraint>,
    active: Option<(Kind, WlSurface)>,
    /// The surface that may hold the pointer.
    offered: Option<WlSurface>,
    /// Where its client has asked for the pointer to be.
    warp: Option<(WlSurface, Position)>,
}

impl Constraints {
    pub fn active(&self) -> Option<&Constraint> {
        let (kind, surface) = self.active.as_ref()?;
        self.all.beside(surface).iter().find(|constraint| constraint.kind == *kind)
    }

    /// Lets the constraint of this surface, and no other, hold the pointer, which is at this position on it.
    pub fn offer_pointer(&mut self, target: Option<(&WlSurface, Position)>) {
        self.offered = target.map(|(surface, _)| surface.clone());
        if let Some((kind, surface)) = self.active.take_if(|(_, holder)| target.is_none_or(|(to, _)| to != holder)) {
            match &kind {
                Kind::Lock(lock) => lock.unlocked(),
                Kind::Confine(confine) => confine.unconfined(),
            }
            if let Some(constraint) = self.find(&surface, &kind) {
                constraint.spent = !constraint.persistent;
            }
        }
        if let (None, Some((surface, position))) = (&self.active, target)
            && let Some(constraint) = self.waiting_on(surface).filter(|constraint| constraint.allows(position))
        {
            match &constraint.kind {
                Kind::Lock(lock) => lock.locked(),
                Kind::Confine(confine) => confine.confined(),
            }
            self.active = Some((constraint.kind.clone(), surface.clone()));
        }
    }

    fn warp_to(&mut self, surface: WlSurface, position: Position) {
        if self.offered.as_ref() == Some(&surface) {
            self.warp = Some((surface, position));
        }
    }

    pub fn take_warp(&mut self) -> Option<(WlSurface, Position)> {
        self.warp.take()
    }

    pub(super) fn surface_committed(&mut self, surface: &WlSurface) {
        for constraint in self.all.beside_mut(surface).iter_mut().filter(|constraint| constraint.surface == *surface) {
            if let Some(region) = constraint.pending_region.take() {
                constraint.region = region;
            }
            constraint.hint = constraint.pending_hint.take().or(constraint.hint);
        }
    }

    fn waiting_on(&self, surface: &WlSurface) -> Option<&Constraint> {
        self.all.beside(surface).iter().find(|constraint| constraint.surface == *surface && !constraint.spent)
    }

    fn find(&mut self, sibling: &impl Resource, kind: &Kind) -> Option<&mut Constraint> {
        self.all.beside_mut(sibling).iter_mut().find(|constraint| constraint.kind == *kind)
    }

    fn set_region(&mut self, sibling: &impl Resource, kind: Kind, region: Option<WlRegion>) {
        if let Some(constraint) = self.find(sibling, &kind) {
            constraint.pending_region = Some(region.as_ref().map(get_region_attributes));
        }
    }

    fn remove(&mut self, client: ClientId, kind: Kind) {
        let removed = self.all.remove(&client, |constraint| constraint.kind == kind);
        self.active.take_if(|(active, _)| *active == kind);
        // It need not have been active: SDL warps by locking and unlocking in one write.
        if let Some(Constraint { surface, hint: Some(hint), spent: false, .. }) = removed {
            self.warp_to(surface, hint);
        }
    }
}

impl Object for WpPointerWarpV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        if let wp_pointer_warp_v1::Request::WarpPointer { surface, x, y, .. } = request {
            server.seat.constraints.warp_to(surface, (x, y).into());
        }
    }
}

impl Object for ZwpPointerConstraintsV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, init: &mut Init<'_>) {
        use zwp_pointer_constraints_v1::{Error, Request};
        let (kind, surface, region, lifetime) = match request {
            Request::LockPointer { id, surface, region, lifetime, .. } => {
                (Kind::Lock(init.init(id, Data(()))), surface, region, lifetime)
            }
            Request::ConfinePointer { id, surface, region, lifetime, .. } => {
                (Kind::Confine(init.init(id, Data(()))), surface, region, lifetime)
            }
            _ => return,
        };
        if server.seat.constraints.waiting_on(&surface).is_some() {
            return self.post_error(Error::AlreadyConstrained, "the surface already constrains the pointer");
        }
        let constraint = Constraint {
            kind,
            surface,
            persistent: lifetime == WEnum::Value(Lifetime::Persistent),
            spent: false,
            region: region.as_ref().map(get_region_attributes),
            pending_region: None,
            hint: None,
            pending_hint: None,
        };
        server.seat.constraints.all.add(self, constraint);
    }
}

impl Object for ZwpLockedPointerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        let (constraints, kind) = (&mut server.seat.constraints, Kind::Lock(self.clone()));
        match request {
            zwp_locked_pointer_v1::Request::SetRegion { region } => constraints.set_region(self, kind, region),
            zwp_locked_pointer_v1::Request::SetCursorPositionHint { surface_x, surface_y } => {
                if let Some(constraint) = constraints.find(self, &kind) {
                    constraint.pending_hint = Some(Position::new(surface_x, surface_y).downscale(density_of(self)));
                }
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.constraints.remove(client, Kind::Lock(self.clone()));
    }
}

impl Object for ZwpConfinedPointerV1 {
    fn request(&self, server: &mut Server, _: &Client, request: Self::Request, _: &mut Init<'_>) {
        if let zwp_confined_pointer_v1::Request::SetRegion { region } = request {
            server.seat.constraints.set_region(self, Kind::Confine(self.clone()), region);
        }
    }

    fn destroyed(&self, server: &mut Server, client: ClientId) {
        server.seat.constraints.remove(client, Kind::Confine(self.clone()));
    }
}
