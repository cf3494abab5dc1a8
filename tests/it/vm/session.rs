//! Lamina on the guest's console, run by an ordinary user. Tests take turns with one guest.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lamina::control::{FullDump, PlaneReport};
use lamina::wm::report::{Dump, WindowReport};

use super::machine::{HEIGHT, Machine, Monitor, TIMEOUT, WIDTH};
use super::screen::Screen;
use crate::fixture::{BLUE, GREEN, Outcome, Screenshot};

/// Left running between tests.
static MACHINE: Mutex<Option<Machine>> = Mutex::new(None);

pub const PLAIN: &str = "[shell]\nenabled = false\n[animation]\nscale = 0.0\n";
pub const PROBE: &str = "python3 -S /share/probe.py";
pub const HOME: &str = "/run/home";
const AS_USER: &str = "setpriv --reuid=65534 --regid=65534 --groups=video \
                       env HOME=/run/home XDG_RUNTIME_DIR=/run/home WAYLAND_DISPLAY=lamina";

pub struct Session {
    machine: MutexGuard<'static, Option<Machine>>,
    /// In the guest; each leads a process group.
    spawned: Vec<u32>,
    is_running: bool,
}

fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn fractions((x, y): (i32, i32)) -> String {
    format!("{} {}", (f64::from(x) + 0.5) / f64::from(WIDTH), (f64::from(y) + 0.5) / f64::from(HEIGHT))
}

impl Session {
    /// Takes the guest, with one monitor and nothing running.
    pub fn prepare() -> Self {
        let mut machine = MACHINE.lock().unwrap_or_else(PoisonError::into_inner);
        machine.get_or_insert_with(Machine::boot);
        let mut session = Self { machine, spawned: Vec::new(), is_running: false };
        session.root(&format!("rm -rf {HOME}; install -d -m 700 -o 65534 {HOME}; chvt 1"));
        session.configure(PLAIN);
        session
    }

    /// Starts Lamina with probe.py, and waits until that is on the screen.
    pub fn with_probe(arguments: &str) -> Self {
        let mut session = Self::prepare();
        session.start(arguments);
        session.spawn("probe", PROBE);
        session.wait_for_probe(Monitor::First);
        session
    }

    pub fn machine(&mut self) -> &mut Machine {
        self.machine.as_mut().unwrap()
    }

    #[track_caller]
    pub fn root(&mut self, command: &str) -> String {
        self.machine().run(command)
    }

    pub fn try_user(&mut self, command: &str) -> Result<String, String> {
        self.machine().try_run(&format!("cd {HOME} && {AS_USER} sh -c {}", quote(command)))
    }

    #[track_caller]
    pub fn user(&mut self, command: &str) -> String {
        self.try_user(command).unwrap_or_else(|output| panic!("`{command}` failed in the guest: {output}"))
    }

    /// Writes a file of the user's, all at once.
    pub fn write(&mut self, path: &str, text: &str) {
        let text = quote(&text.replace('\n', r"\n"));
        self.user(&format!("mkdir -p $(dirname {path}) && printf %b {text} >new && mv new {path}"));
    }

    pub fn configure(&mut self, text: &str) {
        self.write("config.toml", text);
    }

    fn background(&mut self, log: &str, command: &str) -> u32 {
        let pid = self.root(&format!("cd {HOME}; setsid {command} >{log}.log 2>&1 & echo $!")).parse().unwrap();
        self.spawned.push(pid);
        pid
    }

    /// Starts a program as the user. Its output goes to the [log](Self::log) of that name.
    pub fn spawn(&mut self, name: &str, command: &str) -> u32 {
        self.background(name, &format!("{AS_USER} sh -c {}", quote(command)))
    }

    pub fn log(&mut self, name: &str) -> String {
        self.machine().try_run(&format!("/box/cat {HOME}/{name}.log")).unwrap_or_default()
    }

    pub fn start(&mut self, arguments: &str) {
        self.start_with("", arguments);
    }

