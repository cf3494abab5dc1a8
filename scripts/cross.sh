# shellcheck shell=bash
# Sourced after prepare.sh: sets up builds for another architecture. Only the linker and the emulator are installed.
# The rest is unpacked under target/cross, as foreign packages must match the version of every native one.

# Sets $arch, $triple (Rust's name), $gnu (the C tools' name), $emulator, $cross (its folder) and $sysroot.
choose_arch() {
    arch=$1
    case $arch in
        arm64) triple=aarch64-unknown-linux-gnu gnu=aarch64-linux-gnu emulator=qemu-aarch64 ;;
        armhf) triple=armv7-unknown-linux-gnueabihf gnu=arm-linux-gnueabihf emulator=qemu-arm ;;
        *) die "cannot build for '$arch': the choices are arm64 and armhf" ;;
    esac
    command -v apt-get >/dev/null || die "building for $arch needs Debian"
    cross=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}/cross/$arch")
    sysroot=$cross/sysroot
}

# apt-get for the architecture $1, with this machine's sources but a state of its own. It needs no root.
private_apt() {
    apt-get --quiet=2 --config-file "$cross/apt/config" --option "APT::Architecture=$1" "${@:2}"
}

start_private_apt() {
    local host
    host=$(dpkg --print-architecture)
    rm -rf "$cross/apt"
    mkdir -p "$cross"/apt/{lists,archives}/partial
    touch "$cross/apt/status"
    cat >"$cross/apt/config" <<CONFIG
#clear APT::Architectures;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
#clear Acquire::IndexTargets::deb::DEP-11;
APT::Architectures { "$host"; "$arch"; };
APT::Install-Recommends false;
APT::Sandbox::User "$(id -un)";
Acquire::Languages none;
Acquire::GzipIndexes false;
Acquire::Retries 3;
Debug::NoLocking true;
Dir::Cache "$cross/apt";
Dir::State "$cross/apt";
Dir::State::status "$cross/apt/status";
CONFIG
    # One broken third-party source fails the update, and need not stop the download.
    private_apt "$host" update || true
}

# Unpacks the downloaded packages into $1, and keeps what dpkg-shlibdeps reads of them.
unpack_downloads() {
    local package file
    mkdir -p "$1/DEBIAN"
    for package in "$cross"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$1"
        dpkg-deb --control "$package" "$cross/apt/control"
        for file in shlibs symbols; do
            [ ! -e "$cross/apt/control/$file" ] || cat "$cross/apt/control/$file" >>"$1/DEBIAN/$file"
        done
        rm -r "$cross/apt/control"
    done
    rm -r "$cross/apt"
}

# Unpacks Lamina's libraries, and the app that the tests run, with all that they depend on.
prepare_sysroot() {
    local packages link
    mapfile -t packages < <(read_lists build | grep '^lib' && read_lists sysroot)
    install_packages "gcc-$gnu" "libc6-dev-$arch-cross" qemu-user
    export QEMU_LD_PREFIX=$sysroot
    [ "$(cat "$sysroot/packages" 2>/dev/null)" != "${packages[*]}" ] || return 0

    echo "Unpacking Debian's $arch libraries into $sysroot." >&2
    rm -rf "$sysroot"
    start_private_apt
    private_apt "$arch" install --download-only "${packages[@]}"
    unpack_downloads "$sysroot"
    # An absolute link would lead to this machine's own files.
    find "$sysroot" -type l -lname '/*' | while read -r link; do
        ln --symbolic --relative --force --no-dereference "$sysroot$(readlink "$link")" "$link"
    done
    echo "${packages[*]}" >"$sysroot/packages"
}

# Unpacks Debian's rustc and its standard library for $arch. No other compiler can use that library.
prepare_rustc() {
    local rust=$cross/rust host version
    [ ! -e "$rust/complete" ] || return 0

    echo "Unpacking Debian's Rust into $rust." >&2
    host=$(dpkg --print-architecture)
    rm -rf "$rust"
    start_private_apt
    private_apt "$host" install --download-only libstd-rust-web-dev
    # The C library must be the one that belongs to this machine's loader.
    rm "$cross"/apt/archives/libc6_*.deb
    version=$(dpkg-deb --field "$cross"/apt/archives/libstd-rust-web-dev_*.deb Version)
    (cd "$cross/apt/archives" && private_apt "$host" download "rustc-web=$version" "libstd-rust-web-dev:$arch=$version")
    unpack_downloads "$rust"
    touch "$rust/complete"
}

# Writes the script $1, which runs the rest of the arguments followed by its own.
write_wrapper() {
    printf '#!/usr/bin/env bash\nexec %s"$@"\n' "$(printf '%q ' "${@:2}")" >"$1"
    chmod +x "$1"
}

# Makes Cargo build for $arch, and run what it builds under the emulator.
prepare_cross_cargo() {
    local setting=CARGO_TARGET_${triple//-/_} libraries=$cross/rust/usr/lib
    install_lists cross
    find_rust
    prepare_sysroot
    prepare_rustc
    write_wrapper "$cross/rustc" env "LD_LIBRARY_PATH=$libraries:$libraries/$(gcc -dumpmachine)" "$cross/rust/usr/bin/rustc"
    write_wrapper "$cross/linker" "$gnu-gcc" "--sysroot=$sysroot"
    export RUSTC=$cross/rustc CARGO_BUILD_TARGET=$triple CARGO_TARGET_DIR=${cross%/*}/build
    export "${setting^^}_LINKER=$cross/linker" "${setting^^}_RUNNER=$emulator"
    export "PKG_CONFIG_SYSROOT_DIR_${triple//-/_}=$sysroot"
    export "PKG_CONFIG_LIBDIR_${triple//-/_}=$sysroot/usr/lib/$gnu/pkgconfig:$sysroot/usr/share/pkgconfig"
}
