//! What a client says about its surface, and when a window has drawn enough to show.

use crate::wm::tree::{DrawState, Positioning, Token, Window, WindowManager};
use crate::wm::values::{Size, WindowId, WindowType, limits};

impl WindowManager {
    /// A native client's measured size, and whether its view is visible.
    pub fn relayout(&mut self, id: WindowId, measured: Size, view_visible: bool) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        window.measured = Some(within_limits(measured));
        window.draw_state = match window.draw_state {
            _ if !view_visible => DrawState::NoSurface,
            DrawState::NoSurface => DrawState::DrawPending,
            state => state,
        };
        self.mark_dirty(id);
    }

    /// The size of what an ordinary client drew, and the offered size that it last acknowledged.
    pub fn set_content_size(&mut self, id: WindowId, measured: Size, answers: Size) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        let measured = within_limits(measured);
        // Content of the very size that is offered answers that. GStreamer commits it before it acknowledges.
        let answers = if measured == window.layout.offered && !answers.is_empty() { measured } else { answers };
        if (window.measured, window.answers) != (Some(measured), answers) {
            // Some clients never declare their least width. One that is merely late has the old size on both axes.
            let insists = measured.width > answers.width && measured.height == answers.height;
            if insists && window.measured != Some(measured) && answers == window.layout.frame.size() {
                window.insisted = Some((window.layout.frame.width, measured.width));
            }
            (window.measured, window.answers) = (Some(measured), answers);
            if answers == Size::default() {
                window.natural = measured;
            }
            self.fit_task_to_content(id);
            self.mark_dirty(id);
        }
    }

    /// The least and the most that an ordinary client can be resized to; 0 on an axis is no limit.
    pub fn set_size_limits(&mut self, id: WindowId, least: Size, most: Size) {
        let limits = (within_limits(least), within_limits(most));
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.size_limits != limits) {
            (window.size_limits, window.insisted) = (limits, None);
            self.mark_dirty(id);
        }
    }

    /// Whether the window's surface has a buffer.
    pub fn set_drawn(&mut self, id: WindowId, drawn: bool) {
        let Some(window) = self.windows.get_mut(&id) else { return };
        window.draw_state = match (window.draw_state, drawn) {
            (DrawState::DrawPending, true) => DrawState::CommitDrawPending,
            (DrawState::NoSurface | DrawState::DrawPending, _) | (_, true) => return,
            (_, false) => DrawState::DrawPending,
        };
        self.sessions[window.session].has_drawn = true;
        self.mark_dirty(id);
    }

    /// Moves a popup or a drag icon.
    pub fn set_positioning(&mut self, id: WindowId, positioning: Positioning) {
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.positioning != positioning) {
            window.positioning = positioning;
            self.mark_dirty(id);
        }
    }

    /// Whether an ordinary window leaves its title bar to the compositor.
    pub fn set_wants_title_bar(&mut self, id: WindowId, wanted: bool) {
        if let Some(window) = self.windows.get_mut(&id).filter(|window| window.wants_title_bar != wanted) {
            window.wants_title_bar = wanted;
            self.mark_dirty(id);
        }
    }

    /// Whether a window, its parent and its activity have drawn.
    pub(in crate::wm) fn is_ready(&self, window: &Window) -> bool {
        let activity_drawn = self.tokens[window.token].activity().is_none_or(|activity| activity.all_drawn);
        window.is_drawn()
            && self.root_of(window).is_drawn()
            && (activity_drawn || window.window_type() == WindowType::APPLICATION_STARTING)
    }

    /// Moves the windows that have drawn to ready, and their activities once all their windows are.
    pub(super) fn commit_drawing(&mut self) {
        let mut waiting = Vec::new();
        for id in &self.dirty {
            let window = &mut self.windows[*id];
            if window.draw_state == DrawState::CommitDrawPending {
                window.draw_state = DrawState::ReadyToShow;
            }
            waiting.push(window.token);
        }
        waiting.retain(|id| self.token(*id).and_then(Token::activity).is_some_and(|activity| !activity.all_drawn));
        waiting.sort();
        waiting.dedup();
        for id in waiting {
            let windows = self.tokens[id].windows.values().map(|id| &self.windows[*id]);
            let mut real = windows.filter(|window| window.window_type() != WindowType::APPLICATION_STARTING);
            // An ordinary client need never map a dialog that it has set up.
            let holds_back = |window: &Window| window.draw_state == DrawState::DrawPending && !window.is_ordinary();
            let all_drawn = !real.clone().any(holds_back) && real.any(Window::is_drawn);
            if let Some(activity) = self.tokens[id].activity_mut() {
                activity.all_drawn = all_drawn;
            }
        }
    }
}

fn within_limits(size: Size) -> Size {
    Size::new(limits::clamp(size.width).max(0), limits::clamp(size.height).max(0))
}
