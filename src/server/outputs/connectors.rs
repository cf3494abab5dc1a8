//! Outputs coming and going, and being set up by the config or by a client.

use anyhow::{Context, Result};
use smithay::output::{Mode, Output, PhysicalProperties};

use crate::compose::{BuiltIn, Composer, NativeRotation, NativeScale, Panels, Power, SerialNumber};
use crate::config::{self, Config};
use crate::wm::{DisplayId, DisplaySpec, ParkedDisplay, Point, Rotation, Size, WindowManager};

/// An output of the back end, whether in use or not.
struct Connector {
    output: Output,
    /// None while it is disabled.
    display: Option<DisplayId>,
    /// What its display was, while the lid is closed on it.
    parked: Option<ParkedDisplay>,
    power: Power,
    /// What the config said when it was last applied, so that a reload undoes a command only if it says something new.
    configured: config::Display,
    native_scale: f64,
}

impl Connector {
    fn is_built_in(&self) -> bool {
        self.configured.built_in.unwrap_or_else(|| self.output.user_data().get::<BuiltIn>().is_some())
    }
}

#[derive(Default)]
pub struct Connectors {
    all: Vec<Connector>,
    /// While another session has the devices.
    is_paused: bool,
}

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
    pub position: Option<Point>,
}

fn panel_of(output: &Output) -> Size {
    output.current_mode().map_or(Size::new(1, 1), |mode| Size::new(mode.size.w, mode.size.h))
}

fn native_scale_of(output: &Output) -> f64 {
    output.user_data().get::<NativeScale>().map_or(1.0, |scale| scale.0.get())
}

/// Clients are told scales in 120ths, and draw blurred at any other.
fn exact_scale(scale: f64) -> f64 {
    (scale * 120.0).round() / 120.0
}

/// The listed mode that is nearest to `wanted`; failing that, `wanted` itself, for the back end to take or refuse.
pub fn choose_mode(output: &Output, wanted: config::Mode) -> Mode {
    let size = (wanted.size.width, wanted.size.height).into();
    let refresh = wanted.refresh.map(|hertz| (hertz * 1000.0).round() as i32);
    let listed = output.modes().into_iter().filter(|mode| mode.size == size);
    match refresh {
        Some(rate) => {
            listed.filter(|mode| mode.refresh.abs_diff(rate) < 1000).min_by_key(|mode| mode.refresh.abs_diff(rate))
        }
        None => listed.max_by_key(|mode| (Some(*mode) == output.preferred_mode(), mode.refresh)),
    }
    .unwrap_or(Mode { size, refresh: refresh.unwrap_or(60_000) })
}

fn monitor_of(output: &Output) -> config::Monitor {
    let PhysicalProperties { make, model, .. } = output.physical_properties();
    let serial = output.user_data().get::<SerialNumber>().map(|serial| serial.0.clone()).unwrap_or_default();
    config::Monitor { connector: output.name(), make, model, serial }
}

fn spec_of(output: &Output, config: &config::Display) -> DisplaySpec {
    DisplaySpec {
        scale: exact_scale(config.scale.unwrap_or_else(|| native_scale_of(output))),
        rotation: config
            .rotation
            .or(output.user_data().get::<NativeRotation>().map(|native| native.0))
            .unwrap_or_default(),
        position: config.position,
        cutout: config.cutout,
        default: config.default,
        secure: config.secure,
        ..DisplaySpec::new(output.name(), panel_of(output))
    }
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

    pub(super) fn switchboard<'a>(
        &'a mut self,
        wm: &'a mut WindowManager,
        composer: &'a mut Composer,
        panels: &'a mut dyn Panels,
    ) -> Switchboard<'a> {
        Switchboard { connectors: self, wm, composer, panels }
    }

    fn find(&mut self, output: &Output) -> Option<&mut Connector> {
        self.all.iter_mut().find(|connector| connector.output == *output)
    }
}

