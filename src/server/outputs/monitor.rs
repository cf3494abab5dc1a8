//! What an output says of its monitor, and what that comes to together with the config.

use smithay::output::{Mode, Output, PhysicalProperties};

use crate::compose::{BuiltIn, NativeRotation, NativeScale, SerialNumber};
use crate::config;
use crate::wm::{DisplaySpec, DisplayTraits, Size};

pub(super) fn panel_of(output: &Output) -> Size {
    output.current_mode().map_or(Size::new(1, 1), |mode| Size::new(mode.size.w, mode.size.h))
}

pub(super) fn native_scale_of(output: &Output) -> f64 {
    output.user_data().get::<NativeScale>().map_or(1.0, |scale| scale.0.get())
}

/// Clients are told scales in 120ths, and draw blurred at any other.
pub(super) fn exact_scale(scale: f64) -> f64 {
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

pub fn monitor_of(output: &Output) -> config::Monitor {
    let PhysicalProperties { make, model, .. } = output.physical_properties();
    let serial = output.user_data().get::<SerialNumber>().map(|serial| serial.0.clone()).unwrap_or_default();
    config::Monitor { connector: output.name(), make, model, serial }
}

pub(super) fn spec_of(output: &Output, config: &config::Display) -> DisplaySpec {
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

pub(super) fn traits_of(output: &Output, config: &config::Display) -> DisplayTraits {
    let built_in = config.built_in.unwrap_or_else(|| output.user_data().get::<BuiltIn>().is_some());
    DisplayTraits { built_in, ..config.traits.clone() }
}
