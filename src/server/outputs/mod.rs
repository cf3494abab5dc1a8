//! Keeps the back end's outputs, the model's displays, the composer's screens and the wl_output globals in step.

mod connectors;
mod global;
mod xdg_output;

use std::time::Duration;

use smithay::output::{Output, Scale};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::utils::Transform;

pub use self::connectors::{Connectors, Setup, Switchboard, choose_mode};
use super::Server;
use super::object::withdraw;
use crate::compose::{Composer, Panels, Role, ScreenConfig, plain_output};
use crate::system::Sources;
use crate::wm::{self, DisplayId, DisplayKind, Rect, Rotation, WindowManager};

/// A display as clients see it.
struct Advertised {
    display: DisplayId,
    output: Output,
    global: GlobalId,
    frame: Rect,
    xdg_outputs: Vec<ZxdgOutputV1>,
}

/// The wl_output globals.
pub struct Outputs {
    display: DisplayHandle,
    sources: Sources<Server>,
    advertised: Vec<Advertised>,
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
    pub fn new(display: &DisplayHandle, sources: Sources<Server>) -> Self {
        xdg_output::create_global(display);
        Self { display: display.clone(), sources, advertised: Vec::new(), revision: 0 }
    }

    pub fn iter(&self) -> impl Iterator<Item = (DisplayId, &Output)> {
        self.advertised.iter().map(|entry| (entry.display, &entry.output))
    }

    pub fn output(&self, display: DisplayId) -> Option<&Output> {
        self.advertised.iter().find(|entry| entry.display == display).map(|entry| &entry.output)
    }

    /// None once the output is gone.
    pub fn display_of(&self, resource: &WlOutput) -> Option<DisplayId> {
        let output = Output::from_resource(resource)?;
        self.advertised.iter().find(|entry| entry.output == output).map(|entry| entry.display)
    }

    /// Grows whenever an output comes, goes or changes.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Passes the model's displays on to clients and to the composer.
    fn sync(&mut self, wm: &WindowManager, connectors: &Connectors, composer: &mut Composer) {
        let is_gone = |entry: &mut Advertised| {
            wm.display(entry.display).is_none_or(|display| match display.kind {
                DisplayKind::Physical => connectors.display_of(&entry.output) != Some(display.id),
                DisplayKind::Virtual { .. } => false,
                DisplayKind::Placeholder => true,
            })
        };
        for entry in self.advertised.extract_if(.., is_gone).collect::<Vec<_>>() {
            composer.remove(entry.display);
            withdraw(&self.display, &self.sources, entry.global);
        }
        for id in wm.displays().map(|display| display.id).collect::<Vec<_>>() {
            self.sync_display(wm, connectors, composer, id);
        }
        self.revision += 1;
    }

    fn sync_display(
        &mut self,
        wm: &WindowManager,
        connectors: &Connectors,
        composer: &mut Composer,
        id: DisplayId,
    ) -> Option<()> {
        let display = wm.display(id)?;
        let output = match (self.output(id), display.kind) {
            (Some(output), _) => output.clone(),
            (None, DisplayKind::Virtual { .. }) => plain_output(display.name().into(), "Virtual", display.spec.panel),
            (None, _) => connectors.iter().find(|(_, display)| *display == Some(id))?.0.clone(),
        };
        let entry = self.advertised.iter_mut().find(|entry| entry.display == id);
        let is_new = entry.is_none();
        let has_new_frame = entry.is_some_and(|entry| entry.set_frame(display.frame()));
        describe(&output, display, has_new_frame);
        if is_new {
            let global = self.advertise(wm, &output, display);
            let (output, frame) = (output.clone(), display.frame());
            self.advertised.push(Advertised { display: id, output, global, frame, xdg_outputs: Vec::new() });
        }

        let millihertz = output.current_mode().map(|mode| mode.refresh).filter(|&rate| rate >= 1000);
        let config = ScreenConfig {
            role: if display.is_physical() { Role::Panel(output) } else { Role::Virtual(output) },
            size: display.spec.panel,
            scale: display.spec.scale,
            rotation: display.rotation,
            period: millihertz.map_or(ScreenConfig::DEFAULT_PERIOD, |rate| Duration::from_secs(1000) / rate as u32),
            is_lit: display.on && (connectors.is_session_active() || !display.is_physical()),
            is_secure: display.spec.secure,
        };
        composer.configure(id, config);
        Some(())
    }
}

impl Server {
    /// Lets `change` connect and set up outputs, and then tells clients, the composer and the back end.
    pub fn change_outputs<T>(&mut self, panels: &mut dyn Panels, change: impl FnOnce(&mut Switchboard<'_>) -> T) -> T {
        let mut switchboard = self.connectors.switchboard(&mut self.wm, &mut self.composer, panels);
        let result = change(&mut switchboard);
        switchboard.follow_lid();
        self.sync_outputs();
        self.connectors.apply_power(&self.wm, panels);
        result
    }

    pub(super) fn sync_outputs(&mut self) {
        self.outputs.sync(&self.wm, &self.connectors, &mut self.composer);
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
