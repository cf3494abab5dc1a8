//! Outputs coming and going, and being set up by the config or by a client.

use anyhow::{Context, Result};
use smithay::output::{Mode, Output};

use super::Connector;
use crate::backend::{Headless, NativeRotation, NativeScale};
use crate::config;
use crate::server::State;
use crate::wm::{DisplaySpec, Point, Rotation, Size};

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

impl State {
    pub(super) fn connect_output(&mut self, output: &Output) {
        self.outputs.connectors.push(Connector {
            output: output.clone(),
            display: None,
            is_powered: true,
            configured: config::Display::default(),
            native_scale: native_scale_of(output),
        });
        self.apply_config(output);
    }

    pub(super) fn disconnect_output(&mut self, output: &Output) {
        for connector in self.outputs.connectors.extract_if(.., |connector| connector.output == *output) {
            connector.display.into_iter().for_each(|display| self.wm.remove_display(display));
        }
        self.sync_outputs();
    }

    /// Takes over a mode or a scale that the back end has changed.
    pub(super) fn follow_output(&mut self, output: &Output) {
        let Some(connector) = self.outputs.connector(output) else { return };
        let native = native_scale_of(output);
        let is_rescaled = std::mem::replace(&mut connector.native_scale, native) != native;
        let scale = (is_rescaled && connector.configured.scale.is_none()).then_some(native);
        let setup = Setup { enabled: connector.display.is_some(), scale, ..Setup::default() };
        self.adjust(output, setup);
    }

    /// Hands a reloaded config to the back end, and applies the `[[display]]`s that it has changed.
    pub fn reload_outputs(&mut self) {
        self.backend.configure_input(&self.config.input);
        let is_changed = |connector: &&Connector| connector.configured != self.config.display(&connector.output.name());
        let changed: Vec<_> = self.outputs.connectors.iter().filter(is_changed).map(|c| c.output.clone()).collect();
        changed.iter().for_each(|output| self.apply_config(output));
    }

    fn apply_config(&mut self, output: &Output) {
        let config = self.config.display(&output.name());
        let Some(connector) = self.outputs.connector(output) else { return };
        let old = std::mem::replace(&mut connector.configured, config.clone());
        let mode = config.mode.map(|wanted| choose_mode(output, wanted)).or(old.mode.and(output.preferred_mode()));
        if let Some(Err(error)) = mode.filter(|_| config.enabled).map(|mode| self.switch_mode(output, mode)) {
            tracing::warn!("{} keeps its mode: {error:#}", output.name());
        }
        self.set_spec(output, config.enabled.then(|| spec_of(output, &config)));
    }

    /// Changes an output until it is unplugged or its config changes.
    pub fn set_up_output(&mut self, output: &Output, setup: Setup) -> Result<()> {
        self.outputs.connector(output).context("the display is unplugged")?;
        if let Some(mode) = setup.mode.filter(|_| setup.enabled) {
            self.switch_mode(output, mode)?;
        }
        self.adjust(output, setup);
        Ok(())
    }

    fn adjust(&mut self, output: &Output, setup: Setup) {
        let Some(connector) = self.outputs.connector(output) else { return };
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
        self.backend.set_mode(output, mode)?;
        output.change_current_state(Some(mode), None, None, None);
        // Headless outputs take any mode, and each would stay listed.
        if self.backend.driver::<Headless>().is_some() {
            old.filter(|&old| Some(old) != output.preferred_mode()).into_iter().for_each(|old| output.delete_mode(old));
        }
        self.composer.repaint(output);
        Ok(())
    }

    /// `None` disables the output.
    fn set_spec(&mut self, output: &Output, spec: Option<DisplaySpec>) {
        let Some(connector) = self.outputs.connector(output) else { return };
        connector.display = match (connector.display, spec) {
            (None, spec) => spec.map(|spec| self.wm.add_display(spec)),
            (Some(id), Some(spec)) => {
                self.wm.configure_display(id, spec);
                Some(id)
            }
            (Some(id), None) => {
                self.wm.remove_display(id);
                None
            }
        };
        self.sync_outputs();
    }

    fn headless(&mut self) -> Result<&mut Headless> {
        self.backend.driver().context("only the headless back end can plug and unplug displays")
    }

    /// Plugs in a headless display and gives its name.
    pub fn plug(&mut self, size: Size) -> Result<String> {
        let output = self.headless()?.plug(size)?;
        self.connect_output(&output);
        Ok(output.name())
    }

    pub fn unplug(&mut self, name: &str) -> Result<()> {
        let output = self.headless()?.unplug(name).with_context(|| format!("there is no headless display {name:?}"))?;
        self.disconnect_output(&output);
        Ok(())
    }
}
