//! What a swipe in from a display's edge means.

use crate::wm::tree::{Display, WindowManager};
use crate::wm::values::{DisplayId, Edge, Hit, InsetTypes, WindowType, limits};

/// The result of a swipe from an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum EdgeAction {
    ShowBars,
    Back,
    Home,
    Recents,
}

impl WindowManager {
    fn edge_action(&self, display: DisplayId, edge: Edge, held: bool) -> Option<EdgeAction> {
        let display = self.display(display).filter(|it| !it.is_dedicated() && self.takes_input(it))?;
        let has_bar = display.taken_by(|source| source.kind != InsetTypes::IME).get(edge) > 0;
        match edge {
            _ if display.bars_hidden() && has_bar => Some(EdgeAction::ShowBars),
            _ if !self.settings.edge_gestures => None,
            Edge::Left | Edge::Right => Some(EdgeAction::Back),
            // A lock screen may well be opened by a swipe from there.
            Edge::Bottom if self.focus_on(display).is_some_and(|it| it.window_type() == WindowType::KEYGUARD) => None,
            // With no home to show, a device that has only a touchscreen would be left with no way back.
            Edge::Bottom if self.has_home(display.id) => {
                Some(if held { EdgeAction::Recents } else { EdgeAction::Home })
            }
            Edge::Top | Edge::Bottom => None,
        }
    }

    /// Whether a swipe from this edge means anything now. If not, it stays with the app.
    pub fn takes_edge_swipe(&self, display: DisplayId, edge: Edge) -> bool {
        self.edge_action(display, edge, false).is_some()
    }

    /// Whether a finger that lands on this may begin one. Under a system overlay it would act on what cannot be seen.
    pub fn allows_edge_swipe_from(&self, hit: Hit) -> bool {
        let kind = hit.window().and_then(|id| self.window(id)).map(|window| self.root_of(window).window_type());
        !matches!(kind, Some(WindowType::SYSTEM_OVERLAY | WindowType::SECURE_SYSTEM_OVERLAY))
    }

    /// Says where the finger is that is making a swipe, if any is.
    pub fn follow_edge_swipe(&mut self, swipe: Option<(DisplayId, Edge, (f64, f64))>) {
        let leads_to_recents = |display, edge| self.edge_action(display, edge, true) == Some(EdgeAction::Recents);
        let swipe = swipe.filter(|(display, edge, _)| leads_to_recents(*display, *edge) && !self.is_locked());
        self.swipe_up = swipe.map(|(display, _, (_, y))| (display, limits::clamp(y as i32)));
    }

    /// The display on which the recent apps are being drawn up, and how far down it the finger is.
    pub fn recents_pull(&self) -> Option<(&Display, i32)> {
        self.swipe_up.and_then(|(display, y)| Some((self.display(display)?, y)))
    }

    /// A swipe from `edge` ended. `held` is for one that paused before lifting.
    pub fn edge_swipe(&mut self, display: DisplayId, edge: Edge, held: bool) {
        let Some(action) = self.edge_action(display, edge, held) else { return };
        self.turn_to(display);
        match action {
            EdgeAction::ShowBars => self.show_bars_briefly(display),
            EdgeAction::Back => self.back_on(display),
            EdgeAction::Home => self.go_home(),
            EdgeAction::Recents => self.show_recents(),
        }
    }
}
