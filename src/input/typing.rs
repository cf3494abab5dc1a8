//! Types text and chords: on the configured layout where it has the keys, else on a keymap made to order.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use smithay::input::keyboard::{Keysym, xkb};

use super::Router;
use super::key_state::EVDEV_OFFSET;
use super::{Source, now};
use crate::config::{Chord, Modifiers};
use crate::server::seat::{Keymap, ModifierMasks};

/// More at once could overflow the buffer of the client that receives it.
const MAX_CHARACTERS: usize = 4096;

// The eight real modifiers have the same bits in every keymap.
const SHIFT: u32 = 1 << 0;
const ALT_GR: u32 = 1 << 7;
const MODIFIER_KEYS: [(Modifiers, Keysym, u32); 4] = [
    (Modifiers::SUPER, Keysym::Super_L, 1 << 6),
    (Modifiers::CTRL, Keysym::Control_L, 1 << 2),
    (Modifiers::ALT, Keysym::Alt_L, 1 << 3),
    (Modifiers::SHIFT, Keysym::Shift_L, SHIFT),
];

/// The evdev codes of the keys that print. Browsers act on a key's place as well as its symbol, so a
/// made-up keymap uses only these, and keeps Return and Tab where they are.
const PRINTING_KEYS: [std::ops::RangeInclusive<u32>; 4] = [2..=13, 16..=27, 30..=41, 43..=53];
const FIXED_KEYS: [(u32, Keysym); 2] = [(15, Keysym::Tab), (28, Keysym::Return)];

/// How to get a keysym out of a keymap.
#[derive(Clone, Copy)]
struct Stroke {
    key: u32,
    masks: ModifierMasks,
}

/// How keys are pressed.
#[derive(Clone, Copy)]
struct Manner {
    modifiers: Modifiers,
    is_long: bool,
}

impl Manner {
    fn brief(modifiers: Modifiers) -> Self {
        Self { modifiers, is_long: false }
    }
}

/// The simplest stroke for each keysym that a keymap has.
fn strokes_of(keymap: &Keymap) -> HashMap<Keysym, Stroke> {
    let (mut strokes, mut state) = (HashMap::new(), xkb::State::new(&keymap.xkb));
    let codes = keymap.xkb.min_keycode().raw().max(EVDEV_OFFSET)..=keymap.xkb.max_keycode().raw();
    // Keys beyond the first 256 are duplicates that few programs know, such as a second dollar sign.
    for common in [true, false] {
        for layout in 0..keymap.xkb.num_layouts() {
            for depressed in [0, SHIFT, ALT_GR, SHIFT | ALT_GR] {
                let masks = ModifierMasks { depressed, layout, ..ModifierMasks::default() };
                masks.apply_to(&mut state);
                for code in codes.clone().filter(|code| (*code < 256) == common) {
                    let stroke = Stroke { key: code - EVDEV_OFFSET, masks };
                    strokes.entry(state.key_get_one_sym(code.into())).or_insert(stroke);
                }
            }
        }
    }
    strokes
}

