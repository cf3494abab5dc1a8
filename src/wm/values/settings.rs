//! The part of the config file that policy depends on.

use std::time::Duration;

use super::permission::PermissionPolicy;
use super::rule::Rule;
use super::windowing::WindowingMode;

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
