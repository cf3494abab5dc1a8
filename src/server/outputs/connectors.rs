//! The back end's outputs, in use or not, and what is remembered of those that have been unplugged.

use std::collections::VecDeque;

use smithay::output::{Mode, Output};

use crate::compose::{Panels, Power};
use crate::config::{self, Monitor};
use crate::wm::{DisplayId, ParkedDisplay, WindowManager};

/// More monitors than anyone swaps between.
const MAX_REMEMBERED: usize = 32;

/// What a monitor keeps while it is off.
#[derive(Default)]
pub(super) struct Memory {
    /// Its display, while it has none.
    pub parked: Option<ParkedDisplay>,
    /// What the config said when it was last applied, so that a reload undoes a command only if it says something new.
    pub configured: config::Display,
    /// The one that a client has set.
    pub mode: Option<Mode>,
}

pub(super) struct Connector {
    pub output: Output,
    /// None while it is disabled, or the lid is closed on it.
    pub display: Option<DisplayId>,
    pub is_enabled: bool,
    pub power: Power,
    pub native_scale: f64,
    pub memory: Memory,
}

#[derive(Default)]
pub struct Connectors {
    pub(super) all: Vec<Connector>,
    /// The most recently unplugged first.
    unplugged: VecDeque<(Monitor, Memory)>,
    /// While another session has the devices.
    pub(super) is_paused: bool,
}

impl Connectors {
    /// The back end's outputs, each with its display unless it is disabled.
    pub fn iter(&self) -> impl Iterator<Item = (&Output, Option<DisplayId>)> {
        self.all.iter().map(|connector| (&connector.output, connector.display))
    }

    /// None while the output is disabled, and once it is gone.
    pub fn display_of(&self, output: &Output) -> Option<DisplayId> {
        self.all.iter().find(|connector| connector.output == *output)?.display
    }

    pub fn output_of(&self, display: DisplayId) -> Option<&Output> {
        self.all.iter().find(|connector| connector.display == Some(display)).map(|connector| &connector.output)
    }

    /// How a disabled output was set up, if it has ever been in use.
    pub fn parked(&self, output: &Output) -> Option<&ParkedDisplay> {
        self.all.iter().find(|connector| connector.output == *output)?.memory.parked.as_ref()
    }

    /// Switches each output on or off, as the model has its display.
    pub fn apply_power(&mut self, wm: &WindowManager, panels: &mut dyn Panels) {
        for connector in &mut self.all {
            let display = connector.display.and_then(|id| wm.display(id));
            let power = display.map_or(Power::Unused, |display| if display.on { Power::On } else { Power::Asleep });
            if std::mem::replace(&mut connector.power, power) != power {
                panels.set_power(&connector.output, power);
            }
        }
    }

    pub(super) fn is_session_active(&self) -> bool {
        !self.is_paused
    }

    pub(super) fn find(&mut self, output: &Output) -> Option<&mut Connector> {
        self.all.iter_mut().find(|connector| connector.output == *output)
    }

    pub(super) fn unplugged(&self) -> impl Iterator<Item = &Monitor> {
        self.unplugged.iter().map(|(monitor, _)| monitor)
    }

    pub(super) fn remember(&mut self, monitor: Monitor, memory: Memory) {
        self.unplugged.push_front((monitor, memory));
        self.unplugged.truncate(MAX_REMEMBERED);
    }

    /// A monitor with a serial number is known on any connector, as a dock's change their names.
    pub(super) fn recall(&mut self, monitor: &Monitor) -> Option<Memory> {
        let is_alike =
            |old: &Monitor| (&old.make, &old.model, &old.serial) == (&monitor.make, &monitor.model, &monitor.serial);
        let in_place = self.unplugged().position(|old| old == monitor);
        let place = in_place.or_else(|| self.unplugged().position(|old| is_alike(old) && !old.serial.is_empty()))?;
        self.unplugged.remove(place).map(|(_, memory)| memory)
    }
}
