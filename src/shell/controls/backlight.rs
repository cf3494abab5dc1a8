//! The panel's brightness. sysfs tells it to anyone, and logind sets it for the session.

use super::{Reading, SystemBus};
use crate::shell::device::{attribute, entries};
use crate::system::Remote;

/// The eye tells dim levels apart far better than bright ones, so a percentage is the root of the light.
fn percent_of(value: u32, most: u32) -> u8 {
    ((f64::from(value) / f64::from(most)).sqrt() * 100.0).round().min(100.0) as u8
}

/// Never 0, at which some panels go black. Even a backlight with few levels moves for each step.
fn value_for(percent: u8, was: u32, most: u32) -> u32 {
    let value = (f64::from(most) * (f64::from(percent) / 100.0).powi(2)).round() as u32;
    let value = if percent > percent_of(was, most) {
        value.max(was.saturating_add(1))
    } else {
        value.min(was.saturating_sub(1))
    };
    value.clamp(1, most)
}

pub fn adjust(bus: &mut SystemBus, change: &dyn Fn(Reading) -> Reading) -> Option<Reading> {
    // The kernel's documentation gives this order.
    let rank = |kind: String| ["firmware", "platform"].iter().position(|best| *best == kind).unwrap_or(usize::MAX);
    let light = entries("/sys/class/backlight".as_ref()).min_by_key(|it| (rank(attribute(it, "type")), it.clone()))?;
    let [was, most] = ["brightness", "max_brightness"].map(|name| attribute(&light, name).parse::<u32>().ok());
    let (was, most, bus) = (was?, most.filter(|most| *most > 0)?, bus.with(Remote::LOGIND)?);
    let reading = |value| Reading { percent: percent_of(value, most), is_muted: false };
    let wanted = change(reading(was)).percent;
    if wanted == reading(was).percent {
        return Some(reading(was));
    }
    let (name, value) = (light.file_name()?.to_str()?, value_for(wanted, was, most));
    let set = |path: &str| bus.call::<()>(Remote::logind_session(path), "SetBrightness", &("backlight", name, value));
    let result = bus.own_session().and_then(|path| set(&path));
    result.inspect_err(|error| tracing::warn!("logind does not set the brightness: {error}")).ok()?;
    Some(reading(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_reach_both_ends_of_any_backlight_and_never_turn_it_off() {
        for most in [1, 7, 255, 96_000] {
            let stepped = |from, step: i32| {
                (0..30).fold(from, |was, _| {
                    value_for((i32::from(percent_of(was, most)) + step).clamp(0, 101) as u8, was, most)
                })
            };
            assert_eq!((stepped(1, 5), stepped(most, -5)), (most, 1));
        }
    }
}
