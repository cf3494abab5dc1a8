//! wlr-layer-shell. The model infers each surface's type from what it asks for.

use std::collections::HashMap;

use smithay::reexports::wayland_protocols_wlr::layer_shell::v1::server::zwlr_layer_shell_v1::{
    self as shell, ZwlrLayerShellV1,
};
use smithay::reexports::wayland_protocols_wlr::layer_shell::v1::server::zwlr_layer_surface_v1::{
    self as layer, Anchor, KeyboardInteractivity, ZwlrLayerSurfaceV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource, WEnum};
use smithay::wayland::compositor::{Cacheable, with_states};

use super::Server;
use super::configures::Configures;
use super::object::{Data, Init, Object, data_of, offer, over_limit};
use super::windows::{Host, Windows, has_buffer, session_behind, size_of};
use crate::wm::{
    DisplayId, Hints, Insets, Interactivity, LayerSpec, Permissions, Point, Role, ShellLayer, Sides, Size, WindowId,
    WindowManager, limits,
};

/// Each bar is laid out against those before it, so there cannot be many.
const MAX_PER_CLIENT: usize = 256;

pub(super) struct LayerShell {
    surfaces: HashMap<WlSurface, LayerSurface>,
}

struct LayerSurface {
    resource: ZwlrLayerSurfaceV1,
    namespace: String,
    display: DisplayId,
    /// What the model was last told.
    applied: LayerSpec,
    mapped: bool,
    closed: bool,
    sent: Option<Size>,
    configures: Configures<()>,
}

#[derive(Clone, Copy, Default)]
struct Committed(LayerSpec);

impl Cacheable for Committed {
    fn commit(&mut self, _: &DisplayHandle) -> Self {
        *self
    }

    fn merge_into(self, into: &mut Self, _: &DisplayHandle) {
        *into = self;
    }
}

fn edit_pending(surface: &WlSurface, edit: impl FnOnce(&mut LayerSpec)) {
    with_states(surface, |states| edit(&mut states.cached_state.get::<Committed>().pending().0));
}

fn shell_layer(layer: WEnum<shell::Layer>) -> Option<ShellLayer> {
    let layers = [ShellLayer::Background, ShellLayer::Bottom, ShellLayer::Top, ShellLayer::Overlay];
    layers.get(u32::from(layer) as usize).copied()
}

fn sides_of(anchor: Anchor) -> Sides {
    let named = [
        (Anchor::Top, Sides::TOP),
        (Anchor::Bottom, Sides::BOTTOM),
        (Anchor::Left, Sides::LEFT),
        (Anchor::Right, Sides::RIGHT),
    ];
    named.into_iter().filter(|(edge, _)| anchor.contains(*edge)).map(|(_, side)| side).collect()
}

impl LayerShell {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<ZwlrLayerShellV1>(display, 4, Permissions::LAYER_SHELL);
        Self { surfaces: HashMap::new() }
    }

    pub fn forget(&mut self, surface: &WlSurface) {
        self.surfaces.remove(surface);
    }

    /// The surface behind a layer surface object, unless it is gone.
    fn live_surface<'a>(&self, resource: &'a ZwlrLayerSurfaceV1) -> Option<&'a WlSurface> {
        data_of::<WlSurface>(resource)
            .filter(|surface| self.surfaces.get(*surface).is_some_and(|l| l.resource == *resource))
    }
}

impl Object for ZwlrLayerShellV1 {
    fn request(&self, server: &mut Server, _: &Client, request: shell::Request, init: &mut Init<'_>) {
        let shell::Request::GetLayerSurface { id, surface, output, layer, namespace } = request else { return };
        let resource = init.init(id, Data(surface.clone()));
        let Some(layer) = shell_layer(layer) else {
            return self.post_error(shell::Error::InvalidLayer, "there is no such layer");
        };
        if !server.windows.host(&surface, Host::Layer, Some("zwlr_layer_surface_v1")) {
            return self.post_error(shell::Error::Role, "the surface has another role");
        }
        if has_buffer(&surface) {
            return self.post_error(shell::Error::AlreadyConstructed, "the surface has a buffer already");
        }
        if server.layers.surfaces.keys().filter(|other| other.id().same_client_as(&self.id())).count() >= MAX_PER_CLIENT
        {
            return over_limit(self, format_args!("{MAX_PER_CLIENT} layer surfaces"));
        }
        let applied = LayerSpec { layer, ..LayerSpec::default() };
        edit_pending(&surface, |spec| *spec = applied);
        let display = match output {
            Some(output) => server.outputs.display_of(&output),
            None => session_behind(self).map(|session| server.wm.display_for(session).id),
        };
        let layer = LayerSurface {
            resource,
            namespace,
            display: display.unwrap_or(server.wm.default_display().id),
            applied,
            mapped: false,
            closed: false,
            sent: None,
            configures: Configures::default(),
        };
        server.layers.surfaces.insert(surface.clone(), layer);
        if display.is_none() {
            server.layers.close(&mut server.wm, &mut server.windows, &surface);
        }
    }
}

