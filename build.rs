//! Packs the binary's relocations, which are otherwise a megabyte that every process reads at start.

use std::env;
use std::process::Command;

/// The first glibc whose loader understands packed relocations.
const NEEDED: [u32; 2] = [2, 36];

fn host_glibc() -> Option<Vec<u32>> {
    let output = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    text.trim().strip_prefix("glibc ")?.split('.').map(|part| part.parse().ok()).collect()
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The bindings are generated from these by a macro, which Cargo cannot see through.
    println!("cargo::rerun-if-changed=resources/protocols");
    let is_native = env::var_os("HOST") == env::var_os("TARGET");
    if is_native && host_glibc().is_some_and(|version| version[..] >= NEEDED[..]) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
}
