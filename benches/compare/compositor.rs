//! Starts each compositor in a folder of its own, set up to do as little as it can.

use std::fmt;
use std::fs::{self, File};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use rustix::process::{Pid, Signal, geteuid, kill_process, set_parent_process_death_signal};
use tempfile::TempDir;
use tiny_skia::Pixmap;

use crate::process::Process;

/// The first name that sway tries; it cannot be given one.
const SOCKET: &str = "wayland-1";
/// sway refuses to run as root.
const NOBODY: u32 = 65534;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub enum Kind {
    Lamina,
    Sway,
    Weston,
    /// No compositor: a loop that only moves the pixels
    Bare,
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Lamina => "Lamina",
            Self::Sway => "sway",
            Self::Weston => "Weston",
            Self::Bare => "Bare loop",
        })
    }
}

impl Kind {
    fn program(self, lamina: &Path) -> &Path {
        match self {
            Self::Lamina => lamina,
            Self::Sway => Path::new("sway"),
            Self::Weston => Path::new("weston"),
            Self::Bare => Path::new("true"),
        }
    }

    pub fn version(self, lamina: &Path) -> Option<String> {
        if self == Self::Bare {
            return None;
        }
        let output = Command::new(self.program(lamina)).arg("--version").output().ok()?;
        Some(String::from_utf8_lossy(&output.stdout).split_whitespace().last()?.to_owned())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Setup {
    pub panel: (i32, i32),
    pub rotated: bool,
    pub gles: bool,
    /// Lamina's bundled shell, sway's bar, Weston's panel.
    pub shell: bool,
    pub freeform: bool,
    /// Lamina's whole config, in place of what the rest say.
    pub config: Option<&'static str>,
    /// Whether it and all that it starts share one core.
    pub one_core: bool,
}

impl Setup {
    pub const PLAIN: Self = Self {
        panel: (1920, 1080),
        rotated: false,
        gles: false,
        shell: false,
        freeform: false,
        config: None,
        one_core: false,
    };

    /// The size of a fullscreen window.
    pub fn screen(self) -> (i32, i32) {
        if self.rotated { (self.panel.1, self.panel.0) } else { self.panel }
    }
}

#[derive(serde::Deserialize)]
pub struct Drawn {
    pub time_us: u64,
    pub took_us: u64,
    pub animating: bool,
    pub draw_calls: u64,
    pub uploaded_bytes: u64,
}

pub struct Compositor {
    pub started: Instant,
    kind: Kind,
    program: PathBuf,
    child: Child,
    folder: TempDir,
}

impl Compositor {
    pub fn start(kind: Kind, setup: Setup, lamina: &Path) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("lamina-bench").tempdir()?;
        let program = if kind == Kind::Lamina { lamina.canonicalize()? } else { kind.program(lamina).to_owned() };
        let mut command = command_in(folder.path(), &program);
        let config_file = folder.path().join("config");
        let ((width, height), degrees) = (setup.panel, if setup.rotated { 90 } else { 0 });
        let config = match kind {
            Kind::Lamina => {
                command.args(["--backend", "headless", "--renderer", if setup.gles { "gles" } else { "software" }]);
                command.args(["--output", &format!("{width}x{height}"), "--socket", SOCKET]);
                command.arg("--config").arg(&config_file);
                let (shell, mode) = (setup.shell, if setup.freeform { "freeform" } else { "fullscreen" });
                let plain = format!(
                    "[shell]\nenabled = {shell}\n[animation]\nscale = 0\n[windowing]\nmode = '{mode}'\n\
                     [[display]]\nname = '*'\nrotation = {degrees}\n"
                );
                setup.config.map_or(plain, |config| config.replace("DSI-1", "HEADLESS-1"))
            }
            Kind::Sway => {
                command.envs([("WLR_BACKENDS", "headless"), ("WLR_RENDERER", "pixman"), ("WLR_HEADLESS_OUTPUTS", "1")]);
                command.arg("--config").arg(&config_file);
                if geteuid().is_root() {
                    std::os::unix::fs::chown(folder.path(), Some(NOBODY), Some(NOBODY))?;
                    command.uid(NOBODY).gid(NOBODY);
                }
                format!(
                    "xwayland disable\nswaybg_command -\ndefault_border none\ndefault_floating_border none\n\
                     output * mode {width}x{height} transform {degrees}\n{}",
                    if setup.shell { "bar {\nposition top\n}\n" } else { "" }
                )
            }
            Kind::Weston => {
                // Its screenshots need `--debug`.
                command.args(["--backend=headless", "--debug"]);
                command.arg(if setup.gles { "--renderer=gl" } else { "--renderer=pixman" });
                command.args([format!("--width={width}"), format!("--height={height}"), format!("--socket={SOCKET}")]);
                command.arg(format!("--config={}", config_file.display()));
                command.args(setup.rotated.then_some("--transform=rotate-90"));
                // With the usual repaint window its headless output reaches only 40 frames a second.
                format!(
                    "[core]\nidle-time=0\nrepaint-window=16\n[input-method]\npath=\n[shell]\npanel-position={}\n\
                     background-color=0xff000000\nstartup-animation=none\nanimation=none\nclose-animation=none\n",
                    if setup.shell { "top" } else { "none" }
                )
            }
            Kind::Bare => anyhow::bail!("the bare loop is no compositor"),
        };
        fs::write(&config_file, config)?;
        let log = File::create(folder.path().join("log"))?;
        command.stdout(log.try_clone()?).stderr(log);
        // SAFETY: all zeroes is an empty set, and the closure makes only system calls, which are safe before exec.
        unsafe {
            let mut core: libc::cpu_set_t = std::mem::zeroed();
            libc::CPU_SET(libc::sched_getcpu() as usize, &mut core);
            command.pre_exec(move || {
                if setup.one_core && libc::sched_setaffinity(0, size_of_val(&core), &core) != 0 {
                    return Err(std::io::Error::last_os_error());
                }
                Ok(set_parent_process_death_signal(Some(Signal::KILL))?)
            });
        }
        let started = Instant::now();
        let child = command.spawn().with_context(|| format!("cannot start {}", program.display()))?;
        Ok(Self { started, kind, program, child, folder })
    }

    pub fn process(&self) -> Process {
        Process(self.child.id())
    }

    /// Waits for the socket.
    pub fn connect(&mut self) -> Result<UnixStream> {
        let start = Instant::now();
        loop {
            if let Ok(stream) = UnixStream::connect(self.folder.path().join(SOCKET)) {
                return Ok(stream);
            }
            if self.child.try_wait()?.is_some() {
                let log = fs::read_to_string(self.folder.path().join("log"))?;
                anyhow::bail!("it ended, saying: {}", log.lines().last().unwrap_or("nothing"));
            }
            ensure!(start.elapsed() < Duration::from_secs(30), "it opened no socket");
            sleep(Duration::from_micros(250));
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn client_command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = command_in(self.folder.path(), program.as_ref());
        command.env("WAYLAND_DISPLAY", SOCKET).env("LANG", "C.UTF-8");
        command
    }

    /// `lamina msg`
    pub fn ask(&self, line: &str) -> Result<String> {
        let output = self.client_command(&self.program).arg("msg").args(line.split(' ')).output()?;
        ensure!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr).trim());
        Ok(String::from_utf8(output.stdout)?)
    }

