//! Packs the binary's relocations, which are otherwise a megabyte that every process reads at start, and puts an
//! optimised binary's functions in order.

use std::env;
use std::process::Command;

const ORDER: &str = "resources/code-order.ld";
/// The first glibc whose loader understands packed relocations.
const NEEDED: [u32; 2] = [2, 36];

fn host_glibc() -> Option<Vec<u32>> {
    let output = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    text.trim().strip_prefix("glibc ")?.split('.').map(|part| part.parse().ok()).collect()
}

/// gold and mold do not take a script that adds to their own.
fn takes_script() -> bool {
    let choices = ["CARGO_ENCODED_RUSTFLAGS", "RUSTC_LINKER"].map(|name| env::var(name).unwrap_or_default());
    !choices.iter().any(|choice| ["gold", "mold", "wild"].iter().any(|linker| choice.contains(linker)))
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The bindings are generated from these by a macro, which Cargo cannot see through.
    println!("cargo::rerun-if-changed=resources/protocols");
    println!("cargo::rerun-if-changed={ORDER}");
    if env::var("PROFILE").is_ok_and(|profile| profile == "release")
        && takes_script()
        && let Ok(folder) = env::var("CARGO_MANIFEST_DIR")
    {
        println!("cargo::rustc-link-arg-bins=-T{folder}/{ORDER}");
    }
    let is_native = env::var_os("HOST") == env::var_os("TARGET");
    if is_native && host_glibc().is_some_and(|version| version[..] >= NEEDED[..]) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
}
