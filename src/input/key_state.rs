//! One keyboard's keymap, modifiers and held keys, and the chords that a key makes on it.

use std::rc::Rc;

use smithay::input::keyboard::{Keycode, Keysym, XkbConfig, xkb};

use super::Source;
use crate::config::{self, Chord, Modifiers};
use crate::server::seat::{Keymap, ModifierMasks};

/// What xkb adds to an evdev code.
pub(super) const EVDEV_OFFSET: u32 = 8;
/// The letters of a US keyboard, from the evdev code of each row's first.
const US_ROWS: [(u32, &str); 3] = [(16, "qwertyuiop"), (30, "asdfghjkl"), (44, "zxcvbnm")];
/// Num Lock is Mod2 in every layout of xkeyboard-config.
const NUM_LOCK: u32 = 1 << 4;
/// The last resort, for a system without xkb's data files: clients expect some keymap.
const BARE_KEYMAP: &str = "xkb_keymap { xkb_keycodes { <ESC> = 9; };
    xkb_types { type \"ONE_LEVEL\" { modifiers = none; }; };
    xkb_compat { interpret Any { repeat = false; }; }; xkb_symbols { key <ESC> { [ Escape ] }; }; };";

/// Where a press went. Its release goes the same way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Swallowed,
    InputMethod,
    Window,
}

pub(super) struct Held {
    pub key: u32,
    pub source: Source,
    pub route: Route,
}

pub(super) struct Keyboard {
    pub keymap: Rc<Keymap>,
    pub state: xkb::State,
    pub held: Vec<Held>,
}

impl Keyboard {
    pub fn new(keymap: Rc<Keymap>) -> Self {
        Self { state: xkb::State::new(&keymap.xkb), keymap, held: Vec::new() }
    }

    pub fn masks(&self) -> ModifierMasks {
        ModifierMasks::of(&self.state)
    }

    pub fn modifiers(&self) -> Modifiers {
        let names = [
            (xkb::MOD_NAME_LOGO, Modifiers::SUPER),
            (xkb::MOD_NAME_CTRL, Modifiers::CTRL),
            (xkb::MOD_NAME_ALT, Modifiers::ALT),
            (xkb::MOD_NAME_SHIFT, Modifiers::SHIFT),
        ];
        let is_active = |name| self.state.mod_name_is_active(name, xkb::STATE_MODS_EFFECTIVE);
        names.into_iter().filter_map(|(name, modifier)| is_active(name).then_some(modifier)).collect()
    }

    /// The chords that pressing a key now could mean, likeliest first.
    pub fn chords(&self, code: Keycode) -> Vec<Chord> {
        let (modifiers, keymap) = (self.modifiers(), &self.keymap.xkb);
        let unshifted = |layout| keymap.key_get_syms_by_level(code, layout, 0).first().copied();
        let (plain, typed) = (unshifted(self.state.key_get_layout(code)), self.state.key_get_one_sym(code));
        let mut chords: Vec<_> = plain.map(|keysym| Chord { modifiers, keysym }).into_iter().collect();
        // `Ctrl+plus` is Ctrl+Shift+equal on some layouts.
        if plain != Some(typed) && typed.key_char().is_some_and(|c| !c.is_alphabetic() && !c.is_control()) {
            chords.push(Chord { modifiers: modifiers - Modifiers::SHIFT, keysym: typed });
        }
        // A virtual keyboard may have a key of its own for a capital.
        let lower = plain.and_then(Keysym::key_char).filter(char::is_ascii_uppercase).map(|c| c.to_ascii_lowercase());
        chords.extend(lower.map(|letter| Chord { modifiers, keysym: Keysym::from_char(letter) }));
        // Under a Cyrillic or Greek layout, the keys keep the bindings of a Latin one beside it, else of the US one,
        // which is how browsers read them.
        if plain.and_then(Keysym::key_char).is_some_and(|c| !c.is_ascii()) {
            let is_latin = |keysym: &Keysym| keysym.key_char().is_some_and(|c| c.is_ascii_graphic());
            let latin = (0..keymap.num_layouts()).filter_map(unshifted).find(is_latin).or_else(|| us_letter(code));
            chords.extend(latin.map(|keysym| Chord { modifiers, keysym }));
        }
        chords
    }

    pub fn set_num_lock(&mut self, is_on: bool) {
        let masks = self.masks();
        ModifierMasks { locked: (masks.locked & !NUM_LOCK) | if is_on { NUM_LOCK } else { 0 }, ..masks }
            .apply_to(&mut self.state);
    }

    pub fn is_modifier(&self, code: Keycode) -> bool {
        self.state.key_get_one_sym(code).is_modifier_key()
    }

    pub fn virtual_terminal(&self, code: Keycode) -> Option<i32> {
        let (first, last) = (Keysym::XF86_Switch_VT_1.raw(), Keysym::XF86_Switch_VT_12.raw());
        let keysym = self.state.key_get_one_sym(code).raw();
        (first..=last).contains(&keysym).then(|| (keysym - first + 1).cast_signed())
    }
}

fn us_letter(code: Keycode) -> Option<Keysym> {
    let in_row = |(first, row): &(u32, &str)| row.chars().nth(code.raw().checked_sub(first + EVDEV_OFFSET)? as usize);
    US_ROWS.iter().find_map(in_row).map(Keysym::from_char)
}

pub(super) fn compile(names: &config::Xkb) -> Option<Rc<Keymap>> {
    Keymap::from_names(&names.to_smithay()).or_else(|| {
        tracing::warn!("cannot make a keymap of the layout {:?}; using \"us\"", names.layout);
        let us = XkbConfig { rules: "evdev", model: "pc105", layout: "us", variant: "", options: Some(String::new()) };
        Keymap::from_names(&us).or_else(|| {
            tracing::warn!("no keyboard layouts were found; install xkb-data");
            Keymap::from_text(BARE_KEYMAP)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEY_EQUAL: u32 = 13;
    const KEY_Q: u32 = 16;
    const KEY_LEFTSHIFT: u32 = 42;

    fn keyboard(layout: &str) -> Keyboard {
        Keyboard::new(compile(&config::Xkb { layout: layout.into(), ..config::Xkb::default() }).unwrap())
    }

    fn chords(keyboard: &Keyboard, key: u32) -> Vec<String> {
        keyboard.chords((key + EVDEV_OFFSET).into()).iter().map(Chord::to_string).collect()
    }

    #[test]
    fn an_unknown_layout_falls_back() {
        assert_eq!(chords(&keyboard("no-such-layout"), KEY_Q), ["q"]);
        assert!(Keymap::from_text(BARE_KEYMAP).is_some());
    }

    #[test]
    fn bindings_work_under_a_cyrillic_layout() {
        assert_eq!(chords(&keyboard("ru,us"), KEY_Q), ["Cyrillic_shorti", "q"]);
        assert_eq!(chords(&keyboard("ru"), KEY_Q), ["Cyrillic_shorti", "q"]);
    }

    #[test]
    fn a_shifted_symbol_matches_without_shift_and_a_letter_does_not() {
        let mut keyboard = keyboard("us");
        keyboard.state.update_key((KEY_LEFTSHIFT + EVDEV_OFFSET).into(), xkb::KeyDirection::Down);
        assert_eq!(chords(&keyboard, KEY_EQUAL), ["Shift+equal", "plus"]);
        assert_eq!(chords(&keyboard, KEY_Q), ["Shift+q"]);
    }
}
