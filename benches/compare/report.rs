//! Medians, ratios and the Markdown tables.

use std::collections::HashMap;

use anyhow::Result;

use crate::Options;
use crate::compositor::Kind;
use crate::scene::{Figure, Figures, Scene, median};
use crate::shell::Motion;

/// 60 frames a second, less two frames in a run of the usual length.
const FULL_RATE: f64 = 59.0;

/// A scene's figure, its label, and the most that Lamina's may be as a share of the better peer's.
struct Row(Scene, Figure, &'static str, Option<f64>);

const ROWS: &[Row] = &[
    Row(Scene::Whole, Figure::Frame, "whole window damaged, per frame", Some(0.6)),
    Row(Scene::Translucent, Figure::Frame, "the same under a translucent full-size layer", Some(0.4)),
    Row(Scene::Scaled, Figure::Frame, "720p scaled up through a viewport", Some(0.6)),
    Row(Scene::Small, Figure::Frame, "64x64 damaged", Some(0.6)),
    Row(Scene::Crowd, Figure::Mapping, "mapping one window, of 1,000", Some(0.9)),
    Row(Scene::Trickle, Figure::Mapping, "the same, one at a time", Some(1.0)),
    Row(Scene::Drag, Figure::Frame, "dragging one of 500 windows, per step", Some(1.0)),
    Row(Scene::Gles, Figure::Frame, "whole window damaged, GLES on llvmpipe", Some(0.9)),
    Row(Scene::Start, Figure::Delay, "start to a client's first frame", Some(0.5)),
    Row(Scene::Small, Figure::Memory, "resident memory, 64x64 scene", Some(0.9)),
    Row(Scene::Idle, Figure::WakeUps, "idle wake-ups in 2 s", Some(0.0)),
    Row(Scene::Chromium, Figure::Frame, "Chromium scrolling, per frame", None),
    Row(Scene::Chromium, Figure::ProgramRate, "its frames a second", None),
    Row(Scene::Mpv, Figure::Frame, "mpv playing, per frame", None),
    Row(Scene::Foot, Figure::Frame, "typing in foot, per key", None),
    Row(Scene::Foot, Figure::Delay, "key to present, in foot", None),
    Row(Scene::InputLatency, Figure::Delay, "click to present", None),
    Row(Scene::CommitLatency, Figure::Delay, "commit to present", None),
    Row(Scene::Rotated, Figure::Frame, "whole window damaged, display rotated", None),
    Row(Scene::Uhd, Figure::Frame, "whole window damaged, 3840x2160", None),
    Row(Scene::Gles, Figure::DrawCalls, "GLES: draw calls for a frame", None),
    Row(Scene::Gles, Figure::Uploads, "GLES: uploaded for a frame", None),
    Row(Scene::Crowd, Figure::Frame, "64x64 damaged, 1,000 windows beneath", None),
    Row(Scene::Throng, Figure::Frame, "64x64 damaged, 10,000 windows beneath", None),
    Row(Scene::Throng, Figure::Mapping, "mapping one window, of 10,000", None),
    Row(Scene::Drip, Figure::Mapping, "mapping one window, of 100, one at a time", None),
    Row(Scene::DragFew, Figure::Frame, "dragging one of 50 windows, per step", None),
    Row(Scene::Crowd, Figure::Memory, "resident memory, 1,000 windows", None),
    Row(Scene::Throng, Figure::Memory, "resident memory, 10,000 windows", None),
    Row(Scene::Phone, Figure::Memory, "the phone: resident memory, with the shell", None),
    Row(Scene::Phone, Figure::WakeUps, "the phone: wake-ups in an idle minute", None),
];
/// The scenes in which Lamina must keep up with the display.
const AT_FULL_RATE: [Scene; 5] = [Scene::Whole, Scene::Translucent, Scene::Scaled, Scene::Small, Scene::Crowd];

pub fn has_target(scene: Scene) -> bool {
    ROWS.iter().any(|row| row.0 == scene && row.3.is_some())
}

fn with_unit(figure: Figure, value: f64) -> String {
    match figure {
        Figure::Frame | Figure::Mapping | Figure::Usual(_) | Figure::Worst(_) => format!("{value:.0} µs"),
        Figure::FrameRate | Figure::ProgramRate => format!("{value:.1} fps"),
        Figure::Memory | Figure::Uploads => format!("{value:.1} MiB"),
        Figure::Delay => format!("{value:.1} ms"),
        Figure::WakeUps | Figure::DrawCalls | Figure::Missed(_) => format!("{value}"),
    }
}

/// One run, for the progress lines.
pub fn describe(outcome: &Result<Figures>) -> String {
    match outcome {
        Ok(figures) => Vec::from_iter(figures.iter().map(|&(figure, value)| with_unit(figure, value))).join(", "),
        Err(error) => format!("failed: {error:#}"),
    }
}

#[derive(Default)]
pub struct Results {
    samples: HashMap<(Scene, Kind, Figure), Vec<f64>>,
    failures: Vec<(Scene, Kind, anyhow::Error)>,
}

impl Results {
    /// Returns whether the run succeeded.
    pub fn add(&mut self, scene: Scene, kind: Kind, outcome: Result<Figures>) -> bool {
        match outcome {
            Ok(figures) => {
                for (figure, value) in figures {
                    self.samples.entry((scene, kind, figure)).or_default().push(value);
                }
                true
            }
            Err(error) => {
                self.samples.retain(|key, _| (key.0, key.1) != (scene, kind));
                self.failures.push((scene, kind, error));
                false
            }
        }
    }

    /// Returns whether every check passed. A missed target is a result, and not a failed check.
    pub fn print(&self, options: &Options) -> bool {
        let kinds = &options.compositors;
        let cpus = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let cpu = cpus.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": ")).map(|(_, name)| name);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let (runs, duration) = (options.runs, options.duration);
        println!(
            "Medians of {runs} runs of {duration:?} on {cores} cores of {}.",
            cpu.unwrap_or(std::env::consts::ARCH)
        );

        let heading = |kind: &Kind| format!(" {kind} {} |", kind.version(&options.lamina).unwrap_or_default());
        let headings: String = kinds.iter().map(heading).collect();
        for with_targets in [true, false] {
            let rows = ROWS.iter().filter(|row| row.3.is_some() == with_targets);
            let lines: Vec<_> = rows.filter_map(|row| self.line(row, kinds)).collect();
            if !lines.is_empty() {
                println!("\n| Scene |{headings} Ratio |{}", if with_targets { " Target |" } else { "" });
                println!("|---|{}", "--:|".repeat(kinds.len() + 1 + usize::from(with_targets)));
                println!("{}", lines.join("\n"));
            }
        }

        self.print_animations();

        let failures =
            self.failures.iter().map(|(scene, kind, error)| format!("{} on {kind}: {error:#}", scene.name()));
        let slow = AT_FULL_RATE.into_iter().filter_map(|scene| {
            let rate = self.low_rate(scene, Kind::Lamina)?;
            Some(format!("{} on Lamina: only {rate:.1} frames a second", scene.name()))
        });
        let problems: Vec<_> = failures.chain(slow).collect();
        if !problems.is_empty() {
            println!("\nFailed checks:\n\n- {}", problems.join("\n- "));
        }
        problems.is_empty()
    }

    fn print_animations(&self) {
        let scenes = [(Scene::ShellSmall, "720x1440"), (Scene::ShellLarge, "1920x1080")];
        let rows = scenes.into_iter().flat_map(|scene| Motion::ALL.map(|motion| (scene, motion)));
        let line = |((scene, size), motion)| {
            let cell = |figure| Some(with_unit(figure, self.median(scene, Kind::Lamina, figure)?));
            let [usual, worst, missed] = [Figure::Usual, Figure::Worst, Figure::Missed].map(|it| cell(it(motion)));
            Some(format!("| {motion:?} | {size} | {} | {} | {} |", usual?, worst?, missed?))
        };
        let lines: Vec<_> = rows.filter_map(line).collect();
        if !lines.is_empty() {
            println!("\n| Animation | Display | Median frame | Worst frame | Missed |\n|---|---|--:|--:|--:|");
            println!("{}", lines.join("\n"));
        }
    }

    fn median(&self, scene: Scene, kind: Kind, figure: Figure) -> Option<f64> {
        median(self.samples.get(&(scene, kind, figure))?)
    }

    fn low_rate(&self, scene: Scene, kind: Kind) -> Option<f64> {
        self.median(scene, kind, Figure::FrameRate).filter(|&rate| rate < FULL_RATE)
    }

    /// `None` if the scene was not run.
    fn line(&self, &Row(scene, figure, label, target): &Row, kinds: &[Kind]) -> Option<String> {
        let value = |kind| self.median(scene, kind, figure);
        let failed = |kind| self.failures.iter().any(|failure| (failure.0, failure.1) == (scene, kind));
        if !kinds.iter().any(|&kind| value(kind).is_some() || failed(kind)) {
            return None;
        }
        let cell = |&kind: &Kind| match (value(kind), self.low_rate(scene, kind).filter(|_| figure == Figure::Frame)) {
            (Some(value), Some(rate)) => format!("{} at {rate:.0} fps", with_unit(figure, value)),
            (Some(value), None) => with_unit(figure, value),
            (None, _) => if failed(kind) { "failed" } else { "" }.to_owned(),
        };
        let mut cells: Vec<_> = kinds.iter().map(cell).collect();

        let peer = [Kind::Sway, Kind::Weston].into_iter().filter_map(value);
        let peer = peer.reduce(if figure == Figure::ProgramRate { f64::max } else { f64::min });
        let pair = value(Kind::Lamina).zip(peer);
        let ratio = pair.filter(|&(_, peer)| peer > 0.0).map(|(lamina, peer)| format!("{:.2}", lamina / peer));
        cells.push(ratio.unwrap_or_default());
        cells.extend(target.map(|target| match pair {
            Some((lamina, peer)) if lamina <= target * peer => format!("{target}, met"),
            Some(_) => format!("{target}, missed"),
            None => target.to_string(),
        }));
        Some(format!("| {label} | {} |", cells.join(" | ")))
    }
}
