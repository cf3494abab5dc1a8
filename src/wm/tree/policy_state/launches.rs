//! The launches that still show a starting window.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::wm::values::{DisplayId, TokenId, WindowId};

/// Long enough for a browser's cold start on a slow device.
const LAUNCH_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a second copy of a program may take to have the first open a window.
const HANDOVER: Duration = Duration::from_secs(3);

struct Launch {
    deadline: Duration,
    claimed: bool,
    /// The program's window, if that ended up outside the launched activity.
    replacement: Option<WindowId>,
}

#[derive(Default)]
pub(in crate::wm) struct Launches {
    by_activity: BTreeMap<TokenId, Launch>,
    /// Where and when the user last started a program, unless that has connected since.
    unanswered: Option<(DisplayId, Duration)>,
}

impl Launches {
    pub fn set_unanswered(&mut self, start: Option<(DisplayId, Duration)>) {
        self.unanswered = start;
    }

    /// Where a program has just been started that may only be passing a request on to a client that connected earlier.
    pub fn unanswered(&self, connected_at: Duration, now: Duration) -> Option<DisplayId> {
        self.unanswered.filter(|(_, time)| connected_at <= *time && now < *time + HANDOVER).map(|(display, _)| display)
    }

    pub fn tokens(&self) -> impl ExactSizeIterator<Item = TokenId> {
        self.by_activity.keys().copied()
    }

    pub fn contains(&self, token: TokenId) -> bool {
        self.by_activity.contains_key(&token)
    }

    pub fn is_unclaimed(&self, token: TokenId) -> bool {
        self.by_activity.get(&token).is_some_and(|launch| !launch.claimed)
    }

    pub fn replacement(&self, token: TokenId) -> Option<WindowId> {
        self.by_activity.get(&token)?.replacement
    }

    pub fn start(&mut self, token: TokenId, now: Duration) {
        self.by_activity.insert(token, Launch { deadline: now + LAUNCH_TIMEOUT, claimed: false, replacement: None });
    }

    /// False if it is over, or claimed already.
    pub fn claim(&mut self, token: TokenId, replacement: Option<WindowId>) -> bool {
        let Some(launch) = self.by_activity.get_mut(&token).filter(|launch| !launch.claimed) else { return false };
        (launch.claimed, launch.replacement) = (true, replacement);
        true
    }

    /// Undoes the claim of `window`, whether on the activity `own` or as a replacement.
    pub fn release(&mut self, window: WindowId, own: Option<TokenId>) -> Option<TokenId> {
        let (token, launch) = self
            .by_activity
            .iter_mut()
            .find(|(token, launch)| own == Some(**token) || launch.replacement == Some(window))?;
        (launch.claimed, launch.replacement) = (false, None);
        Some(*token)
    }

    pub fn forget(&mut self, token: TokenId) {
        self.by_activity.remove(&token);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.by_activity.values().map(|launch| launch.deadline).min()
    }

    pub fn late(&self, now: Duration) -> Vec<TokenId> {
        self.by_activity.iter().filter(|(_, launch)| launch.deadline <= now).map(|(token, _)| *token).collect()
    }
}
