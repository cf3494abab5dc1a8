# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing. It sets $root to the top of the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

die() {
    echo "$(basename "$0"): $*" >&2
    exit 1
}

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so check that you have the equivalents of: $*" >&2
        return
    fi
    local installed package missing=()
    installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n')
    for package; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --option DPkg::Lock::Timeout=300)
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || die "there is no sudo; as root, run: apt-get install ${missing[*]}"
        apt=(sudo "${apt[@]}")
    fi
    echo "Installing ${#missing[@]} Debian packages, which usually takes a minute or two: ${missing[*]}" >&2
    # One broken third-party source fails the update, and need not stop the install.
    "${apt[@]}" update || true
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
}

# Prints the packages in the lists of these names in scripts/packages.
read_lists() {
    local list
    for list; do
        sed '/^\s*\(#\|$\)/d' "$root/scripts/packages/$list.txt" || return
    done
}

install_lists() {
    local listed packages
    listed=$(read_lists "$@")
    mapfile -t packages < <(printf %s "$listed")
    install_packages "${packages[@]}"
}

rust_is_new_enough() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    found=$(rustc --version 2>/dev/null | cut -d' ' -f2)
    command -v cargo >/dev/null && [ -n "$found" ] && printf '%s\n' "$wanted" "$found" | sort --version-sort --check=quiet
}

# Puts a Rust that can build Lamina on PATH: the one there already, rustup's, or Debian's newest.
find_rust() {
    local folder original=$PATH
    rust_is_new_enough && return
    for folder in "${CARGO_HOME:-$HOME/.cargo}/bin" /usr/bin; do
        PATH=$folder:$original
        rust_is_new_enough && return
    done
    install_packages rustc-web cargo-web rustfmt-web rust-web-clippy
    hash -r
    rust_is_new_enough || die "Rust is missing or too old; install a current one from https://rustup.rs"
}

# Builds the binary that scripts/run and the tests share, and sets $binary to its path.
build_shared() {
    binary=${CARGO_TARGET_DIR:-$root/target}/${CARGO_BUILD_TARGET:+$CARGO_BUILD_TARGET/}debug/lamina
    # Cargo's own progress counts crates, which says little about the time.
    [ -e "$binary" ] || echo "Building Lamina, which takes about $(build_minutes 5) the first time." >&2
    cargo build --locked --bin lamina --manifest-path "$root/Cargo.toml"
}

# Builds the fully optimised binary, and sets $binary to its path.
build_release() {
    binary=${CARGO_TARGET_DIR:-$root/target}/${CARGO_BUILD_TARGET:+$CARGO_BUILD_TARGET/}release/lamina
    [ -e "$binary" ] || echo "Building an optimised Lamina, which takes about $(build_minutes 14 5) the first time." >&2
    cargo build --release --locked --bin lamina --manifest-path "$root/Cargo.toml"
}

# Guesses the wait for a build of $1 minutes of CPU time, of which $2 are for one core alone.
build_minutes() {
    local serial=${2:-1} cores
    cores=$(nproc)
    echo "$((serial + ($1 - serial + cores - 1) / cores)) minutes"
}
