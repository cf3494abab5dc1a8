//! Layout parameters: everything that a client says about a window. Values are Android's.

use std::fmt;
use std::str::FromStr;

use super::geometry::Edge;
use super::names::{UnknownName, look_up, named_enum, named_flags, serde_as_name};
use super::window_type::{TypeClass, WindowType};

named_flags! {
    /// Window flags. The upper 32 bits are Android's private flags.
    pub struct Flags("flag", "flag-"): u64 {
        /// Dims everything behind the window by its dim amount.
        DIM_BEHIND = 0x2, "dim-behind";
        /// Accepted, with no effect: Lamina acts as a device that has blur turned off.
        BLUR_BEHIND = 0x4, "blur-behind";
        /// Takes no keys. Implies `not-touch-modal`.
        NOT_FOCUSABLE = 0x8, "not-focusable";
        /// Takes no touches or clicks.
        NOT_TOUCHABLE = 0x10, "not-touchable";
        /// Takes only the touches inside itself.
        NOT_TOUCH_MODAL = 0x20, "not-touch-modal";
        /// Keeps the screen on while the window shows.
        KEEP_SCREEN_ON = 0x80, "keep-screen-on";
        /// Is placed in the display rather than its parent, and under the status bar.
        LAYOUT_IN_SCREEN = 0x100, "layout-in-screen";
        /// May extend beyond the display.
        LAYOUT_NO_LIMITS = 0x200, "layout-no-limits";
        /// Hides the bars while a full-size application window has focus.
        FULLSCREEN = 0x400, "fullscreen";
        /// Is black in captures and on displays that are not secure.
        SECURE = 0x2000, "secure";
        /// With `layout-in-screen`, may extend into a cutout that lies under a bar.
        LAYOUT_INSET_DECOR = 0x1_0000, "layout-inset-decor";
        /// Inverts whether the input method stacks above this window.
        ALT_FOCUSABLE_IM = 0x2_0000, "alt-focusable-im";
        /// Is told when a touch lands on a lower window.
        WATCH_OUTSIDE_TOUCH = 0x4_0000, "watch-outside-touch";
        /// Shows over the lock screen.
        SHOW_WHEN_LOCKED = 0x8_0000, "show-when-locked";
        /// Has the wallpaper behind it.
        SHOW_WALLPAPER = 0x10_0000, "show-wallpaper";
        /// Lights the screen, and brings the window to the front, when it appears.
        TURN_SCREEN_ON = 0x20_0000, "turn-screen-on";
        /// Hands a lone touch to the window that it slides onto.
        SLIPPERY = 0x2000_0000, "slippery";
        /// Hides other apps' overlays and toasts while it shows.
        HIDE_NON_SYSTEM_OVERLAY_WINDOWS = 0x8_0000 << 32, "hide-non-system-overlay-windows";
        /// Sits above every other layer.
        ROUNDED_CORNERS_OVERLAY = 0x10_0000 << 32, "rounded-corners-overlay";
        /// Never blocks the touches that pass beneath it.
        TRUSTED_OVERLAY = 0x2000_0000 << 32, "trusted-overlay";
        /// Lamina's own: is hidden while the screen is locked, whatever its layer.
        HIDE_WHEN_LOCKED = 0x4000_0000 << 32, "hide-when-locked";
        /// Lamina's own, for a keyguard: the screen unlocks if its client dies.
        UNLOCK_ON_DEATH = 0x8000_0000 << 32, "unlock-on-death";
    }
}

impl Flags {
    /// Joins the two words of the wire format, dropping unknown bits.
    pub fn from_words(flags: u32, private_flags: u32) -> Self {
        Self::from_bits_truncate(u64::from(flags) | u64::from(private_flags) << 32)
    }

    /// The flags and private flags of the wire format.
    pub fn to_words(self) -> (u32, u32) {
        (self.bits() as u32, (self.bits() >> 32) as u32)
    }
}

/// Where a window sits in its parent frame. The default centres it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Gravity(pub u32);

macro_rules! gravities {
    ($($id:ident = $value:literal, $name:literal;)*) => {
        impl Gravity {
            $(#[doc = concat!("`", $name, "`")] pub const $id: Self = Self($value);)*
            const NAMED: &'static [(&'static str, Self)] = &[$(($name, Self::$id)),*];
        }
    };
}

// A gravity comes before those that it contains, so that `Display` picks the fullest name.
gravities! {
    FILL = 0x77, "fill";
    FILL_VERTICAL = 0x70, "fill-vertical";
    FILL_HORIZONTAL = 0x07, "fill-horizontal";
    TOP = 0x30, "top";
    BOTTOM = 0x50, "bottom";
    START = 0x80_0003, "start";
    END = 0x80_0005, "end";
    LEFT = 0x03, "left";
    RIGHT = 0x05, "right";
    CENTER = 0x11, "center";
    CENTER_VERTICAL = 0x10, "center-vertical";
    CENTER_HORIZONTAL = 0x01, "center-horizontal";
    CLIP_VERTICAL = 0x80, "clip-vertical";
    CLIP_HORIZONTAL = 0x08, "clip-horizontal";
    DISPLAY_CLIP_VERTICAL = 0x1000_0000, "display-clip-vertical";
    DISPLAY_CLIP_HORIZONTAL = 0x100_0000, "display-clip-horizontal";
}

