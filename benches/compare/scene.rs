//! The scenes. Each run has a compositor to itself.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::ValueEnum;
use wayland_client::protocol::wl_pointer::ButtonState;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::wp::presentation_time::client::wp_presentation::WpPresentation;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_manager_v1::ZwlrVirtualPointerManagerV1;
use wayland_protocols_wlr::virtual_pointer::v1::client::zwlr_virtual_pointer_v1::ZwlrVirtualPointerV1;

use crate::client::Client;
use crate::compositor::{Compositor, Drawn, Kind, Setup};
use crate::picture::{self, Style};
use crate::process::{Process, read_clock};
use crate::shell::{self, Motion};
use crate::window::{Animation, map_small_windows};
use crate::{Options, bare, programs};

/// Long enough for a compositor and its helpers to finish what they do at the start.
const SETTLE: Duration = Duration::from_millis(500);
const IDLE: Duration = Duration::from_secs(2);
/// How many windows of a crowd are asked for at once. Many more would overflow the socket.
const BATCH: usize = 1_000;
const LEFT_BUTTON: u32 = 0x110;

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
    /// The same with 100
    Drip,
    /// As crowd, with 10,000 windows
    Throng,
    /// Dragging one of 500 windows
    Drag,
    /// The same with 50
    DragFew,
    /// Chromium scrolls a page
    Chromium,
    /// mpv plays a film
    Mpv,
    /// Typing in foot
    Foot,
    /// The shell's animations at 720x1440, on one core
    ShellSmall,
    /// The same at 1920x1080
    ShellLarge,
    /// The phone's memory, and its wake-ups in an idle minute
    Phone,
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
    /// That of a program which sets its own pace.
    ProgramRate,
    /// For each frame.
    DrawCalls,
    /// For each frame, in MiB.
    Uploads,
    /// The time that the median frame and the slowest took to draw, in microseconds.
    Usual(Motion),
    Worst(Motion),
    Missed(Motion),
}

pub type Figures = Vec<(Figure, f64)>;

impl Scene {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn runs_on(self, kind: Kind) -> bool {
        match self {
            Self::Whole | Self::Translucent | Self::Small | Self::Uhd => true,
            _ if kind == Kind::Bare => false,
            // Weston has no virtual pointer or keyboard.
            Self::InputLatency | Self::Drag | Self::DragFew | Self::Foot => kind != Kind::Weston,
            // sway's GLES renderer needs a DRM device, and the trickle takes it seven minutes.
            Self::Gles | Self::Trickle | Self::Drip => kind != Kind::Sway,
            // The throng is there to show how Lamina grows, and sway takes minutes over it.
            Self::Throng | Self::ShellSmall | Self::ShellLarge | Self::Phone => kind == Kind::Lamina,
            _ => true,
        }
    }

    pub fn runs(self, asked: u32) -> u32 {
        if self == Self::Phone { 1 } else { asked }
    }

    fn setup(self) -> Setup {
        const HANDHELD: (i32, i32) = (720, 1440);
        let plain = Setup::PLAIN;
        match self {
            Self::Uhd => Setup { panel: (3840, 2160), ..plain },
            Self::Rotated => Setup { rotated: true, ..plain },
            Self::Gles => Setup { gles: true, ..plain },
            Self::Drag | Self::DragFew => Setup { freeform: true, ..plain },
            Self::Chromium | Self::Mpv | Self::Foot => Setup { shell: true, ..plain },
            Self::ShellSmall => Setup { panel: HANDHELD, config: Some(shell::SMALL_SHELL), one_core: true, ..plain },
            Self::ShellLarge => Setup { config: Some(shell::LARGE_SHELL), one_core: true, ..plain },
            Self::Phone => Setup { panel: HANDHELD, config: Some(shell::PHONE), ..plain },
            _ => plain,
        }
    }

    fn style(self) -> Style {
        match self {
            Self::Translucent => Style::Veiled,
            Self::Scaled => Style::Scaled,
            Self::Small => Style::Patch,
            _ => Style::Whole,
        }
    }

