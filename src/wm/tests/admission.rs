//! The checks of `add_window`, in their order.

use super::*;
use AddError::*;
use WindowType as T;

impl Device {
    fn refusal(&mut self, request: &AddRequest) -> (AddError, Permissions) {
        let refusal = self.wm.add_window(request.clone()).unwrap_err();
        (refusal.code, refusal.missing)
    }

    fn code(&mut self, request: &AddRequest) -> AddError {
        self.refusal(request).0
    }
}

/// One request that fails every check, mended a fault at a time.
#[test]
fn the_first_failing_check_wins() {
    let mut device = Device::with_bars();
    let app = device.app("a");
    let mut request = AddRequest {
        display: DisplayRef::Name("missing".into()),
        existing: Some(app),
        parent: Some(Handle(1)),
        user: Some(0),
        context: Some(T::PHONE),
        ..AddRequest::new(device.stranger(Permissions::empty()), flagged(T(3000), Flags::ROUNDED_CORNERS_OVERLAY))
    };
    assert_eq!(device.refusal(&request), (PermissionDenied, Permissions::INTERNAL_SYSTEM_WINDOW));
    request.params.flags = Flags::TRUSTED_OVERLAY;
    assert_eq!(device.code(&request), InvalidType);
    request.params.window_type = T::APPLICATION_OVERLAY;
    assert_eq!(device.refusal(&request), (PermissionDenied, Permissions::SYSTEM_ALERT_WINDOW));
    request.params.window_type = T::APPLICATION_PANEL;
    assert_eq!(device.code(&request), InvalidDisplay);
    request.display = DisplayRef::Focused;
    assert_eq!(device.code(&request), DuplicateAdd);
    request.existing = None;
    assert_eq!(device.code(&request), BadSubwindowToken);
    request.params.window_type = T::PRIVATE_PRESENTATION;
    assert_eq!(device.refusal(&request), (PermissionDenied, Permissions::empty()));
    request.params.window_type = T::PRESENTATION;
    assert_eq!(device.code(&request), InvalidDisplay);
    request.params.window_type = T::WALLPAPER;
    assert_eq!(device.refusal(&request), (InvalidUser, Permissions::INTERACT_ACROSS_USERS));
    request.user = None;
    assert_eq!(device.code(&request), BadAppToken);
    request.params.window_type = T::STATUS_BAR;
    request.session = device.stranger(Permissions::INTERNAL_SYSTEM_WINDOW);
    assert_eq!(device.refusal(&request), (PermissionDenied, Permissions::STATUS_BAR_SERVICE));
    request.session = device.client;
    assert_eq!(device.code(&request), MultipleSingleton);
    request.params.window_type = T::SEARCH_BAR;
    assert_eq!(device.code(&request), InvalidType);
    request.context = Some(T::SEARCH_BAR);
    device.wm.add_window(request).unwrap();
}

#[test]
fn a_token_must_be_of_the_right_kind() {
    let mut device = Device::new();
    let wallpaper = device.wm.add_token(device.client, T::WALLPAPER, DisplayRef::Focused).unwrap();
    let (live, finished) = (device.activity(), device.activity());
    device.wm.finish_activity(finished);
    for (kind, token, code) in [
        (T::APPLICATION, TokenRef::None, BadAppToken),
        (T::APPLICATION, TokenRef::Handle(Handle(1)), BadAppToken),
        (T::APPLICATION, TokenRef::Id(wallpaper), NotAppToken),
        (T::APPLICATION, TokenRef::Id(finished), AppExiting),
        (T::APPLICATION_STARTING, TokenRef::Id(live), DuplicateAdd),
        (T::INPUT_METHOD, TokenRef::Id(wallpaper), BadAppToken),
        (T::INPUT_METHOD, TokenRef::Id(live), BadAppToken),
        (T::STATUS_BAR_PANEL, TokenRef::None, InvalidType),
    ] {
        let request = AddRequest { token, ..device.request(LayoutParams::new(kind)) };
        assert_eq!(device.code(&request), code, "{kind} under {token:?}");
    }
    let phone = device.show(AddRequest { token: TokenRef::Id(live), ..device.request(LayoutParams::new(T::PHONE)) });
    assert_ne!(device.window(phone).token, live, "a system window never joins an activity");
}

