//! wl_compositor: smithay's, behind checks on everything that it takes on trust.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_callback::WlCallback;
use smithay::reexports::wayland_server::protocol::wl_compositor::WlCompositor;
use smithay::reexports::wayland_server::protocol::wl_region::{self, WlRegion};
use smithay::reexports::wayland_server::protocol::wl_surface::{self, WlSurface};
use smithay::reexports::wayland_server::{
    Client, Dispatch, Display, DisplayHandle, Resource, delegate_dispatch, delegate_global_dispatch,
};
use smithay::utils::Rectangle;
use smithay::wayland::compositor::{
    CompositorClientState, CompositorHandler, CompositorState, Damage, RegionUserData, SurfaceAttributes,
    SurfaceUserData, is_sync_subsurface, with_states,
};

use super::Server;
use super::object::{Init, REACH, destroy, over_limit, within_reach};
use super::peer::{Peer, session_of, x11_scale_of};
use super::subsurfaces;
use crate::wm::limits;

const MAX_REGION_RECTS: usize = 4096;
/// In all of a client's regions and input regions together.
const MAX_CLIENT_RECTS: usize = 1 << 18;
/// Commits of one surface that wait for its parent or for a fence.
const MAX_WAITING_COMMITS: usize = 1024;
/// Beyond this, damage counts as all of the surface and an opaque region as none of it.
const MAX_HINT_RECTS: usize = 64;

pub(super) struct Surfaces {
    smithay: CompositorState,
    created: usize,
    region_rects: HashMap<WlRegion, usize>,
    client_rects: HashMap<ClientId, usize>,
}

/// What we count for each surface.
#[derive(Default)]
struct Usage {
    waiting_commits: AtomicUsize,
    input_rects: AtomicUsize,
    /// The frame callbacks of the waiting commits, which smithay keeps out of reach.
    waiting_callbacks: Mutex<Vec<WlCallback>>,
}

fn with_usage<T>(surface: &WlSurface, read: impl FnOnce(&Usage) -> T) -> T {
    with_states(surface, |states| read(states.data_map.get_or_insert_threadsafe(Usage::default)))
}

impl Usage {
    fn edit_callbacks(&self, edit: impl FnOnce(&mut Vec<WlCallback>)) {
        if let Ok(mut callbacks) = self.waiting_callbacks.lock() {
            edit(&mut callbacks);
        }
    }
}

/// Notes a commit that is about to be made. False if too many wait already.
fn count_commit(surface: &WlSurface) -> bool {
    with_states(surface, |states| {
        let usage = states.data_map.get_or_insert_threadsafe(Usage::default);
        let mut attributes = states.cached_state.get::<SurfaceAttributes>();
        usage.edit_callbacks(|callbacks| callbacks.extend_from_slice(&attributes.pending().frame_callbacks));
        // Each waiting commit keeps a copy of the input region.
        let weight = 1 + usage.input_rects.load(Relaxed) / MAX_HINT_RECTS;
        usage.waiting_commits.fetch_add(weight, Relaxed) < MAX_WAITING_COMMITS
    })
}

/// Adds the frame callbacks that the composer has not been given.
fn take_callbacks(surface: &WlSurface, callbacks: &mut Vec<WlCallback>) {
    with_states(surface, |states| {
        let mut attributes = states.cached_state.get::<SurfaceAttributes>();
        callbacks.append(&mut attributes.pending().frame_callbacks);
        callbacks.append(&mut attributes.current().frame_callbacks);
        states.data_map.get::<Usage>().into_iter().for_each(|usage| usage.edit_callbacks(|it| callbacks.append(it)));
    });
}

impl Surfaces {
    pub fn new(display: &DisplayHandle) -> Self {
        let smithay = CompositorState::new_v6::<Server>(display);
        Self { smithay, created: 0, region_rects: HashMap::new(), client_rects: HashMap::new() }
    }

    /// smithay lists every surface only to search the list whenever one dies, which makes closing
    /// many windows quadratic. Nothing else reads the list, so we swap in an empty one now and then.
    fn forget_smithays_list(&mut self) {
        self.created += 1;
        if self.created.is_multiple_of(256)
            && let Ok(scratch) = Display::<Server>::new()
        {
            self.smithay = CompositorState::new_v6::<Server>(&scratch.handle());
        }
    }

    /// Changes how many rectangles a client has us keep; false if that is too many.
    fn count_rects(&mut self, client: ClientId, added: usize, removed: usize) -> bool {
        let total = (self.client_rects.remove(&client).unwrap_or(0) + added).saturating_sub(removed);
        self.client_rects.extend((total > 0).then_some((client, total)));
        total <= MAX_CLIENT_RECTS
    }

    fn rects_in(&self, region: Option<&WlRegion>) -> usize {
        region.and_then(|region| self.region_rects.get(region)).copied().unwrap_or(0)
    }
}

fn bound_damage(damage: &mut Vec<Damage>) {
    if damage.len() > MAX_HINT_RECTS {
        damage.clear();
        damage.push(Damage::Buffer(Rectangle::from_size((REACH, REACH).into())));
    }
}

impl CompositorHandler for Server {
    fn compositor_state(&mut self) -> &mut CompositorState {
        &mut self.surfaces.smithay
    }

