//! Compiled keymaps, in the forms that xkbcommon and clients need.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use smithay::input::keyboard::{KeymapFile, XkbConfig, xkb};

/// xkbcommon allocates a table as long as the highest keycode. The kernel's codes end at 0x2ff.
const MAX_KEYCODE: u64 = 0xffff;
/// In one statement. xkbcommon evaluates expressions recursively.
const MAX_OPERATORS: usize = 256;

pub struct Keymap {
    pub xkb: xkb::Keymap,
    pub file: KeymapFile,
    /// Equal for equal keymaps: an input method hands ours back, and clients need not compile it again.
    pub digest: u64,
}

impl Keymap {
    /// Compiles a layout from its names; empty ones stand for the system's defaults.
    pub fn from_names(names: &XkbConfig<'_>) -> Option<Rc<Self>> {
        let XkbConfig { rules, model, layout, variant, options } = names;
        if [rules, model, layout, variant].iter().any(|name| name.contains('\0')) {
            return None;
        }
        let flags = xkb::KEYMAP_COMPILE_NO_FLAGS;
        xkb::Keymap::new_from_names(&context(), *rules, *model, *layout, *variant, options.clone(), flags)
            .map(Self::new)
    }

    /// Compiles a keymap's text, which ends at its first NUL if it has one.
    pub fn from_text(text: &str) -> Option<Rc<Self>> {
        let text = text.split('\0').next()?;
        if !is_safe_to_compile(text) {
            return None;
        }
        let (format, flags) = (xkb::KEYMAP_FORMAT_TEXT_V1, xkb::KEYMAP_COMPILE_NO_FLAGS);
        xkb::Keymap::new_from_string(&context(), text.to_owned(), format, flags).map(Self::new)
    }

    fn new(xkb: xkb::Keymap) -> Rc<Self> {
        let mut hasher = DefaultHasher::new();
        xkb.get_as_string(xkb::KEYMAP_FORMAT_TEXT_V1).hash(&mut hasher);
        Rc::new(Self { file: KeymapFile::new(&xkb), digest: hasher.finish(), xkb })
    }
}

fn context() -> xkb::Context {
    let mut context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
    // It would write to stderr, a page at a time, about text that a client chose.
    context.set_log_level(xkb::LogLevel::Critical);
    context
}

/// The text without its comments, and with every string and key name emptied, as none of those is syntax.
fn syntax_of(text: &str) -> String {
    let (mut syntax, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(['"', '<', '#', '/']) {
        syntax.push_str(&rest[..start]);
        let (opener, after) = rest[start..].split_at(1);
        let (closer, kept) = match opener {
            "\"" => ("\"", "\"\""),
            "<" => (">", "<>"),
            "/" if !after.starts_with('/') => ("", "/"),
            _ => ("\n", " "),
        };
        syntax.push_str(kept);
        rest = after.split_once(closer).map_or("", |(_, rest)| rest);
    }
    syntax + rest
}

/// Refuses what would make xkbcommon exhaust memory or its stack, or open files outside its data folders.
fn is_safe_to_compile(raw: &str) -> bool {
    // An octal escape could spell anything, and an escaped quote would make us misread where a string ends.
    let has_escapes = raw.split('\\').skip(1).any(|after| after.starts_with(|c: char| c == '"' || c.is_ascii_digit()));
    let text = syntax_of(raw);
    let is_deep = |statement: &str| statement.matches(['+', '-', '*', '/', '!', '~', '(']).count() > MAX_OPERATORS;
    if has_escapes || raw.contains("../") || text.split(';').any(is_deep) {
        return false;
    }
    let is_huge = |assigned: &str| {
        let word = assigned.trim_start().split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let (digits, radix) = word.strip_prefix("0x").map_or((word, 10), |digits| (digits, 16));
        word.starts_with(|c: char| c.is_ascii_digit())
            && !u64::from_str_radix(digits, radix).is_ok_and(|number| number <= MAX_KEYCODE)
    };
    let mut sides = text.split('=').zip(text.split('=').skip(1));
    !sides.any(|(left, right)| left.trim_end().ends_with('>') && is_huge(right))
}

/// An xkb state as the wire carries it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ModifierMasks {
    pub depressed: u32,
    pub latched: u32,
    pub locked: u32,
    pub layout: u32,
}

impl ModifierMasks {
    pub fn of(state: &xkb::State) -> Self {
        Self {
            depressed: state.serialize_mods(xkb::STATE_MODS_DEPRESSED),
            latched: state.serialize_mods(xkb::STATE_MODS_LATCHED),
            locked: state.serialize_mods(xkb::STATE_MODS_LOCKED),
            layout: state.serialize_layout(xkb::STATE_LAYOUT_EFFECTIVE),
        }
    }

    pub fn apply_to(self, state: &mut xkb::State) {
        state.update_mask(self.depressed, self.latched, self.locked, 0, 0, self.layout);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keymap_with(keycode: &str) -> String {
        format!(
            "xkb_keymap {{ xkb_keycodes {{ <A> = {keycode}; }}; xkb_types {{ include \"basic\" }};
             xkb_compat {{ }}; xkb_symbols {{ key <A> {{ [ a ] }}; }}; }};"
        )
    }

    #[test]
    fn text_ends_at_a_nul() {
        assert!(Keymap::from_text(&(keymap_with("38") + "\0rubbish")).is_some());
    }

    #[test]
    fn huge_keycodes_are_refused() {
        for keycode in ["4294967294", "0xfffffffe", "99999999999999999999999", "//\n4000000000", "# ;\n4000000000"] {
            assert!(Keymap::from_text(&keymap_with(keycode)).is_none(), "{keycode}");
        }
    }

    #[test]
    fn endless_expressions_are_refused() {
        for term in ["+1", "+\";\"", "+<;>"] {
            assert!(Keymap::from_text(&keymap_with(&format!("9; minimum = 1{}", term.repeat(200_000)))).is_none());
        }
    }

    #[test]
    fn a_compiled_layout_can_be_handed_back() {
        let layout = Keymap::from_names(&XkbConfig { layout: "de", ..XkbConfig::default() }).unwrap();
        assert!(Keymap::from_text(&layout.xkb.get_as_string(xkb::KEYMAP_FORMAT_TEXT_V1)).is_some());
    }
}