    pub fn run(self, kind: Kind, options: &Options) -> Result<Figures> {
        let (setup, duration) = (self.setup(), options.duration);
        if kind == Kind::Bare {
            return bare::frames(setup.panel, self.style(), duration);
        }
        let mut compositor = Compositor::start(kind, setup, &options.lamina)?;
        let client = Client::new(compositor.connect()?)?;
        let mut run = Run { process: compositor.process(), client, compositor, setup, duration };
        match self {
            Self::Gles if kind == Kind::Lamina => run.frames_with_gpu_work(),
            Self::Whole | Self::Rotated | Self::Uhd | Self::Gles | Self::Translucent | Self::Scaled | Self::Small => {
                run.frames(self.style())
            }
            Self::Crowd => run.crowd(1_000),
            Self::Trickle => run.mapping(1_000, 1),
            Self::Drip => run.mapping(100, 1),
            Self::Throng => run.crowd(10_000),
            Self::Drag => run.drag(500),
            Self::DragFew => run.drag(50),
            Self::Start => run.start(),
            Self::Idle => run.idle(),
            Self::CommitLatency => run.commit_latency(),
            Self::InputLatency => run.input_latency(),
            Self::Chromium => programs::scrolling(&run.compositor, duration),
            Self::Mpv => programs::film(&run.compositor, duration),
            Self::Foot => programs::typing(&run.compositor, duration),
            Self::ShellSmall | Self::ShellLarge => shell::animations(&run.compositor),
            Self::Phone => shell::phone_at_rest(&run.compositor),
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

    fn frames_with_gpu_work(&mut self) -> Result<Figures> {
        let mut figures = self.frames(Style::Whole)?;
        let frames = self.compositor.frames()?;
        let usual = |of: fn(&Drawn) -> u64| median(&Vec::from_iter(frames.iter().map(|frame| of(frame) as f64)));
        figures.extend(usual(|frame| frame.draw_calls).map(|calls| (Figure::DrawCalls, calls)));
        figures.extend(usual(|frame| frame.uploaded_bytes).map(|bytes| (Figure::Uploads, bytes / f64::from(1 << 20))));
        Ok(figures)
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
        let (_, mouse) = self.mouse()?;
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

    /// The CPU time for each step of a window that is dragged at the display's rate, among `count` that all show.
    fn drag(&mut self, count: usize) -> Result<Figures> {
        const SIDE: u32 = 1000;
        let (seat, mouse) = self.mouse()?;
        let client = &mut self.client;
        map_small_windows(client, count, BATCH)?;
        client.rest(2 * SETTLE)?;
        let point_at = |x, y| {
            mouse.motion_absolute(0, x, y, SIDE, SIDE);
            mouse.frame();
        };
        point_at(SIDE / 2, SIDE / 2);
        mouse.button(0, LEFT_BUTTON, ButtonState::Pressed);
        mouse.frame();
        client.wait_for("a press", |events| events.buttons > 0)?;
        let held = client.toplevels.iter().find(|(surface, _)| client.events.pointed_at.as_ref() == Some(surface));
        let (held, toplevel) = held.context("no window is under the pointer")?.clone();
        toplevel._move(&seat, client.events.serial);
        client.rest(SETTLE)?;

        let (steps, before) = ((self.duration.as_secs_f64() * 60.0).ceil() as u32, self.process.cpu_time()?);
        for step in 0..steps {
            point_at(SIDE / 5 + step % 120 * 5, SIDE / 4 + step % 120 * 4);
            client.rest(Duration::from_micros(16_600))?;
        }
        let cpu = self.process.cpu_time()? - before;
        client.events.pointed_at = None;
        point_at(SIDE * 9 / 10, SIDE / 5);
        mouse.button(0, LEFT_BUTTON, ButtonState::Released);
        mouse.frame();
        client.rest(SETTLE)?;
        point_at(SIDE * 9 / 10 + 1, SIDE / 5);
        client.wait_for("the window to have followed", |events| events.pointed_at.as_ref() == Some(&held))?;
        Ok(vec![(Figure::Frame, cpu.as_secs_f64() * 1e6 / f64::from(steps))])
    }

    fn mouse(&mut self) -> Result<(WlSeat, ZwlrVirtualPointerV1)> {
        let client = &mut self.client;
        let seat: WlSeat = client.bind()?;
        let mouse = client.bind::<ZwlrVirtualPointerManagerV1>()?.create_virtual_pointer(None, &client.handle, ());
        client.roundtrip()?;
        seat.get_pointer(&client.handle, ());
        Ok((seat, mouse))
    }
}

pub fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    Some((sorted.get(sorted.len() / 2)? + sorted[(sorted.len() - 1) / 2]) / 2.0)
}
