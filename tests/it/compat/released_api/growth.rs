//! A public type that is added after the release must be able to grow.

use std::fs;
use std::path::{Path, PathBuf};

// The released types that lack the attribute. These lists are frozen.
const WM: &str = "Activity ActivityRequest ActivityState AddError AddRequest Anchoring Artwork \
    BlockedTouchReport CutoutMode Display DisplayId DisplayKind DisplayRef DisplayReport DisplaySpec DrawState Dump \
    Edge Effect Event Extent FitInsets Grant Gravity Grip Handle Hints Hit Identity IdentityMatch Insets \
    Interactivity LayerSpec Layout LayoutParams NodeReport Orientation Origin PermissionMode PermissionPolicy Point \
    Positioning Press ProvidedInsets Rect Refusal RefusalReport Role Rotation Rule Session SessionId SessionReport \
    Settings ShellLayer Size SoftInputAdjust SoftInputMode SoftInputState Swipe Task TaskId TaskReport Token TokenId \
    TokenKind TokenRef TokenReport TokenRule TypeClass UnknownName Verdict Window WindowId WindowReport WindowType \
    WindowingMode";
const CLIENT: &str = "Align ImageSource KeyEvent Length PointerEvent PointerSource Popup ToastLength";
const PAINT: &str = "Caret Color Entry Fit ImageError TextAlign TextStyle";

/// Unit tests are left out, as they are no API.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| !path.ends_with("tests"));
    let files = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The public enums, and public structs with a public field, that are not `#[non_exhaustive]`. It relies on rustfmt.
fn exhaustive_types(source: &str) -> Vec<&str> {
    let lines: Vec<_> = source.lines().collect();
    let exhaustive = |(index, line): (usize, &&str)| {
        let item = line.trim_start();
        let indent = &line[..line.len() - item.len()];
        let is_enum = item.starts_with("pub enum ");
        let rest = item.strip_prefix("pub enum ").or(item.strip_prefix("pub struct "))?;
        let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());

        let is_last = |line: &str| line.strip_prefix(indent).is_some_and(|end| end.starts_with(['}', ')']));
        let mut body = lines[index + 1..].iter().take_while(|line| !item.ends_with([';', '}']) && !is_last(line));
        let has_public_field = rest.contains("pub ") || body.any(|line| line.trim_start().starts_with("pub "));
        let mut above = lines[..index].iter().rev().map(|line| line.trim()).take_while(|line| !ends_an_item(line));
        let may_grow = above.any(|line| line == "#[non_exhaustive]");
        // In a macro's definition the name is a `$variable`.
        let start = line.len() - rest.len();
        (length > 0 && (is_enum || has_public_field) && !may_grow).then(|| &lines[index][start..start + length])
    };
    lines.iter().enumerate().filter_map(exhaustive).collect()
}

fn ends_an_item(line: &str) -> bool {
    line.is_empty() || (!line.starts_with("//") && line.ends_with([';', '{', '}']))
}

#[test]
fn new_public_types_are_non_exhaustive() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut seen, mut closed) = (0, Vec::new());
    for (folder, released) in [("wm", WM), ("client", CLIENT), ("paint", PAINT), ("desktop", PAINT)] {
        for path in sources(&root.join(folder)) {
            let source = fs::read_to_string(&path).unwrap();
            for name in exhaustive_types(&source) {
                seen += 1;
                if !released.split_whitespace().any(|known| known == name) {
                    closed.push(format!("{name} in {}", path.display()));
                }
            }
        }
    }
    assert!(seen > 0, "no source was found in {}", root.display());
    assert!(closed.is_empty(), "mark these #[non_exhaustive], or keep them within the crate: {closed:#?}");
}

#[test]
fn the_scan_finds_the_types_that_cannot_grow() {
    let source = "\
#[non_exhaustive]
#[derive(Debug)]
pub enum Marked {}
pub enum Plain {
    One,
}
pub struct Opaque {
    pub(crate) field: u8,
}
pub struct Unit;
pub struct Fields {
    pub field: u8,
}
pub struct Tuple(pub u8);
pub(crate) enum Hidden {}
named_enum! {
    pub enum Named(\"name\", \"\") {
    }
}
";
    assert_eq!(exhaustive_types(source), ["Plain", "Fields", "Tuple", "Named"]);
}