    /// What Lamina has drawn lately, oldest first.
    pub fn frames(&self) -> Result<Vec<Drawn>> {
        Ok(serde_json::from_str(&self.ask("frames --json")?)?)
    }

    pub fn screenshot(&self) -> Result<Pixmap> {
        let (program, arguments): (&Path, &[&str]) = match self.kind {
            Kind::Lamina => (&self.program, &["msg", "screenshot", "screen.png"]),
            Kind::Sway => (Path::new("grim"), &["-l", "1", "screen.png"]),
            Kind::Weston | Kind::Bare => (Path::new("weston-screenshooter"), &[]),
        };
        let output = self.client_command(program).args(arguments).output();
        let output = output.with_context(|| format!("cannot start {}", program.display()))?;
        ensure!(output.status.success(), "no screenshot: {}", String::from_utf8_lossy(&output.stderr).trim());
        // Weston names the file itself.
        let mut files = fs::read_dir(self.folder.path())?.flatten().map(|entry| entry.path());
        let file = files.find(|path| path.extension().is_some_and(|extension| extension == "png"));
        Ok(Pixmap::load_png(file.context("no screenshot was saved")?)?)
    }
}

impl Drop for Compositor {
    fn drop(&mut self) {
        let start = Instant::now();
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = kill_process(Pid::from_child(&self.child), Signal::TERM);
        }
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < Duration::from_secs(2) {
            sleep(Duration::from_millis(5));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A command that can see nothing of the session that runs the benchmark.
fn command_in(folder: &Path, program: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    command.env("HOME", folder).env("XDG_RUNTIME_DIR", folder).env("LIBGL_ALWAYS_SOFTWARE", "1");
    command.current_dir(folder).stdin(Stdio::null());
    command
}
