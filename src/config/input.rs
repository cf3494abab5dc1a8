//! `[input]` and `[[input.device]]`

use std::time::Duration;

use smithay::input::keyboard::{XkbConfig, xkb};

use super::reader::{Parsed, Table, Value};

#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    pub xkb: Xkb,
    /// In milliseconds.
    pub repeat_delay: i32,
    /// Per second; 0 turns repeat off.
    pub repeat_rate: i32,
    /// `None` for `$XCURSOR_THEME`, else the system's default.
    pub cursor_theme: Option<String>,
    /// `None` for `$XCURSOR_SIZE`, else 24.
    pub cursor_size: Option<u32>,
    /// How long the cursor stays once the mouse is at rest.
    pub hide_cursor_after: Option<Duration>,
    pub num_lock: bool,
    /// `on-screen-keyboard = "auto"`
    pub keyboard_follows_text_field: bool,
    /// Whether Ctrl+Alt+F1 and the like leave the session.
    pub vt_switching: bool,
    /// For every device. [`Input::options_for`] adds a device's own.
    pub options: DeviceOptions,
    pub devices: Vec<Device>,
}

impl Default for Input {
    fn default() -> Self {
        Self {
            xkb: Xkb::default(),
            repeat_delay: 400,
            repeat_rate: 25,
            cursor_theme: None,
            cursor_size: None,
            hide_cursor_after: None,
            num_lock: false,
            keyboard_follows_text_field: false,
            vt_switching: true,
            options: DeviceOptions::default(),
            devices: Vec::new(),
        }
    }
}

/// An empty name leaves the choice to xkbcommon, which reads `XKB_DEFAULT_LAYOUT` and its kin.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Xkb {
    pub rules: String,
    pub model: String,
    pub layout: String,
    pub variant: String,
    pub options: Option<String>,
}

impl Xkb {
    pub fn to_smithay(&self) -> XkbConfig<'_> {
        let Self { rules, model, layout, variant, options } = self;
        XkbConfig { rules, model, layout, variant, options: options.clone() }
    }

    /// Whether xkbcommon can make a keymap of it.
    pub fn compiles(&self) -> bool {
        let mut context = xkb::Context::new(xkb::CONTEXT_NO_FLAGS);
        context.set_log_level(xkb::LogLevel::Critical);
        let Self { rules, model, layout, variant, options } = self;
        let flags = xkb::KEYMAP_COMPILE_NO_FLAGS;
        xkb::Keymap::new_from_names(&context, rules, model, layout, variant, options.clone(), flags).is_some()
    }
}

/// Options for the device with this name.
#[derive(Debug, Clone, PartialEq)]
pub struct Device {
    pub name: String,
    pub options: DeviceOptions,
}

