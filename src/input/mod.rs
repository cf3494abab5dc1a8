//! Routes input. Devices, `lamina msg input` and virtual devices all call the same entry points on
//! [`State`], which ask the model who gets each event and tell that client through the seat.

mod devices;
mod hold;
mod inject;
mod keyboard;
mod pointer;
mod space;
mod tablet;
mod target;
mod text;
mod touch;
mod typing;

use std::collections::BTreeSet;

use rustix::time::{ClockId, clock_gettime};
use smithay::input::pointer::CursorImageStatus;
use smithay::reexports::wayland_server::backend::ObjectId;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;

pub use space::Spot;
pub use tablet::ToolEvent;
pub use touch::FingerId;

use crate::config::Config;
use crate::server::State;
use crate::server::seat::hotspot_of;
use crate::wm::WindowId;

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

/// The time of an event that happens now, on libinput's clock.
pub fn now_in_microseconds() -> u64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec as u64 * 1_000_000 + time.tv_nsec as u64 / 1000
}

/// The same in milliseconds, which wrap.
pub fn now() -> u32 {
    (now_in_microseconds() / 1000) as u32
}

pub struct Input {
    pub(crate) keys: keyboard::Keys,
    pointer: pointer::Pointer,
    fingers: touch::Fingers,
    tool: Option<tablet::Tool>,
    drag_icon: Option<hold::DragIcon>,
    /// Whether the screen was locked when input last looked.
    locked: bool,
    /// The windows that the model was told inhibit idleness.
    idle_inhibitors: BTreeSet<WindowId>,
    /// Whether the composer has the configured cursor theme.
    has_cursor_theme: bool,
    /// What the composer has, with its hotspot: setting it again would draw a frame.
    shown_cursor: Option<(CursorImageStatus, Option<(i32, i32)>)>,
}

impl Input {
    pub fn new(config: &Config) -> Self {
        Self {
            keys: keyboard::Keys::new(&config.input.xkb),
            pointer: pointer::Pointer::default(),
            fingers: touch::Fingers::default(),
            tool: None,
            drag_icon: None,
            locked: false,
            idle_inhibitors: BTreeSet::new(),
            has_cursor_theme: false,
            shown_cursor: None,
        }
    }

    /// Whether the modifiers that ran a binding are still down, as Alt is across Alt+Tab.
    pub fn modifiers_held(&self) -> bool {
        self.keys.is_chording()
    }
}

impl State {
    /// Follows a placement pass: focus, and whatever has changed under the pointer and the fingers.
    pub fn refresh_input(&mut self) {
        self.follow_model();
        self.refresh_drag();
        self.refresh_pointer();
        self.refresh_fingers();
        self.refresh_cursor();
        self.refresh_idle_inhibitors();
        // Those may have changed the model, and the rest reads it.
        self.wm.place();
        self.refresh_input_popups();
        self.refresh_idle(self.wm.keeps_screen_on());
        self.seat.flush();
    }

    pub fn reload_input(&mut self) {
        self.reload_keyboard();
        self.enforce_seat_permissions();
        self.input.has_cursor_theme = false;
    }

    /// Lets go of everything held on real devices, whose releases will go to another terminal or window.
    pub fn release_input(&mut self) {
        self.release_real_keys();
        self.withdraw_pointer();
        self.release_buttons(Source::is_real);
        self.release_fingers(Source::is_real);
        self.tool_away(now());
    }

    /// Lets go of everything that a source holds.
    pub fn release_source(&mut self, source: &Source) {
        self.release_keys(source);
        self.release_buttons(|other| other == source);
        self.release_fingers(|other| other == source);
        if self.input.tool.as_ref().is_some_and(|tool| tool.source == *source) {
            self.tool_away(now());
        }
    }

    pub fn remove_source(&mut self, source: &Source) {
        self.release_source(source);
        self.forget_keyboard(source);
    }

    /// Leaves a surface while events can still name it: a client that hears nothing keeps repeating a key.
    pub fn seat_surface_destroyed(&mut self, surface: &WlSurface) {
        if self.seat.keyboards.focus() == Some(surface) {
            self.set_keyboard_focus(None);
        }
        if self.seat.pointers.focus() == Some(surface) {
            self.withdraw_pointer();
        }
        if self.seat.tablets.focus() == Some(surface) {
            self.withdraw_tool();
        }
    }

    pub fn seat_surface_committed(&mut self, surface: &WlSurface) {
        self.seat.surface_committed(surface);
        self.drag_icon_committed(surface);
    }

    /// True if the event woke the screen, and must go no further.
    fn note_activity(&mut self) -> bool {
        self.seat.idle.note_activity();
        self.advance_clock();
        self.wm.user_activity()
    }

    /// Makes what happened earlier in this loop turn count for the next event: a lock, above all.
    fn settle_focus(&mut self) {
        self.wm.place();
        self.follow_model();
    }

    fn follow_model(&mut self) {
        if std::mem::replace(&mut self.input.locked, self.wm.is_locked()) != self.input.locked {
            self.input.keys.swallow_held();
            self.set_keyboard_focus(None);
            self.withdraw_pointer();
            self.withdraw_tool();
            self.cancel_fingers(|_| true);
        }
        let focus = self.wm.focus().and_then(|window| self.surface_of(window.id)).cloned();
        self.set_keyboard_focus(focus);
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
        let windows: BTreeSet<_> = self.seat.idle.inhibiting_surfaces().filter_map(|it| self.window_of(it)).collect();
        for window in windows.symmetric_difference(&self.input.idle_inhibitors) {
            self.wm.set_inhibits_idle(*window, windows.contains(window));
        }
        self.input.idle_inhibitors = windows;
    }
}
