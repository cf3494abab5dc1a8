//! The part of the config file that policy depends on.

use std::time::Duration;

use super::names::named_enum;
use super::params::{Extent, Flags, Gravity, Orientation, SoftInputAdjust};
use super::permission::{IdentityMatch, PermissionPolicy};
use super::window_type::WindowType;

named_enum! {
    /// How a task is placed on its display.
    #[derive(Default)]
    pub enum WindowingMode("windowing mode", "windowing-mode-") {
        #[default]
        Fullscreen = 1, "fullscreen";
        /// Picture-in-picture.
        Pinned = 2, "pinned";
        /// The top or left half of a split screen.
        SplitPrimary = 3, "split-primary";
        /// The bottom or right half of a split screen.
        SplitSecondary = 4, "split-secondary";
        Freeform = 5, "freeform";
    }
}

/// Changes how the ordinary windows that it matches are added. Later rules override earlier ones.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Rule {
    /// Matches a toplevel's app id or a layer surface's namespace; `*` stands for any text.
    pub app_id: Option<String>,
    /// Matches the title by the time the window first draws; `*` stands for any text.
    pub title: Option<String>,
    /// Matches the client. Only a rule that does so lends it the permissions that the window needs.
    pub client: IdentityMatch,
    /// The type to give it.
    pub window_type: Option<WindowType>,
    /// Flags to add.
    pub flags: Flags,
    /// The display to put it on.
    pub display: Option<String>,
    /// Its width and height.
    pub size: Option<(Extent, Extent)>,
    /// Its gravity.
    pub gravity: Option<Gravity>,
    /// Its offset from the edges that gravity names.
    pub offset: Option<(i32, i32)>,
    /// Its opacity.
    pub alpha: Option<f32>,
    /// How it makes room for the keyboard.
    pub soft_input: Option<SoftInputAdjust>,
    /// The orientation that it asks for.
    pub orientation: Option<Orientation>,
    /// The windowing mode that its task starts in.
    pub mode: Option<WindowingMode>,
    /// Whether its task is the display's home.
    pub home: bool,
}

/// Everything configurable that the model acts on.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// Who may do what.
    pub permissions: PermissionPolicy,
    /// The `[[rule]]`s, in order.
    pub rules: Vec<Rule>,
    /// The mode that new tasks start in: fullscreen or freeform.
    pub windowing_mode: WindowingMode,
    /// Multiplies the length of every animation; 0 turns them off.
    pub animation_scale: f32,
    /// Whether swipes from the display's edges mean back, home and recents.
    pub edge_gestures: bool,
    /// How long without input until dream windows show.
    pub dream_after: Option<Duration>,
    /// How long without input until the screens turn off.
    pub screen_off_after: Option<Duration>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            permissions: PermissionPolicy::default(),
            rules: Vec::new(),
            windowing_mode: WindowingMode::Fullscreen,
            animation_scale: 1.0,
            edge_gestures: true,
            dream_after: None,
            screen_off_after: None,
        }
    }
}
