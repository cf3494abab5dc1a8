//! A display: its panel, its rotation and what it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::wm::tree::table::Stack;
use crate::wm::values::{
    Destination, DisplayId, DisplayRole, DisplayTraits, Edge, InsetTypes, Insets, Permissions, Point, Rect, Rotation,
    SessionId, Size, TaskId, TokenId, WindowId, WindowType,
};

pub(in crate::wm::tree) const PLACEHOLDER_NAME: &str = "none";

/// What is behind a display.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DisplayKind {
    /// A back end's output.
    Physical,
    /// A client made it.
    Virtual {
        /// The session that it ends with.
        owner: SessionId,
        /// Whether only its owner's app may use it.
        private: bool,
        /// The display that it shows while it has no windows.
        mirror: Option<DisplayId>,
    },
    /// Holds the windows while the user has no display, or while a dedicated one is not connected.
    Placeholder,
}

/// A panel, and how it is set up.
#[derive(Debug, Clone, PartialEq)]
pub struct DisplaySpec {
    /// Its unique name.
    pub name: String,
    /// Its size in physical pixels, before rotation.
    pub panel: Size,
    /// Physical pixels for each logical one.
    pub scale: f64,
    /// The rotation at which it is upright, as it is mounted.
    pub rotation: Rotation,
    /// Its logical position; `None` is to the right of the others.
    pub position: Option<Point>,
    /// What a notch takes, in logical pixels, while it is upright.
    pub cutout: Insets,
    /// Whether it should be the default display.
    pub default: bool,
    /// Whether secure windows show on it.
    pub secure: bool,
}

impl DisplaySpec {
    /// A plain upright panel at scale 1.
    pub fn new(name: impl Into<String>, panel: Size) -> Self {
        Self {
            name: name.into(),
            panel,
            scale: 1.0,
            rotation: Rotation::Deg0,
            position: None,
            cutout: Insets::NONE,
            default: false,
            secure: true,
        }
    }

    /// What stands in for a panel that is not connected.
    pub fn placeholder() -> Self {
        Self::new(PLACEHOLDER_NAME, Size::new(1280, 720))
    }
}

/// The display that a request names.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum DisplayRef {
    /// The one that the config sends its client to, else the user's.
    #[default]
    Focused,
    /// The one with this name.
    Name(String),
    /// This one.
    Id(DisplayId),
}

impl From<Option<String>> for DisplayRef {
    fn from(name: Option<String>) -> Self {
        name.map_or(Self::Focused, Self::Name)
    }
}

/// A strip along one edge of a display.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::wm) struct InsetSource {
    pub kind: InsetTypes,
    pub edge: Edge,
    /// Measured from the display's edge, so that stacked bars nest.
    pub depth: i32,
    /// It insets only the windows below this layer.
    pub layer: i32,
}

/// The two tasks that share a display.
#[derive(Debug)]
pub(in crate::wm) struct Split {
    pub primary: TaskId,
    pub secondary: TaskId,
    /// The primary half's share, from 0 to 1.
    pub share: f64,
    pub divider: Option<WindowId>,
}

/// A display.
#[derive(Debug)]
pub struct Display {
    /// Its id.
    pub id: DisplayId,
    /// What is behind it.
    pub kind: DisplayKind,
    /// Its panel.
    pub spec: DisplaySpec,
    /// What it is for.
    pub traits: DisplayTraits,
    /// The rotation in force.
    pub rotation: Rotation,
    /// Its logical position among the displays.
    pub position: Point,
    /// Whether it is the default display.
    pub is_default: bool,
    /// Whether it is lit.
    pub on: bool,
    /// The windows on the screen, top first.
    pub shown: Vec<WindowId>,
    /// Grows whenever the display looks different.
    pub revision: u64,
    /// The window that the input method stacks above.
    pub ime_target: Option<WindowId>,
    /// The window that asked for the wallpaper.
    pub wallpaper_target: Option<WindowId>,
    /// Lower for one that was first connected earlier.
    pub(in crate::wm) seniority: i64,
    /// The output that an output shows instead of windows of its own. That is no mirror itself.
    pub(in crate::wm) mirror: Option<DisplayId>,
    /// The window that takes keys when they come here.
    pub(in crate::wm) focus: Option<WindowId>,
    /// The window that was last added or pressed, if being topmost is not how it comes by the focus.
    pub(in crate::wm) demanded: Option<WindowId>,
    /// Turned off by a command, whatever the idle state.
    pub(in crate::wm) forced_off: bool,
    /// Nobody can see its windows, on it or on a mirror.
    pub(in crate::wm) is_dark: bool,
    pub(in crate::wm) is_dimmed: bool,
    pub(in crate::wm) user_rotation: Rotation,
    pub(in crate::wm) tokens: Stack<TokenId>,
    pub(in crate::wm) tasks: Stack<TaskId>,
    /// Tasks last raised before this are behind home.
    pub(in crate::wm) home_raised: i64,
    pub(in crate::wm) singletons: BTreeMap<WindowType, WindowId>,
    /// The bars and keyboards.
    pub(in crate::wm) providers: BTreeSet<WindowId>,
    pub(in crate::wm) sources: Vec<InsetSource>,
    /// The activities that are on the screen or about to be, top first.
    pub(in crate::wm) wanted: Vec<TokenId>,
    pub(in crate::wm) split: Option<Split>,
    /// In a kiosk, the window that closing all others leads back to.
    pub(in crate::wm) kiosk_base: Option<WindowId>,
    /// An app has asked to hide the bars.
    pub(in crate::wm) immersive: bool,
    pub(in crate::wm) bars_shown_until: Option<Duration>,
    /// A task, and two revisions between which nothing has changed but its place.
    pub(in crate::wm) slide: Option<(TaskId, u64, u64)>,
    /// What hidden windows were last laid out against.
    pub(in crate::wm) laid_out_for: Option<(Size, Insets, Insets)>,
}

