//! The root of the tree.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use super::nodes::{Display, Session, Task, Token, Window};
use super::policy_state::{
    Attention, BlockedTouchLog, Cycle, Drag, Focus, Idle, Keyboard, KioskRun, Launches, Lock, Pings, RefusalLog,
    SentBack, ToastQueue,
};
use super::table::Table;
use crate::wm::values::{
    DeviceSettings, DisplayId, Event, Handle, Identity, Permissions, Point, Rotation, SessionId, Settings, TaskId,
    TokenId, WindowId,
};

/// The window model. Change it through its operations, call [`Self::place`], then read the results
/// and [`Self::take_events`]. Every operation accepts stale ids.
pub struct WindowManager {
    pub(in crate::wm) settings: Settings,
    pub(in crate::wm) device: DeviceSettings,
    pub(in crate::wm) sessions: Table<SessionId, Session>,
    pub(in crate::wm) displays: Table<DisplayId, Display>,
    pub(in crate::wm) tasks: Table<TaskId, Task>,
    pub(in crate::wm) tokens: Table<TokenId, Token>,
    pub(in crate::wm) windows: Table<WindowId, Window>,
    pub(in crate::wm) token_handles: HashMap<Handle, TokenId>,
    pub(in crate::wm) window_handles: HashMap<Handle, WindowId>,
    /// The session of the compositor's own windows.
    pub(in crate::wm) system: SessionId,
    /// By seniority, with the awaited ones last.
    pub(in crate::wm) display_order: Vec<DisplayId>,
    pub(in crate::wm) default_display: DisplayId,
    /// The one that the user last turned to. Until then it is whichever is the default.
    pub(in crate::wm) chosen_display: Option<DisplayId>,
    /// Of the user's displays, the one that a finger or a button last went down on.
    pub(in crate::wm) last_pressed: Option<DisplayId>,
    /// When each recent virtual display was made.
    pub(in crate::wm) virtual_displays_made: Vec<Duration>,

    pub(in crate::wm) focus: Focus,
    pub(in crate::wm) keyboard: Keyboard,
    pub(in crate::wm) lock: Lock,
    pub(in crate::wm) lock_notice: Option<WindowId>,
    /// Until then a lock with no holder is one whose locker is on its way.
    pub(in crate::wm) locker_due: Option<Duration>,
    /// The system UI that takes any lock that no other client holds.
    pub(in crate::wm) standby_locker: Option<SessionId>,
    /// The user has asked for this lock, and no other locker than that has held it.
    pub(in crate::wm) is_lock_asked_for: bool,
    pub(in crate::wm) is_suspending: bool,
    /// The last click on a title bar, which the next may make a double click.
    pub(in crate::wm) title_click: Option<(WindowId, Duration)>,
    /// The windows with `turn-screen-on`, and whether each has lit the screen since it appeared.
    pub(in crate::wm) alarms: BTreeMap<WindowId, bool>,
    /// How often one has.
    pub(in crate::wm) rings: u64,
    /// The one that the user has left for the lock screen.
    pub(in crate::wm) left_alarm: Option<WindowId>,
    /// The turn that would stand a picture upright, as the device is held.
    pub(in crate::wm) tilt: Option<Rotation>,
    pub(in crate::wm) is_rotation_locked: bool,
    pub(in crate::wm) sent_back: Option<SentBack>,
    /// How far down its display a finger is that is swiping up from the bottom edge.
    pub(in crate::wm) swipe_up: Option<(DisplayId, i32)>,
    pub(in crate::wm) toasts: ToastQueue,
    pub(in crate::wm) idle: Idle,
    pub(in crate::wm) is_lid_closed: bool,
    pub(in crate::wm) drag: Option<Drag>,
    /// The window that goes with a drag and drop, and where its content was last put among the displays.
    pub(in crate::wm) carried: Option<(WindowId, Option<Point>)>,
    pub(in crate::wm) cycle: Option<Cycle>,
    pub(in crate::wm) launches: Launches,
    pub(in crate::wm) pings: Pings,
    pub(in crate::wm) last_input: Option<SessionId>,
    pub(in crate::wm) attention: Attention,
    pub(in crate::wm) kiosk_run: KioskRun,
    pub(in crate::wm) kiosk_notice: Option<WindowId>,
    /// When a kiosk next checks that its apps answer.
    pub(in crate::wm) next_round: Option<Duration>,
    pub(in crate::wm) animation_scale: f32,
    pub(in crate::wm) refusals: RefusalLog,
    pub(in crate::wm) blocked_touches: BlockedTouchLog,

