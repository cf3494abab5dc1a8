//! Routes input. Devices, `lamina msg input` and virtual devices all call the same entry points on
//! [`Router`], which ask the model who gets each event and tell that client through the seat.

mod bindings;
mod devices;
mod hold;
mod inject;
mod key_state;
mod keyboard;
mod pointer;
mod requests;
mod space;
mod tablet;
mod target;
mod touch;
mod typing;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::time::Instant;

use smithay::input::keyboard::LedState;
use smithay::input::pointer::CursorImageStatus;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::protocol::wl_seat::Capability;

pub use inject::device_of;
pub use space::Spot;
pub use tablet::ToolEvent;
pub use touch::FingerId;

use crate::compose::Composer;
use crate::config::Config;
use crate::control::Command;
use crate::server::seat::{Layout, Position, Seat, hotspot_of, skip_serials};
use crate::server::{Server, Windows};
use crate::system::Clock;
pub use crate::system::{now, now_in_microseconds};
use crate::wm::{DisplayId, WindowId, WindowManager};

/// Where input comes from. What a source holds down is released when it goes.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Source {
    /// A back end's device, by its id.
    Device(String),
    /// A client's virtual keyboard or pointer.
    Virtual(ObjectId),
    /// `lamina msg input`
    Injected,
    /// Keys that stand for a command, such as back.
    Compositor,
}

impl Source {
    fn is_real(&self) -> bool {
        matches!(self, Self::Device(_))
    }
}

/// What input needs of the parts above it and beside it. The loop takes them after each event.
pub enum Action {
    /// A binding was pressed.
    Run(Command),
    /// The modifiers that ran a binding have all come up.
    EndChord,
    SwitchTerminal(i32),
    SetLeds(LedState),
    /// The model has heard of it, and the outputs have yet to follow.
    LidMoved,
}

pub struct Input {
    actions: VecDeque<Action>,
    keys: keyboard::Keys,
    held_binding: Option<bindings::HeldBinding>,
    pointer: pointer::Pointer,
    fingers: touch::Fingers,
    tool: Option<tablet::Tool>,
    drag_icon: Option<hold::DragIcon>,
    /// By device id: the output that udev says it lies on.
    mounts: HashMap<String, String>,
    /// Their names and kinds, by id.
    devices: BTreeMap<String, (String, Capability)>,
    /// The ids of the switches that say that the lid is closed.
    closed_lids: BTreeSet<String>,
    /// Whether the screen was locked when input last looked.
    locked: bool,
    /// The windows that the model was told inhibit idleness.
    idle_inhibitors: BTreeSet<WindowId>,
    /// Whether the composer has the configured cursor theme.
    has_cursor_theme: bool,
    /// What the composer has, with its hotspot: setting it again would draw a frame.
    shown_cursor: Option<(CursorImageStatus, Option<(i32, i32)>)>,
}

/// [`Input`] with what it borrows to route events.
pub struct Router<'a> {
    input: &'a mut Input,
    wm: &'a mut WindowManager,
    windows: &'a mut Windows,
    seat: &'a mut Seat,
    composer: &'a mut Composer,
    clock: Clock,
    config: &'a Config,
}

impl Input {
    pub fn new(config: &Config) -> Self {
        let keys = keyboard::Keys::new(&config.input);
        Self {
            actions: config.input.num_lock.then(|| Action::SetLeds(keys.leds())).into_iter().collect(),
            keys,
            held_binding: None,
            pointer: pointer::Pointer::default(),
            fingers: touch::Fingers::default(),
            tool: None,
            drag_icon: None,
            mounts: HashMap::new(),
            devices: BTreeMap::new(),
            closed_lids: BTreeSet::new(),
            locked: false,
            idle_inhibitors: BTreeSet::new(),
            has_cursor_theme: false,
            shown_cursor: None,
        }
    }

    pub fn router<'a>(&'a mut self, server: &'a mut Server, config: &'a Config) -> Router<'a> {
        let Server { wm, windows, seat, composer, clock, .. } = server;
        Router { input: self, wm, windows, seat, composer, clock: *clock, config }
    }

    pub fn note_mount(&mut self, device: String, output: String) {
        self.mounts.insert(device, output);
    }

    /// Each touchscreen's name, and the display that it presses just now.
    pub fn touchscreens<'a>(
        &'a self,
        wm: &'a WindowManager,
        config: &'a Config,
    ) -> impl Iterator<Item = (&'a str, Option<DisplayId>)> {
        let touchscreens = self.devices.iter().filter(|(_, (_, kinds))| kinds.contains(Capability::Touch));
        touchscreens.map(|(id, (name, _))| (name.as_str(), self.display_of(wm, config, id, name)))
    }

    fn display_of(&self, wm: &WindowManager, config: &Config, id: &str, name: &str) -> Option<DisplayId> {
        space::display_under(wm, config.input.options_for(name).display.as_ref().or(self.mounts.get(id)))
    }

    /// When the cursor is to hide, or a held key to act.
    pub fn deadline(&self, config: &Config) -> Option<Instant> {
        let hides_at = self.pointer.hides_at(&config.input).filter(|_| self.pointer.shows_cursor);
        hides_at.into_iter().chain(self.held_binding.as_ref().map(|held| held.due)).min()
    }

    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// What the seat starts with.
    pub fn layout(&self, config: &Config) -> Layout {
        self.keys.layout(&config.input)
    }

    /// Whether the modifiers that ran a binding are still down, as Alt is across Alt+Tab.
    pub fn modifiers_held(&self) -> bool {
        self.keys.is_chording()
    }
}