impl Switchboard<'_> {
    /// Another session has taken the devices, or has given them back.
    pub fn set_session_active(&mut self, is_active: bool) {
        self.connectors.is_paused = !is_active;
    }

    pub fn connect(&mut self, output: &Output, config: &Config) {
        self.connectors.all.push(Connector {
            output: output.clone(),
            display: None,
            parked: None,
            power: Power::On,
            configured: config::Display::default(),
            native_scale: native_scale_of(output),
        });
        let config::Monitor { connector, make, model, serial } = monitor_of(output);
        tracing::info!("{connector} is connected: make = {make:?}, model = {model:?}, serial = {serial:?}");
        self.apply_config(output, config);
    }

    pub fn disconnect(&mut self, output: &Output) {
        for connector in self.connectors.all.extract_if(.., |connector| connector.output == *output) {
            connector.display.into_iter().for_each(|display| self.wm.remove_display(display));
        }
    }

    /// Takes over a mode or a scale that the back end has changed.
    pub fn follow(&mut self, output: &Output) {
        let Some(connector) = self.connectors.find(output) else { return };
        let native = native_scale_of(output);
        let is_rescaled = std::mem::replace(&mut connector.native_scale, native) != native;
        let scale = (is_rescaled && connector.configured.scale.is_none()).then_some(native);
        let setup = Setup { enabled: connector.display.is_some(), scale, ..Setup::default() };
        self.adjust(output, setup);
    }

    /// Applies the `[[display]]`s that a reloaded config has changed.
    pub fn reload(&mut self, config: &Config) {
        let is_changed =
            |connector: &&Connector| connector.configured != config.display_for(&monitor_of(&connector.output));
        let changed: Vec<_> = self.connectors.all.iter().filter(is_changed).map(|c| c.output.clone()).collect();
        changed.iter().for_each(|output| self.apply_config(output, config));
    }

    fn apply_config(&mut self, output: &Output, config: &Config) {
        let config = config.display_for(&monitor_of(output));
        let Some(connector) = self.connectors.find(output) else { return };
        connector.parked.take_if(|_| !config.enabled);
        let old = std::mem::replace(&mut connector.configured, config.clone());
        let mode = config.mode.map(|wanted| choose_mode(output, wanted)).or(old.mode.and(output.preferred_mode()));
        if let Some(Err(error)) = mode.filter(|_| config.enabled).map(|mode| self.switch_mode(output, mode)) {
            tracing::warn!("{} keeps its mode: {error:#}", output.name());
        }
        self.set_spec(output, config.enabled.then(|| spec_of(output, &config)));
    }

    /// Parks the built-in panels or brings them back, as the model wants with the lid and the monitors as they are.
    pub(super) fn follow_lid(&mut self) {
        let has_other = self.connectors.all.iter().any(|it| it.display.is_some() && !it.is_built_in());
        let is_shut = self.wm.parks_built_in_panels(has_other);
        for connector in &mut self.connectors.all {
            if is_shut && connector.is_built_in() {
                let parked = connector.display.take().and_then(|display| self.wm.park_display(display));
                connector.parked = parked.or(connector.parked.take());
            } else if let Some(parked) = connector.parked.take().filter(|_| connector.display.is_none()) {
                connector.display = Some(self.wm.unpark_display(parked, panel_of(&connector.output)));
            }
        }
    }

    /// Changes an output until it is unplugged or its config changes.
    pub fn set_up(&mut self, output: &Output, setup: Setup) -> Result<()> {
        self.connectors.find(output).context("the display is unplugged")?;
        if let Some(mode) = setup.mode.filter(|_| setup.enabled) {
            self.switch_mode(output, mode)?;
        }
        self.adjust(output, setup);
        Ok(())
    }

    fn adjust(&mut self, output: &Output, setup: Setup) {
        let Some(connector) = self.connectors.find(output) else { return };
        let display = connector.display.and_then(|id| self.wm.display(id));
        let old = display.map_or_else(|| spec_of(output, &connector.configured), |display| display.spec.clone());
        // A tool that repeats the rotation in force does not mean that the panel is mounted that way.
        let rotation = setup.rotation.filter(|&new| display.is_none_or(|display| display.rotation != new));
        let spec = DisplaySpec {
            panel: panel_of(output),
            scale: setup.scale.map_or(old.scale, exact_scale),
            rotation: rotation.unwrap_or(old.rotation),
            position: setup.position.or(old.position),
            ..old
        };
        if let Some((id, rotation)) = connector.display.zip(rotation) {
            self.wm.rotate(id, rotation);
        }
        self.set_spec(output, setup.enabled.then_some(spec));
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

    /// `None` disables the output.
    fn set_spec(&mut self, output: &Output, spec: Option<DisplaySpec>) {
        let Some(connector) = self.connectors.find(output) else { return };
        connector.display = match (connector.display, spec) {
            (None, Some(spec)) => Some(match connector.parked.take() {
                // So that its tasks are still its own, if the lid takes it again.
                Some(parked) => {
                    let id = self.wm.unpark_display(parked, spec.panel);
                    self.wm.configure_display(id, spec);
                    id
                }
                None => self.wm.add_display(spec),
            }),
            (None, None) => None,
            (Some(id), Some(spec)) => {
                self.wm.configure_display(id, spec);
                Some(id)
            }
            (Some(id), None) => {
                self.wm.remove_display(id);
                None
            }
        };
    }
}