#[test]
fn a_known_token_overrides_the_display() {
    let mut device = Device::new();
    let second = device.wm.add_display(DisplaySpec::new("TWO", SCREEN.size()));
    let token = TokenRef::Id(device.wm.add_token(device.client, T::WALLPAPER, DisplayRef::Id(second)).unwrap());
    let display = DisplayRef::Name("missing".into());
    let id = device.show(AddRequest { token, display, ..device.request(LayoutParams::new(T::WALLPAPER)) });
    assert_eq!(device.wm.displays[second].shown, [id]);
}

#[test]
fn types_force_their_flags_and_guarded_flags_need_permission() {
    let mut device = Device::new();
    let overlay = device.native(flagged(T::SYSTEM_OVERLAY, Flags::WATCH_OUTSIDE_TOUCH));
    let params = &device.window(overlay).params;
    assert_eq!((params.flags, params.alpha), (Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE, 0.8));

    let guarded = Flags::SHOW_WHEN_LOCKED | Flags::SLIPPERY | Flags::HIDE_NON_SYSTEM_OVERLAY_WINDOWS;
    let session = device.stranger(Permissions::ALLOW_SLIPPERY_TOUCHES);
    let app = device.show(AddRequest { session, ..device.request(flagged(T::BASE_APPLICATION, guarded)) });
    assert_eq!(device.window(app).params.flags, Flags::SLIPPERY);
    assert_eq!(device.wm.update_window(app, LayoutParams::new(T::APPLICATION)).unwrap_err().code, InvalidType);
}

#[test]
fn a_dead_session_takes_its_windows_and_what_hangs_on_them() {
    let mut device = Device::new();
    let overlay = device.native(LayoutParams::new(T::APPLICATION_OVERLAY));
    let (session, parent) = (device.stranger(Permissions::empty()), Some(device.wm.windows[overlay].handle));
    device.show(AddRequest { session, parent, ..device.request(LayoutParams::new(T::APPLICATION_PANEL)) });
    device.wm.close_session(device.client);
    assert_eq!((device.wm.windows.len(), device.wm.tokens.len()), (0, 0));
    assert_eq!(device.code(&device.request(LayoutParams::new(T::PHONE))), AppExiting);
}

#[test]
fn a_home_that_a_rule_vouched_for_goes_with_the_rule() {
    let mut device = Device::new();
    device.client = device.stranger(Permissions::empty());
    let client = IdentityMatch { uid: Some(UID + 1), ..IdentityMatch::default() };
    device.configure(|settings| settings.rules = vec![Rule { client, home: true, ..Rule::default() }]);
    let home = device.app("a");
    device.configure(|_| {});
    assert!(device.wm.tasks[device.task(home)].is_home);
    device.configure(|settings| settings.rules.clear());
    assert_eq!(device.shown(), []);
}

#[test]
fn a_window_that_is_named_late_comes_in_again_under_the_same_splash() {
    let mut device = Device::new();
    device.configure(|settings| {
        settings.rules = vec![Rule { title: Some("home".into()), home: true, ..Rule::default() }]
    });
    let launch = device.wm.launch(device.display, "a", "A", None).unwrap();
    let role = Role::Toplevel { parent: None, launch: Some(launch) };
    let id = device.wm.add_ordinary(device.client, role, None, "a", &Hints::default()).unwrap();
    assert!(!device.wm.has_outgrown_its_rules(id));
    let named = Hints { title: "home".into(), ..Hints::default() };
    device.wm.update_hints(id, &named).unwrap();
    assert!(device.wm.has_outgrown_its_rules(id));

    assert_eq!(device.wm.release_launch(id), Some(launch));
    device.wm.remove_window(id);
    let id = device.wm.add_ordinary(device.client, role, None, "a", &named).unwrap();
    assert_eq!(device.window(id).token, launch);
    assert!(device.wm.tasks[device.task(id)].is_home && !device.wm.has_outgrown_its_rules(id));
}
