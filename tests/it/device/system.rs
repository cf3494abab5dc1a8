//! A whole Debian 13 in QEMU, with systemd, logind, PAM and Lamina's package. Its disk is thrown away afterwards.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::fixture::{BINARY, Outcome};
use crate::vm::image::{Image, guest_files, output, tool};
use crate::vm::machine::{Machine, Monitor, TIMEOUT};

/// Two at once would starve each other.
static TURN: Mutex<()> = Mutex::new(());
/// These are slow under emulation, or of no use here.
const QUICK: &str = "cryptomgr.notests modprobe.blacklist=bochs,floppy,pcspkr,ata_piix,ata_generic,psmouse,parport_pc \
                     systemd.mask=ldconfig.service systemd.mask=serial-getty@ttyS0.service";

pub struct System {
    pub machine: Machine,
    _turn: MutexGuard<'static, ()>,
}

impl System {
    pub fn with_package() -> Self {
        Self::with_package_and(&[])
    }

    pub fn with_package_and(others: &[&str]) -> Self {
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let scratch = Machine::scratch();
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/build-deb");
        let package =
            output(tool("bash").arg(script).args(["--binary", BINARY, "--output"]).arg(scratch.path().join("share")));
        let depends = output(tool("dpkg-deb").args(["--field", package.trim(), "Depends"]));
        let disk = disk_for(&[&[depends.trim()], others].concat().join(", "));

        let image = Image { kernel: disk.join("vmlinuz"), initramfs: disk.join("initrd.img") };
        let drive = format!("file={},format=raw,if=virtio,snapshot=on", disk.join("root.img").display());
        let arguments = ["-smp", "2", "-drive", &drive].map(String::from);
        let mut machine = Machine::start(scratch, &image, &format!("root=/dev/vda rw {QUICK}"), &arguments);
        machine.run("mount -t 9p -o trans=virtio,msize=524288,ro share /mnt && dpkg --install /mnt/*.deb");
        Self { machine, _turn }
    }

    #[track_caller]
    pub fn run(&mut self, command: &str) -> String {
        self.machine.run(command)
    }

    #[track_caller]
    pub fn wait_for<O: Outcome>(&mut self, what: &str, mut condition: impl FnMut(&mut Machine) -> O) -> O::Value {
        let began = Instant::now();
        loop {
            if let Some(value) = condition(&mut self.machine).into_option() {
                return value;
            }
            if began.elapsed() > TIMEOUT {
                panic!(
                    "timed out waiting for {what}:\n{}",
                    self.run("journalctl --boot --lines 60 --output short-monotonic")
                );
            }
            // Asking takes the guest's processor from whatever is being waited for.
            std::thread::sleep(Duration::from_millis(500));
        }
    }

    /// Waits for a command to succeed, and gives its output.
    #[track_caller]
    pub fn wait_until(&mut self, command: &str) -> String {
        self.wait_for(command, |machine| machine.try_run(command).ok())
    }

    #[track_caller]
    pub fn wait_for_color(&mut self, what: &str, color: u32) {
        self.wait_for(what, |machine| {
            let screen = machine.screen(Monitor::First);
            (screen.count(color) * 2 > screen.pixels().count()).then_some(())
        });
    }
}

/// It is made once for each list of dependencies.
fn disk_for(depends: &str) -> PathBuf {
    let (script, mut hasher) = (guest_files().join("make-device-disk"), DefaultHasher::new());
    let scripts = [&script, &guest_files().join("serve-commands")].map(|file| std::fs::read(file).unwrap());
    (depends, scripts).hash(&mut hasher);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("device-disk-{:x}", hasher.finish()));
    if !folder.exists() {
        let runner = if rustix::process::geteuid().is_root() { "env" } else { "sudo" };
        output(tool(runner).arg(script).arg(&folder).arg(depends.trim()));
    }
    folder
}
