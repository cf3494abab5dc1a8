//! xdg_positioner. The arithmetic is smithay's.

use std::sync::Mutex;

use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_positioner::{
    self, ConstraintAdjustment, XdgPositioner,
};
use smithay::reexports::wayland_protocols::xdg::shell::server::xdg_wm_base::{self, XdgWmBase};
use smithay::reexports::wayland_server::{Client, Resource, WEnum};
use smithay::utils::Rectangle;
use smithay::wayland::shell::xdg::PositionerState;

use crate::server::Server;
use crate::server::object::{Init, Object, data_of};
use crate::wm::Rect;
use crate::wm::limits::clamp;

/// The rules so far, and whether they have an anchor rectangle.
#[derive(Default)]
pub(super) struct Positioner(Mutex<(PositionerState, bool)>);

/// A positioner's rules, if they are complete.
pub(super) fn rules_of(positioner: &XdgPositioner) -> Option<PositionerState> {
    let (rules, anchored) = *data_of::<Positioner>(positioner)?.0.lock().ok()?;
    (anchored && !rules.rect_size.is_empty()).then_some(rules)
}

pub(super) fn reject(base: &XdgWmBase) {
    base.post_error(xdg_wm_base::Error::InvalidPositioner, "a positioner needs a size and an anchor rectangle");
}

/// Where the rules put a popup that should stay in `bounds`; both are relative to its parent.
pub(super) fn solve(rules: PositionerState, bounds: Rect) -> Rect {
    let bounds = Rectangle::new((bounds.x, bounds.y).into(), (bounds.width, bounds.height).into());
    let solved = rules.get_unconstrained_geometry(bounds);
    Rect::new(solved.loc.x, solved.loc.y, solved.size.w.max(1), solved.size.h.max(1))
}

impl Object for XdgPositioner {
    fn request(&self, _: &mut Server, _: &Client, request: xdg_positioner::Request, _: &mut Init<'_>) {
        use xdg_positioner::Request::*;
        let Some(Ok(mut guard)) = data_of::<Positioner>(self).map(|positioner| positioner.0.lock()) else { return };
        let (rules, anchored) = &mut *guard;
        match request {
            SetSize { width: width @ 1.., height: height @ 1.. } => {
                rules.rect_size = (clamp(width), clamp(height)).into()
            }
            SetAnchorRect { x, y, width: width @ 0.., height: height @ 0.. } => {
                rules.anchor_rect = Rectangle::new((clamp(x), clamp(y)).into(), (clamp(width), clamp(height)).into());
                *anchored = true;
            }
            SetAnchor { anchor: WEnum::Value(anchor) } => rules.anchor_edges = anchor,
            SetGravity { gravity: WEnum::Value(gravity) } => rules.gravity = gravity,
            SetSize { .. } | SetAnchorRect { .. } | SetAnchor { .. } | SetGravity { .. } => {
                self.post_error(xdg_positioner::Error::InvalidInput, "the value is out of range");
            }
            SetConstraintAdjustment { constraint_adjustment } => {
                rules.constraint_adjustment = ConstraintAdjustment::from_bits_truncate(constraint_adjustment.into());
            }
            SetOffset { x, y } => rules.offset = (clamp(x), clamp(y)).into(),
            SetReactive => rules.reactive = true,
            // The parent's coming size and configure are hints, and reactive popups follow it anyway.
            _ => {}
        }
    }
}
