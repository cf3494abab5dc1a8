//! A QEMU guest with a DRM device, evdev input, udev, seatd and virtual terminals. It has no network, and
//! runs the host's programs from a read-only share of /usr.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;
use tiny_skia::{IntSize, Pixmap};

use super::image::{Image, guest_files};
use crate::fixture::{BINARY, Screenshot};

/// How long anything may take, with the processor emulated on a busy host.
pub const TIMEOUT: Duration = Duration::from_secs(150);
const KVM: [&str; 4] = ["-accel", "kvm", "-cpu", "host"];
const EMULATION: [&str; 4] = ["-accel", "tcg", "-cpu", "Nehalem"];
pub const BOARD_DEBUGFS: &str =
    "/sys/kernel/debug/dri/$(cd /sys/devices/platform/board.0/drm; echo card* | /box/cut -c5-)";
pub const WIDTH: i32 = 640;
pub const HEIGHT: i32 = 480;

/// One of the guest's monitors.
#[derive(Debug, Clone, Copy)]
pub enum Monitor {
    /// Virtual-1, on virtio-gpu.
    First,
    /// Virtual-2, on virtio-gpu; unplugged at first.
    Second,
    /// On bochs-display, whose driver is not loaded at first.
    Bochs,
    /// The panel of tests/vm/board, whose driver is not loaded at first.
    Board,
}

/// Ended when dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Machine {
    shell: BufReader<UnixStream>,
    qmp: BufReader<UnixStream>,
    /// The last guest is never dropped, so this ends it and removes its folder when the test process ends.
    _janitor: Process,
    _qemu: Process,
    scratch: TempDir,
}

impl Machine {
    pub fn boot() -> Self {
        let scratch = Self::scratch();
        let image = Image::build(scratch.path());
        let scripts = ["probe.py", "video.py", "touchscreen.py", "lid.py", "master.py", "framebuffer.py"]
            .map(|name| guest_files().join(name));
        for file in scripts.into_iter().chain([BINARY.into()]) {
            fs::copy(&file, scratch.path().join("share").join(file.file_name().unwrap())).unwrap();
        }
        let mut arguments = ["-smp", "1", "-no-reboot"].map(String::from).to_vec();
        for (tag, path) in [("usr", "/usr"), ("etc", "/etc"), ("fonts", "/var/cache/fontconfig")] {
            arguments.extend(["-virtfs".into(), shared_folder(tag, path)]);
        }
        // With fixed addresses QEMU translates each program once, not each time that it starts.
        Self::start(scratch, &image, "norandmaps init_on_alloc=0", &arguments)
    }

    /// A folder for a guest. What is put in its `share`, the guest can read.
    pub fn scratch() -> TempDir {
        // The path must be short, as it holds sockets.
        let scratch = tempfile::Builder::new().prefix("lamina-guest").tempdir_in("/tmp").unwrap();
        fs::create_dir(scratch.path().join("share")).unwrap();
        scratch
    }

