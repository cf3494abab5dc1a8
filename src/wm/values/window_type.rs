//! The window types and every per-type fact, in one table.

use std::fmt;
use std::str::FromStr;

use super::names::{UnknownName, look_up, serde_as_name};
use super::permission::Permissions;

/// A window's type: Android's number for it. Any number can be asked for; admission checks it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WindowType(pub i32);

/// The three ranges of window types.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TypeClass {
    /// 1 to 99: a window of an activity.
    Application,
    /// 1000 to 1999: attached to a parent window.
    Sub,
    /// 2000 to 2999: outside any activity.
    System,
}

/// The token that a type needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenRule {
    /// An activity.
    Activity,
    /// Its parent window's.
    Parent,
    /// One that was added for this type.
    Required,
    /// Any; without one the window gets an implicit token.
    Optional,
}

#[derive(Clone, Copy)]
struct Facts {
    window_type: WindowType,
    name: &'static str,
    layer: i32,
    internal_layer: i32,
    sub_layer: i32,
    permissions: Permissions,
    token: TokenRule,
    traits: u8,
}

const SINGLETON: u8 = 1;
const ALERT: u8 = 2;
const TRUSTED: u8 = 4;

const NONE: Permissions = Permissions::empty();
const INTERNAL: Permissions = Permissions::INTERNAL_SYSTEM_WINDOW;
const OVERLAY: Permissions = Permissions::SYSTEM_ALERT_WINDOW;
const BAR: Permissions = Permissions::STATUS_BAR_SERVICE;
const INTERNAL_BAR: Permissions = INTERNAL.union(BAR);
const LOCK: Permissions = Permissions::CONTROL_KEYGUARD;

