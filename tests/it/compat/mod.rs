//! What was written for a release still works. `tests/released` is the record of it.
//!
//! The command lines and expected values in these tests are the release's too. How a test looks may change, but
//! not what it expects.

mod command_line;
mod config;
mod json;
mod meaning;
mod msg;
mod programs;
mod protocols;
mod released_api;

use std::fs;
use std::path::{Path, PathBuf};

fn released(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1").join(path)
}

/// The lines of a released file, without blank ones and comments.
#[track_caller]
fn released_lines(path: &str) -> Vec<String> {
    let text = fs::read_to_string(released(path)).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(str::to_owned).collect()
}

/// The files with this ending in a folder that has some.
#[track_caller]
fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    assert!(!files.is_empty(), "{} has no .{extension} file", folder.display());
    files
}