    pub fn start_with(&mut self, environment: &str, arguments: &str) {
        self.user("rm -f status.log pid lamina.log");
        // `auto` loads Mesa to look for a GPU, which is slow under emulation.
        let renderer = if arguments.contains("--renderer") { "" } else { "--renderer software" };
        let lamina = format!("{environment} lamina --socket lamina --config config.toml {renderer} {arguments}");
        let script = format!("unset WAYLAND_DISPLAY; {lamina} & echo $! >pid; wait $!; echo $? >status.log");
        self.spawn("lamina", &script);
        self.is_running = true;
        self.wait_for_log("lamina", "listening on", 1);
    }

    pub fn pid(&mut self) -> u32 {
        self.user("cat pid").parse().unwrap()
    }

    /// Waits for Lamina to end, and gives its exit status.
    pub fn wait_for_exit(&mut self) -> i32 {
        self.is_running = false;
        let status = self.wait_for("Lamina to exit", |session| session.log("status").parse().ok());
        assert!(!self.log("lamina").contains("panicked"));
        status
    }

    pub fn stop(&mut self, signal: &str) -> i32 {
        self.user(&format!("kill -{signal} $(cat pid)"));
        self.wait_for_exit()
    }

    #[track_caller]
    pub fn wait_for<O: Outcome>(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> O) -> O::Value {
        let began = Instant::now();
        loop {
            let asked = Instant::now();
            if let Some(value) = condition(self).into_option() {
                return value;
            }
            // Asking takes the guest's only processor from whatever is being waited for.
            std::thread::sleep((asked.elapsed() * 2).clamp(Duration::from_millis(50), Duration::from_secs(1)));
            if self.is_running && began.elapsed() > TIMEOUT / 5 {
                let has_ended = self.machine().try_run(&format!("test -e {HOME}/status.log")).is_ok();
                assert!(!has_ended, "Lamina ended while waiting for {what}");
            }
            assert!(began.elapsed() < TIMEOUT, "timed out waiting for {what}");
        }
    }

    /// Waits until a log has `text` at least `times` times.
    #[track_caller]
    pub fn wait_for_log(&mut self, name: &str, text: &str, times: usize) {
        self.wait_for(&format!("{text:?} from {name}"), |session| session.log(name).matches(text).count() >= times);
    }

    #[track_caller]
    pub fn wait_for_screen(&mut self, monitor: Monitor, what: &str, shows: impl Fn(&Screenshot) -> bool) -> Screenshot {
        self.wait_for(what, |session| Some(session.machine().screen(monitor)).filter(&shows))
    }

    #[track_caller]
    pub fn wait_for_probe(&mut self, monitor: Monitor) -> Screenshot {
        self.wait_for_screen(monitor, "the probe's picture", Screenshot::is_probe)
    }

    /// Waits to see `probe.py --blink` blink.
    #[track_caller]
    pub fn wait_for_animation(&mut self) {
        for color in [BLUE, GREEN, BLUE] {
            self.wait_for_screen(Monitor::First, "a blink", |screen| screen.pixel(0, 0) == color);
        }
    }

    pub fn dump(&mut self) -> Dump {
        serde_json::from_str(&self.user("lamina msg dump --json")).unwrap()
    }

    pub fn windows(&mut self) -> Vec<WindowReport> {
        serde_json::from_str(&self.user("lamina msg windows --json")).unwrap()
    }

    /// The topmost window that matches and is on the screen, once there is one.
    #[track_caller]
    pub fn wait_for_window(&mut self, matches: impl Fn(&WindowReport) -> bool) -> WindowReport {
        self.wait_for("a window", |session| session.windows().into_iter().find(|it| it.visible && matches(it)))
    }

    #[track_caller]
    pub fn wait_for_displays(&mut self, names: &[&str]) {
        self.wait_for(&format!("the displays to be {names:?}"), |session| {
            session.dump().displays.iter().map(|display| display.name.as_str()).eq(names.iter().copied())
        });
    }

    /// Waits for Lamina to have opened the keyboard for the `times`th time.
    pub fn wait_for_keyboard(&mut self, times: usize) {
        self.wait_for_log("lamina", "\"QEMU Virtio Keyboard\" is ready", times);
    }