/// `None` keeps libinput's default.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct DeviceOptions {
    pub enabled: Option<bool>,
    /// The display that a touchscreen or a tablet covers.
    pub display: Option<String>,
    pub calibration: Option<[f32; 6]>,
    pub tap: Option<bool>,
    pub tap_and_drag: Option<bool>,
    pub natural_scroll: Option<bool>,
    pub left_handed: Option<bool>,
    pub middle_emulation: Option<bool>,
    pub disable_while_typing: Option<bool>,
    /// From -1 to 1.
    pub accel_speed: Option<f64>,
    pub accel_profile: Option<AccelProfile>,
    pub scroll_method: Option<ScrollMethod>,
    pub click_method: Option<ClickMethod>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccelProfile {
    Adaptive,
    Flat,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ScrollMethod {
    None,
    TwoFinger,
    Edge,
    OnButtonDown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClickMethod {
    ButtonAreas,
    Clickfinger,
}

impl Input {
    /// The options for the device that libinput calls `name`.
    pub fn options_for(&self, name: &str) -> &DeviceOptions {
        let device = self.devices.iter().rfind(|device| device.name.trim().eq_ignore_ascii_case(name.trim()));
        device.map_or(&self.options, |device| &device.options)
    }

    pub(super) fn read(table: &mut Table<'_>, defaults: Self) -> Parsed<Self> {
        let follows = |value: Value<'_>| value.one_of("keyboard mode", &[("always", false), ("auto", true)]);
        let options = DeviceOptions::read(table, &defaults.options)?;
        Ok(Self {
            xkb: Xkb {
                rules: table.string("xkb-rules")?.unwrap_or_default(),
                model: table.string("xkb-model")?.unwrap_or_default(),
                layout: table.string("xkb-layout")?.unwrap_or_default(),
                variant: table.string("xkb-variant")?.unwrap_or_default(),
                options: table.string("xkb-options")?,
            },
            repeat_delay: table.get("repeat-delay", |ms| ms.integer(1..=10_000))?.unwrap_or(defaults.repeat_delay),
            repeat_rate: table.get("repeat-rate", |rate| rate.integer(0..=1000))?.unwrap_or(defaults.repeat_rate),
            cursor_theme: table.string("cursor-theme")?,
            cursor_size: table.get("cursor-size", |size| size.integer(8..=256))?,
            hide_cursor_after: table.seconds("hide-cursor-after")?,
            num_lock: table.flag("num-lock", defaults.num_lock)?,
            keyboard_follows_text_field: table.get("on-screen-keyboard", follows)?.unwrap_or_default(),
            vt_switching: table.flag("vt-switching", defaults.vt_switching)?,
            devices: table.sections("device", |table| Device::read(table, &options))?,
            options,
        })
    }
}

impl Device {
    fn read(table: &mut Table<'_>, shared: &DeviceOptions) -> Parsed<Self> {
        let name = table.string("name")?;
        let options = DeviceOptions::read(table, shared)?;
        Ok(Self { name: name.ok_or_else(|| table.problem("an [[input.device]] needs a name"))?, options })
    }
}

impl DeviceOptions {
    /// Reads the options, and takes those that are missing from `base`.
    fn read(table: &mut Table<'_>, base: &Self) -> Parsed<Self> {
        let profiles = [("adaptive", AccelProfile::Adaptive), ("flat", AccelProfile::Flat)];
        let scrolling = [
            ("none", ScrollMethod::None),
            ("two-finger", ScrollMethod::TwoFinger),
            ("edge", ScrollMethod::Edge),
            ("on-button-down", ScrollMethod::OnButtonDown),
        ];
        let clicking = [("button-areas", ClickMethod::ButtonAreas), ("clickfinger", ClickMethod::Clickfinger)];
        let matrix = |value: Value<'_>| value.array("six numbers", |item| Ok(item.number(-100.0..=100.0)? as f32));
        Ok(Self {
            enabled: table.get("enabled", Value::boolean)?.or(base.enabled),
            display: table.string("display")?.or_else(|| base.display.clone()),
            calibration: table.get("calibration", matrix)?.or(base.calibration),
            tap: table.get("tap", Value::boolean)?.or(base.tap),
            tap_and_drag: table.get("tap-and-drag", Value::boolean)?.or(base.tap_and_drag),
            natural_scroll: table.get("natural-scroll", Value::boolean)?.or(base.natural_scroll),
            left_handed: table.get("left-handed", Value::boolean)?.or(base.left_handed),
            middle_emulation: table.get("middle-emulation", Value::boolean)?.or(base.middle_emulation),
            disable_while_typing: table.get("disable-while-typing", Value::boolean)?.or(base.disable_while_typing),
            accel_speed: table.get("accel-speed", |speed| speed.number(-1.0..=1.0))?.or(base.accel_speed),
            accel_profile: table.get("accel-profile", |name| name.one_of("profile", &profiles))?.or(base.accel_profile),
            scroll_method: table.get("scroll-method", |name| name.one_of("method", &scrolling))?.or(base.scroll_method),
            click_method: table.get("click-method", |name| name.one_of("method", &clicking))?.or(base.click_method),
        })
    }
}
