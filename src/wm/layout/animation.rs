//! Which animation a window enters and leaves with.

use crate::wm::tree::{DrawState, Window, WindowManager};
use crate::wm::values::{Edge, Effect, WindowId, WindowType};

impl WindowManager {
    /// How a window that is about to show should come in.
    pub(super) fn enter_effect(&self, window: &Window) -> Effect {
        // The starting window fades away over it; fading in as well would let the background through.
        let follows_splash = window.draw_state != DrawState::HasDrawn
            && window.window_type() == WindowType::BASE_APPLICATION
            && self.tokens[window.token].activity().is_some_and(|activity| activity.launched);
        match window.window_type() {
            WindowType::APPLICATION_STARTING => Effect::Zoom,
            WindowType::KEYGUARD => Effect::None,
            _ if self.kiosk_notice.is_some() => Effect::None,
            _ if follows_splash => Effect::None,
            _ => self.exit_effect(window),
        }
    }

    /// How a window leaves the screen.
    pub fn exit_effect(&self, window: &Window) -> Effect {
        let root = self.root_of(window);
        let nearest_edge = || {
            let (frame, size) = (root.layout.frame, self.displays[self.display_of(root)].size());
            match (
                frame.width >= frame.height,
                frame.y < size.height - frame.bottom(),
                frame.x < size.width - frame.right(),
            ) {
                (true, true, _) => Edge::Top,
                (true, false, _) => Edge::Bottom,
                (false, _, true) => Edge::Left,
                (false, _, false) => Edge::Right,
            }
        };
        match window.window_type() {
            WindowType::WALLPAPER | WindowType::DRAG | WindowType::POINTER | WindowType::SCREENSHOT => Effect::None,
            WindowType::INPUT_METHOD_DIALOG => Effect::None,
            WindowType::INPUT_METHOD => Effect::Slide(Edge::Bottom),
            WindowType::APPLICATION_STARTING => Effect::Fade,
            _ if window.is_bar() => Effect::Slide(nearest_edge()),
            _ if self.task_of(window).is_some_and(|task| task.is_home) => Effect::Fade,
            kind if kind.is_application() => Effect::Zoom,
            _ => Effect::Fade,
        }
    }

    /// Whether a window is off the screen only because another app has come over it. It then stays
    /// as it is beneath the newcomer's animation, instead of playing its exit.
    pub fn is_covered(&self, id: WindowId) -> bool {
        let Some(task) = self.window(id).filter(|window| !window.visible).and_then(|window| self.task_of(window))
        else {
            return false;
        };
        let behind_home = !task.is_home && task.last_used() < self.displays[task.display].home_raised;
        !task.minimized && !behind_home
    }
}
