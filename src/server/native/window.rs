//! lamina_window_v1.

use smithay::reexports::wayland_server::Client;
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

use super::{Context, Native};
use crate::protocol::server::lamina_window_v1::{self, InsetType, LaminaWindowV1};
use crate::server::Server;
use crate::server::object::{Init, Object, data_of, wire_text};
use crate::server::peer::session_of;
use crate::server::seat::next_serial;
use crate::server::windows::{Host, Windows, session_behind, size_of};
use crate::system::now;
use crate::wm::*;

/// Fractions travel as millionths, which wl_fixed is too coarse for.
const MILLION: f32 = 1_000_000.0;

pub(super) struct NativeWindow {
    resource: LaminaWindowV1,
    params: LayoutParams,
    token: Option<Handle>,
    parent: Option<Handle>,
    display: DisplayRef,
    context: Option<(WindowType, DisplayRef)>,
    user: Option<u32>,
    told: Told,
}

/// What the client has been told of the window that it has now.
#[derive(Default)]
struct Told {
    /// `None` makes the next configure go out whatever it says.
    geometry: Option<(Rect, Size, [Insets; 4])>,
    focused: bool,
    visible: bool,
    /// The back event that awaits its answer.
    back: Option<u32>,
}

impl NativeWindow {
    fn refuse(&self, refusal: &Refusal) {
        self.resource.refused(refusal.code as i32, wire_text(&refusal.reason));
    }

    /// Applies one of the set requests.
    fn set(&mut self, request: lamina_window_v1::Request) {
        use lamina_window_v1::Request::*;
        let params = &mut self.params;
        match request {
            SetType { window_type } => params.window_type = WindowType(window_type),
            SetToken { handle } => self.token = handle.as_deref().map(Handle::parse),
            SetParent { handle } => self.parent = handle.as_deref().map(Handle::parse),
            SetDisplay { name } => self.display = name.into(),
            SetContext { context } => {
                let context = context.as_ref().and_then(data_of::<Context>);
                self.context = context.map(|context| (context.window_type, context.display.clone()));
            }
            SetUser { uid } => self.user = Some(uid),
            SetSize { width, height } => {
                (params.width, params.height) = (Extent::from_value(width), Extent::from_value(height))
            }
            SetGravity { gravity } => params.gravity = Gravity(gravity),
            SetOffset { x, y } => (params.x, params.y) = (x, y),
            SetMargins { horizontal, vertical } => {
                (params.horizontal_margin, params.vertical_margin) =
                    (horizontal as f32 / MILLION, vertical as f32 / MILLION);
            }
            SetAlpha { alpha } => params.alpha = alpha as f32 / MILLION,
            SetDimAmount { amount } => params.dim_amount = amount as f32 / MILLION,
            SetFlags { flags, private_flags } => params.flags = Flags::from_words(flags, private_flags),
            SetSoftInputMode { mode } => params.soft_input = SoftInputMode::from_value(mode),
            SetFitInsets { types, sides, ignore_visibility } => {
                let (types, sides) =
                    (InsetTypes::from_bits_truncate(types.into()), Sides::from_bits_truncate(sides.into()));
                params.fit_insets = Some(FitInsets { types, sides, ignore_visibility: ignore_visibility != 0 });
            }
            UnsetFitInsets => params.fit_insets = None,
            SetProvidedInsets { edge, size } => {
                params.provided_insets =
                    Edge::from_value(u32::from(edge) as i32).map(|edge| ProvidedInsets { edge, size });
            }
            SetCutoutMode { mode } => params.cutout_mode = CutoutMode::from_value(mode as i32).unwrap_or_default(),
            SetOrientation { orientation } => {
                params.orientation = Orientation::from_value(orientation).unwrap_or_default()
            }
            SetHideTimeout { milliseconds } => params.hide_timeout_ms = Some(milliseconds).filter(|ms| *ms > 0),
            SetTitle { title } => params.title = wire_text(&title),
            _ => {}
        }
    }

    fn add_request(&self, session: SessionId, existing: Option<WindowId>) -> AddRequest {
        let mut request = AddRequest::new(session, self.params.clone());
        request.token = self.token.map_or(TokenRef::None, TokenRef::Handle);
        request.parent = self.parent;
        request.display = self.context.as_ref().map_or(&self.display, |(_, display)| display).clone();
        request.context = self.context.as_ref().map(|(window_type, _)| *window_type);
        request.user = self.user;
        request.existing = existing;
        request
    }
}

impl Native {
    pub fn forget(&mut self, surface: &WlSurface) {
        self.windows.remove(surface);
    }

    pub fn evicted(&mut self, surface: &WlSurface, reason: &str) {
        self.windows.get(surface).into_iter().for_each(|native| native.resource.removed(reason.to_owned()));
    }
}

