//! Names as people write them: any letter case, `-` or `_`, with or without Android's prefix.

use std::fmt;

/// A name that matches nothing, with the one that was probably meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UnknownName {
    /// What was being named, such as "window type".
    pub kind: &'static str,
    /// The text as it was given.
    pub given: String,
    /// The valid name that it is a slip or another word for, if any.
    pub nearest: Option<&'static str>,
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {} {:?}", self.kind, self.given)?;
        match self.nearest {
            Some(nearest) => write!(f, "; did you mean {nearest:?}?"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for UnknownName {}

/// Folds a name to lower-kebab case.
pub fn normalize(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// The words of other compositors and of everyday use, each with the names that it may stand for here.
const SYNONYMS: [(&str, &str); 41] = [
    ("output outputs monitor monitors screen", "display"),
    ("resolution res modeline", "mode"),
    ("transform rotate orientation", "rotation"),
    ("rotation", "orientation"),
    ("pos position", "position offset"),
    ("primary", "default"),
    ("same-as clone-of mirror-of", "mirror"),
    ("-90 left ccw", "270"),
    ("-270 right cw", "90"),
    ("-180 inverted rotate-180", "180"),
    ("360 normal", "0"),
    ("exec exec-always run start", "launch command"),
    ("cmd program", "command"),
    ("environment", "env"),
    ("kill", "close"),
    ("exit logout", "quit"),
    ("nop", "ignore"),
    ("$mod mod cmd", "super"),
    ("dpms", "screen"),
    ("floating stacking windowed", "freeform"),
    ("pip picture-in-picture", "pinned"),
    ("screenshot screencopy capture screencast", "capture-screen"),
    ("clipboard data-control", "read-clipboard"),
    ("overlay", "system-alert-window application-overlay"),
    ("virtual-keyboard virtual-pointer", "inject-input"),
    ("lock session-lock lock-screen", "control-keyguard keyguard"),
    ("class", "app-id"),
    ("opacity", "alpha"),
    ("layout keymap-layout", "xkb-layout"),
    ("variant keymap-variant", "xkb-variant"),
    ("keymap-options", "xkb-options"),
    ("keymap-model", "xkb-model"),
    ("numlock-on xkb-numlock", "num-lock"),
    ("hide-cursor", "hide-cursor-after"),
    ("xcursor-theme", "cursor-theme"),
    ("enable-tap tap-to-click", "tap"),
    ("dwt", "disable-while-typing"),
    ("pointer-accel", "accel-speed"),
    ("calibration-matrix", "calibration"),
    ("map-to-output", "display"),
    ("idle-time", "screen-off-after"),
];

/// The candidate that `given` is a slip of the fingers for, or another word for. `None` if there is doubt.
pub fn nearest<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, and no valid name is this long.
    let given: String = normalize(given).chars().take(64).collect();
    let candidates: Vec<_> = candidates.into_iter().collect();
    let meanings = SYNONYMS.iter().filter(|(words, _)| words.split(' ').any(|word| word == given));
    let mut meant = meanings.flat_map(|(_, names)| names.split(' '));
    let synonym = meant.find_map(|name| candidates.iter().copied().find(|candidate| *candidate == name));
    synonym.or_else(|| {
        let mut slips: Vec<_> =
            candidates.iter().filter_map(|name| Some((slips_between(&given, name)?, *name))).collect();
        slips.sort_unstable();
        slips.dedup();
        match slips[..] {
            [(fewest, _), (next, _), ..] if fewest == next => None,
            _ => slips.first().map(|(_, name)| *name),
        }
    })
}

/// How many keys were missed, added or swapped, if so few that `given` is no word of its own.
fn slips_between(given: &str, name: &str) -> Option<usize> {
    let (slips, length) = (strsim::damerau_levenshtein(given, name), given.len().max(name.len()));
    let is_swap = slips == 1 && given.len() == name.len() && strsim::levenshtein(given, name) == 2;
    let most = match length {
        // One digit makes another number, and one letter another short word.
        _ if !given.contains(char::is_alphabetic) => 0,
        _ if is_swap => 1,
        ..4 => 0,
        4..6 => usize::from(given.get(..1) == name.get(..1)),
        _ if given.get(..1) != name.get(..1) => 1,
        6..8 => 1,
        8..14 => 2,
        _ => 3,
    };
    (slips <= most).then_some(slips)
}

/// Finds `given` among `entries`; `prefix` is Android's, which may be left out.
pub(crate) fn look_up<T>(
    kind: &'static str,
    prefix: &str,
    given: &str,
    entries: impl Iterator<Item = (&'static str, T)> + Clone,
) -> Result<T, UnknownName> {
    let folded = normalize(given);
    let bare = folded.strip_prefix(prefix).unwrap_or(&folded);
    entries.clone().find(|(name, _)| *name == folded || *name == bare).map(|(_, value)| value).ok_or_else(|| {
        UnknownName { kind, given: given.to_owned(), nearest: nearest(bare, entries.map(|(name, _)| name)) }
    })
}

/// Serde through `Display` and `FromStr`.
macro_rules! serde_as_name {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let name = <String as serde::Deserialize>::deserialize(deserializer)?;
                name.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

/// An enum whose variants each have a wire value and a name, with tolerant parsing and serde.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident($kind:literal, $prefix:literal) {
            $($(#[$variant_meta:meta])* $variant:ident = $value:literal, $name:literal;)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $type {
            $($(#[$variant_meta])* #[doc = concat!("`", $name, "`")] $variant = $value,)*
        }

        impl $type {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name in lower-kebab case.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The variant with this wire value.
            pub fn from_value(value: i32) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| *variant as i32 == value)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::wm::values::names::UnknownName;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let entries = Self::ALL.iter().map(|variant| (variant.name(), *variant));
                $crate::wm::values::names::look_up($kind, $prefix, name, entries)
            }
        }

        $crate::wm::values::names::serde_as_name!($type);
    };
}

/// A bit set whose members have names. It parses from `a,b` and its serde form is a list of names.
macro_rules! named_flags {
    (
        $(#[$meta:meta])*
        pub struct $type:ident($kind:literal, $prefix:literal): $bits:ty {
            $($(#[doc = $doc:literal])* $flag:ident = $value:expr, $name:literal;)*
        }
    ) => {
        bitflags::bitflags! {
            $(#[$meta])*
            #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
            pub struct $type: $bits {
                $($(#[doc = $doc])* #[doc = concat!("`", $name, "`")] const $flag = $value;)*
            }
        }

        impl $type {
            /// Every member, with its name.
            pub const NAMED: &'static [(&'static str, Self)] = &[$(($name, Self::$flag)),*];

            /// The names of the members that are set.
            pub fn names(self) -> impl Iterator<Item = &'static str> {
                Self::NAMED.iter().filter(move |(_, flag)| self.contains(*flag)).map(|(name, _)| *name)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&self.names().collect::<Vec<_>>().join(","))
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::wm::values::names::UnknownName;

            fn from_str(names: &str) -> Result<Self, Self::Err> {
                names
                    .split([',', '|'])
                    .filter(|name| !name.trim().is_empty())
                    .map(|name| $crate::wm::values::names::look_up($kind, $prefix, name, Self::NAMED.iter().copied()))
                    .collect()
            }
        }

        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.names())
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <Vec<String> as serde::Deserialize>::deserialize(deserializer)?
                    .iter()
                    .map(|name| name.parse::<Self>().map_err(serde::de::Error::custom))
                    .collect()
            }
        }
    };
}

pub(crate) use {named_enum, named_flags, serde_as_name};