impl Object for ZwlrLayerSurfaceV1 {
    fn request(&self, server: &mut Server, _: &Client, request: layer::Request, _: &mut Init<'_>) {
        use layer::Request::*;
        let Some(surface) = server.layers.live_surface(self) else { return };
        let length = |length: u32| length.min(limits::COORDINATE as u32) as i32;
        match request {
            SetSize { width, height } => {
                edit_pending(surface, |spec| spec.anchoring.size = Size::new(length(width), length(height)))
            }
            SetAnchor { anchor: WEnum::Value(anchor) } => {
                edit_pending(surface, |spec| spec.anchoring.sides = sides_of(anchor))
            }
            SetAnchor { .. } => self.post_error(layer::Error::InvalidAnchor, "there is no such anchor"),
            SetExclusiveZone { zone } => edit_pending(surface, |spec| spec.anchoring.exclusive_zone = zone),
            SetMargin { top, right, bottom, left } => {
                let [top, right, bottom, left] = [top, right, bottom, left].map(limits::clamp);
                edit_pending(surface, |spec| spec.anchoring.margin = Insets { left, top, right, bottom });
            }
            SetKeyboardInteractivity { keyboard_interactivity } => {
                let interactivity = match keyboard_interactivity {
                    WEnum::Value(KeyboardInteractivity::None) => Interactivity::None,
                    WEnum::Value(KeyboardInteractivity::Exclusive) => Interactivity::Exclusive,
                    // Until version 4 the argument was a boolean.
                    _ if self.version() < 4 => Interactivity::Exclusive,
                    WEnum::Value(KeyboardInteractivity::OnDemand) => Interactivity::OnDemand,
                    _ => return self.post_error(layer::Error::InvalidKeyboardInteractivity, "there is no such mode"),
                };
                edit_pending(surface, |spec| spec.interactivity = interactivity);
            }
            SetLayer { layer } => match shell_layer(layer) {
                Some(layer) => edit_pending(surface, |spec| spec.layer = layer),
                None => self.post_error(shell::Error::InvalidLayer, "there is no such layer"),
            },
            GetPopup { popup } => server.xdg.adopt_popup(&popup, surface),
            AckConfigure { serial } => {
                let Some(configures) = server.layers.surfaces.get_mut(surface).map(|layer| &mut layer.configures)
                else {
                    return;
                };
                if configures.acknowledge(serial).is_none() && !configures.any_acknowledged {
                    self.post_error(layer::Error::InvalidSurfaceState, "no configure has that serial");
                }
            }
            _ => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(surface) = server.layers.live_surface(self) {
            server.layers.forget(surface);
            server.windows.release(&mut server.wm, surface);
        }
    }
}

impl LayerShell {
    pub fn committed(&mut self, wm: &mut WindowManager, windows: &mut Windows, surface: &WlSurface) {
        let Some(layer) = self.surfaces.get_mut(surface).filter(|layer| !layer.closed) else { return };
        let spec = with_states(surface, |states| states.cached_state.get::<Committed>().current().0);
        let (size, sides) = (spec.anchoring.size, spec.anchoring.sides);
        if (size.width == 0 && !sides.contains(Sides::LEFT | Sides::RIGHT))
            || (size.height == 0 && !sides.contains(Sides::TOP | Sides::BOTTOM))
        {
            return layer.resource.post_error(layer::Error::InvalidSize, "a size of 0 needs both opposite anchors");
        }
        let content = size_of(surface);
        if std::mem::replace(&mut layer.mapped, content.is_some()) && content.is_none() {
            layer.sent = None;
            return windows.unmap(wm, surface);
        }
        let before = std::mem::replace(&mut layer.applied, spec);
        let kept = windows.window(surface).filter(|id| before == spec || wm.update_layer(*id, &before, &spec));
        let Some(id) = kept.or_else(|| self.add(wm, windows, surface)) else { return self.close(wm, windows, surface) };
        if let Some(size) = content {
            windows.set_content(wm, id, Point::default(), size, Size::default());
        }
    }

    fn add(&mut self, wm: &mut WindowManager, windows: &mut Windows, surface: &WlSurface) -> Option<WindowId> {
        windows.unmap(wm, surface);
        let layer = self.surfaces.get(surface)?;
        let (session, role) = (session_behind(surface)?, Role::Layer(layer.applied));
        let id = wm.add_ordinary(session, role, Some(layer.display), &layer.namespace, &Hints::default()).ok()?;
        windows.link(surface, id);
        Some(id)
    }

    pub fn sync(&mut self, wm: &WindowManager, surface: &WlSurface, id: WindowId) {
        let (Some(layer), Some(window)) = (self.surfaces.get_mut(surface), wm.window(id)) else { return };
        // A keyboard follows the text field.
        layer.display = wm.display_of(window);
        let size = window.layout.offered;
        if layer.sent.replace(size) != Some(size) {
            layer.resource.configure(layer.configures.push(()), size.width as u32, size.height as u32);
        }
    }

    pub fn close(&mut self, wm: &mut WindowManager, windows: &mut Windows, surface: &WlSurface) {
        windows.unmap(wm, surface);
        if let Some(layer) = self.surfaces.get_mut(surface).filter(|layer| !layer.closed) {
            layer.closed = true;
            layer.resource.closed();
        }
    }
}