impl Object for LaminaWindowV1 {
    fn request(&self, server: &mut Server, client: &Client, request: lamina_window_v1::Request, _: &mut Init<'_>) {
        use lamina_window_v1::Request::*;
        let (Some(surface), Some(session)) = (data_of::<WlSurface>(self), session_of(client)) else { return };
        if matches!(request, Add) && server.windows.window(surface).is_some_and(|id| server.wm.window(id).is_none()) {
            // The client must hear that its last window went before it hears of the next.
            server.settle();
        }
        let window = server.windows.window_of(&server.wm, surface);
        let Some(native) = server.native.windows.get_mut(surface) else { return };
        match (request, window) {
            (Add, existing) => match server.wm.add_window(native.add_request(session, existing)) {
                Ok(id) => {
                    native.told = Told::default();
                    server.wm.window(id).into_iter().for_each(|window| self.added(window.handle.to_string()));
                    server.windows.link(surface, id);
                }
                Err(refusal) => native.refuse(&refusal),
            },
            (Update, Some(id)) => {
                server.wm.update_window(id, native.params.clone()).err().iter().for_each(|r| native.refuse(r))
            }
            (Relayout { width, height, visible }, Some(id)) => {
                native.told.geometry = None;
                server.wm.relayout(id, Size::new(width, height), visible != 0);
                server.windows.owed.push(id);
            }
            (Remove, _) => server.windows.unmap(&mut server.wm, surface),
            (AnswerBack { serial, handled }, Some(id)) => {
                if native.told.back.take_if(|asked| *asked == serial).is_some() && handled == 0 {
                    server.wm.back_not_handled(id);
                }
            }
            (Pong { .. }, _) => server.wm.pong(session),
            (HideKeyboard, Some(id)) if server.wm.focus().is_some_and(|focus| focus.id == id) => {
                server.wm.show_keyboard(false)
            }
            (request, _) => native.set(request),
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        let is_current =
            |surface: &&WlSurface| server.native.windows.get(*surface).is_some_and(|native| native.resource == *self);
        let Some(surface) = data_of::<WlSurface>(self).filter(is_current) else { return };
        server.native.forget(surface);
        server.windows.release(&mut server.wm, surface);
        // A ping may be on its way to this very object.
        session_behind(surface).into_iter().for_each(|session| server.wm.pong(session));
    }
}

impl Native {
    /// Gives a surface the window role; false if it cannot have it.
    pub(super) fn new_window(&mut self, windows: &mut Windows, resource: LaminaWindowV1, surface: &WlSurface) -> bool {
        let hosted = windows.host(surface, Host::Native, Some("lamina_window_v1"));
        let native = NativeWindow {
            resource,
            params: LayoutParams::default(),
            token: None,
            parent: None,
            display: DisplayRef::Focused,
            context: None,
            user: None,
            told: Told::default(),
        };
        self.windows.extend(hosted.then(|| (surface.clone(), Box::new(native))));
        hosted
    }

    pub fn sync(&mut self, wm: &WindowManager, surface: &WlSurface, id: WindowId) {
        let (Some(native), Some(window)) = (self.windows.get_mut(surface), wm.window(id)) else { return };
        let (resource, told) = (&native.resource, &mut native.told);
        let Layout { frame, available, insets, .. } = window.layout;
        if told.geometry.replace((frame, available, insets)) != Some((frame, available, insets)) {
            for (insets, (_, kind)) in
                insets.iter().zip(InsetTypes::NAMED).filter(|(insets, _)| **insets != Insets::NONE)
            {
                resource.insets(
                    InsetType::from_bits_truncate(kind.bits()),
                    insets.left,
                    insets.top,
                    insets.right,
                    insets.bottom,
                );
            }
            resource.configure(frame.x, frame.y, frame.width, frame.height, available.width, available.height);
        }
        let focused = wm.focus().is_some_and(|focus| focus.id == id);
        if std::mem::replace(&mut told.focused, focused) != focused {
            resource.focus(focused.into());
        }
        if std::mem::replace(&mut told.visible, window.visible) != window.visible {
            resource.visibility(window.visible.into());
        }
    }

    fn native_window(&mut self, windows: &Windows, id: WindowId) -> Option<&mut NativeWindow> {
        self.windows.get_mut(windows.surface(id)?).map(Box::as_mut)
    }

    pub fn send_outside_touch(&mut self, windows: &Windows, id: WindowId, at: Point) {
        self.native_window(windows, id).into_iter().for_each(|native| native.resource.outside_touch(at.x, at.y));
    }

    pub fn send_back(&mut self, windows: &Windows, id: WindowId) {
        if let Some(native) = self.native_window(windows, id) {
            native.resource.back(*native.told.back.insert(next_serial()));
        }
    }

    /// Pings a session through one of its native windows; false if it has none.
    pub fn ping(&self, wm: &WindowManager, windows: &Windows, session: SessionId) -> bool {
        let mut surfaces =
            wm.session(session).into_iter().flat_map(Session::windows).filter_map(|id| windows.surface(id));
        surfaces.find_map(|surface| self.windows.get(surface)).map(|native| native.resource.ping(now())).is_some()
    }
}

pub fn committed(wm: &mut WindowManager, windows: &Windows, surface: &WlSurface) {
    if let Some(id) = windows.window(surface) {
        wm.set_drawn(id, size_of(surface).is_some());
    }
}