impl Display {
    pub(in crate::wm) fn new(id: DisplayId, kind: DisplayKind, spec: DisplaySpec) -> Self {
        Self {
            id,
            kind,
            rotation: spec.rotation,
            user_rotation: spec.rotation,
            spec,
            position: Point::default(),
            is_default: false,
            on: true,
            shown: Vec::new(),
            revision: 0,
            ime_target: None,
            wallpaper_target: None,
            traits: DisplayTraits::default(),
            seniority: 0,
            mirror: None,
            focus: None,
            demanded: None,
            forced_off: false,
            is_dark: false,
            is_dimmed: false,
            tokens: Stack::new(),
            tasks: Stack::new(),
            home_raised: 0,
            singletons: BTreeMap::new(),
            providers: BTreeSet::new(),
            sources: Vec::new(),
            wanted: Vec::new(),
            split: None,
            kiosk_base: None,
            immersive: false,
            bars_shown_until: None,
            slide: None,
            laid_out_for: None,
        }
    }

    pub(in crate::wm::tree) fn placeholder(id: DisplayId) -> Self {
        Self { is_default: true, ..Self::new(id, DisplayKind::Placeholder, DisplaySpec::placeholder()) }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.spec.name
    }

    /// Whether this is its name or its alias, in any letter case.
    pub fn answers_to(&self, name: &str) -> bool {
        [&self.spec.name].into_iter().chain(&self.traits.alias).any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Its logical size after rotation, rounded up so that the last row of pixels is covered too.
    pub fn size(&self) -> Size {
        self.size_at(self.rotation)
    }

    pub(in crate::wm) fn size_at(&self, rotation: Rotation) -> Size {
        let panel = rotation.apply_to(self.spec.panel);
        let logical = |pixels: i32| ((f64::from(pixels) / self.spec.scale - 1e-6).ceil() as i32).max(1);
        Size::new(logical(panel.width), logical(panel.height))
    }

    /// All of it, in its own coordinates.
    pub fn bounds(&self) -> Rect {
        Rect::from_size(self.size())
    }

    /// All of it, among the other displays.
    pub fn frame(&self) -> Rect {
        self.bounds().translated(self.position.x, self.position.y)
    }

    /// Whether only its owner's app may use it.
    pub fn is_private(&self) -> bool {
        matches!(self.kind, DisplayKind::Virtual { private: true, .. })
    }

    /// Whether a client made it.
    pub fn is_virtual(&self) -> bool {
        matches!(self.kind, DisplayKind::Virtual { .. })
    }

    /// Whether it is a back end's output.
    pub fn is_physical(&self) -> bool {
        self.kind == DisplayKind::Physical
    }

    /// Whether it shows only what the config sends there.
    pub fn is_dedicated(&self) -> bool {
        self.traits.role == DisplayRole::Dedicated
    }

    /// Whether it is about to go off for want of input.
    pub fn is_dimmed(&self) -> bool {
        self.is_dimmed
    }

    /// Whether it is a dedicated display that is not connected. Its windows wait, hidden.
    pub fn is_awaited(&self) -> bool {
        self.kind == DisplayKind::Placeholder && self.is_dedicated()
    }

    /// Whether it is an output that the user can open apps on: neither dedicated nor a mirror.
    pub fn hosts_user(&self) -> bool {
        self.is_physical() && !self.is_dedicated() && self.mirror.is_none()
    }

    pub(in crate::wm) fn is_reached_by(&self, destination: &Destination) -> bool {
        self.answers_to(&destination.name) && !self.is_private() && (destination.is_vouched || !self.is_dedicated())
    }

    /// Whether `presentation` windows may be added to it.
    pub fn takes_presentations(&self) -> bool {
        !self.is_default && !self.is_private() && self.mirror.is_none()
    }

    /// The display that it shows instead of windows of its own.
    pub fn mirrored(&self) -> Option<DisplayId> {
        match self.kind {
            DisplayKind::Virtual { mirror, .. } if self.shown.is_empty() => mirror,
            _ => self.mirror,
        }
    }

    /// What a virtual display's owner must hold.
    pub(in crate::wm) fn needs(&self) -> Permissions {
        let mut needs = Permissions::empty();
        if let DisplayKind::Virtual { private, mirror, .. } = self.kind {
            needs.set(Permissions::MANAGE_DISPLAYS, !private);
            needs.set(Permissions::CAPTURE_SCREEN, mirror.is_some());
        }
        needs
    }

    /// The cutout, on the edges where the present rotation puts it.
    pub(in crate::wm) fn cutout(&self) -> Insets {
        let turns = (self.rotation as i32 - self.spec.rotation as i32).rem_euclid(360) / 90;
        (0..turns).fold(self.spec.cutout, |was, _| Insets {
            left: was.top,
            top: was.right,
            right: was.bottom,
            bottom: was.left,
        })
    }
}
