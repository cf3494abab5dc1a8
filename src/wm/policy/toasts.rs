//! Toasts: one at a time, a few for each app, and never for long.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::wm::admission::{AddRequest, TokenRef};
use crate::wm::tree::{Artwork, TokenKind, WindowManager};
use crate::wm::values::{
    AddError, DisplayId, Event, Extent, Gravity, Identity, LayoutParams, Permissions, Refusal, SessionId, TokenId,
    WindowId, WindowType, limits,
};

const SHORT: Duration = Duration::from_millis(2000);
const LONG: Duration = Duration::from_millis(3500);
const LONGEST: Duration = Duration::from_millis(4100);
const QUEUED_PER_APP: usize = 5;
const QUEUED: usize = 50;
/// An app in the background gets this many toasts in this many seconds.
const BACKGROUND_RATES: [(usize, u64); 3] = [(3, 20), (5, 42), (6, 68)];
/// How far above the navigation bar a text toast sits.
const TOAST_MARGIN: i32 = 48;

struct Toast {
    sender: Identity,
    token: TokenId,
    /// `None` for a window that its client draws.
    text: Option<String>,
    duration: Duration,
}

#[derive(Default)]
pub(in crate::wm) struct Toasts {
    /// The first one shows.
    queue: VecDeque<Toast>,
    shown_until: Option<Duration>,
    /// When each toast window that came with a token of its own hides.
    pub timed: BTreeMap<WindowId, Duration>,
    /// Recent toasts from the background.
    history: VecDeque<(Identity, Duration)>,
    /// The sessions that offer to draw text toasts; the newest does.
    pub drawers: Vec<SessionId>,
}

impl Toasts {
    pub fn tokens(&self) -> impl Iterator<Item = TokenId> {
        self.queue.iter().map(|toast| toast.token)
    }

    pub fn is_waiting(&self, token: TokenId) -> bool {
        self.queue.iter().skip(1).any(|toast| toast.token == token)
    }

    /// Whether `token` is for the text toast that shows.
    pub fn is_text(&self, token: TokenId) -> bool {
        self.queue.front().is_some_and(|toast| toast.token == token && toast.text.is_some())
    }

    pub fn forget(&mut self, token: TokenId) {
        if self.queue.front().is_some_and(|toast| toast.token == token) {
            self.shown_until = None;
        }
        self.queue.retain(|toast| toast.token != token);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        // A queue with nothing showing is due at once.
        let queue = self.queue.front().map(|_| self.shown_until.unwrap_or_default());
        self.timed.values().copied().chain(queue).min()
    }
}

impl WindowManager {
    /// Queues a text toast from `sender`, who holds `held`.
    pub fn show_toast(
        &mut self,
        sender: &Identity,
        held: Permissions,
        mut text: String,
        long: bool,
    ) -> Result<(), Refusal> {
        self.check_toast_queue(sender, held).map_err(|refusal| self.refusals.record(sender, "a toast", refusal))?;
        limits::cut(&mut text);
        let layer = WindowType::TOAST.layer(false);
        let token = self.new_window_token(TokenKind::Explicit, WindowType::TOAST, layer, self.focused_display);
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
        self.toasts.drawers.retain(|drawer| *drawer != session);
        if draws && self.holds(session, Permissions::MANAGE_TASKS) {
            self.toasts.drawers.push(session);
        }
    }

    fn has_focus(&self, app: &Identity) -> bool {
        self.focus().is_some_and(|focus| self.sessions[focus.session].identity.same_app(app))
    }

    fn check_toast_queue(&self, sender: &Identity, held: Permissions) -> Result<(), Refusal> {
        let queued = self.toasts.queue.iter().filter(|toast| toast.sender.same_app(sender)).count();
        if queued >= QUEUED_PER_APP || self.toasts.queue.len() >= QUEUED {
            return Err(Refusal::new(AddError::DuplicateAdd, "too many toasts are waiting"));
        }
        let too_fast = |(most, seconds): &(usize, u64)| {
            let recent =
                |(app, at): &&(Identity, Duration)| app.same_app(sender) && (self.now - *at).as_secs() < *seconds;
            self.toasts.history.iter().filter(recent).count() >= *most
        };
        let limited = !held.contains(Permissions::INTERNAL_SYSTEM_WINDOW) && !self.has_focus(sender);
        if limited && BACKGROUND_RATES.iter().any(too_fast) {
            return Err(Refusal::new(
                AddError::DuplicateAdd,
                "an app in the background may not show toasts this often",
            ));
        }
        Ok(())
    }

    /// One live toast window for each app on a display, unless the app has focus there.
    pub(in crate::wm) fn check_toast_limit(
        &self,
        id: SessionId,
        display: DisplayId,
        token: Option<TokenId>,
    ) -> Result<(), Refusal> {
        if token.is_some_and(|token| self.toasts.is_text(token)) {
            return Ok(());
        }
        let session = &self.sessions[id];
        let queued = self.toasts.queue.iter().filter(|toast| toast.text.is_none());
        let queued = queued.flat_map(|toast| self.tokens[toast.token].windows.values());
        let mut live = queued.chain(self.toasts.timed.keys()).map(|id| &self.windows[*id]);
        let focused_there =
            self.has_focus(&session.identity) && self.focus().is_some_and(|w| self.display_of(w) == display);
        if !focused_there && live.any(|toast| self.display_of(toast) == display && self.same_app(toast.session, id)) {
            return Err(Refusal::new(AddError::DuplicateAdd, "the app has a toast on this display already"));
        }
        if token.is_none() { self.check_toast_queue(&session.identity, session.permissions) } else { Ok(()) }
    }

    /// Starts a new toast window's clock, or queues it if it came without a token.
    pub(in crate::wm) fn time_toast(&mut self, id: WindowId, queued: bool) {
        let window = &self.windows[id];
        let asked = window.params.hide_timeout_ms.map(|ms| Duration::from_millis(ms.into()).min(LONGEST));
        if queued {
            let sender = self.sessions[window.session].identity.clone();
            self.enqueue_toast(Toast { sender, token: window.token, text: None, duration: asked.unwrap_or(LONG) });
        } else if !self.toasts.is_text(window.token) {
            self.toasts.timed.insert(id, self.now + asked.unwrap_or(LONGEST));
        }
    }

    fn enqueue_toast(&mut self, toast: Toast) {
        if !self.has_focus(&toast.sender) {
            if self.toasts.history.len() == 4 * QUEUED {
                self.toasts.history.pop_front();
            }
            self.toasts.history.push_back((toast.sender.clone(), self.now));
        }
        self.toasts.queue.push_back(toast);
        self.show_next_toast();
    }

    pub(in crate::wm) fn expire_toasts(&mut self) {
        for (id, _) in self.toasts.timed.clone().into_iter().filter(|(_, due)| *due <= self.now) {
            self.toasts.timed.remove(&id);
            self.windows[id].expired = true;
            self.needs_placement = true;
        }
        let over = self.toasts.queue.front().filter(|_| self.toasts.shown_until.is_some_and(|until| until <= self.now));
        if let Some(token) = over.map(|toast| toast.token) {
            self.drop_token(token, "the toast's time is up");
        }
        self.show_next_toast();
    }

    fn show_next_toast(&mut self) {
        let Some(toast) = self.toasts.queue.front().filter(|_| self.toasts.shown_until.is_none()) else { return };
        self.toasts.shown_until = Some(self.now + toast.duration);
        self.needs_placement = true;
        let (token, Some(text)) = (toast.token, toast.text.clone()) else { return };
        match self.toasts.drawers.last() {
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
