//! wl_subcompositor: smithay's, behind limits. A subsurface's position and place in the stack belong to
//! its parent's state, but smithay ties the one to the child's commit and applies the other at once,
//! so both are held back here.

use std::collections::HashMap;
use std::sync::Mutex;

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_subcompositor::{self, WlSubcompositor};
use smithay::reexports::wayland_server::protocol::wl_subsurface::{self, WlSubsurface};
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, Dispatch, DisplayHandle, Resource, Weak, delegate_global_dispatch};
use smithay::utils::{Logical, Point};
use smithay::wayland::compositor::{
    Cacheable, CompositorState, SubsurfaceCachedState, SubsurfaceUserData, get_children, get_parent, with_states,
};

use super::Server;
use super::object::{Init, over_limit};
use crate::wm::limits;

const MAX_SUBSURFACE_DEPTH: usize = 32;
const MAX_TREE_SURFACES: usize = 1024;
/// Moves and restackings that wait for one parent's commit. Those of subsurfaces that are gone do not count.
const MAX_WAITING_CHANGES: usize = 4 * MAX_TREE_SURFACES;

/// The positions that a parent's commit gives its children.
#[derive(Default)]
struct Positions(HashMap<Weak<WlSubsurface>, Point<i32, Logical>>);

impl Cacheable for Positions {
    fn commit(&mut self, _: &DisplayHandle) -> Self {
        std::mem::take(self)
    }

    fn merge_into(self, into: &mut Self, _: &DisplayHandle) {
        into.0.extend(self.0);
    }
}

/// Positions that wait for the parent's own commit. In its pending state, smithay would apply them on an ancestor's.
#[derive(Default)]
struct Moves(Mutex<Positions>);

/// A subsurface's position in force, which a commit of its own that was made earlier must not undo.
#[derive(Default)]
struct Position(Mutex<Point<i32, Logical>>);

/// A child, whether it goes above, and the sibling.
type Restacking = (Weak<WlSubsurface>, bool, Weak<WlSurface>);

/// A parent's pending restackings.
#[derive(Default)]
struct Restackings(Mutex<Vec<Restacking>>);

/// The surface at the top of a subsurface tree.
pub(super) fn root_of(surface: &WlSurface) -> WlSurface {
    std::iter::successors(Some(surface.clone()), get_parent).last().unwrap_or_else(|| surface.clone())
}

/// How many surfaces a tree has, and how many levels.
fn measure(surface: &WlSurface) -> (usize, usize) {
    let below =
        get_children(surface).iter().map(measure).fold((0, 0), |all, child| (all.0 + child.0, all.1.max(child.1)));
    (below.0 + 1, below.1 + 1)
}

fn set_position(surface: &WlSurface, new: Option<Point<i32, Logical>>) {
    with_states(surface, |states| {
        let Some(Ok(mut position)) = states.data_map.get::<Position>().map(|position| position.0.lock()) else {
            return;
        };
        *position = new.unwrap_or(*position);
        states.cached_state.get::<SubsurfaceCachedState>().current().location = *position;
    });
}

/// Moves the children that a commit of `parent` has new positions for.
pub(super) fn apply_positions(parent: &WlSurface, mut on_move: impl FnMut(&WlSurface)) {
    set_position(parent, None);
    let positions = with_states(parent, |states| {
        states.cached_state.has::<Positions>().then(|| std::mem::take(states.cached_state.get::<Positions>().current()))
    });
    let live = positions
        .into_iter()
        .flat_map(|positions| positions.0)
        .filter_map(|(child, to)| Some((child.upgrade().ok()?, to)));
    for (child, to) in live {
        let Some(data) = child.data::<SubsurfaceUserData>() else { continue };
        set_position(data.surface(), Some(to));
        on_move(data.surface());
    }
}

fn are_stacked_together(surface: &WlSurface, sibling: &WlSurface) -> bool {
    get_parent(surface)
        .is_some_and(|parent| surface != sibling && (*sibling == parent || get_parent(sibling) == Some(parent)))
}

