//! The scenes. Each run has a compositor to itself.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use wayland_client::protocol::wl_pointer::ButtonState;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1;

use crate::Options;
use crate::client::Client;
use crate::compositor::{Compositor, Kind, Setup};
use crate::picture::{self, Style};
use crate::process::{Process, read_clock};
use crate::window::{Animation, map_small_windows};

/// Long enough for a compositor and its helpers to finish what they do at the start.
const SETTLE: Duration = Duration::from_millis(500);
const IDLE: Duration = Duration::from_secs(2);
/// How many windows of a crowd are asked for at once. Many more would overflow the socket.
const BATCH: usize = 1_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, ValueEnum)]
pub enum Scene {
    /// The whole window is damaged
    Whole,
    /// The same under a translucent layer
    Translucent,
    /// 720p, scaled up
    Scaled,
    /// 64x64 is damaged; also resident memory
    Small,
    /// The same over 1,000 windows; also mapping them
    Crowd,
    /// From the start to a client's first frame
    Start,
    /// Wake-ups while nothing changes
    Idle,
    /// From a commit to its presentation
    CommitLatency,
    /// From a click to the presentation of the answer
    InputLatency,
    /// The whole window on a rotated display
    Rotated,
    /// The whole window at 3840x2160
    #[value(name = "4k")]
    Uhd,
    /// The whole window with GLES on llvmpipe
    Gles,
    /// Mapping 1,000 windows one at a time
    Trickle,
    /// As crowd, with 10,000 windows
    Throng,
    /// The bundled shell's memory and wake-ups
    Shell,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Figure {
    /// CPU time for a frame, in microseconds.
    Frame,
    FrameRate,
    /// CPU time for a new window, in microseconds.
    Mapping,
    /// Resident, in MiB.
    Memory,
    /// In milliseconds.
    Delay,
    WakeUps,
}

pub type Figures = Vec<(Figure, f64)>;

impl Scene {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn runs_on(self, kind: Kind) -> bool {
        match self {
            // Headless, sway 1.7 sends no presentation feedback, and Weston has no virtual pointer.
            Self::CommitLatency => kind != Kind::Sway,
            Self::InputLatency => kind == Kind::Lamina,
            // Its GLES renderer needs a DRM device.
            Self::Gles => kind != Kind::Sway,
            // The crowd is there to show how Lamina grows, and sway takes minutes over it.
            Self::Throng | Self::Shell => kind == Kind::Lamina,
            _ => true,
        }
    }

    pub fn run(self, kind: Kind, options: &Options) -> Result<Figures> {
        let setup = Setup {
            panel: if self == Self::Uhd { (3840, 2160) } else { Setup::PLAIN.panel },
            rotated: self == Self::Rotated,
            gles: self == Self::Gles,
            shell: self == Self::Shell,
        };
        let mut compositor = Compositor::start(kind, setup, &options.lamina)?;
        let client = Client::new(compositor.connect()?)?;
        let mut run = Run { process: compositor.process(), client, compositor, setup, duration: options.duration };
        match self {
            Self::Whole | Self::Rotated | Self::Uhd | Self::Gles => run.frames(Style::Whole),
            Self::Translucent => run.frames(Style::Veiled),
            Self::Scaled => run.frames(Style::Scaled),
            Self::Small => run.frames(Style::Patch),
            Self::Crowd => run.crowd(1_000),
            Self::Trickle => run.mapping(1_000, 1),
            Self::Throng => run.crowd(10_000),
            Self::Start => run.start(),
            Self::Idle => run.idle(),
            Self::CommitLatency => run.commit_latency(),
            Self::InputLatency => run.input_latency(),
            Self::Shell => run.shell(),
        }
    }
}

struct Run {
    /// Dropped before the client, so that it need not take a crowd down window by window.
    compositor: Compositor,
    client: Client,
    process: Process,
    setup: Setup,
    duration: Duration,
}

impl Run {
    /// A window that has been drawing for a while.
    fn animation(&mut self, style: Style) -> Result<Animation> {
        let mut animation = Animation::map(&mut self.client, self.setup.screen(), style)?;
        let start = Instant::now();
        while start.elapsed() < SETTLE || animation.frame < 4 {
            animation.step(&mut self.client)?;
        }
        Ok(animation)
    }