impl Router<'_> {
    /// Follows a placement pass: focus, and whatever has changed under the pointer and the fingers.
    pub fn refresh(&mut self) {
        self.follow_model();
        self.refresh_held_binding();
        self.refresh_drag();
        self.refresh_pointer();
        self.refresh_fingers();
        self.refresh_cursor();
        self.refresh_idle_inhibitors();
        // Those may have changed the model, and the rest reads it.
        self.wm.place();
        self.seat.flush(self.wm, self.windows);
    }

    pub fn reload(&mut self) {
        self.reload_keyboard();
        self.count_devices();
        self.input.has_cursor_theme = false;
    }

    /// The spot at a position among the displays, or the nearest one that is on a display.
    pub fn spot_at(&self, global: Position) -> Option<Spot> {
        Spot::at(self.wm, global)
    }

    /// Lets go of everything held on real devices, whose releases will go to another terminal or window.
    pub fn release_devices(&mut self) {
        self.release_real_keys();
        self.withdraw_pointer();
        self.release_buttons(Source::is_real);
        self.release_fingers(Source::is_real);
        self.tool_away(now());
    }

    /// Lets go of everything that a source holds.
    fn release_source(&mut self, source: &Source) {
        self.release_keys(source);
        self.release_buttons(|other| other == source);
        self.release_fingers(|other| other == source);
        if self.input.tool.as_ref().is_some_and(|tool| tool.source == *source) {
            self.tool_away(now());
        }
    }

    fn remove_source(&mut self, source: &Source) {
        self.release_source(source);
        self.forget_keyboard(source);
        self.forget_mouse(source);
    }

    /// For the pointer. True if the event woke the screen or was slept through, and must go no further.
    fn note_activity(&mut self) -> bool {
        self.note_activity_on(self.input.pointer.spot.map_or(self.wm.focused_display().id, |spot| spot.display))
    }

    /// The same for what happens on this display.
    fn note_activity_on(&mut self, display: DisplayId) -> bool {
        self.clock.advance(self.wm);
        if !self.wm.is_deaf_on(display) {
            self.seat.idle.note_activity();
        }
        self.wm.user_activity_on(display)
    }

    /// Makes what happened earlier in this loop turn count for the next event: a lock, above all.
    fn settle_focus(&mut self) {
        self.wm.place();
        self.follow_model();
    }

    fn follow_model(&mut self) {
        if std::mem::replace(&mut self.input.locked, self.wm.is_locked()) != self.input.locked {
            self.input.keys.swallow_held();
            skip_serials();
            self.seat.set_keyboard_focus(self.wm, self.windows, None);
            self.withdraw_pointer();
            self.withdraw_tool();
            self.cancel_fingers(|_| true);
        }
        let focus = self.wm.focus().and_then(|window| self.windows.surface(window.id)).cloned();
        if self.seat.keyboards.focus() != focus.as_ref() {
            let focus = focus.as_ref().map(|surface| (surface, self.input.keys.for_new_focus()));
            self.seat.set_keyboard_focus(self.wm, self.windows, focus);
        }
    }

    fn refresh_cursor(&mut self) {
        let Some((spot, image)) = self.tool_cursor().or_else(|| self.pointer_cursor()) else {
            return self.composer.move_cursor(None);
        };
        // A device that never sees a mouse never loads a theme.
        if !std::mem::replace(&mut self.input.has_cursor_theme, true) {
            self.composer.set_cursor_theme(self.config.input.cursor_theme.as_deref(), self.config.input.cursor_size);
        }
        let cursor = Some((image.clone(), hotspot_of(&image)));
        if self.input.shown_cursor != cursor {
            self.input.shown_cursor = cursor;
            self.composer.set_cursor(image);
        }
        self.composer.move_cursor(Some((spot.display, spot.position.into())));
    }

    fn refresh_idle_inhibitors(&mut self) {
        self.seat.idle.drop_paused();
        let windows: BTreeSet<_> =
            self.seat.idle.inhibiting_surfaces().filter_map(|it| self.windows.window_of(self.wm, it)).collect();
        for window in windows.symmetric_difference(&self.input.idle_inhibitors) {
            self.wm.set_inhibits_idle(*window, windows.contains(window));
        }
        self.input.idle_inhibitors = windows;
    }
}