    fn client_compositor_state<'a>(&self, client: &'a Client) -> &'a CompositorClientState {
        &client.get_data::<Peer>().expect("every client is added with a Peer").compositor
    }

    fn new_surface(&mut self, surface: &WlSurface) {
        self.surfaces.forget_smithays_list();
        super::dmabuf::guard_buffers(surface);
    }

    fn commit(&mut self, surface: &WlSurface) {
        let density = || x11_scale_of(surface).unwrap_or(1.0);
        subsurfaces::apply_positions(surface, |moved| self.composer.commit(moved, density));
        let is_sync = is_sync_subsurface(surface);
        with_states(surface, |states| {
            if let Some(usage) = states.data_map.get::<Usage>() {
                usage.waiting_commits.store(0, Relaxed);
                usage.edit_callbacks(Vec::clear);
            }
            // Those of many commits may have been merged.
            bound_damage(&mut states.cached_state.get::<SurfaceAttributes>().current().damage);
        });
        self.composer.commit(surface, density);
        self.seat.surface_committed(surface);
        self.icons.surface_committed(surface);
        if !is_sync {
            self.surface_committed(surface);
        }
    }

    fn destroyed(&mut self, surface: &WlSurface) {
        self.clients.close_dead_sessions(&mut self.wm);
        self.surface_destroyed(surface);
        self.held_commits.forget(surface);
        self.icons.forget(surface);
        self.seat.surface_destroyed(&mut self.wm, &mut self.windows, surface);
        // A callback has no request that destroys it, so each would count against its client for good.
        let mut callbacks = self.composer.surface_destroyed(surface);
        take_callbacks(surface, &mut callbacks);
        callbacks.iter().for_each(|callback| destroy(&self.display, &callback.id()));
    }
}

impl Dispatch<WlSurface, SurfaceUserData> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        surface: &WlSurface,
        mut request: wl_surface::Request,
        data: &SurfaceUserData,
        display: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        use wl_surface::Request::*;
        if let Attach { buffer: Some(_), .. } = request {
            server.xdg_windows().attaching(surface);
        }
        match &mut request {
            Damage { x, y, width, height } | DamageBuffer { x, y, width, height } => {
                let Some(rect) = within_reach(*x, *y, *width, *height) else { return };
                (*x, *y, *width, *height) = (rect.x, rect.y, rect.width, rect.height);
                with_states(surface, |states| {
                    bound_damage(&mut states.cached_state.get::<SurfaceAttributes>().pending().damage)
                });
            }
            Attach { x, y, .. } | Offset { x, y } => (*x, *y) = (limits::clamp(*x), limits::clamp(*y)),
            SetOpaqueRegion { region } if server.surfaces.rects_in(region.as_ref()) > MAX_HINT_RECTS => *region = None,
            SetInputRegion { region } => {
                let rects = server.surfaces.rects_in(region.as_ref());
                let before = with_usage(surface, |usage| usage.input_rects.swap(rects, Relaxed));
                if !server.surfaces.count_rects(client.id(), rects, before) {
                    return over_limit(surface, format_args!("{MAX_CLIENT_RECTS} region rectangles in all"));
                }
            }
            SetBufferTransform { transform } if transform.into_result().is_err() => {
                return surface.post_error(wl_surface::Error::InvalidTransform, "there is no such transform");
            }
            Commit => {
                if !count_commit(surface) {
                    return over_limit(surface, format_args!("{MAX_WAITING_COMMITS} commits waiting on one surface"));
                }
                server.held_commits.hold(client, surface);
                server.seat.idle.note_commit(surface);
                subsurfaces::apply_stacking(server, client, surface, init);
            }
            _ => {}
        }
        let is_commit = matches!(request, Commit);
        <CompositorState as Dispatch<_, _, Self>>::request(server, client, surface, request, data, display, init);
        if is_commit && with_usage(surface, |usage| usage.waiting_commits.load(Relaxed)) > 0 {
            session_of(client).into_iter().for_each(|session| server.clients.close_lanes(session));
        }
    }

    fn destroyed(server: &mut Self, client: ClientId, surface: &WlSurface, data: &SurfaceUserData) {
        server.surfaces.count_rects(client.clone(), 0, with_usage(surface, |usage| usage.input_rects.load(Relaxed)));
        <CompositorState as Dispatch<_, _, Self>>::destroyed(server, client, surface, data);
    }
}

impl Dispatch<WlRegion, RegionUserData> for Server {
    fn request(
        server: &mut Self,
        client: &Client,
        region: &WlRegion,
        mut request: wl_region::Request,
        data: &RegionUserData,
        display: &DisplayHandle,
        init: &mut Init<'_>,
    ) {
        use wl_region::Request::*;
        if let Add { x, y, width, height } | Subtract { x, y, width, height } = &mut request {
            let Some(rect) = within_reach(*x, *y, *width, *height) else { return };
            (*x, *y, *width, *height) = (rect.x, rect.y, rect.width, rect.height);
            let rects = server.surfaces.region_rects.entry(region.clone()).or_default();
            *rects += 1;
            let fits = *rects <= MAX_REGION_RECTS;
            if !server.surfaces.count_rects(client.id(), 1, 0) || !fits {
                return over_limit(
                    region,
                    format_args!("{MAX_REGION_RECTS} rectangles in a region, {MAX_CLIENT_RECTS} in all"),
                );
            }
        }
        <CompositorState as Dispatch<_, _, Self>>::request(server, client, region, request, data, display, init);
    }

    fn destroyed(server: &mut Self, client: ClientId, region: &WlRegion, _: &RegionUserData) {
        let rects = server.surfaces.region_rects.remove(region).unwrap_or(0);
        server.surfaces.count_rects(client, 0, rects);
    }
}

delegate_global_dispatch!(Server: [WlCompositor: ()] => CompositorState);
delegate_dispatch!(Server: [WlCompositor: ()] => CompositorState);
delegate_dispatch!(Server: [WlCallback: ()] => CompositorState);
