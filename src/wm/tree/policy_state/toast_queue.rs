//! The toasts that show or wait, and how many each app has sent.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::wm::values::{Identity, SessionId, TokenId, WindowId};

const QUEUED_PER_APP: usize = 5;
const QUEUED: usize = 50;
/// An app in the background gets this many toasts in this many seconds.
const BACKGROUND_RATES: [(usize, u64); 3] = [(3, 20), (5, 42), (6, 68)];

pub(in crate::wm) struct Toast {
    pub sender: Identity,
    pub token: TokenId,
    /// `None` for a window that its client draws.
    pub text: Option<String>,
    pub duration: Duration,
}

#[derive(Default)]
pub(in crate::wm) struct ToastQueue {
    /// The first one shows.
    queue: VecDeque<Toast>,
    shown_until: Option<Duration>,
    /// When each toast window that came with a token of its own hides.
    timed: BTreeMap<WindowId, Duration>,
    /// Recent toasts from the background.
    history: VecDeque<(Identity, Duration)>,
    drawers: Vec<SessionId>,
}

impl ToastQueue {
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

    /// The tokens of the queued toasts that their clients draw.
    pub fn window_tokens(&self) -> impl Iterator<Item = TokenId> {
        self.queue.iter().filter(|toast| toast.text.is_none()).map(|toast| toast.token)
    }

    pub fn is_full_for(&self, sender: &Identity) -> bool {
        let queued = self.queue.iter().filter(|toast| toast.sender.same_app(sender)).count();
        queued >= QUEUED_PER_APP || self.queue.len() >= QUEUED
    }

    /// Whether `sender` has used up what an app in the background may send.
    pub fn is_too_soon_for(&self, sender: &Identity, now: Duration) -> bool {
        BACKGROUND_RATES.iter().any(|(most, seconds)| {
            let recent = |(app, at): &&(Identity, Duration)| app.same_app(sender) && (now - *at).as_secs() < *seconds;
            self.history.iter().filter(recent).count() >= *most
        })
    }

    pub fn push(&mut self, toast: Toast, from_background: bool, now: Duration) {
        if from_background {
            if self.history.len() == 4 * QUEUED {
                self.history.pop_front();
            }
            self.history.push_back((toast.sender.clone(), now));
        }
        self.queue.push_back(toast);
    }

    /// Starts the first toast's clock, unless that runs already.
    pub fn start_next(&mut self, now: Duration) -> Option<&Toast> {
        let toast = self.queue.front().filter(|_| self.shown_until.is_none())?;
        self.shown_until = Some(now + toast.duration);
        Some(toast)
    }

    /// The token of the toast that shows, if its time is up.
    pub fn late_token(&self, now: Duration) -> Option<TokenId> {
        self.queue.front().filter(|_| self.shown_until.is_some_and(|until| until <= now)).map(|toast| toast.token)
    }

    /// The toast windows that show outside the queue, each on a clock of its own.
    pub fn timed_windows(&self) -> impl Iterator<Item = WindowId> {
        self.timed.keys().copied()
    }

    pub fn time_window(&mut self, window: WindowId, until: Duration) {
        self.timed.insert(window, until);
    }

    pub fn forget_window(&mut self, window: WindowId) {
        self.timed.remove(&window);
    }

    pub fn take_late_windows(&mut self, now: Duration) -> Vec<WindowId> {
        let late = self.timed.iter().filter(|(_, due)| **due <= now).map(|(id, _)| *id).collect();
        self.timed.retain(|_, due| *due > now);
        late
    }

    /// The sessions that offer to draw text toasts; the last one does.
    pub fn drawers(&self) -> &[SessionId] {
        &self.drawers
    }

    pub fn add_drawer(&mut self, session: SessionId) {
        self.drawers.push(session);
    }

    pub fn forget_drawer(&mut self, session: SessionId) {
        self.drawers.retain(|drawer| *drawer != session);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        // A queue with nothing showing is due at once.
        let queue = self.queue.front().map(|_| self.shown_until.unwrap_or_default());
        self.timed.values().copied().chain(queue).min()
    }
}
