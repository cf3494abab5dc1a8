//! The model on its own: no sockets, pixels or clock.

mod admission;
mod confinement;
mod frames;
mod kiosk;
mod operations;
mod random;
mod tasks;
mod timing;
mod types;
mod values;

use super::*;

const UID: u32 = 1000;
const SCREEN: Rect = Rect::new(0, 0, 800, 600);

fn identity(uid: u32, exe: &str) -> Identity {
    Identity { pid: 1, uid, exe: Some(exe.into()), sandbox_app_id: None }
}

fn sized(kind: WindowType, width: i32, height: i32) -> LayoutParams {
    LayoutParams { width: Extent::Fixed(width), height: Extent::Fixed(height), ..LayoutParams::new(kind) }
}

fn flagged(kind: WindowType, flags: Flags) -> LayoutParams {
    LayoutParams { flags, ..LayoutParams::new(kind) }
}

/// One 800x600 display in open mode, and a client that holds everything.
struct Device {
    wm: WindowManager,
    display: DisplayId,
    client: SessionId,
}

impl Device {
    fn new() -> Self {
        let permissions = PermissionPolicy { own_uid: UID, ..PermissionPolicy::default() };
        let mut handles = fastrand::Rng::with_seed(1);
        let settings = Settings { permissions, ..Settings::default() };
        let mut wm = WindowManager::new(settings, identity(UID, "lamina"), move || handles.u128(..));
        let display = wm.add_display(DisplaySpec::new("ONE", SCREEN.size()));
        let client = wm.open_session(identity(UID, "client"), Permissions::empty());
        Self { wm, display, client }
    }

    /// An ordinary toplevel that has drawn at the size it was offered, or else at 200x150.
    fn toplevel(&mut self, app_id: &str, parent: Option<WindowId>) -> WindowId {
        let role = Role::Toplevel { parent, launch: None };
        let id = self.wm.add_ordinary(self.client, role, None, app_id, &Hints::default()).unwrap();
        self.wm.place();
        let offered = self.wm.windows[id].layout.offered;
        self.wm.set_content_size(id, if offered.is_empty() { Size::new(200, 150) } else { offered }, offered);
        self.wm.set_drawn(id, true);
        self.wm.place();
        id
    }

    fn app(&mut self, app_id: &str) -> WindowId {
        self.toplevel(app_id, None)
    }

    /// A client of another user, which holds only `permissions`.
    fn stranger(&mut self, permissions: Permissions) -> SessionId {
        self.wm.open_session(identity(UID + 1, "stranger"), permissions)
    }

    fn activity(&mut self) -> TokenId {
        self.wm.start_activity(self.client, ActivityRequest::default()).unwrap()
    }

    /// A request that is given whatever token its type needs.
    fn request(&self, params: LayoutParams) -> AddRequest {
        AddRequest { token: TokenRef::Issue, ..AddRequest::new(self.client, params) }
    }

    fn show(&mut self, request: AddRequest) -> WindowId {
        let id = self.wm.add_window(request).unwrap();
        self.wm.set_drawn(id, true);
        self.wm.place();
        self.wm.check_invariants().unwrap();
        id
    }

    fn native(&mut self, params: LayoutParams) -> WindowId {
        self.show(self.request(params))
    }

    fn child(&mut self, parent: WindowId, params: LayoutParams) -> WindowId {
        self.show(AddRequest { parent: Some(self.wm.windows[parent].handle), ..self.request(params) })
    }

    /// A strip along the top or the bottom.
    fn strip(&mut self, kind: WindowType, gravity: Gravity, height: i32) -> WindowId {
        self.native(LayoutParams { height: Extent::Fixed(height), gravity, ..LayoutParams::new(kind) })
    }

    /// A status bar of 30 pixels and a navigation bar of 50.
    fn with_bars() -> Self {
        let mut device = Self::new();
        device.strip(WindowType::STATUS_BAR, Gravity::TOP, 30);
        device.strip(WindowType::NAVIGATION_BAR, Gravity::BOTTOM, 50);
        device
    }

    fn window(&mut self, id: WindowId) -> &Window {
        self.wm.place();
        self.wm.check_invariants().unwrap();
        &self.wm.windows[id]
    }

    fn frame(&mut self, id: WindowId) -> Rect {
        self.window(id).layout.frame
    }

    fn task(&self, id: WindowId) -> TaskId {
        self.wm.task_of(&self.wm.windows[id]).unwrap().id
    }

    /// Top first.
    fn shown(&mut self) -> Vec<WindowId> {
        self.wm.place();
        self.wm.displays[self.display].shown.clone()
    }

    fn focus(&mut self) -> Option<WindowId> {
        self.wm.place();
        self.wm.focus.window()
    }

    fn press(&mut self, x: i32, y: i32) -> Press {
        let inside = |window: &Window, _| window.layout.content.contains(Point::new(x, y));
        self.wm.press(self.display, (x.into(), y.into()), &inside)
    }

    fn configure(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.wm.settings.clone();
        change(&mut settings);
        self.wm.set_settings(settings);
    }
}
