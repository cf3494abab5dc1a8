//! Tells the monkey what there is to touch and press.

use super::Compositor;
use super::operands::display_named;
use crate::config::Chord;
use crate::control::{Command, MONKEY_KEYS, Step};
use crate::wm::Display;

impl Compositor {
    pub(super) fn plan_step(&self, seed: u64, step: u64, display: Option<String>) -> Result<Step, String> {
        let (wm, bindings) = (&self.server.wm, &self.config.bindings);
        let only = display.map(|name| display_named(wm, Some(name))).transpose()?;
        let has_touchscreen = |id| self.input.touchscreens(wm, &self.config).any(|(_, on)| on == Some(id));
        let is_in_reach =
            |it: &Display| it.is_default || (it.is_physical() && (!it.is_dedicated() || has_touchscreen(it.id)));
        let displays = wm.displays().filter(|it| only.map_or_else(|| is_in_reach(it), |only| it.id == only));
        let displays: Vec<_> = displays.map(|display| (display.name(), display.size())).collect();
        // A program that a binding spawns could as well be `poweroff`.
        let is_harmless = |chord: &Chord| !matches!(bindings.get(*chord), Some(Command::Quit | Command::Spawn { .. }));
        let usual = MONKEY_KEYS.split_whitespace().filter_map(|name| name.parse().ok());
        let [usual, mut bound] =
            [usual.collect(), bindings.iter().map(|(chord, _)| chord).collect()].map(|chords: Vec<Chord>| {
                chords.into_iter().filter(is_harmless).map(|it| it.to_string()).collect::<Vec<_>>()
            });
        bound.sort();
        Ok(Step::plan(seed, step, &displays, [&usual, &bound]))
    }
}
