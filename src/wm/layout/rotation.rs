//! Which way up a display is: as the user or the sensor has it, unless a window or an activity asks for another.

use super::visibility::Survey;
use crate::wm::tree::{Display, Token, WindowManager};
use crate::wm::values::{DisplayId, Orientation, Rotation, TokenId, WindowingMode};

/// A display with a shorter side than this is a phone's, which is upside down only for an app that asks.
const TABLET_SIDE: i32 = 600;

impl WindowManager {
    /// The rotation that satisfies `orientation`. With no reading from a sensor, the user's stands in for one.
    pub(super) fn rotation_for(&self, display: &Display, orientation: Orientation) -> Rotation {
        use Orientation::*;
        let is_landscape = |rotation: Rotation| {
            let size = rotation.apply_to(display.spec.panel);
            size.width >= size.height
        };
        let (upright, size) = (display.spec.rotation, display.size());
        let fixed =
            |landscape| if is_landscape(upright) == landscape { upright } else { upright.then(Rotation::Deg90) };
        let overrides_lock = matches!(orientation, Sensor | FullSensor | SensorLandscape | SensorPortrait);
        let tilt = self.tilt.filter(|_| display.traits.auto_rotate && (overrides_lock || !self.is_rotation_locked));
        let may_invert = matches!(orientation, FullSensor | FullUser) || size.width.min(size.height) >= TABLET_SIDE;
        let preferred = match tilt {
            Some(Rotation::Deg180) if !may_invert => display.rotation,
            Some(tilt) => upright.then(tilt),
            None => display.user_rotation,
        };
        let either_way = |landscape| {
            let mut candidates = [preferred].into_iter().chain(tilt.map(|_| display.rotation));
            candidates.find(|rotation| is_landscape(*rotation) == landscape).unwrap_or(fixed(landscape))
        };
        match orientation {
            _ if display.traits.fixed_rotation => preferred,
            Landscape => fixed(true),
            Portrait => fixed(false),
            ReverseLandscape => fixed(true).then(Rotation::Deg180),
            ReversePortrait => fixed(false).then(Rotation::Deg180),
            SensorLandscape | UserLandscape => either_way(true),
            SensorPortrait | UserPortrait => either_way(false),
            Nosensor => upright,
            Locked => display.rotation,
            Unspecified | Behind | User | Sensor | FullSensor | FullUser => preferred,
        }
    }

    /// Sets the rotation that holds unless an app asks for a fixed orientation. On a display that follows the
    /// sensor, that takes the rotation lock.
    pub fn rotate(&mut self, id: DisplayId, rotation: Rotation) {
        if let Some(display) = self.displays.get_mut(&id) {
            display.user_rotation = rotation;
            self.is_rotation_locked |= display.traits.auto_rotate && display.rotation != rotation;
            self.needs_placement = true;
        }
    }

    /// Sets the orientation that an activity asks of its display.
    pub fn set_activity_orientation(&mut self, id: TokenId, orientation: Orientation) {
        if let Some(activity) = self.tokens.get_mut(&id).and_then(Token::activity_mut) {
            activity.orientation = orientation;
            self.needs_placement = true;
        }
    }

    /// The topmost request: system windows, then activities.
    pub(super) fn requested_orientation(&self, survey: &Survey) -> Orientation {
        let fixed = |orientation: &Orientation| !matches!(orientation, Orientation::Unspecified | Orientation::Behind);
        let windows = survey.allowed.iter().map(|id| &self.windows[*id]);
        let above_tasks = windows.filter(|window| window.layer > 2 && window.is_drawn() && !self.has_no_say(window));
        let activities = survey.activities.iter().map(|id| &self.tokens[*id]);
        let mut by_activity =
            activities.filter(|token| !self.is_pinned(token) && self.has_presence(token)).map(|token| {
                let main = token.windows.values().next().map(|id| self.windows[*id].params.orientation);
                let own = token.activity().map_or(Orientation::Unspecified, |activity| activity.orientation);
                match self.mode_of(token) {
                    WindowingMode::Fullscreen => main.filter(|main| *main != Orientation::Unspecified).unwrap_or(own),
                    _ => Orientation::Unspecified,
                }
            });
        let by_window = above_tasks.map(|window| window.params.orientation).find(fixed);
        by_window.or_else(|| by_activity.find(|orientation| *orientation != Orientation::Behind)).unwrap_or_default()
    }
}
