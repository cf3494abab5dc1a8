//! Toasts: one at a time, a few for each app, and never for long.

use std::time::Duration;

use crate::wm::admission::{AddRequest, TokenRef};
use crate::wm::tree::{Artwork, Toast, TokenKind, WindowManager};
use crate::wm::values::{
    AddError, DisplayId, Event, Extent, Gravity, Identity, LayoutParams, Permissions, Refusal, SessionId, TokenId,
    WindowId, WindowType, limits,
};

const SHORT: Duration = Duration::from_millis(2000);
const LONG: Duration = Duration::from_millis(3500);
const LONGEST: Duration = Duration::from_millis(4100);
/// How far above the navigation bar a text toast sits.
const TOAST_MARGIN: i32 = 48;

impl WindowManager {
    /// Queues a text toast from `sender`, who holds `held`.
    pub fn show_toast(
        &mut self,
        sender: &Identity,
        held: Permissions,
        text: String,
        long: bool,
    ) -> Result<(), Refusal> {
        self.check_kiosk_sender(sender).map_err(|refusal| self.refusals.record(sender, "a toast", refusal))?;
        self.show_members_toast(sender, held, text, long)
    }

    /// As [`Self::show_toast`], for a process that has no session, and is part of a service or of the kiosk's app.
    pub fn show_members_toast(
        &mut self,
        sender: &Identity,
        held: Permissions,
        mut text: String,
        long: bool,
    ) -> Result<(), Refusal> {
        self.check_toast_queue(sender, held).map_err(|refusal| self.refusals.record(sender, "a toast", refusal))?;
        limits::cut(&mut text);
        let layer = WindowType::TOAST.layer(false);
        let token = self.new_window_token(TokenKind::Explicit, WindowType::TOAST, layer, self.display_of_app(sender));
        self.enqueue_toast(Toast {
            sender: sender.clone(),
            token,
            text: Some(text),
            duration: if long { LONG } else { SHORT },
        });
        Ok(())
    }

    /// Queues a toast from the compositor itself.
    pub fn announce(&mut self, text: String) {
        // Refused only when the queue is full, and the caller has logged the text anyway.
        let _ = self.show_toast(&self.sessions[self.system].identity.clone(), Permissions::all(), text, true);
    }

    /// Has this session draw text toasts from now on, or no longer.
    pub fn set_toast_drawer(&mut self, session: SessionId, draws: bool) {
        self.toasts.forget_drawer(session);
        if draws && self.holds(session, Permissions::MANAGE_TASKS) {
            self.toasts.add_drawer(session);
        }
    }

    /// The user's display, unless the app shows only on another.
    fn display_of_app(&self, app: &Identity) -> DisplayId {
        let is_its =
            |id: &WindowId| self.window(*id).is_some_and(|it| self.sessions[it.session].identity.same_app(app));
        let mut displays = [self.focused_display()].into_iter().chain(self.displays().filter(|it| it.hosts_user()));
        displays.find(|display| display.shown.iter().any(is_its)).unwrap_or(self.focused_display()).id
    }

    fn has_focus(&self, app: &Identity) -> bool {
        self.focus().is_some_and(|focus| self.sessions[focus.session].identity.same_app(app))
    }

    fn check_toast_queue(&self, sender: &Identity, held: Permissions) -> Result<(), Refusal> {
        if self.toasts.is_full_for(sender) {
            return Err(Refusal::new(AddError::DuplicateAdd, "too many toasts are waiting"));
        }
        let limited = !held.contains(Permissions::INTERNAL_SYSTEM_WINDOW) && !self.has_focus(sender);
        if limited && self.toasts.is_too_soon_for(sender, self.now) {
            return Err(Refusal::new(
                AddError::DuplicateAdd,
                "an app in the background may not show toasts this often",
            ));
        }
        Ok(())
    }

    /// One live toast window for each app on a display, unless the app has focus there.
    pub(super) fn check_toast_limit(
        &self,
        id: SessionId,
        display: DisplayId,
        token: Option<TokenId>,
    ) -> Result<(), Refusal> {
        if token.is_some_and(|token| self.toasts.is_text(token)) {
            return Ok(());
        }
        let session = &self.sessions[id];
        let queued = self.toasts.window_tokens().flat_map(|token| self.tokens[token].windows.values().copied());
        let mut live = queued.chain(self.toasts.timed_windows()).map(|id| &self.windows[id]);
        let focused_there =
            self.has_focus(&session.identity) && self.focus().is_some_and(|w| self.display_of(w) == display);
        if !focused_there && live.any(|toast| self.display_of(toast) == display && self.same_app(toast.session, id)) {
            return Err(Refusal::new(AddError::DuplicateAdd, "the app has a toast on this display already"));
        }
        if token.is_none() { self.check_toast_queue(&session.identity, session.permissions) } else { Ok(()) }
    }

    /// Starts a new toast window's clock, or queues it if it came without a token.
    pub(super) fn time_toast(&mut self, id: WindowId, queued: bool) {
        let window = &self.windows[id];
        let asked = window.params.hide_timeout_ms.map(|ms| Duration::from_millis(ms.into()).min(LONGEST));
        let (session, token) = (window.session, window.token);
        if self.focus().is_some_and(|focus| self.same_app(focus.session, session) && self.is_secure(focus)) {
            self.inherit_secrecy(id);
        }
        if queued {
            let sender = self.sessions[session].identity.clone();
            self.enqueue_toast(Toast { sender, token, text: None, duration: asked.unwrap_or(LONG) });
        } else if !self.toasts.is_text(token) {
            self.toasts.time_window(id, self.now + asked.unwrap_or(LONGEST));
        }
    }

    fn enqueue_toast(&mut self, toast: Toast) {
        let from_background = !self.has_focus(&toast.sender);
        self.toasts.push(toast, from_background, self.now);
        self.show_next_toast();
    }

    pub(super) fn expire_toasts(&mut self) {
        for id in self.toasts.take_late_windows(self.now) {
            self.windows[id].expired = true;
            self.needs_placement = true;
        }
        if let Some(token) = self.toasts.late_token(self.now) {
            self.drop_token(token, "the toast's time is up");
        }
        self.show_next_toast();
    }

    fn show_next_toast(&mut self) {
        let Some(toast) = self.toasts.start_next(self.now) else { return };
        self.needs_placement = true;
        let (token, Some(text)) = (toast.token, toast.text.clone()) else { return };
        match self.toasts.drawers().last() {
            Some(drawer) => self.events.push(Event::Toast(*drawer, self.tokens[token].handle, text)),
            None => {
                let params = LayoutParams {
                    width: Extent::Wrap,
                    height: Extent::Wrap,
                    gravity: Gravity::BOTTOM,
                    y: TOAST_MARGIN,
                    title: text,
                    ..LayoutParams::new(WindowType::TOAST)
                };
                // A refusal is in the log, and the toast's token runs out either way.
                let request = AddRequest { token: TokenRef::Id(token), ..AddRequest::new(self.system, params) };
                let _ = self.add_artwork(Artwork::Toast, request);
            }
        }
    }
}
