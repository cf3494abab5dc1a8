//! Outputs coming and going, and being set up by the config or by a client.

use anyhow::{Context, Result};
use smithay::output::{Mode, Output};

use super::connectors::{Connector, Connectors};
use super::monitor::{choose_mode, exact_scale, monitor_of, native_scale_of, panel_of, spec_of, traits_of};
use crate::compose::{Composer, Panels, Power};
use crate::config::{Config, Monitor};
use crate::wm::{DisplaySpec, DisplayTraits, Point, Rotation, WindowManager};

/// [`Connectors`] with what it needs to change them. `Server::change_outputs` lends it.
pub struct Switchboard<'a> {
    connectors: &'a mut Connectors,
    wm: &'a mut WindowManager,
    composer: &'a mut Composer,
    panels: &'a mut dyn Panels,
}

/// A change to an output. What is `None` stays as it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Setup {
    pub enabled: bool,
    pub mode: Option<Mode>,
    pub scale: Option<f64>,
    pub rotation: Option<Rotation>,
    pub flip: Option<bool>,
    pub position: Option<Point>,
}

impl<'a> Switchboard<'a> {
    pub(super) fn new(
        connectors: &'a mut Connectors,
        wm: &'a mut WindowManager,
        composer: &'a mut Composer,
        panels: &'a mut dyn Panels,
    ) -> Self {
        Self { connectors, wm, composer, panels }
    }

    /// Another session has taken the devices, or has given them back.
    pub fn set_session_active(&mut self, is_active: bool) {
        self.connectors.is_paused = !is_active;
    }

    /// A monitor that has been here before is as it was then, unless its `[[display]]` has changed.
    pub fn connect(&mut self, output: &Output, config: &Config) {
        let monitor = monitor_of(output);
        let Monitor { connector, make, model, serial } = &monitor;
        let (memory, configured) = (self.connectors.recall(&monitor).unwrap_or_default(), config.display_for(&monitor));
        let entry = configured.heading().map(|heading| format!("; it is set up by {heading}")).unwrap_or_default();
        tracing::info!("{connector} is connected: make = {make:?}, model = {model:?}, serial = {serial:?}{entry}");
        let is_as_before = memory.parked.is_some() && memory.configured == configured && configured.enabled;
        let mode = memory.mode.or(configured.mode.map(|wanted| choose_mode(output, wanted)));
        let (output, native_scale) = (output.clone(), native_scale_of(output));
        let connector = Connector {
            output: output.clone(),
            display: None,
            is_enabled: false,
            power: Power::On,
            native_scale,
            memory,
        };
        self.connectors.all.push(connector);
        if is_as_before {
            self.try_mode(&output, mode);
            self.adjust(&output, Setup { enabled: true, ..Setup::default() });
        } else {
            self.apply_config(&output, config);
        }
        self.await_displays(config);
    }

    pub fn disconnect(&mut self, output: &Output) {
        tracing::info!("{} is disconnected", output.name());
        self.park(output);
        if let Some(place) = self.connectors.all.iter().position(|connector| connector.output == *output) {
            let memory = self.connectors.all.remove(place).memory;
            self.connectors.remember(monitor_of(output), memory);
        }
    }

    /// Takes over a mode or a scale that the back end has changed.
    pub fn follow(&mut self, output: &Output) {
        let Some(connector) = self.connectors.find(output) else { return };
        let native = native_scale_of(output);
        let is_rescaled = std::mem::replace(&mut connector.native_scale, native) != native;
        let scale = (is_rescaled && connector.memory.configured.scale.is_none()).then_some(native);
        let setup = Setup { enabled: connector.display.is_some(), scale, ..Setup::default() };
        if setup.enabled {
            self.adjust(output, setup);
        }
    }

    /// Applies the `[[display]]`s that a config has changed.
    pub fn reload(&mut self, config: &Config) {
        let is_changed = |it: &&Connector| it.memory.configured != config.display_for(&monitor_of(&it.output));
        let changed: Vec<_> = self.connectors.all.iter().filter(is_changed).map(|it| it.output.clone()).collect();
        changed.iter().for_each(|output| self.apply_config(output, config));
        self.await_displays(config);
    }

    fn await_displays(&mut self, config: &Config) {
        let disabled = self.connectors.iter().filter(|(_, display)| display.is_none()).map(|(it, _)| monitor_of(it));
        let away: Vec<_> = self.connectors.unplugged().cloned().chain(disabled).collect();
        self.wm.await_displays(&config.dedicated_displays(&away));
    }

    fn apply_config(&mut self, output: &Output, config: &Config) {
        let config = config.display_for(&monitor_of(output));
        let Some(Connector { memory, .. }) = self.connectors.find(output) else { return };
        let old = std::mem::replace(&mut memory.configured, config.clone());
        let mode = config.mode.map(|wanted| choose_mode(output, wanted)).or(old.mode.and(output.preferred_mode()));
        memory.mode = None;
        self.try_mode(output, mode.filter(|_| config.enabled));
        self.set_display(output, config.enabled, spec_of(output, &config), traits_of(output, &config));
    }

