//! The monkey, one step at a time, so that a test can check a profile's promises after each.
//!
//! `LAMINA_MONKEY=SEED,STEPS` runs another seed or a longer run. A failure prints the last steps.

use std::collections::VecDeque;

use super::*;

const STEPS_KEPT: usize = 30;

pub struct Monkey<'a> {
    lamina: &'a Lamina,
    seed: u64,
    steps: std::ops::RangeInclusive<u64>,
    /// For what the test adds to the steps.
    pub rng: fastrand::Rng,
    log: VecDeque<String>,
}

impl<'a> Monkey<'a> {
    pub fn new(lamina: &'a Lamina, steps: u64) -> Self {
        let (seed, steps) = std::env::var("LAMINA_MONKEY").map_or((1, steps), |text| {
            let (seed, steps) = text.split_once(',').expect("LAMINA_MONKEY is SEED,STEPS");
            (seed.parse().unwrap(), steps.parse().unwrap())
        });
        Self { lamina, seed, steps: 1..=steps, rng: fastrand::Rng::with_seed(seed), log: VecDeque::new() }
    }

    /// Takes the next step of `lamina msg monkey`. False when there is none left.
    pub fn step(&mut self) -> bool {
        let Some(step) = self.steps.next() else { return false };
        let plan = Command::PlanStep { seed: self.seed, step, display: None };
        let Reply::Step(planned) = self.lamina.ask(&plan) else { panic!("no step") };
        self.note(format!("{step}: {planned}"));
        self.lamina.ask(&planned.into_command());
        true
    }

    pub fn one_in(&mut self, chance: u32) -> bool {
        self.rng.u32(..chance) == 0
    }

    pub fn note(&mut self, what: impl Into<String>) {
        self.log.push_back(what.into());
        self.log.drain(..self.log.len().saturating_sub(STEPS_KEPT));
    }
}

impl Drop for Monkey<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- the last steps of seed {}:\n{}", self.seed, self.log.make_contiguous().join("\n"));
        }
    }
}
