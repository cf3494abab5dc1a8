//! What is plugged into a connector.

use std::cell::Cell;

use smithay::backend::drm::DrmDeviceFd;
use smithay::output::{self, Output, PhysicalProperties};
use smithay::reexports::drm::control::connector::{self, Interface, State};
use smithay::reexports::drm::control::{Device, Mode, ModeFlags, ModeTypeFlags, crtc};

use super::edid::Identity;
use super::properties::Properties;
use super::quirks::Controller;
use crate::compose::{BuiltIn, NativeRotation, NativeScale, PLAIN_REFRESH, SerialNumber};
use crate::wm::Rotation;

/// In millihertz. A panel that is fed over SPI or USB has no pixel clock, and its driver makes one up.
const SLOWEST_REAL_REFRESH: i32 = 10_000;

/// A mode as clients are told it, and as frames are paced.
pub fn describe(mode: Mode) -> output::Mode {
    let output::Mode { size, refresh } = mode.into();
    output::Mode { size, refresh: if refresh < SLOWEST_REAL_REFRESH { PLAIN_REFRESH } else { refresh } }
}

/// As the config spells it.
pub fn name_of(mode: Mode) -> String {
    let output::Mode { size, refresh } = describe(mode);
    format!("{}x{}@{}", size.w, size.h, (refresh + 500) / 1000)
}

pub struct Monitor {
    pub connector: connector::Handle,
    pub identity: Option<Identity>,
    /// Never empty, and the best one first.
    pub modes: Vec<Mode>,
    /// Those that can drive it.
    pub crtcs: Vec<crtc::Handle>,
    pub is_built_in: bool,
    /// DisplayPort training has failed, which only a new mode set cures.
    pub has_bad_link: bool,
    info: connector::Info,
    rotation: Rotation,
}