    pub(in crate::wm) now: Duration,
    pub(in crate::wm) events: Vec<Event>,
    pub(in crate::wm) bells: Vec<Option<WindowId>>,
    pub(in crate::wm) needs_placement: bool,
    /// Windows to lay out in the next pass even if they are hidden.
    pub(in crate::wm) dirty: BTreeSet<WindowId>,
    sequence: i64,
    random: Box<dyn FnMut() -> u128>,
}

impl WindowManager {
    /// An empty model with a placeholder display. `random` must be unpredictable: handles come from it.
    pub fn new(settings: Settings, own_identity: Identity, random: impl FnMut() -> u128 + 'static) -> Self {
        let mut displays = Table::new();
        let display = displays.next_id();
        displays.insert(display, Display::placeholder(display));
        let mut wm = Self {
            animation_scale: 1.0,
            settings,
            device: DeviceSettings::default(),
            sessions: Table::new(),
            displays,
            tasks: Table::new(),
            tokens: Table::new(),
            windows: Table::new(),
            token_handles: HashMap::new(),
            window_handles: HashMap::new(),
            system: SessionId(0),
            display_order: vec![display],
            default_display: display,
            chosen_display: None,
            last_pressed: None,
            virtual_displays_made: Vec::new(),
            focus: Default::default(),
            keyboard: Default::default(),
            lock: Lock::Open,
            lock_notice: None,
            locker_due: None,
            standby_locker: None,
            is_suspending: false,
            alarms: BTreeMap::new(),
            rings: 0,
            left_alarm: None,
            tilt: None,
            is_rotation_locked: false,
            sent_back: None,
            swipe_up: None,
            toasts: Default::default(),
            idle: Default::default(),
            is_lid_closed: false,
            drag: None,
            carried: None,
            bells: Vec::new(),
            is_lock_asked_for: false,
            title_click: None,
            cycle: None,
            launches: Default::default(),
            pings: Default::default(),
            last_input: None,
            attention: Default::default(),
            kiosk_run: Default::default(),
            kiosk_notice: None,
            next_round: None,
            refusals: Default::default(),
            blocked_touches: Default::default(),
            now: Duration::ZERO,
            events: Vec::new(),
            needs_placement: true,
            dirty: BTreeSet::new(),
            sequence: 0,
            random: Box::new(random),
        };
        wm.system = wm.open_session(own_identity, Permissions::all());
        wm.set_animation_scale(wm.settings.animation_scale);
        wm
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The factor that stretches every animation.
    pub fn animation_scale(&self) -> f32 {
        self.animation_scale
    }

    /// Sets the animation scale, within 0 to 20.
    pub fn set_animation_scale(&mut self, scale: f32) {
        self.animation_scale = if scale.is_nan() { 1.0 } else { scale.clamp(0.0, 20.0) };
        self.events.push(Event::AnimationScaleChanged);
    }

    /// What has happened since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub(in crate::wm) fn next_sequence(&mut self) -> i64 {
        self.sequence += 1;
        self.sequence
    }

    pub(in crate::wm) fn new_handle(&mut self) -> Handle {
        // 0 is what unreadable text parses to.
        Handle((self.random)().max(1))
    }
}
