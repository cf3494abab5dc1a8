//! What a key is bound to, and what comes of holding it.

use std::time::{Duration, Instant};

use smithay::input::keyboard::{Keycode, xkb};

use super::{Action, Router, Source};
use crate::config::{Binding, Chord};
use crate::control::{Command, Navigation, Switch, VolumeChange};
use crate::wm::{BindingPurpose, KeyKind};

const MEDIA_KEYS: &str = "XF86Audio";
/// How the names begin of the keys that work the device rather than the session.
const DEVICE_KEYS: [&str; 4] = [MEDIA_KEYS, "XF86MonBrightness", "XF86KbdBrightness", "XF86Power"];
const LONG_PRESS: Duration = Duration::from_millis(500);
const REPEAT: Duration = Duration::from_millis(120);

/// A bound key that is still down, and has more to do.
pub(super) struct HeldBinding {
    source: Source,
    code: Keycode,
    pub due: Instant,
    /// `None` for a modifier, which goes to the app, and counts only if it is tapped alone.
    when_due: Option<Command>,
    /// What it does instead if it comes up sooner.
    when_released: Option<Action>,
}

fn purpose(chord: Chord, command: &Command) -> BindingPurpose {
    use Command::*;
    let is_device_key = || DEVICE_KEYS.iter().any(|kind| xkb::keysym_get_name(chord.keysym).starts_with(kind));
    match command {
        Screen { .. } | Keyboard { .. } | Rotate { .. } | RotationLock { .. } | Back => BindingPurpose::Device,
        Volume { .. } | Brightness { .. } | PowerMenu | Lock => BindingPurpose::Device,
        FocusDisplay { button: Some(Navigation::Back), .. } => BindingPurpose::Device,
        Spawn { .. } if is_device_key() => BindingPurpose::Device,
        Spawn { .. } => BindingPurpose::Helper,
        _ => BindingPurpose::Session,
    }
}

fn repeats(command: &Command) -> bool {
    matches!(command, Command::Volume { change: VolumeChange::Up | VolumeChange::Down } | Command::Brightness { .. })
}

impl Router<'_> {
    pub(super) fn kind_of_key(&self, source: &Source, code: Keycode) -> KeyKind {
        if !self.wm.is_asleep() {
            return KeyKind::Plain;
        }
        let (chords, binding) = (self.chords_of(source, code), self.binding_for(source, code).map(|(_, it)| it));
        let is_listed = |chord: &Chord| self.config.idle.wake_keys.iter().flatten().any(|key| *key == chord.keysym);
        let lights = matches!(
            binding,
            Some(Binding::Run(Command::Screen { state: Switch::On | Switch::Toggle, display: None }))
        );
        if lights || chords.iter().any(is_listed) {
            KeyKind::Wake
        } else if chords.iter().any(|chord| xkb::keysym_get_name(chord.keysym).starts_with(MEDIA_KEYS)) {
            KeyKind::Media { is_bound: binding.is_some() }
        } else {
            KeyKind::Plain
        }
    }

    /// What a press does at once, and whether a binding has taken the key.
    pub(super) fn press_binding(&mut self, source: &Source, code: Keycode) -> (Option<Action>, bool) {
        let allowed = |(chord, command): &(Chord, &Command)| self.wm.allows_binding(purpose(*chord, command));
        let chords = self.bindable_chords(source, code);
        let long = chords.iter().find_map(|chord| Some((*chord, self.config.bindings.long_press(*chord)?)));
        let short = match self.binding_for(source, code) {
            Some((chord, Binding::Run(command))) => Some((chord, command)),
            _ => None,
        };
        let [long, short] = [long, short].map(|bound| bound.filter(allowed).map(|(_, command)| command.clone()));
        let held = |when_due, when_released| HeldBinding {
            source: source.clone(),
            code,
            due: Instant::now() + LONG_PRESS,
            when_due,
            when_released,
        };
        if let Some(long) = long {
            self.input.held_binding = Some(held(Some(long), short.map(Action::Run)));
            return (None, true);
        }
        self.input.held_binding = short.clone().filter(repeats).map(|command| held(Some(command), None));
        if short.is_none()
            && self.wm.opens_search_by_tap()
            && chords.iter().any(|it| self.config.bindings.is_search_tap(*it))
        {
            self.input.held_binding = Some(held(None, Some(Action::Run(Command::Search))));
        }
        let is_taken = short.is_some();
        (short.map(Action::Run), is_taken)
    }

    pub(super) fn release_binding(&mut self, source: &Source, code: Keycode) -> Option<Action> {
        self.input.held_binding.take_if(|held| held.source == *source && held.code == code)?.when_released
    }

    /// A key that is let go of on the user's behalf was not pressed briefly.
    pub(super) fn abandon_binding(&mut self, is_from: impl Fn(&Source) -> bool) {
        self.input.held_binding.take_if(|held| is_from(&held.source));
    }

    /// A modifier that is held for the pointer's sake is not being tapped.
    pub(super) fn rule_out_tap(&mut self) {
        self.input.held_binding.take_if(|held| held.when_due.is_none());
    }

    pub(super) fn refresh_held_binding(&mut self) {
        if self.input.held_binding.as_ref().is_some_and(|held| held.due <= Instant::now()) {
            self.run_held_binding();
        }
    }

    pub(super) fn run_held_binding(&mut self) {
        let Some(held) = self.input.held_binding.take() else { return };
        self.input.actions.extend(held.when_due.clone().map(Action::Run));
        if held.when_due.as_ref().is_some_and(repeats) {
            self.input.held_binding = Some(HeldBinding { due: Instant::now() + REPEAT, when_released: None, ..held });
        }
    }

    pub(super) fn binding_for(&self, source: &Source, code: Keycode) -> Option<(Chord, &Binding)> {
        self.bindable_chords(source, code)
            .into_iter()
            .find_map(|chord| Some((chord, self.config.bindings.find(chord)?)))
    }

    /// An app that inhibits shortcuts does not get to keep the device awake or asleep by that.
    fn bindable_chords(&self, source: &Source, code: Keycode) -> Vec<Chord> {
        let is_power_key = |chord: &Chord| self.config.idle.wake_keys.iter().flatten().any(|key| *key == chord.keysym);
        let mut chords = self.chords_of(source, code);
        chords
            .retain(|chord| *source != Source::Compositor && (!self.seat.shortcuts.is_active() || is_power_key(chord)));
        chords
    }
}