    /// Parks the built-in panels or brings them back, as the model wants with the lid and the monitors as they are.
    pub(super) fn follow_lid(&mut self) {
        let is_built_in = |it: &Connector| traits_of(&it.output, &it.memory.configured).built_in;
        let is_for_user =
            |it: &Connector| it.display.and_then(|id| self.wm.display(id)).is_some_and(|it| !it.is_dedicated());
        let has_other = self.connectors.all.iter().any(|it| is_for_user(it) && !is_built_in(it));
        let is_shut = self.wm.parks_built_in_panels(has_other);
        let enabled = self.connectors.all.iter().filter(|it| it.is_enabled);
        let states: Vec<_> = enabled.map(|it| (it.output.clone(), is_shut && is_built_in(it), it.display)).collect();
        for (output, is_covered, display) in states {
            match (is_covered, display) {
                (true, Some(_)) => {
                    tracing::info!("{} is off, as the lid is closed", output.name());
                    self.park(&output);
                }
                (false, None) => {
                    tracing::info!("{} is back on", output.name());
                    self.adjust(&output, Setup { enabled: true, ..Setup::default() });
                }
                _ => {}
            }
        }
    }

    /// Changes an output until its config changes.
    pub fn set_up(&mut self, output: &Output, setup: Setup) -> Result<()> {
        self.connectors.find(output).context("the display is unplugged")?;
        if let Some(mode) = setup.mode.filter(|mode| setup.enabled && Some(*mode) != output.current_mode()) {
            self.switch_mode(output, mode)?;
            self.connectors.find(output).into_iter().for_each(|connector| connector.memory.mode = Some(mode));
        }
        self.adjust(output, setup);
        Ok(())
    }

    fn adjust(&mut self, output: &Output, setup: Setup) {
        let Some(Connector { display, memory, .. }) = self.connectors.find(output) else { return };
        let display = display.and_then(|id| self.wm.display(id));
        let (old, traits, in_force) = match (display, &memory.parked) {
            (Some(display), _) => (display.spec.clone(), display.traits.clone(), Some(display.rotation)),
            (None, Some(parked)) => (parked.spec.clone(), parked.traits.clone(), Some(parked.rotation)),
            (None, None) => (spec_of(output, &memory.configured), traits_of(output, &memory.configured), None),
        };
        // A tool that repeats the rotation in force does not mean that the panel is mounted that way.
        let rotation = setup.rotation.filter(|&new| Some(new) != in_force);
        let spec = DisplaySpec {
            name: output.name(),
            panel: panel_of(output),
            scale: setup.scale.map_or(old.scale, exact_scale),
            rotation: rotation.unwrap_or(old.rotation),
            position: setup.position.or(old.position),
            ..old
        };
        self.set_display(
            output,
            setup.enabled,
            spec,
            DisplayTraits { flip: setup.flip.unwrap_or(traits.flip), ..traits },
        );
        if let Some((id, rotation)) = self.connectors.display_of(output).zip(rotation) {
            self.wm.rotate(id, rotation);
        }
    }

    fn try_mode(&mut self, output: &Output, mode: Option<Mode>) {
        if let Some(Err(error)) = mode.map(|mode| self.switch_mode(output, mode)) {
            tracing::warn!("{} keeps its mode: {error:#}", output.name());
        }
    }

    fn switch_mode(&mut self, output: &Output, mode: Mode) -> Result<()> {
        let old = output.current_mode();
        if old == Some(mode) {
            return Ok(());
        }
        self.panels.set_mode(output, mode)?;
        output.change_current_state(Some(mode), None, None, None);
        // Each would stay listed otherwise.
        if self.panels.takes_any_mode() {
            old.filter(|&old| Some(old) != output.preferred_mode()).into_iter().for_each(|old| output.delete_mode(old));
        }
        self.composer.repaint(output);
        Ok(())
    }

    fn set_display(&mut self, output: &Output, is_enabled: bool, spec: DisplaySpec, traits: DisplayTraits) {
        let Some(connector) = self.connectors.find(output) else { return };
        connector.is_enabled = is_enabled;
        match connector.display {
            _ if !is_enabled => self.park(output),
            Some(id) => self.wm.configure_display_with(id, spec, traits),
            None => {
                connector.display = Some(match connector.memory.parked.take() {
                    Some(parked) => self.wm.unpark_display(parked, spec, traits),
                    None => self.wm.add_display_with(spec, traits),
                });
            }
        }
    }

    fn park(&mut self, output: &Output) {
        if let Some(connector) = self.connectors.find(output)
            && let Some(display) = connector.display.take()
        {
            connector.memory.parked = self.wm.park_display(display);
        }
    }
}
