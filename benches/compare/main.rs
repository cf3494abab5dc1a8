//! Measures Lamina against sway and Weston, all headless and with the same client. See docs/performance.md.

mod bare;
mod client;
mod compositor;
mod picture;
mod process;
mod programs;
mod report;
mod scene;
mod shell;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};

use crate::compositor::Kind;
use crate::report::Results;
use crate::scene::Scene;

/// Compares Lamina with sway and Weston, and prints Markdown tables.
///
/// Exits with 1 if a run fails, a picture is wrong or Lamina drops frames in a scene that has a target.
#[derive(Debug, Parser)]
#[command(bin_name = "scripts/bench")]
pub struct Options {
    /// The scenes to run; all of them by default
    #[arg(value_enum)]
    scenes: Vec<Scene>,
    /// Leave out the scenes that have no target
    #[arg(long)]
    targets_only: bool,
    /// The compositors to run
    #[arg(long, value_enum, value_delimiter = ',', default_value = "lamina,sway,weston,bare")]
    compositors: Vec<Kind>,
    /// How many runs each median is taken from
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// How long each run of a scene is measured, in seconds
    #[arg(long = "seconds", value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    duration: Duration,
    /// Another build of Lamina to measure
    #[arg(long, value_name = "FILE", default_value = env!("CARGO_BIN_EXE_lamina"), hide_default_value = true)]
    lamina: PathBuf,
    /// Passed by `cargo bench`, but not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let options = Options::parse();
    let scenes = if options.scenes.is_empty() { Scene::value_variants() } else { &options.scenes };
    let mut results = Results::default();
    for &scene in scenes.iter().filter(|&&scene| !options.targets_only || report::has_target(scene)) {
        let mut kinds: Vec<_> = options.compositors.iter().copied().filter(|&kind| scene.runs_on(kind)).collect();
        for run in 1..=scene.runs(options.runs) {
            // One that has failed is not waited for again.
            kinds.retain(|&kind| {
                let outcome = scene.run(kind, &options);
                eprintln!("{} on {kind}, run {run}: {}", scene.name(), report::describe(&outcome));
                results.add(scene, kind, outcome)
            });
            // Each takes its turn at going first.
            if !kinds.is_empty() {
                kinds.rotate_left(1);
            }
        }
    }
    if results.print(&options) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
