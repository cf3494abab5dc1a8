//! What the guest boots from: Debian's kernel, and an initramfs with busybox and a few modules.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BOOT_MODULES: &[&str] =
    &["virtio_pci", "virtio_console", "9pnet_virtio", "9p", "virtio-gpu", "virtio_input", "evdev", "uinput"];

pub struct Image {
    pub kernel: PathBuf,
    pub initramfs: PathBuf,
}

/// The files that run inside the guest.
pub fn guest_files() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vm")
}

impl Image {
    pub fn build(scratch: &Path) -> Self {
        let package = kernel_package();
        let version = &kernel_version();
        let tree = scratch.join("initramfs");
        fs::create_dir_all(tree.join("modules")).unwrap();

        // Copies modules with what they depend on, and lists them in the order to load them.
        let pack = |list: &str, modules: &[&str]| {
            let mut modprobe = tool("modprobe");
            modprobe.arg("--dirname").arg(&package).args(["--set-version", version, "--show-depends", "--all"]);
            let mut order = String::new();
            for line in output(modprobe.args(modules)).lines() {
                let Some(path) = line.strip_prefix("insmod ").and_then(|rest| rest.split_inclusive(".ko").next())
                else {
                    continue;
                };
                let name = path.rsplit('/').next().unwrap();
                let packed = tree.join("modules").join(name);
                if !packed.exists() {
                    fs::copy(path, packed).unwrap();
                    order += &format!("{name}\n");
                }
            }
            fs::write(tree.join("modules").join(list), order).unwrap();
        };
        pack("at-boot", BOOT_MODULES);
        pack("for-bochs", &["bochs"]);

        fs::copy(build_driver(&guest_files().join("board")), tree.join("modules/board.ko")).unwrap();

        fs::copy("/bin/busybox", tree.join("busybox")).expect("busybox-static must be installed");
        for script in ["init", "serve-commands"] {
            fs::copy(guest_files().join(script), tree.join(script)).unwrap();
        }
        output(tool("sh").args(["-c", "find . | cpio -o -H newc -R 0:0 >../initramfs.cpio"]).current_dir(&tree));
        Self { kernel: package.join(format!("boot/vmlinuz-{version}")), initramfs: scratch.join("initramfs.cpio") }
    }
}

/// Debian's current kernel package, downloaded once and unpacked without being installed.
fn kernel_package() -> PathBuf {
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let package = cache.join("guest-kernel");
    if package.exists() {
        return package;
    }
    let depends = output(tool("apt-cache").args(["depends", "linux-image-amd64"]));
    let name = depends.split_whitespace().skip_while(|word| *word != "Depends:").nth(1);
    let name = name.expect("apt knows no kernel: run apt-get update");
    let download = tempfile::tempdir_in(cache).unwrap();
    output(tool("apt-get").args(["download", name]).current_dir(&download));
    output(tool("sh").args(["-c", "dpkg-deb --extract ./*.deb root"]).current_dir(&download));
    let unpacked = download.path().join("root");
    output(tool("depmod").arg("--basedir").arg(&unpacked).arg(name.trim_start_matches("linux-image-")));
    fs::rename(unpacked, &package).unwrap();
    package
}

fn kernel_version() -> String {
    let modules = fs::read_dir(kernel_package().join("lib/modules")).unwrap().next().unwrap().unwrap();
    modules.file_name().into_string().unwrap()
}

/// The kernel's own vkms, which Debian does not build.
pub fn vkms_driver() -> PathBuf {
    let series = kernel_version().split('.').take(2).collect::<Vec<_>>().join(".");
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("guest-source-{series}/vkms"));
    if !source.exists() {
        let download = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let unpack = "apt-get download linux-source-$1; dpkg-deb --extract ./*.deb .; mkdir -p $0; \
                      tar -xf usr/src/linux-source-$1.tar.xz -C $0 --strip-components 5 linux-source-$1/drivers/gpu/drm/vkms";
        output(tool("sh").args(["-ec", unpack]).arg(&source).arg(series).current_dir(&download));
    }
    build_driver(&source)
}

/// Builds a folder against the headers of the guest's kernel, which are unpacked without being installed.
fn build_driver(source: &Path) -> PathBuf {
    let (version, name) = (&kernel_version(), source.file_name().unwrap());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("guest-headers-{version}"));
    if !folder.exists() {
        let download = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let own = format!("linux-headers-{version}");
        let depends = output(tool("apt-cache").args(["depends", &own]));
        let is_needed = |name: &&str| name.starts_with("linux-headers-") || name.starts_with("linux-kbuild-");
        let names: BTreeSet<_> = depends.split_whitespace().filter(is_needed).collect();
        output(tool("apt-get").arg("download").args(names).current_dir(&download));
        // They expect to be in /usr/src, which the Makefile spells out.
        let unpack = "for deb in *.deb; do dpkg-deb --extract $deb root; done; \
                      sed -i \"s|/usr/src|$0/usr/src|\" root/usr/src/linux-headers-$1/Makefile";
        output(tool("sh").args(["-ec", unpack]).arg(&folder).arg(version).current_dir(&download));
        fs::rename(download.path().join("root"), &folder).unwrap();
    }
    let build = "mkdir -p $2; cp -u $0/* $2; make -s -C usr/src/linux-headers-$1 M=$PWD/$2 CONFIG_DRM_VKMS=m modules";
    output(tool("sh").args(["-ec", build]).arg(source).arg(version).arg(name).current_dir(&folder));
    folder.join(name).join(name).with_extension("ko")
}

/// An ordinary user's PATH lacks the folders that hold modprobe and depmod.
pub fn tool(name: &str) -> Command {
    let mut command = Command::new(name);
    command.env("PATH", "/usr/bin:/usr/sbin:/bin:/sbin").env("LC_ALL", "C");
    command
}

pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