impl Gravity {
    /// Whether every bit of `other` is set.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Gravity {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl fmt::Display for Gravity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = *self;
        let mut names = Vec::new();
        for (name, gravity) in Self::NAMED {
            if rest.contains(*gravity) {
                rest.0 &= !gravity.0;
                names.push(*name);
            }
        }
        f.pad(&names.join(","))
    }
}

impl FromStr for Gravity {
    type Err = UnknownName;

    fn from_str(names: &str) -> Result<Self, UnknownName> {
        let mut names = names.split([',', '|']).filter(|name| !name.trim().is_empty());
        names.try_fold(Self(0), |all, name| Ok(all | look_up("gravity", "", name, Self::NAMED.iter().copied())?))
    }
}

serde_as_name!(Gravity);

/// A requested width or height.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Extent {
    /// The parent frame's.
    #[default]
    Match,
    /// Whatever the client measures.
    Wrap,
    /// This many logical pixels.
    Fixed(i32),
}

impl Extent {
    /// Reads the wire value: -1 is match, any other negative number wrap.
    pub fn from_value(value: i32) -> Self {
        match value {
            -1 => Self::Match,
            ..0 => Self::Wrap,
            _ => Self::Fixed(value),
        }
    }

    /// The wire value.
    pub fn value(self) -> i32 {
        match self {
            Self::Match => -1,
            Self::Wrap => -2,
            Self::Fixed(pixels) => pixels.max(0),
        }
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Match => f.pad("match"),
            Self::Wrap => f.pad("wrap"),
            Self::Fixed(pixels) => pixels.fmt(f),
        }
    }
}

impl FromStr for Extent {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let names =
            [("match", Self::Match), ("wrap", Self::Wrap), ("match-parent", Self::Match), ("wrap-content", Self::Wrap)];
        match text.trim().parse() {
            Ok(pixels @ 0..) => Ok(Self::Fixed(pixels)),
            _ => look_up("size", "", text, names.into_iter()),
        }
    }
}

named_enum! {
    /// What happens to the on-screen keyboard when the window gains focus.
    #[derive(Default)]
    pub enum SoftInputState("soft input state", "soft-input-state-") {
        /// It shows while a text field is active.
        #[default]
        Unspecified = 0, "unspecified";
        Unchanged = 1, "unchanged";
        Hidden = 2, "hidden";
        AlwaysHidden = 3, "always-hidden";
        Visible = 4, "visible";
        AlwaysVisible = 5, "always-visible";
    }
}

named_enum! {
    /// How the window makes room for the on-screen keyboard.
    #[derive(Default)]
    pub enum SoftInputAdjust("soft input adjustment", "soft-input-adjust-") {
        /// As `resize`.
        #[default]
        Unspecified = 0, "unspecified";
        /// Its frame ends above the keyboard.
        Resize = 0x10, "resize";
        /// It slides up until the text cursor is in view.
        Pan = 0x20, "pan";
        /// The keyboard covers it.
        Nothing = 0x30, "nothing";
    }
}

/// How a window gets along with the on-screen keyboard.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SoftInputMode {
    /// Whether the keyboard shows on focus.
    pub state: SoftInputState,
    /// How the window makes room.
    pub adjust: SoftInputAdjust,
}

impl SoftInputMode {
    /// Reads the wire value; unknown parts are unspecified.
    pub fn from_value(value: u32) -> Self {
        Self {
            state: SoftInputState::from_value((value & 0xf) as i32).unwrap_or_default(),
            adjust: SoftInputAdjust::from_value((value & 0xf0) as i32).unwrap_or_default(),
        }
    }

    /// The wire value.
    pub fn value(self) -> u32 {
        self.state as u32 | self.adjust as u32
    }
}

named_flags! {
    /// The things that can cover a window's edges.
    pub struct InsetTypes("inset type", ""): u32 {
        STATUS_BARS = 1, "status-bars";
        NAVIGATION_BARS = 2, "navigation-bars";
        IME = 8, "ime";
        CUTOUT = 128, "cutout";
    }
}

impl InsetTypes {
    /// The status and navigation bars.
    pub const SYSTEM_BARS: Self = Self::STATUS_BARS.union(Self::NAVIGATION_BARS);

    pub(in crate::wm) fn bar_on(edge: Edge) -> Self {
        if edge == Edge::Top { Self::STATUS_BARS } else { Self::NAVIGATION_BARS }
    }
}

named_flags! {
    /// A set of edges.
    pub struct Sides("side", ""): u32 {
        LEFT = 1, "left";
        TOP = 2, "top";
        RIGHT = 4, "right";
        BOTTOM = 8, "bottom";
    }
}

impl From<Edge> for Sides {
    fn from(edge: Edge) -> Self {
        Self::from_bits_truncate(edge as u32)
    }
}

