//! What a config means, as text. It has only what format 1 could say, so new keys and fields do not change it.

use std::collections::BTreeMap;
use std::fmt::Debug;

use lamina::config::{Chord, Config, DeviceOptions, Display};
use lamina::wm::{IdentityMatch, Insets, Rule};

/// `name=value` for each value that is set.
macro_rules! fields {
    ($($name:literal: $value:expr),* $(,)?) => {
        [$($value.map(|value| format!("{}={value:?}", $name))),*].into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
}

/// Everything but the bindings.
pub fn meaning_of(config: &Config) -> BTreeMap<String, String> {
    let (settings, shell, input) = (config.settings(0), &config.shell, &config.input);
    let chord = |chord: Chord| chord.to_string();
    let single: &[(&str, &dyn Debug)] = &[
        ("shell.enabled", &shell.enabled),
        ("shell.wallpaper", &shell.wallpaper),
        ("shell.status-bar", &shell.status_bar),
        ("shell.navigation-bar", &shell.navigation_bar),
        ("shell.launcher", &shell.launcher),
        ("shell.recents", &shell.recents),
        ("shell.toasts", &shell.toasts),
        ("shell.not-responding", &shell.not_responding),
        ("shell.wallpaper-image", &shell.wallpaper_image),
        ("animation.scale", &settings.animation_scale),
        ("windowing.mode", &settings.windowing_mode.name()),
        ("windowing.edge-gestures", &settings.edge_gestures),
        ("windowing.back-key", &config.windowing.back_key.map(chord)),
        ("idle.dream-after", &settings.dream_after),
        ("idle.screen-off-after", &settings.screen_off_after),
        ("permissions.mode", &settings.permissions.mode.name()),
        ("input.xkb-rules", &input.xkb.rules),
        ("input.xkb-model", &input.xkb.model),
        ("input.xkb-layout", &input.xkb.layout),
        ("input.xkb-variant", &input.xkb.variant),
        ("input.xkb-options", &input.xkb.options),
        ("input.repeat-delay", &input.repeat_delay),
        ("input.repeat-rate", &input.repeat_rate),
        ("input.cursor-theme", &input.cursor_theme),
        ("input.cursor-size", &input.cursor_size),
        ("input.vt-switching", &input.vt_switching),
    ];
    let mut meaning: BTreeMap<_, _> =
        single.iter().map(|(key, value)| (key.to_string(), format!("{value:?}"))).collect();
    let mut add = |key: String, value: String| meaning.insert(key, format!("{{{}}}", value.trim()));

    // These are taken before links are resolved, which depends on the machine.
    for (index, grant) in config.grants.iter().enumerate() {
        add(
            format!("grant[{index:03}]"),
            format!("{} permissions={:#x}", identity(&grant.to), grant.permissions.bits()),
        );
    }
    for (index, it) in config.rules.iter().enumerate() {
        add(format!("rule[{index:03}]"), format!("{} {}", identity(&it.client), rule(it)));
    }
    for (index, service) in config.services.iter().enumerate() {
        add(
            format!("service[{index:03}]"),
            format!("{:?} permissions={:#x}", service.command, service.permissions.bits()),
        );
    }
    for name in config.displays.iter().map(|display| display.name.as_str()).chain(["any other"]) {
        add(format!("display[{name}]"), display(&config.display(name)));
    }
    for name in input.devices.iter().map(|device| device.name.as_str()).chain(["any other"]) {
        add(format!("device[{name}]"), device(input.options_for(name)));
    }
    meaning
}

fn identity(matcher: &IdentityMatch) -> String {
    fields!("exe": matcher.exe.as_ref(), "uid": matcher.uid, "sandbox-app-id": matcher.sandbox_app_id.as_ref())
}

/// Names become their numbers, so that two names cannot trade places unseen.
fn rule(rule: &Rule) -> String {
    fields!(
        "app-id": rule.app_id.as_ref(),
        "title": rule.title.as_ref(),
        "type": rule.window_type.map(|kind| kind.0),
        "flags": (!rule.flags.is_empty()).then(|| rule.flags.to_words()),
        "display": rule.display.as_ref(),
        "size": rule.size.map(|(width, height)| (width.value(), height.value())),
        "gravity": rule.gravity.map(|gravity| gravity.0),
        "offset": rule.offset,
        "alpha": rule.alpha,
        "soft-input": rule.soft_input.map(|adjust| adjust as i32),
        "orientation": rule.orientation.map(|orientation| orientation as i32),
        "mode": rule.mode.map(|mode| mode as i32),
        "home": rule.home.then_some(true),
    )
}

fn display(display: &Display) -> String {
    let Insets { left, top, right, bottom } = display.cutout;
    fields!(
        "enabled": Some(display.enabled),
        "mode": display.mode.map(|mode| (mode.size.width, mode.size.height, mode.refresh)),
        "scale": display.scale,
        "rotation": display.rotation.map(|rotation| rotation as i32),
        "position": display.position.map(|at| (at.x, at.y)),
        "cutout": Some([left, top, right, bottom]),
        "default": Some(display.default),
        "secure": Some(display.secure),
    )
}

fn device(options: &DeviceOptions) -> String {
    fields!(
        "enabled": options.enabled,
        "display": options.display.as_ref(),
        "calibration": options.calibration,
        "tap": options.tap,
        "tap-and-drag": options.tap_and_drag,
        "natural-scroll": options.natural_scroll,
        "left-handed": options.left_handed,
        "middle-emulation": options.middle_emulation,
        "disable-while-typing": options.disable_while_typing,
        "accel-speed": options.accel_speed,
        "accel-profile": options.accel_profile,
        "scroll-method": options.scroll_method,
        "click-method": options.click_method,
    )
}
