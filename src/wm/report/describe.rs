//! Fills in the records from the model.

use super::records::{DisplayReport, Dump, NodeReport, SessionReport, TaskReport, TokenReport, WindowReport};
use crate::wm::tree::{Display, DisplayKind, Session, Task, TokenKind, Window, WindowManager};
use crate::wm::values::{SessionId, TokenId, base_layer};

impl WindowManager {
    /// Every window, display by display, top first.
    pub fn window_reports(&self) -> Vec<WindowReport> {
        let order = self.displays().flat_map(|display| self.stacking_order(display));
        order.map(|id| self.window_report(&self.windows[id])).collect()
    }

    /// One window.
    pub fn window_report(&self, window: &Window) -> WindowReport {
        let session = &self.sessions[window.session];
        WindowReport {
            id: window.id,
            window_type: window.window_type(),
            layer: base_layer(window.layer),
            sub_layer: window.window_type().sub_layer(),
            token: window.token,
            task: self.tokens[window.token].task(),
            session: window.session,
            pid: session.identity.pid,
            parent: window.parent,
            display: self.displays[self.display_of(window)].name().to_owned(),
            app_id: window.app_id.clone(),
            title: window.params.title.clone(),
            flags: window.params.flags,
            frame: window.layout.frame,
            alpha: window.params.alpha,
            scale: window.layout.scale,
            draw_state: window.draw_state.to_string(),
            visible: window.visible,
            focused: self.focus.window() == Some(window.id),
            responding: session.responding,
        }
    }

    /// The whole model.
    pub fn dump(&self) -> Dump {
        let listed = |(id, session): &(&SessionId, &Session)| **id != self.system || !session.windows.is_empty();
        let mut sessions: Vec<_> = self.sessions.iter().filter(listed).map(|(id, s)| session_report(*id, s)).collect();
        sessions.sort_by_key(|session| session.id);
        Dump {
            displays: self.displays().map(|display| self.display_report(display)).collect(),
            sessions,
            focus: self.focus.window(),
            locked: self.is_locked(),
            dreaming: self.is_dreaming(),
            animation_scale: self.animation_scale,
            refusals: self.refusals.iter().cloned().collect(),
            blocked_touches: self.blocked_touches.iter().cloned().collect(),
        }
    }

    fn display_report(&self, display: &Display) -> DisplayReport {
        let tops = display.tasks.values().rev().filter_map(|task| self.tasks[*task].activities.values().next_back());
        let node = |id: TokenId| match self.tokens[id].task() {
            Some(task) => NodeReport::Task(self.task_report(&self.tasks[task])),
            None => NodeReport::Token(self.token_report(id)),
        };
        let kind = match display.kind {
            DisplayKind::Physical => "physical",
            DisplayKind::Virtual { private: true, .. } => "private",
            DisplayKind::Virtual { private: false, .. } => "presentation",
            DisplayKind::Placeholder => "placeholder",
        };
        DisplayReport {
            name: display.name().to_owned(),
            frame: display.frame(),
            scale: display.spec.scale,
            rotation: display.rotation as i32,
            kind: kind.to_owned(),
            default: display.is_default,
            on: display.on,
            insets: if display.immersive { display.cutout() } else { display.stable_insets() },
            ime_height: display.keyboard_height(),
            ime_target: display.ime_target,
            wallpaper_target: display.wallpaper_target,
            children: self.tokens_in_order(display, &tops.copied().collect::<Vec<_>>()).into_iter().map(node).collect(),
        }
    }

    fn task_report(&self, task: &Task) -> TaskReport {
        TaskReport {
            id: task.id,
            app_id: task.app_id.clone(),
            mode: task.mode,
            home: task.is_home,
            bounds: self.task_bounds(task, task.mode),
            visible: self.windows_in(task).any(|window| window.visible),
            minimized: task.minimized,
            maximized: task.maximized,
            activities: task.activities.values().rev().map(|id| self.token_report(*id)).collect(),
        }
    }

    fn token_report(&self, id: TokenId) -> TokenReport {
        let token = &self.tokens[id];
        let kind = match token.kind {
            TokenKind::Activity(_) => "activity",
            TokenKind::Explicit => "explicit",
            TokenKind::Implicit => "implicit",
        };
        let windows = self.windows_of(id).map(|window| self.window_report(&self.windows[window])).collect();
        TokenReport { id, window_type: token.window_type, kind: kind.to_owned(), windows }
    }
}

fn session_report(id: SessionId, session: &Session) -> SessionReport {
    SessionReport {
        id,
        pid: session.identity.pid,
        uid: session.identity.uid,
        exe: session.identity.exe.as_ref().map(|exe| exe.to_string_lossy().into_owned()),
        sandbox_app_id: session.identity.sandbox_app_id.clone(),
        permissions: session.permissions,
        windows: session.windows.len(),
        responding: session.responding,
    }
}
