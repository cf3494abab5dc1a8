//! Key chords, such as `Ctrl+Alt+t`.

use std::fmt;
use std::str::FromStr;

use smithay::input::keyboard::{Keysym, ModifiersState, xkb};

use crate::wm::UnknownName;
use crate::wm::names::{look_up, nearest, normalize};

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Modifiers: u8 {
        const SUPER = 1;
        const CTRL = 2;
        const ALT = 4;
        const SHIFT = 8;
    }
}

impl From<&ModifiersState> for Modifiers {
    fn from(state: &ModifiersState) -> Self {
        let held =
            [(state.logo, Self::SUPER), (state.ctrl, Self::CTRL), (state.alt, Self::ALT), (state.shift, Self::SHIFT)];
        held.into_iter().filter_map(|(held, modifier)| held.then_some(modifier)).collect()
    }
}

const MODIFIER_NAMES: [(&str, Modifiers); 10] = [
    ("super", Modifiers::SUPER),
    ("ctrl", Modifiers::CTRL),
    ("alt", Modifiers::ALT),
    ("shift", Modifiers::SHIFT),
    ("control", Modifiers::CTRL),
    ("logo", Modifiers::SUPER),
    ("meta", Modifiers::SUPER),
    ("win", Modifiers::SUPER),
    ("mod1", Modifiers::ALT),
    ("mod4", Modifiers::SUPER),
];

/// What is printed on keys whose keysym has another name.
const KEY_CAPS: [(&str, Keysym); 6] = [
    ("enter", Keysym::Return),
    ("esc", Keysym::Escape),
    ("del", Keysym::Delete),
    ("ins", Keysym::Insert),
    ("pageup", Keysym::Page_Up),
    ("pagedown", Keysym::Page_Down),
];

/// xkbcommon cannot list its names, so suggestions come from the keys that people bind most.
const COMMON_KEYS: &str = "return escape tab space backspace delete insert home end left right up down page_up \
    page_down print pause menu minus plus equal comma period slash grave f1 f12 xf86back xf86homepage xf86poweroff \
    xf86audioraisevolume xf86audiolowervolume xf86audiomute xf86audioplay xf86monbrightnessup xf86monbrightnessdown";

/// Modifiers and a key. A letter is always in lower case: `Super+Q` is `Super+q`, with no Shift.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Chord {
    pub modifiers: Modifiers,
    pub keysym: Keysym,
}

impl Chord {
    /// Whether it is a Super key and nothing else.
    pub fn is_super(self) -> bool {
        self.modifiers.is_empty() && matches!(self.keysym, Keysym::Super_L | Keysym::Super_R)
    }

    pub const ALT_LEFT: Self = Self { modifiers: Modifiers::ALT, keysym: Keysym::Left };
}

impl FromStr for Chord {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let text = text.trim();
        // The last character belongs to the key, even if it is a plus.
        let last = text.char_indices().next_back().map_or(0, |(index, _)| index);
        let (modifiers, key) = text.split_at(text[..last].rfind('+').map_or(0, |plus| plus + 1));
        let modifiers = modifiers
            .split_terminator('+')
            .map(|name| look_up("modifier", "", name, MODIFIER_NAMES.into_iter()))
            .collect::<Result<_, _>>()?;
        let keysym = keysym_named(key.trim()).ok_or_else(|| UnknownName {
            kind: "key",
            given: key.to_owned(),
            nearest: nearest(key, COMMON_KEYS.split(' ')),
        })?;
        Ok(Self { modifiers, keysym })
    }
}

fn keysym_named(name: &str) -> Option<Keysym> {
    if name.contains('\0') {
        return None;
    }
    let folded = normalize(name);
    let keysym = if let [character] = name.to_lowercase().chars().collect::<Vec<_>>()[..] {
        xkb::utf32_to_keysym(character.into())
    } else if let Some((_, keysym)) = KEY_CAPS.iter().find(|(cap, _)| *cap == folded) {
        *keysym
    } else {
        xkb::keysym_from_name(&folded.replace('-', "_"), xkb::KEYSYM_CASE_INSENSITIVE)
    };
    (keysym != Keysym::NoSymbol).then_some(keysym)
}

impl fmt::Display for Chord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, _) in self.modifiers.iter_names() {
            write!(f, "{}{}+", &name[..1], name[1..].to_lowercase())?;
        }
        f.write_str(&xkb::keysym_get_name(self.keysym))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_fold_to_one_chord() {
        for (written, canonical) in [
            ("alt + SHIFT + tab", "Alt+Shift+Tab"),
            ("Mod4+Q", "Super+q"),
            ("Control++", "Ctrl+plus"),
            ("+", "plus"),
            ("Enter", "Return"),
            ("xf86back", "XF86Back"),
            ("Super+Caps-Lock", "Super+Caps_Lock"),
            ("Alt+É", "Alt+eacute"),
        ] {
            assert_eq!(written.parse::<Chord>().unwrap().to_string(), canonical);
        }
    }

    #[test]
    fn mistakes_name_the_nearest_word() {
        let nearest = |text: &str| text.parse::<Chord>().unwrap_err().nearest;
        assert_eq!(nearest("Supr+q"), Some("super"));
        assert_eq!(nearest("Alt+Retrun"), Some("return"));
        for text in ["", "Alt+", "a\0b", "++a"] {
            assert!(text.parse::<Chord>().is_err(), "{text:?}");
        }
    }
}
