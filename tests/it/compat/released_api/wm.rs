//! `lamina::wm` as it was released.

use std::fmt::{Binary, Debug, LowerHex, Octal, UpperHex};
use std::hash::Hash;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Sub, SubAssign};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use bitflags::iter::IterNames;
use lamina::wm::gesture::{EdgeSwipe, Swipe, Verdict};
use lamina::wm::report::{
    BlockedTouchReport, DisplayReport, Dump, NodeReport, RefusalReport, SessionReport, TaskReport, TokenReport,
    WindowReport,
};
use lamina::wm::{
    Activity, ActivityRequest, ActivityState, AddError, AddRequest, Anchoring, Artwork, CutoutMode, Display, DisplayId,
    DisplayKind, DisplayRef, DisplaySpec, DrawState, Edge, Effect, Event, Extent, FitInsets, Flags, Grant, Gravity,
    Grip, Handle, Hints, Hit, IdMap, Identity, IdentityMatch, InsetTypes, Insets, Interactivity, LayerSpec, Layout,
    LayoutParams, Orientation, Origin, PermissionMode, PermissionPolicy, Permissions, Point, Positioning, Press,
    ProvidedInsets, Rect, Refusal, Role, Rotation, Rule, Session, SessionId, Settings, ShellLayer, Sides, Size,
    SoftInputAdjust, SoftInputMode, SoftInputState, Task, TaskId, Token, TokenId, TokenKind, TokenRef, TokenRule,
    TypeClass, UnknownName, Window, WindowId, WindowManager, WindowType, WindowingMode,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

// Other names for the same types.
const _: fn(UnknownName) -> lamina::wm::names::UnknownName = |same| same;

structs! {
    closed ActivityRequest { app_id: String, caller: Option<TokenId>, launch: Option<TokenId>, display: DisplayRef,
        home: bool, translucent: bool }
    open AddRequest { session: SessionId, params: LayoutParams, token: TokenRef, parent: Option<Handle>,
        display: DisplayRef, user: Option<u32>, context: Option<WindowType>, existing: Option<WindowId> }
    open Display { id: DisplayId, kind: DisplayKind, spec: DisplaySpec, rotation: Rotation, position: Point,
        is_default: bool, on: bool, shown: Vec<WindowId>, revision: u64, ime_target: Option<WindowId>,
        wallpaper_target: Option<WindowId> }
    closed DisplaySpec { name: String, panel: Size, scale: f64, rotation: Rotation, position: Option<Point>,
        cutout: Insets, default: bool, secure: bool }
    closed UnknownName { kind: &'static str, given: String, nearest: Option<&'static str> }
    closed Hints { title: String, flags: Flags, soft_input: SoftInputMode, orientation: Orientation, modal: bool }
    closed LayerSpec { layer: ShellLayer, anchoring: Anchoring, interactivity: Interactivity }
    open Session { identity: Identity, permissions: Permissions, responding: bool }
    open Task { id: TaskId, display: DisplayId, app_id: String, mode: WindowingMode, is_home: bool, minimized: bool,
        maximized: bool }
    open Activity { task: Option<TaskId>, state: ActivityState }
    open Token { id: TokenId, handle: Handle, window_type: WindowType, kind: TokenKind, display: DisplayId }
    closed Point { x: i32, y: i32 }
    closed Size { width: i32, height: i32 }
    closed Rect { x: i32, y: i32, width: i32, height: i32 }
    closed Insets { left: i32, top: i32, right: i32, bottom: i32 }
    closed DisplayId(a: u64)
    closed TaskId(a: u64)
    closed TokenId(a: u64)
    closed WindowId(a: u64)
    closed SessionId(a: u64)
    closed Handle(a: u128)
    closed Gravity(a: u32)
    closed SoftInputMode { state: SoftInputState, adjust: SoftInputAdjust }
    closed FitInsets { types: InsetTypes, sides: Sides, ignore_visibility: bool }
    closed ProvidedInsets { edge: Edge, size: i32 }
    closed LayoutParams { window_type: WindowType, width: Extent, height: Extent, gravity: Gravity, x: i32, y: i32,
        horizontal_margin: f32, vertical_margin: f32, alpha: f32, dim_amount: f32, flags: Flags,
        soft_input: SoftInputMode, fit_insets: Option<FitInsets>, provided_insets: Option<ProvidedInsets>,
        cutout_mode: CutoutMode, orientation: Orientation, hide_timeout_ms: Option<u32>, title: String }
    closed Identity { pid: i32, uid: u32, exe: Option<PathBuf>, sandbox_app_id: Option<String> }
    closed IdentityMatch { exe: Option<PathBuf>, uid: Option<u32>, sandbox_app_id: Option<String> }
    closed Grant { to: IdentityMatch, permissions: Permissions }
    closed PermissionPolicy { mode: PermissionMode, own_uid: u32, grants: Vec<Grant> }
    closed Refusal { code: AddError, reason: String, missing: Permissions }
    closed Rule { app_id: Option<String>, title: Option<String>, client: IdentityMatch,
        window_type: Option<WindowType>, flags: Flags, display: Option<String>, size: Option<(Extent, Extent)>,
        gravity: Option<Gravity>, offset: Option<(i32, i32)>, alpha: Option<f32>, soft_input: Option<SoftInputAdjust>,
        orientation: Option<Orientation>, mode: Option<WindowingMode>, home: bool }
    closed Settings { permissions: PermissionPolicy, rules: Vec<Rule>, windowing_mode: WindowingMode,
        animation_scale: f32, edge_gestures: bool, dream_after: Option<Duration>, screen_off_after: Option<Duration> }
    closed Anchoring { sides: Sides, size: Size, margin: Insets, exclusive_zone: i32 }
    closed Layout { frame: Rect, available: Size, offered: Size, content: Rect, scale: f64, clip: Option<Rect>,
        insets: [Insets; 4], title_bar: Option<Rect>, container: Rect, tiled: bool, maximized: bool, resizing: bool }
    open Window { id: WindowId, handle: Handle, session: SessionId, token: TokenId, parent: Option<WindowId>,
        layer: i32, origin: Origin, app_id: String, asked: LayoutParams, params: LayoutParams,
        positioning: Positioning, draw_state: DrawState, layout: Layout, visible: bool, active: bool, dims: bool,
        enter: Effect }
    closed WindowType(a: i32)
    closed Swipe { edge: Edge, held: bool }
    closed WindowReport { id: WindowId, window_type: WindowType, layer: i32, sub_layer: i32, token: TokenId,
        task: Option<TaskId>, session: SessionId, pid: i32, parent: Option<WindowId>, display: String, app_id: String,
        title: String, flags: Flags, frame: Rect, alpha: f32, scale: f64, draw_state: String, visible: bool,
        focused: bool, responding: bool }
    closed TokenReport { id: TokenId, window_type: WindowType, kind: String, windows: Vec<WindowReport> }
    closed TaskReport { id: TaskId, app_id: String, mode: WindowingMode, home: bool, bounds: Rect, visible: bool,
        minimized: bool, maximized: bool, activities: Vec<TokenReport> }
    closed DisplayReport { name: String, frame: Rect, scale: f64, rotation: i32, kind: String, default: bool, on: bool,
        insets: Insets, ime_height: i32, ime_target: Option<WindowId>, wallpaper_target: Option<WindowId>,
        children: Vec<NodeReport> }
    closed SessionReport { id: SessionId, pid: i32, uid: u32, exe: Option<String>, sandbox_app_id: Option<String>,
        permissions: Permissions, windows: usize, responding: bool }
    closed RefusalReport { pid: i32, client: String, request: String, result: AddError, reason: String,
        grant: Option<String> }
    closed BlockedTouchReport { x: i32, y: i32, target: WindowId, blocker: WindowId, reason: String }
    closed Dump { displays: Vec<DisplayReport>, sessions: Vec<SessionReport>, focus: Option<WindowId>, locked: bool,
        dreaming: bool, animation_scale: f32, refusals: Vec<RefusalReport>, blocked_touches: Vec<BlockedTouchReport> }
}

enums! {
    closed TokenRef { None, Handle(a: Handle), Id(a: TokenId), Issue }
    closed DisplayKind { Physical, Virtual { owner: SessionId, private: bool, mirror: Option<DisplayId> }, Placeholder }
    closed DisplayRef { Focused, Name(a: String), Id(a: DisplayId) }
    closed Effect { None, Fade, Zoom, Slide(a: Edge), Hold }
    closed ActivityState { Stopped, Paused, Resumed }
    closed Event { WindowChanged(a: WindowId), WindowRemoved(a: WindowId, b: &'static str),
        CloseRequested(a: WindowId), OutsideTouch(a: WindowId, b: Point), Back(a: WindowId), BackKey, EscapeKey,
        ActivityState(a: TokenId, b: ActivityState), ActivityFinished(a: TokenId), TaskChanged(a: TaskId),
        TaskRemoved(a: TaskId), DisplayChanged(a: DisplayId), DisplayRemoved(a: DisplayId),
        FocusChanged(a: Option<WindowId>), LockChanged(a: bool), KeyboardChanged { shown: bool },
        PermissionsChanged(a: SessionId), AnimationScaleChanged, Ping(a: SessionId), Disconnect(a: SessionId),
        HomePressed, RecentsPressed, Toast(a: SessionId, b: Handle, c: String) }
    closed Interactivity { None, Exclusive, OnDemand }
    closed Role { Toplevel { parent: Option<WindowId>, launch: Option<TokenId> },
        Popup { parent: WindowId, position: Point }, Layer(a: LayerSpec), Lock, InputMethodPopup, DragIcon(a: Point) }
    closed ShellLayer { Background, Bottom, Top, Overlay }
    closed TokenKind { Activity(a: Activity), Explicit, Implicit }
    closed Grip { Move, Resize(a: Sides), Minimize, Maximize, Close, Pinned, Divider }
    closed Hit { Nothing, Window(a: WindowId), Modal(a: WindowId), Grip(a: WindowId, b: Grip) }
    closed Press { Deliver { window: WindowId, wallpaper: Option<WindowId> }, Drag, Swallow }
    closed Edge { Left, Top, Right, Bottom }
    closed Rotation { Deg0, Deg90, Deg180, Deg270 }
    closed Extent { Match, Wrap, Fixed(a: i32) }
    closed SoftInputState { Unspecified, Unchanged, Hidden, AlwaysHidden, Visible, AlwaysVisible }
    closed SoftInputAdjust { Unspecified, Resize, Pan, Nothing }
    closed CutoutMode { Default, ShortEdges, Never, Always }
    closed Orientation { Unspecified, Landscape, Portrait, User, Behind, Sensor, Nosensor, SensorLandscape,
        SensorPortrait, ReverseLandscape, ReversePortrait, FullSensor, UserLandscape, UserPortrait, FullUser, Locked }
    closed PermissionMode { Open, Strict }
    closed AddError { BadAppToken, BadSubwindowToken, NotAppToken, AppExiting, DuplicateAdd, MultipleSingleton,
        PermissionDenied, InvalidDisplay, InvalidType, InvalidUser }
    closed WindowingMode { Fullscreen, Pinned, SplitPrimary, SplitSecondary, Freeform }
    closed Origin { Native, Ordinary, System(a: Artwork) }
    closed Artwork { Splash { icon: Option<String> }, Divider, LockNotice, Toast }
    closed Positioning { Gravity, Anchored(a: Anchoring), Attached(a: Point), Absolute(a: Point), AtTextCursor }
    closed DrawState { NoSurface, DrawPending, CommitDrawPending, ReadyToShow, HasDrawn }
    closed TypeClass { Application, Sub, System }
    closed TokenRule { Activity, Parent, Required, Optional }
    closed Verdict { Undecided, Claimed, Rejected }
    closed NodeReport { Task(a: TaskReport), Token(a: TokenReport) }
}

traits! {
    ActivityRequest => [Clone + Debug + Default + Send + Sync];
    AddRequest, EdgeSwipe => [Clone + Debug + Send + Sync];
    TokenRef, LayerSpec, Anchoring, Layout => [Clone + Copy + Debug + Default + PartialEq + Send + Sync];
    Display, Session, Task, Token, Window => [Debug + Send + Sync];
    DisplayKind, ActivityState, TypeClass, TokenRule, Verdict, Swipe =>
        [Clone + Copy + Debug + Eq + PartialEq + Send + Sync];
    DisplayRef => [Clone + Debug + Default + From<Option<String>> + PartialEq + Send + Sync];
    DisplaySpec, Event, Activity, TokenKind, Origin, Artwork => [Clone + Debug + PartialEq + Send + Sync];
    Effect, Interactivity => [Clone + Copy + Debug + Default + Eq + PartialEq + Send + Sync];
    UnknownName, Refusal => [Clone + Debug + std::fmt::Display + Eq + std::error::Error + PartialEq + Send + Sync];
    Hints, LayoutParams, Rule, Settings => [Clone + Debug + Default + PartialEq + Send + Sync];
    Role, Grip, Hit, Press, Positioning => [Clone + Copy + Debug + PartialEq + Send + Sync];
    ShellLayer => [Clone + Copy + Debug + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync];
    Point, Size, Rect, Insets =>
        [Clone + Copy + Debug + Default + DeserializeOwned + Eq + Hash + PartialEq + Send + Serialize + Sync];
    Edge, AddError, DrawState =>
        [Clone + Copy + Debug + DeserializeOwned + std::fmt::Display + Eq + FromStr<Err = UnknownName> + Hash +
        PartialEq + Send + Serialize + Sync];
    Rotation, SoftInputState, SoftInputAdjust, CutoutMode, Orientation, PermissionMode, WindowingMode =>
        [Clone + Copy + Debug + Default + DeserializeOwned + std::fmt::Display + Eq + FromStr<Err = UnknownName> +
        Hash + PartialEq + Send + Serialize + Sync];
    DisplayId, TaskId, TokenId, WindowId, SessionId =>
        [Clone + Copy + Debug + DeserializeOwned + std::fmt::Display + Eq + From<u64> + Hash + Ord + PartialEq +
        PartialOrd + Send + Serialize + Sync];
    Handle => [Clone + Copy + Debug + std::fmt::Display + Eq + Hash + PartialEq + Send + Sync];
    Flags, InsetTypes, Permissions =>
        [Binary + BitAndAssign + BitAnd<Output = This> + BitOrAssign + BitOr<Output = This> + BitXorAssign +
        BitXor<Output = This> + Clone + Copy + Debug + Default + DeserializeOwned + std::fmt::Display + Eq +
        Extend<This> + FromIterator<This> + FromStr<Err = UnknownName> + Hash + IntoIterator<Item = This> +
        LowerHex + Not<Output = This> + Octal + PartialEq + Send + Serialize + SubAssign + Sub<Output = This> +
        Sync + UpperHex];
    Gravity =>
        [BitOr<Output = This> + Clone + Copy + Debug + Default + DeserializeOwned + std::fmt::Display + Eq +
        FromStr<Err = UnknownName> + Hash + PartialEq + Send + Serialize + Sync];
    Extent =>
        [Clone + Copy + Debug + Default + std::fmt::Display + Eq + FromStr<Err = UnknownName> + Hash + PartialEq +
        Send + Sync];
    SoftInputMode => [Clone + Copy + Debug + Default + Eq + Hash + PartialEq + Send + Sync];
    Sides =>
        [Binary + BitAndAssign + BitAnd<Output = This> + BitOrAssign + BitOr<Output = This> + BitXorAssign +
        BitXor<Output = This> + Clone + Copy + Debug + Default + DeserializeOwned + std::fmt::Display + Eq +
        Extend<This> + From<Edge> + FromIterator<This> + FromStr<Err = UnknownName> + Hash +
        IntoIterator<Item = This> + LowerHex + Not<Output = This> + Octal + PartialEq + Send + Serialize +
        SubAssign + Sub<Output = This> + Sync + UpperHex];
    FitInsets, ProvidedInsets => [Clone + Copy + Debug + Eq + Hash + PartialEq + Send + Sync];
    Identity => [Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Send + Serialize + Sync];
    IdentityMatch, Grant, PermissionPolicy => [Clone + Debug + Default + Eq + PartialEq + Send + Sync];
    WindowType =>
        [Clone + Copy + Debug + DeserializeOwned + std::fmt::Display + Eq + FromStr<Err = UnknownName> + Hash + Ord +
        PartialEq + PartialOrd + Send + Serialize + Sync];
    WindowReport, TokenReport, TaskReport, NodeReport, DisplayReport, SessionReport, RefusalReport, BlockedTouchReport,
    Dump =>
        [Clone + Debug + DeserializeOwned + PartialEq + Send + Serialize + Sync];
}

const _: i32 = lamina::wm::TITLE_BAR_HEIGHT;
const _: usize = lamina::wm::limits::WINDOWS_PER_SESSION;
const _: usize = lamina::wm::limits::TOKENS_PER_SESSION;
const _: usize = lamina::wm::limits::TEXT_BYTES;
const _: usize = lamina::wm::limits::VIRTUAL_DISPLAYS_PER_SESSION;
const _: usize = lamina::wm::limits::VIRTUAL_DISPLAYS;
const _: usize = lamina::wm::limits::VIRTUAL_DISPLAYS_PER_PERIOD;
const _: Duration = lamina::wm::limits::VIRTUAL_DISPLAY_PERIOD;
const _: i32 = lamina::wm::limits::VIRTUAL_DISPLAY_SIDE;
const _: usize = lamina::wm::limits::PENDING_LAUNCHES;
const _: i32 = lamina::wm::limits::COORDINATE;

constants! {
    Insets: Insets = NONE;
    Edge: &'static [Edge] = ALL;
    Rotation: &'static [Rotation] = ALL;
    Flags: Flags = DIM_BEHIND, BLUR_BEHIND, NOT_FOCUSABLE, NOT_TOUCHABLE, NOT_TOUCH_MODAL, KEEP_SCREEN_ON,
        LAYOUT_IN_SCREEN, LAYOUT_NO_LIMITS, FULLSCREEN, SECURE, LAYOUT_INSET_DECOR, ALT_FOCUSABLE_IM,
        WATCH_OUTSIDE_TOUCH, SHOW_WHEN_LOCKED, SHOW_WALLPAPER, SLIPPERY, HIDE_NON_SYSTEM_OVERLAY_WINDOWS,
        ROUNDED_CORNERS_OVERLAY, TRUSTED_OVERLAY, UNLOCK_ON_DEATH;
    Flags: &'static [(&'static str, Flags)] = NAMED;
    Gravity: Gravity = FILL, FILL_VERTICAL, FILL_HORIZONTAL, TOP, BOTTOM, START, END, LEFT, RIGHT, CENTER,
        CENTER_VERTICAL, CENTER_HORIZONTAL, CLIP_VERTICAL, CLIP_HORIZONTAL, DISPLAY_CLIP_VERTICAL,
        DISPLAY_CLIP_HORIZONTAL;
    SoftInputState: &'static [SoftInputState] = ALL;
    SoftInputAdjust: &'static [SoftInputAdjust] = ALL;
    InsetTypes: InsetTypes = STATUS_BARS, NAVIGATION_BARS, IME, CUTOUT;
    InsetTypes: &'static [(&'static str, InsetTypes)] = NAMED;
    InsetTypes: InsetTypes = SYSTEM_BARS;
    Sides: Sides = LEFT, TOP, RIGHT, BOTTOM;
    Sides: &'static [(&'static str, Sides)] = NAMED;
    CutoutMode: &'static [CutoutMode] = ALL;
    Orientation: &'static [Orientation] = ALL;
    Permissions: Permissions = INTERNAL_SYSTEM_WINDOW, SYSTEM_ALERT_WINDOW, STATUS_BAR_SERVICE, MANAGE_APP_TOKENS,
        CONTROL_KEYGUARD, SHOW_WHEN_LOCKED, HIDE_OVERLAY_WINDOWS, ALLOW_SLIPPERY_TOUCHES, SET_ANIMATION_SCALE,
        SET_WALLPAPER, INTERACT_ACROSS_USERS, CAPTURE_SCREEN, INJECT_INPUT, INPUT_METHOD, READ_CLIPBOARD, MANAGE_TASKS,
        MANAGE_DISPLAYS, DUMP, MANAGE_SESSION, INHIBIT_SHORTCUTS;
    Permissions: &'static [(&'static str, Permissions)] = NAMED;
    Permissions: Permissions = LAYER_SHELL;
    PermissionMode: &'static [PermissionMode] = ALL;
    AddError: &'static [AddError] = ALL;
    WindowingMode: &'static [WindowingMode] = ALL;
    DrawState: &'static [DrawState] = ALL;
    WindowType: WindowType = BASE_APPLICATION, APPLICATION, APPLICATION_STARTING, DRAWN_APPLICATION, APPLICATION_PANEL,
        APPLICATION_MEDIA, APPLICATION_SUB_PANEL, APPLICATION_ATTACHED_DIALOG, APPLICATION_MEDIA_OVERLAY,
        APPLICATION_ABOVE_SUB_PANEL, STATUS_BAR, SEARCH_BAR, PHONE, SYSTEM_ALERT, KEYGUARD, TOAST, SYSTEM_OVERLAY,
        PRIORITY_PHONE, SYSTEM_DIALOG, KEYGUARD_DIALOG, SYSTEM_ERROR, INPUT_METHOD, INPUT_METHOD_DIALOG, WALLPAPER,
        STATUS_BAR_PANEL, SECURE_SYSTEM_OVERLAY, DRAG, STATUS_BAR_SUB_PANEL, POINTER, NAVIGATION_BAR, VOLUME_OVERLAY,
        BOOT_PROGRESS, INPUT_CONSUMER, DREAM, NAVIGATION_BAR_PANEL, DISPLAY_OVERLAY, MAGNIFICATION_OVERLAY,
        PRIVATE_PRESENTATION, VOICE_INTERACTION, ACCESSIBILITY_OVERLAY, VOICE_INTERACTION_STARTING, DOCK_DIVIDER,
        QS_DIALOG, SCREENSHOT, PRESENTATION, APPLICATION_OVERLAY, ACCESSIBILITY_MAGNIFICATION_OVERLAY,
        NOTIFICATION_SHADE, STATUS_BAR_ADDITIONAL;
}

