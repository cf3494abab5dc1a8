//! An app that the user is not using asks for anything at random, and the one in use loses nothing.

use std::time::Duration;

use fastrand::Rng;

use super::values::Values;
use super::*;

/// The types that need no permission, and a few that do.
const TYPES: [WindowType; 8] = [
    WindowType::BASE_APPLICATION,
    WindowType::BASE_APPLICATION,
    WindowType::APPLICATION,
    WindowType::APPLICATION_PANEL,
    WindowType::APPLICATION_ATTACHED_DIALOG,
    WindowType::TOAST,
    WindowType::PRESENTATION,
    WindowType::APPLICATION_OVERLAY,
];

struct Pushy {
    session: SessionId,
    rng: Rng,
    /// Whether all that it draws is transparent.
    is_unseen: bool,
}

impl Values for Pushy {
    fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }
}

impl Pushy {
    fn act(&mut self, wm: &mut WindowManager) {
        let own = &wm.sessions[self.session];
        let window = self.rng.choice(own.windows().collect::<Vec<_>>()).unwrap_or(WindowId(0));
        let activity = self.rng.choice(own.tokens.iter().copied().collect::<Vec<_>>()).unwrap_or(TokenId(0));
        let added = match self.rng.u8(..14) {
            0 => {
                let caller = self.one_in(3).then_some(activity);
                let request = ActivityRequest { caller, translucent: self.one_in(2), ..ActivityRequest::default() };
                return drop(wm.start_activity(self.session, request));
            }
            1..5 => {
                let kind = self.pick(&TYPES);
                let mut request = AddRequest::new(self.session, self.params(kind));
                request.token = if kind.is_application() { TokenRef::Id(activity) } else { TokenRef::None };
                request.parent = wm.window(window).map(|parent| parent.handle);
                wm.add_window(request).ok()
            }
            5 | 6 => {
                let role = Role::Toplevel { parent: self.one_in(3).then_some(window), launch: None };
                wm.add_ordinary(self.session, role, None, "pushy", &self.hints()).ok()
            }
            7 => {
                let role = Role::Popup { parent: window, position: self.point() };
                let popup = wm.add_ordinary(self.session, role, None, "", &Hints::default()).ok();
                popup.inspect(|popup| _ = wm.grab_menu(*popup))
            }
            8 => wm.activate_for(window, self.session).then_some(window),
            9 => return wm.enter_picture_in_picture(activity),
            10 => return wm.set_activity_orientation(activity, self.pick(Orientation::ALL)),
            11 => return wm.remove_window(window),
            12 => return wm.set_drawn(window, false),
            _ => Some(window),
        };
        if let Some(id) = added.filter(|_| !self.one_in(4)) {
            if wm.window(id).is_some_and(Window::is_ordinary) {
                wm.set_content_size(id, self.size(), Size::default());
            }
            wm.set_blank(id, self.is_unseen || self.one_in(4));
            wm.set_drawn(id, true);
        }
    }
}

/// `arrange` says which window is in use, and the spot where it must get the touches.
fn withstands(is_unseen: bool, arrange: impl Fn(&mut Device, SessionId) -> (WindowId, (i32, i32))) {
    for seed in 0..40 {
        let mut device = Device::new();
        let session = device.stranger(Permissions::empty());
        let (used, (x, y)) = arrange(&mut device, session);
        device.wm.advance(Duration::from_secs(61));
        let mut pushy = Pushy { session, rng: Rng::with_seed(seed), is_unseen };
        for step in 0..80 {
            pushy.act(&mut device.wm);
            let is_whole = device.window(used).visible && device.wm.default_display().rotation == Rotation::Deg0;
            assert!(
                is_whole && device.focus() == Some(used),
                "seed {seed}, step {step}: it has lost the screen or the keys"
            );
            let pressed = device.wm.press(device.display, (x.into(), y.into()), &|_, _| true);
            assert!(
                matches!(pressed, Press::Deliver { window, .. } if window == used),
                "seed {seed}, step {step}: {pressed:?}"
            );
            assert!(!device.wm.keeps_screen_on(), "seed {seed}, step {step}: the screen is held on");
        }
    }
}

fn make_strict(device: &mut Device) {
    device.configure(|settings| settings.permissions.mode = PermissionMode::Strict);
}

#[test]
fn in_strict_mode_an_app_in_the_background_takes_nothing() {
    withstands(false, |device, _| {
        make_strict(device);
        (device.app("used"), (400, 300))
    });
}

#[test]
fn in_open_mode_an_app_with_nothing_to_see_takes_nothing() {
    withstands(true, |device, _| (device.app("used"), (400, 300)));
}

#[test]
fn in_strict_mode_home_stays_in_front_of_the_app_that_was_left() {
    withstands(false, |device, pushy| {
        let home =
            device.wm.start_activity(device.client, ActivityRequest { home: true, ..Default::default() }).unwrap();
        let launcher = device.show(AddRequest {
            token: TokenRef::Id(home),
            ..device.request(LayoutParams::new(WindowType::BASE_APPLICATION))
        });
        let grants =
            vec![Grant { to: IdentityMatch { uid: Some(UID), ..Default::default() }, permissions: Permissions::all() }];
        device.configure(|settings| {
            settings.permissions = PermissionPolicy { mode: PermissionMode::Strict, own_uid: UID, grants }
        });
        device.client = pushy;
        let left = device.app("pushy");
        assert_eq!(device.focus(), Some(left));
        device.wm.go_home();
        (launcher, (400, 300))
    });
}

#[test]
fn a_program_that_has_just_started_comes_to_the_front_and_a_late_one_does_not() {
    for (waits, is_user_busy, comes_forward) in
        [(5, true, true), (30, false, true), (30, true, false), (90, false, false)]
    {
        let mut device = Device::new();
        make_strict(&mut device);
        let used = device.app("used");
        device.client = device.stranger(Permissions::empty());
        device.wm.advance(Duration::from_secs(waits));
        if is_user_busy {
            device.press(400, 300);
        }
        let new = device.app("new");
        assert_eq!(device.focus(), Some(if comes_forward { new } else { used }), "{waits} s, busy: {is_user_busy}");
        device.wm.remove_window(used);
        assert_eq!(device.focus(), Some(new), "it was right behind");
    }
}

#[test]
fn an_app_may_replace_the_window_that_it_closed_but_not_one_that_the_user_closed() {
    for is_by_user in [false, true] {
        let mut device = Device::new();
        make_strict(&mut device);
        let other = device.app("other");
        device.client = device.stranger(Permissions::empty());
        let splash = device.app("splash");
        device.wm.advance(Duration::from_secs(100));
        if is_by_user {
            device.wm.close_window(splash, false);
        }
        device.wm.remove_window(splash);
        assert_eq!(device.focus(), Some(other));
        let main = device.app("main");
        assert_eq!(device.focus(), Some(if is_by_user { other } else { main }));
    }
}

#[test]
fn a_window_that_is_held_back_does_not_sink_one_that_has_yet_to_draw() {
    let mut device = Device::new();
    make_strict(&mut device);
    let pushy = device.stranger(Permissions::empty());
    device.app("used");
    device.wm.advance(Duration::from_secs(100));
    let role = Role::Toplevel { parent: None, launch: None };
    let slow = device.wm.add_ordinary(device.client, role, None, "slow", &Hints::default()).unwrap();
    device.client = pushy;
    device.app("pushy");
    device.wm.set_drawn(slow, true);
    assert_eq!(device.focus(), Some(slow));
}
