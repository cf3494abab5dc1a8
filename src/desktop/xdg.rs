//! The user's folders and locale, and careful reading of the files found there.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustix::fs::{Mode, OFlags};

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The folder that the variable `name` holds, else `fallback` in the home folder.
fn user_dir(name: &str, fallback: &str) -> Option<PathBuf> {
    let set = variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    set.or_else(|| in_home(fallback))
}

pub(super) fn in_home(path: &str) -> Option<PathBuf> {
    Some(Path::new(&variable("HOME")?).join(path))
}

pub(super) fn config_home() -> Option<PathBuf> {
    user_dir("XDG_CONFIG_HOME", ".config")
}

/// The data folders, most important first.
pub(super) fn data_dirs() -> Vec<PathBuf> {
    let system = variable("XDG_DATA_DIRS").unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    let system = std::env::split_paths(&system).filter(|path| path.is_absolute());
    user_dir("XDG_DATA_HOME", ".local/share").into_iter().chain(system).collect()
}

/// The locale for messages, such as `pt_BR.UTF-8`.
pub fn locale() -> String {
    ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().find_map(variable).unwrap_or_else(|| "C".into())
}

/// Reads a regular file of at most `limit` bytes. A pipe or a device could block for ever.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "not a regular file"));
    }
    if metadata.len() > limit {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, format!("longer than {} MiB", limit >> 20)));
    }
    let mut data = Vec::with_capacity(metadata.len() as usize);
    file.take(limit).read_to_end(&mut data)?;
    Ok(data)
}
