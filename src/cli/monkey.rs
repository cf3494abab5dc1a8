//! `lamina msg monkey`

use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::output::print_line;
use crate::control::{Command, Reply, Requester};
use crate::system::random_bits;

/// Prints each step and then takes it, so that the last line names a step that ends the compositor.
pub fn run(seed: Option<u64>, steps: u64, delay: Duration, display: Option<String>) -> Result<()> {
    let seed = seed.unwrap_or_else(|| {
        let seed = u64::from(random_bits() as u32);
        eprintln!("the seed is {seed}");
        seed
    });
    for step in 1..=steps {
        let take = || {
            let plan = Command::PlanStep { seed, step, display: display.clone() };
            let Reply::Step(planned) = Requester::connect()?.request(&plan)? else { bail!("there is no step") };
            print_line(&planned.to_string())?;
            // A display may turn or go between the two. A compositor that has gone fails the next plan.
            if let Err(error) = Requester::connect()?.request(&planned.into_command()) {
                Requester::connect()?.request(&plan)?;
                eprintln!("step {step} came to nothing: {error:#}");
            }
            Ok(())
        };
        take().with_context(|| format!("at step {step} of seed {seed}"))?;
        std::thread::sleep(delay);
    }
    Ok(())
}
