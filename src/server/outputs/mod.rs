//! Keeps the back end's outputs, the model's displays, the composer's screens and the wl_output globals in step.

mod connectors;
mod global;
mod monitor;
mod switchboard;
mod xdg_output;

use std::time::Duration;

use smithay::output::{Output, PhysicalProperties, Scale};
use smithay::reexports::wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_v1::ZxdgOutputV1;
use smithay::reexports::wayland_server::DisplayHandle;
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::utils::Transform;

pub use self::connectors::Connectors;
pub use self::monitor::{choose_mode, monitor_of};
pub use self::switchboard::{Setup, Switchboard};
use super::object::withdraw;
use super::{Server, X11Space};
use crate::compose::{Composer, Panels, Role, ScreenConfig, plain_output};
use crate::system::Sources;
use crate::wm::{self, DisplayId, Rect, Rotation, WindowManager};

/// A display as clients see it.
struct Advertised {
    display: DisplayId,
    output: Output,
    global: GlobalId,
    frame: Rect,
    /// This also changes when another display moves.
    frame_in_x: Rect,
    xdg_outputs: Vec<ZxdgOutputV1>,
}

impl Advertised {
    /// The user's last monitor leaves its output behind until it returns, so that VNC and the bars carry on.
    fn still_stands_for(&self, wm: &WindowManager, connectors: &Connectors) -> bool {
        let is_namesake = |panel: &Output| panel.name() == self.output.name();
        let identity = |output: &Output| {
            let PhysicalProperties { make, model, size, .. } = output.physical_properties();
            (make, model, size)
        };
        wm.display(self.display).is_some_and(|display| match connectors.output_of(display.id) {
            Some(panel) => is_namesake(panel) && identity(panel) == identity(&self.output),
            None => !display.is_awaited() && !connectors.iter().any(|(it, used)| used.is_some() && is_namesake(it)),
        })
    }
}

/// The wl_output globals.
pub struct Outputs {
    display: DisplayHandle,
    sources: Sources<Server>,
    advertised: Vec<Advertised>,
    revision: u64,
}

/// wl_output counts anticlockwise.
pub fn to_transform(rotation: Rotation, flip: bool) -> Transform {
    let (plain, flipped) = match rotation {
        Rotation::Deg0 => (Transform::Normal, Transform::Flipped),
        Rotation::Deg90 => (Transform::_270, Transform::Flipped270),
        Rotation::Deg180 => (Transform::_180, Transform::Flipped180),
        Rotation::Deg270 => (Transform::_90, Transform::Flipped90),
    };
    if flip { flipped } else { plain }
}

impl Outputs {
    pub fn new(display: &DisplayHandle, sources: Sources<Server>) -> Self {
        xdg_output::create_global(display);
        Self { display: display.clone(), sources, advertised: Vec::new(), revision: 0 }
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
    fn sync(&mut self, wm: &mut WindowManager, connectors: &Connectors, composer: &mut Composer) {
        let is_gone = |entry: &mut Advertised| !entry.still_stands_for(wm, connectors);
        for entry in self.advertised.extract_if(.., is_gone).collect::<Vec<_>>() {
            composer.remove(entry.display);
            withdraw(&self.display, &self.sources, entry.global);
            wm.close_output_windows(entry.display);
        }
        for id in wm.displays().filter(|it| !it.is_awaited()).map(|display| display.id).collect::<Vec<_>>() {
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
        let panel = connectors.output_of(id);
        let plain = || plain_output(display.name().into(), "Virtual", display.spec.panel);
        let output = self.output(id).cloned().or_else(|| panel.map(never_advertised)).unwrap_or_else(plain);
        panel.into_iter().for_each(|panel| copy_mode(panel, &output));
        let entry = self.advertised.iter_mut().find(|entry| entry.display == id);
        let is_new = entry.is_none();
        let has_new_frame = entry.is_some_and(|entry| entry.set_frame(wm, display.frame()));
        describe(&output, display, has_new_frame);
        if is_new {
            let global = self.advertise(wm, &output, display);
            let (output, frame) = (output.clone(), display.frame());
            let frame_in_x = X11Space::of(wm, 1.0).rect_to_x(frame);
            self.advertised.push(Advertised {
                display: id,
                output,
                global,
                frame,
                frame_in_x,
                xdg_outputs: Vec::new(),
            });
        }

        let millihertz = output.current_mode().map(|mode| mode.refresh).filter(|&rate| rate >= 1000);
        let config = ScreenConfig {
            role: panel.cloned().map_or(Role::Virtual, Role::Panel),
            output: Some(output),
            size: display.spec.panel,
            scale: display.spec.scale,
            rotation: display.rotation,
            flip: display.traits.flip,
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
        let mut switchboard = Switchboard::new(&mut self.connectors, &mut self.wm, &mut self.composer, panels);
        let result = change(&mut switchboard);
        switchboard.follow_lid();
        self.sync_outputs();
        self.connectors.apply_power(&self.wm, panels);
        result
    }

    pub(super) fn sync_outputs(&mut self) {
        self.outputs.sync(&mut self.wm, &self.connectors, &mut self.composer);
    }
}

/// In the user data of an output that has had a global.
struct WasAdvertised;

/// An output remembers the objects that clients bound to its old global, and surfaces would be said to enter those.
fn never_advertised(panel: &Output) -> Output {
    if panel.user_data().insert_if_missing_threadsafe(|| WasAdvertised) {
        return panel.clone();
    }
    let copy = Output::new(panel.name(), panel.physical_properties());
    panel.modes().into_iter().for_each(|mode| copy.add_mode(mode));
    panel.preferred_mode().into_iter().for_each(|mode| copy.set_preferred(mode));
    copy.change_current_state(panel.current_mode(), None, None, None);
    copy
}

/// For an output that has outlasted the back end's.
fn copy_mode(panel: &Output, output: &Output) {
    let old = output.current_mode();
    if let Some(mode) = panel.current_mode().filter(|mode| Some(*mode) != old) {
        output.change_current_state(Some(mode), None, None, None);
        old.into_iter().for_each(|old| output.delete_mode(old));
    }
}

/// Sends what has changed. `needs_done` closes a batch of xdg_output events.
fn describe(output: &Output, display: &wm::Display, needs_done: bool) {
    let transform =
        Some(to_transform(display.rotation, display.traits.flip)).filter(|&new| new != output.current_transform());
    let scale = Some(display.spec.scale).filter(|&new| new != output.current_scale().fractional_scale());
    let location =
        Some((display.position.x, display.position.y).into()).filter(|&new| new != output.current_location());
    if needs_done || transform.is_some() || scale.is_some() || location.is_some() {
        output.change_current_state(None, transform, scale.map(Scale::Fractional), location);
    }
}