    /// Boots any system that runs tests/vm/serve-commands, adding to the kernel's command line and to QEMU's.
    pub fn start(scratch: TempDir, image: &Image, kernel_options: &str, arguments: &[String]) -> Self {
        let folder = scratch.path();
        let listeners = ["shell", "qmp"].map(|name| UnixListener::bind(folder.join(name)).unwrap());
        let processor = if kvm_works(image) { KVM } else { EMULATION };
        let mut command = Command::new("qemu-system-x86_64");
        command.current_dir(folder).args(processor).args(["-m", "1536", "-nodefaults"]).args(arguments);
        command.args(["-nic", "none", "-display", "none", "-serial", "file:console.log", "-qmp", "unix:qmp"]);
        command.arg("-kernel").arg(&image.kernel).arg("-initrd").arg(&image.initramfs);
        command.arg("-append").arg(format!("console=ttyS0 quiet panic=-1 mitigations=off {kernel_options}"));
        command.args(["-chardev", "socket,id=shell,path=shell"]);
        let virtio = format!("virtio-gpu-pci,id=virtio,max_outputs=2,xres={WIDTH},yres={HEIGHT}");
        let bochs = format!("bochs-display,id=bochs,addr=0x10,xres={WIDTH},yres={HEIGHT}");
        let others = ["virtio-keyboard-pci", "virtio-tablet-pci", "virtio-serial-pci", "virtserialport,chardev=shell"];
        for device in [virtio.as_str(), bochs.as_str()].into_iter().chain(others) {
            command.args(["-device", device]);
        }
        command.args(["-virtfs", &shared_folder("share", "share"), "-vnc", "unix:vnc,display=virtio,head=1"]);
        command.stdin(Stdio::null()).stderr(File::create(folder.join("qemu.log")).unwrap());
        let mut qemu = Process(command.spawn().expect("qemu-system-x86 must be installed"));
        let mut janitor = Command::new("sh");
        janitor.args(["-c", r#"trap '' INT; read -r _; kill "$0"; rm -rf "$1""#]).arg(qemu.0.id().to_string());
        let janitor = Process(janitor.arg(folder).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());

        let logs = || ["qemu.log", "console.log"].map(|log| fs::read_to_string(folder.join(log)).unwrap_or_default());
        let [Some(mut shell), Some(qmp)] = listeners.map(|listener| accept(&listener, &mut qemu)) else {
            panic!("QEMU did not start: {}", logs().concat());
        };
        let has_booted = shell.read_line(&mut String::new()).is_ok_and(|length| length > 0);
        assert!(has_booted, "the guest did not boot: {}", logs().concat());
        let mut machine = Self { shell, qmp, _qemu: qemu, _janitor: janitor, scratch };
        machine.qmp("qmp_capabilities", json!({}));
        machine
    }

    /// Puts a copy of a file in the guest's /share.
    pub fn share(&self, file: &Path) {
        fs::copy(file, self.scratch.path().join("share").join(file.file_name().unwrap())).unwrap();
    }

    /// Cuts the power and boots again.
    pub fn reset(&mut self) {
        self.run("sync");
        self.qmp("system_reset", json!({}));
        let has_booted = self.shell.read_line(&mut String::new()).is_ok_and(|length| length > 0);
        assert!(has_booted, "the guest did not boot again: {}", self.console());
    }

    /// Runs a one-line shell command as root. Gives its output, as an error if it failed.
    pub fn try_run(&mut self, command: &str) -> Result<String, String> {
        let mut exchange = || {
            writeln!(self.shell.get_mut(), "{command}").ok()?;
            let (mut output, mut status) = (Vec::new(), String::new());
            self.shell.read_until(0, &mut output).ok()?;
            output.pop()?;
            self.shell.read_line(&mut status).ok()?;
            let output = String::from_utf8_lossy(&output).trim_end().to_owned();
            Some(if status == "0\n" { Ok(output) } else { Err(output) })
        };
        exchange().unwrap_or_else(|| Err(format!("the guest does not answer; its console:\n{}", self.console())))
    }

    #[track_caller]
    pub fn run(&mut self, command: &str) -> String {
        match self.try_run(command) {
            Ok(output) => output,
            Err(output) => panic!("`{command}` failed in the guest: {output}"),
        }
    }

    fn console(&self) -> String {
        fs::read_to_string(self.scratch.path().join("console.log")).unwrap_or_default()
    }

    fn qmp(&mut self, command: &str, arguments: Value) {
        writeln!(self.qmp.get_mut(), "{}", json!({ "execute": command, "arguments": arguments })).unwrap();
        for line in (&mut self.qmp).lines() {
            let reply: Value = serde_json::from_str(&line.unwrap()).unwrap();
            assert!(reply["error"].is_null(), "QEMU refused {command}: {reply}");
            if !reply["return"].is_null() {
                return;
            }
        }
        panic!("QEMU has gone; the guest's console:\n{}", self.console());
    }

    /// What a monitor shows, by QEMU's own account. The last dump of each test stays on disk to be looked at.
    pub fn screen(&mut self, monitor: Monitor) -> Screenshot {
        let (device, head) = match monitor {
            Monitor::First => ("virtio", 0),
            Monitor::Second => ("virtio", 1),
            Monitor::Bochs => ("bochs", 0),
            Monitor::Board => return self.board_screen(),
        };
        let path = dump_path(monitor);
        self.qmp("screendump", json!({ "filename": path, "device": device, "head": head, "format": "png" }));
        Screenshot::load(&path)
    }

    fn board_screen(&mut self) -> Screenshot {
        let text = self.run(&format!("/box/cat {BOARD_DEBUGFS}/screen"));
        let numbers: Vec<u32> = text.split_whitespace().map(|number| number.parse().unwrap()).collect();
        let ([width, height], runs) = numbers.as_chunks().0.split_first().unwrap();
        let pixels = runs.iter().flat_map(|&[length, color]| (color << 8 | 0xff).to_be_bytes().repeat(length as usize));
        let pixmap = Pixmap::from_vec(pixels.collect(), IntSize::from_wh(*width, *height).unwrap()).unwrap();
        pixmap.save_png(dump_path(Monitor::Board)).unwrap();
        Screenshot(pixmap)
    }

    fn send_input(&mut self, kind: &str, data: Value) {
        self.qmp("input-send-event", json!({ "events": [{ "type": kind, "data": data }] }));
    }

    /// Presses keys, by QEMU's names, in order and releases them, all at once so that a slow guest sees no key repeat.
    pub fn chord(&mut self, keys: &[&str]) {
        let strokes = keys.iter().map(|key| (key, true)).chain(keys.iter().rev().map(|key| (key, false)));
        let events = strokes.map(
            |(key, down)| json!({ "type": "key", "data": { "down": down, "key": { "type": "qcode", "data": key } } }),
        );
        self.qmp("input-send-event", json!({ "events": events.collect::<Vec<_>>() }));
    }

    /// The ACPI button, which logind watches.
    pub fn press_power_button(&mut self) {
        self.qmp("system_powerdown", json!({}));
    }

    /// Types lower-case letters and digits, and then Enter.
    pub fn type_line(&mut self, text: &str) {
        for character in text.chars() {
            self.chord(&[&character.to_string()]);
        }
        self.chord(&["ret"]);
    }

    /// Moves the tablet to a pixel of a lone monitor of the usual size.
    pub fn point(&mut self, x: i32, y: i32) {
        let events = [("x", x, WIDTH), ("y", y, HEIGHT)].map(|(axis, pixel, length)| {
            json!({ "type": "abs", "data": { "axis": axis, "value": (2 * pixel + 1) * 0x4000 / length } })
        });
        self.qmp("input-send-event", json!({ "events": events }));
    }

    pub fn click(&mut self) {
        for down in [true, false] {
            self.send_input("btn", json!({ "button": "left", "down": down }));
        }
    }

    /// Plugs in the second monitor, or unplugs it if the size is 0x0. QEMU raises the card's hot-plug interrupt
    /// a second after a VNC viewer of that head asks for a size.
    pub fn plug_second_monitor(&mut self, width: u16, height: u16) {
        let mut viewer = UnixStream::connect(self.scratch.path().join("vnc")).unwrap();
        viewer.set_read_timeout(Some(TIMEOUT)).unwrap();
        // The version, then "no authentication", then "share the desktop".
        for (greeting, answer) in [(12, &b"RFB 003.008\n"[..]), (2, &[1]), (4, &[1])] {
            viewer.read_exact(&mut vec![0; greeting]).unwrap();
            viewer.write_all(answer).unwrap();
        }
        // SetDesktopSize with one screen.
        let words = [251 << 8, width, height, 1 << 8, 0, 0, 0, 0, width, height, 0, 0];
        viewer.write_all(&words.map(u16::to_be_bytes).concat()).unwrap();
        viewer.shutdown(std::net::Shutdown::Write).unwrap();
        let _ = viewer.read_to_end(&mut Vec::new());
    }

    /// Overrides what the kernel believes of a connector (`on`, `off` or `detect`), which takes no time.
    pub fn force_connector(&mut self, name: &str, status: &str) {
        self.run(&format!("cd /sys/class/drm/card*-{name}; echo {status} >status; echo change >device/uevent"));
    }
}

fn shared_folder(tag: &str, path: &str) -> String {
    format!("local,path={path},mount_tag={tag},security_model=none,readonly=on,multidevs=remap")
}

/// Some virtual machines have a /dev/kvm that opens but cannot run Linux. With no root file system the kernel
/// panics and QEMU exits, in about a second if KVM works.
fn kvm_works(image: &Image) -> bool {
    let mut command = Command::new("qemu-system-x86_64");
    command.args(KVM).args(["-m", "256", "-nodefaults", "-no-reboot", "-display", "none", "-append", "panic=-1"]);
    command.arg("-kernel").arg(&image.kernel).stdin(Stdio::null()).stderr(Stdio::null());
    let Ok(mut qemu) = command.spawn().map(Process) else { return false };
    let deadline = Instant::now() + Duration::from_secs(4);
    while Instant::now() < deadline {
        if let Some(status) = qemu.0.try_wait().unwrap() {
            return status.success();
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    false
}

fn accept(listener: &UnixListener, qemu: &mut Process) -> Option<BufReader<UnixStream>> {
    listener.set_nonblocking(true).unwrap();
    let deadline = Instant::now() + TIMEOUT;
    while Instant::now() < deadline && qemu.0.try_wait().unwrap().is_none() {
        if let Ok((stream, _)) = listener.accept() {
            stream.set_read_timeout(Some(TIMEOUT)).unwrap();
            return Some(BufReader::new(stream));
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    None
}

fn dump_path(monitor: Monitor) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("guest-screens");
    fs::create_dir_all(&folder).unwrap();
    let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
    folder.join(format!("{test}-{monitor:?}.png"))
}