macro_rules! window_types {
    ($($id:ident = $value:literal, $name:literal, $layer:literal, $internal_layer:literal,
       $sub_layer:literal, $permissions:ident, $token:ident, $traits:expr;)*) => {
        impl WindowType {
            $(#[doc = concat!("`", $name, "` (", $value, ")")] pub const $id: Self = Self($value);)*
        }

        /// Sorted by value.
        const TABLE: &[Facts] = &[$(Facts {
            window_type: WindowType::$id,
            name: $name,
            layer: $layer,
            internal_layer: $internal_layer,
            sub_layer: $sub_layer,
            permissions: $permissions,
            token: TokenRule::$token,
            traits: $traits,
        }),*];
    };
}

// Value, name, layer, layer for a holder of internal-system-window, sub-layer, permissions, token, traits.
window_types! {
    BASE_APPLICATION = 1, "base-application", 2, 2, 0, NONE, Activity, 0;
    APPLICATION = 2, "application", 2, 2, 0, NONE, Activity, 0;
    APPLICATION_STARTING = 3, "application-starting", 2, 2, 0, NONE, Activity, 0;
    DRAWN_APPLICATION = 4, "drawn-application", 2, 2, 0, NONE, Activity, 0;
    APPLICATION_PANEL = 1000, "application-panel", 0, 0, 1, NONE, Parent, 0;
    APPLICATION_MEDIA = 1001, "application-media", 0, 0, -2, NONE, Parent, 0;
    APPLICATION_SUB_PANEL = 1002, "application-sub-panel", 0, 0, 2, NONE, Parent, 0;
    APPLICATION_ATTACHED_DIALOG = 1003, "application-attached-dialog", 0, 0, 1, NONE, Parent, 0;
    APPLICATION_MEDIA_OVERLAY = 1004, "application-media-overlay", 0, 0, -1, NONE, Parent, 0;
    APPLICATION_ABOVE_SUB_PANEL = 1005, "application-above-sub-panel", 0, 0, 3, NONE, Parent, 0;
    STATUS_BAR = 2000, "status-bar", 15, 15, 0, INTERNAL_BAR, Optional, SINGLETON | TRUSTED;
    SEARCH_BAR = 2001, "search-bar", 4, 4, 0, INTERNAL, Optional, 0;
    PHONE = 2002, "phone", 3, 3, 0, INTERNAL, Optional, ALERT;
    SYSTEM_ALERT = 2003, "system-alert", 9, 12, 0, INTERNAL, Optional, ALERT;
    KEYGUARD = 2004, "keyguard", 17, 17, 0, LOCK, Optional, SINGLETON | TRUSTED;
    TOAST = 2005, "toast", 7, 7, 0, NONE, Required, 0;
    SYSTEM_OVERLAY = 2006, "system-overlay", 10, 23, 0, INTERNAL, Optional, ALERT;
    PRIORITY_PHONE = 2007, "priority-phone", 8, 8, 0, INTERNAL, Optional, ALERT;
    SYSTEM_DIALOG = 2008, "system-dialog", 6, 6, 0, INTERNAL, Optional, 0;
    KEYGUARD_DIALOG = 2009, "keyguard-dialog", 19, 19, 0, INTERNAL, Optional, 0;
    SYSTEM_ERROR = 2010, "system-error", 9, 27, 0, INTERNAL, Optional, ALERT;
    INPUT_METHOD = 2011, "input-method", 13, 13, 0, NONE, Required, TRUSTED;
    INPUT_METHOD_DIALOG = 2012, "input-method-dialog", 14, 14, 0, INTERNAL, Optional, TRUSTED;
    WALLPAPER = 2013, "wallpaper", 1, 1, 0, NONE, Required, 0;
    STATUS_BAR_PANEL = 2014, "status-bar-panel", 3, 3, 0, INTERNAL, Optional, 0;
    SECURE_SYSTEM_OVERLAY = 2015, "secure-system-overlay", 33, 33, 0, INTERNAL, Optional, TRUSTED;
    DRAG = 2016, "drag", 30, 30, 0, INTERNAL, Optional, 0;
    STATUS_BAR_SUB_PANEL = 2017, "status-bar-sub-panel", 18, 18, 0, INTERNAL_BAR, Optional, 0;
    POINTER = 2018, "pointer", 35, 35, 0, INTERNAL, Optional, 0;
    NAVIGATION_BAR = 2019, "navigation-bar", 24, 24, 0, INTERNAL_BAR, Optional, SINGLETON | TRUSTED;
    VOLUME_OVERLAY = 2020, "volume-overlay", 22, 22, 0, INTERNAL, Optional, 0;
    BOOT_PROGRESS = 2021, "boot-progress", 34, 34, 0, INTERNAL, Optional, 0;
    INPUT_CONSUMER = 2022, "input-consumer", 5, 5, 0, INTERNAL, Optional, TRUSTED;
    DREAM = 2023, "dream", 2, 2, 0, NONE, Required, 0;
    NAVIGATION_BAR_PANEL = 2024, "navigation-bar-panel", 25, 25, 0, BAR, Optional, TRUSTED;
    DISPLAY_OVERLAY = 2026, "display-overlay", 29, 29, 0, INTERNAL, Optional, 0;
    MAGNIFICATION_OVERLAY = 2027, "magnification-overlay", 28, 28, 0, INTERNAL, Optional, TRUSTED;
    PRIVATE_PRESENTATION = 2030, "private-presentation", 3, 3, 0, NONE, Optional, 0;
    VOICE_INTERACTION = 2031, "voice-interaction", 21, 21, 0, NONE, Required, TRUSTED;
    ACCESSIBILITY_OVERLAY = 2032, "accessibility-overlay", 31, 31, 0, NONE, Required, TRUSTED;
    VOICE_INTERACTION_STARTING = 2033, "voice-interaction-starting", 20, 20, 0, INTERNAL_BAR, Optional, 0;
    DOCK_DIVIDER = 2034, "dock-divider", 3, 3, 0, INTERNAL, Optional, TRUSTED;
    QS_DIALOG = 2035, "qs-dialog", 3, 3, 0, NONE, Required, 0;
    SCREENSHOT = 2036, "screenshot", 26, 26, 0, INTERNAL, Optional, 0;
    PRESENTATION = 2037, "presentation", 3, 3, 0, NONE, Optional, 0;
    APPLICATION_OVERLAY = 2038, "application-overlay", 11, 11, 0, OVERLAY, Optional, ALERT;
    ACCESSIBILITY_MAGNIFICATION_OVERLAY = 2039, "accessibility-magnification-overlay", 32, 32, 0, INTERNAL, Optional, TRUSTED;
    NOTIFICATION_SHADE = 2040, "notification-shade", 17, 17, 0, INTERNAL_BAR, Optional, SINGLETON | TRUSTED;
    STATUS_BAR_ADDITIONAL = 2041, "status-bar-additional", 16, 16, 0, INTERNAL_BAR, Optional, TRUSTED;
}

impl WindowType {
    /// Every type that has a name.
    pub fn all() -> impl Iterator<Item = WindowType> + Clone {
        TABLE.iter().map(|facts| facts.window_type)
    }

    /// A number without a name behaves as the plainest type of its range.
    fn facts(self) -> Facts {
        if let Ok(row) = TABLE.binary_search_by_key(&self, |facts| facts.window_type) {
            return TABLE[row];
        }
        let (layer, permissions, token) = match self.class() {
            Some(TypeClass::Application) => (2, NONE, TokenRule::Activity),
            Some(TypeClass::Sub) => (0, NONE, TokenRule::Parent),
            Some(TypeClass::System) | None => (3, INTERNAL, TokenRule::Optional),
        };
        Facts { window_type: self, name: "", layer, internal_layer: layer, sub_layer: 0, permissions, token, traits: 0 }
    }

    /// Its range, or `None` if the number is no window type.
    pub fn class(self) -> Option<TypeClass> {
        match self.0 {
            1..=99 => Some(TypeClass::Application),
            1000..=1999 => Some(TypeClass::Sub),
            2000..=2999 => Some(TypeClass::System),
            _ => None,
        }
    }

    /// Whether it belongs to an activity.
    pub fn is_application(self) -> bool {
        self.class() == Some(TypeClass::Application)
    }

    /// Whether it attaches to a parent window.
    pub fn is_sub_window(self) -> bool {
        self.class() == Some(TypeClass::Sub)
    }

    /// Its name in lower-kebab case, if it has one.
    pub fn name(self) -> Option<&'static str> {
        Some(self.facts().name).filter(|name| !name.is_empty())
    }

    /// Its layer, from 1 upwards. Three alert types sit higher for an `internal` owner, one that
    /// holds `internal-system-window`. Sub-windows have none of their own.
    pub fn layer(self, internal: bool) -> i32 {
        let facts = self.facts();
        if internal { facts.internal_layer } else { facts.layer }
    }

    /// Where a sub-window sits relative to its parent, which is at 0.
    pub fn sub_layer(self) -> i32 {
        self.facts().sub_layer
    }

    /// The permissions needed to add it.
    pub fn permissions(self) -> Permissions {
        self.facts().permissions
    }

    /// The token needed to add it.
    pub fn token_rule(self) -> TokenRule {
        self.facts().token
    }

    /// Whether a display may have only one.
    pub fn is_singleton(self) -> bool {
        self.facts().traits & SINGLETON != 0
    }

    /// Whether it is one of the overlays that apps draw above other apps.
    pub fn is_alert(self) -> bool {
        self.facts().traits & ALERT != 0
    }

    /// Whether touches may pass beneath it whatever its opacity.
    pub fn is_trusted_overlay(self) -> bool {
        self.facts().traits & TRUSTED != 0
    }
}

/// The z-order number of a layer, as `lamina msg windows` shows it.
pub const fn base_layer(layer: i32) -> i32 {
    layer * 10_000 + 1000
}

impl fmt::Display for WindowType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => self.0.fmt(f),
        }
    }
}

impl fmt::Debug for WindowType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for WindowType {
    type Err = UnknownName;

    /// Takes a name or a number.
    fn from_str(text: &str) -> Result<Self, UnknownName> {
        text.trim().parse().map(Self).or_else(|_| {
            look_up("window type", "type-", text, TABLE.iter().map(|facts| (facts.name, facts.window_type)))
        })
    }
}

serde_as_name!(WindowType);