impl Monitor {
    /// Every monitor of a card that can be a display, built-in panels first.
    pub fn probe_all(card: &DrmDeviceFd) -> std::io::Result<Vec<Self>> {
        let resources = card.resource_handles()?;
        let probe = |&handle| {
            let info = card.get_connector(handle, true).ok().filter(|info| info.state() != State::Disconnected)?;
            let encoders = info.encoders().iter().filter_map(|&encoder| card.get_encoder(encoder).ok());
            let crtcs = encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs())).collect();
            Self::new(card, info, crtcs)
        };
        let mut monitors: Vec<_> = resources.connectors().iter().filter_map(probe).collect();
        // Composite video and some VGA ports cannot tell. The console uses those when there is nothing else.
        let is_certain = |monitor: &Self| monitor.info.state() == State::Connected;
        if monitors.iter().any(is_certain) {
            monitors.retain(is_certain);
        }
        monitors.sort_by_key(|monitor| !monitor.is_built_in);
        Ok(monitors)
    }

    fn new(card: &DrmDeviceFd, info: connector::Info, crtcs: Vec<crtc::Handle>) -> Option<Self> {
        let properties = Properties::of(card, info.handle()).ok()?;
        let property = |name: &str| properties.value(name);
        // The kernel leaves it to us to mark a link as good again.
        if let Some(handle) = properties.handle("link-status").filter(|_| property("link-status") != 0) {
            let _ = card.set_property(info.handle(), handle, 0);
        }

        let mut modes: Vec<_> =
            info.modes().iter().copied().filter(|mode| mode.hsync().2 > 0 && mode.vsync().2 > 0).collect();
        // The kernel lists the largest and fastest first, and the sort keeps that order among equals.
        modes.sort_by_key(|mode| {
            (mode.flags().contains(ModeFlags::INTERLACE), !mode.mode_type().contains(ModeTypeFlags::PREFERRED))
        });
        let is_headset = property("non-desktop") != 0;
        (!modes.is_empty() && !is_headset).then(|| Self {
            connector: info.handle(),
            identity: card.get_property_blob(property("EDID")).ok().and_then(|edid| Identity::parse(&edid)),
            modes,
            crtcs,
            is_built_in: matches!(
                info.interface(),
                Interface::EmbeddedDisplayPort | Interface::LVDS | Interface::DSI | Interface::DPI | Interface::SPI
            ) || (info.interface() == Interface::Unknown && Controller::of(card).has_unnamed_panels()),
            has_bad_link: property("link-status") != 0,
            // The side of the panel that is at the top of the device.
            rotation: match property("panel orientation") {
                1 => Rotation::Deg180,
                2 => Rotation::Deg270,
                3 => Rotation::Deg90,
                _ => Rotation::Deg0,
            },
            info,
        })
    }

    pub fn name(&self) -> String {
        format!("{}-{}", self.info.interface().as_str(), self.info.interface_id())
    }

    /// An output with no modes yet.
    pub fn new_output(&self, best: Mode) -> Output {
        let (width, height) = self.info.size().unwrap_or_default();
        let (make, model) = self.identity.clone().map(|identity| (identity.make, identity.model)).unzip();
        let physical = PhysicalProperties {
            size: (width as i32, height as i32).into(),
            subpixel: self.info.subpixel().into(),
            make: make.unwrap_or_else(|| "Unknown".into()),
            model: model.unwrap_or_else(|| "Unknown".into()),
        };
        let output = Output::new(self.name(), physical);
        let scale = suitable_scale(best.size(), (width, height), self.is_built_in);
        output.user_data().insert_if_missing(|| NativeScale(Cell::new(scale)));
        output.user_data().insert_if_missing(|| NativeRotation(self.rotation));
        if self.is_built_in {
            output.user_data().insert_if_missing(|| BuiltIn);
        }
        if let Some(serial) = self.identity.clone().and_then(|identity| identity.serial) {
            output.user_data().insert_if_missing(|| SerialNumber(serial));
        }
        output
    }

    /// Gives an output this monitor's modes.
    pub fn describe_modes(&self, output: &Output, best: Mode, current: Mode) {
        output.modes().into_iter().for_each(|mode| output.delete_mode(mode));
        self.modes.iter().for_each(|&mode| output.add_mode(describe(mode)));
        output.set_preferred(describe(best));
        output.change_current_state(Some(describe(current)), None, None, None);
    }

    pub fn find_mode(&self, wanted: output::Mode) -> Option<Mode> {
        self.modes.iter().copied().find(|&mode| describe(mode) == wanted)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.connector == other.connector && self.identity == other.identity
    }

    /// The CRTC that drives it now, whoever set that up.
    pub fn current_crtc(&self, card: &DrmDeviceFd) -> Option<crtc::Handle> {
        card.get_encoder(card.get_connector(self.connector, false).ok()?.current_encoder()?).ok()?.crtc()
    }
}

/// The scale, in quarters, that makes things a usual size at the distance that such a screen is seen from.
fn suitable_scale(pixels: (u16, u16), millimetres: (u32, u32), is_built_in: bool) -> f64 {
    let inches = f64::from(millimetres.0).hypot(millimetres.1.into()) / 25.4;
    let (dpi_at_one, least_side) = match (is_built_in, inches) {
        (_, ..1.0) => return 1.0,
        (true, ..11.0) => (160.0, 360.0),
        (true, _) => (125.0, 720.0),
        // Projectors and televisions give their aspect ratio where the size should be.
        (false, ..11.0) => return 1.0,
        (false, _) => (105.0, 1080.0),
    };
    let dpi = f64::from(pixels.0).hypot(pixels.1.into()) / inches;
    let scale = (dpi / dpi_at_one).min(f64::from(pixels.0.min(pixels.1)) / least_side);
    ((scale * 4.0).floor() / 4.0).clamp(1.0, 4.0)
}

#[cfg(test)]
mod tests {
    use super::suitable_scale;

    #[test]
    fn dense_screens_are_scaled_and_doubtful_ones_are_not() {
        assert_eq!(suitable_scale((1080, 2340), (68, 147), true), 2.5);
        assert_eq!(suitable_scale((2880, 1800), (302, 189), true), 1.75);
        assert_eq!(suitable_scale((3840, 2160), (597, 336), false), 1.5);
        assert_eq!(suitable_scale((1920, 1080), (527, 296), false), 1.0);
        assert_eq!(suitable_scale((800, 480), (154, 86), true), 1.0);
        assert_eq!(suitable_scale((3840, 2160), (160, 90), false), 1.0);
        assert_eq!(suitable_scale((1920, 1080), (0, 0), true), 1.0);
    }
}
