//! What a display is for, and how the config sends windows to one.

/// What a display is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplayRole {
    /// The user's: it takes any app, and the system UI.
    #[default]
    General,
    /// It shows only what the config sends there, as an instrument cluster or a sign does.
    Dedicated,
}

impl DisplayRole {
    /// As the config spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::General => "general",
            Self::Dedicated => "dedicated",
        }
    }
}

/// What there is to say of a display beyond its [`DisplaySpec`](crate::wm::DisplaySpec).
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct DisplayTraits {
    /// What it is for.
    pub role: DisplayRole,
    /// A second name, which stays the same when its connector's does not.
    pub alias: Option<String>,
    /// Whether it ignores the orientations that windows ask for.
    pub fixed_rotation: bool,
    /// Whether it turns as the device is turned.
    pub auto_rotate: bool,
    /// Whether its picture is mirrored left to right, before it is rotated.
    pub flip: bool,
    /// The display that it shows whenever that is connected.
    pub mirror: Option<String>,
    /// Whether its panel is part of the device.
    pub built_in: bool,
}

/// The display that the config sends something to, connected or not.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::wm) struct Destination {
    pub name: String,
    /// False if it rests on no more than what a client calls itself, which opens no dedicated display.
    pub is_vouched: bool,
}