/// Adds the moves that have waited for this commit of `parent` to it, and carries out the restackings.
pub(super) fn apply_stacking(server: &mut Server, client: &Client, parent: &WlSurface, init: &mut Init<'_>) {
    with_states(parent, |states| {
        if let Some(Ok(mut moves)) = states.data_map.get::<Moves>().map(|moves| moves.0.lock()) {
            *states.cached_state.get::<Positions>().pending() = std::mem::take(&mut *moves);
        }
    });
    let waiting =
        with_states(parent, |states| Some(std::mem::take(&mut *states.data_map.get::<Restackings>()?.0.lock().ok()?)));
    for (child, above, sibling) in waiting.into_iter().flatten() {
        let (Ok(child), Ok(sibling)) = (child.upgrade(), sibling.upgrade()) else { continue };
        let Some(data) =
            child.data::<SubsurfaceUserData>().filter(|data| are_stacked_together(data.surface(), &sibling))
        else {
            continue;
        };
        use wl_subsurface::Request::{PlaceAbove, PlaceBelow};
        let (request, display) =
            (if above { PlaceAbove { sibling } } else { PlaceBelow { sibling } }, server.display.clone());
        <CompositorState as Dispatch<_, _, Server>>::request(server, client, &child, request, data, &display, init);
        server.composer.restack();
    }
}

impl Dispatch<WlSubcompositor, ()> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        subcompositor: &WlSubcompositor,
        request: wl_subcompositor::Request,
        data: &(),
        display: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        if let wl_subcompositor::Request::GetSubsurface { surface, parent, .. } = &request {
            if server.windows.is_hosted(surface) {
                return subcompositor.post_error(wl_subcompositor::Error::BadSurface, "the surface has another role");
            }
            if root_of(parent) == *surface {
                return subcompositor
                    .post_error(wl_subcompositor::Error::BadParent, "a surface cannot be its own ancestor");
            }
            with_states(surface, |states| states.data_map.insert_if_missing_threadsafe(Position::default));
            let (count, levels) = measure(surface);
            let depth = std::iter::successors(get_parent(parent), get_parent).count() + levels;
            if depth > MAX_SUBSURFACE_DEPTH || count + measure(&root_of(parent)).0 > MAX_TREE_SURFACES {
                let limit =
                    format_args!("{MAX_TREE_SURFACES} surfaces in a window, nested {MAX_SUBSURFACE_DEPTH} deep");
                return over_limit(subcompositor, limit);
            }
        }
        <CompositorState as Dispatch<_, _, Self>>::request(server, client, subcompositor, request, data, display, init);
    }
}

impl Dispatch<WlSubsurface, SubsurfaceUserData> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        subsurface: &WlSubsurface,
        request: wl_subsurface::Request,
        data: &SubsurfaceUserData,
        display: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        use wl_subsurface::Request::*;
        // With either surface gone, the object is inert.
        let Some(parent) = get_parent(data.surface()) else { return };
        let waiting = match &request {
            SetPosition { x, y } => with_states(&parent, |states| {
                let Ok(mut moves) = states.data_map.get_or_insert_threadsafe(Moves::default).0.lock() else { return 0 };
                let pending = &mut moves.0;
                pending.insert(subsurface.downgrade(), (limits::clamp(*x), limits::clamp(*y)).into());
                if pending.len() > MAX_WAITING_CHANGES {
                    pending.retain(|child, _| child.is_alive());
                }
                pending.len()
            }),
            PlaceAbove { sibling } | PlaceBelow { sibling } if !are_stacked_together(data.surface(), sibling) => {
                return subsurface
                    .post_error(wl_subsurface::Error::BadSurface, "that is neither a sibling nor the parent");
            }
            PlaceAbove { sibling } | PlaceBelow { sibling } => with_states(&parent, |states| {
                let Ok(mut pending) = states.data_map.get_or_insert_threadsafe(Restackings::default).0.lock() else {
                    return 0;
                };
                pending.push((subsurface.downgrade(), matches!(request, PlaceAbove { .. }), sibling.downgrade()));
                if pending.len() > MAX_WAITING_CHANGES {
                    pending.retain(|(child, _, sibling)| child.is_alive() && sibling.is_alive());
                }
                pending.len()
            }),
            _ => {
                return <CompositorState as Dispatch<_, _, Self>>::request(
                    server, client, subsurface, request, data, display, init,
                );
            }
        };
        if waiting > MAX_WAITING_CHANGES {
            over_limit(subsurface, format_args!("{MAX_WAITING_CHANGES} changes waiting for a parent's commit"));
        }
    }

    fn destroyed(server: &mut Self, client: ClientId, subsurface: &WlSubsurface, data: &SubsurfaceUserData) {
        <CompositorState as Dispatch<_, _, Self>>::destroyed(server, client, subsurface, data);
        set_position(data.surface(), Some(Point::default()));
        server.composer.restack();
    }
}

delegate_global_dispatch!(Server: [WlSubcompositor: ()] => CompositorState);
