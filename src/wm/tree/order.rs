//! The z-order: the tree, flattened top first, with the input method moved to its target.

use super::manager::WindowManager;
use super::nodes::{APPLICATION_LAYER, Display, Window};
use crate::wm::values::{TokenId, WindowId, WindowType, WindowingMode};

impl WindowManager {
    /// Every window on a display, shown or not, top first.
    pub fn stacking_order(&self, display: &Display) -> Vec<WindowId> {
        let tasks = display.tasks.values().rev();
        let activities: Vec<_> = tasks.flat_map(|task| self.tasks[*task].activities.values().rev().copied()).collect();
        let mut order = self.windows_in_order(display, &activities);
        if display.shown.iter().any(|id| self.window(*id).is_some_and(|window| self.is_input_method(window))) {
            self.stack_input_method(&mut order, display.ime_target);
        }
        order
    }

    /// A window and its sub-windows, top first.
    pub fn family<'a>(&'a self, window: &'a Window) -> impl Iterator<Item = WindowId> + 'a {
        let above = window.children.range((0, i64::MIN)..).rev();
        let below = window.children.range(..(0, i64::MIN)).rev();
        above.map(|(_, id)| *id).chain([window.id]).chain(below.map(|(_, id)| *id))
    }

    /// A token's windows and their sub-windows, top first.
    pub(in crate::wm) fn windows_of(&self, token: TokenId) -> impl Iterator<Item = WindowId> {
        self.tokens[token].windows.values().rev().flat_map(|id| self.family(&self.windows[*id]))
    }

    /// The display's window tokens with `activities` in their place, top first.
    pub(in crate::wm) fn tokens_in_order(&self, display: &Display, activities: &[TokenId]) -> Vec<TokenId> {
        let tasks_rank = (APPLICATION_LAYER, i64::MIN);
        let between_tasks =
            |id: &TokenId| display.split.is_some() && self.tokens[*id].window_type == WindowType::DOCK_DIVIDER;
        let (dividers, mut order): (Vec<_>, Vec<_>) =
            display.tokens.range(tasks_rank..).rev().map(|(_, id)| *id).partition(between_tasks);
        let is_half = |id: &TokenId| self.tokens[*id].task().is_some_and(|task| self.tasks[task].is_split());
        let above = if dividers.is_empty() { 0 } else { activities.iter().take_while(|id| !is_half(id)).count() };
        order.extend(&activities[..above]);
        order.extend(dividers);
        order.extend(&activities[above..]);
        order.extend(display.tokens.range(..tasks_rank).rev().map(|(_, id)| *id));
        order
    }

    pub(in crate::wm) fn windows_in_order(&self, display: &Display, activities: &[TokenId]) -> Vec<WindowId> {
        self.tokens_in_order(display, activities).into_iter().flat_map(|token| self.windows_of(token)).collect()
    }

    pub(in crate::wm) fn stack_input_method(&self, order: &mut Vec<WindowId>, target: Option<WindowId>) {
        let Some(target) = target.filter(|target| order.contains(target)).map(|target| &self.windows[target]) else {
            return;
        };
        let is_keyboard = |id: &WindowId| self.is_input_method(&self.windows[*id]);
        let Some(own_place) = order.iter().position(is_keyboard) else { return };
        let mut moved: Vec<_> = order.extract_if(.., |id| is_keyboard(id)).collect();
        let position =
            |wanted: &dyn Fn(&Window) -> bool| order.iter().position(|id| wanted(&self.windows[*id])).unwrap_or(0);
        let (target_place, token_top) = (position(&|w| w.id == target.id), position(&|w| w.token == target.token));
        let controls =
            self.focus.window().and_then(|id| self.window(id)).is_none_or(|focus| focus.token == target.token);
        let place = if self.mode_of(&self.tokens[target.token]) != WindowingMode::Fullscreen {
            // Other tasks may lie between, so the keyboard stays in its layer and takes the target's
            // menus and dialogs up with it.
            moved.splice(0..0, order.drain(token_top..target_place));
            own_place.min(token_top)
        } else if controls && self.starting_window(target.token).is_none() {
            target_place
        } else {
            token_top
        };
        order.splice(place..place, moved);
    }
}