/// The insets that a window's frame stays clear of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FitInsets {
    /// Which kinds.
    pub types: InsetTypes,
    /// On which edges.
    pub sides: Sides,
    /// Whether hidden bars count too.
    pub ignore_visibility: bool,
}

impl FitInsets {
    /// Clear of `types` on every edge, while they show.
    pub const fn of(types: InsetTypes) -> Self {
        Self { types, sides: Sides::all(), ignore_visibility: false }
    }
}

named_enum! {
    /// When a window may extend into the display's cutout.
    #[derive(Default)]
    pub enum CutoutMode("cutout mode", "") {
        /// Only where the cutout lies under a bar.
        #[default]
        Default = 0, "default";
        ShortEdges = 1, "short-edges";
        Never = 2, "never";
        Always = 3, "always";
    }
}

named_enum! {
    /// The orientation that a window or an activity asks of its display.
    #[derive(Default)]
    pub enum Orientation("orientation", "screen-orientation-") {
        #[default]
        Unspecified = -1, "unspecified";
        Landscape = 0, "landscape";
        Portrait = 1, "portrait";
        User = 2, "user";
        Behind = 3, "behind";
        Sensor = 4, "sensor";
        Nosensor = 5, "nosensor";
        SensorLandscape = 6, "sensor-landscape";
        SensorPortrait = 7, "sensor-portrait";
        ReverseLandscape = 8, "reverse-landscape";
        ReversePortrait = 9, "reverse-portrait";
        FullSensor = 10, "full-sensor";
        UserLandscape = 11, "user-landscape";
        UserPortrait = 12, "user-portrait";
        FullUser = 13, "full-user";
        Locked = 14, "locked";
    }
}

/// The strip along a display edge that a bar or a keyboard keeps other windows out of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProvidedInsets {
    /// The edge.
    pub edge: Edge,
    /// The strip's depth; 0 reserves nothing.
    pub size: i32,
}

/// A window's layout parameters.
#[derive(Debug, Clone, PartialEq)]
pub struct LayoutParams {
    /// Fixes the layer. It cannot change once the window is added.
    pub window_type: WindowType,
    /// The requested width.
    pub width: Extent,
    /// The requested height.
    pub height: Extent,
    /// Where it sits in its parent frame.
    pub gravity: Gravity,
    /// The horizontal offset, inwards from the edge that gravity names.
    pub x: i32,
    /// The vertical offset, inwards from the edge that gravity names.
    pub y: i32,
    /// Added to `x`, as a fraction of the parent frame's width.
    pub horizontal_margin: f32,
    /// Added to `y`, as a fraction of the parent frame's height.
    pub vertical_margin: f32,
    /// Opacity from 0 to 1.
    pub alpha: f32,
    /// How dark [`Flags::DIM_BEHIND`] is, from 0 to 1.
    pub dim_amount: f32,
    /// Behaviour flags.
    pub flags: Flags,
    /// How it gets along with the on-screen keyboard.
    pub soft_input: SoftInputMode,
    /// What its frame stays clear of; `None` is the default for its type and flags.
    pub fit_insets: Option<FitInsets>,
    /// What it keeps others clear of; `None` is the whole frame for a bar or a keyboard, else nothing.
    pub provided_insets: Option<ProvidedInsets>,
    /// When it may extend into the cutout.
    pub cutout_mode: CutoutMode,
    /// The orientation that it asks of its display.
    pub orientation: Orientation,
    /// For a toast: milliseconds until it hides, at most 4100.
    pub hide_timeout_ms: Option<u32>,
    /// Shown in recents, title bars and `lamina msg windows`.
    pub title: String,
}

impl LayoutParams {
    /// An opaque window of this type that fills its parent frame.
    pub fn new(window_type: WindowType) -> Self {
        Self {
            window_type,
            width: Extent::Match,
            height: Extent::Match,
            gravity: Gravity::default(),
            x: 0,
            y: 0,
            horizontal_margin: 0.0,
            vertical_margin: 0.0,
            alpha: 1.0,
            dim_amount: 1.0,
            flags: Flags::empty(),
            soft_input: SoftInputMode::default(),
            fit_insets: None,
            provided_insets: None,
            cutout_mode: CutoutMode::Default,
            orientation: Orientation::Unspecified,
            hide_timeout_ms: None,
            title: String::new(),
        }
    }

    /// The kind of bar that a window with these parameters is, if any.
    pub(in crate::wm) fn bar_kind(&self) -> Option<InsetTypes> {
        match (self.window_type, self.provided_insets) {
            (WindowType::STATUS_BAR, _) => Some(InsetTypes::STATUS_BARS),
            (WindowType::NAVIGATION_BAR, _) => Some(InsetTypes::NAVIGATION_BARS),
            (WindowType::INPUT_METHOD, _) | (_, None) => None,
            (kind, _) if kind.class() != Some(TypeClass::System) => None,
            (_, Some(provided)) => Some(InsetTypes::bar_on(provided.edge)),
        }
    }
}

impl Default for LayoutParams {
    fn default() -> Self {
        Self::new(WindowType::APPLICATION)
    }
}
