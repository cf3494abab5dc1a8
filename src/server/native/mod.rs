//! lamina_wm_v1: the window model on the wire. This file has the global, tokens and contexts.

mod activity;
mod shell;
mod task_icons;
mod virtual_display;
mod window;

use std::collections::HashMap;

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

pub(super) use self::shell::Shells;
pub(super) use self::window::committed;
use super::Server;
use super::object::{Data, Init, Object, offer, wire_text};
use super::peer::session_of;
use crate::protocol::server::lamina_activity_v1::LaminaActivityV1;
use crate::protocol::server::lamina_token_v1::LaminaTokenV1;
use crate::protocol::server::lamina_virtual_display_v1::LaminaVirtualDisplayV1;
use crate::protocol::server::lamina_window_context_v1::LaminaWindowContextV1;
use crate::protocol::server::lamina_wm_v1::{self, ActivityFlags, DisplayFlags, LaminaWmV1};
use crate::wm::{
    ActivityRequest, Display, DisplayId, DisplayRef, Handle, IdMap, Permissions, Rotation, SessionId, Size, TokenId,
    WindowManager, WindowType,
};

pub(super) struct Native {
    managers: HashMap<LaminaWmV1, Manager>,
    windows: HashMap<WlSurface, Box<window::NativeWindow>>,
    activities: IdMap<TokenId, LaminaActivityV1>,
    virtual_displays: IdMap<DisplayId, LaminaVirtualDisplayV1>,
}

struct Manager {
    session: SessionId,
    displays: Vec<DisplayInfo>,
}

/// A display as a client was told of it.
#[derive(PartialEq)]
struct DisplayInfo {
    name: String,
    size: Size,
    scale: f64,
    rotation: Rotation,
    flags: DisplayFlags,
}

impl DisplayInfo {
    fn of(display: &Display) -> Self {
        let mut flags = DisplayFlags::empty();
        flags.set(DisplayFlags::Default, display.is_default);
        flags.set(DisplayFlags::Presentation, display.takes_presentations());
        flags.set(DisplayFlags::Private, display.is_private());
        flags.set(DisplayFlags::Secure, display.spec.secure);
        flags.set(DisplayFlags::Virtual, !display.is_physical());
        Self {
            name: display.name().to_owned(),
            size: display.size(),
            scale: display.spec.scale,
            rotation: display.rotation,
            flags,
        }
    }
}

/// What a window context stands for.
struct Context {
    window_type: WindowType,
    display: DisplayRef,
}

impl Manager {
    fn sync_displays(&mut self, resource: &LaminaWmV1, wm: &WindowManager) {
        let usable = wm.displays().filter(|it| !it.is_awaited() && wm.may_use_display(self.session, it));
        let now: Vec<_> = usable.map(DisplayInfo::of).collect();
        for gone in self.displays.iter().filter(|told| now.iter().all(|display| display.name != told.name)) {
            resource.display_removed(wire_text(&gone.name));
        }
        for DisplayInfo { name, size, scale, rotation, flags } in
            now.iter().filter(|display| !self.displays.contains(display))
        {
            resource.display(wire_text(name), size.width, size.height, *scale, *rotation as u32, *flags);
        }
        self.displays = now;
    }
}

impl Native {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<LaminaWmV1>(display, 1, Permissions::empty());
        Self {
            managers: HashMap::new(),
            windows: HashMap::new(),
            activities: IdMap::default(),
            virtual_displays: IdMap::default(),
        }
    }

    pub fn sync_displays(&mut self, wm: &WindowManager) {
        self.managers.iter_mut().for_each(|(resource, manager)| manager.sync_displays(resource, wm));
        self.report_lost_displays(wm);
    }

    pub fn send_permissions(&self, wm: &WindowManager, id: SessionId) {
        let Some(session) = wm.session(id) else { return };
        for (resource, _) in self.managers.iter().filter(|(_, manager)| manager.session == id) {
            resource.permissions(session.permissions.to_string());
        }
    }

    pub fn send_animator_scale(&self, scale: f32) {
        self.managers.keys().for_each(|resource| resource.animator_scale(scale.into()));
    }
}

impl Object for LaminaWmV1 {
    fn bound(&self, server: &mut Server, client: &Client) {
        let Some(session) = session_of(client) else { return };
        self.permissions(super::peer::permissions_of(client).to_string());
        self.animator_scale(server.wm.animation_scale().into());
        let mut manager = Manager { session, displays: Vec::new() };
        manager.sync_displays(self, &server.wm);
        server.native.managers.insert(self.clone(), manager);
    }

    fn request(&self, server: &mut Server, client: &Client, request: lamina_wm_v1::Request, init: &mut Init<'_>) {
        use lamina_wm_v1::Request::*;
        let Some(session) = session_of(client) else { return };
        match request {
            GetWindow { id, surface } => {
                if !server.native.new_window(&mut server.windows, init.init(id, Data(surface.clone())), &surface) {
                    self.post_error(lamina_wm_v1::Error::Role, "the surface has another role, or a window object");
                }
            }
            ExtendToplevel { id, toplevel } => {
                if !server.xdg_windows().extend_toplevel(&init.init(id, Data(toplevel))) {
                    self.post_error(lamina_wm_v1::Error::AlreadyExtended, "the toplevel is extended already");
                }
            }
            StartActivity { id, app_id, caller, display, flags } => {
                let flags = ActivityFlags::from_bits_truncate(flags.into());
                let request = ActivityRequest {
                    app_id,
                    // Id 0 names nothing, so a caller that was refused counts as finished.
                    caller: caller.map(|caller| activity::token_of(&caller).unwrap_or(TokenId(0))),
                    launch: server.launches.launch_for(&mut server.wm, session),
                    display: display.into(),
                    home: flags.contains(ActivityFlags::Home),
                    translucent: flags.contains(ActivityFlags::Translucent),
                };
                activity::start(server, session, request, id, init);
            }
            AddToken { id, window_type, display } => {
                let resource = init.init(id, Data(()));
                match server.wm.add_token(session, WindowType(window_type), display.into()) {
                    Ok(token) => {
                        server.wm.token(token).into_iter().for_each(|token| resource.added(token.handle.to_string()))
                    }
                    Err(refusal) => resource.refused(refusal.code as i32, wire_text(&refusal.reason)),
                }
            }
            RemoveToken { handle } => {
                // The request has no answer; a refusal shows in the log and in `dump`.
                let allowed = server.wm.require(session, Permissions::MANAGE_APP_TOKENS, "removing a token");
                let _ = allowed.and_then(|()| server.wm.remove_token(Handle::parse(&handle)));
            }
            CreateWindowContext { id, window_type, display } => {
                let display = display.map_or(DisplayRef::Id(server.wm.display_for(session).id), DisplayRef::Name);
                init.init(id, Data(Context { window_type: WindowType(window_type), display }));
            }
            CreateVirtualDisplay { id, width, height, flags, mirror } => {
                let private = !DisplayFlags::from_bits_truncate(flags.into()).contains(DisplayFlags::Presentation);
                let added = server.wm.add_virtual_display(session, Size::new(width, height), private, mirror);
                virtual_display::announce(server, added, id, init);
            }
            ShowToast { text, long } => {
                if let Some((sender, held)) = server.wm.session(session).map(|s| (s.identity.clone(), s.permissions)) {
                    // As above.
                    let _ = server.wm.show_toast(&sender, held, text, long != 0);
                }
            }
            Destroy => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.native.managers.remove(self);
    }
}

impl Object for LaminaTokenV1 {}

impl Object for LaminaWindowContextV1 {}
