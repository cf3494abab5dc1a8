//! Scenes with real programs.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process_group};

use crate::compositor::Compositor;
use crate::scene::{Figure, Figures, median};

const PATIENCE: Duration = Duration::from_secs(60);
const SETTLE: Duration = Duration::from_secs(2);
const FILM_RATE: f64 = 30.0;
/// No multiple of the display's period, so that the keys fall all over it.
const KEY_PAUSE: Duration = Duration::from_millis(87);
const PAGE: &str = r#"<!doctype html><body style="font: 18px sans-serif"><script>
for (let i = 0; i < 3000; i++) {
  const words = `Paragraph ${i} has a few lines of words. `.repeat(12);
  document.write(`<p style="background: hsl(${i * 37} 70% 90%); padding: 1em">${words}</p>`);
}
let frames = 0;
(function step() { scrollBy(0, 12); console.log(`frame ${++frames};`); requestAnimationFrame(step); })();
</script>"#;

struct Program {
    child: Child,
    log: PathBuf,
}

impl Program {
    fn start(compositor: &Compositor, line: &str) -> Result<Self> {
        let (name, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let log = compositor.path(&format!("{name}.log"));
        let file = File::create(&log)?;
        let mut command = compositor.client_command(name);
        command.args(arguments.split_whitespace()).stdout(file.try_clone()?).stderr(file).process_group(0);
        Ok(Self { child: command.spawn().with_context(|| format!("cannot start {name}"))?, log })
    }

    /// Each number in its log that follows `label`.
    fn numbers_after(&self, label: &str) -> Vec<f64> {
        let log = String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned();
        log.split(label).skip(1).filter_map(|rest| rest.split([' ', ';']).next()?.parse().ok()).collect()
    }

    fn wait_for(&mut self, label: &str) -> Result<()> {
        let start = Instant::now();
        while !fs::read(&self.log).is_ok_and(|log| String::from_utf8_lossy(&log).contains(label)) {
            ensure!(self.child.try_wait()?.is_none() && start.elapsed() < PATIENCE, "it never said {label:?}");
            sleep(Duration::from_millis(50));
        }
        sleep(SETTLE);
        Ok(())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        let _ = self.child.wait();
    }
}

/// The compositor's CPU time during `work`, in microseconds.
fn cost_of(compositor: &Compositor, work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let before = compositor.process().cpu_time()?;
    work()?;
    Ok((compositor.process().cpu_time()? - before).as_secs_f64() * 1e6)
}

fn cost_of_waiting(compositor: &Compositor, duration: Duration) -> Result<f64> {
    cost_of(compositor, || {
        sleep(duration);
        Ok(())
    })
}

pub fn scrolling(compositor: &Compositor, duration: Duration) -> Result<Figures> {
    fs::write(compositor.path("page.html"), PAGE)?;
    let sandbox = if rustix::process::geteuid().is_root() { "--no-sandbox --test-type" } else { "" };
    let line = format!(
        "chromium {sandbox} --ozone-platform=wayland --disable-gpu --start-maximized --no-first-run \
         --disable-background-networking --disable-component-update --disable-sync --password-store=basic \
         --enable-logging=stderr file://{}",
        compositor.path("page.html").display()
    );
    let mut browser = Program::start(compositor, &line)?;
    browser.wait_for("frame 60;")?;
    let count = || browser.numbers_after("\"frame ").last().copied().unwrap_or(0.0);
    let (first, cost) = (count(), cost_of_waiting(compositor, duration)?);
    let frames = count() - first;
    ensure!(frames > 0.0, "the page has stopped");
    Ok(vec![(Figure::Frame, cost / frames), (Figure::ProgramRate, frames / duration.as_secs_f64())])
}

pub fn film(compositor: &Compositor, duration: Duration) -> Result<Figures> {
    let line = format!(
        "mpv --no-config --ao=null --vo=wlshm --profile=sw-fast --window-maximized --force-window=immediate \
         av://lavfi:testsrc2=s=1280x720:r={FILM_RATE}"
    );
    let mut player = Program::start(compositor, &line)?;
    player.wait_for("VO: [wlshm] 1280x720")?;
    Ok(vec![(Figure::Frame, cost_of_waiting(compositor, duration)? / (duration.as_secs_f64() * FILM_RATE))])
}

/// foot itself times each key from its event to the presentation of the frame that shows it.
pub fn typing(compositor: &Compositor, duration: Duration) -> Result<Figures> {
    let mut terminal = Program::start(compositor, "foot --maximized --presentation-timings --log-level=info cat")?;
    terminal.wait_for("cell width")?;
    let keys = duration.div_duration_f64(KEY_PAUSE).ceil();
    let line = format!("wtype -s 1000 -d {} {} -s 300", KEY_PAUSE.as_millis(), "x".repeat(keys as usize));
    let mut typist = Program::start(compositor, &line)?;
    // Its keyboard and keymap are no part of typing.
    sleep(Duration::from_millis(800));
    let cost = cost_of(compositor, || Ok(typist.child.wait().map(drop)?))?;
    let delay = median(&terminal.numbers_after("presented (total: ")).context("foot has timed no key")?;
    Ok(vec![(Figure::Frame, cost / keys), (Figure::Delay, delay / 1e3)])
}
