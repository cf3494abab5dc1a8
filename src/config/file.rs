//! Finds the file, and turns its bytes into a [`Config`] or an error with a line.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::{env, fmt};

use toml::de::DeTable;

use super::input::Xkb;
use super::reader::{Problem, Table};
use super::{Config, hints};

const SYSTEM_FILE: &str = "/etc/lamina/config.toml";
const MAX_BYTES: u64 = 1 << 20;
const MAX_CAUSE_CHARS: usize = 300;

/// Why a file cannot be used. It prints as `FILE:LINE: CAUSE`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    pub path: PathBuf,
    pub line: Option<usize>,
    pub cause: String,
}

impl Error {
    pub(super) fn new(path: &Path, line: Option<usize>, cause: impl fmt::Display) -> Self {
        // The cause may quote the file, and goes to a terminal, a log and a toast.
        let cause = cause.to_string();
        let printable = cause.chars().map(|character| if character.is_control() { ' ' } else { character });
        Self { path: path.to_owned(), line, cause: printable.take(MAX_CAUSE_CHARS).collect() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", self.path.display(), self.cause)
    }
}

impl std::error::Error for Error {}

/// Where the file may be, best first.
pub(super) fn candidates(explicit: Option<&Path>) -> Vec<PathBuf> {
    if let Some(path) = explicit {
        return vec![path.to_owned()];
    }
    let configured = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let user = configured.or_else(|| Some(env::home_dir()?.join(".config")));
    user.map(|folder| folder.join("lamina/config.toml")).into_iter().chain([SYSTEM_FILE.into()]).collect()
}

/// The file to read: `explicit`, else the user's, else the system's, else none.
pub fn locate(explicit: Option<&Path>) -> Option<PathBuf> {
    candidates(explicit).into_iter().find(|path| explicit.is_some() || !is_absent(path))
}

/// A dangling link or a folder that cannot be entered may stand for a strict config, so neither counts.
fn is_absent(path: &Path) -> bool {
    let missing = |error: io::Error| matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory);
    let dangling = |path: &Path| path.is_symlink() && !path.exists();
    path.symlink_metadata().is_err_and(missing) && !path.parent().is_some_and(dangling)
}

/// Reads the file that [`locate`] names, or gives the defaults if there is none.
pub fn load(explicit: Option<&Path>) -> Result<Config, Error> {
    locate(explicit).map_or_else(|| Ok(Config::default()), |path| load_from(&path, false))
}

pub(super) fn load_from(path: &Path, is_kiosk: bool) -> Result<Config, Error> {
    parse_as(path, &read(path)?, is_kiosk)
}

/// Reads `path`, and also reports a keymap that the compositor would replace with its default.
pub fn check(path: &Path, is_kiosk: bool) -> Result<Config, Error> {
    let bytes = read(path)?;
    let config = parse_as(path, &bytes, is_kiosk)?;
    let xkb = &config.input.xkb;
    if *xkb == Xkb::default() || xkb.compiles() {
        return Ok(config);
    }
    // Add one name at a time, to blame the first that does not work.
    let rules = Xkb { rules: xkb.rules.clone(), ..Xkb::default() };
    let model = Xkb { model: xkb.model.clone(), ..rules.clone() };
    let layout = Xkb { layout: xkb.layout.clone(), ..model.clone() };
    let variant = Xkb { variant: xkb.variant.clone(), ..layout.clone() };
    let steps = [
        ("rules", &xkb.rules, rules),
        ("model", &xkb.model, model),
        ("layout", &xkb.layout, layout),
        ("variant", &xkb.variant, variant),
    ];
    let options = xkb.options.clone().unwrap_or_default();
    let (what, name) =
        steps.into_iter().find(|step| !step.2.compiles()).map_or(("options", &options), |step| (step.0, step.1));
    let line = decode(&bytes).ok().and_then(|text| line_of_input_key(&text, &format!("xkb{what}")));
    Err(Error::new(path, line, format_args!("unknown xkb {what} {name:?}; `man xkeyboard-config` lists the names")))
}

fn line_of_input_key(text: &str, folded_key: &str) -> Option<usize> {
    let is = |key: &str, folded: &str| key.replace(['-', '_', ' '], "").eq_ignore_ascii_case(folded);
    let root = DeTable::parse(text).ok()?;
    let (_, input) = root.get_ref().iter().find(|(key, _)| is(key.get_ref(), "input"))?;
    let key = input.get_ref().as_table()?.keys().find(|key| is(key.get_ref(), folded_key))?;
    Some(line_at(text.as_bytes(), key.span().start))
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let read = || {
        // Opening a FIFO would otherwise wait for a writer.
        let file = File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path)?;
        if !file.metadata()?.is_file() && path != Path::new("/dev/null") {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        if file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
            return Err(io::Error::other("it is larger than 1 MiB"));
        }
        Ok(bytes)
    };
    read().map_err(|error| Error::new(path, None, format_args!("cannot read the config: {error}")))
}

/// Parses the bytes of the file at `path`.
pub fn parse(path: &Path, bytes: &[u8]) -> Result<Config, Error> {
    parse_as(path, bytes, false)
}

fn parse_as(path: &Path, bytes: &[u8], is_kiosk: bool) -> Result<Config, Error> {
    // A power cut during a save leaves an empty file, and nobody reads a device's log.
    if bytes.is_empty() && path == Path::new(SYSTEM_FILE) {
        return Err(Error::new(path, None, "the file is empty; restore it, or write a comment in it for the defaults"));
    } else if bytes.is_empty() && path.is_file() && !is_kiosk {
        tracing::warn!("{} is empty, which means the defaults and open permissions", path.display());
    }
    let text = decode(bytes)
        .map_err(|line| Error::new(path, Some(line), "this is not UTF-8 or UTF-16 text; save the file as UTF-8"))?;
    DeTable::parse(&text)
        .map_err(|error| explain_syntax(&text, &error))
        .and_then(|root| Table::read(root.get_ref(), 0, |root| Config::read(root, is_kiosk)))
        .map_err(|problem| Error::new(path, Some(line_at(text.as_bytes(), problem.at)), problem.cause))
}

fn explain_syntax(text: &str, error: &toml::de::Error) -> Problem {
    let at = error.span().map_or(0, |span| span.start);
    let line = text.lines().nth(line_at(text.as_bytes(), at) - 1).unwrap_or_default();
    Problem { at, cause: hints::bad_syntax(line, error.message()) }
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|byte| **byte == b'\n').count()
}

/// The text with plain line ends and no byte-order mark, or the line that cannot be decoded.
fn decode(bytes: &[u8]) -> Result<String, usize> {
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Cow::Owned(decode_utf16(bytes, u16::from_le_bytes)?),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Cow::Owned(decode_utf16(bytes, u16::from_be_bytes)?),
        _ => Cow::Borrowed(str::from_utf8(bytes).map_err(|error| line_at(bytes, error.valid_up_to()))?),
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, usize> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| line_at(text.as_bytes(), text.len()))?);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(line_at(text.as_bytes(), text.len())) }
}
