//! Scenes of Lamina's own shell.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::compositor::{Compositor, Drawn};
use crate::process::Process;
use crate::scene::{Figure, Figures, median};

pub const PHONE: &str = include_str!("../../resources/profiles/phone.toml");
pub const SMALL_SHELL: &str =
    "[shell]\nnotifications = true\nquick-settings = true\n[[display]]\nname = '*'\nscale = 2\n";
pub const LARGE_SHELL: &str = "[shell]\nnotifications = true\nquick-settings = true\n";

const PERIOD_US: f64 = 16_666.7;
/// Longer than any animation.
const SETTLE: Duration = Duration::from_millis(1200);
/// Frames further apart than this are no one movement.
const LONGEST_STUTTER: f64 = 6.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Motion {
    Opening,
    Recents,
    Shade,
    Rotating,
}

impl Motion {
    pub const ALL: [Self; 4] = [Self::Opening, Self::Recents, Self::Shade, Self::Rotating];

    /// Each comes to rest before the next.
    fn commands(self) -> &'static [&'static str] {
        match self {
            Self::Opening => &["launch foot", "home", "launch foot"],
            Self::Recents => &["recents", "recents"],
            Self::Shade => &["shade", "shade"],
            Self::Rotating => &["rotate 90", "rotate 0"],
        }
    }

    /// The blanks that passed with no new frame in the middle of a movement. The shade moves by the shell's own frames.
    fn missed_in(self, frames: &[Drawn]) -> f64 {
        let skipped = |pair: &[Drawn]| {
            let periods = ((pair[1].time_us - pair[0].time_us) as f64 / PERIOD_US).round();
            let is_moving = pair[0].animating || (self == Self::Shade && periods <= LONGEST_STUTTER);
            if is_moving { (periods - 1.0).max(0.0) } else { 0.0 }
        };
        frames.windows(2).map(skipped).sum()
    }
}

pub fn animations(compositor: &Compositor) -> Result<Figures> {
    sleep(2 * SETTLE);
    let mut figures = Vec::new();
    for motion in Motion::ALL {
        let (mut costs, mut missed) = (Vec::new(), 0.0);
        for command in motion.commands() {
            let last = compositor.frames()?.last().map_or(0, |frame| frame.time_us);
            compositor.ask(command)?;
            sleep(SETTLE);
            let mut frames = compositor.frames()?;
            frames.retain(|frame| frame.time_us > last);
            ensure!(frames.len() > 3, "{command} was not animated");
            costs.extend(frames.iter().map(|frame| frame.took_us as f64));
            missed += motion.missed_in(&frames);
        }
        figures.extend([
            (Figure::Usual(motion), median(&costs).context("no frame was drawn")?),
            (Figure::Worst(motion), costs.into_iter().fold(0.0, f64::max)),
            (Figure::Missed(motion), missed),
        ]);
    }
    Ok(figures)
}

/// The compositor and its shell together, from when the phone has gone dark.
pub fn phone_at_rest(compositor: &Compositor) -> Result<Figures> {
    sleep(Duration::from_secs(15));
    let mut both = compositor.process().children()?;
    both.retain(|child| child.is_lamina());
    ensure!(both.len() == 1, "the shell is not running");
    both.push(compositor.process());
    let wake_ups = || both.iter().copied().map(Process::wake_ups).sum::<Result<u64>>();
    let before = wake_ups()?;
    sleep(Duration::from_secs(60));
    Ok(vec![
        (Figure::WakeUps, wake_ups()?.saturating_sub(before) as f64),
        (Figure::Memory, both.iter().copied().map(Process::resident_mib).sum::<Result<f64>>()?),
    ])
}
