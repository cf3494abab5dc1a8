//! `[[display]]`

use std::fmt;
use std::str::FromStr;

use super::reader::{Parsed, Table, Value};
use crate::wm::names::normalize;
use crate::wm::{DisplayRole, DisplayTraits, Insets, Point, Rotation, Size};

/// What a `[[display]]` is matched against.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Monitor {
    pub connector: String,
    pub make: String,
    pub model: String,
    pub serial: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Display {
    /// A connector, such as `HDMI-A-1`, or `*` for any.
    pub name: String,
    /// Those that are given must match as well.
    pub make: Option<String>,
    pub model: Option<String>,
    pub serial: Option<String>,
    /// Whether the lid closes on it. `None` goes by its connector.
    pub built_in: Option<bool>,
    pub enabled: bool,
    /// `None` for the one that the monitor prefers.
    pub mode: Option<Mode>,
    /// `None` leaves it to the back end.
    pub scale: Option<f64>,
    /// `None` leaves it to the back end.
    pub rotation: Option<Rotation>,
    /// `None` for the right of the others.
    pub position: Option<Point>,
    /// In logical pixels, on the panel before rotation.
    pub cutout: Insets,
    /// Whether windows go here unless told otherwise.
    pub default: bool,
    /// Whether secure windows may show.
    pub secure: bool,
    /// All but `built_in`, which may depend on the connector.
    pub traits: DisplayTraits,
}

impl Default for Display {
    fn default() -> Self {
        Self {
            name: String::new(),
            make: None,
            model: None,
            serial: None,
            built_in: None,
            enabled: true,
            mode: None,
            scale: None,
            rotation: None,
            position: None,
            cutout: Insets::NONE,
            default: false,
            secure: true,
            traits: DisplayTraits::default(),
        }
    }
}

impl Display {
    /// What it asks of a monitor, the most telling first.
    fn demands(&self) -> [Option<&str>; 4] {
        let connector = Some(self.name.as_str()).filter(|name| *name != "*");
        [self.serial.as_deref(), self.model.as_deref(), self.make.as_deref(), connector]
    }

    /// The entry, by what it asks of a monitor. None if that is nothing, as of the defaults.
    pub fn heading(&self) -> Option<String> {
        let demands = ["serial", "model", "make", "name"].into_iter().zip(self.demands()).rev();
        let keys: Vec<_> = demands.filter_map(|(key, value)| Some(format!("{key} = {:?}", value?))).collect();
        (!keys.is_empty() && !self.name.is_empty()).then(|| format!("[[display]] {}", keys.join(", ")))
    }

    /// None unless it matches. Of several that do, the greatest is the one to use.
    pub(super) fn fit(&self, monitor: &Monitor) -> Option<[bool; 4]> {
        let facts = [&monitor.serial, &monitor.model, &monitor.make, &monitor.connector];
        let is_met = |(demand, fact): (Option<&str>, &String)| demand.is_none_or(|it| it.eq_ignore_ascii_case(fact));
        self.demands().into_iter().zip(facts).all(is_met).then(|| self.demands().map(|demand| demand.is_some()))
    }
}

/// `WxH` or `WxH@Hz`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mode {
    pub size: Size,
    /// In hertz.
    pub refresh: Option<f64>,
}

impl Mode {
    pub const MAX_SIDE: i32 = 16384;
}

impl FromStr for Mode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let folded = text.to_lowercase();
        let parse = || {
            let (size, refresh) = folded.split_once('@').map_or((&*folded, None), |(size, rate)| (size, Some(rate)));
            let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=Self::MAX_SIDE).contains(side));
            let (width, height) = size.split_once(['x', '×'])?;
            let hertz = |text: &str| text.trim().trim_end_matches("hz").trim().parse().ok();
            let refresh = match refresh {
                Some(text) => Some(hertz(text).filter(|hertz| (1.0..=1000.0).contains(hertz))?),
                None => None,
            };
            Some(Self { size: Size::new(side(width)?, side(height)?), refresh })
        };
        parse().ok_or_else(|| {
            format!("{text:?} is not a mode such as 1920x1080 or 1920x1080@60, with sides up to {}", Self::MAX_SIDE)
        })
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.size.width, self.size.height)?;
        self.refresh.map_or(Ok(()), |refresh| write!(f, "@{refresh}"))
    }
}

pub(super) fn read_all(root: &mut Table<'_>) -> Parsed<Vec<Display>> {
    let mut names = std::collections::HashSet::new();
    let (mut aliases, mut has_default) = (std::collections::HashSet::new(), false);
    root.sections("display", |table| {
        let display = read(table)?;
        if display.name.is_empty() {
            Err(table.problem("a [[display]] needs a name: a connector such as \"HDMI-A-1\", or \"*\" for any; or else a make, a model or a serial"))
        } else if !names.insert(display.demands().map(|demand| demand.map(str::to_ascii_lowercase))) {
            Err(match display.demands() {
                [None, None, None, _] => table.problem(format_args!("there is already a [[display]] named {:?}", display.name)),
                _ => table.problem("there is already a [[display]] for just the same monitors"),
            })
        } else if let Some(alias) = display.traits.alias.as_ref().filter(|it| !aliases.insert(it.to_ascii_lowercase())) {
            Err(table.problem(format_args!("there is already a [[display]] with the alias {alias:?}")))
        } else if display.default && display.traits.role == DisplayRole::Dedicated {
            Err(table.problem("a dedicated [[display]] cannot be the default, which takes any app"))
        } else if display.default && std::mem::replace(&mut has_default, true) {
            Err(table.problem("only one [[display]] can be the default"))
        } else {
            Ok(display)
        }
    })
}

fn read(table: &mut Table<'_>) -> Parsed<Display> {
    let name = table.string("name")?;
    let (make, model, serial) = (table.string("make")?, table.string("model")?, table.string("serial")?);
    let names_monitor = make.is_some() || model.is_some() || serial.is_some();
    Ok(Display {
        name: name.or(names_monitor.then(|| "*".into())).unwrap_or_default(),
        make,
        model,
        serial,
        built_in: table.get("built-in", |value| value.boolean())?,
        enabled: table.flag("enabled", true)?,
        mode: table.get("mode", |value| value.name())?,
        scale: table.get("scale", |value| value.number(0.25..=8.0))?,
        rotation: table.get("rotation", |value| value.name())?,
        position: table.get("position", |value| value.point())?.map(|(x, y)| Point::new(x, y)),
        cutout: table.section("cutout", read_insets)?,
        default: table.flag("default", false)?,
        secure: table.flag("secure", true)?,
        traits: DisplayTraits {
            role: table.get("role", read_role)?.unwrap_or_default(),
            alias: table.string("alias")?,
            fixed_rotation: table.flag("fixed-rotation", false)?,
            auto_rotate: table.flag("auto-rotate", false)?,
            flip: table.flag("flip", false)?,
            mirror: table.string("mirror")?,
            built_in: false,
        },
    })
}

fn read_role(value: Value<'_>) -> Parsed<DisplayRole> {
    match normalize(value.text()?).as_str() {
        "general" | "default" => Ok(DisplayRole::General),
        "dedicated" => Ok(DisplayRole::Dedicated),
        _ => Err(value.expected("\"general\" or \"dedicated\"")),
    }
}

fn read_insets(table: &mut Table<'_>) -> Parsed<Insets> {
    let mut side = |key| Ok(table.get(key, |value| value.integer(0..=Mode::MAX_SIDE))?.unwrap_or(0));
    Ok(Insets { left: side("left")?, top: side("top")?, right: side("right")?, bottom: side("bottom")? })
}
