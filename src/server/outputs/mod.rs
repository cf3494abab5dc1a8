//! Keeps the back end's outputs, the model's displays, the composer's screens and the wl_output globals in step.

mod dmabuf;
mod global;
mod host;
mod setup;
mod surface_globals;
mod xdg_output;

use std::time::Duration;

use smithay::output::{Output, Scale};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::utils::Transform;

pub use self::dmabuf::guard_buffers;
pub use self::setup::{Setup, choose_mode};
use super::State;
use crate::backend::plain_output;
use crate::compose::{Role, ScreenConfig};
use crate::config;
use crate::wm::{self, DisplayId, DisplayKind, Rect, Rotation};

/// An output of the back end, whether in use or not.
struct Connector {
    output: Output,
    /// None while it is disabled.
    display: Option<DisplayId>,
    is_powered: bool,
    /// What the config said when it was last applied, so that a reload undoes a command only if it says something new.
    configured: config::Display,
    native_scale: f64,
}

/// A display as clients see it.
struct Advertised {
    display: DisplayId,
    output: Output,
    global: GlobalId,
    frame: Rect,
    xdg_outputs: Vec<ZxdgOutputV1>,
}

pub struct Outputs {
    connectors: Vec<Connector>,
    advertised: Vec<Advertised>,
    dmabuf: dmabuf::Dmabufs,
    is_session_active: bool,
    revision: u64,
}

/// wl_output counts anticlockwise.
pub fn to_transform(rotation: Rotation) -> Transform {
    match rotation {
        Rotation::Deg0 => Transform::Normal,
        Rotation::Deg90 => Transform::_270,
        Rotation::Deg180 => Transform::_180,
        Rotation::Deg270 => Transform::_90,
    }
}

impl Outputs {
    pub fn new(display: &DisplayHandle) -> Self {
        xdg_output::create_global(display);
        surface_globals::create(display);
        Self {
            connectors: Vec::new(),
            advertised: Vec::new(),
            dmabuf: dmabuf::Dmabufs::default(),
            is_session_active: true,
            revision: 0,
        }
    }

    pub fn output(&self, display: DisplayId) -> Option<&Output> {
        self.advertised.iter().find(|entry| entry.display == display).map(|entry| &entry.output)
    }

    /// None once the output is gone.
    pub fn display_of(&self, resource: &WlOutput) -> Option<DisplayId> {
        let output = Output::from_resource(resource)?;
        self.advertised.iter().find(|entry| entry.output == output).map(|entry| entry.display)
    }

    /// The back end's outputs, each with its display unless it is disabled.
    pub fn connected(&self) -> impl Iterator<Item = (&Output, Option<DisplayId>)> {
        self.connectors.iter().map(|connector| (&connector.output, connector.display))
    }

    /// Grows whenever an output comes, goes or changes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn connector(&mut self, output: &Output) -> Option<&mut Connector> {
        self.connectors.iter_mut().find(|connector| connector.output == *output)
    }
}

impl State {
    /// Takes on the outputs that the back end started with.
    pub fn start_outputs(&mut self) {
        self.backend.configure_input(&self.config.input);
        self.start_dmabuf();
        self.backend.outputs().iter().for_each(|output| self.connect_output(output));
        self.sync_outputs();
    }

    /// Draws the frames that are due and serves captures. To be called after every turn of the loop.
    pub fn draw(&mut self) {
        self.prepare_captures();
        self.backend.run_frames(&mut self.composer);
        self.serve_captures();
        self.steer_scanout();
    }

    /// Passes the model's displays on to clients, the composer and the back end.
    pub fn sync_outputs(&mut self) {
        let is_gone = |entry: &mut Advertised| {
            let connector = self.outputs.connectors.iter().find(|connector| connector.output == entry.output);
            self.wm.display(entry.display).is_none_or(|display| match display.kind {
                DisplayKind::Physical => connector.is_none_or(|connector| connector.display != Some(display.id)),
                DisplayKind::Virtual { .. } => false,
                DisplayKind::Placeholder => true,
            })
        };
        for entry in self.outputs.advertised.extract_if(.., is_gone).collect::<Vec<_>>() {
            self.composer.remove(entry.display);
            self.withdraw_global(entry.global);
        }
        for id in self.wm.displays().map(|display| display.id).collect::<Vec<_>>() {
            self.sync_display(id);
        }
        for connector in &mut self.outputs.connectors {
            let is_on = connector.display.and_then(|id| self.wm.display(id)).is_some_and(|display| display.on);
            if std::mem::replace(&mut connector.is_powered, is_on) != is_on {
                self.backend.set_power(&connector.output, is_on);
            }
        }
        self.outputs.revision += 1;
    }

    fn sync_display(&mut self, id: DisplayId) -> Option<()> {
        let display = self.wm.display(id)?;
        let output = match (self.outputs.output(id), display.kind) {
            (Some(output), _) => output.clone(),
            (None, DisplayKind::Virtual { .. }) => plain_output(display.name().into(), "Virtual", display.spec.panel),
            (None, _) => self.outputs.connected().find(|(_, display)| *display == Some(id))?.0.clone(),
        };
        let entry = self.outputs.advertised.iter_mut().find(|entry| entry.display == id);
        let is_new = entry.is_none();
        let has_new_frame = entry.is_some_and(|entry| entry.set_frame(display.frame()));
        describe(&output, display, has_new_frame);
        if is_new {
            let global = self.advertise(&output, display);
            let (output, frame) = (output.clone(), display.frame());
            self.outputs.advertised.push(Advertised { display: id, output, global, frame, xdg_outputs: Vec::new() });
        }

        let millihertz = output.current_mode().map(|mode| mode.refresh).filter(|&rate| rate >= 1000);
        let config = ScreenConfig {
            role: if display.is_physical() { Role::Panel(output) } else { Role::Virtual(output) },
            size: display.spec.panel,
            scale: display.spec.scale,
            rotation: display.rotation,
            period: millihertz.map_or(ScreenConfig::DEFAULT_PERIOD, |rate| Duration::from_secs(1000) / rate as u32),
            is_lit: display.on && (self.outputs.is_session_active || !display.is_physical()),
            is_secure: display.spec.secure,
        };
        self.composer.configure(id, config);
        Some(())
    }
}

/// Sends what has changed. `needs_done` closes a batch of xdg_output events.
fn describe(output: &Output, display: &wm::Display, needs_done: bool) {
    let transform = Some(to_transform(display.rotation)).filter(|&new| new != output.current_transform());
    let scale = Some(display.spec.scale).filter(|&new| new != output.current_scale().fractional_scale());
    let location =
        Some((display.position.x, display.position.y).into()).filter(|&new| new != output.current_location());
    if needs_done || transform.is_some() || scale.is_some() || location.is_some() {
        output.change_current_state(None, transform, scale.map(Scale::Fractional), location);
    }
}