    /// The kernel's account of the first card's planes and CRTCs.
    pub fn kernel_state(&mut self) -> String {
        self.root("/box/cat /sys/kernel/debug/dri/0/state")
    }

    pub fn plug_touchscreen(&mut self) {
        const READY: &str = "\"Test Touchscreen\" is ready";
        let before = self.log("lamina").matches(READY).count();
        self.root(&format!("rm -f {HOME}/finger; mkfifo {HOME}/finger"));
        self.background("touchscreen", "python3 -S /share/touchscreen.py finger");
        self.wait_for_log("lamina", READY, before + 1);
    }

    /// Sends a command to touchscreen.py.
    pub fn finger(&mut self, command: &str) {
        self.root(&format!("echo {command} >{HOME}/finger"));
    }

    /// Touches a pixel of the first monitor.
    pub fn touch(&mut self, at: (i32, i32)) {
        self.finger(&format!("down {}", fractions(at)));
    }

    /// One command, so that a slow guest does not make a long press of it.
    pub fn tap(&mut self, at: (i32, i32)) {
        self.finger(&format!("tap {}", fractions(at)));
    }

    /// Loads the driver of the second card, and gives the name of its connector.
    pub fn plug_bochs(&mut self) -> String {
        self.root("for module in $(cat /modules/for-bochs); do /box/insmod /modules/$module; done; true");
        self.root("cd /sys/bus/pci/drivers/bochs-drm; test -e 0000:00:10.0 || echo 0000:00:10.0 >bind; udevadm settle");
        self.root("basename /sys/bus/pci/devices/0000:00:10.0/drm/card*/card*-* | cut -d- -f2-")
    }

    pub fn unplug_bochs(&mut self) {
        self.root(
            "driver=/sys/bus/pci/devices/0000:00:10.0/driver; ! test -e $driver || echo 0000:00:10.0 >$driver/unbind",
        );
    }

    /// Loads tests/vm/board with these parameters, in place of any that is loaded.
    pub fn plug_board(&mut self, parameters: &str) {
        self.unplug_board();
        self.root(&format!("/box/insmod /modules/board.ko {parameters}; udevadm settle"));
    }

    fn unplug_board(&mut self) {
        let unload = "! test -e /sys/module/board || /box/rmmod board";
        self.wait_for("the board's driver to be unused", |session| session.machine().try_run(unload).is_ok());
    }

    pub fn plug_lid(&mut self) {
        self.root(&format!("mkfifo {HOME}/lid"));
        self.background("lid", "python3 -S /share/lid.py lid");
        self.wait_for_log("lamina", "\"Test Lid\" is ready", 1);
    }

    pub fn planes(&mut self) -> Vec<PlaneReport> {
        serde_json::from_str::<FullDump>(&self.user("lamina msg dump --json")).unwrap().planes
    }

    /// Checks that Lamina ends cleanly, and leaves the guest as it was found.
    fn finish(&mut self) {
        if self.is_running {
            assert_eq!(self.stop("TERM"), 0);
        }
        for pid in std::mem::take(&mut self.spawned) {
            let _ = self.machine().try_run(&format!("kill -KILL -{pid}"));
        }
        self.unplug_bochs();
        self.unplug_board();
        self.root("for status in /sys/class/drm/card0-*/status; do echo detect >$status; done");
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let finish = std::panic::AssertUnwindSafe(|| self.finish());
        let failure = if std::thread::panicking() { None } else { std::panic::catch_unwind(finish).err() };
        if std::thread::panicking() || failure.is_some() {
            eprintln!("{}", self.try_user("timeout 20 lamina msg dump").unwrap_or_else(|output| output));
            let logs =
                self.machine().try_run(&format!("tail -n 40 {HOME}/*.log /tmp/seatd.log; dmesg -r | grep '^<[0-4]>'"));
            eprintln!("{}", logs.unwrap_or_else(|output| output));
            // The next test boots a fresh one.
            *self.machine = None;
        }
        if let Some(failure) = failure {
            std::panic::resume_unwind(failure);
        }
    }
}
