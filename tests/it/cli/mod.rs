//! The command line, the config file, the control socket and child processes.

mod config;
mod control;
mod processes;
mod profiles;
mod reload;
mod startup;

use std::path::{Path, PathBuf};

/// A file of the repository.
fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Changes a few bytes or runs of bytes, some into pieces of `vocabulary`.
fn mutate(random: &mut fastrand::Rng, original: &[u8], vocabulary: &[&str]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..6)).min(bytes.len());
        let replacement = match random.u8(..8) {
            0 => vec![random.u8(..)],
            1 => Vec::new(),
            2 => bytes[random.usize(start.saturating_sub(40)..=start)..end].to_vec(),
            _ => random.choice(vocabulary).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}