    fn frames(&mut self, style: Style) -> Result<Figures> {
        let mut animation = self.animation(style)?;
        let (start, cpu_before, first) = (Instant::now(), self.process.cpu_time()?, animation.frame);
        while start.elapsed() < self.duration || animation.frame == first {
            animation.step(&mut self.client)?;
        }
        let (elapsed, cpu) = (start.elapsed(), self.process.cpu_time()? - cpu_before);
        let frames = (animation.frame - first) as f64;
        let memory = self.process.resident_mib()?;
        picture::check(&self.compositor.screenshot()?, self.setup.screen(), style, animation.frame)?;
        Ok(vec![
            (Figure::Frame, cpu.as_secs_f64() * 1e6 / frames),
            (Figure::FrameRate, frames / elapsed.as_secs_f64()),
            (Figure::Memory, memory),
        ])
    }

    fn mapping(&mut self, count: usize, batch: usize) -> Result<Figures> {
        self.client.rest(SETTLE)?;
        let before = self.process.cpu_time()?;
        map_small_windows(&mut self.client, count, batch)?;
        Ok(vec![(Figure::Mapping, (self.process.cpu_time()? - before).as_secs_f64() * 1e6 / count as f64)])
    }

    fn crowd(&mut self, count: usize) -> Result<Figures> {
        Ok([self.mapping(count, BATCH)?, self.frames(Style::Patch)?].concat())
    }

    fn start(&mut self) -> Result<Figures> {
        map_small_windows(&mut self.client, 1, 1)?;
        Ok(vec![(Figure::Delay, self.compositor.started.elapsed().as_secs_f64() * 1e3)])
    }

    fn idle(&mut self) -> Result<Figures> {
        let _animation = self.animation(Style::Patch)?;
        self.client.rest(2 * SETTLE)?;
        let before = self.process.wake_ups()?;
        self.client.rest(IDLE)?;
        Ok(vec![(Figure::WakeUps, self.process.wake_ups()?.saturating_sub(before) as f64)])
    }

    fn commit_latency(&mut self) -> Result<Figures> {
        self.latency(|_| Ok(()))
    }

    fn input_latency(&mut self) -> Result<Figures> {
        const LEFT_BUTTON: u32 = 0x110;
        let client = &mut self.client;
        let seat: WlSeat = client.bind()?;
        let mouse = client.bind::<ZwlrVirtualPointerManagerV1>()?.create_virtual_pointer(None, &client.handle, ());
        client.roundtrip()?;
        seat.get_pointer(&client.handle, ());
        self.latency(|client| {
            let buttons = client.events.buttons;
            mouse.motion_absolute(0, 1, 1, 2, 2);
            mouse.button(
                0,
                LEFT_BUTTON,
                if buttons.is_multiple_of(2) { ButtonState::Pressed } else { ButtonState::Released },
            );
            mouse.frame();
            client.wait_for("a button", |events| events.buttons > buttons)
        })
    }

    /// The median time from calling `cause` to the presentation of a frame that is drawn when it returns.
    fn latency(&mut self, cause: impl Fn(&mut Client) -> Result<()>) -> Result<Figures> {
        let presentation: WpPresentation = self.client.bind()?;
        let mut animation = self.animation(Style::Patch)?;
        let client = &mut self.client;
        let (start, mut delays) = (Instant::now(), Vec::new());
        while start.elapsed() < self.duration || delays.is_empty() {
            // Uneven pauses spread the samples evenly over the display's period.
            client.rest(Duration::from_micros(20_000 + delays.len() as u64 * 10_301 % 16_667))?;
            let caused = read_clock(client.events.presentation_clock)?;
            cause(client)?;
            animation.draw(client)?;
            presentation.feedback(&animation.surface, &client.handle, ());
            animation.surface.commit();
            client.wait_for("presentation feedback", |events| events.presented.is_some())?;
            let presented = client.events.presented.take().flatten().context("a frame was discarded")?;
            delays.push(presented.saturating_sub(caused).as_secs_f64() * 1e3);
        }
        Ok(Vec::from_iter(median(&delays).map(|delay| (Figure::Delay, delay))))
    }

    fn shell(&mut self) -> Result<Figures> {
        sleep(6 * SETTLE);
        let shell = self.process.children()?;
        ensure!(!shell.is_empty(), "the shell is not running");
        let wake_ups = || shell.iter().map(|process| process.wake_ups()).sum::<Result<u64>>();
        let before = wake_ups()?;
        sleep(IDLE);
        Ok(vec![
            (Figure::WakeUps, wake_ups()?.saturating_sub(before) as f64),
            (Figure::Memory, shell.iter().map(|process| process.resident_mib()).sum::<Result<f64>>()?),
        ])
    }
}

pub fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    Some((sorted.get(sorted.len() / 2)? + sorted[(sorted.len() - 1) / 2]) / 2.0)
}