/// A keymap for as many of the first `keysyms` as fit on one, and how many those are.
fn keymap_for(keysyms: &[Keysym]) -> Option<(Rc<Keymap>, usize)> {
    let (mut keys, mut free) = (FIXED_KEYS.to_vec(), PRINTING_KEYS.into_iter().flatten());
    let mut count = 0;
    for keysym in keysyms {
        if !keys.iter().any(|(_, placed)| placed == keysym) {
            let Some(key) = free.next() else { break };
            keys.push((key, *keysym));
        }
        count += 1;
    }
    let (mut codes, mut symbols) = (String::new(), String::new());
    for (key, keysym) in keys {
        write!(codes, "<K{key}> = {};", key + EVDEV_OFFSET).ok()?;
        write!(symbols, "key <K{key}> {{ [ {:#x} ] }};", keysym.raw()).ok()?;
    }
    // Xwayland ignores a keymap that has no indicator or no virtual modifier.
    let text = format!(
        "xkb_keymap {{ xkb_keycodes {{ {codes} indicator 1 = \"Caps Lock\"; }};
         xkb_types {{ virtual_modifiers NumLock; type \"ONE_LEVEL\" {{ modifiers = none; }}; }};
         xkb_compat {{ interpret Any {{ repeat = false; }}; indicator \"Caps Lock\" {{ modifiers = Lock; }}; }};
         xkb_symbols {{ {symbols} }}; }};"
    );
    Some((Keymap::from_text(&text)?, count))
}

fn keysym_of(character: char) -> Result<Keysym, String> {
    let keysym = if character == '\n' { Keysym::Return } else { xkb::utf32_to_keysym(character.into()) };
    if keysym == Keysym::NoSymbol || character == '\0' {
        return Err(format!("no key can type {character:?}"));
    }
    Ok(keysym)
}

impl Router<'_> {
    pub(super) fn type_text(&mut self, text: &str) -> Result<(), String> {
        let keysyms = text.replace("\r\n", "\n").chars().map(keysym_of).collect::<Result<Vec<_>, _>>()?;
        if keysyms.len() > MAX_CHARACTERS {
            return Err(format!("the text is longer than {MAX_CHARACTERS} characters; send it in parts"));
        }
        self.type_keysyms(&Source::Injected, Manner::brief(Modifiers::empty()), &keysyms)
    }

    /// Presses and releases a chord as if on a keyboard: a binding may take it.
    pub(super) fn press_chord(&mut self, chord: Chord, is_long: bool) -> Result<(), String> {
        self.type_keysyms(&Source::Injected, Manner { modifiers: chord.modifiers, is_long }, &[chord.keysym])
    }

    /// Gives a chord straight to the focused app, past the bindings and the input method.
    pub(super) fn send_chord(&mut self, chord: Chord) {
        if let Err(error) = self.type_keysyms(&Source::Compositor, Manner::brief(chord.modifiers), &[chord.keysym]) {
            tracing::warn!("cannot send {chord}: {error}");
        }
    }

    fn type_keysyms(&mut self, source: &Source, manner: Manner, mut keysyms: &[Keysym]) -> Result<(), String> {
        let layout = self.seat.layout.keymap.clone();
        let strokes = strokes_of(&layout);
        if keysyms.iter().all(|keysym| strokes.contains_key(keysym)) {
            self.strike(source, layout, &strokes, manner, keysyms);
            return Ok(());
        }
        while !keysyms.is_empty() {
            let (keymap, count) = keymap_for(keysyms).ok_or("xkbcommon cannot make a keymap for those keys")?;
            let (strokes, (now, later)) = (strokes_of(&keymap), keysyms.split_at(count));
            self.strike(source, keymap, &strokes, manner, now);
            keysyms = later;
        }
        Ok(())
    }

    fn strike(
        &mut self,
        source: &Source,
        keymap: Rc<Keymap>,
        strokes: &HashMap<Keysym, Stroke>,
        Manner { modifiers, is_long }: Manner,
        keysyms: &[Keysym],
    ) {
        self.set_keymap(source.clone(), keymap);
        let (time, mut held) = (now(), 0);
        let wanted = || MODIFIER_KEYS.iter().filter(|(modifier, ..)| modifiers.contains(*modifier));
        let toggle = |router: &mut Self, held: &mut u32, keysym: &Keysym, mask: u32| {
            *held ^= mask;
            if let Some(stroke) = strokes.get(keysym) {
                router.key(source, stroke.key, *held & mask != 0, time);
            }
            router.set_modifiers(source, ModifierMasks { depressed: *held, ..ModifierMasks::default() });
        };
        wanted().for_each(|(_, keysym, mask)| toggle(self, &mut held, keysym, *mask));
        for stroke in keysyms.iter().filter_map(|keysym| strokes.get(keysym)) {
            self.set_modifiers(source, ModifierMasks { depressed: stroke.masks.depressed | held, ..stroke.masks });
            self.key(source, stroke.key, true, time);
            if is_long {
                self.run_held_binding();
            }
            self.key(source, stroke.key, false, time);
        }
        wanted().rev().for_each(|(_, keysym, mask)| toggle(self, &mut held, keysym, *mask));
        self.release_keys(source);
        self.forget_keyboard(source);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn made_up_keymaps_cover_any_text() {
        let text: String = ('一'..'乐').chain("\n\té🙂A".chars()).collect();
        let keysyms: Vec<_> = text.chars().map(|character| keysym_of(character).unwrap()).collect();
        let mut rest = &keysyms[..];
        while !rest.is_empty() {
            let (keymap, count) = keymap_for(rest).unwrap();
            let strokes = strokes_of(&keymap);
            assert!(count > 0 && rest[..count].iter().all(|keysym| strokes.contains_key(keysym)));
            rest = &rest[count..];
        }
    }
}