functions! { lamina::wm => {
    const fn base_layer(layer: i32) -> i32;
}}

functions! { lamina::wm::limits => {
    fn cut(text: &mut String);
    fn clamp(value: i32) -> i32;
}}

functions! { lamina::wm::names => {
    fn normalize(name: &str) -> String;
    fn nearest['a](given: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str>;
}}

methods! { AddRequest => {
    fn new(session: SessionId, params: LayoutParams) -> This;
}}

methods! { Display => {
    fn name(this: &This) -> &str;
    fn size(this: &This) -> Size;
    fn bounds(this: &This) -> Rect;
    fn frame(this: &This) -> Rect;
    fn is_private(this: &This) -> bool;
    fn is_virtual(this: &This) -> bool;
    fn is_physical(this: &This) -> bool;
    fn takes_presentations(this: &This) -> bool;
    fn mirrored(this: &This) -> Option<DisplayId>;
    fn stable_insets(this: &This) -> Insets;
    fn stable_area(this: &This) -> Rect;
    fn keyboard_height(this: &This) -> i32;
    fn bars_hidden(this: &This) -> bool;
}}

methods! { DisplaySpec => {
    fn new(name: impl Into<String>, panel: Size) -> This;
}}

methods! { WindowManager => {
    fn start_activity(this: &mut This, session: SessionId, request: ActivityRequest) -> Result<TokenId, Refusal>;
    fn finish_activity(this: &mut This, id: TokenId);
    fn destroy_activity(this: &mut This, id: TokenId);
    fn set_activity_orientation(this: &mut This, id: TokenId, orientation: Orientation);
    fn enter_picture_in_picture(this: &mut This, id: TokenId);
    fn add_window(this: &mut This, request: AddRequest) -> Result<WindowId, Refusal>;
    fn displays(this: &This) -> impl Iterator<Item = &Display>;
    fn display(this: &This, id: DisplayId) -> Option<&Display>;
    fn display_named['s](this: &'s This, name: &str) -> Option<&'s Display>;
    fn default_display(this: &This) -> &Display;
    fn focused_display(this: &This) -> &Display;
    fn may_use_display(this: &This, session: SessionId, display: &Display) -> bool;
    fn resolve_display(this: &This, session: SessionId, display: &DisplayRef) -> Result<DisplayId, Refusal>;
    fn add_display(this: &mut This, spec: DisplaySpec) -> DisplayId;
    fn configure_display(this: &mut This, id: DisplayId, spec: DisplaySpec);
    fn rotate(this: &mut This, id: DisplayId, rotation: Rotation);
    fn set_display_power(this: &mut This, id: DisplayId, on: bool);
    fn add_virtual_display(this: &mut This, owner: SessionId, size: Size, private: bool,
        mirror: Option<String>) -> Result<DisplayId, Refusal>;
    fn remove_display(this: &mut This, id: DisplayId);
    fn begin_drag(this: &mut This, id: WindowId, grip: Grip, position: (f64, f64)) -> bool;
    fn drag_to(this: &mut This, position: (f64, f64));
    fn end_drag(this: &mut This);
    fn cancel_drag(this: &mut This);
    fn is_dragging(this: &This) -> bool;
    fn window_reports(this: &This) -> Vec<WindowReport>;
    fn window_report(this: &This, window: &Window) -> WindowReport;
    fn dump(this: &This) -> Dump;
    fn takes_edge_swipe(this: &This, display: DisplayId, edge: Edge) -> bool;
    fn edge_swipe(this: &mut This, display: DisplayId, edge: Edge, held: bool);
    fn exit_effect(this: &This, window: &Window) -> Effect;
    fn is_covered(this: &This, id: WindowId) -> bool;
    fn focus(this: &This) -> Option<&Window>;
    fn front_task(this: &This) -> Option<&Task>;
    fn is_in_use(this: &This, session: SessionId) -> bool;
    fn activate_for(this: &mut This, id: WindowId, asker: SessionId) -> bool;
    fn activate(this: &mut This, id: WindowId);
    fn activate_task(this: &mut This, id: TaskId);
    fn grab_menu(this: &mut This, id: WindowId) -> bool;
    fn popup_bounds(this: &This, root: &Window) -> Rect;
    fn user_activity(this: &mut This) -> bool;
    fn is_asleep(this: &This) -> bool;
    fn set_asleep(this: &mut This, asleep: bool);
    fn start_dream(this: &mut This);
    fn is_dreaming(this: &This) -> bool;
    fn keeps_screen_on(this: &This) -> bool;
    fn set_inhibits_idle(this: &mut This, id: WindowId, inhibits: bool);
    fn show_bars_briefly(this: &mut This, display: DisplayId);
    fn check_invariants(this: &This) -> Result<(), String>;
    fn show_keyboard(this: &mut This, shown: bool);
    fn is_keyboard_visible(this: &This) -> bool;
    fn set_text_field(this: &mut This, active: bool, cursor: Option<Rect>);
    fn is_locked(this: &This) -> bool;
    fn lock_holder(this: &This) -> Option<SessionId>;
    fn start_locked(this: &mut This);
    fn lock(this: &mut This, session: SessionId) -> Result<(), Refusal>;
    fn unlock(this: &mut This, session: SessionId);
    fn abandon_lock(this: &mut This, session: SessionId);
    fn launch(this: &mut This, display: DisplayId, app_id: &str, name: &str,
        icon: Option<String>) -> Result<TokenId, Refusal>;
    fn is_launching(this: &This, token: TokenId) -> bool;
    fn is_unclaimed_launch(this: &This, token: TokenId) -> bool;
    fn cancel_launch(this: &mut This, token: TokenId);
    fn claim_launch(this: &mut This, token: TokenId, window: WindowId);
    fn release_launch(this: &mut This, window: WindowId) -> Option<TokenId>;
    fn window(this: &This, id: WindowId) -> Option<&Window>;
    fn display_of(this: &This, window: &Window) -> DisplayId;
    fn task_of['s](this: &'s This, window: &Window) -> Option<&'s Task>;
    fn root_of['a](this: &'a This, window: &'a Window) -> &'a Window;
    fn is_secure(this: &This, window: &Window) -> bool;
    fn update_window(this: &mut This, id: WindowId, params: LayoutParams) -> Result<(), Refusal>;
    fn relayout(this: &mut This, id: WindowId, measured: Size, view_visible: bool);
    fn set_content_size(this: &mut This, id: WindowId, measured: Size, answers: Size);
    fn set_size_limits(this: &mut This, id: WindowId, least: Size, most: Size);
    fn set_drawn(this: &mut This, id: WindowId, drawn: bool);
    fn set_positioning(this: &mut This, id: WindowId, positioning: Positioning);
    fn set_wants_title_bar(this: &mut This, id: WindowId, wanted: bool);
    fn remove_window(this: &mut This, id: WindowId);
    fn new(settings: Settings, own_identity: Identity, random: impl FnMut() -> u128 + 'static) -> This;
    fn settings(this: &This) -> &Settings;
    fn set_settings(this: &mut This, settings: Settings);
    fn animation_scale(this: &This) -> f32;
    fn set_animation_scale(this: &mut This, scale: f32);
    fn advance(this: &mut This, now: Duration);
    fn next_deadline(this: &This) -> Option<Duration>;
    fn take_events(this: &mut This) -> Vec<Event>;
    fn set_task_mode(this: &mut This, id: TaskId, mode: WindowingMode) -> Result<(), &'static str>;
    fn set_maximized(this: &mut This, id: TaskId, maximized: bool);
    fn move_task(this: &mut This, id: TaskId, to: Point);
    fn resize_task(this: &mut This, id: TaskId, size: Size);
    fn back(this: &mut This);
    fn back_not_handled(this: &mut This, id: WindowId);
    fn go_home(this: &mut This);
    fn show_recents(this: &mut This);
    fn cycle_tasks(this: &mut This, forward: bool);
    fn end_cycle(this: &mut This);
    fn close_window(this: &mut This, id: WindowId, force: bool);
    fn close_task(this: &mut This, id: TaskId, force: bool);
    fn set_fullscreen(this: &mut This, id: WindowId, fullscreen: bool);
    fn stacking_order(this: &This, display: &Display) -> Vec<WindowId>;
    fn family['a](this: &'a This, window: &'a Window) -> impl Iterator<Item = WindowId> + 'a;
    fn add_ordinary(this: &mut This, session: SessionId, role: Role, display: Option<DisplayId>, app_id: &str,
        hints: &Hints) -> Result<WindowId, Refusal>;
    fn update_hints(this: &mut This, id: WindowId, hints: &Hints) -> Result<(), Refusal>;
    fn update_layer(this: &mut This, id: WindowId, old: &LayerSpec, new: &LayerSpec) -> bool;
    fn place(this: &mut This);
    fn refuse(this: &mut This, session: SessionId, request: &str, refusal: Refusal) -> Refusal;
    fn request_maximized(this: &mut This, id: WindowId, maximized: bool);
    fn request_minimize(this: &mut This, id: WindowId);
    fn request_display(this: &mut This, id: WindowId, display: DisplayId);
    fn has_outgrown_its_rules(this: &This, id: WindowId) -> bool;
    fn set_app_id(this: &mut This, id: WindowId, app_id: String);
    fn open_session(this: &mut This, identity: Identity, private_permissions: Permissions) -> SessionId;
    fn open_sandboxed_session(this: &mut This, identity: Identity, sandboxer: (Identity, Permissions)) -> SessionId;
    fn close_session(this: &mut This, id: SessionId);
    fn session(this: &This, id: SessionId) -> Option<&Session>;
    fn holds(this: &This, id: SessionId, permissions: Permissions) -> bool;
    fn require(this: &mut This, id: SessionId, needed: Permissions, what: &str) -> Result<(), Refusal>;
    fn require_of(this: &mut This, peer: &Identity, needed: Permissions, what: &str) -> Result<(), Refusal>;
    fn note_types_keys(this: &mut This, id: SessionId);
    fn note_input(this: &mut This, window: WindowId);
    fn pong(this: &mut This, id: SessionId);
    fn set_split_share(this: &mut This, display: DisplayId, share: f64) -> Result<(), &'static str>;
    fn task(this: &This, id: TaskId) -> Option<&Task>;
    fn tasks(this: &This) -> Vec<&Task>;
    fn is_listed(this: &This, task: &Task) -> bool;
    fn windows_in['a](this: &'a This, task: &'a Task) -> impl DoubleEndedIterator<Item = &'a Window>;
    fn main_window['s](this: &'s This, task: &Task) -> Option<&'s Window>;
    fn raise_task(this: &mut This, id: TaskId);
    fn minimize_task(this: &mut This, id: TaskId);
    fn move_task_to_display(this: &mut This, id: TaskId, display: DisplayId) -> Result<(), &'static str>;
    fn show_toast(this: &mut This, sender: &Identity, held: Permissions, text: String,
        long: bool) -> Result<(), Refusal>;
    fn announce(this: &mut This, text: String);
    fn set_toast_drawer(this: &mut This, session: SessionId, draws: bool);
    fn token(this: &This, id: TokenId) -> Option<&Token>;
    fn add_token(this: &mut This, session: SessionId, kind: WindowType,
        display: DisplayRef) -> Result<TokenId, Refusal>;
    fn add_token_for(this: &mut This, peer: &Identity, kind: WindowType,
        display: DisplayRef) -> Result<TokenId, Refusal>;
    fn remove_token(this: &mut This, handle: Handle) -> Result<(), Refusal>;
    fn hit_test(this: &This, display: DisplayId, position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool) -> Hit;
    fn press(this: &mut This, display: DisplayId, position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool) -> Press;
    fn slip_target(this: &This, from: WindowId, position: (f64, f64),
        accepts: &dyn Fn(&Window, (f64, f64)) -> bool) -> Option<WindowId>;
}}

methods! { Session => {
    fn windows(this: &This) -> impl ExactSizeIterator<Item = WindowId>;
    fn as_sandboxer(this: &This) -> (Identity, Permissions);
}}

methods! { Task => {
    fn last_used(this: &This) -> i64;
    fn floats(this: &This) -> bool;
}}

methods! { Token => {
    fn activity(this: &This) -> Option<&Activity>;
    fn task(this: &This) -> Option<TaskId>;
    fn layer(this: &This) -> i32;
}}

methods! { Hit => {
    fn window(this: This) -> Option<WindowId>;
}}

methods! { Point => {
    const fn new(x: i32, y: i32) -> This;
}}

methods! { Size => {
    const fn new(width: i32, height: i32) -> This;
}}

methods! { Size, Rect => {
    fn is_empty(this: This) -> bool;
}}

methods! { Rect => {
    const fn new(x: i32, y: i32, width: i32, height: i32) -> This;
    const fn from_size(size: Size) -> This;
    fn from_edges(left: i32, top: i32, right: i32, bottom: i32) -> This;
    fn right(this: This) -> i32;
    fn bottom(this: This) -> i32;
    fn origin(this: This) -> Point;
    fn size(this: This) -> Size;
    fn contains(this: This, point: Point) -> bool;
    fn covers(this: This, other: Rect) -> bool;
    fn intersection(this: This, other: Rect) -> Rect;
    fn union(this: This, other: Rect) -> Rect;
    fn translated(this: This, dx: i32, dy: i32) -> Rect;
    fn inset(this: This, insets: Insets) -> Rect;
}}

methods! { Insets => {
    fn on(edge: Edge, distance: i32) -> This;
    fn get(this: This, edge: Edge) -> i32;
    fn max(this: This, other: This) -> This;
}}

methods! { Edge, Rotation, SoftInputState, SoftInputAdjust, CutoutMode, Orientation, PermissionMode, AddError,
    WindowingMode, DrawState => {
    fn name(this: This) -> &'static str;
    fn from_value(value: i32) -> Option<This>;
}}

methods! { Rotation => {
    fn swaps_axes(this: This) -> bool;
    fn then(this: This, other: This) -> This;
    fn apply_to(this: This, panel: Size) -> Size;
    fn panel_to_content(this: This, x: f64, y: f64) -> (f64, f64);
}}

methods! { Handle => {
    fn parse(text: &str) -> This;
}}

methods! { Flags, InsetTypes, Sides, Permissions => {
    const fn empty() -> This;
    const fn all() -> This;
    fn from_name(name: &str) -> Option<This>;
    const fn is_empty(this: &This) -> bool;
    const fn is_all(this: &This) -> bool;
    const fn intersects(this: &This, other: This) -> bool;
    const fn contains(this: &This, other: This) -> bool;
    fn insert(this: &mut This, other: This);
    fn remove(this: &mut This, other: This);
    fn toggle(this: &mut This, other: This);
    fn set(this: &mut This, other: This, value: bool);
    const fn intersection(this: This, other: This) -> This;
    const fn union(this: This, other: This) -> This;
    const fn difference(this: This, other: This) -> This;
    const fn symmetric_difference(this: This, other: This) -> This;
    const fn complement(this: This) -> This;
    fn names(this: This) -> impl Iterator<Item = &'static str>;
}}

methods! { Flags => {
    const fn bits(this: &This) -> u64;
    const fn from_bits(bits: u64) -> Option<This>;
    const fn from_bits_truncate(bits: u64) -> This;
    const fn from_bits_retain(bits: u64) -> This;
    const fn iter(this: &This) -> bitflags::iter::Iter<Flags>;
    const fn iter_names(this: &This) -> IterNames<Flags>;
    fn from_words(flags: u32, private_flags: u32) -> This;
    fn to_words(this: This) -> (u32, u32);
}}

methods! { Gravity => {
    fn contains(this: This, other: This) -> bool;
}}

methods! { Extent => {
    fn from_value(value: i32) -> This;
    fn value(this: This) -> i32;
}}

methods! { SoftInputMode => {
    fn from_value(value: u32) -> This;
    fn value(this: This) -> u32;
}}

methods! { InsetTypes, Sides, Permissions => {
    const fn bits(this: &This) -> u32;
    const fn from_bits(bits: u32) -> Option<This>;
    const fn from_bits_truncate(bits: u32) -> This;
    const fn from_bits_retain(bits: u32) -> This;
}}

methods! { InsetTypes => {
    const fn iter(this: &This) -> bitflags::iter::Iter<InsetTypes>;
    const fn iter_names(this: &This) -> IterNames<InsetTypes>;
}}

methods! { Sides => {
    const fn iter(this: &This) -> bitflags::iter::Iter<Sides>;
    const fn iter_names(this: &This) -> IterNames<Sides>;
}}

methods! { FitInsets => {
    const fn of(types: InsetTypes) -> This;
}}

methods! { LayoutParams => {
    fn new(window_type: WindowType) -> This;
}}

methods! { Permissions => {
    const fn iter(this: &This) -> bitflags::iter::Iter<Permissions>;
    const fn iter_names(this: &This) -> IterNames<Permissions>;
}}

methods! { Identity => {
    fn same_app(this: &This, other: &Identity) -> bool;
    fn grant_for(this: &This, permissions: Permissions) -> String;
}}

methods! { IdentityMatch => {
    fn is_empty(this: &This) -> bool;
    fn matches(this: &This, identity: &Identity) -> bool;
}}

methods! { PermissionPolicy => {
    fn permissions_of(this: &This, identity: &Identity) -> Permissions;
}}

methods! { Refusal => {
    fn new(code: AddError, reason: impl Into<String>) -> This;
    fn needs(what: impl std::fmt::Display, missing: Permissions) -> This;
}}

methods! { Anchoring => {
    fn exclusive_edge(this: &This) -> Option<Edge>;
}}

methods! { Window => {
    fn window_type(this: &This) -> WindowType;
    fn has(this: &This, flags: Flags) -> bool;
    fn is_drawn(this: &This) -> bool;
    fn is_ordinary(this: &This) -> bool;
    fn to_content(this: &This, at: (f64, f64)) -> (f64, f64);
    fn to_display(this: &This, rect: Rect) -> Rect;
}}

methods! { WindowType => {
    fn all() -> impl Iterator<Item = WindowType> + Clone;
    fn class(this: This) -> Option<TypeClass>;
    fn is_application(this: This) -> bool;
    fn is_sub_window(this: This) -> bool;
    fn name(this: This) -> Option<&'static str>;
    fn layer(this: This, internal: bool) -> i32;
    fn sub_layer(this: This) -> i32;
    fn permissions(this: This) -> Permissions;
    fn token_rule(this: This) -> TokenRule;
    fn is_singleton(this: This) -> bool;
    fn is_alert(this: This) -> bool;
    fn is_trusted_overlay(this: This) -> bool;
}}

methods! { EdgeSwipe => {
    fn begin(display: Size, at: (f64, f64), time: u32, is_live: impl Fn(Edge) -> bool) -> Option<This>;
    fn slide(this: &mut This, position: (f64, f64), time: u32) -> Verdict;
    fn lift(this: This, time: u32) -> Option<Swipe>;
}}

const _: fn(&IdMap<WindowId, u8>) -> Option<&u8> = |map| map.get(&WindowId(1));
const _: fn() -> IdMap<WindowId, u8> = std::collections::HashMap::default;

// Constants serve as patterns.
const _: fn(WindowType, Gravity, Insets) -> bool =
    |a, b, c| matches!((a, b, c), (WindowType::TOAST, Gravity::TOP, Insets::NONE));
